"""Steps 1 to 5 of the PCDM: 2007/08's revenue, split between network levels in p/kWh.

We have not seen the text of DCUSA Schedule 29. Each step's source is the PCDM of the open-source f20/power-models,
whose discounts agree with those that distributors published. docs/reference/pcdm.md has a worked example.
"""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide, stack
from cdcm_les.pcdm.inputs import CAPEX_LEVELS, IS_LOAD_RELATED, IS_SMART_METERS, SHARED_WITH_EDCM, Inputs
from cdcm_les.pcdm.rules import (
    ASSETS,
    COST_NAMES,
    COSTS,
    EHV_AND_132,
    EXIT_CHARGES,
    LEVEL_OF_CAPEX,
    LEVELS,
    LV,
    LV_SERVICES,
    SPLIT_LEVELS,
    UNSPLIT_LEVEL,
)

# The rules as tables of ones and zeros. Multiplying by one of them adds up the rows that it marks.
AT_LEVEL = as_array([[asset.level == level for level in LEVELS] for asset in ASSETS])
_CAPEX_AT_LEVEL = as_array([[LEVEL_OF_CAPEX[row] == level for level in LEVELS] for row in CAPEX_LEVELS])
_IS_SERVICE = as_array([asset.name in LV_SERVICES for asset in ASSETS])
_IS_LV = as_array([level == LEVELS[LV] for level in LEVELS])
_IS_EHV_AND_132 = as_array([level == LEVELS[EHV_AND_132] for level in LEVELS])
_BY_MEAV = as_array([cost.key == "meav" for cost in COSTS])
_TO_SERVICES = as_array([cost.key == "services" for cost in COSTS])
_IS_DIRECT = as_array([cost.direct for cost in COSTS])
_NOT_CAPITALISED = as_array([1 - cost.capitalised for cost in COSTS])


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
    """Each value as a proportion of their total, along the last axis."""
    return as_array(values / values.sum(axis=-1, keepdims=True))


def asset_values_gbp(inputs: Inputs) -> Array:
    """[asset] Step 1. Each kind of asset's modern equivalent asset value (MEAV), from table 1355.

    value (£) = quantity (count or km) × unit MEAV (£)
    """
    return inputs.asset_quantity * inputs.unit_meav_gbp


def cdcm_share_of_ehv(inputs: Inputs) -> Array:
    """Step 1. The CDCM's share of the notional assets at EHV and above.

    share = CDCM assets / (CDCM assets + EDCM assets)

    The CDCM's assets (£) are those of table 1331 from 132kV to 132kV/HV, and the EDCM's (£) are table 1332.
    """
    cdcm_gbp = inputs.cdcm_assets_gbp[..., SHARED_WITH_EDCM].sum(axis=-1)
    return as_array(cdcm_gbp / (cdcm_gbp + inputs.edcm_assets_gbp))


def sharing_keys(inputs: Inputs, ehv_counted: Array) -> tuple[Array, Array]:
    """[level] Step 1. Each level's share of asset value (table 1355), and its share of net capex (table 1369).

        share = the level's amount (£) / the total of all levels (£)

    The amount at EHV&132 is first multiplied by the proportion `ehv_counted`.
    """
    counted = np.where(_IS_EHV_AND_132, ehv_counted[..., None], 1)
    meav = shares(asset_values_gbp(inputs) @ AT_LEVEL * counted)
    capex = shares(inputs.net_capex_gbp @ _CAPEX_AT_LEVEL * counted)
    return meav, capex


def smart_meter_costs_gbp(inputs: Inputs) -> Array:
    """Step 2. Smart meter communication costs in 2007/08 prices, or zero in a year before DCP 395.

    cost (£/year) = table 1336's cost (£/year) × price index for 2007/08 / price index for the current year
    """
    if not inputs.rules.smart_meter_costs:
        return as_array(0)
    return as_array(inputs.smart_meter_costs_gbp * inputs.base_price_index / inputs.current_price_index)


def costs_by_level_gbp(inputs: Inputs, meav: Array) -> Array:
    """[cost, level] Step 2. Each cost by level, in £/year.

        cost = the amount given for the level + (the cost's total − the amounts given for all levels) × key

    The amounts given are table 1330, but 1329 for load related costs. The totals are table 1335, but
    `smart_meter_costs_gbp` for that row. `rules.COSTS` names each row's key: the level's share of asset value, all
    to LV, or none, which drops the remainder.
    """
    given = np.where(IS_LOAD_RELATED[:, None], inputs.new_connections_gbp[..., None, :], inputs.allocated_costs_gbp)
    total = np.where(IS_SMART_METERS, smart_meter_costs_gbp(inputs)[..., None], inputs.total_costs_gbp)
    remainder = total - given.sum(axis=-1)
    key = _BY_MEAV[:, None] * meav[..., None, :] + _TO_SERVICES[:, None] * _IS_LV
    return as_array(given + remainder[..., None] * key)


def direct_share(costs_gbp: Array) -> Array:
    """[level] Step 2. The proportion of each level's costs that is direct.

        direct share = Σ max(0, direct cost) / Σ max(0, cost)

    A negative cost (£/year) counts as zero here, and nowhere else.
    """
    positive_gbp = np.maximum(costs_gbp, 0)
    return as_array(_IS_DIRECT @ positive_gbp / positive_gbp.sum(axis=-2))


def units_by_level_kwh(inputs: Inputs) -> Array:
    """[level] Step 3. The kWh a year that flow through each level, as if all were delivered at LV.

    With LV, HV and EHV the units distributed (table 1321) and losses from table 1322, all in GWh:

        loss rate = losses / (LV + HV / 2 + EHV / 4)
        through LV and HV/LV = LV
        through HV = LV + HV × (1 + loss rate / 2) / (1 + loss rate)
        through EHV&132 = through HV + EHV × (1 + loss rate / 4) / (1 + loss rate)
    """
    ehv, hv, lv = np.moveaxis(inputs.units_gwh, -1, 0)
    loss_rate = inputs.losses_gwh / (lv + hv / 2 + ehv / 4)
    through_hv = lv + hv * (1 + loss_rate / 2) / (1 + loss_rate)
    through_ehv = through_hv + ehv * (1 + loss_rate / 4) / (1 + loss_rate)
    return 1e6 * stack([lv, lv, through_hv, through_ehv])


def services_share_of_costs(inputs: Inputs) -> Array:
    """[cost] Step 4. The proportion of each LV cost that belongs to services, and not to mains.

        share = value of LV services (£) / value of all LV assets (£)

    That is for a cost whose key is asset value. It is 1 if the key is services, and 0 if there is no key.
    """
    values_gbp = asset_values_gbp(inputs)
    share_of_value = divide(values_gbp @ _IS_SERVICE, (values_gbp @ AT_LEVEL)[..., LV])
    return as_array(_BY_MEAV * share_of_value[..., None] + _TO_SERVICES)


def split_lv(by_level: Array, services_share: Array) -> Array:
    """[split level] Step 4. An amount by level, in any unit, with LV as two levels.

    LV services = LV × services' share
    LV mains = LV × (1 − services' share)
    """
    whole = as_array(1)
    return by_level[..., UNSPLIT_LEVEL] * stack([services_share, 1 - services_share, whole, whole, whole])


def opex_shares(costs_gbp: Array) -> Array:
    """[level] Step 5. Each level's share of operating costs.

    operating costs (£/year) = Σ cost × (1 − the proportion of it that is capitalised)
    share = the level's operating costs / those of all levels
    """
    return shares(_NOT_CAPITALISED @ costs_gbp)


def aside_gbp(inputs: Inputs) -> Array:
    """Step 5. The revenue that belongs to no level, which can be negative.

    set aside (£/year) = net incentive revenue (table 1315) + transmission exit charges (table 1335)
    """
    return as_array(inputs.net_incentive_revenue_gbp + inputs.total_costs_gbp[..., COST_NAMES.index(EXIT_CHARGES)])


def prices_p_per_kwh(inputs: Inputs, capex: Array, opex: Array, units_kwh: Array) -> Array:
    """[level] Step 5. What each level's revenue comes to for each unit through it.

    o = operating allowance / (return + depreciation + operating allowances), from table 1310
    revenue (£/year) = ((1 − o) × capex share + o × opex share) × (total revenue − set aside)
    price (p/kWh) = 100 × (revenue + additional income × opex share) / units (kWh)
    """
    allowances_gbp = inputs.allowed_return_gbp + inputs.allowed_depreciation_gbp + inputs.allowed_operating_gbp
    operating = (inputs.allowed_operating_gbp / allowances_gbp)[..., None]
    to_share_gbp = (inputs.total_revenue_gbp - aside_gbp(inputs))[..., None]
    revenue_gbp = ((1 - operating) * capex + operating * opex) * to_share_gbp
    return as_array(100 * (revenue_gbp + inputs.additional_income_gbp[..., None] * opex) / units_kwh)


def shares_of_price(inputs: Inputs, p_per_kwh: Array, units_kwh: Array) -> Array:
    """[level] Step 5. Each level's share of the whole price to an LV user.

        share = the level's price / (Σ prices + 100 × set aside / units through EHV&132)

    Prices are in p/kWh. The shares add up to 1 only if nothing is set aside.
    """
    aside_p_per_kwh = 100 * aside_gbp(inputs) / units_kwh[..., EHV_AND_132]
    return as_array(p_per_kwh / (p_per_kwh.sum(axis=-1) + aside_p_per_kwh)[..., None])


def allocate(inputs: Inputs, *, for_cdcm: bool) -> Allocation:
    """Steps 1 to 5, in order.

    The run for the CDCM leaves out the EDCM's share of EHV assets, and splits LV. That for the EDCM does neither.
    """
    meav, capex = sharing_keys(inputs, cdcm_share_of_ehv(inputs) if for_cdcm else as_array(1))
    costs_gbp = costs_by_level_gbp(inputs, meav)
    units_kwh = units_by_level_kwh(inputs)
    if for_cdcm:
        levels: tuple[str, ...] = SPLIT_LEVELS
        opex = opex_shares(split_lv(costs_gbp, services_share_of_costs(inputs)))
        capex = split_lv(capex, inputs.lv_services_capex_share)
        units_kwh = units_kwh[..., UNSPLIT_LEVEL]
    else:
        levels = LEVELS
        opex = opex_shares(costs_gbp)
    p_per_kwh = prices_p_per_kwh(inputs, capex, opex, units_kwh)
    share = shares_of_price(inputs, p_per_kwh, units_kwh)
    return Allocation(levels, meav, costs_gbp, direct_share(costs_gbp), capex, opex, units_kwh, p_per_kwh, share)
