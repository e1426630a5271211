"""Sheets for Solution A's rebates and for revenue against the target."""

import numpy as np

from cdcm_les.base.arrays import Array, excel_round
from cdcm_les.base.axes import ROUTES
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES
from cdcm_les.checks.results import revenue_gaps_gbp
from cdcm_les.inputs import PASS_THROUGHS
from cdcm_les.run import Run
from cdcm_les.tariff_tables import rebate_rows
from outputs.cdcm.tariff_sheets import subtitle
from outputs.style.excel import BOLD, GBP, GBP_PENCE, PERCENT, Cell, Column, Report, Style


def add_rebates(report: Report, run: Run) -> None:
    calculation = run.calculation
    title = "Proposed rebates to the network's operator, £/customer/year"
    page = report.page("Rebates", title, (44, 16, 16, 16), landscape=False)
    subtitle(page, run, "Proposed by DCP 328.")
    if not calculation.options.rules.rebated:
        page.note("There are no rebates under this solution. Only Solution A has them.")
        return
    boundaries = BOUNDARY_NAMES[:CDCM_BOUNDARIES]
    rebates = {(boundary, tariff): gbp for boundary, tariff, gbp in rebate_rows(calculation)}
    rebated = {tariff for _, tariff in rebates}
    page.table(
        [Column("Tariff name"), *(Column(f"{name} boundary", GBP_PENCE) for name in boundaries)],
        (
            [tariff, *(rebates.get((boundary, tariff), np.nan) for boundary in boundaries)]
            for tariff in calculation.inputs.tariffs.names
            if tariff in rebated
        ),
        freeze=True,
    )
    page.note(
        "An average customer's bill at the ATW tariff less that at the LES tariff, and never below zero (§4.51). "
        "Grey cells do not apply. For site-specific and unmetered tariffs, and for related MPANs where none are "
        "forecast, the rebate is worked out on the customer's own usage."
    )


def add_revenue(report: Report, run: Run) -> None:
    calculation = run.calculation
    inputs, matching, revenue = calculation.inputs, calculation.matching, calculation.revenue
    target = float(inputs.target_revenue_gbp)
    page = report.page("Revenue", "Forecast revenue against the target", (43, *[14] * 5), landscape=False)
    subtitle(page, run, "As proposed by DCP 328.")
    lines: list[tuple[str, Array | float, Style]] = [
        ("Revenue before matching", matching.revenue_before_gbp, {}),
        *((passed.cost, getattr(inputs, name), {}) for name, passed in PASS_THROUGHS.items()),
        ("Residual", matching.residual_gbp, {}),
        ("Target revenue", target, BOLD),
        *((capitalised(reason), gap, {}) for reason, gap in revenue_gaps_gbp(calculation).items()),
        ("Forecast revenue from the rounded tariffs", revenue.total_gbp, BOLD),
        ("Forecast revenue less target", revenue.total_gbp - target, BOLD),
    ]
    pence = [(label, float(excel_round(value, 2)), style) for label, value, style in lines]
    page.table(
        [Column("Item"), Column("£/year", GBP), Column("Share of target", PERCENT)],
        ([Cell(label, style), Cell(gbp, style), Cell(gbp / target, style)] for label, gbp, style in pence),
        freeze=True,
    )
    page.gap()
    page.heading("By tariff, £/year")
    reduction = 0.0 - revenue.les_reduction_gbp.sum(axis=0)
    by_route = np.where(inputs.tariffs.on_route, revenue.by_route_gbp, np.nan)
    amounts = np.column_stack([*by_route, reduction, revenue.by_route_gbp.sum(axis=0) + reduction])
    headings = (*ROUTES, "Rebates" if calculation.options.rules.rebated else "LES tariffs less ATW", "Total")
    page.table(
        [Column("Tariff name"), *(Column(heading, GBP) for heading in headings)],
        [
            *([name, *row] for name, row in zip(inputs.tariffs.names, amounts, strict=True)),
            [Cell(value, BOLD) for value in ("Total", *np.nansum(amounts, axis=0))],
        ],
    )
    page.note("The ATW column prices the whole ATW forecast, including the part behind an LES, at ATW tariffs.")
    if run.pcdm:
        page.note("LDNOs with an EHV boundary are not in the forecast: their revenue is raised outside the CDCM.")
