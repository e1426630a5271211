"""The files that `run` writes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, FIXED, UNITS
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.checks.results import revenue_gaps_gbp
from cdcm_les.run import Run
from cdcm_les.tariff_tables import TariffRow, rebate_rows
from outputs.cdcm.cover import add_run_cover
from outputs.cdcm.revenue_sheets import add_rebates, add_revenue
from outputs.cdcm.tariff_sheets import add_annex, add_les_table
from outputs.style.cover import PROPOSAL, new_report, provenance_json, self_check_json
from outputs.style.plain_text import csv_bytes, fixed, json_bytes

TARIFF_COLUMNS = ("table", "tariff", *COMPONENTS)
REBATE_COLUMNS = ("boundary", "tariff", "gbp_per_customer_year")
OPTIONAL_FILES = ("rebates.csv", "workings.xlsx")
Tables = Mapping[str, Sequence[TariffRow]]


def tariffs_workbook(run: Run, tables: Tables) -> bytes:
    report = new_report(f"Use of system tariffs: {run.dataset.company}, {run.dataset.year}", run.provenance)
    add_run_cover(report, run)
    for index, boundary in enumerate(BOUNDARIES):
        if index == CDCM_BOUNDARIES:
            add_annex(report, run, "ATW", tables["ATW"])
            add_annex(report, run, "LDNO", tables["LDNO"])
        add_les_table(report, run, index, tables[boundary.table])
    add_rebates(report, run)
    add_revenue(report, run)
    return report.to_bytes()


def tariff_csv_rows(tables: Tables) -> Iterator[list[str]]:
    for table, rows in tables.items():
        for row in rows:
            yield [table, row.name, *map(fixed, row.charges.tolist(), DECIMAL_PLACES)]


def run_summary(run: Run) -> dict[str, object]:
    dataset, calculation = run.dataset, run.calculation
    options = asdict(calculation.options)
    amounts = {
        "target_revenue_gbp": calculation.inputs.target_revenue_gbp,
        "revenue_gbp": calculation.revenue.total_gbp,
        "unrounded_revenue_gbp": calculation.unrounded_revenue.total_gbp,
        "residual_gbp": calculation.matching.residual_gbp,
        "les_mpans": calculation.les.volumes[..., FIXED].sum(),
        "les_mwh": calculation.les.volumes[..., UNITS].sum(),
    }
    return {
        "company": dataset.company,
        "area": area_named(dataset.company),
        "year": dataset.year,
        "data_version": dataset.data_version,
        "solution": options.pop("solution"),
        "options": options,
        "les_share": dataset.les_share,
        "surplus": run.surplus,
        "asset_scale": run.asset_scale,
        "status": PROPOSAL,
        "changes": dataset.changes,
        **{name: float(excel_round(amount, 2)) for name, amount in amounts.items()},
        "revenue_gaps_gbp": {why: float(excel_round(gap, 2)) for why, gap in revenue_gaps_gbp(calculation).items()},
        **self_check_json(run.self_check),
        **({"pcdm": self_check_json(run.pcdm.self_check)} if run.pcdm else {}),
        **provenance_json(run.provenance),
    }


def run_files(run: Run, workings: bool) -> dict[str, bytes]:
    calculation = run.calculation
    tables = run.tables()
    files = {
        "tariffs.xlsx": tariffs_workbook(run, tables),
        "tariffs.csv": csv_bytes(TARIFF_COLUMNS, tariff_csv_rows(tables)),
        "summary.json": json_bytes(run_summary(run)),
    }
    if calculation.options.rules.rebated:
        rows = ([boundary, tariff, fixed(gbp, 2)] for boundary, tariff, gbp in rebate_rows(calculation))
        files["rebates.csv"] = csv_bytes(REBATE_COLUMNS, rows)
    if workings:
        from outputs.cdcm.workings import workings_workbook  # Only when asked for, to keep start-up short.

        files["workings.xlsx"] = workings_workbook(run)
    return files
