"""A schedule's parts, each read on its own so that a fault in one leaves the others usable."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.schedule.adders import read_adders
from arp_inputs.schedule.annexes import Annexes
from arp_inputs.schedule.band_list import is_band_list, read_band_list
from arp_inputs.schedule.band_tables import has_time_bands, read_band_table
from arp_inputs.schedule.ehv_sites import read_sites
from arp_inputs.schedule.heading import read_heading
from arp_inputs.schedule.residual_bands import read_band_rows, read_residual_bands, unread_charges
from arp_inputs.schedule.tariffs import read_tariffs
from cdcm_les.base.areas import SCOTTISH_AREAS
from cdcm_les.base.years import year_label
from les_schedule.published import Part, PublishedTariff, Schedule, TimeBandTables
from les_schedule.stale_parts import with_template_warning
from les_schedule.time_bands import TimeBands


def read_schedule(path: str | os.PathLike[str], extracts: bool = False) -> Schedule:
    """Raises InputError only if the file is no schedule or shows no year. Other faults stay with their `Part`.

    Annexes 2a and 2b repeat Annex 2, and Annex 4's time bands repeat Annex 1's, so they are read only for `extracts`.
    """
    return schedule_in(Book(Path(path)), extracts)


def read_time_bands(path: str | os.PathLike[str]) -> TimeBandTables:
    """The time bands of a schedule of charges, or of a plain list in a CSV or a sheet."""
    book = Book(Path(path))
    return read_band_list(book) if is_band_list(book) else schedule_in(book).time_bands


def schedule_in(book: Book, extracts: bool = False) -> Schedule:
    annexes = Annexes(book)
    heading = read_heading(annexes)
    year, scotland = heading.start_year, heading.area in SCOTTISH_AREAS

    def tariffs(annex: str, other: str) -> Part[Mapping[str, PublishedTariff]]:
        return annexes.part(
            annex, lambda sheet, found: read_tariffs(sheet, found, annex == "Annex 4", sheet in annexes.sheets(other))
        )

    def bands(annex: str, table: str) -> Part[TimeBands]:
        return annexes.part(annex, partial(read_band_table, table=table, start_year=year, scotland=scotland))

    time_bands = TimeBandTables(
        bands("Annex 1", "metered"), bands("Annex 1", "unmetered"), bands("Annex 2", "super-red")
    )
    sides = {"Annex 2a": "import", "Annex 2b": "export"} if extracts else {}
    has_copies = extracts and annexes.part("Annex 4", lambda sheet, _: has_time_bands(sheet)).get(False)
    unread = annexes.part("residual bands", lambda sheet, _: unread_charges(sheet)).get(None) if extracts else None
    return Schedule(
        file=book.file,
        company=heading.company,
        area=heading.area,
        year=year_label(year),
        tariffs=tariffs("Annex 1", "Annex 4"),
        ldno_tariffs=tariffs("Annex 4", "Annex 1"),
        adders=annexes.part("Annex 7", read_adders),
        ehv_sites=annexes.part("Annex 2", read_sites),
        amended_ehv_sites=annexes.part("Annex 6", read_sites),
        time_bands=with_template_warning(time_bands),
        residual_bands=annexes.part("residual bands", partial(read_residual_bands, start_year=year)),
        warnings=heading.warnings,
        band_rows=annexes.part("residual bands", lambda sheet, _: read_band_rows(sheet)).get(()),
        extracts={annex: annexes.part(annex, partial(read_sites, side=side)) for annex, side in sides.items()},
        ldno_time_bands={table: bands("Annex 4", table) for table in ("metered", "unmetered") if has_copies},
        unread_residual_charges=unread,
    )
