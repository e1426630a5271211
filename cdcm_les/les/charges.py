"""LES tariffs before revenue matching (Schedule 16 ¶88a–88d; Schedules 17 and 18 ¶28.5–28.5B)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, Mask, added, as_array, divide, dot, product, zeros
from cdcm_les.base.axes import CAPACITY, EXCEEDED, FIXED, IS_FIXED, REACTIVE, UNITS, revenue_gbp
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
    """[boundary, tariff, component]"""
    shared = product(inputs.les_share[..., :boundaries, :, None], inputs.volumes[..., :1, :, :])
    return added(shared, inputs.les_volumes[..., :boundaries, :, :])


def averaging_basis(inputs: Inputs) -> tuple[Mask, Array]:
    """Which tariffs have no ATW MPANs, and the volumes to average: given, their own, or their bands' together."""
    atw = inputs.volumes[..., 0, :, :]
    no_mpans = atw[..., FIXED] == 0
    pooled = dot(atw.swapaxes(-1, -2), inputs.tariffs.same_but_for_band).swapaxes(-1, -2)
    basis = np.where(no_mpans[..., None], pooled, atw)
    given = ~np.isnan(inputs.les_average_volumes)
    if given.any():
        customer = np.where(given, inputs.les_average_volumes, divide(basis, basis[..., [FIXED]]))
        basis = np.where(given.any(axis=-1, keepdims=True), np.where(IS_FIXED, 1.0, customer), basis)
    return no_mpans, basis


def fold_into_fixed(charges: Array, average: Array, days: Array, options: Options) -> Array:
    """[boundary, tariff] Fixed charge (p/MPAN/day) once capacity and reactive charges are folded in (¶88c, ¶88d)."""
    average = average[..., None, :, :]
    kvarh_per_day = 1000 * average[..., REACTIVE] / days[..., None, None]
    fixed = charges[..., FIXED] + charges[..., CAPACITY] * average[..., CAPACITY]
    fixed = fixed + charges[..., REACTIVE] * kvarh_per_day
    if options.exceeded_capacity == "fold":
        fixed = fixed + charges[..., EXCEEDED] * average[..., EXCEEDED]
    return as_array(fixed)


def les_charges(
    inputs: Inputs, by_level: Array, atw: Array, options: Options, boundaries: int = len(BOUNDARIES)
) -> LesCharges:
    """From step 7's charges `by_level`, and their sums `atw`.

    For the lowest so many boundaries; or for all, if there are LES volumes above those, since they need matching.
    """
    if inputs.les_share[..., boundaries:, :].any() or inputs.les_volumes[..., boundaries:, :, :].any():
        boundaries = len(BOUNDARIES)
    no_mpans, basis = averaging_basis(inputs)
    average = divide(basis, basis[..., FIXED, None])
    kept = np.moveaxis(dot(by_level, levels_kept(options)[:boundaries].T), -1, -3)
    fixed = fold_into_fixed(kept, average, inputs.days, options)
    applies = as_array(les_components(inputs.tariffs)[:boundaries])
    charges = zeros(*fixed.shape, applies.shape[-1])
    np.multiply(kept[..., UNITS], applies[..., UNITS], out=charges[..., UNITS])
    np.multiply(fixed, applies[..., FIXED], out=charges[..., FIXED])
    ratio = divide(
        revenue_gbp(charges, basis[..., None, :, :], inputs.days[..., None]),
        revenue_gbp(atw, basis, inputs.days)[..., None, :],
        default=1.0,
    )
    return LesCharges(no_mpans, basis, average, kept, charges, ratio, les_volumes(inputs, boundaries))
