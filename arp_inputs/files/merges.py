"""Merged cells, read as a person sees them.

A file keeps a merge's value in its top-left cell. The other cells are usually blank, but may hold values that nobody
can see. A person takes the one value to apply to every row and column that the merge covers, with two exceptions:

- A row that has nothing of its own, or a column that has no heading, only makes the merged cell taller or wider.
- Text that is merged across columns, in a row that has nothing else, is a title or a note.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from arp_inputs.files.cells import NotANumberError, is_blank, parse_number

Rows = Sequence[Sequence[object]]


class Merge(NamedTuple):
    """The first and last row and column of some merged cells, counted from zero."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def covered(self, rows: Rows) -> Iterator[tuple[int, int]]:
        """The merge's cells other than the top-left one, as far as the sheet's `rows` reach."""
        for row in range(self.top, min(self.bottom + 1, len(rows))):
            first = self.left + 1 if row == self.top else self.left
            for column in range(first, min(self.right + 1, len(rows[row]))):
                yield row, column


def clear_covered(rows: list[list[object]], merges: Iterable[Merge]) -> None:
    """Leave each merge's value in its top-left cell alone."""
    for merge in merges:
        for row, column in merge.covered(rows):
            rows[row][column] = ""


def is_text(cell: object) -> bool:
    """Words, and not a number that was typed as text."""
    try:
        parse_number(cell)
    except NotANumberError:
        return isinstance(cell, str)
    return False


def spread(rows: list[list[object]], merges: Sequence[Merge]) -> dict[tuple[int, int], Merge]:
    """Repeat each merge's value in the cells that it speaks for, and return those cells, each with its merge.

    Text is repeated only down the merge's first column, so that a search along a row finds a heading once.
    The cells to its right are returned all the same, for whoever asks for one of them by its address.
    """
    clear_covered(rows, merges)
    filled = [merge for merge in merges if _has_value(rows, merge)]
    own_cells = {
        row: [column for column, cell in enumerate(rows[row]) if cell != "" and not is_blank(cell)]
        for row in {row for merge in filled for row in merge.rows[: len(rows) - merge.top]}
    }
    wide_texts = {(x.top, x.left) for x in filled if x.right > x.left and is_text(rows[x.top][x.left])}
    title_rows = {row for row, _ in wide_texts if all((row, column) in wide_texts for column in own_cells[row])}
    first_filled_row = _FirstFilledRows(rows)

    spoken_for = {
        (row, column): merge
        for merge in filled
        for row, column in merge.covered(rows)
        if own_cells[row] and (column == merge.left or (row not in title_rows and first_filled_row[column] < row))
    }
    for (row, column), merge in spoken_for.items():
        if column == merge.left or (merge.top, merge.left) not in wide_texts:
            rows[row][column] = rows[merge.top][merge.left]
    return spoken_for


def _has_value(rows: Rows, merge: Merge) -> bool:
    return merge.top < len(rows) and merge.left < len(rows[merge.top]) and not is_blank(rows[merge.top][merge.left])


class _FirstFilledRows(dict[int, int]):
    """By column, the first row that has anything in it. Each is found when it is first needed."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def __missing__(self, column: int) -> int:
        filled = (row for row, cells in enumerate(self._rows) if cells[column] != "")
        self[column] = next(filled, len(self._rows))
        return self[column]
