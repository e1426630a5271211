"""Step 8, second part: share the residual out so that revenue meets the target."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, as_array, divide, dot, product, sum_product, take, zeros
from cdcm_les.base.axes import COMPONENTS, FIXED, UNITS, revenue_gbp
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import LesCharges
from cdcm_les.options import Options
from cdcm_les.steps.adders import Adders
from cdcm_les.steps.allocation import Allocation
from cdcm_les.tariffs import TariffSet


@dataclass(frozen=True)
class Matching:
    revenue_before_gbp: Array
    residual_gbp: Array
    counted_volumes: Array  # [tariff, component] equivalent volumes, with LES volumes scaled
    group_residual_gbp: Array  # [group] one group of all demand in 2021/22
    elements: Array  # [tariff, component] what matching adds to each ATW charge
    unmatched_gbp: Array  # residual that floors, or a lack of volumes, left out of the tariffs


def solve_unit_adder(amount_gbp: Array, units_mwh: Array, rates: Array) -> Array:
    """[rate] Adders max(a, -rate), in p/kWh, with the one `a` that raises the amount from the units.

    Revenue is convex and piecewise linear in `a`, so `a` is the least of the pieces' roots. Piece k has the k
    lowest rates at their floor.
    """
    rates, gbp_per_p = np.broadcast_arrays(rates, 10 * units_mwh)
    order = np.argsort(rates, axis=-1)
    weight = np.take_along_axis(gbp_per_p, order, axis=-1)
    returned = weight * np.take_along_axis(rates, order, axis=-1)
    floored = np.cumsum(returned, axis=-1) - returned
    free = np.cumsum(weight[..., ::-1], axis=-1)[..., ::-1]
    adder = divide(amount_gbp[..., None] + floored, free, default=np.inf).min(axis=-1, keepdims=True)
    return np.maximum(np.where(np.isinf(adder), 0.0, adder), -rates)


@cache
def _payers(tariffs: TariffSet) -> tuple[Array, NDArray[np.intp]]:
    """The tariffs that pay each group's residual: as a [group, tariff] matrix, and as lists padded by repeats."""
    pays = tariffs.in_group & ~tariffs.kind["related"]
    return as_array(pays), np.array([np.resize(np.flatnonzero(row), pays.sum(axis=1).max()) for row in pays])


def _group_units_mwh(inputs: Inputs, allocation: Allocation, counted: Array) -> Array:
    """[group] Units that set each group's share, with non-domestic related MPANs shared over the bands."""
    tariffs = inputs.tariffs
    own_units = dot(counted[..., UNITS].sum(axis=-1), tariffs.in_group.T)
    if (related := tariffs.shared_over_bands) is None:
        return own_units
    by_route = (inputs.volumes[..., related, :] * (1 - allocation.volumes.discount[..., related, :]))[..., UNITS]
    les_change = (counted - allocation.volumes.equivalent)[..., related, UNITS]
    by_route = by_route + product(les_change[..., None, :], [[1], [0], [0]])
    by_band = sum_product("...rc,...rbc->...b", by_route, inputs.related_mpan_band_share)
    to_group = as_array([[group == taker for group in tariffs.groups] for taker in tariffs.groups_sharing])
    return own_units + dot(by_band, to_group)


def _banded(inputs: Inputs, allocation: Allocation, adders: Adders, counted: Array, share_gbp: Array) -> Array:
    """From 2022/23: a fixed adder for each group, and a unit adder for what that cannot do."""
    pays, members = _payers(inputs.tariffs)
    charges = allocation.before_matching
    gbp_per_p_day = (
        dot(counted[..., FIXED], (pays * inputs.tariffs.components[:, FIXED]).T) * inputs.days[..., None] / 100
    )
    lowest_fixed = take(charges[..., FIXED] + adders.solr + adders.bad_debt, members).min(axis=-1)
    wanted = divide(share_gbp, gbp_per_p_day)
    fixed = np.where(gbp_per_p_day > 0, np.maximum(wanted, -lowest_fixed), 0.0)
    left_gbp = np.where((gbp_per_p_day > 0) & (fixed == wanted), 0.0, share_gbp - fixed * gbp_per_p_day)
    units_mwh = dot(counted[..., UNITS].swapaxes(-1, -2), pays.T).swapaxes(-1, -2)
    unit = solve_unit_adder(left_gbp, units_mwh, take(charges[..., UNITS], members, axis=-2).min(axis=-2))

    by_group = zeros(*unit.shape[:-1], len(COMPONENTS))
    by_group[..., UNITS] = unit
    by_group[..., FIXED] = fixed
    return dot(by_group.swapaxes(-1, -2), pays).swapaxes(-1, -2)


def _by_units(inputs: Inputs, allocation: Allocation, counted: Array, residual_gbp: Array) -> Array:
    """2021/22: one unit adder for all demand."""
    demand = inputs.tariffs.demand
    rates, units = allocation.before_matching[..., demand, UNITS], counted[..., demand, UNITS]
    adders = solve_unit_adder(residual_gbp, units.reshape(*units.shape[:-2], -1), rates.reshape(*rates.shape[:-2], -1))
    elements = zeros(*adders.shape[:-1], *inputs.tariffs.components.shape)
    elements[..., demand, UNITS] = adders.reshape(*adders.shape[:-1], *rates.shape[-2:])
    return elements


def residual_scale(les: LesCharges, options: Options) -> Array:
    """[boundary, tariff] The part of the ATW residual element that an LES tariff carries (§4.50, §4.60; ¶95)."""
    return les.ratio * options.rules.pays_residual


def match_revenue(
    inputs: Inputs, allocation: Allocation, les: LesCharges, adders: Adders, options: Options
) -> Matching:
    counted = allocation.volumes.equivalent
    before = revenue_gbp(allocation.before_matching, counted, inputs.days).sum(axis=-1)
    if options.rules.in_matching:
        at_atw = revenue_gbp(allocation.before_matching, les.volumes.sum(axis=-3), inputs.days).sum(axis=-1)
        at_les = revenue_gbp(les.before_matching, les.volumes, inputs.days[..., None]).sum(axis=(-2, -1))
        before = before - (at_atw - at_les)
        counted = counted - sum_product("...btc,...bt->...tc", les.volumes, 1 - residual_scale(les, options))
        # With every customer behind an LES, rounding error must not pass for a customer to charge.
        counted = np.where(np.abs(counted) < 1e-12 * allocation.volumes.equivalent, 0.0, counted)
    residual = inputs.target_revenue_gbp - inputs.solr_gbp - inputs.bad_debt_gbp - before

    if inputs.tariffs.banded:
        units = _group_units_mwh(inputs, allocation, counted)
        shares = residual[..., None] * divide(units, units.sum(axis=-1, keepdims=True))
        elements = _banded(inputs, allocation, adders, counted, shares)
    else:
        shares = residual[..., None]
        elements = _by_units(inputs, allocation, counted, residual)
    unmatched = residual - revenue_gbp(elements, counted, inputs.days).sum(axis=-1)
    return Matching(before, residual, counted, shares, elements, unmatched)
