"""Tariffs for a bill: a published schedule, or a folder written by `run`, `edcm` or `schedule`."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from arp_inputs.billing.result_workbooks import find_cover, workbook_tariffs
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error, read_file
from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.schedule import read_schedule, read_time_bands
from arp_inputs.schedule.band_list import is_band_list
from arp_inputs.tables.file_kinds import RESULTS, kind_of
from arp_inputs.tables.lists import Records, find_records
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import COMPONENTS, FIXED, UNITS
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.options import SOLUTIONS
from edcm_les.charges import CHARGES, EXPORT, IMPORT
from les_billing.billing.accounts import cdcm_tariff
from les_billing.billing.prices import EhvTariffs, Table, YearPrices
from les_billing.billing.sources import EDCM, RUN, SCHEDULE, BandSource, TariffSource, failed_self_check, from_schedule
from les_billing.schedule.published import EhvSide, EhvSite

_WHAT_SERVES = (
    "Give a distributor's published schedule, the tariffs.xlsx of les-tariffs run, the edcm.xlsx of les-tariffs edcm, "
    "or the results folder of run, edcm or schedule."
)
_AGAIN = "Write the tariffs again, with --out set to a folder of their own."


def read_tariffs(path: Path) -> list[TariffSource]:
    """Whatever is named is what is read. A folder may hold several commands' results, and a file several years."""
    readers = {"tariffs.csv": _cdcm_folder, "edcm.csv": _edcm_folder}
    if path.is_dir():
        if sources := [read(path) for name, read in readers.items() if (path / name).is_file()]:
            return sources
        raise file_error(path, "no-tariffs", "the folder has no tariffs.csv or edcm.csv", _WHAT_SERVES)
    if path.name in readers and path.is_file():
        return [readers[path.name](path.parent)]
    book = Book(path)
    if cover := find_cover(book):
        if sources := workbook_tariffs(cover):
            return sources
        raise file_error(path, "no-tariffs", "les-tariffs wrote this workbook, but it has no tariffs", _WHAT_SERVES)
    try:
        return [from_schedule(read_schedule(path))]
    except InputError as error:
        if error.problems[0].check != "not-a-schedule":
            raise
        kind = kind_of(book)
        what = f"{kind.name}, not" if kind and kind is not RESULTS else "not"
        cause = f"this is {what} a schedule of charges or a workbook of tariffs with its cover sheet"
        raise file_error(path, "no-tariffs", cause, _WHAT_SERVES) from error


def read_band_source(path: Path) -> BandSource:
    """Time bands for tariffs that have none, from a plain list or a published schedule."""
    book = Book(path)
    if is_band_list(book):
        return BandSource(read_time_bands(path), book.file)
    schedule = read_schedule(path)
    return BandSource(schedule.time_bands, book.file, schedule.start_year, schedule.area)


def _summary(path: Path) -> tuple[Mapping[str, Any], int, InputFile]:
    if not path.is_file():
        cause = f"there is no {path.name} to say which year the tariffs are for"
        raise InputError(Problem("no-summary", cause, _AGAIN, Source(str(path.parent))))
    content, file = read_file(path)
    try:
        summary = json.loads(content)
        year = charging_year(summary["year"])
    except (ValueError, KeyError, TypeError, RecursionError):
        year = None
    if year is None:
        raise InputError(Problem("bad-summary", "the file gives no charging year", _AGAIN, Source(str(path))))
    return summary, year, file


def _failed(summary: Mapping[str, Any], folder: Path) -> tuple[Problem, ...]:
    check = summary.get("self_check")
    failed = (isinstance(check, dict) and check.get("differences")) or summary.get("self_check_status") == "unreadable"
    return (failed_self_check(Source(str(folder))),) if failed else ()


def _rows(
    path: Path, labels: Sequence[str], numbers: Sequence[str], optional: Sequence[str] = ()
) -> tuple[Records, dict[tuple[str, ...], tuple[int, Array]], InputFile]:
    """Each row's number and values, by its labels. An empty cell is NaN."""
    book = Book(path)
    records = find_records(book.sheets(), dict.fromkeys((*labels, *numbers, *optional), ()), (*labels, *numbers))
    rows, problems = {}, list[Problem]()
    for row in records.rows:
        key = tuple(records.text(row, label).removeprefix("'") for label in labels)
        if key in rows:
            cause = f"{', '.join(key)} is listed twice"
            problems.append(Problem("repeated-row", cause, "Keep one.", records.sheet.source(row)))
        values = [records.number(row, name, name, problems, blank=np.nan) for name in (*numbers, *optional)]
        rows[key] = row, as_array([np.nan if value is None else value for value in values])
    raise_if_any(problems)
    return records, rows, book.file


def _cdcm_folder(folder: Path) -> TariffSource:
    summary, year, summary_file = _summary(folder / "summary.json")
    from_run = "residual_gbp" in summary and str(summary.get("solution")) in SOLUTIONS
    if not from_run and "time_band_hours" not in summary:
        cause = "this is not the summary of tariffs.csv: another command has written over it"
        raise InputError(Problem("bad-summary", cause, _AGAIN, Source(str(summary_file.path))))
    records, rows, file = _rows(folder / "tariffs.csv", ("table", "tariff"), COMPONENTS)
    tables: dict[str, dict[str, Array]] = defaultdict(dict)
    problems = []
    for (table, name), (row, charges) in rows.items():
        tables[table][name] = charges
        if from_run and (blank := _blank_charge(table, name, charges)):
            problems.append(Problem("blank-cell", f"{blank} is blank", _AGAIN, records.source(row, blank)))
    raise_if_any(problems)
    prices = YearPrices(year, {name: Table(charges, Source(str(file.path))) for name, charges in tables.items()})
    files = [file, summary_file]
    if from_run:
        prices = replace(prices, solution=summary["solution"])
        if SOLUTIONS[summary["solution"]].rebated and (folder / "rebates.csv").is_file():
            _, rebates, file = _rows(folder / "rebates.csv", ("boundary", "tariff"), ("gbp_per_customer_year",))
            known = {(key[0], key[1]): float(gbp[0]) for key, (_, gbp) in rebates.items() if not np.isnan(gbp[0])}
            prices = replace(prices, rebates_gbp=known)
            files.append(file)
    elif (folder / "time-bands.csv").is_file():
        prices = replace(prices, time_bands=read_time_bands(folder / "time-bands.csv"))
        files.append(read_file(folder / "time-bands.csv")[1])
    kind, company, area = RUN if from_run else SCHEDULE, str(summary.get("company", "")), summary.get("area")
    return TariffSource(kind, str(folder), company, prices, tuple(files), area, _failed(summary, folder))


def _blank_charge(table: str, name: str, charges: Array) -> str | None:
    """A charge that `run` always writes. If it were blank, its line would drop off the bill."""
    if not (tariff := cdcm_tariff(name)):
        return None
    expected = np.array(tariff.components)
    if table != "ATW":
        expected[UNITS.stop :] = False
        expected[FIXED] = tariff.components[FIXED] and tariff.kind != "generation"
    return next((COMPONENTS[index] for index in np.flatnonzero(expected & np.isnan(charges))), None)


def _edcm_folder(folder: Path) -> TariffSource:
    summary, year, summary_file = _summary(folder / "edcm-summary.json")
    records, rows, file = _rows(folder / "edcm.csv", ("site",), CHARGES, ("residual_band",))
    sites = {}
    for (name,), (row, values) in rows.items():
        imports, exports = (EhvSide("", "", (), values[side]) for side in (IMPORT, EXPORT))
        band = None if np.isnan(values[-1]) else int(values[-1])
        sites[name] = EhvSite(name, imports, exports, band, records.sheet.source(row))

    def site(name: str, _day: date) -> EhvSite:
        found = [sites[name]] if name in sites else [sites[own] for own in sites if normalise(own) == normalise(name)]
        if len(found) != 1:
            fix = did_you_mean(name, sites)
            fix = fix if fix.startswith("Did") else "Give the boundary's tariff as a name from its site column."
            raise InputError(
                Problem("unknown-site", f'there is no EHV site "{name[:80]}"', fix, Source(str(file.path)))
            )
        return found[0]

    prices = YearPrices(year, ehv=EhvTariffs(site, Source(str(file.path))))
    company, files = str(summary.get("company", "")), (file, summary_file)
    return TariffSource(EDCM, str(folder), company, prices, files, warnings=_failed(summary, folder))
