"""The commentary with its charts, and the tables that they both quote."""

from collections.abc import Callable, Iterator, Sequence

from outputs.forecast.commentary import paragraphs
from outputs.forecast.figures import MainBill, YearFigures
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import BOLD, GBP_PENCE, Cell, Column, Page, Report, columns_of

MOVEMENT_COLUMNS = ("year", "tariff", "part", "gbp", "share")
_SHARE, _MILLIONS = "0.0%;-0.0%;0.0%", '£#,##0.0"m";-£#,##0.0"m"'
_DRAFT = (
    "A draft for the distributor to edit, with LES tariffs as proposed by DCP 328. The main bills are those of "
    "domestic customers and of the band with the most customers in each other metered tariff. Every figure is on the "
    'sheet "Bill movements".'
)
_CAUSES = (
    "A cause is a group of inputs, and its part is its effect averaged over every order in which the groups could "
    'change. "Volumes" is the effect of the volume forecast on the tariffs. "Typical usage" is the change in one '
    "customer's own volumes, and in the days billed. Amounts are to the penny, and rounding takes up what is left. "
    "LES bills are as proposed by DCP 328."
)
_CHART_ROWS = 19


def _total_label(figures: YearFigures) -> str:
    return "Whole bill" if figures.earlier_year is None else "Change"


def _part_labels(figures: YearFigures) -> list[str]:
    """Those that add something to any main bill."""
    labels = dict.fromkeys(label for bill in figures.bills for label in bill.parts)
    return [label for label in labels if any(bill.parts.get(label) for bill in figures.bills)]


def movement_rows(years: Sequence[YearFigures]) -> Iterator[list[object]]:
    """Under MOVEMENT_COLUMNS: each main bill's causes in each year after the first, and then its whole change."""
    for figures in years[1:]:
        for bill in figures.bills:
            for label, gbp in {**bill.parts, _total_label(figures): bill.total}.items():
                yield [figures.year, bill.tariff, label, gbp, bill.share(gbp)]


def _add_target(page: Page, figures: YearFigures) -> None:
    amounts = {figures.year: figures.target_gbp_m}
    shares = {}
    if figures.earlier_year and figures.old_target_gbp_m is not None:
        amounts = {figures.earlier_year: figures.old_target_gbp_m, **amounts, "Change": figures.target_change_gbp_m}
        shares = {"Change %": figures.target_change_share}
    columns = [Column("Revenue"), *columns_of(amounts, _MILLIONS), *columns_of(shares, _SHARE)]
    page.table(columns, [["Target revenue", *amounts.values(), *shares.values()]])


def _part_rows(figures: YearFigures, shown: Callable[[MainBill, float], float]) -> list[list[object]]:
    """A row for each part, and then their total in bold."""
    bills = figures.bills
    rows: list[list[object]] = [
        [label, *(shown(bill, bill.parts.get(label, 0.0)) for bill in bills)] for label in _part_labels(figures)
    ]
    return [*rows, [Cell(_total_label(figures), BOLD), *(Cell(shown(bill, bill.total), BOLD) for bill in bills)]]


def _add_amounts(page: Page, figures: YearFigures) -> None:
    rows = _part_rows(figures, lambda _, gbp: gbp)
    if figures.earlier_year:
        old: list[object] = [f"Bill in {figures.earlier_year}", *(bill.old for bill in figures.bills)]
        new: list[object] = [f"Bill in {figures.year}", *(bill.new for bill in figures.bills)]
        rows = [old, *rows, new]
    page.table(
        [Column("Typical bill, £ a year"), *columns_of((bill.tariff for bill in figures.bills), GBP_PENCE)], rows
    )


def _add_shares(page: Page, figures: YearFigures) -> Chart:
    """The table that the year's chart draws."""
    whole = f"the bill in {figures.earlier_year}" if figures.earlier_year else "the bill"
    columns = [Column(f"As a share of {whole}"), *columns_of((bill.tariff for bill in figures.bills), _SHARE)]
    rows = page.table(columns, _part_rows(figures, MainBill.share))
    series = range(1, len(columns))
    if figures.earlier_year:
        return Chart("column", f"Why the main bills move in {figures.year}", rows, series, f"Share of {whole}", "0.0%")
    return Chart("column", f"What the main bills are made of in {figures.year}", rows[:-1], series, "Share", "0%")


def _add_les_bills(page: Page, figures: YearFigures) -> None:
    columns = [Column("Behind an LES, £ a year"), *columns_of((f"At {name}" for name in figures.les_bills), GBP_PENCE)]
    page.table(columns, [[figures.bills[0].tariff, *figures.les_bills.values()]])


def add_commentary(report: Report, company: str, years: Sequence[YearFigures]) -> None:
    """Each year starts a printed page of its own, on both sheets."""
    text = report.page("Commentary", f"Commentary: {company}", (50, 50), landscape=False)
    text.note(_DRAFT)
    most_bills = max(4, *(len(figures.bills) for figures in years))
    tables = report.page("Bill movements", f"The main bills: {company}", (30, *[15] * most_bills), landscape=False)
    tables.note(_CAUSES)
    text_starts, table_starts = [], []
    for figures in years:
        text_starts.append(text.row)
        table_starts.append(tables.row)
        text.section(figures.year)
        for paragraph in paragraphs(figures):
            text.note(paragraph, {"font_color": "black"})
        tables.section(figures.year)
        _add_target(tables, figures)
        if not figures.bills:
            continue
        tables.gap()
        _add_amounts(tables, figures)
        tables.gap()
        add_chart(text, _add_shares(tables, figures), tables, _CHART_ROWS)
        tables.gap()
        _add_les_bills(tables, figures)
    text.sheet.set_h_pagebreaks(text_starts[1:])
    tables.sheet.set_h_pagebreaks(table_starts[1:])
