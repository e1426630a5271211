"""Every use of xlsxwriter's private parts, which is why pyproject.toml holds it below its next major version.

- `LongSheet` is for speed. 30,000 bill lines take 0.8 s with it, and about 4 s with the public methods.
- `Workbook` keeps users' text from becoming a formula in a chart, for which there is no setting.
- `SheetSize` reads back what was written, to choose the paper. xlsxwriter has no methods that read.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from string import ascii_uppercase
from typing import Any, NamedTuple

import xlsxwriter

TEXT, NUMBER = "text", "number"
_POINTS_PER_PIXEL = 0.75


class Workbook(xlsxwriter.Workbook):  # type: ignore[misc]
    def add_chart(self, options: dict[str, str]) -> Any:
        """A chart whose names are text, even "Rate (Input!B12)", unless they are given as [sheet, row, column]."""
        chart = super().add_chart(options)
        as_formula = chart._process_names

        def process_names(name: object, formula: object) -> Any:
            return (name, formula) if isinstance(name, str) else as_formula(name, formula)

        chart._process_names = process_names
        return chart


class PlacedChart(NamedTuple):
    row: int
    column: int
    width_points: float  # from the left of its column
    height_points: float


class SheetSize:
    """What a worksheet holds so far."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self.rows: int = (sheet.dim_rowmax or 0) + 1
        self.columns: int = (sheet.dim_colmax or 0) + 1
        self.row_breaks: list[int] = list(sheet.hbreaks)
        self.wants_one_page: bool = sheet.fit_height == 1
        self.charts = [
            PlacedChart(
                row,
                column,
                _POINTS_PER_PIXEL * (offset + chart.width * chart.x_scale),
                _POINTS_PER_PIXEL * chart.height * chart.y_scale,
            )
            for row, column, chart, offset, *_ in sheet.charts
        ]

    def column_points(self, column: int) -> float:
        """A hidden column has no width."""
        return float(_POINTS_PER_PIXEL * self._sheet._size_col(column))

    def row_points(self, row: int) -> float:
        return float(_POINTS_PER_PIXEL * self._sheet._size_row(row))


class LongSheet:
    """The last rows of a worksheet, given to xlsxwriter as XML. Nothing may be written below them.

    The XML holds only numbers and our own formulas: all text still goes through xlsxwriter's table of strings.
    """

    def __init__(self, sheet: Any) -> None:
        self._sheet, self._rows = sheet, list[str]()
        self._string_number = cache(sheet.str_table._get_shared_string_index)
        write_opening_rows = sheet._write_rows

        def write_rows() -> None:
            write_opening_rows()
            sheet.fh.writelines(self._rows)

        sheet._write_rows = write_rows

    @staticmethod
    def pattern(columns: Iterable[tuple[str, Any]]) -> str:
        """For `add`. Each column has an xlsxwriter format, and holds TEXT, a NUMBER or a formula like "=A{row}*2"."""
        cells = []
        for letter, (kind, cell_format) in zip(ascii_uppercase, columns, strict=False):
            opening = f'<c r="{letter}{{row}}" s="{cell_format._get_xf_index()}"'
            if kind == TEXT:
                cells.append(opening + ' t="s"><v>{}</v></c>')
            elif kind == NUMBER:
                cells.append(opening + "><v>{:.16G}</v></c>")
            else:
                cells.append(opening + f"><f>{kind.removeprefix('=')}</f>" + "<v>{}</v></c>")
        return '<row r="{row}"{height}>' + "".join(cells) + "</row>"

    def add(self, row: int, pattern: str, values: Sequence[str | float], points: float | None = None) -> None:
        """A row, of the usual height unless `points` is given. A formula's value is its saved result."""
        height = f' ht="{points:g}" customHeight="1"' if points else ""
        numbers = [self._string_number(value) if isinstance(value, str) else value for value in values]
        self._rows.append(pattern.format(*numbers, row=row + 1, height=height))
        self._sheet.dim_rowmax = row
