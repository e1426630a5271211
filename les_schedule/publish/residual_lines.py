"""The residual bands of the charging year, each with what it adds to a customer's charges."""

import math
from dataclasses import dataclass

from cdcm_les.bands.banding import GROUP_UNITS, published_boundaries
from cdcm_les.base.axes import FIXED, RESIDUAL_BANDS, UNITS
from cdcm_les.model import Calculation
from edcm_les.model import Calculation as EdcmCalculation
from les_schedule.published import Schedule
from les_schedule.stale_parts import LAST_YEAR_OF_KNOWN_LIMITS

_GROUPS = ("LV no MIC", "LV MIC", "HV", "EHV")


@dataclass(frozen=True)
class ResidualLine:
    group: str
    band: int | None  # None for domestic customers, who have one
    unit: str
    lower: float
    upper: float
    gbp_per_year: float  # for each MPAN or EHV site; NaN if it was not calculated
    p_per_kwh: tuple[float, ...]  # what the fixed charge could not take, on each unit rate


def residual_lines(
    cdcm: Calculation, edcm: EdcmCalculation | None, start_year: int, last: Schedule
) -> tuple[ResidualLine, ...]:
    """None before 2022/23."""
    tariffs = cdcm.inputs.tariffs
    if not tariffs.banded:
        return ()
    limits: dict[str, tuple[float, ...]] = dict(published_boundaries(start_year))
    if min(start_year, last.start_year) > LAST_YEAR_OF_KNOWN_LIMITS and not last.residual_bands.problems:
        limits |= last.residual_bands.require()

    def charges(group: str, band: int | None) -> tuple[float, tuple[float, ...]]:
        if group == "EHV":
            return float(edcm.residual.gbp_per_site[band or 0]) if edcm else math.nan, (math.nan,) * UNITS.stop
        name = f"{group} {RESIDUAL_BANDS[band]}" if band else group
        element = cdcm.matching.elements[[tariff.residual_group for tariff in tariffs.tariffs].index(name)]
        return float(element[FIXED] * cdcm.inputs.days / 100), tuple(element[UNITS].tolist())

    lines = [ResidualLine("Domestic", None, "", math.nan, math.nan, *charges("Domestic", None))]
    for group in _GROUPS:
        ends = (0, *limits[group], math.inf)
        lines += [
            ResidualLine(group, band, GROUP_UNITS[group], ends[band - 1], ends[band], *charges(group, band))
            for band in range(1, len(ends))
        ]
    return tuple(lines)
