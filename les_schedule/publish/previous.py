"""Last year's schedule, with the parts that the models do not give kept in its own words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem, Source
from les_schedule.published import Schedule

LOSS_FACTORS, SSC_LOOKUP, TNUOS_MAPPING, NODAL_PRICES = "Annex 5", "SSC lookup", "TNUoS mapping", "Nodal prices"


@dataclass(frozen=True)
class BandRow:
    """A row of a table of time bands."""

    days: str
    times: Mapping[str, str]  # by band
    source: Source | None


@dataclass(frozen=True)
class PreservedRow:
    """A row of Annex 3."""

    name: str
    tariff: str | None  # our name for it, if it is a tariff of Annex 1
    closed_ids: str
    profile_classes: str
    charges: Array  # [component] NaN where there is none
    source: Source


@dataclass(frozen=True)
class PreservedTable:
    rows: tuple[PreservedRow, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class CopiedSheet:
    rows: Sequence[Sequence[str | float]]  # from the third row down, under the link and the title
    source: Source


@dataclass(frozen=True)
class Previous:
    schedule: Schedule
    metered_bands: tuple[BandRow, ...]
    unmetered_bands: tuple[BandRow, ...]
    super_red_band: tuple[BandRow, ...]  # empty if it could not be read
    preserved: tuple[PreservedTable, PreservedTable]  # aggregated, then site-specific
    sheets: Mapping[str, CopiedSheet]  # those of the four named above that it has
    warnings: tuple[Problem, ...]
