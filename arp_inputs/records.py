"""A plain list with one header row, in a CSV or a sheet: titles above it and empty rows in it are passed over."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from arp_inputs.cells import is_blank
from arp_inputs.labels import normalise, tidy
from arp_inputs.sheets import Sheet
from cdcm_les.problems import InputError, Problem, Source, did_you_mean, raise_if_any

HEADER_WITHIN_ROWS = 100
# Each column's name, and the other headings that it may have.
Columns = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Records:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    rows: list[int]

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

    def choice(self, row: int, column: str, known: Mapping[str, str], problems: list[Problem]) -> str | None:
        """The entry of `known`, which is keyed by normalised label, that a cell names."""
        text = self.text(row, column)
        if normalise(text) not in known:
            cause = f'"{text[:80]}" is not a known {column}' if text else f"the {column} is blank"
            fix = did_you_mean(text, known.values())
            problems.append(Problem(f"unknown-{column}", cause, fix, self.source(row, column)))
        return known.get(normalise(text))


def find_records(sheets: Iterable[Sheet], columns: Columns, required: Collection[str]) -> Records:
    """The list under the one header row that has the required columns."""
    names = {normalise(heading): name for name, others in columns.items() for heading in (name, *others)}

    def headings(sheet: Sheet, row: int) -> list[str | None]:
        return [names.get(normalise(cell)) if isinstance(cell, str) else None for cell in sheet.rows[row]]

    def missing(sheet: Sheet, row: int) -> list[str]:
        found = headings(sheet, row) if sheet.rows else []
        return [name for name in required if name not in found]

    best = [
        (sheet, min(range(min(len(sheet.rows), HEADER_WITHIN_ROWS)), key=lambda r: len(missing(sheet, r)), default=0))
        for sheet in sheets
    ]
    (sheet, header), *others = sorted(best, key=lambda place: len(missing(*place)))
    if absent := missing(sheet, header):
        cause = f"there is no column headed {', '.join(absent)}"
        fix = f"The header row needs: {', '.join(required)}."
        raise InputError(Problem("missing-column", cause, fix, sheet.source(header)))
    if others and not missing(*others[0]):
        cause = f"the same list starts at {others[0][0].source(others[0][1]).place} too"
        raise InputError(Problem("repeated-table", cause, "Keep one of the two sheets.", sheet.source(header)))

    found = headings(sheet, header)
    problems = [
        Problem("repeated-column", f'there are two "{name}" columns', "Remove one.", sheet.source(header, column))
        for column, name in enumerate(found)
        if name and name in found[:column]
    ]
    rows = [row for row in range(header + 1, len(sheet.rows)) if not all(map(is_blank, sheet.rows[row]))]
    if not sheet.name:
        fix = "Put quotation marks around any value that holds the separator."
        problems += [
            Problem("extra-values", "the line has more values than the header", fix, sheet.source(row))
            for row in rows
            if not all(map(is_blank, sheet.rows[row][len(found) :]))
        ]
    raise_if_any(problems)
    return Records(sheet, header, {name: column for column, name in enumerate(found) if name}, rows)
