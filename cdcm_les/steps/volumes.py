"""Step 3: LDNO discounts, and the all-the-way volumes that would raise the same revenue."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, prepend, sum_product, take
from cdcm_les.base.axes import IS_FIXED, LDNO_DISCOUNTS, ROUTES, UNITS, VOLTAGES
from cdcm_les.inputs import Inputs


def discount_index(route: str, voltage: str) -> int | None:
    """Which of the LDNO discounts a demand tariff at this voltage takes on this route, if any."""
    name = f"{route}: {voltage} user"
    return LDNO_DISCOUNTS.index(name) if name in LDNO_DISCOUNTS else None


# [route, voltage] Position in a list of the discounts that starts with a zero, for "no discount".
_DISCOUNT_INDEX = np.array(
    [[0 if (at := discount_index(route, voltage)) is None else at + 1 for voltage in VOLTAGES] for route in ROUTES]
)
# [route, 1, component] LDNOs pay no fixed charge for generation, and take its other charges and credits in full.
_GENERATION_DISCOUNT = np.array([route != "ATW" for route in ROUTES])[:, None, None] * IS_FIXED


@dataclass(frozen=True)
class Volumes:
    discount: Array  # [route, tariff, component]
    equivalent: Array  # [tariff, component]
    units_mwh: Array  # [tariff] equivalent units in all three time bands


def equivalent_volumes(inputs: Inputs) -> Volumes:
    """The volumes that steps 4 to 8 use, in the forecast's own units: MWh, MPANs, kVA and MVArh.

        equivalent volume = the sum over the three routes of forecast volume × (1 − discount)

    A demand tariff's discount depends on the LDNO's boundary and the user's voltage, and applies to every component.

    Source: power-models.
    """
    tariffs = inputs.tariffs
    demand_discount = take(prepend(0.0, inputs.ldno_discount), _DISCOUNT_INDEX[:, tariffs.voltage])
    discount = np.where(tariffs.demand[:, None], demand_discount[..., None], _GENERATION_DISCOUNT)
    equivalent = sum_product("...rtc,...rtc->...tc", inputs.volumes, 1 - discount)
    return Volumes(discount, equivalent, equivalent[..., UNITS].sum(axis=-1))
