"""Step 2: asset values per kW and diversity, from the distributor's 500 MW model."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide, prepend, take
from cdcm_les.base.axes import DIVERSITY_LEVELS, NETWORK_LEVELS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.losses import Losses

_DIVERSITY_INDEX = [DIVERSITY_LEVELS.index("132kV/EHV" if x == "132kV/HV" else x) for x in NETWORK_LEVELS]


@dataclass(frozen=True)
class NetworkModel:
    annuity: Array  # a year's charge per £ of assets
    asset_gbp_per_kw: Array  # [level]
    diversity: Array  # [level] LV circuits' is replaced in step 5


def network_model(inputs: Inputs, losses: Losses) -> NetworkModel:
    rate, years = inputs.rate_of_return, inputs.annuity_years
    annuity = np.where(rate == 0, 1 / years, divide(rate, -np.expm1(-years * np.log1p(rate))))
    diversity = take(np.cumprod(1 + inputs.diversity_allowance, axis=-1, dtype=np.float64), _DIVERSITY_INDEX) - 1
    load_mw = (inputs.gsp_peak_mw / (1 + diversity[..., 0]))[..., None] / losses.loss_factor * losses.route
    assets = prepend(0.0, inputs.gross_assets_gbp)
    return NetworkModel(annuity, divide(assets, 1000 * load_mw), diversity)
