"""DCP 229's proposed generic import charge for generation-dominated sites. `generic` marks those sites."""

from dataclasses import replace

import numpy as np

from cdcm_les.base.arrays import Array, Mask
from edcm_les.categories import CAPACITY_LEVEL
from edcm_les.charges import CAPACITY, EXCEEDED
from edcm_les.inputs import Inputs, Sites
from edcm_les.steps.charge_one import ChargeOne
from edcm_les.steps.imports import Imports
from edcm_les.steps.usage import Usage, site_usage

# The proposal's legal text averages charge 1 over the sites (¶19.5), while its summary sets it to zero.
CHARGE_1_READINGS = ("average", "zero")


def generation_dominated(sites: Sites) -> Mask:
    """[site] Whether export capacity (kVA), exempt or not, is above import capacity, unless its row overrules that.

    Source: our reading. DCP 229 does not define the term.
    """
    by_capacity = sites.total_export_kva > np.nan_to_num(sites.import_kva)
    return np.where(np.isnan(sites.generation_dominated), by_capacity, sites.generation_dominated == 1)


def _pooled(values: Array, usage: Usage, pool: Mask) -> Array:
    """`values`, with those in the pool replaced by their mean, weighted by import capacity if there is any."""
    if not pool.any():
        return values
    kva = usage.import_kva[pool]
    return np.where(pool, np.average(values[pool], weights=kva if kva.any() else None), values)


def with_generic_inputs(inputs: Inputs, generic: Mask) -> Inputs:
    """The inputs with which generic sites are priced.

        network use factors = the minimum for each level
        kW per kVA = Σ kW per kVA × average import capacity (kVA) / Σ average import capacity, over those sites

    Source: DCP 229's proposed solution. The weights are our reading.
    """
    sites = inputs.sites
    use_factor = np.where(generic[:, None], inputs.general.min_use_factor, sites.use_factor)
    kw_per_kva = _pooled(sites.kw_per_kva, site_usage(inputs.general, sites), generic & sites.has_import)
    return replace(inputs, sites=replace(sites, use_factor=use_factor, kw_per_kva=kw_per_kva))


def with_generic_charge_one(charge_one: ChargeOne, usage: Usage, generic: Mask, reading: str | None) -> ChargeOne:
    """Charge 1 for generic sites. Their export credits stay as they are.

        super-red rate (p/kWh) = 0
        capacity rate (p/kVA/day) = their average, weighted by import capacity, or 0 if `reading` is "zero"

    Source: DCP 229's text for Schedule 17 ¶6.2, Schedule 18 ¶6.3 and ¶19.5 of both. The weights are our reading.
    """
    capacity = charge_one.capacity_p_per_kva_day
    capacity = np.where(generic, 0.0, capacity) if reading == "zero" else _pooled(capacity, usage, generic)
    super_red = np.where(generic, 0.0, charge_one.super_red_p_per_kwh)
    return replace(charge_one, capacity_p_per_kva_day=capacity, super_red_p_per_kwh=super_red)


def with_generic_rates(imports: Imports, sites: Sites, usage: Usage, generic: Mask) -> Imports:
    """One capacity rate for the generic sites that each level supplies, which raises what their own rates would.

        capacity and exceeded capacity (p/kVA/day) = Σ own capacity rate × import capacity / Σ import capacity

    Source: our reading of DCP 229's generic charge for each voltage level.
    """
    level, rate = CAPACITY_LEVEL[sites.category], imports.charges[:, CAPACITY]
    for one_level in np.unique(level[generic]):
        rate = _pooled(rate, usage, generic & sites.has_import & (level == one_level))
    charges = imports.charges.copy()
    charges[generic, CAPACITY] = charges[generic, EXCEEDED] = rate[generic]
    return replace(imports, charges=charges)
