"""Tell what a file is, so that one given in the place of a model gets one line saying so."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice

from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.table_finding import title_numbers
from cdcm_les.base.problems import Problem, Source


@dataclass(frozen=True)
class Kind:
    """A sort of file, and what to do with it."""

    name: str
    fix: str = "Give the workbook that holds the model's inputs."

    @property
    def check(self) -> str:
        return "not-" + self.name.lower().replace(" ", "-")

    def instead_of(self, wanted: "Kind", book: Book) -> Problem:
        return Problem("wrong-kind", f"this is {self.name}, not {wanted.name}", self.fix, Source(book.name))


CDCM = Kind("a CDCM workbook", "Price it with les-tariffs run, or give it with --cdcm after the EDCM workbook.")
EDCM = Kind("an EDCM workbook", "Price it with les-tariffs edcm, or see what is read from it with les-tariffs inspect.")
RESULTS = Kind("a file of results written by les-tariffs")
PCDM = Kind(
    "a price control disaggregation model (PCDM)",
    "Calculate its LDNO discounts with les-tariffs pcdm, or give it with --pcdm after the CDCM workbook.",
)
_SCHEDULE = Kind(
    "a published schedule of charges", "It holds no inputs: read it with les-tariffs schedule or reconcile."
)
SCENARIOS = Kind("a scenario file", "Give it to les-tariffs sweep, with a workbook.")
_LES_VOLUMES = Kind("a list of LES volumes", "Give it with --les-volumes, after the workbook.")
_METER_DATA = Kind("meter data", "Give it to les-tariffs bill.")
_LOCATIONS = Kind("a list of EDCM locations", "Give it to les-tariffs edcm with --locations.")
_SETTINGS = Kind("a layout or network file", "Give a layout file with --layout, or a network file to les-tariffs bill.")
_PCDM_TABLES = {1301, 1302, 1310, 1315, 1335, 1355}
_PCDM_LABELS = {"dnolvmainsusage", "dnohvmainsusage"}
_EDCM_SHEETS = {"lricinputs", "fcpinputs", "tariffinputs", "tariffinputstransposed", "ehvtariffs"}
# By the headings that one of the first rows must have. The first that fits is taken.
_LISTS = {
    "table tariff unitrate1": RESULTS,
    "boundary tariff gbppercustomeryear": RESULTS,
    "site importsuperred": RESULTS,
    "month supplier amountgbp": RESULTS,
    "input entry source status": RESULTS,
    "input change": SCENARIOS,
    "input vary": SCENARIOS,
    "boundary tariff share": _LES_VOLUMES,
    "boundary tariff rate1mwh": _LES_VOLUMES,
    "tariff rate1mwh": Kind("a list of LES averages", "Give it with --les-averages, after the workbook."),
    "site group value": Kind("a list of sites", "Give it to les-tariffs bands."),
    "group p40 p70": Kind("a list of band boundaries", "Give it to les-tariffs bands, with a list of sites."),
    "site location category": Kind("a list of EDCM sites", "Give it to les-tariffs edcm with --sites."),
    "location parent": _LOCATIONS,
    "location linked": _LOCATIONS,
    "network customer": Kind("a list of customers on private networks", "Give it to les-tariffs edcm with --embedded."),
    "band days times": Kind("a list of time bands", "Give it with --time-bands."),
    "mpan channel": _METER_DATA,
    "mpan month": _METER_DATA,
}


def first_rows(sheet: Sheet, count: int = 40) -> list[set[str]]:
    """The normalised text of a sheet's first rows that have any."""
    rows = ({normalise(cell) for cell in row if isinstance(cell, str) and cell} for row in sheet.rows)
    return list(islice(filter(None, rows), count))


def has_title(book: Book, title: str) -> bool:
    texts = (text for sheet in book.sheets() for row in first_rows(sheet, 10) for text in row)
    return any(text.startswith(normalise(title)) for text in texts)


def has_pcdm_inputs(book: Book) -> bool:
    texts = {normalise(text) for sheet in book.sheets() for text in sheet.texts() if text[:3].lower() == "dno"}
    return texts >= _PCDM_LABELS or any(_PCDM_TABLES & title_numbers(sheet) for sheet in book.sheets())


def _written_by_us(book: Book, rows: Sequence[Collection[str]]) -> Kind | None:
    """Our results and templates say so near the top of their first sheet."""
    ours = [(text, row) for row in rows for text in row if text.startswith("lestariffs")]
    if any("calculatedby" in row for _, row in ours):
        return RESULTS
    if has_title(book, "les-tariffs PCDM inputs"):
        return PCDM
    return EDCM if any("edcm" in text for text, _ in ours) else None


def _by_its_sheets(book: Book, rows: Sequence[Collection[str]]) -> Kind | None:
    """By the names of its sheets, the numbers of its tables, or its title."""
    names = {normalise(name) for name in book.sheet_names}
    numbers = {number for sheet in book.sheets() for number in title_numbers(sheet)}
    if sum(name.startswith("annex") for name in names) > 1:
        return _SCHEDULE
    if {935, 1101, 4501} & numbers or names & _EDCM_SHEETS:
        return EDCM
    if {1041, 1053} <= numbers:
        return CDCM
    titled = any(text.startswith(("pcdm", "pricecontroldisaggregationmodel")) for row in rows[:3] for text in row)
    if titled or {"meav", "dnoinputs"} <= names or has_pcdm_inputs(book):
        return PCDM
    return Kind("a table of tariffs with no inputs") if numbers == {3701} else None


def kind_of(book: Book) -> Kind | None:
    """What a file looks like. A model may mention any of these signs, so they count only if it cannot be read."""
    if book.file.path.suffix.lower() == ".toml":
        return _SETTINGS
    rows = first_rows(book.sheet(book.sheet_names[0]))
    lists = (kind for headings, kind in _LISTS.items() if any({*headings.split()} <= row for row in rows))
    return _written_by_us(book, rows) or _by_its_sheets(book, rows) or next(lists, None)
