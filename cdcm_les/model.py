"""The whole model, from inputs to rounded tariffs, with every stage's result kept."""

from dataclasses import dataclass
from functools import cached_property

from cdcm_les.base.arrays import Array
from cdcm_les.boundaries import BOUNDARIES
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import LesCharges, les_charges
from cdcm_les.les.rebates import average_rebates_gbp
from cdcm_les.options import Options
from cdcm_les.steps.adders import Adders, pass_through_adders
from cdcm_les.steps.allocation import Allocation, allocate
from cdcm_les.steps.final_tariffs import Tariffs, final_tariffs
from cdcm_les.steps.matching import Matching, match_revenue
from cdcm_les.steps.revenue import Revenue, forecast_revenue


@dataclass(frozen=True)
class Calculation:
    """Every stage. An array has scenario axes only if an input that it depends on has them."""

    inputs: Inputs
    options: Options
    allocation: Allocation
    les: LesCharges
    adders: Adders
    matching: Matching
    unrounded: Tariffs

    @cached_property
    def rounded(self) -> Tariffs:
        return self.unrounded.rounded()

    @cached_property
    def revenue(self) -> Revenue:
        """From the rounded tariffs."""
        return forecast_revenue(self.inputs, self.les, self.rounded, self.options)

    @cached_property
    def unrounded_revenue(self) -> Revenue:
        return forecast_revenue(self.inputs, self.les, self.unrounded, self.options)

    @cached_property
    def rebates_gbp(self) -> Array:
        """[boundary, tariff] Solution A's rebate on average usage, in £/customer/year."""
        return average_rebates_gbp(self.inputs, self.les, self.rounded.atw, self.rounded.les)


def calculate(
    inputs: Inputs,
    options: Options | None = None,
    allocation: Allocation | None = None,
    *,
    boundaries: int = len(BOUNDARIES),
) -> Calculation:
    """Price one network or a batch. Pass `allocation` to reuse steps 1 to 7 across solutions or LES volumes.

    Asking for only the lowest few `boundaries` saves time, and may shorten the boundary axis of every result.
    """
    options = options or Options()
    allocation = allocation or allocate(inputs)
    les = les_charges(inputs, allocation.by_level, allocation.before_matching, options, boundaries)
    adders = pass_through_adders(inputs)
    matching = match_revenue(inputs, allocation, les, adders, options)
    unrounded = final_tariffs(inputs, allocation, les, adders, matching, options)
    return Calculation(inputs, options, allocation, les, adders, matching, unrounded)
