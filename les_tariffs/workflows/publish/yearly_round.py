"""The whole yearly round: three models in, a schedule of charges out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from arp_inputs.publish.ldno_volumes import read_ldno_volumes
from arp_inputs.publish.previous import read_previous
from arp_inputs.publish.shown_book import read_written
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import InputError, Problem, gathering, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import Options
from cdcm_les.pcdm.ldno_tariffs import extra_mpans
from cdcm_les.pcdm.run import price_pcdm
from edcm_les.options import Pools, ResidualOptions, bands_in_words, residual_options
from edcm_les.run import with_options
from les_schedule.publish.carried import Carried, carried_over
from les_schedule.publish.checks import unlike_bands
from les_schedule.publish.dropped import Dropped, dropped
from les_schedule.publish.movements import movements
from les_schedule.publish.new_schedule import NewSchedule, new_schedule
from les_schedule.published import PublishedAdder
from les_schedule.yearly_round.loop import Models, run_round, with_inputs
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, read_dataset, with_les
from les_tariffs.other_files import pcdm_for
from les_tariffs.pricing import price
from les_tariffs.public_calls import public, recorded
from les_tariffs.workflows.publish.models import adders_for, edcm_for, round_provenance
from outputs.cdcm.files import TARIFF_COLUMNS, tariff_values
from outputs.publish.files import pass_summary, print_round, round_files, round_summary
from outputs.publish.schedule import schedule_standing, schedule_workbook
from outputs.style.results_folder import Content

EXAMPLE_PREVIOUS = examples.FOLDER / "publish" / "previous-schedule.xlsx"
EXAMPLE_PCDM = examples.FOLDER / "pcdm" / "example-pcdm.xlsx"
EXAMPLE_EDCM = examples.FOLDER / "edcm" / "example-fcp.xlsx"


@dataclass(frozen=True, repr=False)
class Publication(Results):
    """A new schedule of charges, and the round that gave it."""

    _schedule: NewSchedule
    _sources: Provenance
    _choices: tuple[tuple[str, str], ...]

    _command = "publish"
    _main_tables = ("passes", "tariffs")

    def __repr__(self) -> str:
        return f"<Publication: {self._schedule.company}, {self._schedule.year}>"

    @property
    def settled(self) -> bool:
        """Whether the models agree with each other, which they seldom do after `one_pass`."""
        return self._schedule.last.settled

    @property
    def tariffs(self) -> Frame:
        """Annexes 1 and 4, as the tables "ATW" and "LDNO" of `run`."""
        tables = {"ATW": self._schedule.annex_1, "LDNO": self._schedule.annex_4}
        return frame(TARIFF_COLUMNS, tariff_values({name: [line.row for line in tables[name]] for name in tables}))

    @property
    def passes(self) -> Frame:
        """A row for each pass, as under "history" in round.json."""
        rows = list(map(pass_summary, self._schedule.passes))
        return frame(("pass", *rows[0]), ((n, *row.values()) for n, row in enumerate(rows, 1)))

    @property
    def movements(self) -> Frame:
        """Each charge against the previous schedule's, largest first."""
        columns = ("annex", "name", "charge", "unit", "last", "new", "change", "relative_change")
        return frame(columns, ([getattr(x, column) for column in columns] for x in movements(self._schedule)))

    @property
    def carried_over(self) -> Frame:
        """All that came from the previous schedule."""
        return frame(Carried._fields, carried_over(self._schedule, self._dropped))

    @property
    def dropped(self) -> Frame:
        """The previous schedule's wording and number formats that the new one does not have, and why."""
        return frame(Dropped._fields, self._dropped)

    @property
    def status(self) -> str:
        """What the schedule's titles say: Final, Provisional or Proposed."""
        return schedule_standing(self._schedule, self._sources)[0]

    @cached_property
    def _workbook(self) -> bytes:
        return schedule_workbook(self._schedule, self._sources)

    @cached_property
    def _dropped(self) -> list[Dropped]:
        return dropped(self._schedule.previous.pieces, read_written(self._workbook))

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        """As in round.json."""
        return round_summary(self._schedule, self._sources)

    @property
    def _provenance(self) -> Provenance:
        return self._sources

    def _files(self) -> Mapping[str, Content]:
        about_round = round_files(self._schedule, self._sources, self._choices, self._dropped)
        return {"schedule.xlsx": self._workbook, **about_round}

    def _print(self) -> None:
        print_round(self._schedule, self._sources, self._dropped)


def _path(given: PathName | None) -> Path | None:
    return None if given is None else Path(given)


def _misuse(needed: str, fix: str, **given: object) -> list[Problem]:
    flags = [f"--{name.replace('_', '-')}" for name, value in given.items() if value]
    return [Problem("usage", f"{flag} needs {needed}", fix) for flag in flags]


def _choices(schedule: NewSchedule, residual: ResidualOptions) -> tuple[tuple[str, str], ...]:
    """For the cover: what was asked for beyond the usual round."""
    cdcm, interconnector_gbp = schedule.last.cdcm, schedule.last.interconnector_gbp
    choices = {}
    if cdcm.adders:
        choices["Pass-through adders"] = f"From Annex 7 of {cdcm.adders.file.path.name}"
    if cdcm.asset_scale != 1:
        choices["Asset values (DCP 450)"] = f"Multiplied by {cdcm.asset_scale:.4f}"
    if residual.floor_residual:
        choices["EDCM residual"] = "Held at zero if negative"
    if residual.pools:
        choices["EDCM bands with one charge"] = "; ".join(map(bands_in_words, residual.pools))
    if interconnector_gbp:
        choices["Interconnector revenue"] = pounds(interconnector_gbp)
    return tuple(choices.items())


@public
def publish(
    workbook: PathName | Model | None = None,
    *,
    previous: PathName | None = None,
    pcdm: PathName | None = None,
    edcm: PathName | None = None,
    ldno_volumes: PathName | None = None,
    adders: PathName | None = None,
    one_pass: bool = False,
    solution: str | None = None,
    year: str | None = None,
    layout: PathName | None = None,
    pcdm_layout: PathName | None = None,
    edcm_layout: PathName | None = None,
    sites: PathName | None = None,
    locations: PathName | None = None,
    interconnector_revenue: float = 0.0,
    surplus: str = "keep",
    asset_scale: float | None = None,
    floor_residual: bool = False,
    pool_bands: Pools | None = None,
    les_share: float | str | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    **options: str,
) -> Publication:
    """Run a CDCM `workbook` with a `pcdm` and an `edcm` until they settle, and make the schedule of charges.

    `previous` is last year's schedule, for what no model gives. With `one_pass`, each model keeps its workbook's own
    values. A `solution` of DCP 328 makes the schedule a proposed one. `interconnector_revenue` is in £ a year. Other
    arguments are as for `run` and `edcm`. With no workbooks, this uses the bundled examples.
    """
    if workbook is None:
        previous = previous or EXAMPLE_PREVIOUS
        if pcdm is None and edcm is None:
            pcdm, edcm = EXAMPLE_PCDM, EXAMPLE_EDCM
    # Solution A leaves today's tariffs alone.
    chosen, residual = (
        Options("A" if solution is None else solution, **options),
        residual_options(floor_residual, pool_bands),
    )
    problems: list[Problem] = []
    if solution is None:
        answers = {name: getattr(chosen, name) != getattr(Options(), name) for name in options}
        les = {"les_share": les_share is not None, "les_volumes": les_volumes, "les_averages": les_averages}
        problems += _misuse("a DCP 328 solution", "Add --solution, or leave it out.", **les, **answers)
        les_share, les_volumes = 0.0, None
    if edcm is None:
        problems += _misuse(
            "an EDCM", "Give one with --edcm, or leave it out.", edcm_layout=edcm_layout, sites=sites,
            locations=locations, interconnector_revenue=interconnector_revenue, floor_residual=floor_residual,
            pool_bands=pool_bands,
        )  # fmt: skip
    if not (isinstance(interconnector_revenue, int | float) and math.isfinite(interconnector_revenue)):
        cause = f"the interconnector revenue is {interconnector_revenue!r:.40}"
        problems.append(Problem("not-a-number", cause, "Give it in £ a year."))

    last_year = None
    if previous is None:
        cause = "no previous schedule was given, and the models do not hold time bands or tariff IDs"
        problems.append(Problem("usage", cause, "Give last year's schedule of charges with --previous."))
    else:
        with gathering(problems):
            last_year = read_previous(Path(previous))
    try:
        cdcm = with_les(read_dataset(workbook, year, layout), les_share, les_volumes, les_averages)
        as_read = price(cdcm, chosen)
    except InputError as error:
        raise InputError([*problems, *error.problems]) from error
    problems += unlike_bands(as_read)
    if pcdm is None and any(problem.check == "discounts-from-pcdm" for problem in cdcm.warnings):
        pcdm = cdcm.files[0].path
    if pcdm is None:
        fix = "Give one with --pcdm, or leave it out."
        problems += _misuse("a PCDM", fix, ldno_volumes=ldno_volumes, pcdm_layout=pcdm_layout)

    priced = partial(price, options=chosen, surplus=surplus, asset_scale=asset_scale)
    models = Models(cdcm, priced, interconnector_gbp=interconnector_revenue)
    files, checks = [], {"CDCM": as_read.self_check}
    if pcdm is not None:
        with gathering(problems):
            models = replace(models, pcdm=(own := pcdm_for(cdcm, Path(pcdm), _path(pcdm_layout))))
            checks["PCDM"] = price_pcdm(own).self_check
    if edcm is not None:
        with gathering(problems):
            read = edcm_for(as_read, Path(edcm), _path(edcm_layout), _path(sites), _path(locations), not one_pass)
            models = replace(models, edcm=with_options(read, residual))
    if ldno_volumes is not None:
        with gathering(problems):
            volumes, file = read_ldno_volumes(Path(ldno_volumes), cdcm.inputs.tariffs)
            with_mpans = with_inputs(cdcm, **extra_mpans(cdcm.inputs.tariffs, volumes))
            models = replace(models, cdcm=with_mpans, ldno_volumes=volumes)
            files.append(file)
    annex_7: Mapping[str, PublishedAdder] = {}
    if adders is not None:
        with gathering(problems):
            totals, annex_7 = adders_for(cdcm, Path(adders))
            models = replace(models, price_cdcm=partial(models.price_cdcm, adders=totals))
    raise_if_any(problems)
    assert last_year is not None

    passes = run_round(models, linked=not one_pass)
    if last_edcm := passes[-1].edcm:
        checks["EDCM"] = last_edcm.self_check
    schedule = new_schedule(models, passes, last_year, annex_7, linked=not one_pass, proposed=solution is not None)
    provenance = round_provenance(schedule, [*files, last_year.schedule.file], checks)
    return Publication(schedule, provenance, _choices(schedule, residual))
