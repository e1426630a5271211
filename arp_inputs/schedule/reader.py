"""A schedule's parts, each read on its own so that a fault in one leaves the others usable."""

import os
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.schedule.adders import read_adders
from arp_inputs.schedule.annexes import Annexes
from arp_inputs.schedule.band_list import is_band_list, read_band_list
from arp_inputs.schedule.band_tables import read_band_table
from arp_inputs.schedule.ehv_sites import read_sites
from arp_inputs.schedule.heading import read_heading
from arp_inputs.schedule.residual_bands import read_residual_bands
from arp_inputs.schedule.tariffs import read_tariffs
from cdcm_les.base.areas import SCOTTISH_AREAS
from cdcm_les.base.years import year_label
from les_billing.schedule.published import Schedule, TimeBandTables


def read_schedule(path: str | os.PathLike[str]) -> Schedule:
    """Raises InputError only if the file is no schedule or shows no year. Other faults stay with their `Part`."""
    return _schedule(Book(Path(path)))


def read_time_bands(path: str | os.PathLike[str]) -> TimeBandTables:
    """The time bands of a schedule of charges, or of a plain list in a CSV or a sheet."""
    book = Book(Path(path))
    return read_band_list(book) if is_band_list(book) else _schedule(book).time_bands


def _schedule(book: Book) -> Schedule:
    annexes = Annexes(book)
    heading = read_heading(annexes)
    year, scotland = heading.start_year, heading.area in SCOTTISH_AREAS
    return Schedule(
        file=book.file,
        company=heading.company,
        area=heading.area,
        year=year_label(year),
        tariffs=annexes.part("Annex 1", lambda sheet, found: read_tariffs(sheet, found, ldno=False)),
        ldno_tariffs=annexes.part("Annex 4", lambda sheet, found: read_tariffs(sheet, found, ldno=True)),
        adders=annexes.part("Annex 7", read_adders),
        ehv_sites=annexes.part("Annex 2", read_sites),
        amended_ehv_sites=annexes.part("Annex 6", read_sites),
        time_bands=TimeBandTables(
            annexes.part("Annex 1", lambda sheet, found: read_band_table(sheet, found, "metered", year, scotland)),
            annexes.part("Annex 1", lambda sheet, found: read_band_table(sheet, found, "unmetered", year, scotland)),
            annexes.part("Annex 2", lambda sheet, found: read_band_table(sheet, found, "super-red", year, scotland)),
        ),
        residual_bands=annexes.part("residual bands", read_residual_bands),
        warnings=heading.warnings,
    )
