"""Tariffs for a bill: a published schedule, or a workbook or folder written by `run`, `edcm` or `schedule`."""

from dataclasses import replace
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.results.opening import read_own_results
from arp_inputs.results.stated import OwnResults
from arp_inputs.schedule import read_schedule, read_time_bands
from arp_inputs.schedule.band_list import is_band_list
from arp_inputs.tables.file_kinds import RESULTS, kind_of
from cdcm_les.base.problems import InputError, Source
from les_billing.billing.ehv_sites import site_among
from les_billing.billing.prices import ChargeTable, EhvTariffs, YearPrices
from les_billing.billing.sources import EDCM, RUN, BandSource, TariffSource, from_schedule
from les_billing.billing.tariff_ids import ids_in

_WHAT_SERVES = (
    "Give a distributor's published schedule, the tariffs.xlsx of les-tariffs run, the edcm.xlsx of les-tariffs edcm, "
    "the schedule.xlsx of les-tariffs publish, or the results folder of run, edcm or schedule."
)


def _for_billing(results: OwnResults) -> TariffSource:
    file = Source(str(results.files[0].path))
    tables = {
        table: ChargeTable({tariff: row.charges for tariff, row in rows.items()}, file)
        for table, rows in results.tables.items()
    }
    if results.schedule:
        source = from_schedule(results.schedule)
        prices = replace(source.prices, tables={**tables, **source.prices.tables})
        return replace(source, name=results.name, prices=prices, files=results.files)
    kind, ehv = RUN, None
    if results.command == "edcm":
        kind = EDCM
        ehv = EhvTariffs(lambda key, _day: site_among(key, results.sites, file), file, warnings=results.site_warnings)
    prices = YearPrices(
        results.start_year,
        tables,
        ehv,
        solution=results.solution,
        rebates_gbp=results.rebates_gbp,
        rebate_warnings=results.rebate_warnings,
    )
    return TariffSource(kind, results.name, results.company, prices, results.files, results.area, results.warnings)


def read_tariffs(path: Path) -> list[TariffSource]:
    """Whatever is named is what is read. A folder may hold several commands' results, and a file several years."""
    ours = read_own_results(path)
    if ours:
        return list(map(_for_billing, ours))
    if path.is_dir():
        raise file_error(path, "no-tariffs", "the folder has no tariffs.csv or edcm.csv", _WHAT_SERVES)
    if ours is not None:
        raise file_error(path, "no-tariffs", "les-tariffs wrote this workbook, but it has no tariffs", _WHAT_SERVES)
    try:
        return [from_schedule(read_schedule(path))]
    except InputError as error:
        if error.problems[0].check != "not-a-schedule":
            raise
        kind = kind_of(Book(path))
        what = f"{kind.name}, not" if kind and kind is not RESULTS else "not"
        cause = f"this is {what} a schedule of charges or a workbook of tariffs with its cover sheet"
        raise file_error(path, "no-tariffs", cause, _WHAT_SERVES) from error


def read_band_source(path: Path) -> BandSource:
    """Time bands for tariffs that have none, from a plain list or a published schedule."""
    book = Book(path)
    if is_band_list(book):
        return BandSource(read_time_bands(path), book.file)
    schedule = read_schedule(path)
    return BandSource(schedule.time_bands, book.file, schedule.start_year, schedule.area, ids_in(schedule))
