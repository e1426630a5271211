"""Step 8, last part: lower asset values until the floors leave no surplus unreturned (DCP 450)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base.arrays import as_array, product
from cdcm_les.boundaries import CDCM_BOUNDARIES
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import les_charges
from cdcm_les.options import Options
from cdcm_les.steps.adders import pass_through_adders
from cdcm_les.steps.allocation import allocate
from cdcm_les.steps.matching import match_revenue

NOTHING_GBP = 0.005  # half a penny
_STEPS, _AT_ONCE = 10_000, 500  # factors between 0 and 1, and how many are priced in one batch


def with_asset_scale(inputs: Inputs, factor: ArrayLike) -> Inputs:
    """The inputs with every gross asset cost (£) × `factor`, whose own axes become scenario axes.

    Source: our reading of DCP 450, whose legal text we have not seen.
    """
    return replace(inputs, gross_assets_gbp=product(as_array(factor)[..., None], inputs.gross_assets_gbp))


def factor_in_words(factor: float) -> str:
    """To four places, or to as many more as it has."""
    return f"{factor:.4f}" if round(factor, 4) == factor else f"{factor:.10g}"


def largest_asset_scale(inputs: Inputs, options: Options) -> float | None:
    """The largest factor on gross asset costs, in steps of 0.0001, that leaves no surplus; None if none does.

    Every factor is tried from 1 down, since nothing shows that the surplus falls steadily. A surplus is a
    negative residual of NOTHING_GBP or more that matching leaves unreturned.

    Source: our reading of DCP 450, whose legal text we have not seen.
    """
    adders = pass_through_adders(inputs)
    for top in range(_STEPS, 0, -_AT_ONCE):
        factors = np.arange(top, top - _AT_ONCE, -1) / _STEPS
        scaled = with_asset_scale(inputs, factors)
        allocation = allocate(scaled)
        les = les_charges(scaled, allocation.by_level, allocation.before_matching, options, CDCM_BOUNDARIES)
        returned = match_revenue(scaled, allocation, les, adders, options).unmatched_gbp > -NOTHING_GBP
        if returned.any():
            return float(factors[returned.argmax()])
    return None
