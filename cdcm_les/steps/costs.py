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
    service_rate: Array  # a year's charge per £ of service assets
    asset_gbp_per_kw_year: Array  # [level] before customer contributions
    operating_gbp_per_kw_year: Array  # [level]
    gbp_per_kw_year: Array  # [tariff, level] assets net of contributions, plus operating costs


def expenditure_gbp(inputs: Inputs) -> Array:
    """The operating costs that are shared over assets, in £ a year.

        expenditure = direct cost + network rates + indirect cost × indirect cost proportion

    Source: power-models.
    """
    in_full_gbp = inputs.direct_cost_gbp + inputs.network_rates_gbp
    return in_full_gbp + inputs.indirect_cost_gbp * inputs.indirect_cost_proportion


def notional_service_assets_gbp(inputs: Inputs, volumes: Volumes) -> Array:
    """[LV customer, HV customer] What every customer's service connection would cost, in £.

        assets = Σ over tariffs of service assets (£/MPAN) × MPANs + unmetered service assets (£/MWh) × unmetered units

    Source: power-models.
    """
    tariffs = inputs.tariffs
    metered_gbp = inputs.service_assets_gbp * volumes.equivalent[..., FIXED]
    unmetered_gbp = product(
        inputs.unmetered_service_assets_gbp_per_mwh[..., None], volumes.units_mwh, tariffs.kind["unmetered"]
    )
    return dot(metered_gbp + unmetered_gbp, SERVICE_LEVEL[tariffs.voltage])


def level_costs(inputs: Inputs, network: NetworkModel, volumes: Volumes, peak: PeakLoad) -> Costs:
    """What a kW at each level costs each tariff, in £/kW/year.

        notional network assets (£) = assets (£/kW) × adjusted peak (kW)
        operating cost rate = expenditure / all notional assets, network and service
        operating cost = operating cost rate × notional network assets / adjusted peak
        cost = assets (£/kW) × annuity × (1 − customer contribution × (1 − s)) + operating cost
        service rate = operating cost rate + s × annuity

    At the GSP, the operating cost is transmission exit charges / adjusted peak. `s` is the annuity proportion for
    customer-contributed assets, and customers contribute all of their service assets.

    Source: power-models. ¶68 and ¶71 take the contribution off the assets' cost, and not off the operating cost.
    """
    network_assets_gbp = network.asset_gbp_per_kw * peak.adjusted_peak_kw
    service_assets_gbp = notional_service_assets_gbp(inputs, volumes)
    opex_rate = divide(expenditure_gbp(inputs), network_assets_gbp.sum(axis=-1) + service_assets_gbp.sum(axis=-1))
    operating_gbp = opex_rate[..., None] * network_assets_gbp + inputs.transmission_exit_gbp[..., None] * _IS_GSP
    operating = divide(operating_gbp, peak.adjusted_peak_kw)

    still_charged = inputs.contributed_annuity_proportion
    asset = network.asset_gbp_per_kw * network.annuity[..., None]
    contribution = prepend(0.0, inputs.customer_contribution) * (1 - still_charged[..., None, None])
    by_voltage = product(asset[..., None, :], 1 - contribution) + operating[..., None, :]
    by_tariff = take(by_voltage, inputs.tariffs.voltage, axis=-2)
    service_rate = opex_rate + still_charged * network.annuity
    return Costs(network_assets_gbp, service_assets_gbp, opex_rate, service_rate, asset, operating, by_tariff)
