"""Step 6: operating costs, shared over notional assets, and each level's yearly cost per kW."""

from dataclasses import dataclass

from cdcm_les.base.arrays import Array, as_array, divide, dot, prepend, product, take
from cdcm_les.base.axes import FIXED, NETWORK_LEVELS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.network_model import NetworkModel
from cdcm_les.steps.peak_load import PeakLoad
from cdcm_les.steps.volumes import Volumes

# [voltage, customer level] LV and LV Sub services are at "LV customer", HV ones at "HV customer".
SERVICE_LEVEL = as_array([[1, 0], [1, 0], [0, 1]])
_IS_GSP = as_array([level == "GSP" for level in NETWORK_LEVELS])


@dataclass(frozen=True)
class Costs:
    network_assets_gbp: Array  # [level] notional
    service_assets_gbp: Array  # [LV customer, HV customer] notional
    opex_rate: Array  # a year's operating cost per £ of notional assets
    asset_gbp_per_kw_year: Array  # [level] before customer contributions
    operating_gbp_per_kw_year: Array  # [level]
    gbp_per_kw_year: Array  # [tariff, level] assets net of contributions, plus operating costs


def level_costs(inputs: Inputs, network: NetworkModel, volumes: Volumes, peak: PeakLoad) -> Costs:
    tariffs = inputs.tariffs
    network_assets = network.asset_gbp_per_kw * peak.adjusted_peak_kw
    unmetered = product(
        inputs.unmetered_service_assets_gbp_per_mwh[..., None], volumes.units_mwh, tariffs.kind["unmetered"]
    )
    by_tariff = inputs.service_assets_gbp * volumes.equivalent[..., FIXED] + unmetered
    service_assets = dot(by_tariff, SERVICE_LEVEL[tariffs.voltage])

    spending = inputs.direct_cost_gbp + inputs.network_rates_gbp
    spending = spending + inputs.indirect_cost_gbp * inputs.indirect_cost_proportion
    opex_rate = divide(spending, network_assets.sum(axis=-1) + service_assets.sum(axis=-1))
    operating_gbp = opex_rate[..., None] * network_assets + inputs.transmission_exit_gbp[..., None] * _IS_GSP
    operating = divide(operating_gbp, peak.adjusted_peak_kw)

    asset = network.asset_gbp_per_kw * network.annuity[..., None]
    contribution = prepend(0.0, inputs.customer_contribution)
    contribution = contribution * (1 - inputs.contributed_annuity_proportion[..., None, None])
    by_voltage = product(asset[..., None, :], 1 - contribution) + operating[..., None, :]
    return Costs(network_assets, service_assets, opex_rate, asset, operating, take(by_voltage, tariffs.voltage, -2))
