"""The industry's template for a schedule of charges: its sheets' names, and what the top of each holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cdcm_les.base.axes import DECIMAL_PLACES
from edcm_les.charges import DECIMAL_PLACES as EHV_DECIMAL_PLACES
from les_schedule.publish.new_schedule import NewSchedule
from outputs.style.excel import BODY, HEADING, NOTE, WARNING, Cell, Column, Page, Report, Style, decimals

OVERVIEW = "Overview"
ANNEX_1 = "Annex 1 LV, HV and UMS charges"
ANNEX_2, ANNEX_2A, ANNEX_2B = "Annex 2 Designated EHV charges", "Annex 2a Import", "Annex 2b Export"
ANNEX_3, ANNEX_4, ANNEX_5 = "Annex 3 Preserved charges", "Annex 4 LDNO charges", "Annex 5 LLFs"
ANNEX_6, ANNEX_7 = "Annex 6 New or Amended EHV", "Annex 7 Pass-Through Costs"
NODAL, SSC, RESIDUAL = "Nodal prices", "SSC unit rate lookup", "Residual Charging Bands"
TNUOS, CALCULATOR = "TNUoS Mapping", "Charge Calculator"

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
_LINE_POINTS, _LINK_WIDTH = 13.5, 15


@dataclass
class Frame:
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

    def sheet(self, name: str, subject: str, widths: Sequence[float], remark: str = "", landscape: bool = True) -> Page:
        """A link and any remark in row 1, and the title in row 2."""
        page = self.report.page(name, "", widths, landscape)
        page.sheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
        if name != OVERVIEW:
            link(page, 0, OVERVIEW, "Back to Overview", {"valign": "top"})
        if said := f"{self.caution} {remark}".strip():
            self.across(page, 0, 1 if widths[0] >= _LINK_WIDTH else 2, len(widths) - 1, said, NOTE | WARNING)
        self.across(page, 1, 0, len(widths) - 1, self.title(subject), HEADING | {"text_wrap": True, "valign": "top"})
        page.row = 2
        return page

    def across(self, page: Page, row: int, first: int, last: int, value: object, style: Style) -> None:
        """A cell merged over some columns, in a row tall enough for the longest of such cells."""
        if last > first:
            page.sheet.merge_range(row, first, row, last, "", self.report.format(style))
        page.write(row, first, value, style)
        text = value.value if isinstance(value, Cell) else value
        width = sum(page.widths[first : last + 1]) * (0.9 if style.get("bold") else 1)
        lines = sum(int(len(line) // width) + 1 for line in text.split("\n")) if isinstance(text, str) else 1
        if lines > self.heights.get((page.sheet.name, row), 1):
            self.heights[page.sheet.name, row] = lines
            page.sheet.set_row(row, min(409, (_LINE_POINTS + 1) * lines + 3))


def link(page: Page, row: int, sheet: str, text: str, style: Mapping[str, object]) -> None:
    look = page.report.format({**style, "font_color": "#0563C1", "underline": 1})
    page.sheet.write_url(row, 0, f"internal:'{sheet}'!A1", look, text)


def text_cell(text: str) -> Cell:
    return Cell(text or None, {"num_format": "@"})
