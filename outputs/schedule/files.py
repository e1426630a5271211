"""The files that `schedule` writes, and what it prints."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.provenance import Provenance
from edcm_les.charges import CHARGES, SIDES
from les_schedule.band_periods import dates_text, times_text, weekdays_text
from les_schedule.identifiers import Codes
from les_schedule.published import EhvSide, EhvSite, Part, PublishedTariff, Schedule
from les_schedule.time_bands import SUPER_RED_BANDS, Rule, TimeBands
from outputs.style.cover import provenance_json
from outputs.style.named_columns import DataColumn, names_of, values_of
from outputs.style.plain_text import as_published, csv_bytes
from outputs.style.terminal import print_table, say

Rows = list[list[Any]]
TIME_BANDS_VERSION = 1


class _Listed(NamedTuple):
    table: str  # "ATW" or "LDNO"
    name: str
    tariff: PublishedTariff


class _Site(NamedTuple):
    annex: int
    site: EhvSite


def _charge(c: int) -> DataColumn[_Listed]:
    return DataColumn(COMPONENTS[c], lambda row: float(row.tariff.charges[c]))


def _codes(member: str, printed: bool) -> DataColumn[_Listed]:
    def text(row: _Listed) -> str:
        codes: Codes = getattr(row.tariff, member)
        return codes.printed if printed else " ".join(codes.listed)

    return DataColumn(f"{member}_printed" if printed else member, text)


def _site_charge(c: int) -> DataColumn[_Site]:
    return DataColumn(CHARGES[c], lambda row: float(np.hstack([side.charges for side in row.site.sides])[c]))


def _by_side(**labels: Callable[[EhvSide], str]) -> list[DataColumn[_Site]]:
    def column(side: int, label: str) -> DataColumn[_Site]:
        return DataColumn(f"{SIDES[side]}_{label}", lambda row: labels[label](row.site.sides[side]))

    return [column(side, label) for side in range(len(SIDES)) for label in labels]


_TARIFFS: list[DataColumn[_Listed]] = [
    DataColumn("table", lambda row: row.table),
    DataColumn("tariff", lambda row: row.name),
    *map(_charge, range(len(COMPONENTS))),
    DataColumn("published_name", lambda row: row.tariff.published_name),
    *(_codes(member, printed) for printed in (False, True) for member in ("open_ids", "closed_ids", "profile_classes")),
]
_SITES: list[DataColumn[_Site]] = [
    DataColumn("site", lambda row: row.site.name),
    *map(_site_charge, range(len(CHARGES))),
    *_by_side(llfc=lambda side: side.llfc, mpans=lambda side: " ".join(side.mpans)),
    DataColumn("residual_band", lambda row: row.site.residual_band),
    DataColumn("annex", lambda row: row.annex),
    DataColumn("effective_from", lambda row: row.site.effective_from),
    *_by_side(identifier=lambda side: side.identifier, msids=lambda side: " ".join(side.msids)),
]
COLUMNS = {
    "tariffs.csv": names_of(_TARIFFS),
    "time-bands.csv": ("table", "band", "days", "dates", "times", "version"),
    "adders.csv": ("tariff", "adder", "p_per_mpan_day"),
    "ehv-sites.csv": names_of(_SITES),
    "residual-bands.csv": ("group", "p40", "p70", "p85"),
}


def _band_tables(schedule: Schedule) -> dict[str, TimeBands]:
    return {name: part.require() for name, part in schedule.time_bands.named.items() if not part.problems}


def _days(rule: Rule, bands: TimeBands) -> str:
    days = weekdays_text(rule.weekdays)
    holidays = "Scottish bank holidays" if bands.scotland else "bank holidays"
    if rule.bank_holidays == "always":
        return f"{days} and {holidays}" if days else holidays
    if rule.bank_holidays == "never":
        return f"{days} (excluding {holidays})"
    return days


def _band_rows(table: str, bands: TimeBands) -> Iterator[list[object]]:
    for rule in bands.rules:
        times = times_text(rule.half_hours)
        yield [table, rule.band.lower(), _days(rule, bands), dates_text(rule.dates), times, TIME_BANDS_VERSION]
    if bands.otherwise and bands.bands != SUPER_RED_BANDS:
        yield [table, bands.otherwise.lower(), "every day", "all year", "all other times", TIME_BANDS_VERSION]


def schedule_rows(schedule: Schedule) -> dict[str, Rows]:
    """Each file's rows; none for a part that is absent or faulty."""
    annexes = {"ATW": schedule.tariffs, "LDNO": schedule.ldno_tariffs}
    tariffs = (_Listed(table, *row) for table, part in annexes.items() for row in part.get({}).items())
    site_annexes = {2: schedule.ehv_sites, 6: schedule.amended_ehv_sites}
    sites = (_Site(annex, site) for annex, part in site_annexes.items() for site in part.get(()))
    return {
        "tariffs.csv": list(values_of(_TARIFFS, tariffs)),
        "time-bands.csv": [row for table, bands in _band_tables(schedule).items() for row in _band_rows(table, bands)],
        "adders.csv": [
            [name, *part] for name, adder in schedule.adders.get({}).items() for part in adder.parts.items()
        ],
        "ehv-sites.csv": list(values_of(_SITES, sites)),
        "residual-bands.csv": [
            [group, *(int(limit) if limit.is_integer() else limit for limit in limits)]
            for group, limits in schedule.residual_bands.get({}).items()
        ],
    }


def _band_hours(schedule: Schedule) -> dict[str, dict[str, float]]:
    return {
        table: dict(zip(map(str.lower, bands.bands), bands.hours(schedule.start_year).tolist(), strict=True))
        for table, bands in _band_tables(schedule).items()
    }


def schedule_summary(schedule: Schedule, provenance: Provenance) -> dict[str, object]:
    return {
        "company": schedule.company,
        "area": schedule.area,
        "year": schedule.year,
        "tariffs": len(schedule.tariffs.get({})),
        "ldno_tariffs": len(schedule.ldno_tariffs.get({})),
        "ehv_sites": len(schedule.ehv_sites.get(())),
        "time_band_hours": _band_hours(schedule),
        **provenance_json(provenance),
    }


def schedule_files(schedule: Schedule) -> dict[str, bytes]:
    tables = schedule_rows(schedule)
    for component, places in zip(COMPONENTS, DECIMAL_PLACES, strict=True):
        column = COLUMNS["tariffs.csv"].index(component)
        for row in tables["tariffs.csv"]:
            row[column] = as_published(row[column], places)
    return {name: csv_bytes(COLUMNS[name], rows) for name, rows in tables.items() if rows}


def print_schedule(schedule: Schedule) -> None:
    say(f"{schedule.company}, {schedule.year}" + (f", area {schedule.area}.\n" if schedule.area else ".\n"))
    parts: dict[str, Part[Any]] = {
        "Annex 1: LV, HV and unmetered tariffs": schedule.tariffs,
        "Annex 2: EHV sites": schedule.ehv_sites,
        "Annex 4: LDNO tariffs": schedule.ldno_tariffs,
        "Annex 6: new or amended EHV sites": schedule.amended_ehv_sites,
        "Annex 7: pass-through adders": schedule.adders,
        "Residual band groups": schedule.residual_bands,
    }
    counts = [
        [name, "absent" if part.absent else "faulty" if part.problems else str(len(part.require()))]
        for name, part in parts.items()
    ]
    print_table(("Part", "Rows"), counts)
    say()
    for table, hours in _band_hours(schedule).items():
        each = ", ".join(f"{band} {number:,g}" for band, number in hours.items())
        say(f"The {table} time bands give every half hour one band. Hours: {each}.")
