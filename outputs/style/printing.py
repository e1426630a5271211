"""Choose each sheet's paper and page breaks so that nothing prints below 8 pt."""

from collections.abc import Sequence
from typing import Any, NamedTuple

FONT_POINTS = 10  # the smallest in any cell, chart or footer
# 8 pt is 80%, but LibreOffice draws columns up to 6% wider than Excel does.
_LEAST_PERCENT, _ACROSS_PERCENT = 86, 81
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 0.4, 0.5, 0.7  # inches
_POINTS_PER_PIXEL = 0.75


class Paper(NamedTuple):
    code: int  # Excel's
    width: float  # in points
    height: float

    @property
    def room_across(self) -> float:
        return self.width - 72 * 2 * SIDE_MARGIN

    @property
    def room_down(self) -> float:
        return self.height - 72 * (TOP_MARGIN + BOTTOM_MARGIN)


A4, A4_LANDSCAPE, A3, A3_LANDSCAPE = Paper(9, 595, 842), Paper(9, 842, 595), Paper(8, 842, 1191), Paper(8, 1191, 842)


def _column_points(sheet: Any) -> list[float]:
    """Of each column that is printed, including those under a chart. A hidden one has no width."""
    widths = [_POINTS_PER_PIXEL * sheet._size_col(column) for column in range((sheet.dim_colmax or 0) + 1)]
    for _, column, chart, offset, *_ in sheet.charts:
        while sum(widths[column:]) < _POINTS_PER_PIXEL * (offset + chart.width * chart.x_scale):
            widths.append(_POINTS_PER_PIXEL * sheet._size_col(len(widths)))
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
    """As few pages as will do, about equally full."""
    pages = len(_column_breaks(widths, room))
    tries = (_column_breaks(widths, room * (percent / 100)) for percent in range(50, 101))
    return next(breaks for breaks in tries if len(breaks) == pages)


def _keep_charts_whole(sheet: Any, room: float) -> None:
    """Start a new page at any chart that a page's end would cut."""
    heights = {row: _POINTS_PER_PIXEL * chart.height * chart.y_scale for row, _, chart, *_ in sheet.charts}
    breaks, used = set(sheet.hbreaks), 0.0
    for row in range(max(heights, default=-1) + 1):
        height = _POINTS_PER_PIXEL * sheet._size_row(row)
        if row in heights and used + heights[row] > room:
            breaks.add(row)
        used = height + (0 if row in breaks or used + height > room else used)
    sheet.set_h_pagebreaks(sorted(breaks))


def _height_points(sheet: Any) -> float:
    ends = [((sheet.dim_rowmax or 0) + 1, 0), *((row, x.height * x.y_scale) for row, _, x, *_ in sheet.charts)]
    return float(_POINTS_PER_PIXEL * max(sum(map(sheet._size_row, range(row))) + below for row, below in ends))


def set_up_printing(sheet: Any, landscape: bool) -> int | None:
    """One page wide on A4, turned if need be; failing that on A3; failing that, several pages across.

    Only then is anything returned: the number of columns on the first page.
    """
    widths, least = _column_points(sheet), _LEAST_PERCENT / 100
    # Page breaks that were chosen for an upright page still hold on a larger one.
    upright = () if landscape else (A4, A3) if sheet.hbreaks else (A4,)
    papers = (*upright, A4_LANDSCAPE, A3_LANDSCAPE)
    paper = next((one for one in papers if least * sum(widths) <= one.room_across), A3_LANDSCAPE)
    sheet.set_paper(paper.code)
    (sheet.set_landscape if paper.width > paper.height else sheet.set_portrait)()
    scale = max(least, min(1, paper.room_across / sum(widths)))
    breaks = _even_breaks(widths, paper.room_across / least)
    one_page = not breaks and sheet.fit_height == 1 and least * _height_points(sheet) <= paper.room_down
    sheet.fit_to_pages(1, int(one_page))
    if not one_page:
        _keep_charts_whole(sheet, 0.97 * paper.room_down / scale)
    if not breaks:
        return None
    sheet.set_print_scale(_ACROSS_PERCENT)
    sheet.set_v_pagebreaks(breaks)
    sheet.repeat_columns(0)
    return breaks[0]
