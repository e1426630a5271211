"""One area's sheet: every tariff's typical bills, margins and usage."""

from math import nan

from cdcm_les.impact.assessment import LDNO_ROUTES, USAGES, AreaImpact, les_connection
from outputs.cdcm.cover import les_volumes_in_words
from outputs.impact.topic_sheets import TYPICAL
from outputs.style.excel import GBP_PENCE, Column, Page, Report, columns_of


def _money_table(page: Page, title: str, headings: list[str], rows: dict[str, list[float]]) -> None:
    """A titled table with a row of amounts in £ for each tariff."""
    page.section(title)
    columns = [Column("Tariff"), *columns_of(headings, GBP_PENCE)]
    page.table(columns, ([tariff, *amounts] for tariff, amounts in rows.items()))


def _bills(page: Page, area: AreaImpact, title: str, columns: dict[str, tuple[str, str]]) -> None:
    """A table of typical bills. For each heading, `columns` gives the connection and the field of `Bill` to show."""
    bills = {(bill.tariff, bill.connection): bill for bill in area.bills}
    rows = {
        tariff: [getattr(bills.get((tariff, connection)), field, nan) for connection, field in columns.values()]
        for tariff, _ in bills
    }
    _money_table(page, title, list(columns), rows)


def _add_margins(page: Page, area: AreaImpact) -> None:
    margins = {(row.tariff, row.boundary, row.solution): row for row in area.margins}
    columns = {}  # for each heading: the boundary, the solution and the field of `Margin`
    for boundary in LDNO_ROUTES:
        for solution in ("A", "B", "draft"):
            columns[f"LES at {boundary}: {solution}"] = (boundary, solution, "les_margin_gbp")
        for solution in ("A", "B"):
            columns[f"LDNO at {boundary}: {solution}"] = (boundary, solution, "ldno_margin_gbp")
    rows = {
        tariff: [getattr(margins.get((tariff, at, solution)), field, nan) for at, solution, field in columns.values()]
        for tariff, _, _ in margins
    }
    _money_table(page, "Margin left to the network's operator (§7.13–7.14)", list(columns), rows)


def _add_usage(page: Page, area: AreaImpact) -> None:
    """A row for each aggregated tariff and boundary, with a column for each of USAGES."""
    aggregated = {tariff.name for tariff in area.run.dataset.inputs.tariffs.tariffs if tariff.kind == "aggregated"}
    rows: dict[str, list[float]] = {}
    for usage in area.usage:
        if usage.tariff in aggregated:
            rows.setdefault(f"{usage.tariff}, at {usage.boundary}", []).append(usage.a_less_b_gbp)
    headings = [f"{multiple:.0%} of average units" for multiple in USAGES]
    _money_table(page, "An LES customer's bill under A less that under B (§7.10)", headings, rows)


def add_area(report: Report, area: AreaImpact) -> None:
    dataset = area.run.dataset
    solutions = {"A": "solution_a_gbp", "B": "solution_b_gbp", "Draft": "draft_gbp"}
    les_columns = {"Baseline ATW": ("ATW", "baseline_gbp")} | {
        f"LES at {boundary}: {name}": (les_connection(boundary), field)
        for boundary in area.boundaries
        for name, field in solutions.items()
    }
    fields = {"baseline and A": "baseline_gbp", "A next year": "solution_a_next_year_gbp", "B": "solution_b_gbp"}
    other_columns = {
        f"{route}: {name}": (route, field) for route in ("ATW", *LDNO_ROUTES.values()) for name, field in fields.items()
    }
    other_columns["ATW: draft"] = ("ATW", "draft_gbp")

    widths = (40, *[11] * max(len(les_columns), len(other_columns)))
    page = report.page(area.area, f"{area.area}: {dataset.company}, {dataset.year}", widths, landscape=False)
    page.sheet.freeze_panes(0, 1)
    page.note(
        f"DCP 328 is proposed, not in force. "
        f"LES volumes: {les_volumes_in_words(area.run.calculation)}. {TYPICAL} Amounts are in £ a year, and credits "
        "are negative. Tariffs with no ATW MPANs are left out, and grey means that there is no such tariff."
    )
    _bills(page, area, "Typical bills behind an LES, net of any rebates (§7.8–7.9)", les_columns)
    _bills(page, area, "Typical bills of other customers (§7.11–7.12)", other_columns)

    page.sheet.set_h_pagebreaks([page.row])
    _add_margins(page, area)
    _add_usage(page, area)
