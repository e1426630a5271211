"""One area's sheet: every tariff's typical bills, margins and usage."""

from math import nan

from cdcm_les.impact.assessment import LDNO_ROUTES, USAGES, AreaImpact, les_connection
from outputs.cdcm.cover import les_volumes_in_words
from outputs.impact.topic_sheets import TYPICAL
from outputs.style.excel import GBP_PENCE, Column, Page, Report, columns_of


def _money_table(page: Page, title: str, headings: list[str], rows: dict[str, list[float]]) -> None:
    page.section(title)
    columns = [Column("Tariff"), *columns_of(headings, GBP_PENCE)]
    page.table(columns, ([tariff, *amounts] for tariff, amounts in rows.items()))


def _bills(page: Page, area: AreaImpact, title: str, columns: dict[str, tuple[str, str]]) -> None:
    """`columns` gives each heading's connection and field of `Bill`."""
    bills = {(bill.tariff, bill.connection): bill for bill in area.bills}
    rows = {
        tariff: [getattr(bills.get((tariff, connection)), field, nan) for connection, field in columns.values()]
        for tariff, _ in bills
    }
    _money_table(page, title, list(columns), rows)


def add_area(report: Report, area: AreaImpact) -> None:
    dataset = area.run.dataset
    solutions = {"A": "solution_a_gbp", "B": "solution_b_gbp", "Draft": "draft_gbp"}
    les = {"Baseline ATW": ("ATW", "baseline_gbp")} | {
        f"LES at {boundary}: {name}": (les_connection(boundary), field)
        for boundary in area.boundaries
        for name, field in solutions.items()
    }
    fields = {"baseline and A": "baseline_gbp", "A next year": "solution_a_next_year_gbp", "B": "solution_b_gbp"}
    others = {
        f"{route}: {name}": (route, field) for route in ("ATW", *LDNO_ROUTES.values()) for name, field in fields.items()
    }
    others["ATW: draft"] = ("ATW", "draft_gbp")

    widths = (40, *[11] * max(len(les), len(others)))
    page = report.page(area.area, f"{area.area}: {dataset.company}, {dataset.year}", widths, landscape=False)
    page.sheet.freeze_panes(0, 1)
    page.note(
        f"DCP 328 is proposed, not in force. "
        f"LES volumes: {les_volumes_in_words(area.run.calculation)}. {TYPICAL} Amounts are in £ a year, and credits "
        "are negative. Tariffs with no ATW MPANs are left out, and grey means that there is no such tariff."
    )
    _bills(page, area, "Typical bills behind an LES, net of any rebates (§7.8–7.9)", les)
    _bills(page, area, "Typical bills of other customers (§7.11–7.12)", others)

    page.sheet.set_h_pagebreaks([page.row])
    margins = {row[:3]: row for row in area.margins}
    columns = {
        f"{kind} at {boundary}: {solution}": (boundary, solution, field)
        for boundary in LDNO_ROUTES
        for kind, field, shown in (("LES", "les_margin_gbp", ("A", "B", "draft")), ("LDNO", "ldno_margin_gbp", "AB"))
        for solution in shown
    }
    rows = {
        tariff: [getattr(margins.get((tariff, at, solution)), field, nan) for at, solution, field in columns.values()]
        for tariff, _, _ in margins
    }
    _money_table(page, "Margin left to the network's operator (§7.13–7.14)", list(columns), rows)

    aggregated = {tariff.name for tariff in dataset.inputs.tariffs.tariffs if tariff.kind == "aggregated"}
    usage: dict[str, list[float]] = {}
    for row in (row for row in area.usage if row.tariff in aggregated):
        usage.setdefault(f"{row.tariff}, at {row.boundary}", []).append(row.a_less_b_gbp)
    headings = [f"{multiple:.0%} of average units" for multiple in USAGES]
    _money_table(page, "An LES customer's bill under A less that under B (§7.10)", headings, usage)
