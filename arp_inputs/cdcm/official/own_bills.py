"""A workbook's own typical bills, by year and tariff. They change no tariff, so a fault in them is only a note."""

from dataclasses import dataclass, replace
from functools import cache

from arp_inputs.cdcm.official.result_tables import (
    ResultTable,
    add_tables,
    cells_by_title,
    picker_for,
    tables_in,
    tariff_rows,
    with_years,
)
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description, Input
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.labelled.scanning import Scan, Unread, scan_sheet
from arp_inputs.tables.labelled.search import Search, is_searchable
from arp_inputs.tables.labelled.vocabulary import vocabulary_for
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Pack
from arp_inputs.tables.old_copies import SUPERSEDED
from cdcm_les.base.problems import Problem, Source
from cdcm_les.dataset import StatedBill
from cdcm_les.tariffs import route_name

UNREADABLE_BILLS = "own-bills"
_BILL = "bill"
_TEACH = "If it is in other words, say what they mean under [labels] in a layout file."


@dataclass(frozen=True)
class _BillSearch:
    search: Search
    said: list[Sheet]  # the sheets whose name or headings say that they hold typical bills


@cache
def _description(cdcm: Description, is_whole_sheet: bool) -> Description:
    """On a sheet that is named for them, the bills need no heading."""
    bill = Input(
        _BILL,
        ["Typical bill*"],
        ["route", "tariff", "residual_band"],
        units=["£/MPAN", "£"],
        optional=["residual_band"],
        defaults={"route": "ATW"},
        closed_axis="tariff",
        unnamed=is_whole_sheet,
    )
    return replace(cdcm, inputs={_BILL: bill})


def _scan(pack: Pack, sheet: Sheet, is_whole_sheet: bool) -> Scan:
    description = _description(pack.model.labels, is_whole_sheet)
    return scan_sheet(sheet, description, vocabulary_for(description, pack.layout.labels_as_typed))


def _find(pack: Pack) -> _BillSearch:
    description = _description(pack.model.labels, False)
    vocabulary = vocabulary_for(description, pack.layout.labels_as_typed)

    def says_bills(text: str) -> bool:
        return _BILL in vocabulary.translated(text).lower() and bool(vocabulary.read(text).names)

    sheets = (x for x in pack.book.sheets() if is_searchable(x) and not SUPERSEDED.search(x.name.replace("_", " ")))
    said = [sheet for sheet in sheets if any(map(says_bills, (sheet.name, *sheet.texts())))]
    search = Search(pack.book, description, vocabulary)
    tables: list[ResultTable] = []
    for sheet in said:
        scan = _scan(pack, sheet, is_whole_sheet=False)
        if not scan.score and says_bills(sheet.name):
            scan = _scan(pack, sheet, is_whole_sheet=True)
        search.unread += scan.unread
        tables += [table for cells in cells_by_title(scan, vocabulary) for table in tables_in(cells)]
    add_tables(search, with_years([x for x in tables if any(found.filled for found in x)], pack, vocabulary))
    return _BillSearch(search, [sheet for sheet in said if says_bills(sheet.name)])


def _unknown_rows(picker: Picker) -> list[Unread]:
    rows = (row for row in picker.search.unread if row.among == _BILL and row.year in (None, picker.year))
    return [row for row in rows if row.values[0].number]


def _why_not_all(found: _BillSearch, picker: Picker) -> Problem | None:
    """Why some or all of the year's bills could not be read."""
    book = Source(found.search.book.name)
    if found.said and not found.search.sheets:
        return Problem("", f"no table of them by tariff was found on {found.said[0].name}", _TEACH, book)
    if picker.carried and picker.shown_year is None:
        return Problem("", "nothing says which year they are for", "Put the year in their heading.", book)
    if faults := picker.problems():
        return faults[0]
    for row in _unknown_rows(picker) if picker.filled_keys(_BILL) else ():
        return Problem("", f'"{row.text[:80]}" is not a known tariff', _TEACH, row.place.source)
    for key in (key for key in picker.filled_keys(_BILL) if key not in picker.asked[_BILL] and not picker.carried):
        place = picker.candidates(_BILL, key)[0].place
        return Problem("", f"the year has no tariff {' '.join(filter(None, key[1:]))}", "", place.source)
    return None


def read_own_bills(pack: Pack, gathered: Gathered, year: int | None) -> dict[str, StatedBill]:
    """In £ per MPAN a year, by our tariff names. A workbook need not give a bill for every tariff."""
    found = pack.once(_find)
    picker, tariffs = picker_for(found.search, pack, year), gathered.tariffs
    listed = set(picker.filled_keys(_BILL))
    bills = {}
    for t, row in () if picker.carried else tariff_rows(tariffs, listed):
        if row in listed and (value := picker.number(_BILL, row)):
            bills[route_name(row[0], tariffs.names[t])] = StatedBill(value.number, value.place.source)
    if why := _why_not_all(found, picker):
        cause = f"{'not all' if bills else 'none'} of the workbook's own typical bills could be read: {why.cause}"
        gathered.warnings.append(replace(why, check=UNREADABLE_BILLS, cause=cause, note=True))
    return bills
