"""The CDCM's own part of its input workbook: a note on each input, and the LES lists."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cdcm_les.boundaries import BOUNDARY_NAMES
from outputs.inspection.template import EDITABLE, validation
from outputs.style.excel import BODY, BOLD, Cell, Column, Page, Report

_SPARE_ROWS = 20
NOTES = {
    "target_revenue_gbp": "Allowed revenue less what is raised outside the CDCM. It includes the next two amounts.",
    "solr_gbp": "Recovered from domestic MPANs.",
    "bad_debt_gbp": "Recovered from all metered demand MPANs.",
    "edcm_revenue_gbp": "Optional; used only by the EDCM. Already deducted from the target.",
    "rate_of_return": "Real and pre-tax.",
    "annuity_years": "The period over which asset costs are spread.",
    "contributed_annuity_proportion": "The share of customer-funded assets still charged for. Blank is 0.",
    "power_factor": "Turns kVA into kW.",
    "days": "366 if the year includes 29 February.",
    "diversity_allowance": "Between the top and the bottom of the level.",
    "direct_transformation_share": "The load that bypasses the EHV network.",
    "gsp_peak_mw": "The size of the network model, usually 500.",
    "gross_assets_gbp": "The cost of the network model's assets at the level.",
    "service_assets_gbp": "The service connection of one MPAN.",
    "unmetered_service_assets_gbp_per_mwh": "For each MWh used in a year.",
    "loss_factor": "To transmission: 1.05 means losses of 5%.",
    "ldno_discount": "By the LDNO's boundary and its user's voltage.",
    "coincidence_factor": "Load at the system peak over the tariff's own peak.",
    "load_factor": "Average load over the tariff's own peak.",
    "volumes": "ATW volumes include those behind an LES.",
    "related_mpan_band_share": "The five bands of a route and rate add up to 100%.",
    "transmission_exit_gbp": "Charged at the GSP level.",
    "direct_cost_gbp": "Counted in full.",
    "indirect_cost_gbp": "Before the proportion below.",
    "indirect_cost_proportion": "The part of indirect cost that is allocated to assets.",
    "network_rates_gbp": "Business rates.",
    "customer_contribution": "By the user's voltage and the level of the assets.",
    "band_hours": "The three bands add up to the hours in the year.",
    "unmetered_band_hours": "The three bands add up to the hours in the year.",
    "peaking_probability": "A level's three bands add up to 100%.",
    "black_peaking_probability": "For unmetered supplies; no more than red and amber together.",
    "kvar_per_kva": "Sets the reactive power charges.",
    "extra_solr_mpans": "Optional: MPANs outside the volume forecast that share the cost.",
    "extra_bad_debt_mpans": "Optional: MPANs outside the volume forecast that share the cost.",
    "given_adders": "Optional: replaces the calculated adder. Leave blank to calculate it.",
}


@dataclass(frozen=True)
class LesList:
    """A list in the format of a --les-volumes or --les-averages file."""

    name: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def _add_les_list(report: Report, les: LesList, choices: dict[str, object]) -> None:
    widths = [{"tariff": 44, "year": 9, "boundary": 11, "share": 10}.get(column, 14) for column in les.columns]
    page = report.page(les.name, les.name, widths)
    page.note(les.note)
    page.gap()
    formats = [{"share": "0.000#%", "year": "@"}.get(column, "General") for column in les.columns]
    rows = [*les.rows, *[[None] * len(les.columns)] * _SPARE_ROWS]
    written = page.table(
        [Column(column, number_format) for column, number_format in zip(les.columns, formats, strict=True)],
        ([Cell(value, EDITABLE) for value in row] for row in rows),
        freeze=True,
    )
    for n, column in enumerate(les.columns):
        if column != "year":
            rule = validation(0, 1 if column == "share" else math.inf)
            chosen = {"validate": "list", "source": choices[column]} if column in choices else rule
            page.sheet.data_validation(written[0], n, written[-1] + 1000, n, chosen)


def add_les_sheets(report: Report, about: Page, les_lists: Sequence[LesList], tariffs: Sequence[str]) -> None:
    about.gap()
    about.heading("Tariff names for the LES lists")
    for name in tariffs:
        about.line([name], [BODY | (BOLD if name == tariffs[0] else {})])
    names = f"=About!$A${about.row - len(tariffs) + 1}:$A${about.row}"
    for les in les_lists:
        _add_les_list(report, les, {"tariff": names, "boundary": list(BOUNDARY_NAMES)})
