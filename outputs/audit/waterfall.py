"""A waterfall chart of one typical bill, chosen from a list in the sheet.

It is a stacked column chart, because Excel's own waterfall type cannot be opened in LibreOffice.
"""

from collections.abc import Sequence
from itertools import accumulate

from xlsxwriter.utility import xl_rowcol_to_cell

from outputs.style.excel import BOLD, GBP_PENCE, NAVY, WARNING, Cell, Page, columns_of

_RISE, _FALL = "#C55A11", "#3E8E5A"
# A bar that crosses zero is drawn in two pieces.
_SERIES = (
    ("Hidden base", None), ("Bill", NAVY), ("Rise above zero", _RISE), ("Rise below zero", _RISE),
    ("Fall above zero", _FALL), ("Fall below zero", _FALL),
)  # fmt: skip
WIDTHS = (44, *[18] * 3, *[14] * (1 + len(_SERIES)), 46)  # the last gives the notes room
_CHART_ROWS, _LABEL_COLUMN, _ROW_POINTS = 17, 4, 13


def _label(name: str, gbp: float, row: int, signed: bool) -> Cell:
    """A bar's name over its amount, from columns A and B of `row`. `signed` puts a plus before a rise."""
    plus = "+" if signed else ""
    sign = "-" if gbp <= -0.005 else plus
    formula = f'=A{row}&CHAR(10)&IF(B{row}<=-0.005,"-£","{plus}£")&FIXED(ABS(B{row}),2)'
    return Cell(f"{name}\n{sign}£{abs(gbp):,.2f}", {}, formula)


def _bars(start: float, end: float, row: int) -> list[Cell]:
    """A cell for each of _SERIES, which together draw a bar from `start` to `end`.

    Each has its value and a formula for the same, which finds `start` and `end` in columns C and D of `row`.
    """
    low, high = min(start, end), max(start, end)
    ends = f"C{row}:D{row}"
    hidden_base = Cell(max(low, 0) + min(high, 0), {}, f"=MAX(MIN({ends}),0)+MIN(MAX({ends}),0)")
    bill = Cell(0.0)
    above_zero = max(high, 0) - max(low, 0), f"MAX({ends},0)-MAX(MIN({ends}),0)"
    below_zero = min(low, 0) - min(high, 0), f"MIN({ends},0)-MIN(MAX({ends}),0)"

    def pieces(shown: bool, condition: str) -> list[Cell]:
        return [
            Cell(value if shown else 0.0, {}, f"=IF({condition},{formula},0)")
            for value, formula in (above_zero, below_zero)
        ]

    rise = pieces(end > start, f"D{row}>C{row}")
    fall = pieces(end < start, f"D{row}<C{row}")
    return [hidden_base, bill, *rise, *fall]


def add_waterfall(page: Page, choices: str, chosen: str, bars: Sequence[tuple[str, float, str]]) -> None:
    """A list from which to choose a tariff, the chart, and the table that feeds it.

    `choices` is the address of the tariffs' names. `bars` are the old bill, the parts and the new bill, each with its
    name, its amount for the `chosen` tariff, and the address of its amounts for every tariff.
    """
    picker = xl_rowcol_to_cell(page.row, 1, row_abs=True, col_abs=True)
    page.sheet.merge_range(page.row, 1, page.row, _LABEL_COLUMN - 1, "", page.report.format(WARNING))
    page.sheet.data_validation(page.row, 1, page.row, 1, {"validate": "list", "source": f"={choices}"})
    page.write(page.row, 0, "Choose a tariff:", BOLD)
    page.write(page.row, 1, chosen, BOLD | WARNING)
    chart_row = page.row + 2
    page.gap(_CHART_ROWS + 2)

    ends, body = list(accumulate(gbp for _, gbp, _ in bars[:-1])), []
    for index, (name, gbp, amounts) in enumerate(bars):
        row = page.row + 2 + index  # as Excel numbers it: from 1, and below the header
        is_part = 0 < index < len(bars) - 1
        amount = Cell(gbp, {}, f"=INDEX({amounts},MATCH({picker},{choices},0))")
        if is_part:
            span = [Cell(ends[index - 1], {}, f"=D{row - 1}"), Cell(ends[index], {}, f"=C{row}+B{row}")]
            pieces = _bars(ends[index - 1], ends[index], row)
        else:
            span = [Cell(0.0), Cell(gbp, {}, f"=B{row}")]
            pieces = [span[1] if series == "Bill" else Cell(0.0) for series, _ in _SERIES]
        body.append([name, amount, *span, _label(name, gbp, row, is_part), *pieces])
    headings = ("Part", "£/year", "From", "To", "Chart label", *(name for name, _ in _SERIES))
    rows = page.table(columns_of(headings, GBP_PENCE), body)
    # From the label on, the columns only feed the chart.
    page.sheet.set_column(_LABEL_COLUMN, len(headings) - 1, WIDTHS[_LABEL_COLUMN], None, {"hidden": True})
    for row in rows:
        page.sheet.set_row(row, _ROW_POINTS)

    chart, sheet = page.report.book.add_chart({"type": "column", "subtype": "stacked"}), page.sheet.name
    for column, (name, colour) in enumerate(_SERIES, _LABEL_COLUMN + 1):
        chart.add_series(
            {
                "name": name,
                "categories": [sheet, rows[0], _LABEL_COLUMN, rows[-1], _LABEL_COLUMN],
                "values": [sheet, rows[0], column, rows[-1], column],
                "fill": {"color": colour} if colour else {"none": True},
                "border": {"none": True},
                "gap": 35,
            }
        )
    grid = {"visible": True, "line": {"color": "#E0E0E0"}}
    chart.set_y_axis({"name": "Typical bill, £/year", "num_format": "£#,##0", "major_gridlines": grid})
    chart.set_x_axis({"label_position": "low"})
    chart.show_hidden_data()
    chart.set_title({"none": True})
    chart.set_legend({"none": True})
    chart.set_size({"width": 1020, "height": 335})
    page.sheet.insert_chart(chart_row, 0, chart, {"description": "From the old typical bill to the new, by cause"})
    page.sheet.fit_to_pages(1, 1)
