"""Export charges and credits."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide, excel_round
from edcm_les.charges import CAPACITY, DECIMAL_PLACES, EXPORT, FIXED, SUPER_RED
from edcm_les.inputs import General, Sites
from edcm_les.steps.assets import Assets, CostRates
from edcm_les.steps.charge_one import ChargeOne
from edcm_les.steps.usage import Usage


@dataclass(frozen=True)
class Exports:
    generic_p_per_kva_day: float
    gsp_credit_p_per_kva_day: Array  # [site] zero or negative
    charges: Array  # [site, kind] unrounded; zero for a site with no export charges
    revenue_gbp: float  # what the demand pot allows for: unit and capacity rates rounded, fixed charges not


def generic_capacity_rate(general: General, sites: Sites, usage: Usage) -> float:
    """The export capacity rate that is the same for every site.

    X is all sites' chargeable export capacity, M the part connected in 2005-2010 and N the part connected since, each
    in kVA averaged over the year. GP and GL are the generation incentive terms (£/year), which the CDCM's generators
    share. GL stands in for O&M on M.

        incentives (£/year) = GP × N / (N + the CDCM's N) + GL × M / (M + the CDCM's M)
        rate (p/kVA/day) = 100 / days × (O&M rate (£/kW/year) × (1 − M / X) + incentives / X)

    Source: f20/power-models.
    """
    all_kva = usage.export_kva.sum()
    kva_2005_2010 = np.nansum(sites.export_2005_2010_kva * usage.part_year)
    kva_post_2010 = np.nansum(sites.export_post_2010_kva * usage.part_year)
    gp_gbp = general.gp_gbp * divide(kva_post_2010, kva_post_2010 + general.cdcm_generation_post_2010_kva)
    gl_gbp = general.gl_gbp * divide(kva_2005_2010, kva_2005_2010 + general.cdcm_generation_2005_2010_kva)
    om_gbp_per_kva = general.om_rate_gbp_per_kw * (1 - divide(kva_2005_2010, all_kva))
    return float(100 * (om_gbp_per_kva + divide(gp_gbp + gl_gbp, all_kva)) / general.days)


def generation_revenue_gbp(general: General, sites: Sites, usage: Usage, charges: Array) -> float:
    """The export revenue that the demand pot allows for. `charges` is [site, kind], unrounded.

        revenue (£/year) = Σ (rounded super-red rate × super-red export (kWh)
                              + rounded capacity rate × average chargeable capacity (kVA) × days
                              + unrounded fixed charge × part of the year × days) / 100

    Source: f20/power-models.
    """
    rounded = excel_round(charges, DECIMAL_PLACES[EXPORT])
    p_per_day = rounded[:, CAPACITY] * usage.export_kva + charges[:, FIXED] * usage.part_year
    pence = rounded[:, SUPER_RED] * sites.super_red_export_kwh + p_per_day * general.days
    return float(pence.sum() / 100)


def export_charges(
    general: General, sites: Sites, usage: Usage, charge_one: ChargeOne, assets: Assets, rates: CostRates
) -> Exports:
    """Each site's four export charges. Capacities are in kVA, averaged over the year.

        super-red (p/kWh) = −100 × eligible proportion × charge 1 credit (£/kVA/year) / super-red hours
                            × chargeable capacity / (chargeable + exempt capacity)
        fixed (p/day) = 100 / days × export sole use assets (£) × (direct rate + rates rate)
        GSP credit (p/kVA/day) = −100 / days × exit rate (£/kW/year) × capacity eligible / chargeable capacity
        capacity (p/kVA/day) = generic rate + GSP credit
        exceeded capacity (p/kVA/day) = generic rate

    Source: f20/power-models.
    """
    to_p_per_day = 100 / general.days
    credit_gbp_per_kva = sites.credit_proportion * charge_one.credit_gbp_per_kva_year
    chargeable_share = divide(usage.export_kva, usage.export_kva + usage.exempt_kva)
    super_red = -100 * credit_gbp_per_kva / general.super_red_hours * chargeable_share
    fixed = to_p_per_day * assets.export_sole_use_gbp * (rates.direct + rates.network_rates)
    generic = generic_capacity_rate(general, sites, usage)
    gsp_credit = -to_p_per_day * rates.exit_gbp_per_kw * divide(sites.gsp_credit_kw, usage.export_kva)

    charges = np.stack([super_red, fixed, generic + gsp_credit, np.full_like(fixed, generic)], axis=-1)
    charges = np.where(sites.has_export[:, None], charges, 0.0)
    return Exports(generic, gsp_credit, charges, generation_revenue_gbp(general, sites, usage, charges))
