"""The house style for workbooks: titles, notes and tables, ready to print."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from cdcm_les.base.wording import without_flags
from outputs.style.printing import BOTTOM_MARGIN, FONT_POINTS, SIDE_MARGIN, TOP_MARGIN, set_up_printing
from outputs.style.xlsxwriter_internals import Workbook

Style = dict[str, Any]
NAVY = "#1F3864"
TITLE: Style = {"bold": True, "font_size": 14, "font_color": NAVY}
HEADING: Style = {"bold": True, "font_size": 11, "font_color": NAVY}
NOTE: Style = {"text_wrap": True, "valign": "top", "font_color": "#404040"}
BODY: Style = {"border": 1, "border_color": "#BFBFBF", "valign": "vcenter"}
HEADER: Style = BODY | {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "align": "center"}
BOLD: Style = {"bold": True}
NOT_APPLICABLE: Style = {"bg_color": "#D9D9D9"}
WARNING: Style = {"bg_color": "#FFF2CC"}
ALARM: Style = {"bg_color": "#C00000", "font_color": "white", "bold": True}
GBP, GBP_PENCE, PERCENT = "£#,##0;-£#,##0;£0", "£#,##0.00;-£#,##0.00", "0.000%"
_LINE_POINTS, _MAX_ROW_POINTS = 13.5, 409
_CELL_CHARACTERS, _NAME_CHARACTERS = 32_767, 31  # Excel's limits, for a cell and a sheet's name
_UNDATED = datetime(1980, 1, 1)  # So that the same contents give the same bytes. A cover has the real date.


def cut_to(text: str, characters: int) -> str:
    """The start of a text, to so many characters as Excel counts them: an emoji is two, and is never split."""
    return text.encode("utf-16-le", errors="replace")[: 2 * characters].decode("utf-16-le", errors="ignore")


def cell_text(text: str) -> str:
    """As much as a cell can hold."""
    return text if text.isascii() and len(text) <= _CELL_CHARACTERS else cut_to(text, _CELL_CHARACTERS)


def decimals(places: int) -> str:
    """A number format with thousands separators."""
    return "#,##0" + ("." + "0" * places if places else "")


@dataclass(frozen=True)
class Column:
    heading: str
    number_format: str = "General"
    header_style: Style = field(default_factory=dict)


def columns_of(headings: Iterable[str], number_format: str = "General") -> list[Column]:
    return [Column(heading, number_format) for heading in headings]


@dataclass(frozen=True)
class Cell:
    """A value with its own style. With a formula, the value is what is saved as its result."""

    value: object
    style: Style = field(default_factory=dict)
    formula: str | None = None


def _lines(text: str, width: float) -> int:
    """About how many lines a text wraps to in `width` characters. Excel does not fit merged rows to their text."""
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(max(1, math.ceil(len(line) / width)) for line in text.split("\n"))


def table_row_points(lines: int) -> float:
    """The height of a table's row whose longest text takes this many lines."""
    return min(_LINE_POINTS * lines + 3, _MAX_ROW_POINTS)


def _height(text: str, width: float, style: Style) -> float:
    """The height in points of a paragraph, or of a heading (which has a font size), across `width` characters."""
    if "font_size" in style:
        return float(1.6 * style["font_size"] * _lines(text, width * 11 / style["font_size"]))
    return min(_LINE_POINTS * _lines(text, width) + 2, _MAX_ROW_POINTS)


class Report:
    """A workbook built in memory. `book` is the xlsxwriter workbook, for charts and validation."""

    def __init__(self, title: str, alarm: str = "") -> None:
        self.title, self._alarm = title, alarm  # An alarm stands under the title of every sheet.
        self._buffer = io.BytesIO()
        self.book = Workbook(self._buffer, {"in_memory": True})
        self.book.set_properties({"title": title[:250], "created": _UNDATED})
        self._pages: list[tuple[Page, bool]] = []
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def format(self, style: Style) -> Any:
        """The xlsxwriter format for a style, made once, and with a font of at least FONT_POINTS."""
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(
                style | {"font_size": max(style.get("font_size", 0), FONT_POINTS)}
            )
        return self._formats[key]

    def page(self, name: str, title: str, widths: Sequence[float], landscape: bool = True) -> "Page":
        """A new sheet, named as near to `name` as Excel allows, with column widths in characters.

        Its paper is chosen once it is filled, so a wide sheet may be turned even if `landscape` is False.
        """
        stem = cut_to(re.sub(r"[\[\]:*?/\\\x00-\x1f]", "-", name), _NAME_CHARACTERS).strip("'") or "Sheet"
        taken = {sheet.name.lower() for sheet in self.book.worksheets()} | {"history"}
        # Excel reserves "History". A name that is taken gains " (2)", " (3)" and so on.
        names = (stem if n == 1 else f"{cut_to(stem, _NAME_CHARACTERS - 6)} ({n})" for n in range(1, len(taken) + 2))
        sheet = self.book.add_worksheet(next(candidate for candidate in names if candidate.lower() not in taken))
        sheet.hide_gridlines(2)  # on screen and on paper
        sheet.set_margins(SIDE_MARGIN, SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN)
        # The footer has the sheet's name on the left, and the page number on the right.
        sheet.set_footer(f"&L&{FONT_POINTS}&A&R&{FONT_POINTS}Page &P of &N")
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        page = Page(self, sheet, widths)
        self._pages.append((page, landscape))
        page.heading(title, TITLE)
        if self._alarm:
            page.note(self._alarm, ALARM)
        return page

    def to_bytes(self) -> bytes:
        for page, landscape in self._pages:
            page.finish(landscape)
        self.book.close()
        return self._buffer.getvalue()


@dataclass
class Page:
    """A sheet that is filled from the top down. `row` is the next free row, counted from zero."""

    report: Report
    sheet: Any
    widths: Sequence[float]
    row: int = 0
    _paragraphs: list[tuple[int, str, Style]] = field(default_factory=list)

    def write(self, row: int, column: int, value: object, style: Style) -> None:
        """Text always stays text. None is an empty cell, and NaN a greyed-out one."""
        formula = None
        if isinstance(value, Cell):
            style, formula, value = style | value.style, value.formula, value.value
        if isinstance(value, float) and math.isnan(value):
            value, style = None, style | NOT_APPLICABLE
        if formula:
            self.sheet.write_formula(row, column, formula, self.report.format(style), value)
        elif value is None:
            self.sheet.write_blank(row, column, None, self.report.format(style))
        elif isinstance(value, str):
            self.sheet.write_string(row, column, cell_text(value), self.report.format(style))
        else:
            self.sheet.write_number(row, column, value, self.report.format(style))

    def heading(self, text: str, style: Style = HEADING) -> None:
        one_line = _height("", 1, style)
        if _height(text, sum(self.widths), style) > one_line:
            self._paragraph(text, style | {"text_wrap": True, "valign": "top"})
            return
        self.write(self.row, 0, text, style)
        self.sheet.set_row(self.row, one_line)
        self.row += 1

    def section(self, heading: str) -> None:
        self.gap()
        self.heading(heading)

    def note(self, text: str, style: Style | None = None) -> None:
        """A paragraph across the page, less any advice about flags."""
        self._paragraph(without_flags(text), NOTE | (style or {}))

    def _paragraph(self, text: str, style: Style) -> None:
        """Keep a row for a paragraph, which `finish` writes once the paper is known."""
        self._paragraphs.append((self.row, text, style))
        self.write(self.row, len(self.widths) - 1, None, style)  # It counts towards the printed width.
        self.sheet.set_row(self.row, _height(text, sum(self.widths), style))
        self.row += 1

    def finish(self, landscape: bool) -> None:
        """Choose the paper, and only then spread the paragraphs, which must not run off the first page."""
        columns = set_up_printing(self.sheet, landscape)
        widths = self.widths[:columns]
        for row, text, style in self._paragraphs:
            if columns:
                self.sheet.write_blank(row, len(self.widths) - 1, None, self.report.format({}))
                self.sheet.set_row(row, _height(text, sum(widths), style))
            if len(widths) > 1:
                self.sheet.merge_range(row, 0, row, len(widths) - 1, "", self.report.format(style))
            self.write(row, 0, text, style)

    def gap(self, rows: int = 1) -> None:
        self.row += rows

    def line(self, cells: Sequence[object], styles: Sequence[Style]) -> None:
        """One row of a table, tall enough for its text."""
        lines = 1
        for column, (cell, style) in enumerate(zip(cells, styles, strict=True)):
            if type(cell) is float and "align" not in style:  # Most cells, which need no indent and no wrapping.
                self.write(self.row, column, cell, style)
                continue
            text, own = (cell.value, cell.style) if isinstance(cell, Cell) else (cell, {})
            align = own.get("align") or style.get("align") or ("left" if isinstance(text, str) else "right")
            indent = int(column > 0 and align == "left")  # to part text from a number before it
            needed = _lines(text, max(self.widths[column] - indent, 1)) if isinstance(text, str) else 1
            added = ({"indent": 1} if indent else {}) | ({"text_wrap": True} if needed > 1 else {})
            self.write(self.row, column, cell, added | style if added else style)
            lines = max(lines, needed)
        if lines > 1:
            self.sheet.set_row(self.row, table_row_points(lines))
        self.row += 1

    def table(self, columns: Sequence[Column], rows: Iterable[Sequence[object]], freeze: bool = False) -> range:
        """A header and its rows, whose row numbers are returned. `freeze` keeps the header on screen and paper."""
        self.line([column.heading for column in columns], [HEADER | column.header_style for column in columns])
        first = self.row
        if freeze:
            self.sheet.freeze_panes(first, 1)
            self.sheet.repeat_rows(first - 1)
        styles = [BODY | {"num_format": column.number_format} for column in columns]
        for cells in rows:
            self.line(cells, styles)
        return range(first, self.row)

    def filtered_table(self, columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> range:
        """A long table, with a frozen header and Excel's filter buttons."""
        written = self.table(columns, rows, freeze=True)
        if written:
            self.sheet.autofilter(written.start - 1, 0, written[-1], len(columns) - 1)
        return written

    def facts(self, pairs: Iterable[tuple[str, object]]) -> None:
        """Labels in the first column and their values in the second."""
        for pair in pairs:
            self.line(pair, (BODY | BOLD, BODY | {"align": "left"}))
