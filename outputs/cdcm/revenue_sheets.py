"""Sheets for Solution A's rebates and for revenue against the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array, excel_round
from cdcm_les.base.axes import ROUTES
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES
from cdcm_les.checks.results import revenue_gaps_gbp
from cdcm_les.inputs import PASS_THROUGHS
from cdcm_les.model import Calculation
from cdcm_les.run import Run
from cdcm_les.tariff_tables import rebate_rows
from outputs.cdcm.tariff_sheets import subtitle
from outputs.style.excel import BOLD, GBP, GBP_PENCE, PERCENT, Cell, Report, Style
from outputs.style.named_columns import SheetColumn, add_table, widths_of

_LABEL_WIDTH, _AMOUNT_WIDTH = 43, 14  # of the Revenue sheet's columns


class RevenueItem(NamedTuple):
    label: str
    gbp: float
    style: Style


class TariffRevenue(NamedTuple):
    """One tariff's revenue, or the total of all tariffs', in £ a year."""

    name: str
    by_route_gbp: Sequence[float]  # NaN on a route that lacks the tariff
    les_gbp: float  # what rebates or LES tariffs add, so usually negative
    total_gbp: float
    style: Style


def add_rebates(report: Report, run: Run) -> None:
    """The Rebates sheet: a row for each tariff with a rebate, and a column for each boundary."""
    calculation = run.calculation
    has_rebates = calculation.options.rules.rebated
    rebates = {(row.boundary, row.tariff): row.gbp for row in rebate_rows(calculation)} if has_rebates else {}

    def at_boundary(boundary: str) -> SheetColumn[str]:
        return SheetColumn(
            f"{boundary} boundary", lambda tariff: rebates.get((boundary, tariff), np.nan), 16, GBP_PENCE
        )

    columns: list[SheetColumn[str]] = [
        SheetColumn("Tariff name", lambda tariff: tariff, 44),
        *map(at_boundary, BOUNDARY_NAMES[:CDCM_BOUNDARIES]),
    ]
    title = "Proposed rebates to the network's operator, £/customer/year"
    page = report.page("Rebates", title, widths_of(columns), landscape=False)
    subtitle(page, run, "Proposed by DCP 328.")
    if not has_rebates:
        page.note("There are no rebates under this solution. Only Solution A has them.")
        return
    rebated = {tariff for _, tariff in rebates}
    add_table(page, columns, [name for name in calculation.inputs.tariffs.names if name in rebated], freeze=True)
    page.note(
        "An average customer's bill at the ATW tariff less that at the LES tariff, and never below zero (§4.51). "
        "Grey cells do not apply. For site-specific and unmetered tariffs, and for related MPANs where none are "
        "forecast, the rebate is worked out on the customer's own usage."
    )


def _revenue_items(calculation: Calculation) -> list[RevenueItem]:
    """The amounts that add up to the target, then those that lead from it to the forecast, each to the penny."""
    inputs, matching, revenue = calculation.inputs, calculation.matching, calculation.revenue
    target = float(inputs.target_revenue_gbp)

    def item(label: str, gbp: Array | float, bold: bool = False) -> RevenueItem:
        return RevenueItem(label, float(excel_round(gbp, 2)), BOLD if bold else {})

    return [
        item("Revenue before matching", matching.revenue_before_gbp),
        *(item(passed.cost, getattr(inputs, name)) for name, passed in PASS_THROUGHS.items()),
        item("Residual", matching.residual_gbp),
        item("Target revenue", target, bold=True),
        *(item(capitalised(reason), gap) for reason, gap in revenue_gaps_gbp(calculation).items()),
        item("Forecast revenue from the rounded tariffs", revenue.total_gbp, bold=True),
        item("Forecast revenue less target", revenue.total_gbp - target, bold=True),
    ]


def _item_columns(target_gbp: float) -> list[SheetColumn[RevenueItem]]:
    return [
        SheetColumn("Item", lambda item: Cell(item.label, item.style), _LABEL_WIDTH),
        SheetColumn("£/year", lambda item: Cell(item.gbp, item.style), _AMOUNT_WIDTH, GBP),
        SheetColumn("Share of target", lambda item: Cell(item.gbp / target_gbp, item.style), _AMOUNT_WIDTH, PERCENT),
    ]


def _tariff_revenues(calculation: Calculation) -> list[TariffRevenue]:
    """A row for each tariff, and a last for their total."""
    tariffs, revenue = calculation.inputs.tariffs, calculation.revenue
    by_route = np.where(tariffs.on_route, revenue.by_route_gbp, np.nan)
    les_effect = 0.0 - revenue.les_reduction_gbp.sum(axis=0)  # A bare minus would turn 0.0 into -0.0.
    all_routes = revenue.by_route_gbp.sum(axis=0)
    amounts = np.column_stack([*by_route, les_effect, all_routes + les_effect])  # [tariff, column]

    def row(name: str, figures: Array, style: Style) -> TariffRevenue:
        *by_route_gbp, les_gbp, total_gbp = figures
        return TariffRevenue(name, by_route_gbp, les_gbp, total_gbp, style)

    rows = [row(name, figures, {}) for name, figures in zip(tariffs.names, amounts, strict=True)]
    return [*rows, row("Total", np.nansum(amounts, axis=0), BOLD)]


def _tariff_columns(has_rebates: bool) -> list[SheetColumn[TariffRevenue]]:
    def on_route(route: int) -> SheetColumn[TariffRevenue]:
        return SheetColumn(ROUTES[route], lambda row: Cell(row.by_route_gbp[route], row.style), _AMOUNT_WIDTH, GBP)

    les_heading = "Rebates" if has_rebates else "LES tariffs less ATW"
    return [
        SheetColumn("Tariff name", lambda row: Cell(row.name, row.style), _LABEL_WIDTH),
        *map(on_route, range(len(ROUTES))),
        SheetColumn(les_heading, lambda row: Cell(row.les_gbp, row.style), _AMOUNT_WIDTH, GBP),
        SheetColumn("Total", lambda row: Cell(row.total_gbp, row.style), _AMOUNT_WIDTH, GBP),
    ]


def add_revenue(report: Report, run: Run) -> None:
    """The Revenue sheet: forecast revenue against the target, and then by tariff."""
    calculation = run.calculation
    item_columns = _item_columns(float(calculation.inputs.target_revenue_gbp))
    tariff_columns = _tariff_columns(calculation.options.rules.rebated)
    page = report.page("Revenue", "Forecast revenue against the target", widths_of(tariff_columns), landscape=False)
    subtitle(page, run, "As proposed by DCP 328.")
    add_table(page, item_columns, _revenue_items(calculation), freeze=True)
    page.section("By tariff, £/year")
    add_table(page, tariff_columns, _tariff_revenues(calculation))
    page.note("The ATW column prices the whole ATW forecast, including the part behind an LES, at ATW tariffs.")
    if run.pcdm:
        page.note("LDNOs with an EHV boundary are not in the forecast: their revenue is raised outside the CDCM.")
