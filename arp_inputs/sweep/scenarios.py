"""A scenario file for `sweep`, from a CSV or a sheet (docs/reference/scenarios.md)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.sweep.percentages import SMALL_FACTOR, with_percent_signs
from arp_inputs.sweep.scenario_rows import AXES, NUMBER_COLUMNS, ScenarioRow, axis_labels
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lists import Records, find_records
from arp_inputs.tables.other_columns import Likenesses, pass_over_remarks
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.sweep.cases import MAX_SCENARIOS, by_name
from cdcm_les.sweep.changes import BASE, Change, Scenarios
from cdcm_les.sweep.distributions import quantile
from cdcm_les.tariffs import TariffSet

FORMAT_VERSION = 1
MAX_ROWS = 5_000
# Each setting's default, lowest and highest values.
SETTINGS = {"draws": (10_000, 1, MAX_SCENARIOS), "seed": (1, 0, 2**32 - 1)}
_COLUMNS: dict[str, list[str]] = {
    name: [] for name in ("case", "name", "year", "input", *AXES, "change", "vary", *NUMBER_COLUMNS, "format_version")
} | {"note": ["notes", "comment", "comments", "remarks", "description"], "sd": ["standard deviation"]}
_ASIDES = ("note", "format_version")
_LIKE_OUR_HEADINGS = {
    "case": ("case", "scenario", "variant", "option", "sensitivity", "run"),
    "year": ("year",),
    "tariff": ("customer", "applies"),
    "band": ("band",),
    "user": ("user",),
    "vary": ("vary", "distribution"),
    "low": ("low", "lower", "min", "minimum"),
    "high": ("high", "upper", "max", "maximum"),
    "sd": ("sd", "std", "stdev", "sigma", "deviation"),
}


def setting_problems(name: str, value: object) -> list[Problem]:
    _, low, high = SETTINGS[name]
    if isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high and value % 1 == 0:
        return []
    return [Problem(name, f"{name} is {tidy(value)}", f"Give a whole number from {low} to {high:,}.")]


def _records(book: Book) -> Records:
    named = [book.sheet(name) for name in book.sheet_names if normalise(name) == "scenarios"]
    records = find_records(named or book.sheets(), _COLUMNS, ("input",))
    check_version_column(records, "format_version", FORMAT_VERSION, "scenario file")
    if not 0 < len(records.rows) <= MAX_ROWS:
        cause = f"there are {len(records.rows):,} rows under the header"
        fix = f"Give between 1 and {MAX_ROWS:,}, one for each change."
        raise InputError(Problem("scenario-rows", cause, fix, records.sheet.source(records.header_row)))
    raise_if_any(_subheadings_for_cases(records))
    return records


def _subheadings_for_cases(records: Records) -> Iterator[Problem]:
    """A row with no case applies to every case, which is not what it seems to do under a subheading."""
    sheet = records.sheet
    for above, row in pairwise([records.header_row, *records.rows]):
        subheadings = [at for at in range(above + 1, row) if sheet.is_subheading(at, records.columns.values())]
        if subheadings and not records.text(row, "case"):
            cause = "the merged cells here seem to name a case, but the row below has no case, so would change them all"
            fix = 'Type the name in each of its rows, under "case". If it is not a case, delete this row.'
            yield Problem("merged-case", cause, fix, sheet.source(subheadings[-1]))


def _without_remarks(records: Records, tariffs: TariffSet) -> Records:
    """A column that was meant to name a case or pick entries must not be passed over, or its rows would change all."""
    if len(records.columns) == max(len(records.sheet.rows[row]) for row in records.rows):
        return records
    return pass_over_remarks(records, _COLUMNS, Likenesses(_LIKE_OUR_HEADINGS, axis_labels(tariffs)))


def _read_setting(row: ScenarioRow, name: str, settings: dict[str, int]) -> None:
    row.leave_blank(set(_COLUMNS) - {"input", "change", "value", *_ASIDES}, name)
    value = row.number("value")
    if value is not None:
        source = row.records.source(row.row, "value")
        row.problems.extend(replace(problem, source=source) for problem in setting_problems(name, value))
    if name in settings:
        row.fault("input", f"{name} is given twice", "Keep one of the rows.")
    settings[name] = int(value or 0)


def _group_problems(scenarios: Scenarios, named: set[Change]) -> Iterator[Problem]:
    for case in scenarios.cases:
        for name, (first, *others) in by_name(scenarios.changes_in(case)).items():
            for other in others:
                if not {first, other} <= named:
                    cause = f"{name} already varies at {first.source.place}"
                    fix = "Remove one row, or fill in their names: the same to vary together, or different ones."
                    yield Problem("repeated-row", cause, fix, other.source)
                elif (first.is_grid, len(first.values)) != (other.is_grid, len(other.values)):
                    cause = f'"{name}" varies in another way at {first.source.place}'
                    fix = "Rows with one name must all be random, or all be grids with the same number of values."
                    yield Problem("mixed-name", cause, fix, other.source)


def _empty_cases(cases: Iterable[str], changes: list[Change], file: str) -> Iterator[Problem]:
    with_rows = {BASE, *(change.case for change in changes)}
    for case in (case for case in cases if case not in with_rows):
        cause = f'case "{case}" has no changes of its own'
        yield Problem("empty-case", cause, "Write its name in each of its rows.", Source(file))


def _small_factors(changes: list[Change]) -> Iterator[Problem]:
    for change in changes:
        spread = change.distribution
        factor = quantile(spread, 0.5) if spread else max(change.values)
        if change.scale and isinstance(factor, float) and 0 < factor < SMALL_FACTOR:
            cause = f"{change.input} is multiplied by {factor:.6g}, which takes most of it away"
            yield Problem("small-factor", cause, f"To add {100 * factor:.6g}%, write {1 + factor:.6g}.", change.source)


def _as_first_spelt(text: str, spellings: dict[str, str]) -> str:
    return spellings.setdefault(text.casefold(), text) if text else ""


def read_scenarios(path: Path, tariffs: TariffSet, year: str = "") -> Scenarios:
    """Raises InputError with every problem found. The values' effects on a network are checked when it is swept.

    `tariffs` are those of `year`. Rows for other years are read too: `Scenarios.in_year` leaves them out.
    """
    book = Book(path)
    records = _records(book)
    percentages = book.percent_cells(records.sheet.name)
    records = replace(records, sheet=with_percent_signs(records.sheet, percentages or ()))
    problems: list[Problem] = []
    with gathering(problems):
        records = _without_remarks(records, tariffs)
    cases, names = {BASE.casefold(): BASE}, dict[str, str]()
    changes, named, settings = [], set[Change](), dict[str, int]()
    for number in records.rows:
        row = ScenarioRow(records, number, problems, hides_formats=percentages is None)
        if (setting := normalise(row.text("input"))) in SETTINGS:
            _read_setting(row, setting, settings)
            continue
        case = _as_first_spelt(row.text("case"), cases)
        if not any(map(row.text, set(_COLUMNS) - {"case", *_ASIDES})):
            continue  # The row is only a heading or a remark.
        its_year, its_tariffs = row.year(year, tariffs)
        name = _as_first_spelt(row.text("name"), names)
        if change := row.change(case, name, its_tariffs):
            changes.append(replace(change, year=its_year) if its_year else change)
            if name:
                named.add(changes[-1])
    draws, seed = (settings.get(name, default) for name, (default, _, _) in SETTINGS.items())
    warnings = (*_empty_cases(cases.values(), changes, path.name), *_small_factors(changes))
    file = replace(book.file, warnings=(*book.file.warnings, *records.notes))
    scenarios = Scenarios(file, tuple(cases.values()), tuple(changes), draws, seed, warnings)
    raise_if_any([*problems, *_group_problems(scenarios, named)])
    return scenarios
