"""Bill lines as CSV rows and as a sheet."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from cdcm_les.base.axes import (
    COMPONENT_LABELS,
    COMPONENT_UNITS,
    COMPONENTS,
    DECIMAL_PLACES,
    TIME_BANDS,
    UNMETERED_TIME_BANDS,
)
from les_billing.billing.lines import QUANTITY_PLACES, QUANTITY_UNITS, Line
from outputs.style.excel import (
    BODY,
    BOLD,
    GBP_PENCE,
    Cell,
    Page,
    Report,
    Style,
    cell_text,
    columns_of,
    decimals,
    table_row_points,
)
from outputs.style.named_columns import DataColumn, names_of, values_of
from outputs.style.plain_text import as_published, csv_bytes
from outputs.style.xlsxwriter_internals import NUMBER, TEXT, LongSheet

LINE_COLUMNS: Sequence[DataColumn[Line]] = (
    DataColumn("month", lambda line: line.period.month),
    DataColumn("supplier", lambda line: line.account.mpan.supplier),
    DataColumn("mpan", lambda line: line.account.mpan.core),
    DataColumn("tariff", lambda line: line.account.tariff),
    DataColumn("line", lambda line: COMPONENTS[line.component]),
    DataColumn("quantity", lambda line: line.quantity),
    DataColumn("rate", lambda line: line.rate),
    DataColumn("amount_gbp", lambda line: line.amount_gbp),
)
MAX_SHEET_ROWS = 100_000
_BAND_NAMES = {"metered": TIME_BANDS, "unmetered": UNMETERED_TIME_BANDS, "super_red": ("Super-red",)}
_WIDTHS = (8, 12, 15.5, 32, 9, 5, 19, 13, 10, 10, 12, 12)  # as many as print at 8 points
_HEADINGS = (
    "Month", "Supplier", "MPAN", "Tariff", "Table", "Days", "Charge", "Quantity", "Unit", "Rate", "Rate unit", "Amount",
)  # fmt: skip


def _labels(line: Line) -> tuple[str, str, str, str]:
    return line.period.month, line.account.mpan.supplier, line.account.mpan.core, line.account.tariff


def lines_csv(lines: Sequence[Line]) -> bytes:
    rate_text = cache(as_published)  # There are few rates, and there may be a million lines.
    as_text: dict[str, Callable[[Line], str]] = {
        "quantity": lambda line: f"{line.quantity:.{QUANTITY_PLACES}f}".rstrip("0").rstrip("."),
        "rate": lambda line: rate_text(line.rate, DECIMAL_PLACES[line.component]),
        "amount_gbp": lambda line: f"{line.amount_gbp:.2f}",
    }
    columns = [DataColumn(column.name, as_text.get(column.name, column.value)) for column in LINE_COLUMNS]
    return csv_bytes(names_of(columns), values_of(columns, lines))


def _charge(line: Line) -> str:
    """What the line charges for: a time band's units, or a charge such as "Fixed"."""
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
    """A sheet of bill lines or, if they are too many, a note that they are in the file `csv_name`."""
    page = report.page(name, title, _WIDTHS)
    if len(lines) > MAX_SHEET_ROWS:
        page.note(f"There are {len(lines):,} lines, which is too many for this sheet. They are all in {csv_name}.")
        return
    page.note("Amount = quantity × rate ÷ 100, rounded to the penny. Time bands and days follow the UK clock.")
    first = page.table(columns_of(_HEADINGS), (), freeze=True).start
    page.sheet.autofilter(first - 1, 0, first + len(lines) - 1, len(_HEADINGS) - 1)
    _write_lines(page, lines)


def _styles(component: int) -> list[tuple[str, Style]]:
    """For a line of this component, each cell's kind (text, a number or a formula) and style, under _HEADINGS."""
    text = TEXT, BODY | {"align": "left", "indent": 1, "text_wrap": True}
    quantity = NUMBER, BODY | {"num_format": decimals(0 if QUANTITY_UNITS[component] == "days" else 3)}
    rate = NUMBER, BODY | {"num_format": decimals(DECIMAL_PLACES[component])}
    amount = "=ROUND(H{row}*J{row}/100,2)", BODY | {"num_format": GBP_PENCE}  # H is Quantity, and J is Rate.
    not_plain_text = {
        "Month": (TEXT, BODY),
        "Days": (NUMBER, BODY),
        "Quantity": quantity,
        "Rate": rate,
        "Amount": amount,
    }
    return [not_plain_text.get(heading, text) for heading in _HEADINGS]


def _lines_needed(texts: Iterable[str], first_column: int) -> int:
    """The most lines that any of these texts wraps to, in the columns from `first_column` on."""
    return max(
        math.ceil(len(text) / int(width - 1)) for text, width in zip(texts, _WIDTHS[first_column:], strict=False)
    )


def _write_lines(page: Page, lines: Sequence[Line]) -> None:
    """A row for each bill line, as `Page.line` would write it, but fast enough for a very long sheet."""
    sheet = LongSheet(page.sheet)
    patterns = [
        sheet.pattern((kind, page.report.format(style)) for kind, style in _styles(component))
        for component in range(len(COMPONENTS))
    ]
    lines_needed, fitted = cache(_lines_needed), cache(cell_text)
    for line in lines:
        labels = (*_labels(line), line.account.table)
        charge, component = _charge(line), line.component
        figures = line.quantity, QUANTITY_UNITS[component], line.rate, COMPONENT_UNITS[component], line.amount_gbp
        text_lines = max(lines_needed(labels, 0), lines_needed((charge,), _HEADINGS.index("Charge")))
        points = table_row_points(text_lines) if text_lines > 1 else None
        sheet.add(page.row, patterns[component], (*map(fitted, labels), line.period.days, charge, *figures), points)
        page.row += 1
