"""The inputs that each step of one tariff's build-up uses directly.

Throughout, `t` and `c` are positions on the engine's axes: a tariff and a component.
"""

import numpy as np

from cdcm_les.base.arrays import indices
from cdcm_les.base.axes import (
    ATW_ROUTE,
    CONNECTION_LEVEL,
    DIVERSITY_LEVELS,
    FIXED,
    LOSS_LEVELS,
    NETWORK_LEVELS,
    REACTIVE,
)
from cdcm_les.dataset import Entry
from cdcm_les.inputs import INPUT_SPECS, PASS_THROUGHS, REVENUE, Inputs
from cdcm_les.model import Calculation
from cdcm_les.steps.adders import payers

# The inputs that are listed with one step in particular. Any other, such as a new one, is listed with the residual if
# it is a part of allowed revenue, and otherwise with the total of all levels.
_WITH_OWN_STEP = {
    "edcm_revenue_gbp", "diversity_allowance", "gross_assets_gbp", "service_assets_gbp",
    "unmetered_service_assets_gbp_per_mwh", "loss_factor", "ldno_discount", "coincidence_factor", "load_factor",
    "volumes", "related_mpan_band_share", "transmission_exit_gbp", "customer_contribution", "band_hours",
    "unmetered_band_hours", "peaking_probability", "black_peaking_probability", "kvar_per_kva", "given_adders",
    "les_share", "les_volumes", "les_average_volumes", *(cost.extra_mpans for cost in PASS_THROUGHS.values()),
}  # fmt: skip


def entries(inputs: Inputs, name: str, *start: int) -> list[Entry]:
    """An input's entries that apply and were given, or those of them whose index begins with `start`."""
    usable = INPUT_SPECS[name].applies(inputs.tariffs) & ~np.isnan(getattr(inputs, name))
    return [(name, index) for index in indices(usable) if index[: len(start)] == start]


def singles(*names: str) -> list[Entry]:
    """The entries of inputs that are each one number."""
    return [(name, ()) for name in names]


def _volumes(inputs: Inputs) -> list[Entry]:
    """The entries of the volumes, which are [route, tariff, component], tariff by tariff as workbooks list them."""
    return sorted(entries(inputs, "volumes"), key=lambda entry: entry[1][1])


def _others(inputs: Inputs, t: int, *, of_revenue: bool) -> list[Entry]:
    """The inputs that have no step of their own. Of one that is given by tariff, only this tariff's entries."""
    found = []
    for name, spec in INPUT_SPECS.items():
        if name not in _WITH_OWN_STEP and (spec.group == REVENUE) == of_revenue:
            axis = spec.keywords.index("tariff") if "tariff" in spec.keywords else None
            found += [(name, index) for _, index in entries(inputs, name) if axis is None or index[axis] == t]
    return found


def of_level(calculation: Calculation, t: int, level: int) -> list[Entry]:
    """The inputs that bear on a tariff's charges at one level alone."""
    inputs = calculation.inputs
    tariff = inputs.tariffs.tariffs[t]
    unmetered = tariff.kind == "unmetered"
    if level >= len(NETWORK_LEVELS):
        return (
            singles("unmetered_service_assets_gbp_per_mwh") if unmetered else entries(inputs, "service_assets_gbp", t)
        )
    name, found = NETWORK_LEVELS[level], singles("transmission_exit_gbp")
    if name != "GSP":
        # The GSP has no assets, so inputs by asset level are one position behind.
        found = entries(inputs, "gross_assets_gbp", level - 1)
        found += entries(inputs, "customer_contribution", int(inputs.tariffs.voltage[t]), level - 1)
        found += entries(inputs, "loss_factor", LOSS_LEVELS.index("EHV/HV" if name == "132kV/HV" else name))
    factor = calculation.allocation.peak.standing_charge_factor[t, level]
    if factor and name != "LV circuits":
        lowest = DIVERSITY_LEVELS.index("132kV/EHV" if name == "132kV/HV" else name)
        found += entries(inputs, "diversity_allowance")[: lowest + 1]
    if factor < 1:
        found += entries(inputs, "peaking_probability", level) if calculation.allocation.losses.use[t, level] else []
        found += entries(inputs, "black_peaking_probability", level) if unmetered else []
        found += entries(inputs, "kvar_per_kva", level) if tariff.components[REACTIVE] else []
    return found


def of_all_levels(inputs: Inputs, t: int) -> list[Entry]:
    """The inputs that bear on a tariff's charges at every level."""
    tariff = inputs.tariffs.tariffs[t]
    found = _others(inputs, t, of_revenue=False)
    found += entries(inputs, "diversity_allowance", 0)
    found += entries(inputs, "loss_factor", LOSS_LEVELS.index(CONNECTION_LEVEL[tariff.voltage]))
    found += entries(inputs, "unmetered_band_hours" if tariff.kind == "unmetered" else "band_hours")
    family = np.flatnonzero(inputs.tariffs.same_family[t]).tolist()
    for name in ("coincidence_factor", "load_factor"):
        for member in family:
            found += entries(inputs, name, member)
    return found


def of_average(calculation: Calculation, t: int, *components: int) -> list[Entry]:
    """The volumes behind an average customer's `components`."""
    inputs, no_mpans = calculation.inputs, calculation.les.no_mpans[t]
    given = [entry for c in components for entry in entries(inputs, "les_average_volumes", t, c)]
    pooled = [c for c in components if ("les_average_volumes", (t, c)) not in given]
    members = np.flatnonzero(inputs.tariffs.same_but_for_band[t]).tolist() if no_mpans else [t]
    wanted = sorted({*pooled, FIXED}) if pooled else []
    return given + [
        entry for member in members for c in wanted for entry in entries(inputs, "volumes", ATW_ROUTE, member, c)
    ]


def of_residual(inputs: Inputs, t: int) -> list[Entry]:
    """The target, and the units and MPANs of the tariff's residual group."""
    tariffs = inputs.tariffs
    group = tariffs.tariffs[t].residual_group
    members = tariffs.where(lambda other: other.residual_group == group) if tariffs.banded else tariffs.demand
    last = FIXED if tariffs.banded else FIXED - 1  # the last component used: MPANs count only with bands
    volumes = [(name, index) for name, index in _volumes(inputs) if members[index[1]] and index[2] <= last]
    return _others(inputs, t, of_revenue=True) + volumes


def of_adder(inputs: Inputs, name: str) -> list[Entry]:
    """One of PASS_THROUGHS, and the MPANs that share it."""
    paying, extra = payers(name, inputs.tariffs), PASS_THROUGHS[name].extra_mpans
    mpans = [(x, index) for x, index in _volumes(inputs) if paying[index[1]] and index[2] == FIXED]
    return singles(name, "days") + mpans + (singles(extra) if extra and getattr(inputs, extra) else [])
