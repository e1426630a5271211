"""pcdm.xlsx."""

import numpy as np

from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.wording import capitalised
from cdcm_les.pcdm.allocation import Allocation, aside_gbp, cdcm_share_of_ehv, smart_meter_costs_gbp
from cdcm_les.pcdm.inputs import INPUT_SPECS
from cdcm_les.pcdm.model import Calculation
from cdcm_les.pcdm.rules import BOUNDARIES, COSTS, LEVELS, SMART_METERS, UPPER_LEVELS, USERS
from cdcm_les.pcdm.run import Run
from outputs.style.cover import add_cover, new_report
from outputs.style.excel import GBP, PERCENT, Cell, Column, Page, Report, columns_of, decimals

_SHARED_BY = {"meav": "Asset value", "services": "To LV services", "none": "Not shared"}
_FORMATS = {"proportion": PERCENT, "£": GBP, "£/year": GBP}


def _add_discounts(report: Report, calculation: Calculation) -> None:
    page = report.page("Discounts", report.title, (18, 19, 19, 19, 19), landscape=False)
    page.note(
        "A licensed distribution network operator (LDNO) pays the all-the-way tariff less a discount for the network "
        "levels that it provides. The cells hold the discounts unrounded."
    )
    page.section("At the LV and HV boundaries (for the CDCM's table 1037)")
    page.table([Column(""), *columns_of(LDNO_DISCOUNTS, PERCENT)], [("LDNO discount", *calculation.ldno_discount)])
    page.section("At the EHV boundaries (table 1181)")
    rows = zip(BOUNDARIES, calculation.ehv_discount, strict=True)
    page.table([Column(""), *columns_of(USERS, PERCENT)], [(f"Boundary {name}", *row) for name, row in rows])
    page.note("Unmetered supplies take the discount for LV demand.")


def _add_run(page: Page, run: Allocation) -> None:
    columns = [
        Column("Network level"), Column("Share of net capex", PERCENT), Column("Share of operating costs", PERCENT),
        Column("Units (GWh)", decimals(0)), Column("Price (p/kWh)", decimals(4)), Column("Share of the price", PERCENT),
    ]  # fmt: skip
    stages = zip(run.levels, run.net_capex, run.opex, run.units_kwh / 1e6, run.p_per_kwh, run.share, strict=True)
    page.table(columns, [*stages, ("Incentives and exit charges", *[np.nan] * 4, 1 - run.share.sum())])
    page.gap()
    columns = [Column("Network level"), *columns_of(("Share of asset value", "Direct share of costs"), PERCENT)]
    page.table(columns, zip(LEVELS, run.meav, run.direct, strict=True))


def _add_allocation(report: Report, calculation: Calculation) -> None:
    inputs = calculation.inputs
    page = report.page("Allocation", "Revenue in 2007/08, by network level", (30, *[14] * 5), landscape=False)
    page.note("Assets are at their modern equivalent asset value (MEAV).")
    amounts = {"Total revenue": inputs.total_revenue_gbp, "Incentives and exit charges": aside_gbp(inputs)}
    if inputs.rules.smart_meter_costs:
        amounts["Smart meter costs (DCP 395)"] = smart_meter_costs_gbp(inputs)
    page.gap()
    page.table([Column("In 2007/08 prices"), Column("£/year", GBP)], [(x, float(gbp)) for x, gbp in amounts.items()])
    page.section("For the LV and HV boundaries")
    share = float(cdcm_share_of_ehv(inputs))
    page.note(
        f"Assets and capital expenditure at EHV and 132kV count at {share:.3%}, the CDCM's share of those assets."
    )
    _add_run(page, calculation.for_cdcm)
    page.section("For the EHV boundaries")
    _add_run(page, calculation.for_edcm)
    page.gap()
    columns = [Column("Within EHV&132"), Column("Share of asset value", PERCENT)]
    page.table(columns, zip(UPPER_LEVELS, calculation.upper_meav, strict=True))


def _add_costs(report: Report, run: Allocation, boundaries: str, smart_meters: bool) -> None:
    title = f"Costs in 2007/08 by network level, for the {boundaries} boundaries (£/year)"
    page = report.page(f"Costs ({boundaries})", title, (67, 16, 12, 8, *[13] * 4))
    page.note("Each is the amount given for the level, plus its share of what remains of the total.")
    page.gap()
    columns = [Column("Cost"), Column("Remainder shared by"), Column("Capitalised", "0.00%"), Column("Direct")]
    rows = (
        (cost.name, _SHARED_BY[cost.key], cost.capitalised, "Yes" if cost.direct else "No", *gbp)
        for cost, gbp in zip(COSTS, run.costs_gbp, strict=True)
        if cost.name != SMART_METERS or smart_meters
    )
    page.table([*columns, *columns_of(LEVELS, GBP)], rows, freeze=True)


def _add_inputs(report: Report, run: Run) -> None:
    dataset, rows = run.dataset, []
    for name, spec in INPUT_SPECS.items():
        style = {"num_format": _FORMATS.get(spec.unit, decimals(2))}
        for index in map(tuple, np.argwhere(spec.applies(dataset.inputs.rules)).tolist()):
            entry = ", ".join(labels[at] for labels, at in zip(spec.labels(None), index, strict=True))
            value, source = float(getattr(dataset.inputs, name)[index]), dataset.sources.get((name, index))
            place = "not given" if not source else source.place if source.file == dataset.files[0].path.name else source
            rows.append((capitalised(spec.label), entry, spec.unit, Cell(value, style), str(place)))
    page = report.page("Inputs", "Inputs, and where each came from", (42, 69, 13, 16, 16))
    page.gap()
    page.filtered_table(columns_of(("Input", "For", "Unit", "Value", "Source")), rows)


def add_pcdm_cover(report: Report, run: Run) -> Page:
    dataset = run.dataset
    facts = [
        ("Company", dataset.company),
        ("Charging year", dataset.year),
        ("Data version", dataset.data_version),
        ("Method", "The price control disaggregation model (PCDM), DCUSA Schedule 29"),
        ("Smart meter costs (DCP 395)", "Included" if dataset.inputs.rules.smart_meter_costs else "Not in this year"),
    ]
    return add_cover(report, run.provenance, facts, les=False)


def pcdm_workbook(run: Run) -> bytes:
    dataset = run.dataset
    report = new_report(f"LDNO discounts: {dataset.company}, {dataset.year}", run.provenance)
    add_pcdm_cover(report, run)
    _add_discounts(report, run.calculation)
    _add_allocation(report, run.calculation)
    for allocation, boundaries in ((run.calculation.for_cdcm, "LV and HV"), (run.calculation.for_edcm, "EHV")):
        _add_costs(report, allocation, boundaries, dataset.inputs.rules.smart_meter_costs)
    _add_inputs(report, run)
    return report.to_bytes()
