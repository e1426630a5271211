"""The PCDM's inputs. Most describe 2007/08, and stay the same from year to year."""
# ruff: noqa: RUF009 - each call makes a field

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import CHARGING_LEVELS
from cdcm_les.base.specs import Axis, input_field, specs_of
from cdcm_les.pcdm.rules import ASSET_NAMES, COST_NAMES, LEVELS, LOAD_RELATED, RULES_FROM, SMART_METERS, Rules

VOLTAGES = ("EHV (Includes 132kV)", "HV", "LV")
CAPEX_LEVELS = ("LV", "HV/LV", "HV", "EHV", "132kV")
# Of the CDCM's charging levels, those whose assets it shares with the EDCM.
SHARED_WITH_EDCM = np.isin(CHARGING_LEVELS, ("132kV", "132kV/EHV", "EHV", "EHV/HV", "132kV/HV"))
IS_LOAD_RELATED, IS_SMART_METERS = (np.array(COST_NAMES) == name for name in (LOAD_RELATED, SMART_METERS))
_LEVEL: Axis = ("level", LEVELS)
_COST: Axis = ("item", COST_NAMES)
_ASSET: Axis = ("item", ASSET_NAMES)
YEARLY, REVENUE, UNITS = "updated each year", "revenue in 2007/08", "units in 2007/08"
COSTS, ASSETS = "costs in 2007/08", "assets and capital expenditure"


def _smart_meter_input(label: str, unit: str, **limits: Any) -> Any:
    return input_field(label, unit, YEARLY, only=lambda rules: rules.smart_meter_costs, **limits)


@dataclass(frozen=True, eq=False)
class Inputs:
    """Any array may have scenario axes in front of its own. The numbers are the industry's tables."""

    rules: Rules
    lv_mains_usage: Array = input_field("DNO LV mains usage", "proportion", YEARLY, high=1.0)  # 1301
    hv_mains_usage: Array = input_field("DNO HV mains usage", "proportion", YEARLY, high=1.0)  # 1302
    cdcm_assets_gbp: Array = input_field(  # 1331
        "value of assets in the CDCM", "£", YEARLY, ("level", CHARGING_LEVELS), only=lambda _: SHARED_WITH_EDCM
    )
    edcm_assets_gbp: Array = input_field("value of all notional assets in the EDCM", "£", YEARLY)  # 1332
    smart_meter_costs_gbp: Array = _smart_meter_input("smart meter communications cost", "£/year", low=-inf)  # 1336
    base_price_index: Array = _smart_meter_input("price index for 2007/08", "factor", low_allowed=False)  # 1339
    current_price_index: Array = _smart_meter_input("price index for the current year", "factor", low_allowed=False)
    allowed_return_gbp: Array = input_field("aggregate return allowance", "£", REVENUE)  # 1310
    allowed_depreciation_gbp: Array = input_field("aggregate depreciation allowance", "£", REVENUE)
    allowed_operating_gbp: Array = input_field("aggregate operating allowance", "£", REVENUE)
    total_revenue_gbp: Array = input_field("total revenue", "£/year", REVENUE, low_allowed=False)  # 1315
    net_incentive_revenue_gbp: Array = input_field("net incentive revenue", "£/year", REVENUE, low=-inf)
    additional_income_gbp: Array = input_field("additional annual income", "£/year", REVENUE, low=-inf)  # 1328
    units_gwh: Array = input_field("number of units distributed", "GWh", UNITS, ("voltage", VOLTAGES))  # 1321
    losses_gwh: Array = input_field("number of units lost", "GWh", UNITS)  # 1322
    new_connections_gbp: Array = input_field(  # 1329
        "net new connections and reinforcement cost", "£/year", COSTS, _LEVEL, low=-inf
    )
    allocated_costs_gbp: Array = input_field(  # 1330
        "allocated cost", "£/year", COSTS, _COST, _LEVEL, low=-inf,
        only=lambda rules: (~IS_LOAD_RELATED & (rules.smart_meter_costs | ~IS_SMART_METERS))[:, None],
    )  # fmt: skip
    total_costs_gbp: Array = input_field(  # 1335
        "total cost", "£/year", COSTS, _COST, low=-inf, only=lambda _: ~IS_SMART_METERS
    )
    asset_quantity: Array = input_field("asset quantity", "count or km", ASSETS, _ASSET)  # 1355
    unit_meav_gbp: Array = input_field("unit MEAV", "£", ASSETS, _ASSET)
    net_capex_gbp: Array = input_field("net capex", "£", ASSETS, ("level", CAPEX_LEVELS), low=-inf)  # 1369
    lv_services_capex_share: Array = input_field("LV services' share of LV net capex", "proportion", ASSETS, high=1.0)

    @property
    def tariffs(self) -> Rules:
        """The rules whose inputs a template lists: the latest, so that one for an earlier year can be carried on."""
        return RULES_FROM[max(RULES_FROM)]


INPUT_SPECS = specs_of(Inputs)
