""".xls, read with xlrd: calamine hides this format's error cells, and a damaged file can make it end the process."""

import io
import struct
from collections.abc import Iterator
from datetime import datetime, time
from itertools import takewhile

import xlrd

from arp_inputs.files.cells import Unreadable
from arp_inputs.files.formats.encryption import decrypted
from arp_inputs.files.formats.faults import (
    ERROR_CODES,
    NO_SAVED_VALUE,
    UNTRUSTED_ZERO,
    damaged,
    error_cell,
    not_a_workbook,
    not_recalculated,
    truncated,
)
from arp_inputs.files.formats.limits import Grid, Position, grid_of
from arp_inputs.files.formats.names import DefinedName, by_name, reference
from arp_inputs.files.merges import Merge

_FORMULA, _END, _PASSWORD, _SHEET, _CALCULATED_BY = 0x06, 0x0A, 0x2F, 0x85, 0x1C1
_CALCULATION_PENDING, _DIMENSIONS, _MERGES, _START = 0x5E, 0x200, 0xE5, 0x809
_EMPTY_RESULT, _RECALCULATE = b"\x03\0\0\0\0\0\xff\xff", 3
_SECTOR_BYTES = 512


def has_stream(content: bytes, name: str) -> bool:
    """Directory entries are 128 bytes long and start with the name."""
    entry, at = f"{name}\0".encode("utf-16-le"), 0
    while (at := content.find(entry, at + 1)) > 0:
        if at % 128 == 0:
            return True
    return False


def _is_cut_short(content: bytes) -> bool:
    """Whether the allocation table, or a sector that it has in use, lies beyond the end of the file."""
    if len(content) < 3 * _SECTOR_BYTES:
        return True
    size = 4096 if content[30] == 12 else _SECTOR_BYTES
    sectors, entries = len(content) // size - 1, size // 4
    for n, table in enumerate(struct.unpack_from("<109i", content, 76)):
        if table >= sectors:
            return True
        links = struct.unpack_from(f"<{entries}i", content, (table + 1) * size) if table >= 0 else ()
        if any(link != -1 for link in links[max(sectors - n * entries, 0) :]):
            return True
    return False


def _has_loop(links: list[int]) -> bool:
    """Whether any chain of sectors comes back on itself."""
    chain_of: dict[int, int] = {}
    for start in range(len(links)):
        at = start
        while 0 <= at < len(links) and at not in chain_of:
            chain_of[at], at = start, links[at]
        if chain_of.get(at) == start:
            return True
    return False


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet, or of the workbook itself. A chart on a sheet has a start and an end of its own."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
        if kind == _START:
            depth += 1
        elif kind == _END and (depth := depth - 1) <= 0:
            return


def _merges(stream: bytes, start: int) -> Iterator[Merge]:
    """xlrd gives these only if it also reads every style, which is slow and fails on some files."""
    for kind, data in _records(stream, start):
        if kind == _MERGES:
            count = int.from_bytes(data[:2], "little")
            for top, bottom, left, right in struct.iter_unpack("<4H", data[2 : 2 + 8 * count]):
                yield Merge(top, left, bottom, right)


def _has_record(stream: bytes, start: int, wanted: int) -> bool:
    return any(kind == wanted for kind, _ in _records(stream, start))


def _sheet_starts(stream: bytes) -> list[int]:
    return [int.from_bytes(data[:4], "little") for kind, data in _records(stream, 0) if kind == _SHEET and data[5] == 0]


def _awaits_calculation(stream: bytes) -> bool:
    """Excel marks a sheet, ahead of its cells, if formulas were waiting to be calculated when it saved."""
    starts = _sheet_starts(stream)
    heads = (takewhile(lambda record: record[0] != _DIMENSIONS, _records(stream, start)) for start in starts)
    is_marked = any(kind == _CALCULATION_PENDING for head in heads for kind, _ in head)
    return is_marked and any(_has_record(stream, start, _FORMULA) for start in starts)


def _uncalculated(stream: bytes) -> list[dict[Position, Unreadable]]:
    """For each sheet, its formulas if no program has calculated the workbook, as with one written by a library."""
    if _has_record(stream, 0, _CALCULATED_BY):
        return []
    sheets: list[dict[Position, Unreadable]] = []
    for start in _sheet_starts(stream):
        sheets.append({})
        for formula in (data for kind, data in _records(stream, start) if kind == _FORMULA):
            row, column, _, result, flags = struct.unpack_from("<3H8sH", formula)
            if result != _EMPTY_RESULT and (any(result) or flags & _RECALCULATE != _RECALCULATE):
                return []
            sheets[-1][row, column] = NO_SAVED_VALUE if result == _EMPTY_RESULT else UNTRUSTED_ZERO
    return sheets


class Xls:
    def __init__(self, content: bytes) -> None:
        try:
            stream = self._workbook_stream(content)
            if _has_record(stream, 0, _PASSWORD):
                stream = self._workbook_stream(decrypted(content))
            if _awaits_calculation(stream):
                raise not_recalculated()
            uncalculated = _uncalculated(stream)
            self._book = xlrd.open_workbook(
                file_contents=stream, logfile=io.StringIO(), on_demand=True, ragged_rows=True
            )
        except Exception as error:
            if _is_cut_short(content):
                raise truncated() from error
            raise
        self.sheet_names: list[str] = self._book.sheet_names()
        self._uncalculated = dict(zip(self.sheet_names, uncalculated, strict=False))
        self._stream, self._starts = stream, dict(zip(self.sheet_names, _sheet_starts(stream), strict=False))

    @staticmethod
    def _workbook_stream(content: bytes) -> bytes:
        container = xlrd.compdoc.CompDoc(content, logfile=io.StringIO())
        if _has_loop(container.SSAT):  # xlrd would follow it for ever.
            raise damaged()
        for name in ("Workbook", "Book"):
            memory, start, size = container.locate_named_stream(name)
            if memory:
                if len(memory) < start + size:
                    raise truncated()
                return bytes(memory[start : start + size])
        raise not_a_workbook("another kind of Office file, such as a Word document or an email")

    def read(self, name: str) -> Grid:
        sheet = self._book.sheet_by_name(name)
        rows = {
            r: list(map(self._value, sheet.row_types(r), sheet.row_values(r)))
            for r in range(sheet.nrows)
            if sheet.row_len(r)
        }
        self._book.unload_sheet(name)
        for (row, column), cell in self._uncalculated.get(name, {}).items():
            rows[row][column] = cell
        return grid_of(name, rows).with_merges(_merges(self._stream, self._starts[name]))

    def defined_names(self) -> dict[str, str]:
        names = []
        for name in self._book.name_obj_list:
            if not name.builtin and name.result and name.result.kind == xlrd.oREF and len(name.result.value or ()) == 1:
                sheet, after_sheet, top, below, left, beyond = name.result.value[0].coords
                if 0 <= sheet == after_sheet - 1 < len(self.sheet_names):
                    target = reference(self.sheet_names[sheet], (top, left), (below - 1, beyond - 1))
                    names.append(DefinedName(name.name, target, name.scope != -1))
        return by_name(names)

    def _value(self, kind: int, value: float) -> object:
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(ERROR_CODES.get(int(value)))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 2_900_000:
            moment: datetime = xlrd.xldate_as_datetime(value, self._book.datemode)
            return moment.time() if value < 1 else moment.date() if moment.time() == time() else moment
        return value
