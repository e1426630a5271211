"""Step 2: asset values per kW and diversity, from the distributor's 500 MW model."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide, prepend, take
from cdcm_les.base.axes import DIVERSITY_LEVELS, LEVEL, NETWORK_LEVELS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.losses import Losses

# [level] Where its diversity is among the inputs' levels. 132kV/HV has none of its own, and takes 132kV/EHV's.
_DIVERSITY_INDEX = [DIVERSITY_LEVELS.index("132kV/EHV" if x == "132kV/HV" else x) for x in NETWORK_LEVELS]


@dataclass(frozen=True)
class NetworkModel:
    annuity: Array  # a year's charge per £ of assets
    asset_gbp_per_kw: Array  # [level]
    diversity: Array  # [level] LV circuits' is replaced in step 5


def annuity_rate(rate_of_return: Array, years: Array) -> Array:
    """The yearly payment, in £ for each £ of assets, that repays them with a return r over n years.

        annuity = r / (1 − (1 + r)^−n), or 1 / n if r is zero

    Source: power-models.
    """
    # This is 1 − (1 + r)^−n, written so as to stay exact when r is very small.
    repaid = -np.expm1(-years * np.log1p(rate_of_return))
    return np.where(rate_of_return == 0, 1 / years, divide(rate_of_return, repaid))


def cumulative_diversity(allowance: Array) -> Array:
    """[level] The proportion by which a level's own peaks, added up, exceed its load at the time of system peak.

        1 + diversity = the product of (1 + diversity allowance) from the GSP down to the level

    Source: power-models.
    """
    return take(np.cumprod(1 + allowance, axis=-1, dtype=np.float64), _DIVERSITY_INDEX) - 1


def network_model(inputs: Inputs, losses: Losses) -> NetworkModel:
    """The annuity rate, diversity, and the cost of each level's assets in £ for each kW that the level carries.

        model load (MW) = GSP peak (MW) / (1 + GSP diversity) / level's loss factor × share of load through the level
        assets (£/kW) = gross asset cost (£) / (1000 × model load)

    The distributor has no assets at the GSP.

    Source: power-models.
    """
    diversity = cumulative_diversity(inputs.diversity_allowance)
    system_peak_mw = inputs.gsp_peak_mw / (1 + diversity[..., LEVEL["GSP"]])
    load_mw = system_peak_mw[..., None] / losses.loss_factor * losses.route
    asset_gbp_per_kw = divide(prepend(0.0, inputs.gross_assets_gbp), 1000 * load_mw)
    return NetworkModel(annuity_rate(inputs.rate_of_return, inputs.annuity_years), asset_gbp_per_kw, diversity)
