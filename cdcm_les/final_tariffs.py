"""Step 9: add the residual and the pass-through adders, apply LDNO discounts, and round once."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.adders import Adders
from cdcm_les.allocation import Allocation
from cdcm_les.arrays import Array, excel_round
from cdcm_les.axes import DECIMAL_PLACES, IS_FIXED
from cdcm_les.boundaries import les_components
from cdcm_les.inputs import Inputs
from cdcm_les.les import LesCharges
from cdcm_les.matching import Matching, residual_scale
from cdcm_les.options import Options


@dataclass(frozen=True)
class Tariffs:
    """Final charges, zero where a charge does not apply."""

    routes: Array  # [route, tariff, component] ATW, LDNO LV, LDNO HV
    les: Array  # [boundary, tariff, component]

    @property
    def atw(self) -> Array:
        return self.routes[..., 0, :, :]

    def rounded(self) -> "Tariffs":
        return Tariffs(excel_round(self.routes, DECIMAL_PLACES), excel_round(self.les, DECIMAL_PLACES))


def final_tariffs(
    inputs: Inputs, allocation: Allocation, les: LesCharges, adders: Adders, matching: Matching, options: Options
) -> Tariffs:
    """Unrounded tariffs. The adders are neither discounted nor scaled."""
    tariffs = inputs.tariffs
    pass_through = adders.charged[..., None] * IS_FIXED
    matched = (allocation.before_matching + matching.elements)[..., None, :, :]
    routes = (matched * (1 - allocation.volumes.discount) + pass_through) * tariffs.on_route[..., None]

    residual = residual_scale(les, options)[..., None] * matching.elements[..., None, :, :]
    at_boundary = (les.before_matching + residual + pass_through[..., :1, :, :]) * les_components(tariffs)
    if options.negative_charges == "floor":
        at_boundary = np.maximum(at_boundary, np.where(tariffs.demand, 0.0, -np.inf)[:, None])
    return Tariffs(routes, at_boundary)
