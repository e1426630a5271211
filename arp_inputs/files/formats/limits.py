"""What every format yields for a sheet, and the limits on its size."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

from arp_inputs.files.formats.faults import damaged, too_large
from arp_inputs.files.merges import Merge
from arp_inputs.files.sheets import column_letters

MAX_UNPACKED_MB = 400
# Cells are counted from A1 to the last row and column in use, blank or not, because that is what takes memory.
MAX_SHEET_CELLS = 10_000_000
MAX_BOOK_CELLS = 20_000_000
# A few cells beyond so many empty rows or columns are strays, and do not count towards the sheet's size.
MAX_STRAYS, STRAY_ROW_GAP, STRAY_COLUMN_GAP = 100, 50_000, 200
_SPARE_MERGED_CELLS = 1_000_000

Position = tuple[int, int]


@dataclass(frozen=True)
class Grid:
    """Rows of one length, starting at A1, with "" for a blank."""

    rows: list[list[object]]
    strays: tuple[Position, ...] = ()
    merges: tuple[Merge, ...] = ()

    def with_merges(self, merges: Iterable[Merge]) -> "Grid":
        """Excel lets no merges overlap. Some libraries do, but never so many that clearing them would take long."""
        distinct = tuple(merge for merge in dict.fromkeys(merges) if len(merge.rows) * len(merge.columns) > 1)
        height, width = len(self.rows), len(self.rows[0]) if self.rows else 0
        areas = (max(min(x.bottom + 1, height) - x.top, 0) * max(min(x.right + 1, width) - x.left, 1) for x in distinct)
        if sum(areas) > 2 * height * width + _SPARE_MERGED_CELLS:
            raise damaged()
        return Grid(self.rows, self.strays, distinct)


class Format(Protocol):
    """An open workbook. Chart sheets are left out; hidden sheets are not."""

    sheet_names: list[str]

    def read(self, name: str) -> Grid: ...

    def defined_names(self) -> dict[str, str]: ...


def _reach(cells_at: Mapping[int, int], gap: int) -> int:
    used = [-1, *sorted(cells_at)]
    reach, beyond = used[-1] + 1, 0
    for n in range(len(used) - 1, 0, -1):
        beyond += cells_at[used[n]]
        if beyond > MAX_STRAYS:
            break
        if used[n] - used[n - 1] > gap:
            reach = used[n - 1] + 1
    return reach


def extent(name: str, cells_in_row: Mapping[int, int], cells_in_column: Mapping[int, int]) -> tuple[int, int]:
    """A sheet's height and width without its strays. Refuses a sheet that is too large."""
    height, width = _reach(cells_in_row, STRAY_ROW_GAP), _reach(cells_in_column, STRAY_COLUMN_GAP)
    if height * max(width, 1) > MAX_SHEET_CELLS:
        span = f"{column_letters(max(width - 1, 0))}{height}, which is {height * width:,} cells"
        raise too_large(f'the sheet "{name}" reaches {span}; the limit is {MAX_SHEET_CELLS:,}')
    return height, width


def grid_of(name: str, rows: Mapping[int, list[object]]) -> Grid:
    """From rows of any length, by row number."""
    in_row: dict[int, int] = {}
    in_column: Counter[int] = Counter()
    for r, row in rows.items():
        if used := [c for c, cell in enumerate(row) if cell != ""]:
            in_row[r] = len(used)
            in_column.update(used)
    height, width = extent(name, in_row, in_column)
    starts = ((r, width if r < height else 0) for r in in_row)
    strays = tuple((r, c) for r, start in starts for c in range(start, len(rows[r])) if rows[r][c] != "")
    cut = (rows.get(r, [])[:width] for r in range(height))
    return Grid([row + [""] * (width - len(row)) for row in cut], strays)
