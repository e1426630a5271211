"""The arithmetic of a monthly bill."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, excel_round
from cdcm_les.base.axes import CAPACITY, COMPONENTS, EXCEEDED, FIXED, REACTIVE, UNITS
from les_billing.billing.accounts import Account
from les_billing.billing.network import IMPORT
from les_billing.meters.flows import Flow
from les_billing.period import Period

FREE_KVARH_PER_KWH = 0.33  # reactive units above this are charged for
QUANTITY_UNITS = ("kWh", "kWh", "kWh", "days", "kVA-days", "kVA-days", "kVArh")
QUANTITY_PLACES = 6


@dataclass(frozen=True)
class Usage:
    """What one side of a meter took in part of a month."""

    kwh: Array  # [unit rate]
    peak_kva: float = 0.0
    excess_kvarh: float = 0.0


@dataclass(frozen=True, slots=True)
class Line:
    """Quantity × rate (in pence), rounded to the penny."""

    account: Account
    period: Period  # within one calendar month
    component: int
    quantity: float
    rate: float
    amount_gbp: float
    usage: Usage = field(compare=False, repr=False)  # of the whole period, so that it can be priced another way


def active_and_reactive(flow: Flow, side: str) -> tuple[Array, Array]:
    """[half hour] A side's kWh, and the kVArh that count against it: none while it has no active flow."""
    active = flow.ai if side == IMPORT else flow.ae
    reactive = flow.by_side[side != IMPORT] if flow.by_side else np.maximum(flow.ri, flow.re)
    return active, np.where(active > 0, reactive, 0.0)


def demand_kva(active: Array, reactive: Array) -> Array:
    return np.asarray(2 * np.sqrt(active * active + reactive * reactive))  # several times as quick as hypot


def measure(active: Array, reactive: Array, band: NDArray[np.int8], days: slice, month: Iterable[slice]) -> Usage:
    """Usage in the half hours `days`. The peak is that of `month`, which has more if details change within it."""
    return Usage(
        np.bincount(band[days], weights=active[days], minlength=UNITS.stop).astype(np.float64),
        max(float(demand_kva(active[part], reactive[part]).max()) for part in month),
        float(np.maximum(reactive[days] - FREE_KVARH_PER_KWH * active[days], 0).sum()),
    )


def charge(account: Account, period: Period, usage: Usage) -> list[Line]:
    """A line for each charge that the tariff has."""
    quantities = np.zeros(len(COMPONENTS))
    quantities[UNITS] = usage.kwh
    quantities[FIXED] = period.days
    quantities[CAPACITY] = account.capacity_kva * period.days
    quantities[EXCEEDED] = max(0.0, usage.peak_kva - account.capacity_kva) * period.days
    quantities[REACTIVE] = usage.excess_kvarh
    # Dust from adding readings up must not decide which way half a penny is rounded.
    quantities = quantities.round(QUANTITY_PLACES)
    amounts = excel_round(quantities * account.charges / 100, 2)
    values = zip(quantities.tolist(), account.charges.tolist(), amounts.tolist(), strict=True)
    return [
        Line(account, period, component, quantity, rate, amount, usage)
        for component, (quantity, rate, amount) in enumerate(values)
        if not math.isnan(rate)
    ]


def total_gbp(lines: Iterable[Line]) -> float:
    return sum(round(100 * line.amount_gbp) for line in lines) / 100
