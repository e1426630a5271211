"""The residual, shared among final demand sites by band."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide
from cdcm_les.base.axes import RESIDUAL_BANDS
from edcm_les.inputs import General, Index, Sites
from edcm_les.options import ResidualOptions
from edcm_les.steps.charge_one import ChargeOne
from edcm_les.steps.pot import Pot
from edcm_les.steps.usage import Usage

# The part of the residual that a site pays in full, however little it is exposed to indirect costs.
UNREDUCED_SHARE = 0.8


@dataclass(frozen=True)
class Residual:
    charge_1_gbp: float
    total_gbp: float
    surplus_gbp: float  # what is over-recovered if a negative residual is held at zero
    weighted_sites: Array  # [band]
    weighted_kwh: Array  # [band] zero for band 0
    gbp_per_site: Array  # [band]
    p_per_day: Array  # [site]


def charge_1_revenue_gbp(general: General, usage: Usage, charge_one: ChargeOne) -> float:
    """What charge 1 raises from import.

        revenue (£/year) = Σ firm share × (capacity rate × average import capacity (kVA) × days
                                           + super-red rate × super-red import (kWh)) / 100

    Source: f20/power-models.
    """
    capacity_pence = charge_one.capacity_p_per_kva_day * usage.import_kva * general.days
    super_red_pence = charge_one.super_red_p_per_kwh * usage.super_red_import_kwh
    return float((usage.firm * (capacity_pence + super_red_pence)).sum() / 100)


def _by_band(band: Index, values: Array) -> Array:
    """[band] The total over each band's sites."""
    return as_array(np.bincount(band, values, len(RESIDUAL_BANDS)))


def share_residual(
    general: General, sites: Sites, usage: Usage, charge_one: ChargeOne, pot: Pot, options: ResidualOptions
) -> Residual:
    """The residual goes to bands 1 to 4 by consumption, and then evenly to each band's sites. Band 0 pays none.

        residual (£/year) = other allowed revenue − charge 1 revenue
        a site's share = 0.8 + 0.2 × the proportion of it that is exposed to indirect costs
        a site's weight = its share × part of the year
        a band's £/site/year = residual × the band's Σ weight × kWh / that of all four bands / the band's Σ weight
        a site's charge (p/day) = 100 × its band's £/site/year × its share / days

    Source: f20/power-models. The options are our readings: a negative residual can be held at zero, and pooled bands
    count as one.
    """
    charge_1_gbp = charge_1_revenue_gbp(general, usage, charge_one)
    total_gbp, surplus_gbp = pot.other_gbp - charge_1_gbp, 0.0
    if options.floor_residual and total_gbp < 0:
        total_gbp, surplus_gbp = 0.0, -total_gbp

    band = sites.band.astype(np.intp)
    share = UNREDUCED_SHARE + (1 - UNREDUCED_SHARE) * sites.exposure
    weight = share * usage.part_year
    final_kwh = np.where(band > 0, np.nan_to_num(sites.consumption_kwh), 0.0)
    weighted_sites, weighted_kwh = _by_band(band, weight), _by_band(band, weight * final_kwh)
    pool_sites, pool_kwh = options.same_group @ weighted_sites, options.same_group @ weighted_kwh
    gbp_per_site = divide(total_gbp * divide(pool_kwh, weighted_kwh.sum()), pool_sites)
    p_per_day = 100 * gbp_per_site[band] * share / general.days
    return Residual(charge_1_gbp, total_gbp, surplus_gbp, weighted_sites, weighted_kwh, gbp_per_site, p_per_day)
