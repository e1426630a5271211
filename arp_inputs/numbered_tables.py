"""Find tables headed like "1053. Volume forecasts…", and their rows and columns by label."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from arp_inputs.cells import is_blank
from arp_inputs.labels import normalise, tidy
from arp_inputs.sheets import Sheet
from cdcm_les.problems import Problem, Source

_TITLE = re.compile(r"(\d{3,4}) ?\. ?([^\W\d].*)")


@dataclass(frozen=True)
class Table:
    """Rows and columns by normalised label. A label that is repeated has several positions."""

    sheet: Sheet
    number: int
    title: str
    title_row: int
    label_column: int
    columns: dict[str, list[int]]
    rows: dict[str, list[int]]

    @property
    def source(self) -> Source:
        return self.sheet.source(self.title_row, self.label_column)

    def label(self, row: int) -> str:
        return tidy(self.sheet.cell(row, self.label_column))

    def has_values(self, row: int) -> bool:
        return not all(map(is_blank, self.sheet.rows[row][self.label_column + 1 :]))

    def _one(self, found: list[int], kind: str, label: str, problems: list[Problem]) -> int | None:
        if len(found) == 1:
            return found[0]
        if found:
            places = [self.sheet.source(at, self.label_column) if kind == "row" else self.source for at in found]
            cause = f'table {self.number} has {len(found)} {kind}s for "{label}"'
            problems.append(Problem(f"repeated-{kind}", cause, "Keep one of them.", places[-1]))
        else:
            cause = f'table {self.number} has no {kind} for "{label}"'
            problems.append(Problem(f"missing-{kind}", cause, f"Add the {kind}, or correct its label.", self.source))
        return None

    def row(self, label: str | None, problems: list[Problem]) -> int | None:
        """The row with this label or, given None, the table's one row. Headings and notes give way to values."""
        found = self.rows.get(normalise(label), []) if label else sorted(r for rs in self.rows.values() for r in rs)
        found = [row for row in found if self.has_values(row)] or (found[-1:] if label else found[:1])
        return self._one(found, "row", label or self.title, problems)

    def column(self, label: str | None, problems: list[Problem]) -> int | None:
        """The column with this heading or, given None, the table's one column."""
        found = self.columns.get(normalise(label), []) if label else [c for cs in self.columns.values() for c in cs]
        return self._one(found, "column", label or self.title, problems)


def _table(sheet: Sheet, title: re.Match[str], start: int, stop: int, label_column: int) -> Table:
    """The header is the last row with no label before the first labelled row of values."""
    header = None
    body: list[int] = []
    for row in range(start + 1, stop):
        labelled = not is_blank(sheet.cell(row, label_column))
        filled = not all(map(is_blank, sheet.rows[row][label_column + 1 :]))
        if labelled and header is not None:
            body.append(row)
        elif filled and not labelled and not body:
            header = row
    columns: dict[str, list[int]] = {}
    for column, heading in enumerate(sheet.rows[header] if header is not None else ()):
        if column > label_column and not is_blank(heading):
            columns.setdefault(normalise(heading), []).append(column)
    rows: dict[str, list[int]] = {}
    for row in body:
        rows.setdefault(normalise(sheet.cell(row, label_column)), []).append(row)
    return Table(sheet, int(title[1]), title[2], start, label_column, columns, rows)


def find_tables(sheets: Iterable[Sheet]) -> dict[int, list[Table]]:
    """Every numbered table, by number."""
    tables: dict[int, list[Table]] = {}
    for sheet in sheets:
        titles = []
        for row, cells in enumerate(sheet.rows):
            column = next((c for c, cell in enumerate(cells) if not is_blank(cell)), 0)
            if isinstance(cell := sheet.cell(row, column), str) and (title := _TITLE.fullmatch(tidy(cell))):
                titles.append((row, column, title))
        stops = [row for row, _, _ in titles[1:]] + [len(sheet.rows)]
        for (row, column, title), stop in zip(titles, stops, strict=False):
            tables.setdefault(int(title[1]), []).append(_table(sheet, title, row, stop, column))
    return tables


def one_table(
    tables: dict[int, list[Table]], number: int, title: str, file: str, problems: list[Problem]
) -> Table | None:
    """The table with this number, whose title must contain `title`."""
    found = [table for table in tables.get(number, []) if normalise(title) in normalise(table.title)]
    if len(found) > 1:
        cause = f"table {number} is also at {found[0].source.place}"
        problems.append(Problem("repeated-table", cause, "Keep one of them.", found[1].source))
    elif not found:
        fix = f'Add it, under a title like "{number}. {title}".'
        problems.append(Problem("missing-table", f"table {number} ({title}) is missing", fix, Source(file)))
    return found[0] if len(found) == 1 else None
