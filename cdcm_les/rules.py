"""The table of rules: each charging year's tariffs, and the lists and lookups that follow from them.

This is the only module that names a year's tariffs. Everything else asks `tariffs_for_year`, or uses the lists at
the end, so a new year or tariff is a change to `RULES_FROM` alone.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.base.years import year_label
from cdcm_les.tariffs import Tariff, TariffSet


@dataclass(frozen=True)
class YearRules:
    tariffs: TariffSet
    exceeded_equals_capacity: bool = False  # as every published schedule from 2025/26 has them
    may_scale_assets: bool = False  # to return a surplus (DCP 450)


DOMESTIC = Tariff(
    "Domestic Aggregated", "aggregated", "LV", family="Domestic Aggregated", residual_group="Domestic", domestic=True,
    also_called=("Domestic", "LV Domestic Aggregated", "Dom Aggregated", "Domestic Aggregated or CT"),
    usual_mwh_per_mpan=(0.3, 50),
)  # fmt: skip
_NON_DOMESTIC = Tariff(
    "Non-Domestic Aggregated", "aggregated", "LV", family="Non-Domestic Aggregated", residual_group="LV no MIC",
    also_called=("Non-Domestic", "LV Non-Domestic Aggregated", "Non-Dom Aggregated"),
    usual_mwh_per_mpan=(0.15, 400),
)  # fmt: skip
_UNMETERED = Tariff(
    "Unmetered Supplies", "unmetered", "LV", family="Unmetered Supplies", residual_group="Unmetered",
    correction_if_unused=1.0,
    also_called=("Unmetered", "Unmetered supply", "UMS", "LV UMS", "LV Unmetered", "LV Unmetered Supplies"),
    usual_mwh_per_mpan=(0, 40_000),
)  # fmt: skip
_MOST_GENERATION_MWH_PER_MPAN = {"LV": 5_000, "LV Sub": 15_000, "HV": 100_000}


def _related(main: Tariff, group: str | None, *also_called: str) -> Tariff:
    """The tariff for a second MPAN, such as an off-peak one, of a customer on the main tariff."""
    name = f"{main.name} (Related MPAN)"
    return replace(main, name=name, kind="related", residual_group=group, also_called=also_called)


def _site_specific(voltage: str, group: str, usual_mwh_per_mpan: tuple[float, float], *also_called: str) -> Tariff:
    name = f"{voltage} Site Specific"
    return Tariff(
        name, "site-specific", voltage, family=name, residual_group=group, reactive=True, correction_if_unused=1.0,
        also_called=also_called, usual_mwh_per_mpan=usual_mwh_per_mpan,
    )  # fmt: skip


def _generation(voltage: str, sort: str, *also_called: str) -> Tariff:
    name = f"{voltage} Generation {sort}"
    return Tariff(
        name, "generation", voltage, family=name, aggregated_generation=sort == _AGGREGATED,
        reactive=sort == _SITE_SPECIFIC, atw_only=sort == _NO_RP_CHARGE,
        also_called=also_called, usual_mwh_per_mpan=(0, _MOST_GENERATION_MWH_PER_MPAN[voltage]),
    )  # fmt: skip


_AGGREGATED, _SITE_SPECIFIC, _NO_RP_CHARGE = "Aggregated", "Site Specific", "Site Specific no RP charge"
_TARIFFS_2021 = TariffSet((
    DOMESTIC,
    _related(DOMESTIC, "Domestic", "Domestic (Related MPAN)", "Domestic Aggregated or CT (Related MPAN)"),
    _NON_DOMESTIC,
    _related(_NON_DOMESTIC, None, "Non-Domestic (Related MPAN)", "Non-Domestic Aggregated or CT (Related MPAN)"),
    _site_specific("LV", "LV MIC", (4, 15_000)),
    _site_specific("LV Sub", "LV MIC", (4, 15_000), "LV Substation Site Specific", "LVS Site Specific"),
    _site_specific("HV", "HV", (15, 50_000)),
    _UNMETERED,
    _generation("LV", _AGGREGATED),
    _generation("LV Sub", _AGGREGATED, "LV Substation Generation Aggregated"),
    _generation("LV", _SITE_SPECIFIC),
    _generation("LV", _NO_RP_CHARGE, "LV Generation Site Specific no RP"),
    _generation("LV Sub", _SITE_SPECIFIC, "LV Substation Generation Site Specific"),
    _generation(
        "LV Sub", _NO_RP_CHARGE,
        "LV Sub Generation Site Specific no RP", "LV Substation Generation Site Specific no RP charge",
    ),
    _generation("HV", _SITE_SPECIFIC),
    _generation("HV", _NO_RP_CHARGE, "HV Generation Site Specific no RP"),
))  # fmt: skip


def in_bands(tariff: Tariff) -> Iterator[Tariff]:
    """A tariff as five: one that pays no residual, and four bands that are each a residual group."""
    for band in RESIDUAL_BANDS:
        group = None if band == RESIDUAL_BANDS[0] else f"{tariff.residual_group} {band}"
        yield replace(tariff, name=f"{tariff.name} {band}", band=band, residual_group=group, correction_if_unused=0.0)


def _with_residual_bands(tariffs: TariffSet) -> Iterator[Tariff]:
    """Non-domestic metered demand is split into bands. Its related MPANs keep one tariff, whose units are shared."""
    for tariff in tariffs.tariffs:
        if tariff.domestic or tariff.kind in ("unmetered", "generation"):
            yield tariff
        elif tariff.kind == "related":
            yield replace(tariff, units_shared_over=_NON_DOMESTIC.residual_group)
        else:
            yield from in_bands(tariff)


_TARIFFS_2022 = TariffSet(tuple(_with_residual_bands(_TARIFFS_2021)))

# The first charging year (by the calendar year in which it starts) of each set of rules. Rules last until the next.
RULES_FROM = {
    2021: YearRules(_TARIFFS_2021),
    2022: YearRules(_TARIFFS_2022),
    2025: YearRules(_TARIFFS_2022, exceeded_equals_capacity=True),
    2027: YearRules(_TARIFFS_2022, exceeded_equals_capacity=True, may_scale_assets=True),
}

# Everything below follows from the table.

FIRST_YEAR, LAST_YEAR = min(RULES_FROM), max(RULES_FROM)
# Each different list of tariffs, the latest first.
TARIFF_SETS = tuple(dict.fromkeys(RULES_FROM[year].tariffs for year in sorted(RULES_FROM, reverse=True)))
LATEST_TARIFFS = TARIFF_SETS[0]
# Every tariff of any year, by name, as the latest year that has it defines it.
ALL_TARIFFS = {tariff.name: tariff for tariffs in reversed(TARIFF_SETS) for tariff in tariffs.tariffs}
NO_COUNTERPART = -1


def rules_for_year(start_year: int) -> YearRules:
    """For the charging year that starts in April of `start_year`, which is FIRST_YEAR or later."""
    return RULES_FROM[max(year for year in RULES_FROM if year <= start_year)]


def tariffs_for_year(start_year: int) -> TariffSet | None:
    """None before FIRST_YEAR."""
    return rules_for_year(start_year).tariffs if start_year >= FIRST_YEAR else None


def years_in_words(tariffs: TariffSet) -> str:
    """The years that have these tariffs, such as "2021/22" or "2022/23 onwards"."""
    years = [year for year in range(FIRST_YEAR, LAST_YEAR + 1) if tariffs_for_year(year) == tariffs]
    if years[-1] == LAST_YEAR:
        return f"{year_label(years[0])} onwards"
    return year_label(years[0]) if len(years) == 1 else f"{year_label(years[0])} to {year_label(years[-1])}"


def tariffs_listing(names: Collection[str], start_year: int | None = None) -> TariffSet:
    """The set that has most of these names, which shows whose rules a file follows even if its year is wrong.

    Of sets that have as many, it is the year's own; or else the latest that is not merely another with more tariffs.
    """
    counts = {tariffs: len(set(names) & set(tariffs.names)) for tariffs in TARIFF_SETS}
    best = [tariffs for tariffs, count in counts.items() if count == max(counts.values())]
    if start_year and (own := tariffs_for_year(start_year)) in best:
        return own
    return next(one for one in best if not any(set(other.names) < set(one.names) for other in best))


def earlier_and_later(one: TariffSet, other: TariffSet) -> tuple[TariffSet, TariffSet]:
    return (one, other) if TARIFF_SETS.index(one) >= TARIFF_SETS.index(other) else (other, one)


def _forebears(tariff: Tariff) -> Iterator[str]:
    """The names under which a tariff's customers may have been charged, the nearest first."""
    yield tariff.name
    yield tariff.name_without_band
    if tariff.split_from:
        if (same_band := ALL_TARIFFS.get(f"{tariff.split_from} {tariff.band}")) is not None:
            yield from _forebears(same_band)
        else:
            yield from _forebears(ALL_TARIFFS[tariff.split_from])


@cache
def counterparts(later: TariffSet, earlier: TariffSet) -> NDArray[np.intp]:
    """[later tariff] The position in `earlier` of the tariff that it is or came from, or else NO_COUNTERPART."""
    position = {name: t for t, name in enumerate(earlier.names)}
    return np.array([
        next((position[name] for name in _forebears(tariff) if name in position), NO_COUNTERPART)
        for tariff in later.tariffs
    ])  # fmt: skip


# The tariff whose units are shared over the bands, which workbooks may therefore list band by band.
SHARED_RELATED_TARIFF = next(name for name, tariff in ALL_TARIFFS.items() if tariff.units_shared_over)
