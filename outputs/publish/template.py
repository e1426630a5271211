"""The industry's template for a schedule of charges: its sheets' names, and what the top of each holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cdcm_les.base.axes import DECIMAL_PLACES
from edcm_les.charges import DECIMAL_PLACES as EHV_DECIMAL_PLACES
from les_schedule.publish import parts
from les_schedule.publish.dropped import is_start_of
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.publish.number_formats import old_column, shows_whole
from les_schedule.publish.previous import Piece
from outputs.style.excel import BODY, BOLD, HEADING, NOTE, WARNING, Cell, Column, Page, Report, Style, decimals

OVERVIEW = "Overview"
ANNEX_1 = "Annex 1 LV, HV and UMS charges"
ANNEX_2, ANNEX_2A, ANNEX_2B = "Annex 2 Designated EHV charges", "Annex 2a Import", "Annex 2b Export"
ANNEX_3, ANNEX_4, ANNEX_5 = "Annex 3 Preserved charges", "Annex 4 LDNO charges", "Annex 5 LLFs"
ANNEX_6, ANNEX_7 = "Annex 6 New or Amended EHV", "Annex 7 Pass-Through Costs"
NODAL, SSC, RESIDUAL = "Nodal prices", "SSC unit rate lookup", "Residual Charging Bands"
TNUOS, CALCULATOR = "TNUoS Mapping", "Charge Calculator"
PARTS = {
    OVERVIEW: parts.OVERVIEW, ANNEX_1: parts.ANNEX_1, ANNEX_2: parts.ANNEX_2, ANNEX_2A: parts.ANNEX_2A,
    ANNEX_2B: parts.ANNEX_2B, ANNEX_3: parts.ANNEX_3, ANNEX_4: parts.ANNEX_4, ANNEX_5: parts.LOSS_FACTORS,
    ANNEX_6: parts.ANNEX_6, ANNEX_7: parts.ANNEX_7, NODAL: parts.NODAL_PRICES, SSC: parts.SSC_LOOKUP,
    RESIDUAL: parts.RESIDUAL_BANDS, TNUOS: parts.TNUOS_MAPPING, CALCULATOR: parts.CALCULATOR,
}  # fmt: skip
# In the template, these have a spare row between the title and the table. A note that was above the table goes there.
_ROOM_ABOVE = (ANNEX_1, ANNEX_2, ANNEX_2A, ANNEX_2B, ANNEX_4, ANNEX_6, ANNEX_7, RESIDUAL)

ID = "LLFC/DUoS Tariff Id"
TEXT: Style = BODY | {"text_wrap": True}
CENTRED: Style = TEXT | {"align": "center"}
_TARIFF_HEADINGS = (
    "Red/black unit charge\np/kWh", "Amber/yellow unit charge\np/kWh", "Green unit charge\np/kWh",
    "Fixed charge p/MPAN/day", "Capacity charge p/kVA/day", "Exceeded capacity charge\np/kVA/day",
    "Reactive power charge\np/kVArh",
)  # fmt: skip
_EHV_HEADINGS = (
    "Super Red\nunit charge\n(p/kWh)", "fixed charge\n(p/day)", "capacity charge\n(p/kVA/day)",
    "exceeded capacity charge\n(p/kVA/day)",
)  # fmt: skip
TARIFF_COLUMNS = [Column(text, decimals(n)) for text, n in zip(_TARIFF_HEADINGS, DECIMAL_PLACES, strict=True)]
EHV_COLUMNS = [
    Column(f"{side}\n{text}", decimals(places))
    for side in ("Import", "Export")
    for text, places in zip(_EHV_HEADINGS, EHV_DECIMAL_PLACES, strict=False)
]
LINE_POINTS, _LINK_WIDTH = 13.5, 15


@dataclass
class ScheduleFrame:
    """The workbook being written, and what all of its sheets say about their standing."""

    report: Report
    schedule: NewSchedule
    status: str
    caution: str  # stands at the top of every sheet
    heights: dict[tuple[str, int], int] = field(default_factory=dict)  # lines of text, by sheet and row

    @property
    def effective_from(self) -> str:
        return f"1 April {self.schedule.start_year}"

    def title(self, subject: str) -> Cell:
        """Live, so that a change of name or status on the Overview reaches every sheet."""
        text = f"{self.schedule.company} - Effective from {self.effective_from} - {self.status} {subject}"
        formula = f'=Overview!B4&" - Effective from "&Overview!D4&" - "&Overview!E4&" {subject}"'
        return Cell(text, formula=formula)

    def sheet(
        self, name: str, subject: str | Cell, widths: Sequence[float], remark: str = "", landscape: bool = True
    ) -> Page:
        """A link and any remark in row 1, and the title in row 2. A `subject` that is a Cell is the whole title."""
        page, last = self.report.page(name, "", widths, landscape), len(widths) - 1
        page.sheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
        if name != OVERVIEW:
            link(page, 0, OVERVIEW, "Back to Overview", {"valign": "top"})
        if said := f"{self.caution} {remark}".strip():
            self.across(page, 0, 1 if widths[0] >= _LINK_WIDTH else 2, last, said, NOTE | WARNING)
        title = subject if isinstance(subject, Cell) else self.title(subject)
        self.across(page, 1, 0, last, title, HEADING | {"text_wrap": True, "valign": "top"})
        if above := self._note_above(name):
            self.across(page, 2, 0, last, above.text, NOTE)
        page.row = 2
        return page

    def _notes(self, sheet: str) -> list[Piece]:
        """Last year's, less any that only repeat the start of another. A copied sheet places its own text boxes."""
        part, previous = PARTS[sheet], self.schedule.previous
        notes = previous.wording(part, "note") + (previous.wording(part, "text box") if sheet != SSC else [])
        texts = [" ".join(note.text.split()) for note in notes]
        return [x for x, text in zip(notes, texts, strict=True) if not any(is_start_of(text, other) for other in texts)]

    def _note_above(self, sheet: str) -> Piece | None:
        return next((note for note in self._notes(sheet) if note.position == "above" and sheet in _ROOM_ABOVE), None)

    def add_notes(self, page: Page, ours: Sequence[str] = ()) -> None:
        """Under a sheet's table: last year's notes, and those of `ours` whose asterisks they do not already explain."""
        name = page.sheet.name
        carried = [note.text for note in self._notes(name) if note is not self._note_above(name)]
        explained = {_stars(text) for text in carried} - {0}
        texts = [*carried, *(text for text in ours if text and text not in carried and _stars(text) not in explained)]
        if texts:
            page.gap()
        for text in texts:
            is_heading = text.startswith("Notes to") and not text.endswith(".")
            self.across(page, page.row, 0, len(page.widths) - 1, text, NOTE | BOLD if is_heading else NOTE)
            page.gap()

    def as_last_year(self, sheet: str, columns: Sequence[Column], places: int | None = None) -> list[Column]:
        """Columns of figures with last year's number formats, unless one shows fewer decimal places than it must.

        That is as many as ours shows, or `places` for figures that are not rounded.
        """
        last = self.schedule.previous.columns.get(PARTS[sheet], ())
        shown = []
        for column in columns:
            old = old_column(column.heading, last)
            needed = len(column.number_format.partition(".")[2]) if places is None else places
            fits = old and shows_whole(old.number_format, needed)
            shown.append(replace(column, number_format=old.number_format) if old and fits else column)
        return shown

    def across(self, page: Page, row: int, first: int, last: int, value: object, style: Style, rows: int = 1) -> None:
        """A cell merged over some columns and `rows`, in a row tall enough for the longest of such cells."""
        if last > first or rows > 1:
            page.sheet.merge_range(row, first, row + rows - 1, last, "", self.report.format(style))
        page.write(row, first, value, style)
        text = value.value if isinstance(value, Cell) else value
        width = sum(page.widths[first : last + 1]) * (0.9 if style.get("bold") else 1)
        lines = lines_needed(text, width) - (rows - 1) if isinstance(text, str) else 1
        if lines > self.heights.get((page.sheet.name, row), 1):
            self.heights[page.sheet.name, row] = lines
            page.sheet.set_row(row, min(409, (LINE_POINTS + 1) * lines + 3))


def lines_needed(text: str, width: float) -> int:
    return sum(int(len(line) // width) + 1 for line in text.split("\n"))


def _stars(footnote: str) -> int:
    return len(footnote) - len(footnote.lstrip("*"))


def link(page: Page, row: int, sheet: str, text: str, style: Mapping[str, object]) -> None:
    look = page.report.format({**style, "font_color": "#0563C1", "underline": 1})
    page.sheet.write_url(row, 0, f"internal:'{sheet}'!A1", look, text)


def text_cell(text: str) -> Cell:
    return Cell(text or None, {"num_format": "@"})
