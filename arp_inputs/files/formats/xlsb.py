""".xlsb: a zip archive of parts that are streams of binary records."""

import struct
from collections import Counter
from collections.abc import Iterator

from arp_inputs.files.formats.calamine import Size, Survey, Values, check_text_size
from arp_inputs.files.formats.faults import ERROR_CODES, UNTRUSTED_ZERO, damaged, error_cell, not_recalculated
from arp_inputs.files.formats.limits import Grid, Position, extent
from arp_inputs.files.formats.names import DefinedName, by_name, reference
from arp_inputs.files.formats.package import Package
from arp_inputs.files.merges import Merge

_ROW, _SHARED_STRING, _STRING_ITEM, _END_OF_CELLS, _SHEET = 0, 7, 19, 146, 156
_ERRORS, _OWN_TEXTS, _FORMULAS, _NUMBER_FORMULA = (3, 11), (6, 8), (8, 9, 10, 11), 9
# The record of calculation settings, where its flags are, and two of them.
_CALCULATION, _FLAGS_AT, _CALCULATE_ON_LOAD, _CALCULATION_PENDING = 157, 24, 0x01, 0x10
# Each kind of cell record, and the bytes that it needs for a column, a style and a value.
_CELL_BYTES = {2: 12, 3: 9, 4: 9, 5: 16, 6: 12, 7: 12, 8: 12, 9: 16, 10: 9, 11: 9}
# Cells with implied columns, and rich text: calamine would pass over them as if they were blank.
_UNSUPPORTED_CELLS = (*range(13, 19), 62)
_NAME, _SHEET_SPANS, _THIS_BOOK, _OTHER_BOOKS = 39, 362, 357, (355, 358, 667)
_BUILT_IN, _WHOLE_BOOK, _COLUMN_BITS = 0x20, 0xFFFFFFFF, 0x3FFF
# By token, the layouts of a formula that is one cell or one range: a span of sheets, then rows, then columns.
_REFERENCES = {b"\x3a": struct.Struct("<xHIH"), b"\x3b": struct.Struct("<xH2I2H")}
_MERGE, _MERGE_EDGES = 176, struct.Struct("<4I")
_UINT = struct.Struct("<I")


def _records(part: bytes, first: int = 0) -> Iterator[tuple[int, int, int, int]]:
    """Each record's kind, and where it starts, where its content starts and where it ends."""
    end = first
    while end < len(part):
        start, kind, at = end, part[end], end + 1
        if kind & 0x80:
            kind, at = kind & 0x7F | part[at] << 7, at + 1
        size = 0
        for shift in (0, 7, 14, 21):
            size |= (part[at] & 0x7F) << shift
            at += 1
            if part[at - 1] < 0x80:
                break
        end = at + size
        if end > len(part):
            raise damaged()
        yield kind, start, at, end


def _text(part: bytes, at: int) -> tuple[str, int]:
    (length,) = _UINT.unpack_from(part, at)
    end = at + 4 + (0 if length == 0xFFFFFFFF else 2 * length)
    return part[at + 4 : end].decode("utf-16-le"), end


def _cells(part: bytes) -> Iterator[tuple[Position, int, int, int, int]]:
    """Each filled cell's position and kind, and where its record starts, its value starts and its record ends."""
    row = 0
    for kind, start, at, end in _records(part):
        if kind == _ROW:
            (row,) = _UINT.unpack_from(part, at)
        elif kind in _UNSUPPORTED_CELLS or end - at < _CELL_BYTES.get(kind, 0):
            break
        elif kind in _CELL_BYTES:
            yield (row, _UINT.unpack_from(part, at)[0]), kind, start, at + 8, end
        elif kind == _END_OF_CELLS:
            return
    raise damaged()


def _merges(part: bytes, after_cells: int) -> list[Merge]:
    edges = (_MERGE_EDGES.unpack_from(part, at) for kind, _, at, _ in _records(part, after_cells) if kind == _MERGE)
    return [Merge(top, left, bottom, right) for top, bottom, left, right in edges]


def _defined_names(workbook: bytes) -> Iterator[DefinedName]:
    sheets, books, sheet_of_span = [], [], {}
    for kind, _, at, end in _records(workbook):
        if kind == _SHEET:
            sheets.append(_text(workbook, _text(workbook, at + 8)[1])[0])
        elif kind == _THIS_BOOK or kind in _OTHER_BOOKS:
            books.append(kind)
        elif kind == _SHEET_SPANS:
            for n, (book, first, last) in enumerate(struct.iter_unpack("<Iii", workbook[at + 4 : end])):
                if books[book : book + 1] == [_THIS_BOOK] and 0 <= first == last < len(sheets):
                    sheet_of_span[n] = sheets[first]
        elif kind == _NAME:
            flags, scope = struct.unpack_from("<IxI", workbook, at)
            name, after = _text(workbook, at + 9)
            formula = workbook[after + 4 : after + 4 + _UINT.unpack_from(workbook, after)[0]]
            layout = _REFERENCES.get(formula[:1])
            if layout and layout.size == len(formula) and not flags & _BUILT_IN:
                span, *edges = layout.unpack(formula)
                rows, columns = edges[: len(edges) // 2], [edge & _COLUMN_BITS for edge in edges[len(edges) // 2 :]]
                if span in sheet_of_span:
                    target = reference(sheet_of_span[span], (rows[0], columns[0]), (rows[-1], columns[-1]))
                    yield DefinedName(name, target, scope != _WHOLE_BOOK)


class Xlsb:
    def __init__(self, package: Package) -> None:
        self._archive = archive = package.archive
        workbook, parts = archive.read(package.workbook), package.sheets
        self._workbook, self._parts = workbook, {}
        for at in (at for kind, _, at, _ in _records(workbook) if kind == _SHEET):
            link, after = _text(workbook, at + 8)
            if link in parts:
                self._parts[_text(workbook, after)[0]] = parts[link]
        self.sheet_names = list(self._parts)

        settings = b"".join(workbook[at:end] for kind, _, at, end in _records(workbook) if kind == _CALCULATION)
        flags = int.from_bytes(settings[_FLAGS_AT:], "little")
        kinds = (kind for part in parts.values() for _, kind, *_ in _cells(archive.read(part)))
        if flags & _CALCULATION_PENDING and any(kind in _FORMULAS for kind in kinds):
            raise not_recalculated()
        # As in an .xlsx, a library saves 0 for each formula, asks Excel to calculate, and has no calculation chain.
        self._never_calculated = bool(flags & _CALCULATE_ON_LOAD) and not package.has_calc_chain

        list(_records(archive.read_if_there(package.styles)))  # for its checksum and its records' sizes
        strings = _records(archive.read_if_there(package.strings))
        self._string_sizes = [end - at for kind, _, at, end in strings if kind == _STRING_ITEM]
        self._values = Values(package)

    def read(self, name: str) -> Grid:
        return self._values.grid(name, self._parts[name], self._survey(name))

    def defined_names(self) -> dict[str, str]:
        return by_name(_defined_names(self._workbook))

    def _survey(self, name: str) -> Survey:
        part = self._archive.read(self._parts[name])
        in_row: Counter[int] = Counter()
        in_column: Counter[int] = Counter()
        errors, text_size, end = {}, 0, 0
        for (row, column), kind, _, value, end in _cells(part):
            in_row[row] += 1
            in_column[column] += 1
            if kind in _ERRORS:
                errors[row, column] = error_cell(ERROR_CODES.get(part[value]))
            elif kind == _NUMBER_FORMULA and self._never_calculated and not any(part[value : value + 8]):
                errors[row, column] = UNTRUSTED_ZERO
            elif kind in _OWN_TEXTS:
                text_size += end - value
            elif kind == _SHARED_STRING:
                text_size += self._string_sizes[_UINT.unpack_from(part, value)[0]]
        check_text_size(name, text_size)
        merges = _merges(part, after_cells=end)
        height, width = extent(name, in_row, in_column)
        size = Size(height * width, in_row.total(), text_size)
        if max(in_row, default=-1) < height and max(in_column, default=-1) < width:
            return Survey(part, size, errors, merges=merges)

        strays, kept, after = [], [], 0
        for (row, column), _, start, _, end in _cells(part):
            if row >= height or column >= width:
                strays.append((row, column))
                errors.pop((row, column), None)
                kept.append(part[after:start])
                after = end
        return Survey(b"".join([*kept, part[after:]]), size, errors, tuple(strays), merges)
