"""The PCDM as live Excel formulas, from the inputs to the discounts. Each table repeats a step of `cdcm_les.pcdm`."""

from cdcm_les.pcdm.run import Run
from outputs.pcdm.workbook import add_pcdm_cover
from outputs.pcdm.workings import allocation, discounts, inputs
from outputs.style.cover import new_report
from outputs.workings.render import add_guide, add_sheets
from outputs.workings.tables import FormulaBook

AGREES = "The formulas give the same discounts as les-tariffs."
DIFFERS = "The formulas DO NOT give the discounts that les-tariffs calculated: see the Checks sheet."
_TERMS = (
    ("LDNO", "A licensed distribution network operator, whose network is connected to the distributor's (the DNO's)."),
    ("MEAV", "Modern equivalent asset value."),
    ("Shares and discounts", "These are proportions, so 0.25 is 25%. Nothing is rounded."),
)


def build_workings(run: Run) -> FormulaBook:
    workings = FormulaBook()
    inputs.add_inputs(workings, run.dataset)
    inputs.add_rules(workings, run.dataset)
    allocation.add_common_figures(workings, run.dataset.inputs.rules.smart_meter_costs)
    allocation.add_run(workings, allocation.FOR_CDCM)
    allocation.add_run(workings, allocation.FOR_EDCM)
    discounts.add_discounts(workings)
    discounts.add_checks(workings, run.calculation)
    return workings


def as_workbook(workings: FormulaBook, run: Run) -> bytes:
    whose = f"{run.dataset.company}, {run.dataset.year}"
    report = new_report(f"PCDM workings: {whose}", run.provenance)
    add_guide(add_pcdm_cover(report, run), workings.one("failures"), AGREES, DIFFERS, _TERMS)
    add_sheets(report, workings, lambda page: page.note(f"{whose}. The price control disaggregation model (PCDM)."))
    return report.to_bytes()


def workings_workbook(run: Run) -> bytes:
    return as_workbook(build_workings(run), run)
