"""LES tariffs before revenue matching (Schedule 16 ¶88a–88d; Schedules 17 and 18 ¶28.5–28.5B)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, Mask, added, as_array, divide, dot, dot_rows, product, zeros
from cdcm_les.base.axes import ATW_ROUTE, CAPACITY, COMPONENTS, EXCEEDED, FIXED, IS_FIXED, REACTIVE, UNITS, revenue_gbp
from cdcm_les.boundaries import BOUNDARIES, les_components, levels_kept
from cdcm_les.inputs import Inputs
from cdcm_les.options import Options


@dataclass(frozen=True)
class LesCharges:
    no_mpans: Mask  # [tariff] no ATW MPANs, so any averages not given are pooled over its bands
    basis: Array  # [tariff, component] the volumes behind the averages and the ratio
    average: Array  # [tariff, component] volumes per MPAN
    before_folding: Array  # [boundary, tariff, component] the levels kept, added up
    before_matching: Array  # [boundary, tariff, component]
    ratio: Array  # [boundary, tariff] LES revenue / ATW revenue, both before matching
    volumes: Array  # [boundary, tariff, component] the part of the ATW forecast behind an LES

    @property
    def boundaries(self) -> int:
        """The length of the boundary axis."""
        return int(self.ratio.shape[-2])


def les_volumes(inputs: Inputs, boundaries: int = len(BOUNDARIES)) -> Array:
    """[boundary, tariff, component] The part of the ATW forecast that is behind an LES, in the forecast's own units.

        LES volume = LES share × ATW volume + any LES volume given directly

    Source: §4.77 uses these volumes; the two ways to give them are ours.
    """
    shared = product(inputs.les_share[..., :boundaries, :, None], inputs.volumes[..., :1, :, :])
    return added(shared, inputs.les_volumes[..., :boundaries, :, :])


def averaging_basis(inputs: Inputs) -> tuple[Mask, Array]:
    """[tariff] Those with no ATW MPANs; and [tariff, component] the volumes whose average per MPAN is used.

    The volumes are the tariff's own ATW forecast or, if that has no MPANs, that of all its bands together. If the user
    gives any part of an average customer, they are that one customer's, with the forecast's average for the rest.

    Source: ¶88c and ¶88d for the tariff's own forecast. The papers are silent on a tariff with no MPANs.
    """
    atw = inputs.volumes[..., ATW_ROUTE, :, :]
    no_mpans = atw[..., FIXED] == 0
    basis = np.where(no_mpans[..., None], dot_rows(atw, inputs.tariffs.same_but_for_band), atw)
    given = ~np.isnan(inputs.les_average_volumes)
    if given.any():
        per_mpan = np.where(given, inputs.les_average_volumes, divide(basis, basis[..., [FIXED]]))
        one_customer = np.where(IS_FIXED, 1.0, per_mpan)
        basis = np.where(given.any(axis=-1, keepdims=True), one_customer, basis)
    return no_mpans, basis


def sum_of_levels_kept(by_level: Array, options: Options, boundaries: int) -> Array:
    """[boundary, tariff, component] Each charge, in its own unit, over the levels that the distributor provides.

        charge = Σ over the levels that the boundary does not exclude of what the level adds to the ATW charge

    Source: ¶88b, and ¶28.5 of Schedules 17 and 18 for the boundaries above HV.
    """
    return np.moveaxis(dot(by_level, levels_kept(options)[:boundaries].T), -1, -3)


def fold_into_fixed(charges: Array, average: Array, days: Array, options: Options) -> Array:
    """[boundary, tariff] The fixed charge, in p/MPAN/day, with an average customer's capacity and reactive charges.

        fixed + capacity charge (p/kVA/day) × average kVA + reactive charge (p/kVArh) × average kVArh a year / days

    If the user asks for it, exceeded capacity is folded in as capacity is.

    Source: ¶88c and ¶88d.
    """
    average = average[..., None, :, :]
    kvarh_per_day = 1000 * average[..., REACTIVE] / days[..., None, None]
    fixed = charges[..., FIXED] + charges[..., CAPACITY] * average[..., CAPACITY]
    fixed = fixed + charges[..., REACTIVE] * kvarh_per_day
    if options.exceeded_capacity == "fold":
        fixed = fixed + charges[..., EXCEEDED] * average[..., EXCEEDED]
    return as_array(fixed)


def revenue_ratio(les: Array, atw: Array, volumes: Array, days: Array) -> Array:
    """[boundary, tariff] The proportion of a tariff's revenue before matching that its LES tariff would raise.

        ratio = Σ LES charges × volumes / Σ ATW charges × the same volumes, or 1 if the ATW charges raise nothing

    Source: §4.75 and §4.77.
    """
    les_gbp = revenue_gbp(les, volumes[..., None, :, :], days[..., None])
    return divide(les_gbp, revenue_gbp(atw, volumes, days)[..., None, :], default=1.0)


def les_charges(
    inputs: Inputs, by_level: Array, atw: Array, options: Options, boundaries: int = len(BOUNDARIES)
) -> LesCharges:
    """The LES tariffs before matching, from step 7's charges `by_level` and their sums `atw`.

    A tariff has the unit rates (p/kWh) of the levels kept, and the fixed charge (p/MPAN/day) of `fold_into_fixed`. They
    are for the lowest so many boundaries; or for all, if there are LES volumes above those, since they need matching.

    Source: ¶88b to ¶88d, and ¶136 and ¶146B for the charges that each table has.
    """
    if inputs.les_share[..., boundaries:, :].any() or inputs.les_volumes[..., boundaries:, :, :].any():
        boundaries = len(BOUNDARIES)
    no_mpans, basis = averaging_basis(inputs)
    average = divide(basis, basis[..., FIXED, None])
    kept = sum_of_levels_kept(by_level, options, boundaries)
    fixed = fold_into_fixed(kept, average, inputs.days, options)

    applies = as_array(les_components(inputs.tariffs)[:boundaries])
    charges = zeros(*fixed.shape, len(COMPONENTS))
    np.multiply(kept[..., UNITS], applies[..., UNITS], out=charges[..., UNITS])
    np.multiply(fixed, applies[..., FIXED], out=charges[..., FIXED])
    ratio = revenue_ratio(charges, atw, basis, inputs.days)
    return LesCharges(no_mpans, basis, average, kept, charges, ratio, les_volumes(inputs, boundaries))
