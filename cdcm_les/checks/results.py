"""What a user should know about one network's results before publishing them."""

from dataclasses import replace

import numpy as np

from cdcm_les.base.axes import FIXED
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem
from cdcm_les.boundaries import BOUNDARIES, listed
from cdcm_les.model import Calculation, calculate


def revenue_gaps_gbp(calculation: Calculation) -> dict[str, float]:
    """Why forecast revenue differs from the target. The parts add up to revenue less target."""
    inputs, options = calculation.inputs, calculation.options
    unrounded = calculation.unrounded_revenue
    mpans = inputs.volumes[..., FIXED]
    adders_gbp = (calculation.adders.charged * mpans).sum() * inputs.days / 100
    rebates = unrounded.les_reduction_gbp.sum() if options.rules.rebated else 0.0
    floored = 0.0
    if options.negative_charges == "floor" and not options.rules.rebated:
        kept = calculate(inputs, replace(options, negative_charges="keep"), calculation.allocation)
        floored = float(unrounded.total_gbp - kept.unrounded_revenue.total_gbp)
    return {
        "residual that could not be matched": -float(calculation.matching.unmatched_gbp),
        "pass-through adders against their costs": float(adders_gbp - inputs.solr_gbp - inputs.bad_debt_gbp),
        "LES charges floored at zero": floored,
        "rebates, left to next year's correction": -float(rebates),
        "rounding": float(calculation.revenue.total_gbp - unrounded.total_gbp),
    }


def stand_in_averages(calculation: Calculation) -> dict[str, str]:
    """For each LES tariff with a fixed charge but no ATW MPANs, where its averages and ratio come from."""
    inputs, les = calculation.inputs, calculation.les
    tariffs = inputs.tariffs
    given = np.isfinite(inputs.les_average_volumes).sum(axis=1) > 0
    matters = listed(tariffs).any(axis=0) & tariffs.components[:, FIXED]
    matters &= tariffs.demand | tariffs.components[:, -1]
    return {
        tariffs.names[t]: "given" if given[t] else "pooled" if les.basis[t, FIXED] else "none"
        for t in np.flatnonzero(les.no_mpans & matters)
    }


def result_warnings(calculation: Calculation) -> list[Problem]:
    tariffs, warnings = calculation.inputs.tariffs, []
    if not calculation.les.volumes.any():
        cause = "no LES volumes were given, so they are zero and ATW and LDNO tariffs are the baseline"
        warnings.append(Problem("no-les-volumes", cause, "Give --les-share or --les-volumes to allow for them."))

    stand_ins = stand_in_averages(calculation)
    for basis, effect in (("pooled", "pooled over all bands"), ("none", "missing, so nothing is folded in")):
        if names := [name for name in stand_ins if stand_ins[name] == basis]:
            cause = f"with no ATW MPANs, LES averages are {effect} for {', '.join(names)}"
            warnings.append(Problem(f"averages-{basis}", cause, "To give your own, use --les-averages."))

    negative = (calculation.rounded.les < 0) & tariffs.demand[:, None]
    if negative.any():
        tables = ", ".join(BOUNDARIES[b].table for b in np.flatnonzero(negative.any(axis=(1, 2))))
        cause = f"{negative.sum()} LES demand charges are negative, in {tables}; the formula has no floor"
        warnings.append(Problem("negative-les-charge", cause, "To floor them at zero, use --negative-charges floor."))

    for reason, gap in revenue_gaps_gbp(calculation).items():
        if abs(gap) >= 1 and reason != "rounding":
            cause = f"revenue is {pounds(abs(gap))} {'above' if gap > 0 else 'below'} the target: {reason}"
            warnings.append(Problem("revenue-gap", cause))
    return warnings
