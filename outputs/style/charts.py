"""Native Excel charts in the house style."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from outputs.style.excel import NAVY, Page
from outputs.style.printing import FONT_POINTS

COLOURS = (NAVY, "#E08A1E", "#4F9D9D", "#A6A6A6", "#9E3D64", "#6C8EBF", "#7A9A3A", "#5B4636")
_ROW_PIXELS, _CHARACTER_PIXELS = 20, 7
_FONT = {"size": FONT_POINTS}


@dataclass(frozen=True)
class Chart:
    """A chart of some `columns` of a table's `rows`."""

    kind: Literal["column", "bar", "line", "scatter"]
    title: str
    rows: range
    columns: Sequence[int]
    value_title: str
    value_format: str
    label_column: int = 0
    label_title: str = ""
    label_format: str = "General"
    overlap: bool = False  # draw a row's bars on one line
    header: int | None = None  # the row that names the series, if not the one above `rows`
    across: bool = False  # each row is a series, and the header has the labels


def _series(page: Page, chart: Chart, at: int, colour: str) -> dict[str, Any]:
    """The series in one column or, if they run across, one row."""
    sheet, header = page.sheet.name, chart.rows[0] - 1 if chart.header is None else chart.header
    along = chart.columns if chart.across else chart.rows
    names, labels = (chart.label_column, header) if chart.across else (header, chart.label_column)

    def cell(position: int, line: int) -> list[int]:
        """The [row, column] of a position along a line of the table, whichever way the series run."""
        return [line, position] if chart.across else [position, line]

    series = {
        "name": [sheet, *cell(names, at)],
        "categories": [sheet, *cell(along[0], labels), *cell(along[-1], labels)],
        "values": [sheet, *cell(along[0], at), *cell(along[-1], at)],
    }
    if chart.kind == "line":
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        return series | {"line": {"color": colour, "width": 2}, "marker": marker}
    if chart.kind == "scatter":
        return series | {"line": {"color": colour, "width": 2}}
    return series | {"fill": {"color": colour}, "gap": 60, "overlap": 100 if chart.overlap else 0}


def add_chart(page: Page, chart: Chart, source: Page | None = None, height_rows: int = 16) -> None:
    """Draw the chart across the page, below what is there. Its table is on that page too, or on `source`."""
    kind = {"type": chart.kind} | ({"subtype": "straight"} if chart.kind == "scatter" else {})
    drawing = page.report.book.add_chart(kind)
    lines = chart.rows if chart.across else chart.columns
    for position, at in enumerate(lines):
        drawing.add_series(_series(source or page, chart, at, COLOURS[position % len(COLOURS)]))
    axis = {"num_font": _FONT, "name_font": _FONT | {"bold": False}, "label_position": "low"}
    labels = axis | {"name": chart.label_title or None, "num_format": chart.label_format}
    values = axis | {"name": chart.value_title, "num_format": chart.value_format}
    values["major_gridlines"] = {"visible": True, "line": {"color": "#E3E3E3"}}
    if chart.kind == "bar":  # The first row goes at the top, and the scale stays at the bottom.
        drawing.set_y_axis(labels | {"reverse": True, "crossing": "max"})
        drawing.set_x_axis(values | {"label_position": "next_to"})
    else:
        drawing.set_x_axis(labels)
        drawing.set_y_axis(values)
    drawing.set_title({"name": chart.title, "name_font": {"size": 11, "color": NAVY}})
    drawing.set_legend({"position": "bottom", "font": _FONT, "none": len(lines) == 1})
    width = min(_CHARACTER_PIXELS * sum(page.widths), 1000)
    drawing.set_size({"width": int(width), "height": _ROW_PIXELS * height_rows})
    page.sheet.insert_chart(page.row + 1, 0, drawing, {"description": chart.title})
    page.gap(height_rows + 2)
