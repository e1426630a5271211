"""Who gains and who loses when ¶88c folds an average capacity into a fixed charge.

A site of a given kVA is the tariff's average customer made larger or smaller: its units, exceeded capacity and
reactive power are all in proportion to its capacity. Each bill is then a straight line in kVA.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf, nan

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import CAPACITY, FIXED, IS_FIXED, RESIDUAL_BANDS, revenue_gbp
from cdcm_les.boundaries import listed
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import LesCharges
from cdcm_les.tariffs import Tariff

# The upper limits of bands 1 to 3 by group, such as "HV", as `published_boundaries` gives them for a year.
BandLimits = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class BillLine:
    """A site's yearly bill against its capacity."""

    fixed_gbp: float
    gbp_per_kva: float

    def at(self, kva: float) -> float:
        return self.fixed_gbp + self.gbp_per_kva * kva


@dataclass(frozen=True)
class SiteCapacity:
    """One site-specific demand tariff at one LES boundary, at the rounded tariffs."""

    boundary: int
    tariff: int
    above_kva: float  # the band's limits; 0 and infinity for a tariff that takes sites of any size
    up_to_kva: float
    average_kva: float  # folded into the LES fixed charge
    atw: BillLine
    les: BillLine  # the tariff itself: under Solution A, a site pays the lower of the two bills

    @property
    def banded(self) -> bool:
        return (self.above_kva, self.up_to_kva) != (0, inf)

    @property
    def smallest_kva(self) -> float:
        """Capacities are whole kVA, and one at a limit is in the band below."""
        return self.above_kva + 1

    @property
    def average_outside_band(self) -> bool:
        return not self.above_kva < self.average_kva <= self.up_to_kva

    def extra_gbp(self, kva: float) -> float:
        """What a site pays in a year on the LES tariff, less what it would pay at ATW."""
        return self.les.at(kva) - self.atw.at(kva)

    @property
    def break_even_kva(self) -> float:
        """Sites below this pay more than at ATW: 0 if no site does, and NaN if larger sites do not gain."""
        saving_per_kva = self.atw.gbp_per_kva - self.les.gbp_per_kva
        return max(self.extra_gbp(0), 0.0) / saving_per_kva if saving_per_kva > 0 else nan


def capacity_limits_kva(tariff: Tariff, limits: BandLimits) -> tuple[float, float]:
    """The kVA above which, and up to which, a site is in the tariff's band; 0 and infinity if any size is."""
    if not limits or tariff.band is None or tariff.residual_group is None:
        return 0.0, inf
    edges = (0.0, *limits[tariff.residual_group.removesuffix(f" {tariff.band}")], inf)
    band = RESIDUAL_BANDS.index(tariff.band)
    return float(edges[band - 1]), float(edges[band])


def site_capacities(
    inputs: Inputs, charges: LesCharges, atw: Array, les: Array, limits: BandLimits
) -> list[SiteCapacity]:
    """For one network and its rounded tariffs, table by table. A tariff with no average capacity is left out.

        bill (£/year) = fixed charge × days / 100 + kVA × the average customer's other charges (£/year) / average kVA

    Source: ours. It shows what follows from ¶88c, and changes no tariff.
    """
    tariffs = inputs.tariffs

    def line(prices: Array, average: Array) -> BillLine:
        per_kva = average * (1 - IS_FIXED) / average[CAPACITY]
        return BillLine(float(prices[FIXED] * inputs.days / 100), float(revenue_gbp(prices, per_kva, inputs.days)))

    rows = listed(tariffs)[: charges.boundaries] & tariffs.kind["site-specific"] & (charges.average[:, CAPACITY] > 0)
    return [
        SiteCapacity(
            boundary,
            tariff,
            *capacity_limits_kva(tariffs.tariffs[tariff], limits),
            float(charges.average[tariff, CAPACITY]),
            line(atw[tariff], charges.average[tariff]),
            line(les[boundary, tariff], charges.average[tariff]),
        )
        for boundary, tariff in np.argwhere(rows).tolist()
    ]
