"""Step 7: every tariff component before revenue matching, level by level (¶68, ¶71, ¶88, ¶88a)."""

import numpy as np

from cdcm_les.base.arrays import Array, divide, product, zeros
from cdcm_les.base.axes import CAPACITY, CHARGING_LEVELS, EXCEEDED, FIXED, LEVEL, NETWORK_LEVELS, REACTIVE, UNITS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.costs import SERVICE_LEVEL, Costs
from cdcm_les.steps.load_coefficients import LoadCoefficients
from cdcm_les.steps.losses import Losses
from cdcm_les.steps.peak_load import PeakLoad

_NETWORK = slice(0, len(NETWORK_LEVELS))
_CUSTOMER = slice(len(NETWORK_LEVELS), None)


def flat_rate_p_per_kwh(inputs: Inputs, losses: Losses, peak: PeakLoad, costs: Costs) -> Array:
    """[tariff, level] The unit rate, in p/kWh, for a load that is the same all year.

        flat rate = 100 × cost (£/kW/year) × network use × (1 − standing charge factor) / hours in the year

    Source: ¶68 and ¶71, whose rate is this × the pseudo load coefficient. The factor is as in power-models.
    """
    per_hour = 100 / inputs.hours[..., None, None]
    return product(per_hour, 1 - peak.standing_charge_factor, losses.use, costs.gbp_per_kw_year)


def standing_p_per_kw_day(inputs: Inputs, losses: Losses, peak: PeakLoad, costs: Costs) -> tuple[Array, Array]:
    """[tariff, level] The standing charge in p/day for a kW of maximum load; and the same with no contributions.

        standing charge = 100 × cost (£/kW/year) × network use × standing charge factor / (1 + diversity) / days

    The second is for exceeded capacity, towards whose assets the customer has paid nothing.

    Source: power-models.
    """
    per_day = 100 / inputs.days[..., None, None]
    per_cost = divide(product(per_day, peak.standing_charge_factor, losses.use), 1 + peak.diversity[..., None, :])
    full_cost = costs.asset_gbp_per_kw_year + costs.operating_gbp_per_kw_year
    return per_cost * costs.gbp_per_kw_year, per_cost * full_cost[..., None, :]


def reactive_p_per_kvarh(
    inputs: Inputs, losses: Losses, coefficients: LoadCoefficients, costs: Costs, flat_p_per_kwh: Array
) -> Array:
    """[tariff, level] The reactive power charge, in p/kVArh.

        demand: |flat rate × load coefficient| × average kVAr by kVA × power factor
        generation: 100 × cost × network use as if it were demand / hours × average kVAr by kVA × power factor

    Source: power-models, and ¶88 for generation.
    """
    tariffs = inputs.tariffs
    for_demand = np.abs(flat_p_per_kwh * coefficients.load_coefficient[..., None])
    for_generation = product(100 / inputs.hours[..., None, None], losses.use_as_demand, costs.gbp_per_kw_year)
    p_per_kwh = np.where(tariffs.demand[:, None], for_demand, for_generation)
    is_charged = tariffs.components[:, [REACTIVE]]
    return product(inputs.kvar_per_kva[..., None, :], inputs.power_factor[..., None, None], is_charged, p_per_kwh)


def service_p_per_day(inputs: Inputs, costs: Costs) -> Array:
    """[tariff, customer level] The fixed charge for a service connection, in p/MPAN/day.

        charge = 100 × service assets (£/MPAN) × service rate / days

    Source: power-models.
    """
    gbp_per_year = product(inputs.service_assets_gbp, costs.service_rate[..., None])
    return product(100 / inputs.days[..., None, None], gbp_per_year[..., None], SERVICE_LEVEL[inputs.tariffs.voltage])


def unmetered_service_p_per_kwh(inputs: Inputs, costs: Costs) -> Array:
    """[tariff] Unmetered supplies have no fixed charge, and pay for their services in every unit rate, in p/kWh.

        charge = unmetered service assets (£/MWh) × service rate × 100 p/£ / 1000 kWh/MWh

    Source: power-models. ¶136 allows them only unit rates.
    """
    p_per_kwh = 0.1 * inputs.unmetered_service_assets_gbp_per_mwh
    return product(p_per_kwh[..., None], costs.service_rate[..., None], inputs.tariffs.kind["unmetered"])


def charges_by_level(
    inputs: Inputs, losses: Losses, coefficients: LoadCoefficients, peak: PeakLoad, costs: Costs
) -> Array:
    """[tariff, component, charging level] What each level adds to each charge, in that charge's own unit.

        unit rate (p/kWh) = flat rate × pseudo load coefficient
        fixed charge (p/MPAN/day), for aggregated demand = standing charge × maximum kW per MPAN
        capacity charge (p/kVA/day), for site-specific demand = standing charge × power factor
        exceeded capacity charge (p/kVA/day) = the same with no customer contributions

    The two customer levels hold the charges for service connections.

    Source: ¶68 and ¶71 for unit rates, and power-models for the rest. ¶88a adds the levels up.
    """
    tariffs = inputs.tariffs
    flat = flat_rate_p_per_kwh(inputs, losses, peak, costs)
    standing, uncontributed = standing_p_per_kw_day(inputs, losses, peak, costs)
    reactive = reactive_p_per_kvarh(inputs, losses, coefficients, costs, flat)
    # [tariff, 1] Each is zero for the tariffs that do not pay standing charges in that way.
    kw_per_mpan = product(peak.kw_per_mpan[..., None], tariffs.kind["aggregated"])[..., None]
    kw_per_kva = product(inputs.power_factor[..., None, None], tariffs.kind["site-specific"][:, None])

    scenarios = np.broadcast_shapes(coefficients.pseudo.shape[:-3], reactive.shape[:-2])
    charges = zeros(*scenarios, *tariffs.components.shape, len(CHARGING_LEVELS))
    np.multiply(coefficients.pseudo, flat[..., None, :], out=charges[..., UNITS, _NETWORK])
    charges[..., UNITS, LEVEL["LV customer"]] = unmetered_service_p_per_kwh(inputs, costs)[..., None]
    charges[..., FIXED, _NETWORK] = standing * kw_per_mpan
    charges[..., FIXED, _CUSTOMER] = service_p_per_day(inputs, costs)
    charges[..., CAPACITY, _NETWORK] = standing * kw_per_kva
    charges[..., EXCEEDED, _NETWORK] = uncontributed * kw_per_kva
    charges[..., REACTIVE, _NETWORK] = reactive
    return charges
