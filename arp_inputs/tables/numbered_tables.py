"""A table headed like "1053. Volume forecasts…", with its rows and columns by label."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import product

from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import Place, is_value
from cdcm_les.base.problems import Problem, Source


@dataclass(frozen=True)
class FoundTable:
    """Rows and columns by normalised label. A label that is repeated has several positions."""

    sheet: Sheet
    number: int
    title: str
    title_row: int
    label_column: int
    columns: dict[str, list[int]]
    rows: dict[str, list[int]]
    header_row: int | None
    end_row: int  # the first after it
    cells: dict[tuple[str, str], Place]  # by row and column, where both are ones that this table should have
    end_column: int | None = None  # the first after it, if something stands beside it

    @property
    def source(self) -> Source:
        return self.sheet.source(self.title_row, max(self.label_column, 0))

    def label(self, row: int) -> str:
        return tidy(self.sheet.cell(row, self.label_column))

    def places(self, row: int) -> list[Place]:
        """The row's filled cells, after its label."""
        cells = enumerate(self.sheet.rows[row][: self.end_column])
        return [Place(self.sheet, row, c) for c, cell in cells if c > self.label_column and not is_blank(cell)]

    def has_numbers(self, row: int) -> bool:
        """Unlike a note, or a heading with a comment beside it."""
        return any(is_value(place.content, self.sheet) for place in self.places(row))

    def _heading(self, column: int) -> Source:
        return self.sheet.source(self.title_row if self.header_row is None else self.header_row, column)

    def _nearest(self, kind: str, label: str) -> str:
        labels = self.rows if kind == "row" else self.columns
        for key in get_close_matches(normalise(label), labels, n=1, cutoff=0.7):
            row, column = (
                (labels[key][0], self.label_column) if kind == "row" else (self.header_row or 0, labels[key][0])
            )
            text, source = tidy(self.sheet.cell(row, column)), self.sheet.source(row, column)
            return f' The nearest label is "{text}" at {source.place}.'
        return ""

    def _one(self, found: list[int], kind: str, label: str, problems: list[Problem]) -> int | None:
        if len(found) == 1:
            return found[0]
        if found:
            places = [self.sheet.source(at, self.label_column) if kind == "row" else self._heading(at) for at in found]
            cause = f'table {self.number} has {len(found)} {kind}s for "{label}", the first at {places[0].place}'
            problems.append(Problem(f"repeated-{kind}", cause, "Keep one of them.", places[-1]))
        else:
            cause = f'table {self.number} has no {kind} for "{label}"'
            fix = f"Add the {kind}, or correct its label.{self._nearest(kind, label)}"
            problems.append(Problem(f"missing-{kind}", cause, fix, self.source))
        return None

    def row(self, label: str | None, problems: list[Problem]) -> int | None:
        """The row with this label or, given None, the table's one row. Headings and notes give way to values."""
        found = self.rows.get(normalise(label), []) if label else sorted(r for rs in self.rows.values() for r in rs)
        if len(found) > 1:
            widths = {row: len(self.places(row)) for row in found}
            fullest = [row for row in found if 0 < widths[row] == max(widths.values())]
            filled = list(filter(self.has_numbers, found)) or fullest
            found = filled or (found[-1:] if label else found[:1])
        return self._one(found, "row", label or self.title, problems)

    def column(self, label: str | None, problems: list[Problem]) -> int | None:
        """The column with this heading or, given None, the table's one column of numbers."""
        found = self.columns.get(normalise(label), []) if label else [c for cs in self.columns.values() for c in cs]
        if not label and len(found) > 1:
            cells = {c: [self.sheet.cell(r, c) for rows in self.rows.values() for r in rows] for c in found}
            found = [c for c in found if any(not is_blank(x) and is_value(x, self.sheet) for x in cells[c])] or found
        return self._one(found, "column", label or self.title, problems)

    def positions(
        self, rows: Sequence[str] | None, columns: Sequence[str] | None, problems: list[Problem]
    ) -> list[tuple[int, int] | None]:
        """Row by row; None where the row or column is missing."""
        at_rows = [self.row(label, problems) for label in rows or [""]]
        at_columns = [self.column(label, problems) for label in columns or [""]]
        return [None if r is None or c is None else (r, c) for r, c in product(at_rows, at_columns)]
