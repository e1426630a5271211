"""Charge 1, the cost of future reinforcement at a site's location, by FCP (Schedule 17) or LRIC (Schedule 18)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide
from edcm_les.inputs import NOWHERE, Index, Inputs, Locations, Sites

# How many locations count towards a site's charge, starting with its own.
CHAIN_LENGTH = {"FCP": 3, "LRIC": 8}


@dataclass(frozen=True)
class ChargeOne:
    """All [site], before any reduction for demand-side management."""

    capacity_p_per_kva_day: Array
    super_red_p_per_kwh: Array
    credit_gbp_per_kva_year: Array  # what export in super-red hours saves


def follow_links(link: Index, start: Index, length: int) -> Index:
    """[start, step] Each location and those it leads to, then NOWHERE."""
    onward = np.append(link, NOWHERE)
    steps = [start]
    for _ in range(length - 1):
        steps.append(onward[steps[-1]])
    return np.stack(steps, axis=-1)


def _along(values: Array, chain: Index) -> Array:
    """The values at each step, and zero at NOWHERE."""
    return np.append(values, 0.0)[chain]


def _fcp(locations: Locations, sites: Sites, chain: Index) -> tuple[Array, Array, Array]:
    """Local, remote and credit in £/kVA/year (Schedule 17 ¶6.2)."""
    charges = _along(np.maximum(locations.charge_1, 0), chain)
    own, above = charges[:, 0], charges[:, 1:]
    flow_kw, flow_kvar = locations.kw + locations.generation_kw, locations.kvar + locations.generation_kvar
    sin = _along(divide(-flow_kvar, np.hypot(flow_kw, flow_kvar)), chain[:, 1:])
    cos = np.sqrt(np.maximum(1 - sin**2, 0))

    kw = sites.kw_per_kva[:, None]
    limit = np.sqrt(1 - np.minimum(kw**2, 1))
    reactive = np.clip(sites.kvar_per_kva[:, None], -limit, limit) * sin
    local = own + (above * np.maximum(reactive, 0) * (kw == 0)).sum(axis=1)
    remote = (above * np.maximum(cos + divide(reactive, kw), 0)).sum(axis=1)
    return local, remote, charges.sum(axis=1)


def _lric(locations: Locations, chain: Index) -> tuple[Array, Array, Array]:
    """Local, remote and credit in £/kVA/year (Schedule 18 ¶6.3)."""
    kva = _along(np.hypot(locations.kw, locations.kvar), chain)
    weights = np.where(kva.any(axis=1, keepdims=True), kva, chain != NOWHERE)
    local, network = (
        divide((weights * _along(np.maximum(charge, 0), chain)).sum(axis=1), weights.sum(axis=1))
        for charge in (locations.charge_1, locations.remote_charge_1)
    )
    load_kw, kvar = -_along(locations.kw, chain).sum(axis=1), _along(locations.kvar, chain).sum(axis=1)
    return local, network * np.maximum(divide(np.hypot(load_kw, kvar), load_kw), 1), local + network


def charge_one(inputs: Inputs) -> ChargeOne:
    general, locations, sites = inputs.general, inputs.locations, inputs.sites
    chain = follow_links(locations.link, sites.location, CHAIN_LENGTH[locations.method])
    local, remote, credit = _fcp(locations, sites, chain) if locations.method == "FCP" else _lric(locations, chain)
    return ChargeOne(100 * local / general.days, 100 * remote / general.super_red_hours, credit)
