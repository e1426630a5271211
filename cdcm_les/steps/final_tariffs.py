"""Step 9: add the residual and the pass-through adders, apply LDNO discounts, and round once."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, excel_round, product
from cdcm_les.base.axes import DECIMAL_PLACES, FIXED, UNITS_AND_FIXED
from cdcm_les.boundaries import les_components
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import LesCharges
from cdcm_les.options import Options
from cdcm_les.steps.adders import Adders
from cdcm_les.steps.allocation import Allocation
from cdcm_les.steps.matching import Matching, residual_scale


@dataclass(frozen=True)
class Tariffs:
    """Final charges, zero where a charge does not apply."""

    routes: Array  # [route, tariff, component] ATW, LDNO LV, LDNO HV
    les: Array  # [boundary, tariff, component]

    @property
    def atw(self) -> Array:
        return self.routes[..., 0, :, :]

    def rounded(self) -> "Tariffs":
        les = np.zeros_like(self.les)
        les[..., UNITS_AND_FIXED] = excel_round(self.les[..., UNITS_AND_FIXED], DECIMAL_PLACES[UNITS_AND_FIXED])
        return Tariffs(excel_round(self.routes, DECIMAL_PLACES), les)


def _with_adders(charges: Array, adders: Array) -> Array:
    """`charges`, whose fixed charges are raised in place unless the adders bring scenario axes of their own."""
    shape = np.broadcast_shapes(charges.shape, (*adders.shape, 1))
    if shape != charges.shape:
        charges = np.array(np.broadcast_to(charges, shape), order="F")
    charges[..., FIXED] += adders
    return charges


def final_tariffs(
    inputs: Inputs, allocation: Allocation, les: LesCharges, adders: Adders, matching: Matching, options: Options
) -> Tariffs:
    """Unrounded tariffs. The adders are neither discounted nor scaled."""
    tariffs = inputs.tariffs
    matched = (allocation.before_matching + matching.elements)[..., None, :, :]
    discounted = product(tariffs.on_route[..., None], 1 - allocation.volumes.discount, matched)
    routes = _with_adders(discounted, product(adders.charged, tariffs.on_route))

    applies = les_components(tariffs)[: les.boundaries]
    at_boundary = product(residual_scale(les, options)[..., None], matching.elements[..., None, :, :])
    at_boundary *= as_array(applies)
    at_boundary += les.before_matching
    at_boundary = _with_adders(at_boundary, product(adders.charged[..., :1, :], applies[..., FIXED]))
    if options.negative_charges == "floor":
        at_boundary = np.maximum(at_boundary, np.where(tariffs.demand, 0.0, -np.inf)[:, None])
    return Tariffs(routes, at_boundary)
