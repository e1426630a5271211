"""schedule.xlsx: the schedule of charges, with the sheets of the industry's template in their order."""

from cdcm_les.base.pairing import OTHER_AREA, OTHER_YEAR
from cdcm_les.base.provenance import Provenance
from cdcm_les.boundaries import BOUNDARIES
from cdcm_les.tariff_tables import tariff_tables
from les_schedule.publish.new_schedule import NewSchedule
from outputs.cdcm.tariff_sheets import add_les_table
from outputs.publish import copied_sheets, ehv_annexes, tariff_annexes, template
from outputs.publish.calculator import add_calculator
from outputs.publish.template import CENTRED, TEXT, Frame, link
from outputs.style.cover import PROPOSAL
from outputs.style.excel import HEADER, Page, Report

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
}
_LES_TABLE = "Proposed tariffs for customers on a Licence Exempt System with this boundary."
_DETAILS_ROW, _CONTENTS_ROW = 2, 6


def _standing(schedule: NewSchedule, provenance: Provenance) -> tuple[str, str]:
    """The status in every title, and the caution above it."""
    found = {problem.check for problem in provenance.warnings}
    cautions = {
        "Proposed under DCP 328: these are not charges in force.": schedule.proposed,
        "The models did not settle on these charges.": schedule.unsettled,
        "A model's self-check failed or is incomplete.": bool(provenance.alarms),
        "Some charges rest on another year's model.": OTHER_YEAR in found,
        "The IDs and time bands are another area's.": OTHER_AREA in found,
    }
    caution = " ".join(text for text, applies in cautions.items() if applies)
    return "Proposed" if schedule.proposed else "Provisional" if caution else "Final", caution


def _fill_overview(frame: Frame, page: Page) -> None:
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
        text = _CONTENTS.get(sheet.name, _LES_TABLE)
        if not schedule.last.edcm and sheet.name in (
            template.ANNEX_2,
            template.ANNEX_2A,
            template.ANNEX_2B,
            template.NODAL,
        ):
            text = "Not calculated."
        link(page, page.row, sheet.name, sheet.name, TEXT)
        frame.across(page, page.row, 1, last, text, TEXT)
        page.gap()
    if schedule.proposed:
        page.gap()
        page.note(f"{PROPOSAL} {schedule.last.cdcm.calculation.options.rules.description}.")


def _add_les_tables(frame: Frame) -> None:
    run = frame.schedule.last.cdcm
    tables = tariff_tables(run.calculation.inputs.tariffs, run.calculation.rounded)
    for b, boundary in enumerate(BOUNDARIES):
        add_les_table(frame.report, run, b, tables[boundary.table])


def schedule_workbook(schedule: NewSchedule, provenance: Provenance) -> bytes:
    status, caution = _standing(schedule, provenance)
    frame = Frame(Report(f"{schedule.company}: schedule of charges, {schedule.year}"), schedule, status, caution)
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
