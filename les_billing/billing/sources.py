"""Schedules and results, put together as each charging year's prices and checked against the bill."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from cdcm_les.bands.banding import GROUPS, PUBLISHED, LimitsByYear, published_boundaries
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile, failed_self_check
from cdcm_les.base.years import year_label
from cdcm_les.options import SOLUTIONS
from cdcm_les.rules import tariffs_for_year
from cdcm_les.run import Run
from cdcm_les.tariff_tables import rebate_rows, tariff_tables
from les_billing.billing.accounts import cdcm_tariff
from les_billing.billing.ehv_sites import published_site
from les_billing.billing.prices import ChargeTable, EhvTariffs, Prices, YearPrices
from les_billing.billing.tariff_ids import TariffIds, ids_in
from les_billing.period import Period
from les_schedule.published import Schedule, TimeBandTables

SCHEDULE, RUN, EDCM = "published schedule", "results of run", "results of edcm"


@dataclass(frozen=True)
class TariffSource:
    kind: str
    name: str  # the file or folder
    company: str
    prices: YearPrices  # only the parts that it has
    files: tuple[InputFile, ...] = ()
    area: str | None = None
    warnings: tuple[Problem, ...] = ()
    ids: TariffIds = field(default_factory=dict)

    @property
    def about(self) -> str:
        solution = f"solution {self.prices.solution}" if self.prices.solution else ""
        return ", ".join(filter(None, (self.company, year_label(self.prices.year), solution)))

    def __str__(self) -> str:
        return f"{self.name} ({self.kind}: {self.about})"


@dataclass(frozen=True)
class BandSource:
    """Time bands given apart from tariffs. Only a published schedule has a year, an area and tariffs' IDs."""

    tables: TimeBandTables
    file: InputFile
    year: int | None = None
    area: str | None = None
    ids: TariffIds = field(default_factory=dict)


def from_schedule(schedule: Schedule) -> TariffSource:
    source, annex_1, amended = Source(schedule.file.path.name), schedule.tariffs, schedule.amended_ehv_sites
    rows = {} if annex_1.problems else annex_1.require()
    charges = {}
    for name, row in rows.items():
        if tariff := cdcm_tariff(name):  # Some schedules write 0 for a charge that a tariff does not have.
            charges[name] = np.where(np.array(tariff.components) | (row.charges != 0), row.charges, np.nan)
    amendments = () if amended.problems else amended.require()
    changes = [site.effective_from for site in amendments if site.effective_from]
    prices = YearPrices(
        schedule.start_year,
        tables={"ATW": ChargeTable(charges, source, annex_1.problems, annex_1.warnings, annex_1.left_out)},
        ehv=EhvTariffs(partial(published_site, schedule), source, tuple(changes), schedule.ehv_sites.warnings),
        time_bands=schedule.time_bands,
        band_limits={} if schedule.residual_bands.problems else schedule.residual_bands.require(),
    )
    warnings = (*schedule.warnings, *_band_sheet_warnings(schedule))
    files, ids = (schedule.file,), ids_in(schedule)
    return TariffSource(SCHEDULE, source.file, schedule.company, prices, files, schedule.area, warnings, ids)


def _band_sheet_warnings(schedule: Schedule) -> Iterator[Problem]:
    """Many schedules have no sheet of residual bands. One that is there but cannot serve must not pass unnoticed."""
    sheet, fix = schedule.residual_bands, "The built-in boundaries stand in, unless you give others with --boundaries."
    if sheet.absent:
        return
    yield from sheet.warnings
    if sheet.problems:
        cause = f"the schedule's residual bands were not used, since {sheet.problems[0].cause}"
        yield Problem("residual-band", cause, fix, sheet.problems[0].source)
    elif lacking := [group for group in GROUPS if group not in sheet.require()]:
        cause = f"the schedule gives no residual bands for {', '.join(lacking)}"
        yield Problem("residual-band", cause, fix, Source(schedule.file.path.name))


def from_run(run: Run) -> TariffSource:
    dataset, calculation = run.dataset, run.calculation
    source = Source(dataset.files[0].path.name)
    tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded)
    rebates = rebate_rows(calculation) if calculation.options.rules.rebated else []
    prices = YearPrices(
        int(dataset.year[:4]),
        tables={name: ChargeTable({row.name: row.charges for row in rows}, source) for name, rows in tables.items()},
        solution=calculation.options.solution,
        rebates_gbp={(boundary, tariff): gbp for boundary, tariff, gbp in rebates},
    )
    warnings = (failed_self_check(source),) if run.self_check.alarming else ()
    return TariffSource(RUN, source.file, dataset.company, prices, dataset.files, area_named(dataset.company), warnings)


def choose_solution(asked: str | None, sources: Sequence[TariffSource]) -> str:
    """The solution asked for, or else that of the runs. Even the ATW tariffs depend on it, so all must agree."""
    runs = [source for source in sources if source.prices.solution]
    solution = asked or (runs[0].prices.solution if runs else None) or "B"
    fix = f"Price that year again with les-tariffs run --solution {solution}."
    raise_if_any(
        Problem("wrong-solution", f"these tariffs are for solution {own}, not {solution}", fix, Source(source.name))
        for source in runs
        if (own := source.prices.solution) != solution
    )
    return solution


def combine(
    sources: Sequence[TariffSource], bands: BandSource | None, added_limits: LimitsByYear
) -> tuple[Prices, list[Problem]]:
    """Our own results come first, and a schedule for the same year gives whatever they lack.

    Solution A leaves the ATW tariffs as they are, so there the published ones are what suppliers pay.
    """
    by_year: dict[int, dict[str, TariffSource]] = defaultdict(dict)
    for source in sources:
        if (other := by_year[source.prices.year].setdefault(source.kind, source)) is not source:
            cause = f"{other} and {source} are for the same year"
            raise InputError(Problem("repeated-tariffs", cause, "Give one of them."))
    prices = {year: _year_prices(year, kinds, bands, added_limits) for year, kinds in by_year.items()}
    pairs = ((kinds[SCHEDULE], kinds[RUN]) for kinds in by_year.values() if SCHEDULE in kinds and RUN in kinds)
    return prices, [warning for schedule, run in pairs for warning in _disagreement(schedule, run)]


def _published_atw_stands(run: YearPrices) -> bool:
    return bool(run.solution and SOLUTIONS[run.solution].rebated)


def _year_prices(
    year: int, kinds: Mapping[str, TariffSource], bands: BandSource | None, added_limits: LimitsByYear
) -> YearPrices:
    published, run, edcm = (kinds[kind].prices if kind in kinds else YearPrices(year) for kind in (SCHEDULE, RUN, EDCM))
    preferred, other = (published, run) if _published_atw_stands(run) else (run, published)
    return replace(
        run,
        tables={**other.tables, **preferred.tables},
        ehv=edcm.ehv or published.ehv,
        time_bands=bands.tables if bands else published.time_bands,
        band_limits=_band_limits(year, published, added_limits),
    )


def _disagreement(schedule: TariffSource, run: TariffSource) -> Iterator[Problem]:
    """A warning if a schedule and a run for one year have different ATW tariffs."""
    if "ATW" not in run.prices.tables or not _differ(schedule.prices.tables["ATW"], run.prices.tables["ATW"]):
        return
    uses_schedule = _published_atw_stands(run.prices)
    if run.name == schedule.name:  # One folder holds both.
        cause = f"in {run.name}, the run's ATW tariffs differ from the schedule's"
        used = "the schedule" if uses_schedule else "the run"
    else:
        cause = f"the ATW tariffs of {run.name} differ from those of {schedule.name}"
        used = schedule.name if uses_schedule else run.name
    yield Problem("two-sources", cause, f"Those of {used} were used.")


def _differ(one: ChargeTable, other: ChargeTable) -> bool:
    """In any tariff that both have. A charge that does not apply is the same as one of zero."""
    in_both = one.charges.keys() & other.charges.keys()
    return any((np.nan_to_num(one.charges[name]) != np.nan_to_num(other.charges[name])).any() for name in in_both)


def _band_limits(year: int, published: YearPrices, added: LimitsByYear) -> Mapping[str, Sequence[float]]:
    """The user's come first, then the schedule's own, then those built in."""
    tariffs = tariffs_for_year(year)
    if not (tariffs and tariffs.banded):
        return {}
    limits = published_boundaries(year, added)
    # The user's limits count only if they are no older than the last national review.
    reviewed = max(start for start in PUBLISHED if start <= year)
    from_user = {group for start, groups in added.items() if reviewed <= start <= year for group in groups}
    return limits | {group: own for group, own in published.band_limits.items() if group not in from_user}


def ids_by_year(sources: Sequence[TariffSource], bands: BandSource | None) -> dict[int, TariffIds]:
    """A schedule that was given for its time bands explains IDs too."""
    ids = {bands.year: bands.ids} if bands and bands.year and bands.ids else {}
    return ids | {source.prices.year: source.ids for source in sources if source.ids}


def areas_of(sources: Sequence[TariffSource], bands: BandSource | None) -> dict[tuple[str, str], str | None]:
    """By file and what it gives. One folder may hold results for two areas."""
    areas: dict[tuple[str, str], str | None] = {}
    for source in sources:
        shared = any(other.name == source.name and other.kind != source.kind for other in sources)
        areas[f"{source.name} ({source.kind})" if shared else source.name, "tariffs"] = source.area
    return areas | ({(bands.file.path.name, "time bands"): bands.area} if bands else {})


def source_warnings(period: Period, sources: Sequence[TariffSource], bands: BandSource | None) -> Iterator[Problem]:
    """Those of the sources that were used, and what suggests that others are not for this period."""
    used = [source for source in sources if source.prices.year in period.years]
    for source in sources:
        if source.prices.year in period.years:
            yield from source.warnings
        elif not any((other.name, other.kind) == (source.name, source.kind) for other in used):
            yield Problem("unused-tariffs", f"{source} was not used, since the period is {period}")
    if bands and bands.year and (others := [year_label(year) for year in period.years if year != bands.year]):
        cause = f"the time bands of {year_label(bands.year)} were used for {' and '.join(others)}"
        fix = "If they changed, give each year's schedule in place of separate time bands."
        yield Problem("other-years-bands", cause, fix, Source(bands.file.path.name))
