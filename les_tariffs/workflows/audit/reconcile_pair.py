"""Reconcile one set of inputs with one set of stated charges."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from arp_inputs.audit.charge_sets import Stated
from arp_inputs.files.books import Book
from arp_inputs.schedule.tariffs import EHV_BOUNDARY_CHECK
from arp_inputs.tables.file_kinds import has_pcdm_inputs
from cdcm_les.audit.charge_set import INPUTS, LES_TABLES, SCHEDULE, TABLES, ChargeSet, StatedRow, Tables
from cdcm_les.audit.own_bills import check_own_bills
from cdcm_les.audit.reconciliation import DIFFERS, UNEXPLAINED, AdderLine, Line, Reconciliation, differences_first
from cdcm_les.audit.reconciling import Clues, bill_lines, compare_cells, trusted_adders
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, ROUTES
from cdcm_les.base.pairing import OTHER_COMPANY, other_area, other_year
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.base.self_check import unread_results
from cdcm_les.checks.results import result_warnings
from cdcm_les.dataset import Dataset
from cdcm_les.options import Options
from cdcm_les.pcdm.ldno_tariffs import EHV_ROUTES
from cdcm_les.run import EhvDiscounts, Run
from cdcm_les.tariffs import route_name
from les_schedule.published import Schedule
from les_tariffs.base import PathName
from les_tariffs.model import with_les
from les_tariffs.other_files import adder_faults, annex_7, ehv_discounts, schedule_adders
from les_tariffs.pricing import price
from les_tariffs.workflows.audit.reconcile_coverage import absent_les_tables, file_roles, unchecked_in_year


@dataclass(frozen=True)
class Settings:
    """What the user asked for. With no `solution`, it is the one that the tables state, or else B."""

    published_adders: bool
    adders: PathName | None
    pcdm: PathName | None
    surplus: str
    asset_scale: float | None
    solution: str | None
    options: Options
    les_share: float | str | None
    les_volumes: PathName | None
    les_averages: PathName | None
    processes: int = 1  # how many may read files at once

    @property
    def about_les(self) -> bool:
        """Whether the user gave a solution, LES volumes or options."""
        given = (self.solution, self.les_share, self.les_volumes, self.les_averages)
        return any(value is not None for value in given) or self.options != Options()


def has_own_results(dataset: Dataset) -> bool:
    return bool(dataset.own_tariffs or dataset.own_bills)


def own_table(dataset: Dataset) -> Stated:
    """The workbook's own tariffs as stated charges. They are rounded, since it may hold more places than it shows."""
    name = dataset.files[0].path.name
    if not has_own_results(dataset):
        cause = f"the workbook has no tariff table of its own for {dataset.year}"
        fix = "Give the published schedule of charges after the workbook."
        missing = Problem("no-tariff-table", cause, fix, Source(name))
        raise InputError([missing, *filter(None, [unread_results(dataset.warnings)])])
    tables: dict[str, dict[str, StatedRow]] = {}
    as_stored = np.reshape([row.charges for row in dataset.own_tariffs.values()], (-1, len(COMPONENTS)))
    for (tariff, row), charges in zip(dataset.own_tariffs.items(), excel_round(as_stored, DECIMAL_PLACES), strict=True):
        cells = [cell or row.source for cell in row.sources or [None] * len(COMPONENTS)]
        stated = StatedRow(charges, cells)
        tables.setdefault("LDNO" if tariff.startswith("LDNO") else "ATW", {})[tariff] = stated
    return Stated(ChargeSet(INPUTS, name, tables, (), dataset.company, area_named(dataset.company), dataset.year))


def reconcile_pair(
    dataset: Dataset, stated: Stated, settings: Settings, every_year: Sequence[Dataset] = ()
) -> Reconciliation:
    """Price the inputs, compare every stated charge with ours, and look for the cause of each difference.

    `every_year` has the workbook's other years, whose figures may have been left in this one's place.
    """
    charges, schedule = stated.charges, stated.schedule
    raise_if_any(_usage_problems(stated, settings))
    is_own = charges.kind == INPUTS
    mismatches = [] if is_own else list(_mismatches(dataset, charges))
    warnings = [*mismatches, *_coverage_warnings(charges, settings)]
    at_ehv = [name for name in charges.tables.get("LDNO", ()) if name.partition(":")[0] in EHV_ROUTES]
    run, other_adders = _priced(dataset, stated, settings, bool(at_ehv), warnings)
    left_at_ehv = [] if run.pcdm else at_ehv

    clues = Clues(other_adders, is_own, every_year, _cause_of_last_resort(mismatches, charges))
    bills = list(check_own_bills(dataset, run.calculation)) if is_own else []
    lines = differences_first([*compare_cells(run, _without(charges.tables, left_at_ehv), clues), *bill_lines(bills)])

    warnings += _run_warnings(run, charges)
    if schedule and not mismatches:
        warnings += _hours_warnings(dataset, schedule)
    if schedule:
        warnings += _untested_adders(schedule, run, other_adders, lines)
    with_calculated = other_adders if run.adders and other_adders else run
    return Reconciliation(
        run,
        _in_words(stated, bool(bills)),
        charges.name,
        tuple(table for table in ("ATW", "LDNO", *LES_TABLES) if table in charges.tables),
        file_roles(run, charges),
        lines,
        adders=tuple(_adder_lines(with_calculated, schedule) if schedule else ()),
        not_compared=len(left_at_ehv),
        warnings=tuple(dict.fromkeys(warnings)),
        unchecked=tuple(unchecked_in_year(dataset, charges, bills, len(left_at_ehv), every_year)),
        trusted=trusted_adders(run, with_calculated) if run.adders else None,
        bill_places=min((bill.places for bill in bills), default=2),
    )


def _without(tables: Tables, tariffs: Collection[str]) -> Tables:
    return {table: {name: row for name, row in rows.items() if name not in tariffs} for table, rows in tables.items()}


def _cause_of_last_resort(mismatches: Sequence[Problem], charges: ChargeSet) -> str:
    """The cause if no test finds one: another area or year. A different company name alone is no cause."""
    other = " and ".join(x.check.removeprefix("other-") for x in mismatches if x.check != OTHER_COMPANY)
    subject = "The schedule is" if charges.kind == SCHEDULE else "The tables are"
    return f"{subject} for another {other}" if other else UNEXPLAINED


def _in_words(stated: Stated, with_bills: bool) -> str:
    if stated.charges.kind == INPUTS:
        return "the workbook's own results" if with_bills else "the workbook's own tariff table"
    return f"the schedule of {stated.charges.whose}" if stated.schedule else f"the tables in {stated.charges.name}"


def _usage_problems(stated: Stated, settings: Settings) -> Iterator[Problem]:
    charges, source = stated.charges, Source(stated.charges.name)
    if not charges.tables and charges.kind != INPUTS:
        yield Problem("no-tariffs", "there are only EHV sites here", "Give a schedule or tariffs.xlsx.", source)
    if settings.published_adders and not stated.schedule:
        fix = "Give the schedule of charges after the workbook or, to check other tables, with --adders."
        yield Problem("usage", "--published-adders needs a schedule", fix)
    if settings.published_adders and settings.adders is not None:
        yield Problem("usage", "both --published-adders and --adders were given", "Give one of them.")
    if stated.schedule and settings.published_adders:
        yield from adder_faults(stated.schedule)


def _is_proposed(charges: ChargeSet, settings: Settings) -> bool:
    """Whether the charges are DCP 328's. A workbook's own table, or a schedule with no LES tables, never is."""
    return charges.proposed or (settings.about_les and charges.kind == TABLES)


def _coverage_warnings(charges: ChargeSet, settings: Settings) -> Iterator[Problem]:
    source = Source(charges.name)
    if charges.proposed:
        if absent := absent_les_tables(charges):
            cause = f"no Table {' or '.join(absent)} was found, so the check is incomplete"
            yield Problem(
                "missing-table", cause, f'If it is there, put the title "Table {absent[0]}" above it.', source
            )
        if settings.solution and charges.solution not in (None, settings.options.solution):
            cause = f"the tables say that they are for solution {charges.solution}, not {settings.options.solution}"
            yield Problem("other-solution", cause, "Check which you meant.", source)
    elif "LDNO" not in charges.tables and charges.kind != INPUTS:
        lacking = "there is no Annex 4" if charges.kind == SCHEDULE else "the table has no LDNO rows"
        yield Problem("no-ldno-tariffs", f"{lacking}, so no LDNO tariffs are compared", "", source)
    if settings.about_les and not _is_proposed(charges, settings):
        cause = "there are no LES tables, so the solution, LES volumes and options given play no part"
        yield Problem("unused-les-settings", cause, "", source)


def _priced(
    dataset: Dataset, stated: Stated, settings: Settings, at_ehv: bool, warnings: list[Problem]
) -> tuple[Run, Run | None]:
    """The run as asked for and, if published adders are at hand, the same with the other adders, to test as a cause."""
    options = Options("A")  # which leaves the ATW and LDNO tariffs as today's CDCM has them
    if _is_proposed(stated.charges, settings):
        dataset = with_les(dataset, settings.les_share, settings.les_volumes, settings.les_averages)
        options = replace(settings.options, solution=settings.solution or stated.charges.solution or "B")
    problems: list[Problem] = []
    schedule, pcdm = stated.schedule, None
    adders = annex_7(schedule) if schedule and not adder_faults(schedule) else None
    if settings.adders is not None:
        with gathering(problems):
            adders = schedule_adders(dataset, settings.adders)
    with gathering(problems):
        pcdm = _own_pcdm(dataset, at_ehv, warnings) if settings.pcdm is None else ehv_discounts(dataset, settings.pcdm)
    raise_if_any(problems)
    if pcdm and not at_ehv:
        cause = "there are no LDNO tariffs at EHV boundaries, so the PCDM plays no part"
        warnings.append(Problem("unused-pcdm", cause, "", Source(stated.charges.name)))
        pcdm = None
    priced = partial(price, dataset, options, pcdm=pcdm, surplus=settings.surplus, asset_scale=settings.asset_scale)
    calculated = priced()
    given = priced(adders=adders) if adders else None
    return (given, calculated) if given and (settings.published_adders or settings.adders) else (calculated, given)


def _own_pcdm(dataset: Dataset, wanted: bool, warnings: list[Problem]) -> EhvDiscounts | None:
    """The discounts from PCDM tables in the workbook itself. Nobody asked for them, so a fault is only a warning."""
    path, faults = dataset.files[0].path, list[Problem]()
    with suppress(InputError):
        if wanted and has_pcdm_inputs(Book(path)):
            with gathering(faults):
                return ehv_discounts(dataset, path)
    warnings += [replace(x, cause=f"the workbook's PCDM tables were not used, since {x.cause}") for x in faults[:1]]
    return None


def _run_warnings(run: Run, charges: ChargeSet) -> Iterator[Problem]:
    """Warnings about the files. Those about results are left to `run`, unless LES volumes may have been forgotten."""
    yield from (warning for warning in charges.warnings if run.pcdm or warning.check != EHV_BOUNDARY_CHECK)
    about_results = {x.check for x in result_warnings(run.calculation)}
    about_results -= {"no-les-volumes"} if charges.proposed else set()
    yield from (warning for warning in run.warnings if warning.check not in about_results)
    if charges.kind != INPUTS:
        yield from run.self_check_failure
    if run.pcdm and run.pcdm.self_check.alarming:
        yield Problem("pcdm-self-check", f"in the PCDM, {run.pcdm.self_check}".removesuffix("."))


def _mismatches(dataset: Dataset, charges: ChargeSet) -> Iterator[Problem]:
    subject, source = "the schedule is" if charges.kind == SCHEDULE else "the tables are", Source(charges.name)
    yield from other_year(subject, charges.year, dataset.year, source)
    if charges.company or charges.area or charges.kind == SCHEDULE:
        yield from other_area(subject, charges.company, dataset.company, source, charges.area)


def _hours_warnings(dataset: Dataset, schedule: Schedule) -> Iterator[Problem]:
    """Warnings where the hours in the schedule's time bands are not those in the inputs."""
    for part, given in (
        (schedule.time_bands.metered, dataset.inputs.band_hours),
        (schedule.time_bands.unmetered, dataset.inputs.unmetered_band_hours),
    ):
        if part.problems:
            yield Problem("time-band-hours", f"time band hours were not checked: {part.problems[0]}".rstrip("."))
            continue
        bands = part.require()
        hours = bands.hours(schedule.start_year)
        if not np.allclose(hours, given, rtol=0, atol=0.25):
            counted, stated = (" / ".join(f"{number:,g}" for number in numbers) for numbers in (hours, given))
            cause = f"the {' / '.join(bands.bands).lower()} bands last {counted} hours, but the inputs have {stated}"
            yield Problem("time-band-hours", cause, "", bands.source)


def _untested_adders(
    schedule: Schedule, run: Run, with_annex_7: Run | None, lines: Sequence[Line]
) -> Iterator[Problem]:
    """What was wrong with Annex 7, if it was tried as the cause of a difference."""
    if run.adders or all(line.status != DIFFERS for line in lines):
        return
    if with_annex_7:
        about_results = result_warnings(with_annex_7.calculation)
        yield from (x for x in with_annex_7.warnings if x not in (*run.warnings, *about_results))
    else:
        cause = f"the adders could not be tested as a cause: {adder_faults(schedule)[0]}"
        yield Problem("adders-not-tested", cause.rstrip("."))


def _adder_lines(calculated: Run, schedule: Schedule) -> Iterator[AdderLine]:
    """Our adder beside the schedule's, for each tariff in its Annex 7."""
    published = {} if schedule.adders.problems else schedule.adders.require()
    names = calculated.calculation.inputs.tariffs.names
    by_route = dict(zip(ROUTES, calculated.calculation.adders.charged, strict=True))
    by_route |= dict(zip(EHV_ROUTES, calculated.ehv_ldno.adders, strict=True)) if calculated.ehv_ldno else {}
    for route, adders in by_route.items():
        for name, ours in zip((route_name(route, tariff) for tariff in names), adders.tolist(), strict=True):
            if adder := published.get(name):
                yield AdderLine(name, ours, adder.total, adder.parts, adder.source)
