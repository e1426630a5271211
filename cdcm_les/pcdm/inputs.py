"""The PCDM's inputs, with one record for each. Most describe 2007/08, and stay the same from year to year."""

from dataclasses import dataclass
from math import inf

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import CHARGING_LEVELS
from cdcm_les.base.specs import Axis, FromTables, InTable, input_field, specs_of
from cdcm_les.pcdm.rules import ASSET_NAMES, COST_NAMES, LEVELS, LOAD_RELATED, RULES_FROM, SMART_METERS, Rules

VOLTAGES = ("EHV (Includes 132kV)", "HV", "LV")
CAPEX_LEVELS = ("LV", "HV/LV", "HV", "EHV", "132kV")
CAPEX_ROWS = ("LV", "LV/HV", "HV", "EHV", "132kV")  # as table 1369 names them
# Of the CDCM's charging levels, those whose assets it shares with the EDCM.
SHARED_WITH_EDCM = np.isin(CHARGING_LEVELS, ("132kV", "132kV/EHV", "EHV", "EHV/HV", "132kV/HV"))
IS_LOAD_RELATED, IS_SMART_METERS = (np.array(COST_NAMES) == name for name in (LOAD_RELATED, SMART_METERS))
_LEVEL: Axis = ("level", LEVELS)
_COST: Axis = ("item", COST_NAMES)
_ASSET: Axis = ("item", ASSET_NAMES)
YEARLY, REVENUE, UNITS = "updated each year", "revenue in 2007/08", "units in 2007/08"
COSTS, ASSETS = "costs in 2007/08", "assets and capital expenditure"
_DCP_395 = "Used from 2024/25 (DCP 395); leave it at 0 for earlier years."


@dataclass(frozen=True, eq=False)
class Inputs:
    """Any array may have scenario axes in front of its own."""

    rules: Rules
    # fmt: off
    lv_mains_usage: Array = input_field(
        "DNO LV mains usage", "proportion", YEARLY, high=1.0,
        note="Table 1301. The share of LV mains that the DNO still provides to an LDNO.",
        place=InTable(1301, heading="DNO LV mains usage"),
        names=["DNO LV mains usage", "LV mains usage", "LV mains split"],
    )
    hv_mains_usage: Array = input_field(
        "DNO HV mains usage", "proportion", YEARLY, high=1.0,
        note="Table 1302. The same share for HV mains.",
        place=InTable(1302, heading="DNO HV mains usage"),
        names=["DNO HV mains usage", "HV mains usage", "HV split"],
    )
    cdcm_assets_gbp: Array = input_field(
        "value of assets in the CDCM", "£", YEARLY, ("level", CHARGING_LEVELS), blank_is_zero=True,
        only=lambda _: SHARED_WITH_EDCM,
        note="Table 1331. The CDCM's notional assets for the same year.",
        place=FromTables([1331]),
        names=["Assets in CDCM model", "Assets in CDCM", "CDCM notional assets"],
    )
    edcm_assets_gbp: Array = input_field(
        "value of all notional assets in the EDCM", "£", YEARLY,
        note="Table 1332. Shared and sole use assets together.",
        place=InTable(1332, heading="All notional assets in EDCM (£)"),
        names=["All notional assets in EDCM", "Notional assets in EDCM", "EDCM notional assets"],
    )
    smart_meter_costs_gbp: Array = input_field(
        "smart meter communications cost", "£/year", YEARLY, low=-inf,
        only=lambda rules: rules.smart_meter_costs,
        note=f"Table 1336, in this year's prices. {_DCP_395}",
        place=FromTables([1336]),
        names=["Smart meter communications cost", "Smart meter communication cost"],
    )
    base_price_index: Array = input_field(
        "price index for 2007/08", "factor", YEARLY, low_allowed=False,
        only=lambda rules: rules.smart_meter_costs,
        note=f"Table 1339. {_DCP_395}",
        place=FromTables([1339]),
        names=["Index for 2007/2008", "Index for 2007/08", "Price index for 2007/08"],
    )
    current_price_index: Array = input_field(
        "price index for the current year", "factor", YEARLY, low_allowed=False,
        only=lambda rules: rules.smart_meter_costs,
        note=f"Table 1339. {_DCP_395}",
        place=FromTables([1339]),
        names=["Index for current year", "Price index for current year", "Price index for the current year"],
    )
    allowed_return_gbp: Array = input_field(
        "aggregate return allowance", "£", REVENUE,
        note="Table 1310. This and the next two are totals for the DPCR4 price control.",
        place=InTable(1310, columns=["Aggregate return"]),
        names=["Aggregate return", "Aggregate return allowance"],
    )
    allowed_depreciation_gbp: Array = input_field(
        "aggregate depreciation allowance", "£", REVENUE,
        note="Table 1310, for the DPCR4 price control.",
        place=InTable(1310, columns=["Aggregate depreciation"]),
        names=["Aggregate depreciation", "Aggregate depreciation allowance"],
    )
    allowed_operating_gbp: Array = input_field(
        "aggregate operating allowance", "£", REVENUE,
        note="Table 1310, for the DPCR4 price control.",
        place=InTable(1310, columns=["Aggregate operating"]),
        names=["Aggregate operating", "Aggregate operating allowance"],
    )
    total_revenue_gbp: Array = input_field(
        "total revenue", "£/year", REVENUE, low_allowed=False,
        note="Table 1315, for 2007/08.",
        place=InTable(1315, columns=["Total revenue"]),
        names=["Total revenue", "Total allowed revenue"],
    )
    net_incentive_revenue_gbp: Array = input_field(
        "net incentive revenue", "£/year", REVENUE, low=-inf, blank_is_zero=True,
        note="Table 1315, for 2007/08. It may be negative.",
        place=InTable(1315, columns=["Net incentive revenue"]),
        names=["Net incentive revenue"],
    )
    additional_income_gbp: Array = input_field(
        "additional annual income", "£/year", REVENUE, low=-inf, blank_is_zero=True,
        note="Table 1328 (DCP 117 and DCP 231).",
        place=InTable(1328, heading="DCP 117/DCP 231 additional annual income (£)"),
        names=["Additional annual income", "DCP 117/DCP 231 additional annual income"],
    )
    units_gwh: Array = input_field(
        "number of units distributed", "GWh", UNITS, ("voltage", VOLTAGES),
        note="Table 1321, for 2007/08.",
        place=InTable(1321, rows=VOLTAGES, heading="Units distributed (GWh)"),
        names=["Units distributed"],
    )
    losses_gwh: Array = input_field(
        "number of units lost", "GWh", UNITS,
        note="Table 1322, for 2007/08.",
        place=InTable(1322, heading="Losses (GWh)"),
        names=["Losses", "Network losses"],
    )
    new_connections_gbp: Array = input_field(
        "net new connections and reinforcement cost", "£/year", COSTS, _LEVEL, low=-inf, blank_is_zero=True,
        note="Table 1329. It takes the place of the load related row of the allocated costs.",
        place=InTable(1329, columns=LEVELS),
        names=["Net new connections and reinforcement cost"],
    )
    allocated_costs_gbp: Array = input_field(
        "allocated cost", "£/year", COSTS, _COST, _LEVEL, low=-inf, blank_is_zero=True,
        only=lambda rules: (~IS_LOAD_RELATED & (rules.smart_meter_costs | ~IS_SMART_METERS))[:, None],
        note="Table 1330. The part of each 2007/08 cost that is known to belong to a level.",
        place=FromTables([1330]),
        names=["Allocated cost"],
    )
    total_costs_gbp: Array = input_field(
        "total cost", "£/year", COSTS, _COST, low=-inf, blank_is_zero=True,
        only=lambda _: ~IS_SMART_METERS,
        note="Table 1335, for 2007/08.",
        place=FromTables([1335]),
        names=["Total cost"],
    )
    asset_quantity: Array = input_field(
        "asset quantity", "count or km", ASSETS, _ASSET, blank_is_zero=True,
        note="Table 1355.",
        place=InTable(1355, rows=ASSET_NAMES, columns=["Asset quantity"]),
        names=["Asset quantity", "Asset count"],
    )
    unit_meav_gbp: Array = input_field(
        "unit MEAV", "£", ASSETS, _ASSET, blank_is_zero=True,
        note="Table 1355. The modern equivalent asset value of one unit, or one km.",
        place=InTable(1355, rows=ASSET_NAMES, columns=["Unit MEAV (£)"]),
        names=["Unit MEAV", "MEAV per unit"],
    )
    net_capex_gbp: Array = input_field(
        "net capex", "£", ASSETS, ("level", CAPEX_LEVELS), low=-inf, blank_is_zero=True,
        note="Table 1369. Only the shares of the total matter.",
        place=InTable(1369, rows=CAPEX_ROWS, heading="Net capex analysis pre-DCP 118 (£)"),
        names=["Net capex", "Net capex analysis pre-DCP 118", "Net capex analysis"],
    )
    lv_services_capex_share: Array = input_field(
        "LV services' share of LV net capex", "proportion", ASSETS, high=1.0,
        note="Table 1380.",
        place=InTable(1380, heading="LV"),
        names=[
            "Net capex: ratio of LV services to LV total", "Ratio of LV services to LV total",
            "LV services share of LV net capex",
        ],
    )
    # fmt: on

    @property
    def tariffs(self) -> Rules:
        """The rules whose inputs a template lists: the latest, so that one for an earlier year can be carried on."""
        return RULES_FROM[max(RULES_FROM)]


INPUT_SPECS = specs_of(Inputs)
