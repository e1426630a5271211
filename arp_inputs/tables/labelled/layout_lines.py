"""The lines of a layout file that name a set of cells, with runs of cells as ranges."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from arp_inputs.files.sheets import column_letters
from arp_inputs.tables.labelled.layout import Index, Shape
from arp_inputs.tables.lines import Place

# A key such as "ATW, MPANs" ("" for the whole input), cells or a number ("" if still to be found), and a multiplier.
LayoutLine = tuple[str, str | float, float]


def _address(place: Place, last: tuple[int, int] | None = None) -> str:
    name = place.sheet.name
    sheet = name if name.replace("_", "").isalnum() else "'" + name.replace("'", "''") + "'"
    cells = ":".join(f"{column_letters(c)}{r + 1}" for r, c in [(place.row, place.column), *([last] if last else [])])
    return f"{sheet}!{cells}" if name else cells


def _range(places: Sequence[Place], positions: Sequence[int], length: int) -> str | None:
    """A range that covers only the entries that apply, or the whole axis if the other cells are empty."""
    first = places[0]
    if any(place.sheet is not first.sheet or place.times != first.times for place in places):
        return None
    for steps, count in ((range(len(places)), len(places)), (positions, length)):
        for down, across in ((0, 1), (1, 0)):
            row, column = first.row - down * steps[0], first.column - across * steps[0]
            expected = [(row + down * step, column + across * step) for step in steps]
            if min(row, column) < 0 or expected != [(place.row, place.column) for place in places]:
                continue
            gaps = (Place(first.sheet, row + down * n, column + across * n) for n in range(count) if n not in steps)
            if all(gap.is_empty or gap.number == 0 for gap in gaps):
                return _address(
                    Place(first.sheet, row, column), (row + down * (count - 1), column + across * (count - 1))
                )
    return None


def lines_for(shape: Shape, cells: Mapping[Index, Place | float | None]) -> list[LayoutLine]:
    """`cells` has a place, a number or None (not found) for each entry to be listed."""

    def key(index: Index, without: int | None = None) -> str:
        return ", ".join(shape.axes[axis][at] for axis, at in enumerate(index) if axis != without)

    def single(index: Index) -> LayoutLine:
        cell = cells[index]
        if isinstance(cell, Place):
            return key(index), _address(cell), cell.times
        return key(index), "" if cell is None else cell, 1.0

    def along(axis: int) -> list[LayoutLine]:
        runs, whole = defaultdict(list), defaultdict(list)
        for index in sorted(cells):
            runs[key(index, axis)].append(index)
        for index in sorted(cells if shape.applies is None else shape.applies):
            whole[key(index, axis)].append(index)
        lines: list[LayoutLine] = []
        for name, run in runs.items():
            places = [place for index in run if isinstance(place := cells[index], Place)]
            # "HV" alone would be read as the first axis that has it.
            clear = not any(name in labels for labels in shape.axes[: axis + 1]) or axis == len(shape.axes) - 1
            can_join = len(run) > 1 and run == whole[name] and clear
            if can_join and all(cells[index] is None for index in run):
                lines.append((name, "", 1.0))
            elif (
                can_join
                and len(places) == len(run)
                and (text := _range(places, [index[axis] for index in run], len(shape.axes[axis])))
            ):
                lines.append((name, text, places[0].times))
            else:
                lines += map(single, run)
        return lines

    return min((along(axis) for axis in range(len(shape.axes))), key=len, default=[single(index) for index in cells])
