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
    of_import, of_export = flow.by_side or (np.maximum(flow.ri, flow.re),) * 2
    active, reactive = (flow.ai, of_import) if side == IMPORT else (flow.ae, of_export)
    return active, np.where(active > 0, reactive, 0.0)


def demand_kva(active: Array, reactive: Array) -> Array:
    """[half hour] kVA = 2 × √(kWh² + kVArh²), where the 2 turns a half hour's energy into its average power."""
    return np.asarray(2 * np.sqrt(active * active + reactive * reactive))  # several times as quick as hypot


def measure(active: Array, reactive: Array, band: NDArray[np.int8], days: slice, month: Iterable[slice]) -> Usage:
    """Usage in the half hours `days`. The peak is sought in `month`, which is longer if the supplier changed in it.

    Excess kVArh are the sum over the half hours of max(0, kVArh − 0.33 × kWh).
    """
    return Usage(
        np.bincount(band[days], weights=active[days], minlength=UNITS.stop).astype(np.float64),
        max(float(demand_kva(active[part], reactive[part]).max()) for part in month),
        float(np.maximum(reactive[days] - FREE_KVARH_PER_KWH * active[days], 0).sum()),
    )


def charge(account: Account, period: Period, usage: Usage) -> list[Line]:
    """A line for each charge that the tariff has: £ = quantity × rate in pence ÷ 100, rounded to the penny.

    The quantities are kWh for the unit rates, days for the fixed charge, agreed kVA × days for capacity,
    max(0, peak kVA − agreed kVA) × days for exceeded capacity, and excess kVArh for reactive power.
    """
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
