"""The limits of the residual bands that differ between two sets of charges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cdcm_les.audit.charge_set import ChargeSet
from cdcm_les.bands.banding import GROUP_UNITS, PUBLISHED, published_boundaries


@dataclass(frozen=True)
class LimitMove:
    """The upper limit of one band, on each side."""

    group: str  # such as "LV MIC"
    band: int
    old: float
    new: float

    @property
    def unit(self) -> str:
        return GROUP_UNITS[self.group]


def limit_moves(old: Mapping[str, Sequence[float]], new: Mapping[str, Sequence[float]]) -> list[LimitMove]:
    """For the groups that both sides have. Each side gives the upper limits of bands 1 to 3, by group."""
    return [
        LimitMove(group, band, float(before), float(after))
        for group in GROUP_UNITS
        if group in old and group in new
        for band, (before, after) in enumerate(zip(old[group], new[group], strict=True), 1)
        if before != after
    ]


def limits_in_force(charges: ChargeSet) -> dict[str, Sequence[float]]:
    """Those that the file states and, for any other group, the national limits of its year."""
    has_bands = charges.year and int(charges.year[:4]) >= min(PUBLISHED)
    national = published_boundaries(int(charges.year[:4])) if has_bands else {}
    return {**national, **charges.band_limits}
