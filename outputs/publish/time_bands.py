"""The tables of time bands at the top of Annexes 1, 2 and 4, in the template's cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from les_schedule.publish.previous import BandWording, TimeBandRow
from outputs.publish.template import CENTRED, TEXT, ScheduleFrame
from outputs.style.excel import BOLD, HEADER, Page

Span = tuple[int, int]  # the first and last column of a cell
_FIRST_ROW = 3
_METERED, _UNMETERED = "Time Bands for LV and HV Designated Properties", "Time Bands for Unmetered Properties"


@dataclass(frozen=True)
class BandTable:
    name: str
    title: str
    days: Span
    bands: Mapping[str, Span]


ANNEX_1_BANDS = (
    BandTable("metered", _METERED, (0, 0), {"Red": (1, 1), "Amber": (2, 3), "Green": (4, 4)}),
    BandTable("unmetered", _UNMETERED, (6, 7), {"Black": (8, 8), "Yellow": (9, 9), "Green": (10, 10)}),
)
ANNEX_4_BANDS = (
    BandTable("metered", _METERED, (0, 0), {"Red": (1, 1), "Amber": (2, 2), "Green": (3, 3)}),
    BandTable("unmetered", _UNMETERED, (5, 6), {"Black": (7, 7), "Yellow": (8, 8), "Green": (9, 9)}),
)
SUPER_RED = BandTable("super-red", "Time Periods for Designated EHV Properties", (0, 2), {"Super red": (3, 5)})


def add_bands(frame: ScheduleFrame, page: Page, table: BandTable, rows: Sequence[TimeBandRow]) -> None:
    """Leaves `page.row` no higher than the second row below the table."""
    (left, _), spans = table.days, list(table.bands.values())
    right, row = spans[-1][1], _FIRST_ROW
    wording = frame.schedule.previous.band_wording.get(table.name, BandWording())
    frame.across(page, row, left, right, wording.title or table.title, HEADER)
    frame.across(page, row + 1, *table.days, None if left else "Time periods", HEADER)
    for band, span in table.bands.items():
        frame.across(page, row + 1, *span, f"{band.title()} Time Band", HEADER)
    row += 2
    for worded in rows:
        frame.across(page, row, *table.days, worded.days, TEXT)
        for band, span in table.bands.items():
            frame.across(page, row, *span, worded.times.get(band), CENTRED)
        row += 1
    frame.across(page, row, *table.days, "Notes", TEXT | BOLD)
    frame.across(page, row, spans[0][0], right, wording.note or "All times are in UK Clock time", CENTRED)
    page.row = max(page.row, row + 2)
