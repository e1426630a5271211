"""Sharing a boundary's charges among the customers of a fully settled private network (DCP 328 §4.43)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base.arrays import Array, as_array, divide
from cdcm_les.base.problems import Problem, raise_if_any
from edcm_les.charges import CAPACITY, FIXED, KINDS, SIDES, SUPER_RED, round_charges


@dataclass(frozen=True)
class Apportionment:
    """Customers' charges, and the daily amounts that prove them. `side` is import, export; `part` is fixed, capacity.

    A charge is NaN where it does not apply: on a side where the customer has no installed capacity, and for exceeded
    capacity, which DCP 328 does not pass on.
    """

    unrounded: Array  # [customer, charge]
    rounded: Array  # [customer, charge]
    boundary_p_per_day: Array  # [side, part] what one customer at the boundary would pay
    unrounded_p_per_day: Array  # [customer, side, part]
    rounded_p_per_day: Array  # [customer, side, part]

    @property
    def left_over_p_per_day(self) -> Array:
        """[side, part] The boundary's amount less what the rounded charges collect: positive is a shortfall."""
        return as_array(self.boundary_p_per_day - self.rounded_p_per_day.sum(axis=0))


def apportion(
    boundary: ArrayLike,
    *,
    agreed_import_kva: float,
    agreed_export_kva: float,
    installed_import_kva: ArrayLike,
    installed_export_kva: ArrayLike,
) -> Apportionment:
    """Share the boundary's eight charges (in the order of `charges.CHARGES`; NaN counts as no charge).

    For import and export separately, with capacities in kVA:

        fixed charge (p/day) = the boundary's × own installed capacity / total installed capacity
        capacity rate (p/kVA/day) = the boundary's × agreed capacity / total installed capacity
        super-red rate (p/kWh) = the boundary's

    Source: DCP 328's second consultation, §4.43. Its draft legal text (¶28.4) adds import and export together in the
    fixed charge's denominator, which would not recover the boundary's charge.

    The agreed capacities are the boundary's. The installed capacities have an entry for each customer, zero where
    it has no MPAN on that side; a customer pays its capacity rate on its installed capacity. Raises InputError if
    a side has something to pay and no installed capacity to share it over.
    """
    prices = np.nan_to_num(as_array(boundary)).reshape(len(SIDES), len(KINDS))  # [side, kind]
    agreed = as_array([agreed_import_kva, agreed_export_kva])
    installed = np.stack([as_array(installed_import_kva), as_array(installed_export_kva)], axis=-1)  # [customer, side]
    owed = np.stack([prices[:, FIXED], prices[:, CAPACITY] * agreed], axis=-1)  # [side, part] in p/day
    _check(agreed, installed, owed)

    total = installed.sum(axis=0)
    shares = np.full((*installed.shape, len(KINDS)), np.nan)  # [customer, side, kind]
    shares[..., SUPER_RED] = prices[:, SUPER_RED]
    shares[..., FIXED] = prices[:, FIXED] * divide(installed, total)
    shares[..., CAPACITY] = prices[:, CAPACITY] * divide(agreed, total)
    shares[installed == 0] = np.nan
    unrounded = shares.reshape(len(installed), prices.size)
    rounded = round_charges(unrounded)
    return Apportionment(unrounded, rounded, owed, _daily(unrounded, installed), _daily(rounded, installed))


def _daily(charges: Array, installed: Array) -> Array:
    """[customer, side, part] In p/day: the fixed charge, and the capacity rate × installed kVA."""
    by_side = np.nan_to_num(charges).reshape(*installed.shape, len(KINDS))
    return np.stack([by_side[..., FIXED], by_side[..., CAPACITY] * installed], axis=-1)


def _check(agreed: Array, installed: Array, owed: Array) -> None:
    """Refuse a capacity that is negative or missing, and a side that has charges but no capacity to share them."""
    problems = []
    for index, side in enumerate(SIDES):
        capacities = np.append(installed[:, index], agreed[index])
        if not np.all(np.isfinite(capacities) & (capacities >= 0)):
            cause = f"an {side} capacity is negative or is not a number"
            problems.append(Problem("installed-capacity", cause, "Give each capacity in kVA."))
        elif owed[index].any() and not installed[:, index].any():
            cause = f"the boundary has {side} charges, but the embedded customers' installed {side} capacity is zero"
            problems.append(Problem("installed-capacity", cause, f"Give the installed capacity of each {side} MPAN."))
    raise_if_any(problems)
