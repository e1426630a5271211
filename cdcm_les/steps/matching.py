"""Step 8, second part: share the residual out so that revenue meets the target."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, as_array, divide, dot, dot_rows, product, sum_product, take, zeros
from cdcm_les.base.axes import COMPONENTS, FIXED, ROUTES, UNITS, revenue_gbp
from cdcm_les.inputs import PASS_THROUGHS, Inputs
from cdcm_les.les.charges import LesCharges
from cdcm_les.options import Options
from cdcm_les.steps.adders import Adders
from cdcm_les.steps.allocation import Allocation
from cdcm_les.tariffs import TariffSet

_IS_ATW = as_array([route == "ATW" for route in ROUTES])


@dataclass(frozen=True)
class Matching:
    revenue_before_gbp: Array
    residual_gbp: Array
    counted_volumes: Array  # [tariff, component] equivalent volumes, with LES volumes scaled
    group_residual_gbp: Array  # [group] without residual bands, all demand is one group
    elements: Array  # [tariff, component] what matching adds to each ATW charge
    unmatched_gbp: Array  # residual that floors, or a lack of volumes, left out of the tariffs


def residual_scale(les: LesCharges, options: Options) -> Array:
    """[boundary, tariff] The proportion of the ATW residual element that an LES tariff carries.

    It is the tariff's ratio under Solutions A and B, and zero under the draft legal text.

    Source: §4.50, §4.61 and ¶95.
    """
    return les.ratio if options.rules.pays_residual else np.zeros_like(les.ratio)


def revenue_before_matching_gbp(inputs: Inputs, allocation: Allocation, les: LesCharges, options: Options) -> Array:
    """What the charges of step 7 raise, in £ a year.

        revenue = Σ ATW charges × equivalent volumes − Σ (ATW charges − LES charges) × LES volumes

    The second sum is left out under Solution A, whose rebates play no part in matching.

    Source: power-models, and §4.76 for Solution A.
    """
    atw, days = allocation.before_matching, inputs.days
    all_at_atw = revenue_gbp(atw, allocation.volumes.equivalent, days).sum(axis=-1)
    if not options.rules.in_matching:
        return as_array(all_at_atw)
    les_at_atw = revenue_gbp(atw, les.volumes.sum(axis=-3), days).sum(axis=-1)
    les_at_les = revenue_gbp(les.before_matching, les.volumes, days[..., None]).sum(axis=(-2, -1))
    return as_array(all_at_atw - (les_at_atw - les_at_les))


def counted_volumes(allocation: Allocation, les: LesCharges, options: Options) -> Array:
    """[tariff, component] The volumes that share the residual and pay it, in the forecast's own units.

        counted = equivalent volumes − Σ over boundaries of LES volumes × (1 − residual scale)

    Under Solution A they are the equivalent volumes.

    Source: §4.77, ¶95 and §4.76.
    """
    equivalent = allocation.volumes.equivalent
    if not options.rules.in_matching:
        return equivalent
    counted = equivalent - sum_product("...btc,...bt->...tc", les.volumes, 1 - residual_scale(les, options))
    # With every customer behind an LES, rounding error must not pass for a customer to charge.
    return np.where(np.abs(counted) < 1e-12 * equivalent, 0.0, counted)


def solve_unit_adder(amount_gbp: Array, units_mwh: Array, rates: Array) -> Array:
    """[rate] What to add to each unit rate, in p/kWh, to raise an amount with no rate taken below zero.

        adder = max(a, −rate), with the one `a` for which Σ 10 × units (MWh) × adder = amount (£)

    Suppose that the k lowest rates fall to zero. They return their whole revenue, so the other units need

        a = (amount + revenue from those k rates) / (10 × the other units)

    A wrong k can only overstate `a`, so the answer is the least of these trials. If no units are left to charge, it
    is zero.

    Source: ¶92 for the single adder, and power-models for the floor.
    """
    rates, gbp_per_p = np.broadcast_arrays(rates, 10 * units_mwh)
    lowest_first = np.argsort(rates, axis=-1)
    gbp_per_p = np.take_along_axis(gbp_per_p, lowest_first, axis=-1)
    own_revenue_gbp = gbp_per_p * np.take_along_axis(rates, lowest_first, axis=-1)
    # [k] Sums over the rates before the kth, and over the kth and all those after it.
    returned_gbp = np.cumsum(own_revenue_gbp, axis=-1) - own_revenue_gbp
    others_gbp_per_p = np.flip(np.cumsum(np.flip(gbp_per_p, axis=-1), axis=-1), axis=-1)
    trials = divide(amount_gbp[..., None] + returned_gbp, others_gbp_per_p, default=np.inf)
    adder = trials.min(axis=-1, keepdims=True)
    return np.maximum(np.where(np.isinf(adder), 0.0, adder), -rates)


@cache
def _payers(tariffs: TariffSet) -> tuple[Array, NDArray[np.intp]]:
    """The tariffs that pay each group's residual, which are all of its own but related MPANs.

    They come as a [group, tariff] table of ones and zeros, for sums; and as a row of positions for each group, for
    minima. A short row repeats its positions to fill the width, which changes no minimum.
    """
    pays = tariffs.in_group & ~tariffs.kind["related"]
    width = pays.sum(axis=1).max()
    return as_array(pays), np.array([np.resize(np.flatnonzero(row), width) for row in pays])


def group_units_mwh(inputs: Inputs, allocation: Allocation, counted: Array) -> Array:
    """[group] The units by which the groups share the residual, in MWh.

        units = the counted units of the group's tariffs + its band's share of non-domestic related-MPAN units

    Those shares are given by route and unit rate.

    Source: power-models.
    """
    tariffs = inputs.tariffs
    own_mwh = dot(counted[..., UNITS].sum(axis=-1), tariffs.in_group.T)
    if (related := tariffs.shared_over_bands) is None:
        return own_mwh
    discounted_mwh = (inputs.volumes[..., related, :] * (1 - allocation.volumes.discount[..., related, :]))[..., UNITS]
    # LES volumes are a part of the ATW route's.
    left_out_mwh = (allocation.volumes.equivalent - counted)[..., related, UNITS]
    by_route_mwh = discounted_mwh - product(left_out_mwh[..., None, :], _IS_ATW[:, None])
    by_band_mwh = sum_product("...rc,...rbc->...b", by_route_mwh, inputs.related_mpan_band_share)
    band_to_group = [[group == taker for group in tariffs.groups] for taker in tariffs.groups_sharing]
    return own_mwh + dot(by_band_mwh, band_to_group)


def fixed_adders(
    inputs: Inputs, allocation: Allocation, adders: Adders, counted: Array, share_gbp: Array
) -> tuple[Array, Array]:
    """[group] What each group adds to its fixed charges, in p/MPAN/day; and the £ a year that this leaves to raise.

        adder = max(100 × the group's share (£) / days / its counted MPANs, −its lowest fixed charge)

    The lowest fixed charge includes pass-through adders. A group with no MPANs to charge leaves its whole share.

    Source: power-models.
    """
    pays, positions = _payers(inputs.tariffs)
    mpans = dot(counted[..., FIXED], (pays * inputs.tariffs.components[:, FIXED]).T)
    gbp_per_p_day = mpans * inputs.days[..., None] / 100
    has_mpans = gbp_per_p_day > 0
    with_adders = sum(adders.by_cost.values(), start=allocation.before_matching[..., FIXED])
    lowest = take(with_adders, positions).min(axis=-1)
    wanted = divide(share_gbp, gbp_per_p_day)
    adder = np.where(has_mpans, np.maximum(wanted, -lowest), 0.0)
    # Where the adder is the one wanted, subtracting would leave rounding error for the unit rates to raise.
    return adder, np.where(has_mpans & (adder == wanted), 0.0, share_gbp - adder * gbp_per_p_day)


def elements_by_group(
    inputs: Inputs, allocation: Allocation, adders: Adders, counted: Array, share_gbp: Array
) -> Array:
    """[tariff, component] With residual bands: what matching adds to each charge, in that charge's own unit.

    Every tariff that pays a group's share takes the group's fixed adder. What that leaves goes on one unit adder for
    the group, which stops in each time band where the group's lowest rate reaches zero.

    Source: power-models.
    """
    pays, positions = _payers(inputs.tariffs)
    fixed, left_gbp = fixed_adders(inputs, allocation, adders, counted, share_gbp)
    units_mwh = dot_rows(counted[..., UNITS], pays.T)  # [group, rate]
    lowest_rates = take(allocation.before_matching[..., UNITS], positions, axis=-2).min(axis=-2)
    unit = solve_unit_adder(left_gbp, units_mwh, lowest_rates)

    by_group = zeros(*unit.shape[:-1], len(COMPONENTS))
    by_group[..., UNITS] = unit
    by_group[..., FIXED] = fixed
    return dot_rows(by_group, pays)


def elements_by_units(inputs: Inputs, allocation: Allocation, counted: Array, residual_gbp: Array) -> Array:
    """[tariff, component] Without residual bands: one adder, in p/kWh, on every unit rate of every demand tariff.

    Each rate stops at zero, and the others make up for it.

    Source: ¶92, and ¶95 for generation, which has none.
    """
    demand = inputs.tariffs.demand
    rates, units = allocation.before_matching[..., demand, UNITS], counted[..., demand, UNITS]
    # The solver takes all the rates as one list.
    adders = solve_unit_adder(residual_gbp, units.reshape(*units.shape[:-2], -1), rates.reshape(*rates.shape[:-2], -1))
    elements = zeros(*adders.shape[:-1], *inputs.tariffs.components.shape)
    elements[..., demand, UNITS] = adders.reshape(*adders.shape[:-1], *rates.shape[-2:])
    return elements


def match_revenue(
    inputs: Inputs, allocation: Allocation, les: LesCharges, adders: Adders, options: Options
) -> Matching:
    """The residual in £ a year, which may be negative, and the elements that raise it.

        residual = target revenue − pass-through costs − revenue before matching
        a group's share = residual × its units / all groups' units
        unmatched = residual − Σ elements × counted volumes

    Source: power-models.
    """
    before_gbp = revenue_before_matching_gbp(inputs, allocation, les, options)
    to_raise_gbp = inputs.target_revenue_gbp
    for name in PASS_THROUGHS:
        to_raise_gbp = to_raise_gbp - getattr(inputs, name)
    residual_gbp = to_raise_gbp - before_gbp
    counted = counted_volumes(allocation, les, options)
    if inputs.tariffs.banded:
        units_mwh = group_units_mwh(inputs, allocation, counted)
        shares_gbp = residual_gbp[..., None] * divide(units_mwh, units_mwh.sum(axis=-1, keepdims=True))
        elements = elements_by_group(inputs, allocation, adders, counted, shares_gbp)
    else:
        shares_gbp = residual_gbp[..., None]
        elements = elements_by_units(inputs, allocation, counted, residual_gbp)
    unmatched_gbp = residual_gbp - revenue_gbp(elements, counted, inputs.days).sum(axis=-1)
    return Matching(before_gbp, residual_gbp, counted, shares_gbp, elements, unmatched_gbp)
