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
        """Unit and reactive power rates to three decimal places, and the other charges to two, as Excel rounds."""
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


def route_tariffs(inputs: Inputs, allocation: Allocation, adders: Adders, matching: Matching) -> Array:
    """[route, tariff, component] The unrounded ATW and LDNO tariffs, in each component's own unit.

        charge = (charge before matching + residual element) × (1 − discount)

    The pass-through adders then go on the fixed charge, undiscounted.

    Source: power-models.
    """
    on_route = inputs.tariffs.on_route
    matched = (allocation.before_matching + matching.elements)[..., None, :, :]
    discounted = product(on_route[..., None], 1 - allocation.volumes.discount, matched)
    return _with_adders(discounted, product(adders.charged, on_route))


def boundary_tariffs(inputs: Inputs, les: LesCharges, adders: Adders, matching: Matching, options: Options) -> Array:
    """[boundary, tariff, component] The unrounded LES tariffs, in p/kWh and p/MPAN/day.

        charge = LES charge before matching + residual scale × the ATW residual element

    The ATW tariff's pass-through adders then go on the fixed charge, in full. If the user asks for it, a negative
    demand charge becomes zero.

    Source: §4.50, §4.75 and §4.77. The papers say nothing of the adders, and have no floor.
    """
    applies = les_components(inputs.tariffs)[: les.boundaries]
    charges = product(residual_scale(les, options)[..., None], matching.elements[..., None, :, :])
    charges *= as_array(applies)
    charges += les.before_matching
    atw_adders = adders.charged[..., :1, :]
    charges = _with_adders(charges, product(atw_adders, applies[..., FIXED]))
    if options.negative_charges == "floor":
        floor = np.where(inputs.tariffs.demand, 0.0, -np.inf)
        charges = np.maximum(charges, floor[:, None])
    return charges


def final_tariffs(
    inputs: Inputs, allocation: Allocation, les: LesCharges, adders: Adders, matching: Matching, options: Options
) -> Tariffs:
    """Every tariff before rounding: `route_tariffs` and `boundary_tariffs` give the formulas, units and sources."""
    routes = route_tariffs(inputs, allocation, adders, matching)
    return Tariffs(routes, boundary_tariffs(inputs, les, adders, matching, options))
