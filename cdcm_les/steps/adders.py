"""Step 8, first part: adders for the costs that are passed through, such as those of a Supplier of Last Resort."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, divide, product
from cdcm_les.base.axes import FIXED
from cdcm_les.inputs import PASS_THROUGHS, Inputs
from cdcm_les.tariffs import TariffSet


@dataclass(frozen=True)
class Adders:
    """All in p/MPAN/day."""

    by_cost: dict[str, Array]  # [tariff] for each of PASS_THROUGHS
    calculated: Array  # [tariff] their sum
    charged: Array  # [route, tariff] that, or the adders given directly


@cache
def payers(name: str, tariffs: TariffSet) -> Mask:
    """[tariff] Those that pay one of PASS_THROUGHS: the demand tariffs with a fixed charge that its record picks."""
    return np.asarray(tariffs.demand & tariffs.components[:, FIXED] & tariffs.where(PASS_THROUGHS[name].pays))


def paying_mpans(name: str, inputs: Inputs) -> Array:
    """The MPANs that share one of PASS_THROUGHS: the payers' on every route, undiscounted, and any extra ones."""
    forecast = inputs.volumes[..., FIXED].sum(axis=-2) @ payers(name, inputs.tariffs)
    extra = PASS_THROUGHS[name].extra_mpans
    return as_array(forecast + getattr(inputs, extra) if extra else forecast)


def passed_through_gbp(inputs: Inputs) -> Array:
    """The part of the target revenue that is recovered by adders, in £ a year: the sum of PASS_THROUGHS."""
    return as_array(sum(getattr(inputs, name) for name in PASS_THROUGHS))


def pass_through_adders(inputs: Inputs) -> Adders:
    """What each cost adds to the fixed charge of the tariffs that pay it, in p/MPAN/day.

        adder = 100 × cost (£/year) / days / paying MPANs

    An adder that is given directly replaces their sum in the final tariff, but not in matching.

    Source: power-models.
    """
    by_cost = {}
    for name in PASS_THROUGHS:
        adder = divide(100 * getattr(inputs, name) / inputs.days, paying_mpans(name, inputs))
        by_cost[name] = product(adder[..., None], payers(name, inputs.tariffs))
    calculated = as_array(sum(by_cost.values()))
    charged = np.where(np.isnan(inputs.given_adders), calculated[..., None, :], inputs.given_adders)
    return Adders(by_cost, calculated, charged)
