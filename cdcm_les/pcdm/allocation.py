"""Steps 1 to 5 of the PCDM: 2007/08's revenue, split between network levels in p/kWh."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide, stack
from cdcm_les.pcdm.inputs import IS_LOAD_RELATED, IS_SMART_METERS, SHARED_WITH_EDCM, Inputs
from cdcm_les.pcdm.rules import ASSET_NAMES, ASSETS, COST_NAMES, COSTS, EXIT_CHARGES, LEVELS, LV_SERVICES, SPLIT_LEVELS

AT_LEVEL = as_array([[asset.level == level for level in LEVELS] for asset in ASSETS])
_IS_SERVICE = as_array(np.isin(ASSET_NAMES, LV_SERVICES))
_IS_LV, _IS_TOP = np.eye(len(LEVELS))[[0, -1]]
_CAPEX_AT_LEVEL = np.eye(len(LEVELS))[[0, 1, 2, 3, 3]]
_BY_MEAV, _TO_SERVICES = (as_array([cost.key == key for cost in COSTS]) for key in ("meav", "services"))
_EXPENSED = as_array([1 - cost.capitalised for cost in COSTS])
_DIRECT = as_array([cost.direct for cost in COSTS])
_LV_TWICE = [0, 0, 1, 2, 3]


@dataclass(frozen=True, eq=False)
class Allocation:
    """One run of the five steps. Arrays run along `levels`, unless they say otherwise."""

    levels: tuple[str, ...]
    meav: Array  # [LEVELS] share of modern equivalent asset value
    costs_gbp: Array  # [cost, LEVELS]
    direct: Array  # [LEVELS] direct costs as a share of all
    net_capex: Array  # share
    opex: Array  # share
    units_kwh: Array
    p_per_kwh: Array
    share: Array  # of an LV all-the-way price, of which incentives and exit charges take the rest


def shares(values: Array) -> Array:
    return as_array(values / values.sum(axis=-1, keepdims=True))


def asset_values_gbp(inputs: Inputs) -> Array:
    return inputs.asset_quantity * inputs.unit_meav_gbp


def cdcm_share_of_ehv(inputs: Inputs) -> Array:
    """The CDCM's share of the notional assets at EHV and above."""
    cdcm_gbp = inputs.cdcm_assets_gbp[..., SHARED_WITH_EDCM].sum(axis=-1)
    return as_array(cdcm_gbp / (cdcm_gbp + inputs.edcm_assets_gbp))


def smart_meter_costs_gbp(inputs: Inputs) -> Array:
    """In 2007/08 prices (DCP 395)."""
    if not inputs.rules.smart_meter_costs:
        return as_array(0)
    return as_array(inputs.smart_meter_costs_gbp * inputs.base_price_index / inputs.current_price_index)


def aside_gbp(inputs: Inputs) -> Array:
    """The revenue that belongs to no level."""
    return as_array(inputs.net_incentive_revenue_gbp + inputs.total_costs_gbp[..., COST_NAMES.index(EXIT_CHARGES)])


def _costs_gbp(inputs: Inputs, meav: Array) -> Array:
    """[cost, level] Step 2."""
    given = np.where(IS_LOAD_RELATED[:, None], inputs.new_connections_gbp[..., None, :], inputs.allocated_costs_gbp)
    total = np.where(IS_SMART_METERS, smart_meter_costs_gbp(inputs)[..., None], inputs.total_costs_gbp)
    key = _BY_MEAV[:, None] * meav[..., None, :] + _TO_SERVICES[:, None] * _IS_LV
    return as_array(given + (total - given.sum(axis=-1))[..., None] * key)


def _units_kwh(inputs: Inputs) -> Array:
    """[level] Step 3: the units that flow through each level, as if all were delivered at LV."""
    ehv, hv, lv = np.moveaxis(inputs.units_gwh, -1, 0)
    loss = inputs.losses_gwh / (lv + hv / 2 + ehv / 4)
    through_hv = lv + hv * (1 + loss / 2) / (1 + loss)
    return 1e6 * stack([lv, lv, through_hv, through_hv + ehv * (1 + loss / 4) / (1 + loss)])


def _split_lv(by_level: Array, to_services: Array) -> Array:
    """Step 4: LV becomes services and mains."""
    return by_level[..., _LV_TWICE] * stack([to_services, 1 - to_services, *np.ones(3)])


def allocate(inputs: Inputs, *, for_cdcm: bool) -> Allocation:
    """The run for the CDCM leaves out the EDCM's share of EHV assets, and splits LV. That for the EDCM does neither."""
    values_gbp = asset_values_gbp(inputs)
    level_gbp = values_gbp @ AT_LEVEL
    kept = np.where(_IS_TOP, cdcm_share_of_ehv(inputs)[..., None], 1) if for_cdcm else 1.0
    meav, capex = shares(level_gbp * kept), shares(inputs.net_capex_gbp @ _CAPEX_AT_LEVEL * kept)
    costs_gbp, units_kwh = _costs_gbp(inputs, meav), _units_kwh(inputs)
    positive_gbp = np.maximum(costs_gbp, 0)
    direct = _DIRECT @ positive_gbp / positive_gbp.sum(axis=-2)

    spent_gbp = costs_gbp
    if for_cdcm:
        services = divide(values_gbp @ _IS_SERVICE, level_gbp[..., 0])
        spent_gbp = _split_lv(costs_gbp, _BY_MEAV * services[..., None] + _TO_SERVICES)
        capex, units_kwh = _split_lv(capex, inputs.lv_services_capex_share), units_kwh[..., _LV_TWICE]
    opex = shares(_EXPENSED @ spent_gbp)

    allowances_gbp = inputs.allowed_return_gbp + inputs.allowed_depreciation_gbp + inputs.allowed_operating_gbp
    operating, aside = (inputs.allowed_operating_gbp / allowances_gbp)[..., None], aside_gbp(inputs)[..., None]
    revenue_gbp = ((1 - operating) * capex + operating * opex) * (inputs.total_revenue_gbp[..., None] - aside)
    price = 100 * (revenue_gbp + inputs.additional_income_gbp[..., None] * opex) / units_kwh
    share = price / (price.sum(axis=-1, keepdims=True) + 100 * aside / units_kwh[..., -1:])
    levels = SPLIT_LEVELS if for_cdcm else LEVELS
    return Allocation(levels, meav, costs_gbp, direct, capex, opex, units_kwh, price, share)
