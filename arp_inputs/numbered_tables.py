"""Find tables headed like "1053. Volume forecasts…", and their rows and columns by label."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from arp_inputs.cells import is_blank
from arp_inputs.grid import Lines, Title, is_value, lines_of, title_of
from arp_inputs.labels import normalise, tidy
from arp_inputs.sheets import Sheet
from cdcm_les.problems import Problem, Source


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
    header_row: int | None = None

    @property
    def source(self) -> Source:
        return self.sheet.source(self.title_row, self.label_column)

    def label(self, row: int) -> str:
        return tidy(self.sheet.cell(row, self.label_column))

    def has_values(self, row: int) -> bool:
        return not all(map(is_blank, self.sheet.rows[row][self.label_column + 1 :]))

    def has_numbers(self, row: int) -> bool:
        """Unlike a note, or a heading with a comment beside it."""
        cells = self.sheet.rows[row][self.label_column + 1 :]
        return any(not is_blank(cell) and is_value(cell, self.sheet) for cell in cells)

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
            widths = {row: sum(not is_blank(cell) for cell in self.sheet.rows[row]) for row in found}
            fullest = [row for row in found if self.has_values(row) and widths[row] == max(widths.values())]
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


def _table(
    sheet: Sheet, title: Title, start: int, label_column: int, lines: Lines, aliases: Mapping[str, str]
) -> Table:
    """The header is the fullest row of text above the first labelled row of values; of equals, the last."""
    header, width = None, 0
    rows: dict[str, list[int]] = {}
    in_body = False
    for row, cells in lines.items():
        right = [cell for column, cell in cells.items() if column > label_column]
        if label_column in cells and header is not None:
            in_body |= bool(right)
            if key := _key(cells[label_column], aliases):
                rows.setdefault(key, []).append(row)
        elif right and not in_body and len(right) >= width and not (rows and len(right) == width):
            all_text = len(right) > 1 and not any(is_value(cell, sheet) for cell in right)
            if label_column not in cells or all_text:
                header, width, rows = row, len(right), {}
    columns: dict[str, list[int]] = {}
    for column, heading in lines[header].items() if header is not None else ():
        if column > label_column and (key := _key(heading, aliases)):
            columns.setdefault(key, []).append(column)
    return Table(sheet, title.number or 0, title.text, start, label_column, columns, rows, header)


def _key(cell: object, aliases: Mapping[str, str]) -> str:
    key = normalise(cell)
    return normalise(aliases[key]) if key in aliases else key or tidy(cell)


def find_tables(sheets: Iterable[Sheet], aliases: Mapping[str, str] | None = None) -> dict[int, list[Table]]:
    """Every numbered table, by number. `aliases` gives our label for one of the workbook's, or "" to pass it over."""
    tables: dict[int, list[Table]] = {}
    for sheet in (sheet for sheet in sheets if any(title and title.number for title in map(title_of, sheet.texts()))):
        blocks: list[tuple[Title, int, int, Lines]] = []
        for row, cells in lines_of(sheet).items():
            # A title is its row's first cell, or follows a remark in a column that has been inserted before it.
            starts = [(column, cell) for column, cell in list(cells.items())[:2] if isinstance(cell, str)]
            titles = [(c, title) for c, cell in starts if (title := title_of(cell)) and title.number is not None]
            if titles and (titles[0][0] == min(cells) or not blocks or titles[0][0] == blocks[-1][2]):
                blocks.append((titles[0][1], row, titles[0][0], {}))
            elif blocks:
                blocks[-1][3][row] = cells
        for title, row, column, lines in blocks:
            tables.setdefault(title.number or 0, []).append(_table(sheet, title, row, column, lines, aliases or {}))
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
