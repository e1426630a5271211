"""Import charges, built up from the parts of the demand pot (Schedules 17 and 18, ¶19.5)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, divide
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


def capacity_parts(
    general: General, sites: Sites, usage: Usage, charge_one: ChargeOne, assets: Assets, rates: CostRates, pot: Pot
) -> Array:
    """[site, capacity part] The four parts of the import capacity rate, in p/kVA/day.

        charge 1 = firm share × charge 1's capacity rate
        transmission exit = 100 / days × exit rate (£/kW/year) × peak load (kW/kVA) × loss factor
        indirect costs = 100 / days × their part of the pot × driver / Σ (driver × average import capacity)
        direct costs and rates = the same for their part of the pot, with collared assets (£/kVA) as the driver

    The driver of indirect costs is exposure × (0.5 + peak load). Source: Schedules 17 and 18 ¶19.5, as DCP 229 quotes
    it, lists these parts, and two residual terms that the bands have replaced. Their formulas are f20/power-models'.
    """
    to_p_per_day = 100 / general.days
    indirect_driver = sites.exposure * (CAPACITY_WEIGHT + usage.peak_kw_per_kva)
    parts = [
        usage.firm * charge_one.capacity_p_per_kva_day,
        to_p_per_day * rates.exit_gbp_per_kw * usage.peak_kw_per_kva * usage.loss_factor,
        to_p_per_day * _spread(pot.indirect_gbp, indirect_driver, usage),
        to_p_per_day * _spread(pot.shared_assets_gbp, assets.collared_gbp_per_kva, usage),
    ]
    return np.stack(parts, axis=-1)


def sole_use_p_per_day(general: General, sites: Sites, assets: Assets, rates: CostRates) -> Array:
    """[site] The part of the import fixed charge that pays for sole use assets.

        charge (p/day) = 100 / days × assets (£) × ((1 − capitalised O&M percentage) × direct rate + rates rate)

    Source: f20/power-models.
    """
    yearly_rate = (1 - sites.capitalised_om) * rates.direct + rates.network_rates
    return as_array(100 / general.days * assets.import_sole_use_gbp * yearly_rate)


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
    """Each site's four import charges.

        daily use (kWh/kVA/day) = kW per kVA × own super-red hours / days as a customer
        capacity (p/kVA/day) = max(0, Σ `capacity_parts`)
        super-red (p/kWh) = max(0, firm share × charge 1's super-red rate − what that floor added / daily use)
        fixed (p/day) = `sole_use_p_per_day` + the residual
        exceeded capacity (p/kVA/day) = capacity + (1 − firm share)
                                        × (charge 1's capacity rate + its super-red rate × daily use)

    So exceeded capacity adds back the charge 1 that demand-side management took off. Source: f20/power-models.
    """
    parts = capacity_parts(general, sites, usage, charge_one, assets, rates, pot)
    before_floor = parts.sum(axis=-1)
    capacity = np.maximum(before_floor, 0)
    added_by_floor = capacity - before_floor

    kwh_per_kva_day = divide(sites.kw_per_kva * usage.super_red_hours, general.days * usage.part_year)
    firm_super_red = usage.firm * charge_one.super_red_p_per_kwh
    super_red = np.maximum(firm_super_red - divide(added_by_floor, kwh_per_kva_day), 0)
    floor_pence = added_by_floor * usage.import_kva * general.days
    floor_pence += (super_red - firm_super_red) * usage.super_red_import_kwh

    whole_charge_1 = charge_one.capacity_p_per_kva_day + charge_one.super_red_p_per_kwh * kwh_per_kva_day
    exceeded = capacity + (1 - usage.firm) * whole_charge_1
    sole_use = sole_use_p_per_day(general, sites, assets, rates)
    charges = np.stack([super_red, sole_use + residual.p_per_day, capacity, exceeded], axis=-1)
    return Imports(
        capacity_parts=parts,
        sole_use_p_per_day=sole_use,
        floored=((before_floor < 0) | (firm_super_red < 0)) & sites.has_import,
        floor_gbp=float(floor_pence.sum() / 100),
        charges=np.where(sites.has_import[:, None], charges, 0.0),
    )
