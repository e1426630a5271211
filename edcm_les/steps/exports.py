"""Export charges and credits."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide, excel_round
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
    """p/kVA/day. The GL term stands in for O&M on capacity connected in 2005-2010."""
    total = usage.export_kva.sum()
    middle = np.nansum(sites.export_2005_2010_kva * usage.part_year)
    recent = np.nansum(sites.export_post_2010_kva * usage.part_year)
    incentives_gbp = general.gp_gbp * divide(recent, recent + general.cdcm_generation_post_2010_kva)
    incentives_gbp += general.gl_gbp * divide(middle, middle + general.cdcm_generation_2005_2010_kva)
    gbp_per_kva = general.om_rate_gbp_per_kw * (1 - divide(middle, total)) + divide(incentives_gbp, total)
    return float(100 * gbp_per_kva / general.days)


def export_charges(
    general: General, sites: Sites, usage: Usage, charge_one: ChargeOne, assets: Assets, rates: CostRates
) -> Exports:
    daily = 100 / general.days
    generic = generic_capacity_rate(general, sites, usage)
    gsp_credit = -daily * rates.exit_gbp_per_kw * divide(sites.gsp_credit_kw, usage.export_kva)
    credit = sites.credit_proportion * charge_one.credit_gbp_per_kva_year
    super_red = -100 * credit / general.super_red_hours * divide(usage.export_kva, usage.export_kva + usage.exempt_kva)
    fixed = daily * assets.export_sole_use_gbp * (rates.direct + rates.network_rates)
    capacity = generic + gsp_credit

    pence = excel_round(super_red, 3) * sites.super_red_export_kwh
    pence += (excel_round(capacity, 2) * usage.export_kva + fixed * usage.part_year) * general.days
    charges = np.stack([super_red, fixed, capacity, np.full_like(fixed, generic)], axis=-1)
    return Exports(generic, gsp_credit, charges * sites.has_export[:, None], float(pence.sum() / 100))
