"""Read what `bill` and `rebate_claim` both need."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path

from arp_inputs.bands.band_boundaries import read_boundaries
from arp_inputs.billing.fields import parse_day
from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.billing.monthly_kwh import read_monthly_kwh
from arp_inputs.billing.network import read_network
from arp_inputs.billing.tariffs import read_band_source, read_tariffs
from arp_inputs.files.wildcards import Paths, expand
from arp_inputs.tables.text_columns import CellError
from cdcm_les.bands.banding import LimitsByYear
from cdcm_les.base.problems import InputError, Problem, did_you_mean, gathering, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.options import Options
from les_billing.billing.accounts import tariff_names
from les_billing.billing.joint_mpans import with_joint_mpans
from les_billing.billing.network import EXPORT, IMPORT, Mpan, Network
from les_billing.billing.prices import Prices
from les_billing.billing.right_area import check_area
from les_billing.billing.sources import (
    EDCM,
    RUN,
    SCHEDULE,
    BandSource,
    TariffSource,
    areas_of,
    choose_solution,
    combine,
    from_run,
    ids_by_year,
    source_warnings,
)
from les_billing.billing.supplied_data import Given
from les_billing.billing.tariff_ids import with_tariff_names
from les_billing.period import Period
from les_tariffs import examples
from les_tariffs.base import PathName
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.model import Model, run
from les_tariffs.results import Result

Tariffs = PathName | Result | Model | Iterable[PathName | Result | Model]
Day = date | str | None

_HEADINGS = {SCHEDULE: "Published tariffs", RUN: "Calculated tariffs", EDCM: "EHV tariffs"}
EXAMPLES = examples.FOLDER / "billing"
EXAMPLE_NAMES = ("difference", "shared", "fully-settled", "ehv")


@dataclass(frozen=True)
class Request:
    """What the user named."""

    network: PathName | None
    tariffs: Tariffs
    data: Paths
    kwh: PathName | None
    time_bands: PathName | None
    boundaries: PathName | None
    solution: str | None
    time_zone: str | None
    allow_gaps: bool
    times: str | None = None
    mpan: str | int | None = None
    data_layout: PathName | None = None


@dataclass(frozen=True)
class Inputs:
    network: Network
    sources: Sequence[TariffSource]
    time_bands: BandSource | None
    solution: str
    prices: Prices
    given: Given
    files: Sequence[InputFile]
    warnings: Sequence[Problem]

    def warnings_for(self, period: Period) -> list[Problem]:
        return [*source_warnings(period, self.sources, self.time_bands), *self.warnings]

    @property
    def facts(self) -> list[tuple[str, object]]:
        return [(_HEADINGS[source.kind], f"{source.about}, from {source.name}") for source in self.sources]


def as_day(day: Day, what: str) -> date | None:
    try:
        return None if day is None else parse_day(day.date() if isinstance(day, datetime) else day)
    except CellError as error:
        raise InputError(Problem("bad-date", f"for {what}, {error}", "Write it like 2022-10-31.")) from error


def with_example(request: Request, name: str | None, default: str) -> Request:
    """The request, with a bundled example in place of a network that was left out."""
    if request.network is not None:
        if name:
            raise InputError(Problem("usage", "both a network and an example were given", "Give one of them."))
        return request
    if request.data or request.kwh:
        raise InputError(Problem("usage", "there is data but no network", "Name the network file before --data."))
    name = name or default
    if name not in EXAMPLE_NAMES:
        raise InputError(Problem("usage", f'there is no example "{name}"', did_you_mean(name, EXAMPLE_NAMES)))
    tariffs, time_bands = request.tariffs, request.time_bands
    if not tariffs and name == "fully-settled":
        tariffs, time_bands = run(solution=request.solution or "B"), time_bands or EXAMPLE_SCHEDULE
    kwh = EXAMPLES / f"{name}-kwh.csv"
    return replace(
        request,
        network=EXAMPLES / f"{name}.toml",
        tariffs=tariffs or EXAMPLE_SCHEDULE,
        data=list(EXAMPLES.glob(f"{name}-data.*")),
        kwh=kwh if kwh.exists() else None,
        time_bands=time_bands,
    )


def _read_sources(tariffs: Tariffs, solution: str | None, problems: list[Problem]) -> list[TariffSource]:
    """A model is priced last, under the solution that is asked for or else that of the other tariffs."""
    given = list(tariffs) if isinstance(tariffs, Iterable) and not isinstance(tariffs, str | bytes) else [tariffs]
    if not given:
        fix = "Add --tariffs with a published schedule of charges, or the results folder of les-tariffs run."
        problems.append(Problem("usage", "no tariffs were given", fix))
    sources = []
    for one in sorted(given, key=lambda one: isinstance(one, Model)):
        with gathering(problems):
            if isinstance(one, str | PathLike):
                sources += read_tariffs(Path(one))
            elif isinstance(one, Result):
                sources.append(from_run(one._run))
            elif isinstance(one, Model):
                sources.append(from_run(one.run(choose_solution(solution, sources))._run))
            else:
                cause, fix = (
                    f"tariffs cannot be of type {type(one).__name__}",
                    "Give a path, a Model or a run's result.",
                )
                problems.append(Problem("usage", cause, fix))
    return sources


def _only_exports(mpan: Mpan) -> bool:
    """An MPAN that is not billed has no tariff, so its capacities decide."""
    sides = list(tariff_names(mpan)) or [side for side in (IMPORT, EXPORT) if mpan.capacity_kva(side)]
    return sides == [EXPORT]


def read_inputs(request: Request, check: Callable[[Network], None] | None = None) -> Inputs:
    """Meter data may take a minute, so it is read last: once the other files, and the network by `check`, pass."""
    assert request.network is not None
    problems, files = list[Problem](), list[InputFile]()
    time_bands, given = None, Given(allow_gaps=request.allow_gaps)
    limits: LimitsByYear = {}
    asked = Options(request.solution).solution if request.solution else None
    with gathering(problems):
        network, file = read_network(Path(request.network))
        files.append(file)
        asked = asked or network.solution
        if check:
            check(network)
    sources = _read_sources(request.tariffs, asked, problems)
    files += (file for source in sources for file in source.files)
    with gathering(problems):
        if request.time_bands is not None:
            time_bands = read_band_source(Path(request.time_bands))
            files.append(time_bands.file)
    with gathering(problems):
        if request.kwh is not None:
            kwh, file = read_monthly_kwh(Path(request.kwh))
            given = replace(given, kwh=kwh)
            files.append(file)
    with gathering(problems):
        if request.boundaries is not None and sources:
            limits, file = read_boundaries(Path(request.boundaries), min(source.prices.year for source in sources))
            files.append(file)
    paths = list(dict.fromkeys(expand(request.data, problems)))
    raise_if_any(problems)
    about_area = check_area(network, areas_of(sources, time_bands))
    solution = choose_solution(asked, sources)
    prices, warnings = combine(sources, time_bands, limits)
    network = with_joint_mpans(with_tariff_names(network, ids_by_year(sources, time_bands)))
    if paths:
        exports = {mpan.core for mpan in network.mpans if _only_exports(mpan)}
        data = read_meter_data(
            paths,
            time_zone=request.time_zone,
            export_mpans=exports,
            network_mpans=[mpan.core for mpan in network.mpans],
            times=request.times,
            mpan=request.mpan,
            layout=None if request.data_layout is None else Path(request.data_layout),
        )
        given = replace(given, data=data)
    files = list(dict.fromkeys([*files, *given.data.files]))
    return Inputs(
        network,
        sources,
        time_bands,
        solution,
        prices,
        given,
        files,
        [*network.warnings, *about_area, *warnings, *given.data.warnings],
    )
