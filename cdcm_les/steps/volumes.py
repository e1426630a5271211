"""Step 3: LDNO discounts, and the all-the-way volumes that would raise the same revenue."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, prepend, sum_product, take
from cdcm_les.base.axes import IS_FIXED, UNITS
from cdcm_les.inputs import Inputs

# [route, voltage] Position in the LDNO discounts, after a leading zero for "no discount".
_DISCOUNT_INDEX = np.array([[0, 0, 0], [1, 0, 0], [2, 3, 4]])
_IS_LDNO = np.array([0.0, 1.0, 1.0])


@dataclass(frozen=True)
class Volumes:
    discount: Array  # [route, tariff, component]
    equivalent: Array  # [tariff, component]
    units_mwh: Array  # [tariff] equivalent units in all three time bands


def equivalent_volumes(inputs: Inputs) -> Volumes:
    tariffs = inputs.tariffs
    demand = take(prepend(0.0, inputs.ldno_discount), _DISCOUNT_INDEX[:, tariffs.voltage])
    discount = np.where(tariffs.demand[:, None], demand[..., None], _IS_LDNO[:, None, None] * IS_FIXED)
    equivalent = sum_product("...rtc,...rtc->...tc", inputs.volumes, 1 - discount)
    return Volumes(discount, equivalent, equivalent[..., UNITS].sum(axis=-1))
