"""From a label that may be an input's, the cells beside or beneath it that have the input's shape."""

from collections.abc import Collection, Iterator, Sequence

from arp_inputs.tables.lines import Place
from les_tariffs.workflows.inspection.sheet_grid import Area, Position

_ACROSS, _DOWN = 16, 6  # how far values may stand from their label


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


def area_by(label: Area, sizes: Sequence[tuple[int, int]], taken: Collection[Position]) -> Area | None:
    """The nearest block of any of the sizes (rows, columns) that is mostly numbers, none of them `taken`."""
    for row, column in _starts(label, list(sizes) == [(1, 1)]):
        areas = (Area(label.sheet, range(row, row + high), range(column, column + wide)) for high, wide in sizes)
        free = [area for area in areas if not any(position in taken for position in area.positions())]
        filled = {area: len(numbers_in(area)) / (len(area.rows) * len(area.columns)) for area in free}
        if filled and max(filled.values()) > 0.7:
            return max(filled, key=filled.__getitem__)
    return None
