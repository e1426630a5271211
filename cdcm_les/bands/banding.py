"""Residual charging bands for non-domestic final demand sites (DCP 358)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.years import year_label
from cdcm_les.tariffs import Tariff

# Each group, as in `Tariff.residual_group` without the band, and the unit of its sites' values.
GROUP_UNITS = {"EHV": "kVA", "HV": "kVA", "LV MIC": "kVA", "LV no MIC": "kWh"}
GROUPS = tuple(GROUP_UNITS)
# Sites with no band 1 to 4, which take no part in the percentiles (paragraphs 1.2 to 1.4).
UNBANDED_GROUPS = ("Domestic", "Unmetered", "Non-final demand")
ALL_GROUPS = (*GROUPS, *UNBANDED_GROUPS)
DOMESTIC, NON_FINAL_DEMAND = ALL_GROUPS.index("Domestic"), ALL_GROUPS.index("Non-final demand")
PERCENTILES = (40, 70, 85)
PERCENTILE_RULES = {"inclusive": "interpolated as by Excel's PERCENTILE.INC", "nearest-rank": "taken by nearest rank"}

# The upper limits of bands 1 to 3.
Limits = tuple[int, int, int]
# Limits by the first charging year that they apply to (2022 is 2022/23), then by group.
LimitsByYear = Mapping[int, Mapping[str, Limits]]

PUBLISHED: LimitsByYear = {
    2022: {
        "EHV": (5_000, 12_000, 21_500),
        "HV": (422, 1_000, 1_800),
        "LV MIC": (80, 150, 231),
        "LV no MIC": (3_571, 12_553, 25_279),
    },
    2026: {
        "EHV": (3_500, 11_000, 20_000),
        "HV": (500, 1_100, 2_000),
        "LV MIC": (90, 150, 250),
        "LV no MIC": (3_986, 13_677, 27_543),
    },
}


def published_boundaries(start_year: int, added: LimitsByYear | None = None) -> dict[str, Limits]:
    """Each group's limits in the charging year from April of `start_year`. `added` extends or corrects PUBLISHED."""
    limits: dict[str, Limits] = {}
    for year in sorted({*PUBLISHED, *(added or {})}):
        if year <= start_year:
            limits |= {**PUBLISHED.get(year, {}), **(added or {}).get(year, {})}
    if not limits:
        cause = f"there were no residual bands in {year_label(start_year)}"
        raise InputError(Problem("no-bands", cause, "They began in 2022/23."))
    return limits


def bands_of(values: ArrayLike, limits: Sequence[float]) -> NDArray[np.intp]:
    """Bands 1 to 4. A value equal to a boundary is in the lower band (paragraph 2.4)."""
    return np.asarray(np.searchsorted(as_array(limits), as_array(values), side="left") + 1)


def band_of(value: float, limits: Sequence[float]) -> int:
    return int(bands_of(value, limits))


def pays_residual(tariff: Tariff) -> bool | None:
    """Whether a tariff is for final demand. None if it does not say: it is for generation, or has no band named."""
    if tariff.band:
        return tariff.residual_group is not None
    return True if tariff.domestic or tariff.kind == "unmetered" else None


def misfit(tariff: Tariff, kva: float | None, kwh: float | None, limits: Mapping[str, Sequence[float]]) -> str | None:
    """Why a tariff's band is not that of a customer's capacity or annual units, if it is not."""
    group, _, band = (tariff.residual_group or "").partition(" Band ")
    if not band or group not in limits:
        return None
    value = kva if GROUP_UNITS[group] == "kVA" else kwh
    if value is None or np.isnan(value) or (own := band_of(value, limits[group])) == int(band):
        return None
    return f"is on {tariff.name}, but its {value:,.10g} {GROUP_UNITS[group]} is in band {own}"


def determine_boundaries(values: ArrayLike, rule: str = "inclusive") -> Limits:
    """The 40th, 70th and 85th percentiles of one group's sites, each rounded up to a whole number.

    "inclusive" interpolates as Excel's PERCENTILE.INC does. The arithmetic is exact, since rounding up would turn
    floating-point noise into a whole unit.
    """
    ordered = np.sort(as_array(values))

    def boundary(percentile: int) -> int:
        share = Fraction(percentile, 100)
        if rule == "nearest-rank":
            return ceil(float(ordered[ceil(share * len(ordered)) - 1]))
        rank = share * (len(ordered) - 1)
        below, above = (Fraction(repr(float(ordered[index]))) for index in (int(rank), ceil(rank)))
        return ceil(below + (rank - int(rank)) * (above - below))

    p40, p70, p85 = map(boundary, PERCENTILES)
    return p40, p70, p85


@dataclass(frozen=True, eq=False)
class Sites:
    """An entry for each row of a list."""

    groups: NDArray[np.int64]  # index into ALL_GROUPS
    values: Array  # kVA or annual kWh
    is_further_row: Mask  # for another supplier or MPAN of a site that is listed above, so not counted again

    @property
    def not_final_demand(self) -> Mask:
        return np.asarray(self.groups == NON_FINAL_DEMAND)


@dataclass(frozen=True, eq=False)
class SupplierMpans:
    """Non-domestic MPANs, and whose they are."""

    names: Sequence[str]
    suppliers: NDArray[np.int64]  # index into `names`
    sites: NDArray[np.int64]  # index into `Sites`
    cores: NDArray[np.int64]


@dataclass(frozen=True)
class BandTotal:
    """The sites in one band, or in a group that has no bands. NaN means "does not apply"."""

    group: str
    band: float
    above: float
    up_to: float
    unit: str
    sites: int
    share_of_sites: float  # of the group's
    total: float


def determine_all(sites: Sites, rule: str = "inclusive") -> dict[str, Limits]:
    """Limits for each group that has sites."""
    counted = ~sites.is_further_row
    by_group = {group: sites.values[counted & (sites.groups == code)] for code, group in enumerate(GROUPS)}
    return {group: determine_boundaries(values, rule) for group, values in by_group.items() if len(values)}


def allocate(sites: Sites, limits: Mapping[str, Limits]) -> tuple[NDArray[np.int8], list[BandTotal]]:
    """Each site's band, or 0 if it has none, and the totals for each group that has sites."""
    bands, totals = np.zeros(len(sites.values), np.int8), list[BandTotal]()
    for code, group in enumerate(ALL_GROUPS):
        members = sites.groups == code
        counted = members & ~sites.is_further_row
        if not (count := int(counted.sum())):
            continue
        if group in GROUPS:
            bands[members] = bands_of(sites.values[members], limits[group])
            totals += _band_totals(group, sites.values[counted], bands[counted], limits[group])
        else:
            totals.append(BandTotal(group, np.nan, np.nan, np.nan, "", count, np.nan, np.nan))
    return bands, totals


def _band_totals(group: str, values: Array, bands: NDArray[np.int8], limits: Limits) -> Iterator[BandTotal]:
    for band, (above, up_to) in enumerate(pairwise((np.nan, *limits, np.nan)), start=1):
        within = values[bands == band]
        share = len(within) / len(values)
        yield BandTotal(group, band, above, up_to, GROUP_UNITS[group], len(within), share, float(within.sum()))
