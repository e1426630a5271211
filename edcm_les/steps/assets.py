"""The assets that each site uses, and the yearly costs that a pound of assets carries."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, divide
from edcm_les.categories import (
    ASSET_LEVELS,
    BELOW_GSP,
    BY_CAPACITY,
    BY_CONSUMPTION,
    DIRECT_TRANSFORMATION,
    GSP,
    LOWER_LEVELS,
    SERVICE_LEVELS,
    USE_LEVELS,
)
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


class CdcmAssets(NamedTuple):
    ehv_gbp: float  # from 132kV to 132kV/HV
    lower_gbp: float  # from HV to LV circuits
    services_gbp: float  # at the two customer levels


def cdcm_assets(general: General) -> CdcmAssets:
    """The CDCM's notional assets (table 1131), added up in the three groups that the EDCM treats differently."""
    gbp = dict(zip(ASSET_LEVELS, general.cdcm_assets_gbp.tolist(), strict=True))
    return CdcmAssets(
        ehv_gbp=sum(gbp[level] for level in USE_LEVELS),
        lower_gbp=sum(gbp[level] for level in LOWER_LEVELS),
        services_gbp=sum(gbp[level] for level in SERVICE_LEVELS),
    )


def asset_rates_gbp_per_kw(general: General) -> Array:
    """[use level] The assets at each level for one kW measured at the GSP.

        asset rate (£/kW) = the CDCM's assets (£) / (its system peak (kW) × the level's loss factor)

    Table 1132, unless it is zero, replaces the rate for 132kV/HV. Source: f20/power-models.
    """
    peak_at_gsp_kw = (general.cdcm_peak_kw * general.loss_factor)[BELOW_GSP]
    rates = divide(general.cdcm_assets_gbp[: len(USE_LEVELS)], peak_at_gsp_kw)
    if general.direct_asset_rate_gbp_per_kw:
        rates[DIRECT_TRANSFORMATION] = general.direct_asset_rate_gbp_per_kw
    return rates


def average_assets_gbp_per_kva(general: General, sites: Sites, usage: Usage, rates_gbp_per_kw: Array) -> Array:
    """[site, use level] The assets that a site would need at each level if its network use factors were 1.

        assets (£/kVA) = kW per kVA × asset rate (£/kW) × the site's loss factor

    kW per kVA is 0.95 / (1 + diversity allowance) at the level that supplies the site, its peak load at the levels
    above that its category uses, and zero at the others. Source: f20/power-models.
    """
    for_capacity = BY_CAPACITY[sites.category] * POWER_FACTOR / (1 + general.diversity[BELOW_GSP])
    for_peak_load = BY_CONSUMPTION[sites.category] * usage.peak_kw_per_kva[:, None]
    return as_array((for_capacity + for_peak_load) * rates_gbp_per_kw * usage.loss_factor[:, None])


def sole_use_assets_gbp(sites: Sites, usage: Usage, generic: Mask) -> tuple[Array, Array]:
    """[site] The sole use assets that import pays for, and those that export pays for.

        a side's assets (£) = sole use assets × its capacity / (import + chargeable export + exempt export capacity)

    Nobody pays for the exempt share. `generic` marks the sites on DCP 229's generic import charge, whose import
    capacity counts as zero here. Source: Schedules 17 and 18 ¶14.4, as DCP 229 quotes and amends it.
    """
    import_kva = np.where(generic, 0.0, usage.import_kva)
    gbp_per_kva = divide(sites.sole_use_assets_gbp, import_kva + usage.exempt_kva + usage.export_kva)
    return as_array(gbp_per_kva * import_kva), as_array(gbp_per_kva * usage.export_kva)


def site_assets(general: General, sites: Sites, usage: Usage, generic: Mask) -> Assets:
    """Each site's assets, and their totals.

        notional assets (£/kVA) = Σ over levels of network use factor × `average_assets_gbp_per_kva`
        collared assets (£/kVA) = the same, with each factor held between its minimum and maximum
        shared assets (£) = Σ over sites of notional assets × average import capacity (kVA)
        a side's sole use total (£) = Σ over sites of its sole use assets × part of the year
        relieved assets (£) = the same for import, times each site's capitalised O&M percentage

    Source: f20/power-models.
    """
    rates = asset_rates_gbp_per_kw(general)
    average = average_assets_gbp_per_kva(general, sites, usage, rates)
    factors = np.nan_to_num(sites.use_factor)
    notional = (average * factors).sum(axis=1)
    collared = (average * np.clip(factors, general.min_use_factor, general.max_use_factor)).sum(axis=1)
    for_import, for_export = sole_use_assets_gbp(sites, usage, generic)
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
    """What the sites together draw from the transmission system at peak time.

        EDCM peak (kW) = Σ peak load (kW/kVA) × loss factor × average import capacity (kVA)

    Source: f20/power-models.
    """
    return float((usage.peak_kw_per_kva * usage.loss_factor * usage.import_kva).sum())


def cost_rates(general: General, usage: Usage, assets: Assets) -> CostRates:
    """The network's yearly costs, spread over the CDCM's and the EDCM's customers together.

        exit rate (£/kW/year) = transmission exit cost / (the CDCM's peak at the GSP + the EDCM's)
        EHV assets (£) = the CDCM's EHV assets + the EDCM's shared assets and both sole use totals
        direct rate (a year per £) = direct cost / (EHV assets + the CDCM's other assets / 0.68)
        indirect rate = indirect cost / the same
        rates rate = cost of network rates / (EHV assets + the CDCM's other assets)

    Source: f20/power-models.
    """
    cdcm = cdcm_assets(general)
    ehv_gbp = cdcm.ehv_gbp + assets.demand_sole_use_gbp + assets.generation_sole_use_gbp + assets.shared_gbp
    other_gbp = cdcm.lower_gbp + cdcm.services_gbp
    operated_gbp = ehv_gbp + other_gbp / EHV_INTENSITY
    return CostRates(
        exit_gbp_per_kw=float(divide(general.transmission_exit_gbp, general.cdcm_peak_kw[GSP] + gsp_peak_kw(usage))),
        direct=float(divide(general.direct_cost_gbp, operated_gbp)),
        indirect=float(divide(general.indirect_cost_gbp, operated_gbp)),
        network_rates=float(divide(general.network_rates_gbp, ehv_gbp + other_gbp)),
    )
