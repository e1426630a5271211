"""What a user should know about one network's results before publishing them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cdcm_les.base.arrays import Mask, indices
from cdcm_les.base.axes import ATW_ROUTE, CAPACITY, EXCEEDED, FIXED, REACTIVE
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem
from cdcm_les.boundaries import BOUNDARIES, les_components, listed
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import PASS_THROUGHS, Inputs
from cdcm_les.model import Calculation, calculate
from cdcm_les.rules import rules_for_year
from cdcm_les.steps.adders import passed_through_gbp
from cdcm_les.tariffs import TariffSet

UNMATCHED = "residual that could not be matched"
ADDERS_GAP = "pass-through adders against their costs"
UNEXPLAINED = "a remainder that no known cause explains"
_LEAST_GAP_GBP = 1.0
SCALE_ASSETS = "To return it by lowering asset values (DCP 450), use --surplus scale-assets."


def _adders_gbp(calculation: Calculation) -> float:
    """What the pass-through adders raise in a year."""
    inputs, les, charged = calculation.inputs, calculation.les, calculation.adders.charged
    p_per_day = (charged * inputs.volumes[..., FIXED]).sum()
    if not calculation.options.rules.rebated:
        # An adder that was given for generation is lost where the LES tariff has no fixed charge to carry it.
        has_no_fixed_charge = ~les_components(inputs.tariffs)[: les.boundaries, :, FIXED]
        p_per_day -= (charged[ATW_ROUTE] * les.volumes[..., FIXED] * has_no_fixed_charge).sum()
    return float(p_per_day * inputs.days / 100)


def _explained_gaps_gbp(calculation: Calculation) -> dict[str, float]:
    """Revenue less target, by cause. Each is worked out alone, so that their sum can be checked against the gap."""
    inputs, options = calculation.inputs, calculation.options
    unrounded = calculation.unrounded_revenue
    rebates = unrounded.les_reduction_gbp.sum() if options.rules.rebated else 0.0
    floored = 0.0
    if options.negative_charges == "floor" and not options.rules.rebated:
        kept = calculate(inputs, replace(options, negative_charges="keep"), calculation.allocation)
        floored = float(unrounded.total_gbp - kept.unrounded_revenue.total_gbp)
    return {
        UNMATCHED: -float(calculation.matching.unmatched_gbp),
        ADDERS_GAP: float(_adders_gbp(calculation) - passed_through_gbp(inputs)),
        "LES charges floored at zero": floored,
        "rebates, left to next year's correction": -float(rebates),
        "rounding": float(calculation.revenue.total_gbp - unrounded.total_gbp),
    }


def revenue_gaps_gbp(calculation: Calculation) -> dict[str, float]:
    """Why forecast revenue differs from the target. The parts add up to revenue less target.

    A remainder of £1 or more that no cause explains is a part too. It means that the method contradicts itself.
    """
    gaps = _explained_gaps_gbp(calculation)
    remainder = float(calculation.revenue.total_gbp - calculation.inputs.target_revenue_gbp) - sum(gaps.values())
    return gaps | {UNEXPLAINED: remainder} if abs(remainder) >= _LEAST_GAP_GBP else gaps


def folds_averages(tariffs: TariffSet) -> Mask:
    """[tariff] Those with a capacity or reactive charge to fold into a fixed charge."""
    return tariffs.components[:, CAPACITY] | tariffs.components[:, REACTIVE]


def stand_in_averages(calculation: Calculation) -> dict[str, str]:
    """For each LES tariff whose averages and ratio are not its own forecast's: "given", "pooled" or "none"."""
    inputs, les = calculation.inputs, calculation.les
    tariffs = inputs.tariffs
    given = np.isfinite(inputs.les_average_volumes).sum(axis=1) > 0
    needs_averages = (tariffs.demand & tariffs.components[:, FIXED]) | folds_averages(tariffs)
    in_les_tables = listed(tariffs).any(axis=0)
    stand_ins = {}
    for tariff in np.flatnonzero(in_les_tables & (given | (les.no_mpans & needs_averages))):
        if given[tariff]:
            stand_ins[tariffs.names[tariff]] = "given"
        else:
            stand_ins[tariffs.names[tariff]] = "pooled" if les.basis[tariff, FIXED] else "none"
    return stand_ins


def _has_own_adders(inputs: Inputs) -> bool:
    """Whether the user gave adders, or MPANs outside the forecast, so that the adders need not raise their costs."""
    extra_mpans = (getattr(inputs, cost.extra_mpans) for cost in PASS_THROUGHS.values() if cost.extra_mpans)
    return bool(np.isfinite(inputs.given_adders).any() or any(extra_mpans))


def _revenue_gaps(calculation: Calculation, surplus_fix: str) -> Iterator[Problem]:
    """A warning for each cause of a gap but rounding. One that follows from a choice or the solution is a note."""
    for reason, gap in revenue_gaps_gbp(calculation).items():
        if abs(gap) < _LEAST_GAP_GBP or reason == "rounding":
            continue
        cause = f"revenue is {pounds(abs(gap))} {'above' if gap > 0 else 'below'} the target: {reason}"
        if reason == UNEXPLAINED:
            fix = "This is a fault in the calculation, not in your inputs. Do not use these tariffs, and report it."
            yield Problem("revenue-remainder", cause, fix)
        elif reason == UNMATCHED:
            yield Problem("revenue-gap", cause, surplus_fix if gap > 0 else "")
        else:
            yield Problem("revenue-gap", cause, note=reason != ADDERS_GAP or _has_own_adders(calculation.inputs))


def result_warnings(calculation: Calculation, surplus_fix: str = SCALE_ASSETS) -> list[Problem]:
    """Warnings and notes. `surplus_fix` says what to do about a surplus that the floors leave unreturned."""
    tariffs, found = calculation.inputs.tariffs, []
    if not calculation.les.volumes.any():
        cause = "no LES volumes were given, so they are zero and ATW and LDNO tariffs are the baseline"
        found.append(
            Problem("no-les-volumes", cause, "Give --les-share or --les-volumes to allow for them.", note=True)
        )

    stand_ins = stand_in_averages(calculation)
    for basis, cause in (
        ("given", "the average customer is as given, and not the forecast's, for"),
        ("pooled", "with no ATW MPANs, LES averages are pooled over all bands for"),
        ("none", "with no ATW MPANs, LES averages are missing, so nothing is folded in for"),
    ):
        if names := ", ".join(name for name in stand_ins if stand_ins[name] == basis):
            fix = "" if basis == "given" else "To give your own, use --les-averages."
            found.append(Problem(f"averages-{basis}", f"{cause} {names}", fix, note=basis != "none"))

    negative = (calculation.rounded.les < 0) & tariffs.demand[:, None]
    if negative.any():
        tables = ", ".join(BOUNDARIES[b].table for b in np.flatnonzero(negative.any(axis=(1, 2))))
        cause = f"{negative.sum()} LES demand charges are negative, in {tables}; the formula has no floor"
        fix = "To floor them at zero, use --negative-charges floor."
        found.append(Problem("negative-les-charge", cause, fix))
    return [*found, *_revenue_gaps(calculation, surplus_fix)]


def exceeded_capacity_warnings(calculation: Calculation, dataset: Dataset) -> list[Problem]:
    """A warning if capacity and exceeded capacity have different rates, in a year whose rules make them equal."""
    atw = calculation.rounded.atw
    differing = np.flatnonzero(atw[:, EXCEEDED] != atw[:, CAPACITY])
    if not (rules_for_year(dataset.start_year).exceeded_equals_capacity and differing.size):
        return []
    t, contributions = differing[0], indices(calculation.inputs.customer_contribution != 0)
    cause = (
        f"exceeded capacity is charged at {atw[t, EXCEEDED]:.2f} p/kVA/day and capacity at {atw[t, CAPACITY]:.2f} for "
        f"{calculation.inputs.tariffs.tariffs[t].family}, but published schedules for this year have one rate for both"
    )
    fix = "Check the customer contributions (table 1060): the rates are equal when they are all zero."
    return [
        Problem("exceeded-capacity-rate", cause, fix, dataset.sources.get(("customer_contribution", contributions[0])))
    ]
