"""Merged cells, read as a person sees them.

A file keeps a merge's value in its top-left cell. The other cells are usually blank, but may hold values that nobody
can see. A person takes the one value to apply to every row and column that the merge covers, with two exceptions:

- A row that has nothing of its own, or a column with no heading above or just below, only makes the merged cell
  taller or wider.
- Text that is merged across columns, in a row that has nothing else, is a title or a note.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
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
    if not filled:
        return {}
    around = _Surroundings(rows, filled)
    spoken_for = {at: merge for merge in filled for at in merge.covered(rows) if around.speaks_for(merge, *at)}
    for (row, column), merge in spoken_for.items():
        if column == merge.left or (merge.top, merge.left) not in around.wide_texts:
            rows[row][column] = rows[merge.top][merge.left]
    return spoken_for


def _has_value(rows: Rows, merge: Merge) -> bool:
    return merge.top < len(rows) and merge.left < len(rows[merge.top]) and not is_blank(rows[merge.top][merge.left])


class _Surroundings:
    """What stands around a sheet's merges, before any value has been repeated."""

    def __init__(self, rows: Rows, merges: Sequence[Merge]) -> None:
        self._rows = rows
        # The top-left cells of the merges that have text across several columns.
        self.wide_texts = {(x.top, x.left) for x in merges if x.right > x.left and is_text(rows[x.top][x.left])}
        self._filled_columns = cache(self._find_filled_columns)
        self._first_filled_row = cache(self._find_first_filled_row)

    def _find_filled_columns(self, row: int) -> list[int]:
        return [column for column, cell in enumerate(self._rows[row]) if cell != "" and not is_blank(cell)]

    def _find_first_filled_row(self, column: int) -> int:
        return next((row for row, cells in enumerate(self._rows) if cells[column] != ""), len(self._rows))

    def speaks_for(self, merge: Merge, row: int, column: int) -> bool:
        own_columns = self._filled_columns(row)
        if column == merge.left:
            return bool(own_columns)
        has_only_titles = all((row, own) in self.wide_texts for own in own_columns)
        has_heading = self._first_filled_row(column) < row
        return (has_heading or self._heads(merge, column)) and not has_only_titles

    def _heads(self, merge: Merge, column: int) -> bool:
        """Whether a merge stands over a group of lower headings, of which this column has one."""
        below = merge.bottom + 1
        return below < len(self._rows) and is_text(self._rows[below][column])
