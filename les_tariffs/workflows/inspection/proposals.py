"""Where an input that was not found may be, among the numbers that nothing was read from."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice, takewhile

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Index, Shape
from arp_inputs.tables.labelled.search import is_searchable
from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.lines import Place, is_value, lines_of
from les_tariffs.workflows.inspection.label_order import by_own_labels, free_axes
from les_tariffs.workflows.inspection.sheet_grid import Area, Position

_ACROSS, _DOWN = 16, 6  # how far values may stand from their label
LONGEST_LABEL = 60  # Anything longer is a note.
_LONGEST_RUN, _MOST_TRIED = 60, 400


def numbers_in(area: Area) -> list[float]:
    places = (Place(area.sheet, row, column) for _, row, column in area.positions())
    return [number for place in places if (number := place.number) is not None]


def _starts(label: Area, is_single: bool) -> Iterator[tuple[int, int]]:
    """The first number in the label's row and in each of the next few. A single value may also be just beneath it."""
    sheet, top, left = label.sheet, label.rows[0], label.columns[0]
    for row in range(top, top + _DOWN):
        columns = range(left, left + (1 if is_single and row > top else _ACROSS))
        if (first := next((c for c in columns if Place(sheet, row, c).number is not None), None)) is not None:
            yield row, first
            if is_single:
                return


def area_by(label: Area, shape: Shape, indices: Sequence[Index], taken: Collection[Position]) -> Area | None:
    """The nearest block to a label that has the entries' size and is mostly numbers, none of them `taken`."""
    free = [len(shape.axes[axis]) for axis in free_axes(indices)]
    sizes = [(free[0], free[1])] if free[1:] else [(1, length) for length in (len(indices), *free)]
    sizes += [size[::-1] for size in sizes]
    for row, column in _starts(label, not free):
        areas = (Area(label.sheet, range(row, row + high), range(column, column + wide)) for high, wide in sizes)
        unread = [area for area in areas if not any(position in taken for position in area.positions())]
        filled = {area: len(numbers_in(area)) / (len(area.rows) * len(area.columns)) for area in unread}
        if filled and max(filled.values()) > 0.7:
            return max(filled, key=filled.__getitem__)
    return None


def this_years(area: Area, is_this_years: Callable[[Place], bool]) -> Area | None:
    """Where years run across, the same rows in this year's column."""
    for shift in range(_ACROSS):
        if is_this_years(first := Place(area.sheet, area.rows[0], area.columns[0] + shift)):
            moved = area._replace(columns=range(first.column, first.column + len(area.columns)))
            return moved if numbers_in(moved) else None
    return None


class UnreadNumbers:
    """Those of one sheet."""

    def __init__(self, sheet: Sheet, taken: Collection[Position], vocabulary: Vocabulary) -> None:
        self._sheet, self._vocabulary = sheet, vocabulary
        self._lines = lines_of(sheet) if is_searchable(sheet) else {}
        filled = ((row, column) for row, cells in self._lines.items() for column in cells)
        unread = (at for at in filled if (sheet.name, *at) not in taken and Place(sheet, *at).number is not None)
        self._numbers = dict.fromkeys(unread)

    def _is_text(self, row: int, column: int) -> bool:
        return column in self._lines.get(row, ()) and not is_value(self._lines[row][column], self._sheet)

    def _is_unknown(self, row: int, column: int) -> bool:
        text = tidy(self._sheet.cell(row, column))
        return self._is_text(row, column) and len(text) <= LONGEST_LABEL and not self._vocabulary.read(text).known

    def label_near(self, row: int, column: int) -> Place | None:
        """The nearest unknown label, to the left or above."""
        rows = range(row, row - _DOWN, -1)
        cells = ((r, c) for r in rows for c in reversed(self._lines.get(r, {})) if c <= column)
        return next((Place(self._sheet, *at) for at in cells if self._is_unknown(*at)), None)

    def unknown_labels(self) -> list[Place]:
        near = (self.label_near(*at) for at in islice(self._numbers, 10 * _MOST_TRIED))
        return list(dict.fromkeys(filter(None, near)))

    def _runs(self, is_line: bool) -> Iterator[Area]:
        """From each first number, as far as the next text or empty row."""
        for row, column in self._numbers:
            starts_row, starts_column = (row, column - 1) not in self._numbers, (row - 1, column) not in self._numbers
            if starts_row or starts_column:
                rows, columns = self._reach(row, column)
                if is_line and starts_row:
                    yield Area(self._sheet, rows[:1], columns)
                if starts_column and (is_line or starts_row):
                    yield Area(self._sheet, rows, columns[:1] if is_line else columns)

    def _reach(self, row: int, column: int) -> tuple[range, range]:
        down = takewhile(lambda r: r in self._lines and not self._is_text(r, column), range(row, row + _LONGEST_RUN))
        across = takewhile(lambda c: not self._is_text(row, c), range(column, column + _LONGEST_RUN))
        return range(row, max(down) + 1), range(column, max(across) + 1)

    def labelled_as(self, shape: Shape, indices: Sequence[Index]) -> Iterator[tuple[Area, Iterable[Place]]]:
        """Blocks whose rows or columns are labelled with these entries, each with the cells that would be read."""
        for run in islice(self._runs(len(free_axes(indices)) == 1), _MOST_TRIED):
            places = by_own_labels(run, shape, indices, self._vocabulary).values()
            filled = [(x.row, x.column) in self._numbers for x in places if not x.is_empty]
            if all(filled) and 3 * len(filled) > len(places):
                rows, columns = [x.row for x in places], [x.column for x in places]
                yield Area(self._sheet, range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1)), places
