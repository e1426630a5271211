""".ods, read as a stream: calamine hides this format's error cells, and expands every sheet before it can be sized."""

import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from itertools import product
from xml.parsers import expat

from arp_inputs.files.formats.archive import Archive
from arp_inputs.files.formats.faults import NO_SAVED_VALUE, UNTRUSTED_ZERO, damaged, error_cell, too_large
from arp_inputs.files.formats.limits import MAX_BOOK_CELLS, Grid, Position, grid_of
from arp_inputs.files.formats.names import DefinedName, by_name, reference
from arp_inputs.files.merges import Merge
from arp_inputs.files.sheets import column_number

_OFFICE, _TABLE, _TEXT = (f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 " for name in ("office", "table", "text"))
_SHEET, _ROW, _PARAGRAPH = f"{_TABLE}table", f"{_TABLE}table-row", f"{_TEXT}p"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_TYPE = f"{_OFFICE}value-type"
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_ERROR = re.compile(r"#(?:NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|N/A)|Err:\d+")
_ROWS_SPANNED, _COLUMNS_SPANNED = f"{_TABLE}number-rows-spanned", f"{_TABLE}number-columns-spanned"
_NAMED_RANGE = f"{_TABLE}named-range"
_RANGE = re.compile(r"\$?('(?:[^']|'')+'|[^'.]+)\.\$?([A-Z]+)\$?(\d+)(?::(?:\$?\1)?\.\$?([A-Z]+)\$?(\d+))?")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def _time(text: str) -> time | timedelta:
    if not (parts := _DURATION.fullmatch(text)):
        raise damaged()
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    length = timedelta(days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
    return -length if parts[1] else length if length.days else (datetime.min + length).time()


def _date(text: str) -> date:
    moment = datetime.fromisoformat(text)
    return moment.date() if moment.time() == time() else moment


def _value(cell: dict[str, str], paragraphs: list[list[str]]) -> object:
    kind, is_formula = cell.get(_TYPE), f"{_TABLE}formula" in cell
    text = "\n".join(map("".join, paragraphs))
    # Older programs save an error as the number 0, and only its text gives it away.
    if "error" in (kind, cell.get(_CALC_TYPE)) or (is_formula and _ERROR.fullmatch(text)):
        return error_cell(text[:20])
    if kind in ("float", "percentage", "currency"):
        number = cell.get(f"{_OFFICE}value")
        if is_formula and (not number or (float(number) == 0 and not paragraphs)):
            return UNTRUSTED_ZERO if number else NO_SAVED_VALUE
        return float(number) if number else text
    if kind == "date":
        return _date(cell[f"{_OFFICE}date-value"])
    if kind == "time":
        return _time(cell[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return cell[f"{_OFFICE}boolean-value"].lower() == "true"
    stated = cell.get(f"{_OFFICE}string-value")
    return NO_SAVED_VALUE if is_formula and stated is None and not paragraphs else stated or text


def _repeats(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise damaged()
    return count


def _reference(address: str) -> str | None:
    """From an address such as $'General inputs'.$H$93:.$H$95."""
    if not (found := _RANGE.fullmatch(address)):
        return None
    sheet = found[1][1:-1].replace("''", "'") if found[1].startswith("'") else found[1]
    first = int(found[3]) - 1, column_number(found[2])
    return reference(sheet, first, (int(found[5]) - 1, column_number(found[4])) if found[4] else first)


class Ods:
    def __init__(self, archive: Archive) -> None:
        self._sheets: dict[str, dict[int, list[object]]] = {}
        self._rows: dict[int, list[object]] = {}
        self._values: list[object] = []
        self._percentages: list[tuple[str, range, range]] = []  # each a sheet's name, rows and columns
        self._merges: dict[str, list[Merge]] = defaultdict(list)
        self._name = ""
        self._row = self._column = self._row_repeats = self._stored = 0
        self._cell: dict[str, str] | None = None
        self._paragraphs: list[list[str]] = []
        self._depth = 0  # of elements within a cell
        self._in_paragraph = self._in_sheet = False
        self._names: list[DefinedName] = []

        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        with archive.open("content.xml") as content:
            while chunk := content.read(1 << 20):
                parser.Parse(chunk)
        parser.Parse(b"", True)
        self.sheet_names = list(self._sheets)

    def read(self, name: str) -> Grid:
        return grid_of(name, self._sheets[name]).with_merges(self._merges[name])

    def percent_cells(self, name: str) -> set[Position]:
        return {at for sheet, rows, columns in self._percentages if sheet == name for at in product(rows, columns)}

    def defined_names(self) -> dict[str, str]:
        return by_name(self._names)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._cell is not None:
            self._depth += 1
            if self._depth == 1 and tag == _PARAGRAPH:  # Deeper paragraphs belong to comments and drawings.
                self._in_paragraph = True
                self._paragraphs.append([])
            elif tag in _SPACES:
                self._characters(_SPACES[tag] * min(_repeats(attributes, f"{_TEXT}c"), 100))
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == _ROW:
            self._values, self._column = [], 0
            self._row_repeats = _repeats(attributes, f"{_TABLE}number-rows-repeated")
        elif tag == _NAMED_RANGE:
            if target := _reference(attributes.get(f"{_TABLE}cell-range-address", "")):
                self._names.append(DefinedName(attributes.get(f"{_TABLE}name", ""), target, self._in_sheet))
        elif tag == _SHEET:
            self._rows, self._row, self._in_sheet = {}, 0, True
            name = self._name = attributes.get(f"{_TABLE}name", "")
            if name in self._sheets:
                raise damaged()
            if name and not re.match(r"'.*'#", name):  # Those are copies of linked workbooks' sheets.
                self._sheets[name] = self._rows

    def _characters(self, text: str) -> None:
        if self._in_paragraph:
            self._paragraphs[-1].append(text)

    def _end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            self._in_paragraph &= self._depth > 0
        elif self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None
        elif tag == _ROW:
            if self._values:
                self._store(8 * (self._row_repeats - 1))  # A row takes as much memory as several cells.
                self._rows.update(dict.fromkeys(range(self._row, self._row + self._row_repeats), self._values))
            self._row += self._row_repeats
        elif tag == _SHEET:
            self._in_sheet = False

    def _end_cell(self, cell: dict[str, str]) -> None:
        """One element may stand for a block of equal cells."""
        value, repeats = _value(cell, self._paragraphs), _repeats(cell, f"{_TABLE}number-columns-repeated")
        rows, columns = range(self._row, self._row + self._row_repeats), range(self._column, self._column + repeats)
        if value != "":
            blanks = self._column - len(self._values)
            self._store((blanks + repeats) * self._row_repeats)
            self._values += [""] * blanks + [value] * repeats
            if cell.get(_TYPE) == "percentage":
                self._percentages.append((self._name, rows, columns))
        if _ROWS_SPANNED in cell or _COLUMNS_SPANNED in cell:
            self._add_merges(rows, columns, _repeats(cell, _ROWS_SPANNED), _repeats(cell, _COLUMNS_SPANNED))
        self._column += repeats

    def _add_merges(self, rows: range, columns: range, height: int, width: int) -> None:
        if height * width > 1:
            self._store(8 * len(rows) * len(columns))  # A merge takes as much memory as several cells.
            corners = product(rows, columns)
            self._merges[self._name] += [Merge(r, c, r + height - 1, c + width - 1) for r, c in corners]

    def _store(self, cells: int) -> None:
        self._stored += cells
        if self._stored > MAX_BOOK_CELLS:
            raise too_large(f"the workbook has more than the limit of {MAX_BOOK_CELLS:,} cells")
