"""Who gains and who loses within each band of a site-specific tariff, under Solution B (¶88c)."""

from collections.abc import Iterator
from math import inf, nan
from typing import NamedTuple

from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.run import Run


class SiteSize(NamedTuple):
    """One tariff at one boundary. Bills are for a year; NaN stands for a limit that the tariff does not have."""

    tariff: str
    boundary: str
    smallest_kva: float
    largest_kva: float
    average_kva: float
    break_even_kva: float  # smaller sites pay more than at ATW
    smallest_atw_gbp: float
    smallest_les_gbp: float
    largest_atw_gbp: float
    largest_les_gbp: float
    who_pays_more: str  # than at ATW: "none", "smaller sites", "larger sites" or "all"

    @property
    def banded(self) -> bool:
        return "Band" in self.tariff

    @property
    def smallest_loses(self) -> bool:
        return self.smallest_les_gbp > self.smallest_atw_gbp


# By whether the smallest site pays more than at ATW, and whether the largest does.
_WHO = {(False, False): "none", (True, False): "smaller sites", (False, True): "larger sites", (True, True): "all"}


def site_sizes(run: Run, boundaries: list[int]) -> Iterator[SiteSize]:
    """The bills of each band's smallest and largest site, at ATW and at each of these LES boundaries."""
    names = run.calculation.inputs.tariffs.names
    for site in sorted(run.site_capacities, key=lambda site: site.tariff):
        if site.boundary in boundaries:
            smallest = site.smallest_kva
            largest = site.up_to_kva if site.up_to_kva < inf else nan
            bills = [line.at(kva) for kva in (smallest, largest) for line in (site.atw, site.les)]
            largest_loses = site.extra_gbp(largest) > 0 or (site.up_to_kva == inf and not site.break_even_kva >= 0)
            who = _WHO[site.extra_gbp(smallest) > 0, largest_loses]
            sizes = smallest, largest, site.average_kva, site.break_even_kva
            yield SiteSize._make((names[site.tariff], BOUNDARY_NAMES[site.boundary], *sizes, *bills, who))
