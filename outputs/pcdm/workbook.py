"""pcdm.xlsx."""

from collections.abc import Callable

import numpy as np

from cdcm_les.base.arrays import Array, indices
from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.wording import capitalised
from cdcm_les.dataset import Entry
from cdcm_les.pcdm.allocation import Allocation, aside_gbp, cdcm_share_of_ehv, smart_meter_costs_gbp
from cdcm_les.pcdm.inputs import INPUT_SPECS
from cdcm_les.pcdm.model import Calculation
from cdcm_les.pcdm.rules import BOUNDARIES, COSTS, LEVELS, SMART_METERS, UPPER_LEVELS, USERS
from cdcm_les.pcdm.run import Dataset, Run
from outputs.style.cover import add_cover, new_report
from outputs.style.excel import GBP, PERCENT, Cell, Column, Page, Report, columns_of, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of

_SHARED_BY = {"meav": "Asset value", "services": "To LV services", "none": "Not shared"}
_LEVEL_WIDTH, _WIDTH = 30, 14  # of the Allocation sheet's columns
_KWH_PER_GWH = 1e6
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
    """One allocation's two tables by network level: the shares of the price, and the shares behind them."""

    def by_level(values: Array, set_aside: float = np.nan) -> Callable[[int], float]:
        """A column's value in each row. The row after the last level is for what is set aside."""
        return lambda row: float(values[row]) if row < len(values) else set_aside

    names = [*run.levels, "Incentives and exit charges"]
    prices: list[SheetColumn[int]] = [
        SheetColumn("Network level", lambda row: names[row], _LEVEL_WIDTH),
        SheetColumn("Share of net capex", by_level(run.net_capex), _WIDTH, PERCENT),
        SheetColumn("Share of operating costs", by_level(run.opex), _WIDTH, PERCENT),
        SheetColumn("Units (GWh)", by_level(run.units_kwh / _KWH_PER_GWH), _WIDTH, decimals(0)),
        SheetColumn("Price (p/kWh)", by_level(run.p_per_kwh), _WIDTH, decimals(4)),
        SheetColumn("Share of the price", by_level(run.share, 1 - run.share.sum()), _WIDTH, PERCENT),
    ]
    add_table(page, prices, range(len(names)))
    page.gap()
    keys: list[SheetColumn[int]] = [
        SheetColumn("Network level", lambda row: LEVELS[row], _LEVEL_WIDTH),
        SheetColumn("Share of asset value", lambda row: run.meav[row], _WIDTH, PERCENT),
        SheetColumn("Direct share of costs", lambda row: run.direct[row], _WIDTH, PERCENT),
    ]
    add_table(page, keys, range(len(LEVELS)))


def _add_allocation(report: Report, calculation: Calculation) -> None:
    inputs = calculation.inputs
    page = report.page(
        "Allocation", "Revenue in 2007/08, by network level", (_LEVEL_WIDTH, *[_WIDTH] * 5), landscape=False
    )
    page.note("Assets are at their modern equivalent asset value (MEAV).")
    amounts = {"Total revenue": inputs.total_revenue_gbp, "Incentives and exit charges": aside_gbp(inputs)}
    if inputs.rules.smart_meter_costs:
        amounts["Smart meter costs (DCP 395)"] = smart_meter_costs_gbp(inputs)
    page.gap()
    page.table(
        [Column("In 2007/08 prices"), Column("£/year", GBP)], [(label, float(gbp)) for label, gbp in amounts.items()]
    )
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
    """A sheet of each cost by network level, in the allocation for the `boundaries` named."""

    def at_level(level: int) -> SheetColumn[int]:
        return SheetColumn(LEVELS[level], lambda row: run.costs_gbp[row, level], 13, GBP)

    columns: list[SheetColumn[int]] = [
        SheetColumn("Cost", lambda row: COSTS[row].name, 67),
        SheetColumn("Remainder shared by", lambda row: _SHARED_BY[COSTS[row].key], 16),
        SheetColumn("Capitalised", lambda row: COSTS[row].capitalised, 12, "0.00%"),
        SheetColumn("Direct", lambda row: "Yes" if COSTS[row].direct else "No", 8),
        *map(at_level, range(len(LEVELS))),
    ]
    title = f"Costs in 2007/08 by network level, for the {boundaries} boundaries (£/year)"
    page = report.page(f"Costs ({boundaries})", title, widths_of(columns))
    page.note("Each is the amount given for the level, plus its share of what remains of the total.")
    page.gap()
    rows = (row for row, cost in enumerate(COSTS) if cost.name != SMART_METERS or smart_meters)
    add_table(page, columns, rows, freeze=True)


def _add_inputs(report: Report, dataset: Dataset) -> None:
    def labels(entry: Entry) -> str:
        name, index = entry
        return ", ".join(axis[at] for axis, at in zip(INPUT_SPECS[name].labels(None), index, strict=True))

    def value(entry: Entry) -> Cell:
        name, index = entry
        number_format = _FORMATS.get(INPUT_SPECS[name].unit, decimals(2))
        return Cell(float(getattr(dataset.inputs, name)[index]), {"num_format": number_format})

    def place(entry: Entry) -> str:
        if not (source := dataset.sources.get(entry)):
            return "not given"
        return source.place if source.file == dataset.files[0].path.name else str(source)

    columns: list[SheetColumn[Entry]] = [
        SheetColumn("Input", lambda entry: capitalised(INPUT_SPECS[entry[0]].label), 42),
        SheetColumn("For", labels, 69),
        SheetColumn("Unit", lambda entry: INPUT_SPECS[entry[0]].unit, 13),
        SheetColumn("Value", value, 16),
        SheetColumn("Source", place, 16),
    ]
    rules = dataset.inputs.rules
    entries = [(name, index) for name, spec in INPUT_SPECS.items() for index in indices(spec.applies(rules))]
    page = report.page("Inputs", "Inputs, and where each came from", widths_of(columns))
    page.gap()
    rows = add_table(page, columns, entries, freeze=True)
    page.sheet.autofilter(rows.start - 1, 0, rows[-1], len(columns) - 1)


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
    _add_inputs(report, dataset)
    return report.to_bytes()
