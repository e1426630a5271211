"""Residual charging bands for non-domestic final demand sites (DCP 358)."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cdcm_les.arrays import as_array
from cdcm_les.problems import InputError, Problem

# Each group, as in `Tariff.residual_group` without the band, and the unit of its sites' values.
GROUP_UNITS = {"EHV": "kVA", "HV": "kVA", "LV MIC": "kVA", "LV no MIC": "kWh"}
GROUPS = tuple(GROUP_UNITS)
PERCENTILES = (40, 70, 85)
PERCENTILE_RULES = ("inclusive", "nearest-rank")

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
        cause = f"there were no residual bands in {start_year}/{(start_year + 1) % 100:02}"
        raise InputError(Problem("no-bands", cause, "They began in 2022/23."))
    return limits


def bands_of(values: ArrayLike, limits: Limits) -> NDArray[np.intp]:
    """Bands 1 to 4. A value equal to a boundary is in the lower band."""
    return np.asarray(np.searchsorted(as_array(limits), as_array(values), side="left") + 1)


def band_of(value: float, limits: Limits) -> int:
    return int(bands_of(value, limits))


def determine_boundaries(values: ArrayLike, rule: str = "inclusive") -> Limits:
    """The 40th, 70th and 85th percentiles of one group's sites, each rounded up to a whole number.

    "inclusive" interpolates as Excel's PERCENTILE.INC does. The arithmetic is exact, since rounding up would turn
    floating-point noise into a whole unit.
    """
    ordered = np.sort(as_array(values))

    def boundary(percentile: int) -> int:
        share = Fraction(percentile, 100)
        if rule == "nearest-rank":
            return ceil(ordered[ceil(share * len(ordered)) - 1])
        rank = share * (len(ordered) - 1)
        below, above = (Fraction(repr(float(ordered[index]))) for index in (int(rank), ceil(rank)))
        return ceil(below + (rank - int(rank)) * (above - below))

    p40, p70, p85 = map(boundary, PERCENTILES)
    return p40, p70, p85
