"""The files that `edcm` writes."""

import math

from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from edcm_les.outcome import Outcome
from edcm_les.run import Run, demand_revenue_gbp, pot_gaps_gbp, total_revenue_gbp
from outputs.edcm.network_tables import customers_table, networks_table
from outputs.edcm.tables import changes_table, charges_table
from outputs.edcm.workbook import edcm_workbook
from outputs.style.cover import provenance_json, self_check_json
from outputs.style.plain_text import json_bytes

OPTIONAL_FILES = ("edcm-embedded.csv", "edcm-dcp229.csv")


def _pounds(amount: object) -> object:
    """A float rounded to the penny, with NaN as None for JSON. Anything else is left as it is."""
    if not isinstance(amount, float):
        return amount
    return None if math.isnan(amount) else float(excel_round(amount, 2))


def _run_summary(run: Run) -> dict[str, object]:
    calculation, deduction = run.calculation, run.dataset.cdcm_deduction_gbp
    total, demand = total_revenue_gbp(calculation), demand_revenue_gbp(calculation, calculation.rounded)
    amounts = {
        "demand_pot_gbp": calculation.pot.total_gbp,
        "unrounded_import_revenue_gbp": demand_revenue_gbp(calculation, calculation.unrounded),
        "import_revenue_gbp": demand,
        "export_revenue_gbp": total - demand,
        "revenue_gbp": total,
        "residual_gbp": calculation.residual.total_gbp,
        "surplus_gbp": calculation.residual.surplus_gbp,
        "cdcm_deduction_gbp": deduction,
        "revenue_less_cdcm_deduction_gbp": None if deduction is None else total - deduction,
    }
    return {
        "method": calculation.inputs.locations.method,
        "data_version": run.dataset.data_version,
        "generic_generator_import": calculation.generic_charge_1 is not None,
        "generic_charge_1": calculation.generic_charge_1,
        "floor_residual": calculation.inputs.options.floor_residual,
        "pooled_bands": [list(pool) for pool in calculation.inputs.options.pools],
        "changes": run.dataset.changes,
        **{name: _pounds(amount) for name, amount in amounts.items()},
        "pot_gaps_gbp": {why: _pounds(gap) for why, gap in pot_gaps_gbp(calculation).items()},
        **self_check_json(run.self_check),
    }


def edcm_summary(outcome: Outcome) -> dict[str, object]:
    networks = []
    if outcome.settlements:
        table = networks_table(outcome.settlements)
        networks = [dict(zip(table.names, map(_pounds, row), strict=True)) for row in table.rows()]
    return {
        "company": outcome.company,
        "area": area_named(outcome.company),
        "year": outcome.year,
        "sites": len(outcome.tariffs),
        **(_run_summary(outcome.run) if outcome.run else {"method": "published"}),
        "networks": networks,
        **provenance_json(outcome.provenance),
    }


def edcm_files(outcome: Outcome, workings: bool) -> dict[str, bytes]:
    """The files by name. The summary is not summary.json, so that they can share a folder with the CDCM's."""
    files = {
        "edcm.xlsx": edcm_workbook(outcome),
        "edcm.csv": charges_table(outcome).to_csv(),
        "edcm-summary.json": json_bytes(edcm_summary(outcome)),
    }
    if outcome.settlements:
        files["edcm-embedded.csv"] = customers_table(outcome.settlements).to_csv()
    if outcome.run and outcome.run.without_dcp_229:
        files["edcm-dcp229.csv"] = changes_table(outcome.run.without_dcp_229, outcome.run.calculation).to_csv()
    if workings:
        from outputs.edcm.workings import workings_workbook  # Only when asked for, to keep start-up short.

        files["workings.xlsx"] = workings_workbook(outcome)
    return files
