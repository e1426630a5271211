"""What the lists of sites, locations and customers have in common: names, checked numbers, and absent columns."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from arp_inputs.edcm.labels import UNUSED_HEADINGS
from arp_inputs.files.cells import Unreadable, is_blank
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet, merged_amount
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lines import Place
from arp_inputs.tables.lists import Columns, Records, find_records
from arp_inputs.tables.merged_amounts import is_amount
from arp_inputs.tables.models.gathered_inputs import DUST, unreadable
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.other_columns import Likenesses, pass_over_remarks
from arp_inputs.tables.table_finding import Form
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean
from cdcm_les.base.specs import InputSpec
from edcm_les.headings import FORMAT_VERSION, VERSION

MAX_ROWS = 20_000
_UNUSED = {normalise(heading) for heading in UNUSED_HEADINGS}


def number_in(
    records: Records,
    row: int,
    column: str,
    spec: InputSpec,
    problems: list[Problem],
    level: int = 0,
    of: str = "",
    *,
    may_be_shared: bool = False,
) -> float:
    """A cell's number, or NaN after adding to `problems`. `of` names the row's site or location.

    An amount in cells that are merged over several rows is a problem, unless it `may_be_shared`.
    """
    cell = records.cell(row, column)
    is_void = isinstance(cell, str) and spec.unit == "kVA" and normalise(cell) == "void"
    if column not in records.columns or (spec.default is not None and (is_void or is_blank(cell))):
        return math.nan if spec.default is None else spec.default
    place = Place(records.sheet, row, records.columns[column])
    if (value := place.number) is None:
        found = unreadable(place, spec.describe(None, (level,)), spec)
    elif fault := spec.fault(value := 0.0 if spec.low == 0 and -DUST < value < 0 else value, (level,)):
        found = [Problem("out-of-range", *fault, place.source)]
    elif value and is_amount(spec.unit) and not may_be_shared and place.sheet.merge_over(place.row, place.column):
        found = [merged_amount(f"the {spec.label}", place.source)]
    else:
        return value
    problems += [replace(problem, cause=f'for "{of}", {problem.cause}') if of else problem for problem in found]
    return math.nan


def text_in(records: Records, row: int, column: str, problems: list[Problem]) -> str:
    """A cell's text. An Excel error must not pass for a name."""
    cell = records.cell(row, column)
    if isinstance(cell, Unreadable):
        problems.append(
            Problem("unreadable-cell", f"the {column} is {cell.what}", cell.fix, records.source(row, column))
        )
    return tidy(cell)


def unique_names(records: Records, column: str, problems: list[Problem]) -> tuple[str, ...]:
    """Each row's name. Punctuation counts, since "Node 1.1" is not "Node 11"; case does not."""
    first_rows: dict[str, int] = {}
    names = tuple(text_in(records, row, column, problems) for row in records.rows)
    for row, name in zip(records.rows, names, strict=True):
        first = first_rows.setdefault(name.casefold(), row)
        if not name:
            cause, fix = f"the {column} has no name", "Name it, or remove the row."
            problems.append(Problem(f"unnamed-{column}", cause, fix, records.source(row, column)))
        elif first != row:
            cause = f'the {column} "{name}" is repeated: it is also at {records.source(first, column).place}'
            fix = "Remove one, or give each its own name."
            problems.append(Problem(f"repeated-{column}", cause, fix, records.source(row, column)))
    return names


def nearest(given: str, known: Iterable[str], otherwise: str, tried: Collection[object] = ()) -> str:
    """A fix that names the nearest of many names. Searching is slow, so it stops once many problems are `tried`."""
    fix = did_you_mean(given, known) if len(tried) < 20 else ""
    return fix if fix.startswith("Did") else otherwise


def is_placeholder(cell: object) -> bool:
    """The industry's spreadsheets keep spare rows, which hold nothing else but a row number."""
    return normalise(cell) in ("", "0", "void", "notused")


def in_use(records: Records, what: str) -> Records:
    if len(records.rows) > MAX_ROWS:
        cause = f"the list of {what} has {len(records.rows):,} rows; the limit is {MAX_ROWS:,}"
        raise InputError(Problem("too-large", cause, "Remove what is not needed.", records.source(records.rows[0], "")))
    rows = [row for row in records.rows if not all(is_placeholder(records.cell(row, c)) for c in records.columns)]
    return replace(records, rows=rows)


def list_form(title: str, *columns: Columns) -> Form:
    """A change log's row has two figures, the old and the new. Any location has three, and any site more than five."""
    headings = [heading for some in columns for name, others in some.items() for heading in (name, *others)]
    return Form(title, headings, least_figures=5 if "site" in headings else 3)


@dataclass(frozen=True, eq=False)
class _Part(Sheet):
    """Some rows of a sheet, whose sources are still the true cells."""

    first_row: int = 0

    def source(self, row: int, column: int | None = None) -> Source:
        return super().source(self.first_row + row, column)


def records_of(table: FoundTable, find: Callable[[list[Sheet]], Records]) -> Records:
    """A list without whatever stands above, below and beside it."""
    sheet, start = table.sheet, table.title_row if table.header_row is None else table.header_row
    strays = [(row - start, column) for row, column in sheet.strays]
    rows = [row[: table.end_column] for row in sheet.rows[start : table.end_row]]
    found = find([_Part(sheet.file, sheet.name, rows, sheet.decimal, (), strays, start)])
    return Records(sheet, start + found.header_row, found.columns, [start + row for row in found.rows], found.notes)


def find_list(
    sheets: Iterable[Sheet], columns: Columns, required: Collection[str], what: str, like: Likenesses | None = None
) -> Records:
    """One of our own lists, whose other columns are optional."""
    versioned: Mapping[str, tuple[str, ...]] = {VERSION: ("Version",)}
    records = find_records(sheets, {**columns, **versioned}, required)
    check_version_column(records, VERSION, FORMAT_VERSION, "list")
    if columns.keys() - records.columns.keys():  # Only then could an unknown column be one of ours.
        records = pass_over_remarks(records, columns, like, _UNUSED)
    return in_use(replace(records, columns={c: at for c, at in records.columns.items() if c != VERSION}), what)
