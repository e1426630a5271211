"""Values from calamine, once a survey of the sheet has made that safe.

calamine allocates a sheet's whole rectangle and ends the process if it cannot. It also reports errors and
uncalculated formulas as blanks. So each sheet's part is surveyed first, and the memory is tried for before each call.
"""

import io
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import NamedTuple, cast

from python_calamine import CalamineWorkbook

from arp_inputs.files.cells import Unreadable
from arp_inputs.files.formats.faults import FileFaultError, megabytes, too_large
from arp_inputs.files.formats.limits import MAX_UNPACKED_MB, Grid, Position
from arp_inputs.files.formats.package import Package
from arp_inputs.files.merges import Merge

MAX_TEXT_BYTES = MAX_UNPACKED_MB * 1_000_000
# Also so large that the C library maps fresh pages for it, and does not clear used ones.
_SPARE_BYTES = 1 << 25
_STDERR, _STDERR_LOCK = 2, threading.Lock()


class Size(NamedTuple):
    """A sheet's measures, or upper limits on them."""

    area: int  # cells from A1, counting blanks
    filled: int
    text_bytes: int

    @property
    def memory_bytes(self) -> int:
        """The most that reading takes: calamine holds the rectangle twice, and Python then gets an object a value."""
        return 76 * self.area + 100 * self.filled + 4 * self.text_bytes


@dataclass(frozen=True)
class Survey:
    part: bytes  # without its strays
    size: Size
    unreadable: Mapping[Position, Unreadable]
    strays: tuple[Position, ...] = ()
    merges: Sequence[Merge] = ()


def has_memory(size_bytes: int) -> bool:
    """Whether so much can be allocated now. The pages are never touched, so asking takes no time."""
    try:
        bytes(size_bytes + _SPARE_BYTES)
    except MemoryError:
        return False
    return True


def check_text_size(name: str, size: int) -> None:
    """A file stores repeated text once, but calamine copies it into every cell."""
    if size > MAX_TEXT_BYTES:
        raise too_large(f'the sheet "{name}" holds {megabytes(size)} of text; the limit is {MAX_UNPACKED_MB} MB')


@contextmanager
def _panics_unprinted() -> Iterator[None]:
    """Rust prints a panic, with a backtrace, before Python gets it as an exception."""
    with _STDERR_LOCK, ExitStack() as afterwards:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # A windowed program has no standard error.
            stderr = os.dup(_STDERR)
            afterwards.callback(os.close, stderr)
            afterwards.callback(os.dup2, stderr, _STDERR)
            os.dup2(nowhere.fileno(), _STDERR)
        yield


@_panics_unprinted()
def _open(content: bytes, package: Package) -> CalamineWorkbook:
    if not has_memory(3 * len(content) + 6 * sum(map(package.archive.size, package.shared_parts.values()))):
        raise MemoryError
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


@_panics_unprinted()
def _rows(workbook: CalamineWorkbook, name: str) -> list[list[object]]:
    sheet = workbook.get_sheet_by_name(name)
    try:
        return cast(list[list[object]], sheet.to_python(skip_empty_area=False))
    except BaseException as error:
        if not isinstance(error, OverflowError) and "TimeDelta" not in str(error):
            raise
        cause = f'the sheet "{name}" has a huge number that is formatted as a date or time'
        raise FileFaultError(
            "date-format", cause, "Find the cell that shows ####, and format it as a number."
        ) from error


class Values:
    """`sheet_list` replaces the part that lists the sheets, if calamine would refuse the file's own."""

    def __init__(self, package: Package, sheet_list: bytes | None = None) -> None:
        self._package, self._sheet_list = package, sheet_list
        is_usual = package.has_usual_names and sheet_list is None
        self._workbook = _open(package.archive.content, package) if is_usual else None

    def grid(self, name: str, part: str, survey: Survey) -> Grid:
        workbook = self._workbook
        if workbook is None or survey.strays:
            workbook = _open(self._package.with_usual_names({part: survey.part}, self._sheet_list), self._package)
        if not has_memory(survey.size.memory_bytes):
            raise MemoryError
        rows = _rows(workbook, name)
        if survey.unreadable:
            height, width = (max(along) + 1 for along in zip(*survey.unreadable, strict=True))
            width = max(width, len(rows[0]) if rows else 0)
            rows.extend([] for _ in range(height - len(rows)))
            for row in rows:
                row.extend([""] * (width - len(row)))
            for (r, c), cell in survey.unreadable.items():
                rows[r][c] = cell
        return Grid(rows, survey.strays).with_merges(survey.merges)
