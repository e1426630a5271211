"""Bill lines as CSV rows and as a sheet."""

import math
from collections.abc import Iterable, Iterator, Sequence

from cdcm_les.base.axes import (
    COMPONENT_LABELS,
    COMPONENT_UNITS,
    COMPONENTS,
    DECIMAL_PLACES,
    TIME_BANDS,
    UNMETERED_TIME_BANDS,
)
from les_billing.billing.lines import QUANTITY_PLACES, QUANTITY_UNITS, Line
from outputs.style.excel import BODY, BOLD, GBP_PENCE, Cell, Page, Report, Style, columns_of, decimals
from outputs.style.plain_text import as_published, csv_bytes

LINE_COLUMNS = ("month", "supplier", "mpan", "tariff", "line", "quantity", "rate", "amount_gbp")
MAX_SHEET_ROWS = 100_000
_BAND_NAMES = {"metered": TIME_BANDS, "unmetered": UNMETERED_TIME_BANDS, "super_red": ("Super-red",)}
_WIDTHS = (8, 12, 15.5, 32, 9, 5, 19, 13, 10, 10, 12, 12)  # as many as print at 8 points
_HEADINGS = (
    "Month", "Supplier", "MPAN", "Tariff", "Table", "Days", "Charge", "Quantity", "Unit", "Rate", "Rate unit", "Amount",
)  # fmt: skip


def line_rows(lines: Iterable[Line]) -> Iterator[tuple[object, ...]]:
    for line in lines:
        yield *_labels(line), COMPONENTS[line.component], line.quantity, line.rate, line.amount_gbp


def _labels(line: Line) -> tuple[str, str, str, str]:
    return line.period.month, line.account.mpan.supplier, line.account.mpan.core, line.account.tariff


def lines_csv(lines: Sequence[Line]) -> bytes:
    rates = {key: as_published(key[0], DECIMAL_PLACES[key[1]]) for key in {(x.rate, x.component) for x in lines}}

    def row(line: Line) -> tuple[str, ...]:
        quantity = f"{line.quantity:.{QUANTITY_PLACES}f}".rstrip("0").rstrip(".")
        rate = rates[line.rate, line.component]
        return *_labels(line), COMPONENTS[line.component], quantity, rate, f"{line.amount_gbp:.2f}"

    return csv_bytes(LINE_COLUMNS, map(row, lines))


def _charge(line: Line) -> str:
    bands = _BAND_NAMES[line.account.time_bands]
    return (
        f"{bands[line.component]} units"
        if line.component < len(bands)
        else COMPONENT_LABELS[line.component].removesuffix(" charge")
    )


def total_row(page: Page, rows: range, totals: Sequence[float | None]) -> None:
    """A total in £ under each column that has one. `totals` starts at the second column."""
    cells: list[object] = ["Total"]
    for letter, total in zip("BCDEFGHIJKLMNOP", totals, strict=False):
        summed = rows and total is not None and not math.isnan(total)
        cells.append(Cell(total, formula=f"=SUM({letter}{rows.start + 1}:{letter}{rows.stop})") if summed else total)
    page.line(cells, [BODY | BOLD | {"num_format": GBP_PENCE}] * len(cells))


def add_lines(report: Report, name: str, title: str, lines: Sequence[Line], csv_name: str) -> None:
    page = report.page(name, title, _WIDTHS)
    if len(lines) > MAX_SHEET_ROWS:
        page.note(f"There are {len(lines):,} lines, which is too many for this sheet. They are all in {csv_name}.")
        return
    page.note("Amount = quantity × rate ÷ 100, rounded to the penny. Time bands and days follow the UK clock.")
    first = page.table(columns_of(_HEADINGS), (), freeze=True).start
    page.sheet.autofilter(first - 1, 0, first + len(lines) - 1, len(_HEADINGS) - 1)
    _write_lines(page, lines)


def _write_lines(page: Page, lines: Sequence[Line]) -> None:
    """Straight to the sheet, since `Page.table` would take longer than billing a large network does."""

    def style(more: Style) -> object:
        return page.report.format(BODY | more)

    plain, indented, money = (
        style({}),
        style({"align": "left", "indent": 1, "text_wrap": True}),
        style({"num_format": GBP_PENCE}),
    )
    quantities = [style({"num_format": decimals(0 if unit == "days" else 3)}) for unit in QUANTITY_UNITS]
    rates = [style({"num_format": decimals(places)}) for places in DECIMAL_PLACES]
    text, number = page.sheet.write_string, page.sheet.write_number
    for row, line in enumerate(lines, start=page.row):
        labels = {**dict(enumerate((*_labels(line), line.account.table))), 6: _charge(line)}
        for column, label in labels.items():
            text(row, column, label, indented if column else plain)
        if (height := max(-(-len(label) // int(_WIDTHS[column] - 1)) for column, label in labels.items())) > 1:
            page.sheet.set_row(row, min(13.5 * height + 3, 409))
        number(row, 5, line.period.days, plain)
        number(row, 7, line.quantity, quantities[line.component])
        text(row, 8, QUANTITY_UNITS[line.component], indented)
        number(row, 9, line.rate, rates[line.component])
        text(row, 10, COMPONENT_UNITS[line.component], indented)
        page.sheet.write_formula(row, 11, f"=ROUND(H{row + 1}*J{row + 1}/100,2)", money, line.amount_gbp)
    page.gap(len(lines))
