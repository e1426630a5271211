"""Show whether published charges follow from a workbook's inputs."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arp_inputs.files.labels import normalise
from arp_inputs.schedule import read_schedule
from arp_inputs.schedule.tariffs import EHV_BOUNDARY_CHECK
from cdcm_les.audit.reconciliation import (
    UNEXPLAINED,
    AdderLine,
    Reconciliation,
    StatedRow,
    adder_payers,
    compare_cells,
    with_adders,
)
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, ROUTES
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.checks.results import result_warnings
from cdcm_les.dataset import Dataset
from cdcm_les.model import Calculation
from cdcm_les.options import Options
from cdcm_les.run import Run, baseline_of
from les_billing.schedule.published import PublishedAdder, Schedule
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.model import price, read_dataset
from outputs.audit.reconciliation import (
    COLUMNS,
    print_reconciliation,
    reconciliation_files,
    reconciliation_rows,
    reconciliation_summary,
)
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class ReconcileResult(Results):
    """A difference is the published charge less the calculated one."""

    _reconciliation: Reconciliation

    def __repr__(self) -> str:
        found = self._reconciliation
        return f"<ReconcileResult: {found.dataset.company}, {found.cells} cells, {found.differences} differences>"

    @property
    def reconciled(self) -> bool:
        """Whether every cell is the same and no tariff is missing on either side."""
        return not self._reconciliation.differences

    @property
    def cells(self) -> Frame:
        """As in reconciliation.csv."""
        return frame(COLUMNS, reconciliation_rows(self._reconciliation))

    @property
    def differences(self) -> Frame:
        """The rows of `cells` that differ or are on one side only."""
        return self.cells.head(self._reconciliation.differences)

    @property
    def summary(self) -> dict[str, object]:
        return reconciliation_summary(self._reconciliation)

    @property
    def _provenance(self) -> Provenance:
        return self._reconciliation.provenance

    def _files(self) -> Mapping[str, Content]:
        return reconciliation_files(self._reconciliation)

    def _print(self) -> None:
        print_reconciliation(self._reconciliation)


def reconcile(
    workbook: PathName | None = None,
    schedule: PathName | None = None,
    *,
    published_adders: bool = False,
    year: str | None = None,
    layout: PathName | None = None,
) -> ReconcileResult:
    """Compare a workbook's baseline ATW and LDNO tariffs with a schedule or, with none, its own tariff table.

    With `published_adders`, the schedule's Annex 7 replaces the calculated pass-through adders. With neither file,
    the bundled example is compared with its schedule.
    """
    if workbook is None and schedule is not None:
        raise InputError(Problem("usage", "a schedule was given but no workbook", "Give the CDCM workbook too."))
    if workbook is not None and schedule is None:
        if published_adders:
            cause, fix = "--published-adders needs a schedule", "Give the schedule of charges after the workbook."
            raise InputError(Problem("usage", cause, fix))
        return ReconcileResult(_against_own_table(_priced(workbook, year, layout)))

    problems: list[Problem] = []
    try:
        run = _priced(workbook, year, layout)
    except InputError as error:
        if error.problems[0].check == "swapped-files":
            raise
        problems += error.problems
    with gathering(problems):
        read = read_schedule(EXAMPLE_SCHEDULE if schedule is None else schedule)
        problems += read.tariffs.problems
        problems += () if read.ldno_tariffs.absent else read.ldno_tariffs.problems
        problems += read.adders.problems if published_adders else ()
    raise_if_any(problems)
    return ReconcileResult(_against_schedule(run, read, published_adders))


def _priced(workbook: PathName | None, year: str | None, layout: PathName | None) -> Run:
    try:
        dataset = read_dataset(workbook, year, layout)
    except InputError as error:
        if workbook is not None and _is_schedule(workbook):
            cause, fix = "this is a schedule of charges", "Give the CDCM workbook first and the schedule second."
            raise InputError(Problem("swapped-files", cause, fix, Source(Path(workbook).name))) from error
        raise
    return price(dataset, Options())


def _is_schedule(path: PathName) -> bool:
    with suppress(InputError):
        return not read_schedule(path).time_bands.metered.problems
    return False


def _input_warnings(run: Run) -> list[Problem]:
    """Without those about LES tariffs, which play no part here."""
    about_les = result_warnings(run.calculation)
    return [warning for warning in run.warnings if warning not in about_les]


def _against_own_table(run: Run) -> Reconciliation:
    dataset = run.dataset
    if not dataset.own_tariffs:
        cause = f"the workbook has no tariff table of its own for {dataset.year}"
        fix = "Give the published schedule of charges after the workbook."
        raise InputError(Problem("no-tariff-table", cause, fix, Source(dataset.files[0].path.name)))
    # Rounded first, as in the self-check: a model's own table may hold more places than it shows.
    stated = {
        name: StatedRow(excel_round(row.charges, DECIMAL_PLACES), [row.source] * len(COMPONENTS))
        for name, row in dataset.own_tariffs.items()
    }
    warnings, tables = _input_warnings(run), ["ATW", "LDNO"]
    if not any(name.startswith("LDNO") for name in stated):
        warnings.append(Problem("no-ldno-tariffs", "the workbook's table has no LDNO tariffs, so none are compared"))
        tables.remove("LDNO")
    lines = compare_cells(baseline_of(run.calculation), stated, tables=tables)
    return Reconciliation(dataset, "the workbook's own tariff table", dataset.files, False, lines, (), 0, (*warnings,))


def _against_schedule(run: Run, schedule: Schedule, published_adders: bool) -> Reconciliation:
    dataset, baseline = run.dataset, baseline_of(run.calculation)
    mismatches = list(_mismatches(dataset, schedule))
    warnings = [*mismatches, *schedule.warnings, *schedule.tariffs.warnings, *_input_warnings(run)]
    warnings += run.self_check_failure
    if not mismatches:
        warnings += _hours_warnings(dataset, schedule)

    tariffs, tables = dict(schedule.tariffs.require()), ["ATW"]
    if schedule.ldno_tariffs.absent:
        cause = "there is no Annex 4, so no LDNO tariffs are compared"
        warnings.append(Problem("no-ldno-tariffs", cause, "", Source(schedule.file.path.name)))
    else:
        tariffs |= schedule.ldno_tariffs.require()
        tables.append("LDNO")
        warnings += [warning for warning in schedule.ldno_tariffs.warnings if warning.check != EHV_BOUNDARY_CHECK]
    stated = {name: StatedRow(row.charges, row.sources) for name, row in tariffs.items() if row.route in ROUTES}

    adders = {} if schedule.adders.problems else schedule.adders.require()
    otherwise = f"The schedule is for another {' and '.join(p.check.removeprefix('other-') for p in mismatches)}"
    lines = compare_cells(
        baseline,
        stated,
        tables=tables,
        published=with_adders(baseline, {name: adder.total for name, adder in adders.items()}) if adders else None,
        use_published=published_adders,
        own_tariffs={name: row.charges for name, row in dataset.own_tariffs.items()},
        otherwise=otherwise if any(p.check != "other-company" for p in mismatches) else UNEXPLAINED,
    )
    if published_adders or any(line.status == "differs" for line in lines):
        warnings += _adder_warnings(baseline, schedule)
    return Reconciliation(
        dataset,
        f"the schedule of {schedule.company or schedule.file.path.name}, {schedule.year}",
        (*dataset.files, schedule.file),
        published_adders,
        lines,
        tuple(_adder_lines(baseline, adders)),
        len(tariffs) - len(stated),
        tuple(warnings),
    )


def _mismatches(dataset: Dataset, schedule: Schedule) -> Iterator[Problem]:
    fix, source = "Check that these are the files you meant.", Source(schedule.file.path.name)
    if dataset.year != schedule.year:
        cause = f"the schedule is for the year {schedule.year}, but the workbook is for {dataset.year}"
        yield Problem("other-year", cause, fix, source)
    area, ours, theirs = area_named(dataset.company), normalise(dataset.company), normalise(schedule.company)
    if area and schedule.area:
        if area != schedule.area:
            cause = f"the schedule is for the area {schedule.area}, but the workbook is for {area}"
            yield Problem("other-area", cause, fix, source)
    elif not (ours and theirs and (ours in theirs or theirs in ours)):
        cause = (
            f'the area may differ: the schedule is for "{schedule.company}" and the workbook for "{dataset.company}"'
        )
        yield Problem("other-company", cause, fix, source)


def _hours_warnings(dataset: Dataset, schedule: Schedule) -> Iterator[Problem]:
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


def _adder_warnings(baseline: Calculation, schedule: Schedule) -> Iterator[Problem]:
    if schedule.adders.problems:
        cause = f"the adders could not be tested as a cause: {schedule.adders.problems[0]}"
        yield Problem("adders-not-tested", cause.rstrip("."))
        return
    yield from schedule.adders.warnings
    adders, names = schedule.adders.require(), baseline.inputs.tariffs.names
    unlisted = [name for t, name in enumerate(names) if baseline.adders.charged[0, t] and name not in adders]
    if unlisted:
        cause = f"Annex 7 has no row for {', '.join(unlisted)}, so the calculated adders stand for them"
        yield Problem("missing-adder", cause, "", Source(schedule.file.path.name))


def _adder_lines(baseline: Calculation, adders: Mapping[str, PublishedAdder]) -> Iterator[AdderLine]:
    for name, index in adder_payers(baseline.inputs).items():
        if adder := adders.get(name):
            yield AdderLine(name, float(baseline.adders.charged[index]), adder.total, adder.parts, adder.source)
