"""The files that `schedule` writes, and what it prints."""

from collections.abc import Iterator
from typing import Any

from cdcm_les.base.axes import DECIMAL_PLACES
from cdcm_les.base.provenance import Provenance
from edcm_les.charges import CHARGES, SIDES
from les_schedule.band_periods import dates_text, times_text, weekdays_text
from les_schedule.published import Part, PublishedTariff, Schedule
from les_schedule.time_bands import SUPER_RED_BANDS, Rule, TimeBands
from outputs.cdcm.files import TARIFF_COLUMNS
from outputs.style.cover import provenance_json
from outputs.style.plain_text import as_published, csv_bytes
from outputs.style.terminal import print_table, say

Rows = list[list[Any]]
TIME_BANDS_VERSION = 1
COLUMNS = {
    "tariffs.csv": (
        *TARIFF_COLUMNS,
        "published_name",
        *(f"{codes}{form}" for form in ("", "_printed") for codes in ("open_ids", "closed_ids", "profile_classes")),
    ),
    "time-bands.csv": ("table", "band", "days", "dates", "times", "version"),
    "adders.csv": ("tariff", "adder", "p_per_mpan_day"),
    "ehv-sites.csv": (
        "site",
        *CHARGES,
        *(f"{side}_{label}" for side in SIDES for label in ("llfc", "mpans")),
        "residual_band", "annex", "effective_from",
        *(f"{side}_{label}" for side in SIDES for label in ("identifier", "msids")),
    ),
    "residual-bands.csv": ("group", "p40", "p70", "p85"),
}  # fmt: skip


def _band_tables(schedule: Schedule) -> dict[str, TimeBands]:
    return {name: part.require() for name, part in schedule.time_bands.named.items() if not part.problems}


def _days(rule: Rule, bands: TimeBands) -> str:
    days, holidays = weekdays_text(rule.weekdays), "Scottish " * bands.scotland + "bank holidays"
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


def _labels(tariff: PublishedTariff) -> list[str]:
    lists = (tariff.open_ids, tariff.closed_ids, tariff.profile_classes)
    return [tariff.published_name, *(" ".join(codes.listed) for codes in lists), *(codes.printed for codes in lists)]


def schedule_rows(schedule: Schedule) -> dict[str, Rows]:
    """Each file's rows; none for a part that is absent or faulty."""
    tariffs = {"ATW": schedule.tariffs, "LDNO": schedule.ldno_tariffs}
    sites = {2: schedule.ehv_sites, 6: schedule.amended_ehv_sites}
    return {
        "tariffs.csv": [
            [table, name, *tariff.charges.tolist(), *_labels(tariff)]
            for table, part in tariffs.items()
            for name, tariff in part.get({}).items()
        ],
        "time-bands.csv": [row for table, bands in _band_tables(schedule).items() for row in _band_rows(table, bands)],
        "adders.csv": [
            [name, *part] for name, adder in schedule.adders.get({}).items() for part in adder.parts.items()
        ],
        "ehv-sites.csv": [
            [
                site.name,
                *site.imports.charges.tolist(),
                *site.exports.charges.tolist(),
                *(text for side in (site.imports, site.exports) for text in (side.llfc, " ".join(side.mpans))),
                site.residual_band,
                annex,
                site.effective_from,
                *(text for side in (site.imports, site.exports) for text in (side.identifier, " ".join(side.msids))),
            ]
            for annex, part in sites.items()
            for site in part.get(())
        ],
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
    for row in tables["tariffs.csv"]:
        row[2 : len(TARIFF_COLUMNS)] = map(as_published, row[2:], DECIMAL_PLACES)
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
