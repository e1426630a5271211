"""A plain list with one header row, in a CSV or a sheet: titles above it and empty rows in it are passed over."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import STRAY, Sheet, merged_amount
from arp_inputs.tables.list_units import UNIT_HEADINGS, other_unit, unit_ending
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any

HEADER_WITHIN_ROWS = 100
_UNIT_WITHIN_ROWS = 2  # above the header
# Each column's name, and the other headings that it may have.
Columns = Mapping[str, Sequence[str]]
# Columns of remarks: a list may have several, and they do not make a row into an entry.
_NOTES = ("note", "notes")
_SPLIT_NUMBER = re.compile(r"(?:^|\0)[-£(]*[1-9]\d{0,2}\0\d{3}(?:\.\d+)?\)?(?:\0|$)")


@dataclass(frozen=True)
class Records:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    rows: list[int]
    notes: tuple[Problem, ...] = ()  # for the user, on how the list was read

    def cell(self, row: int, column: str) -> object:
        return self.sheet.cell(row, self.columns[column]) if column in self.columns else ""

    def text(self, row: int, column: str) -> str:
        return tidy(self.cell(row, column))

    def source(self, row: int, column: str) -> Source:
        return self.sheet.source(row, self.columns.get(column))

    def number(
        self, row: int, column: str, what: str, problems: list[Problem], blank: float | None = None
    ) -> float | None:
        """As `Sheet.number`, with a column that is not there read as blank."""
        if column in self.columns:
            return self.sheet.number(row, self.columns[column], what, problems, blank)
        if blank is None:
            source = self.sheet.source(self.header_row)
            problems.append(Problem("missing-column", f'there is no "{column}" column', "Add it.", source))
        return blank

    def shared_amount(self, row: int, column: str, what: str) -> list[Problem]:
        """For a cell whose amount is not zero: the problem, if a merge gives the same amount to another cell too."""
        is_shared = column in self.columns and self.sheet.merge_over(row, self.columns[column])
        return [merged_amount(what, self.source(row, column))] if is_shared else []

    def amount(
        self, row: int, column: str, what: str, problems: list[Problem], blank: float | None = None
    ) -> float | None:
        """As `number`, for what adds up over the rows, such as kWh."""
        if value := self.number(row, column, what, problems, blank):
            problems += self.shared_amount(row, column, column)
        return value

    def choice(self, row: int, column: str, known: Mapping[str, str], problems: list[Problem]) -> str | None:
        """The entry of `known`, which is keyed by normalised label, that a cell names."""
        text = self.text(row, column)
        if normalise(text) not in known:
            cause = f'"{text[:80]}" is not a known {column}' if text else f"the {column} is blank"
            # A tariff's name without its band is as near to one band as to another.
            longer = [label for key, label in known.items() if text and key.startswith(normalise(text))]
            longer = list(dict.fromkeys(longer))
            fix = f"Use one of: {', '.join(longer)}." if len(longer) > 1 else did_you_mean(text, known.values())
            problems.append(Problem(f"unknown-{column}", cause, fix, self.source(row, column)))
        return known.get(normalise(text))


def is_entry(sheet: Sheet, row: int, columns: Collection[int]) -> bool:
    """Whether a row is more than a subheading across these columns, or a second line of the entry above."""
    return not (sheet.continues_row_above(row, columns) or sheet.is_subheading(row, columns))


def find_records(
    sheets: Iterable[Sheet], columns: Columns, required: Collection[str], units: Columns | None = None
) -> Records:
    """The list under the one header row that has the required columns.

    `units` has those that a column may be in, unless its name ends in its unit, as "red_kwh" does.
    """
    names = {normalise(heading): name for name, others in columns.items() for heading in (name, *others)}
    sheet, header = _find_header(sheets, names, required)
    found = _names_in(sheet, header, names)
    positions = {name: column for column, name in enumerate(found) if name}
    values = [column for name, column in positions.items() if name not in _NOTES]
    rows = [
        row
        for row in range(header + 1, len(sheet.rows))
        if not all(map(is_blank, sheet.rows[row])) and is_entry(sheet, row, values)
    ]
    records = Records(sheet, header, positions, rows)
    raise_if_any(
        [
            *_heading_problems(records, found, names),
            *_percent_headings(records, columns),
            *_other_units(records, units or {}),
            *_overlong_lines(records),
            *_stray_cells(records),
        ]
    )
    return records


def _names_in(sheet: Sheet, row: int, names: Mapping[str, str]) -> list[str | None]:
    """For each cell of a row, the name of the column that it would head. `names` is keyed by normalised heading."""
    cells = sheet.rows[row] if row < len(sheet.rows) else ()
    return [names.get(normalise(cell)) if isinstance(cell, str) else None for cell in cells]


def _find_header(sheets: Iterable[Sheet], names: Mapping[str, str], required: Collection[str]) -> tuple[Sheet, int]:
    def missing(sheet: Sheet, row: int) -> list[str]:
        found = _names_in(sheet, row, names)
        return [name for name in required if name not in found]

    def best_row(sheet: Sheet) -> int:
        rows = range(min(len(sheet.rows), HEADER_WITHIN_ROWS))
        return min(rows, key=lambda row: len(missing(sheet, row)), default=0)

    (sheet, header), *others = sorted(((x, best_row(x)) for x in sheets), key=lambda place: len(missing(*place)))
    if absent := missing(sheet, header):
        cause = f"there is no column headed {', '.join(absent)}"
        fix = f"The header row needs: {', '.join(required)}."
        raise InputError(Problem("missing-column", cause, fix, sheet.source(header)))
    if others and not missing(*others[0]):
        other_sheet, other_header = others[0]
        cause = f"the same list starts at {other_sheet.source(other_header).place} too"
        raise InputError(Problem("repeated-table", cause, "Keep one of the two sheets.", sheet.source(header)))
    # Some headings may be merged down over a second row, which has the rest under a title for their group.
    upper, lower = ({*_names_in(sheet, row, names)} - {None} for row in (header, header + 1))
    return sheet, header + 1 if sheet.shared and upper < lower else header


def _other_units(records: Records, units: Columns) -> Iterator[Problem]:
    """Figures are never converted, so a unit over a heading, or in a column of units, must be the heading's own."""
    sheet, header = records.sheet, records.header_row
    ours = {at: units.get(name) or unit_ending(name) for name, at in records.columns.items()}
    ours = {at: allowed for at, allowed in ours.items() if allowed}
    if not ours:
        return
    stated = {}  # by cell, the units that it should agree with
    for column, allowed in ours.items():
        for row in range(max(header - _UNIT_WITHIN_ROWS, 0), header):
            merge = next((x for x in sheet.merges if row in x.rows and column in x.columns), None)
            stated[(merge.top, merge.left) if merge else (row, column)] = allowed
    any_of_ours = sorted({unit for allowed in ours.values() for unit in allowed})
    for column, heading in enumerate(sheet.rows[header]):
        if normalise(heading) in UNIT_HEADINGS and column not in records.columns.values():
            first_rows = {tidy(sheet.cell(row, column)): row for row in reversed(records.rows)}
            stated |= {(row, column): any_of_ours for row in first_rows.values()}
    for place, allowed in stated.items():
        yield from other_unit(tidy(sheet.cell(*place)), allowed, sheet.source(*place))


def _heading_problems(records: Records, found: list[str | None], names: Mapping[str, str]) -> Iterator[Problem]:
    """Other columns are ignored, so a misspelt optional one would be lost without a word."""
    absent = [key for key, name in names.items() if name not in found]
    for column, (name, heading) in enumerate(zip(found, records.sheet.rows[records.header_row], strict=True)):
        source = records.sheet.source(records.header_row, column)
        if name and name not in _NOTES and found.index(name) < column:
            yield Problem("repeated-column", f'there are two "{name}" columns', "Remove one.", source)
        elif not name and (near := get_close_matches(normalise(heading)[:200], absent, n=1, cutoff=0.85)):
            fix = f'If it is "{names[near[0]]}", in the same units, head it so. If not, rename or remove it.'
            yield Problem("misspelt-column", f'"{tidy(heading)}" is not a known column', fix, source)


def _percent_headings(records: Records, columns: Columns) -> Iterator[Problem]:
    """Headings match without their punctuation, but 0.5 under "share (%)" may well mean 0.005."""
    for name, column in records.columns.items():
        heading = records.text(records.header_row, name)
        if "%" in heading and "%" not in "".join((name, *columns[name])):
            cells = (records.text(row, name) for row in records.rows)
            if bare := next((cell for cell in cells if cell.strip("0.,") and "%" not in cell), None):
                cause = f'under the heading "{heading}", {bare} could be a proportion or a percentage'
                fix = "Take the % out of the heading, and write each value like 0.005 or 0.5%."
                yield Problem("percent-heading", cause, fix, records.sheet.source(records.header_row, column))


def _overlong_lines(records: Records) -> Iterator[Problem]:
    """An unquoted 1,200 moves the rest of its line along, which shows only in its length if it ends in blanks."""
    sheet, width = records.sheet, len(records.sheet.rows[records.header_row])
    long = [] if sheet.name else [row for row in records.rows if len(sheet.rows[row]) > width]
    split = {row for row in long if _SPLIT_NUMBER.search("\0".join(map(str, sheet.rows[row])))}
    if len(split) < len(records.rows) and len({len(sheet.rows[row]) for row in records.rows}) == 1:
        split.clear()  # Every line ends with a separator.
    for row in long:
        if row in split or not all(map(is_blank, sheet.rows[row][width:])):
            fix = "Put quotation marks around any value that holds the separator, such as 1,200."
            yield Problem("extra-values", "the line has more values than the header", fix, sheet.source(row))


def _stray_cells(records: Records) -> Iterator[Problem]:
    for row, column in records.sheet.strays:
        for name in (name for name, at in records.columns.items() if at == column):
            yield Problem("stray-cell", f'the "{name}" column has {STRAY.what}', STRAY.fix, records.source(row, name))
