"""Values from calamine, once a survey of the sheet has made that safe.

calamine allocates a sheet's whole rectangle and ends the process if it cannot. It also reports errors and
uncalculated formulas as blanks. So each sheet's part is surveyed first.
"""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from python_calamine import CalamineWorkbook

from arp_inputs.book_formats.archive import Archive
from arp_inputs.book_formats.faults import too_large
from arp_inputs.book_formats.grid import MAX_UNPACKED_MB, Grid, Position
from arp_inputs.cells import Unreadable

MAX_TEXT_BYTES = MAX_UNPACKED_MB * 1_000_000


@dataclass(frozen=True)
class Survey:
    unreadable: Mapping[Position, Unreadable]
    strays: tuple[Position, ...] = ()
    without_strays: bytes = b""  # the sheet's part, if there are strays


def check_text_size(name: str, size: int) -> None:
    """A file stores repeated text once, but calamine copies it into every cell."""
    if size > MAX_TEXT_BYTES:
        raise too_large(f'the sheet "{name}" holds {size / 1e6:,.0f} MB of text; the limit is {MAX_UNPACKED_MB} MB')


class Values:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(archive.content))

    def grid(self, name: str, part: str, survey: Survey) -> Grid:
        workbook = self._workbook
        if survey.strays:
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(self._archive.with_part(part, survey.without_strays)))
        rows = cast(list[list[object]], workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))
        if survey.unreadable:
            height, width = (max(along) + 1 for along in zip(*survey.unreadable, strict=True))
            width = max(width, len(rows[0]) if rows else 0)
            rows.extend([] for _ in range(height - len(rows)))
            for row in rows:
                row.extend([""] * (width - len(row)))
            for (r, c), cell in survey.unreadable.items():
                rows[r][c] = cell
        return Grid(rows, survey.strays)
