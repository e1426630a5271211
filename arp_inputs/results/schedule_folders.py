"""A schedule, put together again from the files that `schedule` wrote."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from arp_inputs.files.disk import read_file
from arp_inputs.files.labels import by_key
from arp_inputs.results.lists import Listed, Summary, read_list, residual_band, tariff_rows
from arp_inputs.results.stated import OwnResults, table_named, tables_of
from arp_inputs.schedule import read_time_bands
from arp_inputs.schedule.heading import parse_date
from arp_inputs.schedule.names import identify
from cdcm_les.audit.charge_set import Tables
from cdcm_les.bands.banding import GROUPS
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.years import year_label
from edcm_les.charges import CHARGES, EXPORT, IMPORT, SIDES
from les_schedule.identifiers import Codes
from les_schedule.published import EhvSide, EhvSite, Part, PublishedTariff, Schedule, TimeBandTables
from les_schedule.stale_parts import OTHER_LIMITS

_IDS = ("open_ids", "closed_ids")
_SITE_LABELS = tuple(f"{side}_{label}" for side in SIDES for label in ("identifier", "llfc", "mpans", "msids"))


def schedule_results(folder: Path, files: Mapping[str, Path], summary: Summary) -> OwnResults:
    """The schedule in a results folder. A part whose file is missing is a problem only for whoever needs it."""
    read: list[InputFile] = []

    def absent(name: str) -> Part[Any]:
        fix = "Give the published schedule itself, which will say what is wrong."
        problem = Problem("missing-annex", f"there is no {name}", fix, Source(str(folder)))
        return Part(problems=(problem,), absent=True)

    tariffs = absent("tariffs.csv")
    tables: Tables = {}
    if path := files.get("tariffs.csv"):
        listed = read_list(path, ("table", "tariff"), COMPONENTS, (*_IDS, *(f"{name}_printed" for name in _IDS)))
        tariffs, tables = Part(_tariffs(listed)), tables_of(tariff_rows(listed), from_run=False)
        read.append(listed.file)
    sites, amended = absent("ehv-sites.csv"), absent("ehv-sites.csv")
    if path := files.get("ehv-sites.csv"):
        listed = read_list(path, ("site", "annex"), CHARGES, (*_SITE_LABELS, "residual_band", "effective_from"))
        sites, amended = (
            Part(tuple(_site(listed, row) for row in listed.numbers if (listed.text(row, "annex") == "6") == amends))
            for amends in (False, True)
        )
        sites = replace(sites, warnings=tuple(summary.warnings))  # A bill passes on those that name its site.
        read.append(listed.file)
    limits = absent("residual-bands.csv")
    if path := files.get("residual-bands.csv"):
        listed = read_list(path, ("group",), ("p40", "p70", "p85"))
        limits = Part(_limits(listed), warnings=tuple(x for x in summary.warnings if x.check == OTHER_LIMITS))
        read.append(listed.file)
    bands = TimeBandTables(*[absent("time-bands.csv")] * 3)
    if path := files.get("time-bands.csv"):
        bands = read_time_bands(path)
        read.append(read_file(path)[1])
    unread, label = absent("such part"), year_label(summary.year)
    file = replace(summary.file, path=folder)
    schedule = Schedule(
        file, summary.company, summary.area, label, tariffs, unread, unread, sites, amended, bands, limits
    )
    results = summary.results("schedule", folder)
    return replace(results, files=(*read, summary.file), tables=tables, sites=sites.get(()), schedule=schedule)


def _tariffs(listed: Listed) -> dict[str, PublishedTariff]:
    """The ATW tariffs of tariffs.csv, by our names for them."""
    tariffs = {}
    for row, charges in listed.numbers.items():
        if table_named(listed.text(row, "table")) == "ATW":
            name, sources = identify(listed.text(row, "tariff")), [listed.records.source(row, c) for c in COMPONENTS]
            open_ids, closed_ids = (Codes(listed=tuple(listed.text(row, column).split())) for column in _IDS)
            tariffs[name.ours] = PublishedTariff(
                "ATW", name.ours, bool(name.tariff), charges, tuple(sources), open_ids=open_ids, closed_ids=closed_ids
            )
    return tariffs


def _limits(listed: Listed) -> dict[str, tuple[float, float, float]]:
    """The upper limits of bands 1 to 3 by group. The columns are named after their percentiles."""
    limits, problems = {}, list[Problem]()
    for row, (p40, p70, p85) in listed.numbers.items():
        if not p40 < p70 < p85:
            cause, fix = "the three limits do not rise", "Give upper limits for bands 1, 2 and 3."
            problems.append(Problem("bad-boundaries", cause, fix, listed.records.source(row, "p40")))
        limits[listed.records.choice(row, "group", by_key(GROUPS), problems) or ""] = float(p40), float(p70), float(p85)
    raise_if_any(problems)
    return limits


def _site(listed: Listed, row: int) -> EhvSite:
    sides = []
    for side, own in zip(SIDES, (IMPORT, EXPORT), strict=True):
        identifier, llfc, mpans, msids = (listed.text(row, label) for label in _SITE_LABELS if label.startswith(side))
        sides.append(EhvSide(identifier, llfc, tuple(mpans.split()), listed.numbers[row][own], tuple(msids.split())))
    day = parse_date(text := listed.text(row, "effective_from"))
    if text and not day:
        place = listed.records.source(row, "effective_from")
        raise InputError(Problem("bad-date", f'"{text[:40]}" is not a date', "Write it like 2022-10-31.", place))
    name, place = listed.text(row, "site"), listed.records.sheet.source(row)
    return EhvSite(name, sides[0], sides[1], residual_band(listed, row), place, day)
