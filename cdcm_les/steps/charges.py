"""Step 7: every tariff component before revenue matching, level by level (¶68, ¶71, ¶88, ¶88a)."""

import numpy as np

from cdcm_les.base.arrays import Array, divide, product, zeros
from cdcm_les.base.axes import CAPACITY, CHARGING_LEVELS, EXCEEDED, FIXED, LEVEL, NETWORK_LEVELS, REACTIVE, UNITS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.costs import SERVICE_LEVEL, Costs
from cdcm_les.steps.load_coefficients import LoadCoefficients
from cdcm_les.steps.losses import Losses
from cdcm_les.steps.network_model import NetworkModel
from cdcm_les.steps.peak_load import PeakLoad
from cdcm_les.steps.volumes import Volumes

_NETWORK = slice(0, len(NETWORK_LEVELS))
_CUSTOMER = slice(len(NETWORK_LEVELS), None)


def charges_by_level(
    inputs: Inputs,
    losses: Losses,
    network: NetworkModel,
    volumes: Volumes,
    coefficients: LoadCoefficients,
    peak: PeakLoad,
    costs: Costs,
) -> Array:
    """[tariff, component, charging level] Charges in each component's own unit."""
    tariffs, kind = inputs.tariffs, inputs.tariffs.kind
    power_factor = inputs.power_factor[..., None, None]
    per_hour, per_day = 100 / inputs.hours[..., None, None], 100 / inputs.days[..., None, None]

    flat_p_per_kwh = product(per_hour, 1 - peak.standing_charge_factor, losses.use, costs.gbp_per_kw_year)

    standing = divide(product(per_day, peak.standing_charge_factor, losses.use), 1 + peak.diversity[..., None, :])
    p_per_kw_day = standing * costs.gbp_per_kw_year
    uncontributed = (costs.asset_gbp_per_kw_year + costs.operating_gbp_per_kw_year)[..., None, :]
    per_kva = product(power_factor, kind["site-specific"][:, None])
    kw_per_mpan = divide(peak.maximum_kw @ kind["aggregated"], volumes.equivalent[..., FIXED] @ kind["aggregated"])
    per_mpan = product(kw_per_mpan[..., None], kind["aggregated"])[..., None]

    reactive_p_per_kwh = np.where(
        tariffs.demand[:, None],
        np.abs(flat_p_per_kwh * coefficients.load_coefficient[..., None]),
        product(per_hour, losses.use_as_demand, costs.gbp_per_kw_year),
    )
    reactive = product(
        inputs.kvar_per_kva[..., None, :], power_factor, tariffs.components[:, [REACTIVE]], reactive_p_per_kwh
    )

    service_rate = (costs.opex_rate + inputs.contributed_annuity_proportion * network.annuity)[..., None]
    service_gbp = product(inputs.service_assets_gbp, service_rate)[..., None]
    unmetered = product(0.1 * inputs.unmetered_service_assets_gbp_per_mwh[..., None], service_rate, kind["unmetered"])

    scenarios = np.broadcast_shapes(coefficients.pseudo.shape[:-3], reactive.shape[:-2])
    charges = zeros(*scenarios, *tariffs.components.shape, len(CHARGING_LEVELS))
    np.multiply(coefficients.pseudo, flat_p_per_kwh[..., None, :], out=charges[..., UNITS, _NETWORK])
    charges[..., UNITS, LEVEL["LV customer"]] = unmetered[..., None]
    charges[..., FIXED, _NETWORK] = p_per_kw_day * per_mpan
    charges[..., FIXED, _CUSTOMER] = product(per_day, service_gbp, SERVICE_LEVEL[tariffs.voltage])
    charges[..., CAPACITY, _NETWORK] = p_per_kw_day * per_kva
    charges[..., EXCEEDED, _NETWORK] = standing * uncontributed * per_kva
    charges[..., REACTIVE, _NETWORK] = reactive
    return charges
