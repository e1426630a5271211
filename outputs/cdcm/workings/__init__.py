"""The audit workbook: the whole model as live Excel formulas, from the inputs to the rounded tariffs."""

from xlsxwriter.utility import xl_rowcol_to_cell

from cdcm_les.run import Run
from outputs.cdcm.cover import add_run_cover
from outputs.cdcm.workings import allocation, charges, ehv_ldno, inputs, matching, tariffs
from outputs.cdcm.workings.render import TYPED, add_sheets
from outputs.cdcm.workings.tables import Workings
from outputs.style.cover import new_report
from outputs.style.excel import ALARM, Cell, Page

AGREES = "The formulas give the same tariffs and revenue as les-tariffs."
DIFFERS = "The formulas DO NOT give the figures that les-tariffs calculated: see the Checks sheet."
_STEPS = (
    allocation.add_network,
    allocation.add_volumes,
    allocation.add_load_coefficients,
    allocation.add_peak_load,
    allocation.add_costs,
    charges.add_charges_by_level,
    charges.add_les_charges,
    matching.add_les_volumes,
    matching.add_adders,
    matching.add_matching,
    tariffs.add_tariffs,
    tariffs.add_revenue,
)


def build_workings(run: Run) -> Workings:
    workings = Workings(run.calculation)
    inputs.add_inputs(workings, run.dataset, run.asset_scale)
    for step in _STEPS:
        step(workings)
    ehv_ldno.add_ehv_ldno(workings, run)
    tariffs.add_checks(workings, run)
    return workings


def _add_guide(page: Page, workings: Workings) -> None:
    failures = workings.one("failures")
    page.section("This workbook")
    page.sheet.fit_to_pages(1, 1)
    verdict = Cell(DIFFERS if failures.value else AGREES, {}, f'=IF({failures.text}=0,"{AGREES}","{DIFFERS}")')
    at = xl_rowcol_to_cell(page.row, 1)
    alarm = {"type": "formula", "criteria": f'=IFERROR({at}<>"{AGREES}",TRUE)', "format": page.report.format(ALARM)}
    page.sheet.conditional_format(at, alarm)
    page.facts(
        [
            ("Live check", verdict),
            ("Blue numbers", Cell("Typed values. An input that you change flows to the tariffs, unchecked.", TYPED)),
            ("Black numbers", "Formulas, or numbers that the method fixes. Follow them with Trace Precedents."),
            ("Grey cells", "These do not apply, and count as zero."),
            ("¶", "A paragraph of DCP 328's draft legal text for Schedule 16; ¶28.5 is in Schedules 17 and 18."),
            ("§", "A paragraph of DCP 328's second consultation."),
        ]
    )


def as_workbook(workings: Workings, run: Run) -> bytes:
    title = f"Workings: {run.dataset.company}, {run.dataset.year}"
    report = new_report(title, run.provenance)
    _add_guide(add_run_cover(report, run), workings)
    add_sheets(report, workings, run)
    return report.to_bytes()


def workings_workbook(run: Run) -> bytes:
    return as_workbook(build_workings(run), run)
