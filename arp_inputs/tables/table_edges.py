"""Where a numbered table stops, when something with no title stands beside it or under it."""

from collections.abc import Collection, Iterable

from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import Lines, is_value


def side_start(sheet: Sheet, lines: Lines, last_own: int, needs_labels: bool) -> int | None:
    """The first column of a block to the right, after an empty column. With no labels of its own it may be ours."""
    used = {column for cells in lines.values() for column in cells}
    for column in sorted(used):
        cells = (cells[column] for cells in lines.values() if column in cells)
        is_apart = column > last_own and column - 1 not in used
        if is_apart and not (needs_labels and any(is_value(cell, sheet) for cell in cells)):
            return column
    return None


def _first_row_and_next_block(
    body: Lines, rows_with_figures: Iterable[int], label_column: int
) -> tuple[int, int] | None:
    first = next((row for row in rows_with_figures if label_column in body[row]), None)
    if first is None:
        return None
    return next(((first, row) for row in body if row > first and row - 1 not in body), None)


def foot_start(sheet: Sheet, body: Lines, label_column: int, own: Collection[int]) -> int | None:
    """In a table of one row, the start of whatever follows a gap, unless it could be another version of that row."""
    widths = {row: sum(is_value(cells[c], sheet) for c in own if c in cells) for row, cells in body.items()}
    if (rows := _first_row_and_next_block(body, filter(widths.get, body), label_column)) is None:
        return None
    first, start = rows
    under = [row for row in body if row >= start]
    if normalise(body[first][label_column]) in (normalise(body[row].get(label_column, "")) for row in under):
        return None
    if len(own) == 1:  # Any row would fill it, so only a heading sets a list apart.
        return None if widths[start] or sum(widths[row] for row in under) == 1 else start
    return start if all(widths[row] < widths[first] for row in under) else None


def copy_start(body: Lines, headings: Collection[str]) -> int | None:
    """The row at which the headings come again over rows that have been seen, as last year's results do."""
    seen, again = set[str](), None
    for row, cells in body.items():
        if 2 * sum(isinstance(cell, str) and normalise(cell) in headings for cell in cells.values()) > len(headings):
            again = row
        elif len(cells) > 1:
            label = normalise(next(iter(cells.values())))
            if again is not None and label in seen:
                return again
            seen.add(label)
            again = None
    return None
