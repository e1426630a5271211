"""Import charges, built up from the parts of the demand pot (Schedules 17 and 18, ¶19.5)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, Mask, divide
from edcm_les.inputs import General, Sites
from edcm_les.steps.assets import Assets, CostRates
from edcm_les.steps.charge_one import ChargeOne
from edcm_les.steps.pot import Pot
from edcm_les.steps.residual import Residual
from edcm_les.steps.usage import Usage

CAPACITY_PARTS = ("charge 1", "transmission exit", "indirect costs", "direct costs and rates")
# Indirect costs follow this much of a site's capacity, plus its peak-time load.
CAPACITY_WEIGHT = 0.5


@dataclass(frozen=True)
class Imports:
    capacity_parts: Array  # [site, capacity part] p/kVA/day, before the floor
    sole_use_p_per_day: Array  # [site]
    floored: Mask  # [site] where a rate would have been negative
    floor_gbp: float  # what the floors add to revenue
    charges: Array  # [site, kind] unrounded; zero for a site with no import charges


def _spread(gbp: float, driver: Array, usage: Usage) -> Array:
    """[site] £/kVA/year in proportion to `driver`, so as to raise `gbp`."""
    return driver * divide(gbp, (driver * usage.import_kva).sum())


def import_charges(
    general: General,
    sites: Sites,
    usage: Usage,
    charge_one: ChargeOne,
    assets: Assets,
    rates: CostRates,
    pot: Pot,
    residual: Residual,
) -> Imports:
    daily = 100 / general.days
    parts = [
        usage.firm * charge_one.capacity_p_per_kva_day,
        daily * rates.exit_gbp_per_kw * usage.peak_kw_per_kva * usage.loss_factor,
        daily * _spread(pot.indirect_gbp, sites.exposure * (CAPACITY_WEIGHT + usage.peak_kw_per_kva), usage),
        daily * _spread(pot.shared_assets_gbp, assets.collared_gbp_per_kva, usage),
    ]
    total = np.sum(parts, axis=0)
    capacity = np.maximum(total, 0)

    # What the floor adds to the capacity rate comes off the super-red rate, as far as that can go.
    kwh_per_kva_day = divide(sites.kw_per_kva * usage.super_red_hours, general.days * usage.part_year)
    firm_super_red = usage.firm * charge_one.super_red_p_per_kwh
    super_red = np.maximum(firm_super_red + divide(total - capacity, kwh_per_kva_day), 0)
    floor_pence = (capacity - total) * usage.import_kva * general.days
    floor_pence += (super_red - firm_super_red) * usage.super_red_import_kwh

    whole_charge_1 = charge_one.capacity_p_per_kva_day + charge_one.super_red_p_per_kwh * kwh_per_kva_day
    exceeded = capacity + (1 - usage.firm) * whole_charge_1
    sole_use = daily * assets.import_sole_use_gbp * ((1 - sites.capitalised_om) * rates.direct + rates.network_rates)
    charges = np.stack([super_red, sole_use + residual.p_per_day, capacity, exceeded], axis=-1)
    return Imports(
        capacity_parts=np.stack(parts, axis=-1),
        sole_use_p_per_day=sole_use,
        floored=((total < 0) | (firm_super_red < 0)) & sites.has_import,
        floor_gbp=float(floor_pence.sum() / 100),
        charges=charges * sites.has_import[:, None],
    )
