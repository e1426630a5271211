"""The audit workbook: the whole model as live Excel formulas, from the inputs to the rounded tariffs."""

from cdcm_les.run import Run
from outputs.cdcm.cover import add_run_cover
from outputs.cdcm.tariff_sheets import subtitle
from outputs.cdcm.workings import allocation, charges, ehv_ldno, inputs, matching, tariffs
from outputs.cdcm.workings.tables import Workings
from outputs.style.cover import new_report
from outputs.workings.render import add_guide, add_sheets

AGREES = "The formulas give the same tariffs and revenue as les-tariffs."
DIFFERS = "The formulas DO NOT give the figures that les-tariffs calculated: see the Checks sheet."
_SIGNS = (
    ("¶", "A paragraph of DCP 328's draft legal text for Schedule 16; ¶28.5 is in Schedules 17 and 18."),
    ("§", "A paragraph of DCP 328's second consultation."),
)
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
    inputs.add_inputs(workings, run)
    for step in _STEPS:
        step(workings)
    ehv_ldno.add_ehv_ldno(workings, run)
    tariffs.add_checks(workings, run)
    return workings


def as_workbook(workings: Workings, run: Run) -> bytes:
    title = f"Workings: {run.dataset.company}, {run.dataset.year}"
    report = new_report(title, run.provenance)
    add_guide(add_run_cover(report, run), workings.one("failures"), AGREES, DIFFERS, _SIGNS)
    add_sheets(report, workings, lambda page: subtitle(page, run, "As proposed by DCP 328."))
    return report.to_bytes()


def workings_workbook(run: Run) -> bytes:
    return as_workbook(build_workings(run), run)
