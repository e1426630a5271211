"""The EDCM as live Excel formulas, from the inputs to each site's charges and private networks' shares of them.

The modules repeat the steps of `edcm_les`, and `_add_model` follows the order of `edcm_les.model.calculate`.
"""

from cdcm_les.base.problems import InputError, Problem
from edcm_les.les.embedded import Settlement
from edcm_les.outcome import Outcome
from edcm_les.run import Run
from outputs.edcm.workbook import cover_facts
from outputs.edcm.workings import assets, charge_one, charges, checks, generic_import, inputs, networks, revenue, usage
from outputs.style.cover import add_cover, new_report
from outputs.workings.render import add_guide, add_sheets
from outputs.workings.tables import FormulaBook

MOST_SITES = 5_000  # Each takes over a hundred formulas.
AGREES = "The formulas give the same charges and amounts as les-tariffs."
DIFFERS = "The formulas DO NOT give the figures that les-tariffs calculated: see the Checks sheet."
_TERMS = (
    ("Charge 1", "The charge for future reinforcement, from the power-flow study."),
    ("DSM, GSP, O&M", "Demand-side management; grid supply point; operation and maintenance."),
    ("¶", "A paragraph of Schedules 17 and 18, as DCP 229 quotes it."),
    ("§", "A paragraph of DCP 328's second consultation."),
)


def _add_model(w: FormulaBook, run: Run, settlements: tuple[Settlement, ...]) -> None:
    dcp_229 = run.calculation.generic_charge_1 is not None
    boundaries = {one.boundary.site for one in settlements if one.boundary.site is not None}

    sheet = w.sheet("Usage", "What each site is charged on")
    usage.add_capacities(w, sheet)
    usage.add_classes(w, sheet, boundaries)
    load, factors = generic_import.add_inputs(w, sheet) if dcp_229 else (w["kw_per_kva"], w["use_factor"])
    usage.add_load(w, sheet, load)

    method = run.dataset.inputs.locations.method
    sheet = w.sheet("Charge 1", f"Charge 1, by {method}")
    charge_1 = charge_one.add_charge_one(w, sheet, run.dataset.inputs.locations, load)
    if dcp_229:
        charge_1 = generic_import.add_charge_one(w, sheet, charge_1)

    assets.add_assets(w, factors, dcp_229)
    assets.add_cost_rates(w)
    charges.add_exports(w)
    revenue.add_pot(w)
    revenue.add_residual(w, charge_1)
    sheet = w.sheet("Import", "Import charges before rounding")
    imports = charges.add_imports(w, sheet, charge_1, load)
    if dcp_229:
        imports = generic_import.add_rates(w, sheet, imports)
    charges.add_rounded(w, imports)
    revenue.add_revenue(w, imports, run.dataset.cdcm_deduction_gbp is not None)


def build_workings(outcome: Outcome) -> FormulaBook:
    """With published boundary tariffs, there is no model to repeat, and only their apportionment is shown."""
    run, settlements = outcome.run, outcome.settlements
    workings = FormulaBook([tariff.name for tariff in outcome.tariffs])
    if run:
        inputs.add_inputs(workings, run, has_networks=bool(settlements))
    if settlements:
        networks.add_inputs(workings, outcome)
    if run:
        inputs.add_categories(workings)
        _add_model(workings, run, settlements)
    if settlements:
        networks.add_shares(workings, settlements)
    checks.add_checks(workings, outcome)
    return workings


def _subtitle(outcome: Outcome) -> str:
    sentences = [f"{outcome.company}, {outcome.year}."]
    if outcome.run:
        sentences.append(f"The EDCM, by {outcome.run.dataset.inputs.locations.method}.")
    if outcome.run and outcome.run.without_dcp_229:
        sentences.append("With DCP 229, a change proposal.")
    return " ".join(sentences)


def as_workbook(workings: FormulaBook, outcome: Outcome) -> bytes:
    report = new_report(f"EDCM workings: {outcome.company}, {outcome.year}", outcome.provenance)
    cover = add_cover(report, outcome.provenance, cover_facts(outcome), les=bool(outcome.settlements))
    add_guide(cover, workings.one("failures"), AGREES, DIFFERS, _TERMS)
    add_sheets(report, workings, lambda page: page.note(_subtitle(outcome)))
    return report.to_bytes()


def workings_workbook(outcome: Outcome) -> bytes:
    """Raises InputError if there are too many sites."""
    if (sites := len(outcome.tariffs)) > MOST_SITES:
        cause = f"the workings are limited to {MOST_SITES:,} sites, and there are {sites:,}"
        raise InputError(Problem("too-large", cause, "Leave out --workings: edcm.xlsx has each site's build-up."))
    return as_workbook(build_workings(outcome), outcome)
