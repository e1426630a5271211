"""Tariffs for a bill: a published schedule, or a workbook or folder written by `run`, `edcm` or `schedule`."""

from pathlib import Path

from arp_inputs.billing.result_folders import folder_tariffs
from arp_inputs.billing.result_workbooks import find_cover, workbook_tariffs
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.schedule import read_schedule, read_time_bands
from arp_inputs.schedule.band_list import is_band_list
from arp_inputs.tables.file_kinds import RESULTS, kind_of
from cdcm_les.base.problems import InputError
from les_billing.billing.sources import BandSource, TariffSource, from_schedule
from les_billing.billing.tariff_ids import ids_in

_WHAT_SERVES = (
    "Give a distributor's published schedule, the tariffs.xlsx of les-tariffs run, the edcm.xlsx of les-tariffs edcm, "
    "or the results folder of run, edcm or schedule."
)


def read_tariffs(path: Path) -> list[TariffSource]:
    """Whatever is named is what is read. A folder may hold several commands' results, and a file several years."""
    if path.is_dir():
        if sources := folder_tariffs(path):
            return sources
        raise file_error(path, "no-tariffs", "the folder has no tariffs.csv or edcm.csv", _WHAT_SERVES)
    book = Book(path)
    if path.suffix.lower() == ".csv" and (sources := folder_tariffs(path.parent, only=path)):
        return sources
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
    return BandSource(schedule.time_bands, book.file, schedule.start_year, schedule.area, ids_in(schedule))
