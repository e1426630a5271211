"""schedule.xlsx: the schedule of charges, with the sheets of the industry's template in their order."""

from cdcm_les.base.provenance import Provenance
from cdcm_les.tariff_tables import TariffRow
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.publish.parts import OVERVIEW, REBATES
from les_schedule.publish.standing import NOT_CALCULATED, standing
from outputs.cdcm.revenue_sheets import add_rebates
from outputs.cdcm.tariff_sheets import add_les_table
from outputs.publish import copied_sheets, ehv_annexes, tariff_annexes, template
from outputs.publish.calculator import add_calculator
from outputs.publish.template import CENTRED, ID, TEXT, ScheduleFrame, link, text_cell
from outputs.style.cover import PROPOSAL
from outputs.style.excel import HEADER, Page, Report
from outputs.style.named_columns import SheetColumn

_CONTENTS = {
    template.ANNEX_1: "Time bands and tariffs for LV, HV and unmetered customers.",
    template.ANNEX_2: "The super-red time band, and each EHV site's import and export charges.",
    template.ANNEX_2A: "Annex 2's import charges alone.",
    template.ANNEX_2B: "Annex 2's export charges alone.",
    template.ANNEX_3: "Tariffs that are closed to new customers.",
    template.ANNEX_4: "Tariffs for licensed distributors whose networks are connected to this one, by boundary.",
    template.ANNEX_5: "Line loss factors, which are approved apart from these charges.",
    template.ANNEX_6: "For EHV sites that connect, or whose charges change, during the year.",
    template.ANNEX_7: "The part of each fixed charge that pays for Suppliers of Last Resort and for bad debt.",
    template.NODAL: "The cost of reinforcement at each location, from which EHV charges are set.",
    template.SSC: "How each Standard Settlement Configuration is charged.",
    template.RESIDUAL: "The limits of each residual band, and the residual that its customers pay.",
    template.TNUOS: "The transmission charging band that goes with each tariff.",
    template.CALCULATOR: "An estimate of one customer's charges, from quantities that you type.",
    REBATES: "Proposed rebates to the operator of a Licence Exempt System, for each customer on it.",
}
_FROM_THE_EDCM = (template.ANNEX_2, template.ANNEX_2A, template.ANNEX_2B, template.NODAL)
_LES_TABLE = "Proposed tariffs for customers on a Licence Exempt System with this boundary."
_DETAILS_ROW, _CONTENTS_ROW = 2, 6


def schedule_standing(schedule: NewSchedule, provenance: Provenance) -> tuple[str, str]:
    """The status in every title, and the caution above it."""
    return standing(provenance.warnings, proposed=schedule.proposed, self_check_failed=bool(provenance.alarms))


def _description(schedule: NewSchedule, sheet: str) -> str:
    """Last year's words for a sheet, or else ours."""
    if sheet in _FROM_THE_EDCM and not schedule.last.edcm:
        return NOT_CALCULATED
    last = (x.text for x in schedule.previous.wording(OVERVIEW, "description") if x.about == template.PARTS.get(sheet))
    return next(last, _CONTENTS.get(sheet, _LES_TABLE))


def _fill_overview(frame: ScheduleFrame, page: Page) -> None:
    schedule, last = frame.schedule, len(page.widths) - 1
    details = {
        "Company and Licence name": schedule.company,
        "Year": schedule.year,
        "Effective From": frame.effective_from,
        "Status": frame.status,
    }
    for column, (heading, text) in enumerate(details.items(), 1):
        frame.across(page, _DETAILS_ROW, column, column, heading, HEADER)
        frame.across(page, _DETAILS_ROW + 1, column, column, text, CENTRED | {"num_format": "@"})
    page.write(_CONTENTS_ROW, 0, "Worksheet", HEADER)
    frame.across(page, _CONTENTS_ROW, 1, last, "Information", HEADER)
    page.row = _CONTENTS_ROW + 1
    for sheet in frame.report.book.worksheets()[1:]:
        link(page, page.row, sheet.name, sheet.name, TEXT)
        frame.across(page, page.row, 1, last, _description(schedule, sheet.name), TEXT)
        page.gap()
    frame.add_notes(page)
    if schedule.proposed:
        page.gap()
        page.note(f"{PROPOSAL} {schedule.last.cdcm.calculation.options.rules.description}.")


def _add_les_tables(frame: ScheduleFrame) -> None:
    """Under Solution A they are followed by the rebates. Otherwise suppliers use them, so they need IDs."""
    schedule = frame.schedule
    ids = schedule.les_ids

    def id_column(table: str) -> SheetColumn[TariffRow]:
        return SheetColumn(ID, lambda row: text_cell(ids[table, row.tariff.name].printed), 11)

    for position, (table, rows) in enumerate(schedule.les_tables.items()):
        add_les_table(frame.report, schedule.last.cdcm, position, rows, [id_column(table)] if ids else [])
    if schedule.rebated:
        add_rebates(frame.report, schedule.last.cdcm)


def schedule_workbook(schedule: NewSchedule, provenance: Provenance) -> bytes:
    status, caution = schedule_standing(schedule, provenance)
    frame = ScheduleFrame(
        Report(f"{schedule.company}: schedule of charges, {schedule.year}"), schedule, status, caution
    )
    overview = frame.sheet(template.OVERVIEW, "schedule of charges and other tables", (34, 48, 12, 16, 14))
    tariff_rows = tariff_annexes.add_annex_1(frame)
    site_rows = ehv_annexes.add_annex_2(frame)
    ehv_annexes.add_annexes_2a_and_2b(frame)
    tariff_annexes.add_annex_3(frame)
    tariff_annexes.add_annex_4(frame)
    copied_sheets.add_annex_5(frame)
    ehv_annexes.add_annex_6(frame)
    tariff_annexes.add_annex_7(frame)
    ehv_annexes.add_nodal_prices(frame)
    copied_sheets.add_ssc_lookup(frame)
    if schedule.residuals:
        tariff_annexes.add_residual_bands(frame)
    copied_sheets.add_tnuos_mapping(frame)
    add_calculator(frame, tariff_rows, site_rows)
    if schedule.proposed:
        _add_les_tables(frame)
    _fill_overview(frame, overview)
    return frame.report.to_bytes()
