"""The assets that each site uses, and the yearly costs that a pound of assets carries."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, divide
from edcm_les.categories import BY_CAPACITY, BY_CONSUMPTION, DIRECT_TRANSFORMATION, USE_LEVELS
from edcm_les.inputs import General, Sites
from edcm_les.steps.usage import Usage

POWER_FACTOR = 0.95
# Operating cost per £ of EHV assets, against that per £ of HV and LV assets.
EHV_INTENSITY = 0.68


@dataclass(frozen=True)
class Assets:
    rate_gbp_per_kw: Array  # [use level]
    notional_gbp_per_kva: Array  # [site] the shared network
    collared_gbp_per_kva: Array  # [site] the same, with use factors held between their limits
    import_sole_use_gbp: Array  # [site]
    export_sole_use_gbp: Array  # [site]
    # Totals over sites, allowing for part years.
    shared_gbp: float
    demand_sole_use_gbp: float
    generation_sole_use_gbp: float
    relieved_gbp: float  # import sole use assets whose O&M was paid for in advance


@dataclass(frozen=True)
class CostRates:
    """Yearly costs: `exit` per kW at the GSP, and the others per £ of assets."""

    exit_gbp_per_kw: float
    direct: float
    indirect: float
    network_rates: float


def cdcm_assets_gbp(general: General) -> tuple[float, float, float]:
    """The CDCM's assets at EHV levels, from HV to LV circuits, and in customers' services."""
    ehv, low, service = np.split(general.cdcm_assets_gbp, [len(USE_LEVELS), -2])
    return float(ehv.sum()), float(low.sum()), float(service.sum())


def asset_rates_gbp_per_kw(general: General) -> Array:
    rates = divide(general.cdcm_assets_gbp[: len(USE_LEVELS)], (general.cdcm_peak_kw * general.loss_factor)[1:])
    rates[DIRECT_TRANSFORMATION] = general.direct_asset_rate_gbp_per_kw or rates[DIRECT_TRANSFORMATION]
    return rates


def site_assets(general: General, sites: Sites, usage: Usage, generic: Mask) -> Assets:
    """`generic` marks the sites whose import side bears no sole use assets (DCP 229 ¶14.4)."""
    rates = asset_rates_gbp_per_kw(general)
    kw_per_kva = BY_CAPACITY[sites.category] * POWER_FACTOR / (1 + general.diversity[1:])
    kw_per_kva = kw_per_kva + BY_CONSUMPTION[sites.category] * usage.peak_kw_per_kva[:, None]
    average_gbp = kw_per_kva * rates * usage.loss_factor[:, None]
    factors = np.nan_to_num(sites.use_factor)
    notional = (average_gbp * factors).sum(axis=1)
    collared = (average_gbp * np.clip(factors, general.min_use_factor, general.max_use_factor)).sum(axis=1)

    import_kva = np.where(generic, 0.0, usage.import_kva)
    gbp_per_kva = divide(sites.sole_use_assets_gbp, import_kva + usage.exempt_kva + usage.export_kva)
    for_import, for_export = gbp_per_kva * import_kva, as_array(gbp_per_kva * usage.export_kva)
    return Assets(
        rate_gbp_per_kw=rates,
        notional_gbp_per_kva=notional,
        collared_gbp_per_kva=collared,
        import_sole_use_gbp=for_import,
        export_sole_use_gbp=for_export,
        shared_gbp=float((notional * usage.import_kva).sum()),
        demand_sole_use_gbp=float((for_import * usage.part_year).sum()),
        generation_sole_use_gbp=float((for_export * usage.part_year).sum()),
        relieved_gbp=float((for_import * usage.part_year * sites.capitalised_om).sum()),
    )


def gsp_peak_kw(usage: Usage) -> float:
    """What the sites together draw from the transmission system at peak time."""
    return float((usage.peak_kw_per_kva * usage.loss_factor * usage.import_kva).sum())


def cost_rates(general: General, usage: Usage, assets: Assets) -> CostRates:
    ehv, low, service = cdcm_assets_gbp(general)
    ehv += assets.demand_sole_use_gbp + assets.generation_sole_use_gbp + assets.shared_gbp
    operated = ehv + (low + service) / EHV_INTENSITY
    return CostRates(
        exit_gbp_per_kw=float(divide(general.transmission_exit_gbp, general.cdcm_peak_kw[0] + gsp_peak_kw(usage))),
        direct=float(divide(general.direct_cost_gbp, operated)),
        indirect=float(divide(general.indirect_cost_gbp, operated)),
        network_rates=float(divide(general.network_rates_gbp, ehv + low + service)),
    )
