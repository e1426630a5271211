"""Wrong cells that lie together on a sheet, and so are likely to have one cause."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cdcm_les.base.problems import Source

# Fewer wrong cells than this, side by side, may each be a slip of the hand. More than the other on a sheet are not.
FEWEST_IN_A_BLOCK, MOST_SLIPS = 3, 10
# A stale block has gaps, where a charge does not apply or did not change.
_ROWS_APART, _COLUMNS_APART = 3, 3
_MOST_SLIPS_BESIDE_A_BLOCK = 2
# A column with this share of a block's cells is named apart from the rest.
_MAIN_COLUMN_SHARE = 0.7
_ADDRESS = re.compile(r"(?P<sheet>.*!)?(?P<column>[A-Z]{1,3})(?P<row>\d+)")


class Address(NamedTuple):
    sheet: str  # with its "!"
    row: int
    column: int
    letters: str


def address(source: Source | None) -> Address | None:
    """None for a place that is not one cell."""
    if not source or not (match := _ADDRESS.fullmatch(source.place)):
        return None
    column = 0
    for letter in match["column"]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return Address(match["sheet"] or "", int(match["row"]), column, match["column"])


def blocks(sources: Sequence[Source | None]) -> list[list[int]]:
    """The positions in `sources`, in groups: at most one block for each sheet, and every other cell on its own."""
    sheets: dict[str, dict[int, Address]] = {}
    groups = []
    for position, source in enumerate(sources):
        if cell := address(source):
            sheets.setdefault(cell.sheet, {})[position] = cell
        else:
            groups.append([position])
    for cells in sheets.values():
        block = _block(cells)
        groups += [[position] for position in cells if position not in block]
        if block:
            groups.append(sorted(block))
    return sorted(groups)


def _block(cells: dict[int, Address]) -> set[int]:
    """Those of one sheet's wrong cells that are not separate slips."""
    clustered = {position for cluster in _clusters(cells) if len(cluster) >= FEWEST_IN_A_BLOCK for position in cluster}
    if not clustered:
        return set(cells) if len(cells) > MOST_SLIPS else set()
    rows = [cells[position].row for position in clustered]
    columns = [cells[position].column for position in clustered]
    inside = {
        position
        for position, cell in cells.items()
        if min(rows) - _ROWS_APART <= cell.row <= max(rows) + _ROWS_APART
        and min(columns) <= cell.column <= max(columns)
    }
    if len(set(columns)) == 1 and len(inside) > MOST_SLIPS:
        inside = {position for position, cell in cells.items() if cell.column == columns[0]}
    return inside if len(cells) - len(inside) <= _MOST_SLIPS_BESIDE_A_BLOCK else set(cells)


def _clusters(cells: dict[int, Address]) -> list[list[int]]:
    """Sets of cells that are each near another of the set."""
    unvisited: dict[tuple[int, int], list[int]] = {}
    for position, cell in cells.items():
        unvisited.setdefault((cell.row, cell.column), []).append(position)
    clusters = []
    while unvisited:
        _, cluster = unvisited.popitem()
        for position in cluster:  # which grows as neighbours are found
            cell = cells[position]
            for row in range(cell.row - _ROWS_APART, cell.row + _ROWS_APART + 1):
                for column in range(cell.column - _COLUMNS_APART, cell.column + _COLUMNS_APART + 1):
                    cluster += unvisited.pop((row, column), [])
        clusters.append(cluster)
    return clusters


def _corners(cells: Sequence[Address]) -> str:
    left, right = min(cells, key=lambda cell: cell.column), max(cells, key=lambda cell: cell.column)
    first = f"{left.letters}{min(cell.row for cell in cells)}"
    last = f"{right.letters}{max(cell.row for cell in cells)}"
    return first if first == last else f"{first}:{last}"


def ranges(sources: Iterable[Source]) -> list[Source]:
    """The range that holds some cells of one sheet. If most are in one column, its range and then that of the rest."""
    sources = list(sources)
    cells = [cell for source in sources if (cell := address(source))]
    if not cells:
        return sources[:1]
    columns = [cell.column for cell in cells]
    commonest = max(set(columns), key=columns.count)
    parts = [cells]
    if len(cells) > MOST_SLIPS and columns.count(commonest) >= _MAIN_COLUMN_SHARE * len(cells):
        parts = [[x for x in cells if x.column == commonest], [x for x in cells if x.column != commonest]]
    return [Source(sources[0].file, cells[0].sheet + _corners(part)) for part in parts if part]


def fills_its_rows(sources: Iterable[Source]) -> bool:
    """Whether at least half of the rows from the first of these cells to the last have one of them."""
    rows = {cell.row for source in sources if (cell := address(source))}
    return bool(rows) and 2 * len(rows) > max(rows) - min(rows)
