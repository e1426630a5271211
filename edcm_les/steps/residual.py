"""The residual, shared among final demand sites by band."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide
from cdcm_les.base.axes import RESIDUAL_BANDS
from edcm_les.inputs import General, Sites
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


def share_residual(
    general: General, sites: Sites, usage: Usage, charge_one: ChargeOne, pot: Pot, options: ResidualOptions
) -> Residual:
    pence = charge_one.capacity_p_per_kva_day * usage.import_kva * general.days
    pence = pence + charge_one.super_red_p_per_kwh * usage.super_red_import_kwh
    charge_1_gbp = float((usage.firm * pence).sum() / 100)
    surplus_gbp = max(charge_1_gbp - pot.other_gbp, 0.0) if options.floor_residual else 0.0
    total_gbp = 0.0 if surplus_gbp else pot.other_gbp - charge_1_gbp

    band = sites.band.astype(np.intp)
    share = UNREDUCED_SHARE + (1 - UNREDUCED_SHARE) * sites.exposure
    weight = share * usage.part_year
    count = as_array(np.bincount(band, weight, len(RESIDUAL_BANDS)))
    kwh = as_array(np.bincount(band, weight * np.nan_to_num(sites.consumption_kwh) * (band > 0), len(RESIDUAL_BANDS)))
    per_site = divide(total_gbp * divide(options.same_group @ kwh, kwh.sum()), options.same_group @ count)
    p_per_day = 100 * per_site[band] * share / general.days
    return Residual(charge_1_gbp, total_gbp, surplus_gbp, count, kwh, per_site, p_per_day)
