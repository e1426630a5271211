"""The files that `run` writes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import NamedTuple

from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, FIXED, UNITS
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.checks.results import revenue_gaps_gbp
from cdcm_les.run import Run
from cdcm_les.tariff_tables import RebateRow, TariffRow, rebate_rows
from outputs.cdcm.cover import add_run_cover
from outputs.cdcm.revenue_sheets import add_rebates, add_revenue
from outputs.cdcm.tariff_sheets import add_annex, add_les_table
from outputs.style.cover import PROPOSAL, new_report, provenance_json, self_check_json
from outputs.style.named_columns import DataColumn, csv_of, names_of, texts_of, values_of
from outputs.style.plain_text import json_bytes

OPTIONAL_FILES = ("rebates.csv", "workings.xlsx")
Tables = Mapping[str, Sequence[TariffRow]]


class ListedTariff(NamedTuple):
    """A row of tariffs.csv."""

    table: str
    row: TariffRow


def _charge(component: int) -> DataColumn[ListedTariff]:
    return DataColumn(
        COMPONENTS[component], lambda listed: float(listed.row.charges[component]), DECIMAL_PLACES[component]
    )


TARIFFS_CSV: list[DataColumn[ListedTariff]] = [
    DataColumn("table", lambda listed: listed.table),
    DataColumn("tariff", lambda listed: listed.row.name),
    *map(_charge, range(len(COMPONENTS))),
]
REBATES_CSV: list[DataColumn[RebateRow]] = [
    DataColumn("boundary", lambda rebate: rebate.boundary),
    DataColumn("tariff", lambda rebate: rebate.tariff),
    DataColumn("gbp_per_customer_year", lambda rebate: rebate.gbp, places=2),
]
TARIFF_COLUMNS, REBATE_COLUMNS = names_of(TARIFFS_CSV), names_of(REBATES_CSV)


def tariffs_workbook(run: Run, tables: Tables) -> bytes:
    report = new_report(f"Use of system tariffs: {run.dataset.company}, {run.dataset.year}", run.provenance)
    add_run_cover(report, run)
    for index, boundary in enumerate(BOUNDARIES):
        if index == CDCM_BOUNDARIES:  # The annexes go between Tables 146B.1-3 and the EHV tables.
            add_annex(report, run, "ATW", tables["ATW"])
            add_annex(report, run, "LDNO", tables["LDNO"])
        add_les_table(report, run, index, tables[boundary.table])
    add_rebates(report, run)
    add_revenue(report, run)
    return report.to_bytes()


def _listed(tables: Tables) -> Iterator[ListedTariff]:
    return (ListedTariff(table, row) for table, rows in tables.items() for row in rows)


def tariff_csv_rows(tables: Tables) -> Iterator[list[str]]:
    """Under TARIFF_COLUMNS, as text."""
    return texts_of(TARIFFS_CSV, _listed(tables))


def tariff_values(tables: Tables) -> Iterator[list[object]]:
    """Under TARIFF_COLUMNS, with the charges as numbers."""
    return values_of(TARIFFS_CSV, _listed(tables))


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
        "tariffs.csv": csv_of(TARIFFS_CSV, _listed(tables)),
        "summary.json": json_bytes(run_summary(run)),
    }
    if calculation.options.rules.rebated:
        files["rebates.csv"] = csv_of(REBATES_CSV, rebate_rows(calculation))
    if workings:
        from outputs.cdcm.workings import workings_workbook  # Only when asked for, to keep start-up short.

        files["workings.xlsx"] = workings_workbook(run)
    return files
