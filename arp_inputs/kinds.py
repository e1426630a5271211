"""Tell our template, and the files that are given for a CDCM workbook by mistake, from the rest."""

from collections.abc import Collection
from itertools import islice

from arp_inputs.books import Book
from arp_inputs.labels import normalise
from arp_inputs.sheets import Sheet
from cdcm_les.problems import Problem, Source

TEMPLATE_TITLE = "les-tariffs CDCM inputs"
_GIVE_INPUTS = "Give the CDCM model or Annual Review Pack that holds the inputs."
_RESULTS = ("a file of results written by les-tariffs", _GIVE_INPUTS)
_EDCM = ("an EDCM workbook", "Price it with les-tariffs edcm, or see what is read from it with edcm --inspect.")
_SCHEDULE = (
    "a published schedule of charges, which holds no inputs",
    "Read it with les-tariffs schedule or reconcile.",
)
_EDCM_SHEETS = {"lricinputs", "fcpinputs", "tariffinputs", "tariffinputstransposed", "ehvtariffs"}
# By the headings that one of the first rows must have.
_LISTS = (
    ({"table", "tariff", "unitrate1"}, _RESULTS),
    ({"boundary", "tariff", "gbppercustomeryear"}, _RESULTS),
    ({"site", "importsuperred"}, _RESULTS),
    ({"month", "supplier", "amountgbp"}, _RESULTS),
    ({"boundary", "tariff", "share"}, ("a list of LES volumes", "Give it with --les-volumes, after the workbook.")),
    ({"boundary", "tariff", "rate1mwh"}, ("a list of LES volumes", "Give it with --les-volumes, after the workbook.")),
    ({"site", "group", "value"}, ("a list of sites", "Give it to les-tariffs bands.")),
)


def first_rows(sheet: Sheet, count: int = 40) -> list[set[str]]:
    """The normalised text of a sheet's first rows that have any."""
    rows = ({normalise(cell) for cell in row if isinstance(cell, str) and cell} for row in sheet.rows)
    return list(islice(filter(None, rows), count))


def is_template(book: Book) -> bool:
    texts = (text for sheet in book.sheets() for row in first_rows(sheet, 10) for text in row)
    return any(text.startswith(normalise(TEMPLATE_TITLE)) for text in texts)


def _kind(book: Book, table_numbers: Collection[int]) -> tuple[str, str] | None:
    names = {normalise(name) for name in book.sheet_names}
    rows = first_rows(book.sheet(book.sheet_names[0]))
    if any("calculatedby" in row and any(text.startswith("lestariffs") for text in row) for row in rows):
        return _RESULTS
    if any("edcm" in text and text.startswith("lestariffs") for row in rows for text in row):
        return _EDCM
    if sum(name.startswith("annex") for name in names) > 1:
        return _SCHEDULE
    if {935, 1101, 4501} & {*table_numbers} or names & _EDCM_SHEETS:
        return _EDCM
    if any(text.startswith(("pcdm", "pricecontroldisaggregationmodel")) for row in rows[:3] for text in row):
        return "a price control disaggregation model (PCDM), which gives only the LDNO discounts", _GIVE_INPUTS
    if 3701 in table_numbers and not any(1000 < number < 1100 for number in table_numbers) and len(names) == 1:
        return "a table of tariffs with no inputs", _GIVE_INPUTS
    if len(names) == 1:
        return next((kind for headings, kind in _LISTS if any(headings <= row for row in rows)), None)
    return None


def wrong_kind(book: Book, table_numbers: Collection[int]) -> Problem | None:
    kind = _kind(book, table_numbers)
    return kind and Problem("wrong-kind", f"this is {kind[0]}, not a CDCM workbook", kind[1], Source(book.name))
