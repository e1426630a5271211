"""Charge 1, the cost of future reinforcement at a site's location, by FCP (Schedule 17) or LRIC (Schedule 18)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide
from edcm_les.inputs import NOWHERE, Index, Inputs, Locations, Sites

# How many locations count towards a site's charge, starting with its own.
CHAIN_LENGTH = {"FCP": 3, "LRIC": 8}


@dataclass(frozen=True)
class ChargeOne:
    """All [site], before any reduction for demand-side management."""

    capacity_p_per_kva_day: Array
    super_red_p_per_kwh: Array
    credit_gbp_per_kva_year: Array  # what export in super-red hours saves


class YearlyCharges(NamedTuple):
    """All [site], in £/kVA/year."""

    local: Array
    remote: Array
    credit: Array


def follow_links(link: Index, start: Index, length: int) -> Index:
    """[start, step] Each location and those it leads to, then NOWHERE."""
    onward = np.append(link, NOWHERE)  # NOWHERE is −1, the last entry, so it leads to itself.
    steps = [start]
    for _ in range(length - 1):
        steps.append(onward[steps[-1]])
    return np.stack(steps, axis=-1)


def _along(values: Array, chain: Index) -> Array:
    """[site, step] The value of the location at each step, and zero at NOWHERE."""
    return np.append(values, 0.0)[chain]


def fcp_charges(locations: Locations, sites: Sites, chain: Index) -> YearlyCharges:
    """Charge 1 from the site's network group, its parent and its grandparent, in £/kVA/year.

    For each of the two groups above, with the flow through it being its load plus its generation:

        sin = −kVAr / kVA, or 0 if there is no flow; cos = √(1 − sin²)

    kw and kvar are the site's super-red import per kVA, with kvar held within ±√(1 − kw²). Then:

        if kw ≠ 0:  local = own charge
                    remote = Σ charge above × max(0, cos + sin × kvar / kw)
        if kw = 0:  local = own charge + Σ charge above × max(0, sin × kvar)
                    remote = Σ charge above × cos
        credit = own charge + Σ charge above

    A negative charge counts as zero. Source: Schedule 17 ¶6.2, as DCP 229 quotes it; for the credit, f20/power-models.
    """
    charges = _along(np.maximum(locations.charge_1, 0), chain)
    own, above = charges[:, 0], charges[:, 1:]
    flow_kw, flow_kvar = locations.kw + locations.generation_kw, locations.kvar + locations.generation_kvar
    sin = _along(divide(-flow_kvar, np.hypot(flow_kw, flow_kvar)), chain[:, 1:])
    cos = np.sqrt(np.maximum(1 - sin**2, 0))

    kw = sites.kw_per_kva[:, None]
    most_kvar = np.sqrt(1 - np.minimum(kw**2, 1))
    reactive = np.clip(sites.kvar_per_kva[:, None], -most_kvar, most_kvar) * sin
    local_share = np.where(kw == 0, np.maximum(reactive, 0), 0)
    remote_share = np.maximum(cos + divide(reactive, kw), 0)
    return YearlyCharges(
        local=own + (above * local_share).sum(axis=1),
        remote=(above * remote_share).sum(axis=1),
        credit=charges.sum(axis=1),
    )


def lric_charges(locations: Locations, chain: Index) -> YearlyCharges:
    """Charge 1 from the site's location and those linked from it, in £/kVA/year.

    Averages are weighted by each location's kVA, or equally if none has a flow. With P = −Σ kW and Q = Σ kVAr:

        power factor = P / √(P² + Q²), or 1 unless P is above zero
        local = the average local charge
        remote = the average remote charge / power factor
        credit = the average local charge + the average remote charge

    A negative charge counts as zero. Source: Schedule 18 ¶6.3, as DCP 229 quotes it; for the averages and the credit,
    f20/power-models.
    """
    kva = _along(np.hypot(locations.kw, locations.kvar), chain)
    equal_weights = as_array(chain != NOWHERE)
    weights = np.where(kva.any(axis=1, keepdims=True), kva, equal_weights)

    def average(charge: Array) -> Array:
        return divide((weights * _along(np.maximum(charge, 0), chain)).sum(axis=1), weights.sum(axis=1))

    local, remote = average(locations.charge_1), average(locations.remote_charge_1)
    load_kw, kvar = -_along(locations.kw, chain).sum(axis=1), _along(locations.kvar, chain).sum(axis=1)
    kva_per_kw = np.maximum(divide(np.hypot(load_kw, kvar), load_kw), 1)
    return YearlyCharges(local=local, remote=remote * kva_per_kw, credit=local + remote)


def charge_one(inputs: Inputs) -> ChargeOne:
    """Charge 1 as the rates that a site pays. A site with no location has none.

        capacity rate (p/kVA/day) = 100 × local charge (£/kVA/year) / days in the year
        super-red rate (p/kWh) = 100 × remote charge (£/kVA/year) / super-red hours in the year

    Source: Schedule 17 ¶6.2 and Schedule 18 ¶6.3, as DCP 229 quotes them.
    """
    general, locations, sites = inputs.general, inputs.locations, inputs.sites
    chain = follow_links(locations.link, sites.location, CHAIN_LENGTH[locations.method])
    yearly = fcp_charges(locations, sites, chain) if locations.method == "FCP" else lric_charges(locations, chain)
    return ChargeOne(
        capacity_p_per_kva_day=100 * yearly.local / general.days,
        super_red_p_per_kwh=100 * yearly.remote / general.super_red_hours,
        credit_gbp_per_kva_year=yearly.credit,
    )
