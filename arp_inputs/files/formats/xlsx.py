""".xlsx and .xlsm. The survey uses regular expressions because an XML parser would take longer than calamine does."""

import html
import re
from collections import Counter
from collections.abc import Container, Iterator
from functools import cache, cached_property
from operator import itemgetter
from xml.etree import ElementTree

from arp_inputs.files.cells import Unreadable
from arp_inputs.files.formats.calamine import MAX_TEXT_BYTES, Size, Survey, Values, check_text_size, has_memory
from arp_inputs.files.formats.faults import (
    NO_SAVED_VALUE,
    UNTRUSTED_ZERO,
    damaged,
    error_cell,
    not_a_workbook,
    not_recalculated,
)
from arp_inputs.files.formats.limits import Grid, Position, extent
from arp_inputs.files.formats.names import DefinedName, by_name
from arp_inputs.files.formats.package import Package
from arp_inputs.files.formats.percent_styles import percent_styles
from arp_inputs.files.merges import Merge
from arp_inputs.files.sheets import column_letters, column_number

# A sheet that ends by FZ49999, as most do, is within the limits and can have no strays.
_DISTANT_OR_UNUSUAL_CELL = re.compile(
    rb'<c(?! r="[A-Z][1-9]\d{0,3}+")'  # only a quicker way past the commonest cells
    rb'(?! r="[A-F]?[A-Z](?:[1-9]\d{0,3}|[1-4]\d{4})")(?=[\s>])[^<>]*+(?<!/)>'
)
_NEAR_AREA = 182 * 49_999
_UNUSUAL_CELL = re.compile(rb'<c(?! r="[A-Z]{1,3}[1-9]\d{0,6}")[\s>/]')
_PREFIX = re.compile(rb"<(/?)[\w.-]+:")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^<>]*)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,3})(\d{1,7})["']""")
# The rest assume that each cell starts as Excel writes it: <c r="B2".
_FILLED = rb'<c r="([A-Z]+)(\d+)"([^<>]*+)(?<!/)>(?!</c>)'
_FILLED_CELL = re.compile(_FILLED)
_BODY = rb"((?:[^<]++|<(?!/c>|c ))*+)</c>"
_WHOLE_CELL = re.compile(_FILLED + _BODY)
_ERROR_TYPE = re.compile(rb"""t=["']e["']""")
# A formula that is not followed at once by a value other than zero.
_DOUBTFUL_FORMULA = re.compile(rb"<f(?=[\s>/])[^<>]*+>(?:[^<]*+</f>)?+(?!<v>(?!0(?:\.0)?<)[^<\s])")
_FORMULA = re.compile(rb"<(?:[\w.-]+:)?f[\s>/]")
_VALUE = re.compile(rb"<v(?:\s[^<>]*)?/?>([^<]*)|<is[\s>]")
_SHARED_STRING = re.compile(rb"""t=["']s["'][^<>]*>\s*<v[^<>]*>(\d+)""")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")
_STYLE = re.compile(rb"""\ss\s*=\s*["'](\d+)""")
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref\s*=\s*["']\$?([A-Z]{1,3})\$?(\d+):\$?([A-Z]{1,3})\$?(\d+)""", re.I)
_LINKS_SCHEMA = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_WINDOW_BYTES = 1 << 20
_YES, _NO = ("1", "true"), ("0", "false")


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode())


def _position(cell: re.Match[bytes]) -> Position:
    return int(cell[2]) - 1, _column(cell[1])


def _as_excel_writes(xml: bytes) -> bytes:
    """Other programs put prefixes on tags, order attributes differently, or leave addresses implied."""
    if b"<sheetData" not in xml:
        xml = _PREFIX.sub(rb"<\1", xml)
    if b"<sheetData" not in xml:
        raise damaged()
    if not _UNUSUAL_CELL.search(xml):
        return xml
    row = column = -1

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given, others = _REFERENCE.search(tag[2]), _REFERENCE.sub(b"", tag[2])
        if re.search(rb"\sr\s*=", others) or (given and (int(given[2]) == 0 or bool(given[1]) != (tag[1] == b"c"))):
            raise damaged()
        if tag[1] == b"row":
            row, column = int(given[2]) - 1 if given else row + 1, -1
            return tag[0]
        column = _column(given[1]) if given else column + 1
        return b'<c r="%b%d"%b>' % (column_letters(column).encode(), int(given[2]) if given else row + 1, others)

    return _ROW_OR_CELL.sub(addressed, xml)


def _cell_counts(xml: bytes) -> tuple[dict[int, int], dict[int, int]]:
    """How many cells hold something, in each row and in each column."""
    rows: Counter[bytes] = Counter()
    columns: Counter[bytes] = Counter()
    start = 0
    while start < len(xml):
        stop = xml.find(b"<c ", start + _WINDOW_BYTES)
        stop = len(xml) if stop < 0 else stop
        cells = _FILLED_CELL.findall(xml, start, stop)
        columns.update(map(itemgetter(0), cells))
        rows.update(map(itemgetter(1), cells))
        start = stop
    return {int(digits) - 1: n for digits, n in rows.items()}, {_column(letters): n for letters, n in columns.items()}


def _without_strays(name: str, xml: bytes) -> tuple[bytes, list[Position], int, int]:
    """Also the strays, the area of the rest and how many of its cells are filled."""
    in_row, in_column = _cell_counts(xml)
    height, width = extent(name, in_row, in_column)
    strays = []

    def unless_stray(cell: re.Match[bytes]) -> bytes:
        row, column = _position(cell)
        if row < height and column < width:
            return cell[0]
        strays.append((row, column))
        return b""

    if max(in_row, default=-1) >= height or max(in_column, default=-1) >= width:
        xml = _WHOLE_CELL.sub(unless_stray, xml)
        in_row, in_column = _cell_counts(xml)
        if max(in_row, default=-1) >= height or max(in_column, default=-1) >= width:  # A stray is never closed.
            raise damaged()
    return xml, strays, height * width, sum(in_row.values())


def _cells_with(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[re.Match[bytes]]:
    end = 0
    for found in pattern.finditer(xml):
        if found.start() >= end:
            cell = _WHOLE_CELL.match(xml, max(xml.rfind(b"<c ", end, found.start()), end))
            end = max(found.start(), cell.end() if cell else 0)
            if cell and cell.end() >= found.end():
                yield cell


def _saved_value(cell: re.Match[bytes]) -> bytes | None:
    saved = _VALUE.search(cell[4])
    return (saved[1] or b"").strip() if saved else None


def _unreadable_cells(xml: bytes, never_calculated: bool) -> dict[Position, Unreadable]:
    found = {}
    for cell in _cells_with(_DOUBTFUL_FORMULA, xml):
        value, is_text = _saved_value(cell), b"str" in cell[3].lower()  # A formula may well give "".
        if value is None or (not value and not is_text):
            found[_position(cell)] = NO_SAVED_VALUE
        elif never_calculated and value in (b"0", b"0.0"):
            found[_position(cell)] = UNTRUSTED_ZERO
    for cell in _cells_with(_ERROR_TYPE, xml):
        if _ERROR_TYPE.search(cell[3]):
            found[_position(cell)] = error_cell(html.unescape((_saved_value(cell) or b"").decode())[:20])
    return found


def _merges(xml: bytes) -> list[Merge]:
    """They are listed after the cells, so only the end of the part is searched."""
    merges = []
    for first_column, first_row, last_column, last_row in _MERGE.findall(xml, xml.rfind(b"sheetData")):
        top, bottom = sorted((int(first_row) - 1, int(last_row) - 1))
        left, right = sorted((_column(first_column), _column(last_column)))
        merges.append(Merge(max(top, 0), left, bottom, right))
    return merges


def _link(sheet: ElementTree.Element) -> str:
    return next((link for key, link in sheet.attrib.items() if key.endswith("}id")), "")


def _with_sheets(workbook: ElementTree.Element, links: Container[str]) -> bytes:
    """What calamine needs of a workbook's main part: how dates are counted, and the sheets that have these links."""
    copy = ElementTree.Element("workbook", {"xmlns:r": _LINKS_SCHEMA})
    for settings in workbook.iterfind("{*}workbookPr"):
        ElementTree.SubElement(copy, "workbookPr", date1904=settings.get("date1904", "0"))
    sheets = ElementTree.SubElement(copy, "sheets")
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        if _link(sheet) in links:
            ElementTree.SubElement(sheets, "sheet", {"name": sheet.attrib["name"], "r:id": _link(sheet)})
    return ElementTree.tostring(copy, encoding="unicode").encode()


class Xlsx:
    def __init__(self, package: Package) -> None:
        self._archive = archive = package.archive
        workbook, parts = archive.tree(package.workbook), package.sheets
        if workbook.tag.rpartition("}")[2] != "workbook":
            raise not_a_workbook("another kind of document")
        listed = [(sheet.attrib["name"], _link(sheet)) for sheet in workbook.iterfind("{*}sheets/{*}sheet")]
        # An old macro module is listed as a sheet with no link. A link that leads nowhere is a sheet that is lost.
        if len(dict(listed)) < len(listed) or {link for _, link in listed} - {"", *parts, *package.other_sheets}:
            raise damaged()
        self._parts = {name: parts[link] for name, link in listed if link in parts}
        self.sheet_names = list(self._parts)
        self._names = workbook.findall("{*}definedNames/{*}definedName")

        settings = next((element.attrib for element in workbook.iterfind("{*}calcPr")), {})
        if settings.get("calcCompleted") in _NO and any(_FORMULA.search(archive.read(part)) for part in parts.values()):
            raise not_recalculated()
        # Libraries such as XlsxWriter save 0 for each formula and ask Excel to recalculate. Excel saves a calcChain.
        asks = settings.get("fullCalcOnLoad") in _YES or settings.get("calcOnSave") in _NO
        self._never_calculated = asks and not package.has_calc_chain

        archive.read_if_there(package.styles)  # for its checksum
        self._styles = package.styles
        self._strings = archive.read_if_there(package.strings)
        stated = _STRING_COUNT.search(self._strings, 0, 4096)
        if stated and int(stated[1]) > len(self._strings):  # calamine would reserve room for them all.
            raise damaged()
        has_only_cells = len(self._parts) == len(listed)
        self._values = Values(package, None if has_only_cells else _with_sheets(workbook, parts.keys()))

    @cached_property
    def _string_sizes(self) -> list[int]:
        return [len(item) for item in re.split(rb"<(?:\w+:)?si[\s>/]", self._strings)[1:]]

    @cached_property
    def _longest_string(self) -> int:
        return max(self._string_sizes, default=0)

    def read(self, name: str) -> Grid:
        return self._values.grid(name, self._parts[name], self._survey(name))

    def defined_names(self) -> dict[str, str]:
        return by_name(
            DefinedName(name.get("name", ""), name.text.strip().removeprefix("="), "localSheetId" in name.attrib)
            for name in self._names
            if name.text
        )

    def percent_cells(self, name: str) -> set[Position]:
        if self._styles not in self._archive:
            return set()
        styles = percent_styles(self._archive.tree(self._styles))
        cells = _FILLED_CELL.finditer(_as_excel_writes(self._archive.read(self._parts[name])))
        return {_position(cell) for cell in cells if (style := _STYLE.search(cell[3])) and int(style[1]) in styles}

    def _text_bytes(self, name: str, xml: bytes, filled: int) -> int:
        shared = sum(self._string_sizes[int(cell[1])] for cell in _SHARED_STRING.finditer(xml))
        check_text_size(name, shared)
        return shared + max(len(xml) - filled * len(b'<c r="A1"><v></v></c>'), 0)

    def _survey(self, name: str) -> Survey:
        xml = self._archive.read(self._parts[name])
        cells = len(xml) // len(b"<c><v>0</v></c>")  # at most
        size = Size(_NEAR_AREA, cells, len(xml) + cells * self._longest_string)
        strays: list[Position] = []
        # Counting is slow, so it is done only if these rough limits leave a doubt.
        is_roomy = size.text_bytes <= MAX_TEXT_BYTES and has_memory(size.memory_bytes)
        if not is_roomy or b"<sheetData" not in xml or _DISTANT_OR_UNUSUAL_CELL.search(xml):
            xml, strays, area, filled = _without_strays(name, _as_excel_writes(xml))
            size = Size(area, filled, size.text_bytes if is_roomy else self._text_bytes(name, xml, filled))
        return Survey(xml, size, _unreadable_cells(xml, self._never_calculated), tuple(strays), _merges(xml))
