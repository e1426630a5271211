"""Choose each sheet's paper and page breaks so that nothing prints below 8 pt."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from outputs.style.xlsxwriter_internals import SheetSize

FONT_POINTS = 10  # the smallest in any cell, chart or footer
# 8 pt is 80%, but LibreOffice draws columns up to 6% wider than Excel does.
_LEAST_PERCENT, _ACROSS_PERCENT = 86, 81
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 0.4, 0.5, 0.7  # inches
_POINTS_PER_INCH = 72
_PAGE_FILL = 0.97  # the share of a page's height that is counted on when placing breaks


class Paper(NamedTuple):
    code: int  # Excel's
    width: float  # in points
    height: float

    @property
    def room_across(self) -> float:
        return self.width - _POINTS_PER_INCH * 2 * SIDE_MARGIN

    @property
    def room_down(self) -> float:
        return self.height - _POINTS_PER_INCH * (TOP_MARGIN + BOTTOM_MARGIN)


A4, A4_LANDSCAPE, A3, A3_LANDSCAPE = Paper(9, 595, 842), Paper(9, 842, 595), Paper(8, 842, 1191), Paper(8, 1191, 842)


def _column_points(size: SheetSize) -> list[float]:
    """The width of each column that is printed, including those under a chart."""
    widths = [size.column_points(column) for column in range(size.columns)]
    for chart in size.charts:
        while sum(widths[chart.column :]) < chart.width_points:
            widths.append(size.column_points(len(widths)))
    return widths


def _column_breaks(widths: Sequence[float], room: float) -> list[int]:
    """The first column of each page after the first, given that every page repeats column A."""
    breaks, used = [], widths[0]
    for column, width in enumerate(widths[1:], 1):
        if used + width > room and column > 1:
            breaks.append(column)
            used = widths[0]
        used += width
    return breaks


def _even_breaks(widths: Sequence[float], room: float) -> list[int]:
    """Column breaks that fill pages about equally: those of the narrowest page that needs no more pages."""
    pages = len(_column_breaks(widths, room))
    tries = (_column_breaks(widths, room * (percent / 100)) for percent in range(50, 101))
    return next(breaks for breaks in tries if len(breaks) == pages)


def _breaks_around_charts(size: SheetSize, room: float) -> list[int]:
    """The sheet's own page breaks, and one above any chart that a page's end would cut."""
    chart_heights = {chart.row: chart.height_points for chart in size.charts}
    breaks, used = set(size.row_breaks), 0.0
    for row in range(max(chart_heights, default=-1) + 1):
        height = size.row_points(row)
        if row in chart_heights and used + chart_heights[row] > room:
            breaks.add(row)
        starts_page = row in breaks or used + height > room
        used = height if starts_page else used + height
    return sorted(breaks)


def _height_points(size: SheetSize) -> float:
    def top_of(row: int) -> float:
        return sum(map(size.row_points, range(row)))

    return max([top_of(size.rows), *(top_of(chart.row) + chart.height_points for chart in size.charts)])


def set_up_printing(sheet: Any, landscape: bool) -> int | None:
    """Fit a sheet one page wide on A4, turned if need be; failing that on A3; failing that, several pages across.

    Returns the number of columns on the first page if there are several across, and otherwise None.
    """
    size = SheetSize(sheet)
    widths, least = _column_points(size), _LEAST_PERCENT / 100
    # Page breaks that were chosen for an upright page still hold on a larger one.
    upright = [A4, A3] if size.row_breaks else [A4]
    papers = [*([] if landscape else upright), A4_LANDSCAPE, A3_LANDSCAPE]
    paper = next((one for one in papers if least * sum(widths) <= one.room_across), A3_LANDSCAPE)
    sheet.set_paper(paper.code)
    (sheet.set_landscape if paper.width > paper.height else sheet.set_portrait)()
    scale = max(least, min(1, paper.room_across / sum(widths)))
    breaks = _even_breaks(widths, paper.room_across / least)
    one_page = not breaks and size.wants_one_page and least * _height_points(size) <= paper.room_down
    sheet.fit_to_pages(1, int(one_page))
    if not one_page:
        sheet.set_h_pagebreaks(_breaks_around_charts(size, _PAGE_FILL * paper.room_down / scale))
    if not breaks:
        return None
    sheet.set_print_scale(_ACROSS_PERCENT)
    sheet.set_v_pagebreaks(breaks)
    sheet.repeat_columns(0)
    return breaks[0]
