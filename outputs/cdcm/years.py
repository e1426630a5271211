"""What `run --year all` writes and prints: the years side by side."""

from collections.abc import Iterator, Sequence

import numpy as np

from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES, FIXED, UNITS, revenue_gbp
from cdcm_les.base.problems import Problem, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.run import Run
from outputs.cdcm.cover import departures, les_share_facts
from outputs.cdcm.files import TARIFF_COLUMNS, run_summary, tariff_csv_rows
from outputs.style.charts import Chart, add_chart
from outputs.style.cover import add_cover, new_report, option_facts, warnings_json
from outputs.style.excel import GBP, GBP_PENCE, Cell, Column, Report, decimals
from outputs.style.plain_text import csv_bytes, json_bytes
from outputs.style.terminal import print_table, say

_BILL_ROWS = ("All the way", *(f"LES, {b.name} boundary ({b.table})" for b in BOUNDARIES[:CDCM_BOUNDARIES]))


def year_folder(run: Run) -> str:
    return run.dataset.year.replace("/", "-")


def domestic_bills_gbp(run: Run) -> list[float]:
    """An average ATW domestic customer's charges for the year, at the ATW tariff and at each LES boundary's."""
    inputs, prices = run.calculation.inputs, run.calculation.rounded
    volumes = inputs.volumes[0, 0]
    tariffs = np.nan_to_num(np.stack([prices.routes[0, 0], *prices.les[:CDCM_BOUNDARIES, 0]]))
    totals = revenue_gbp(tariffs, volumes, inputs.days).tolist()
    return [total / volumes[FIXED] if volumes[FIXED] else np.nan for total in totals]


def average_charges(run: Run) -> dict[str, float]:
    """All ATW charges over units, in p/kWh, for each demand tariff with its bands together."""
    inputs = run.calculation.inputs
    revenue = revenue_gbp(np.nan_to_num(run.calculation.rounded.routes[0]), inputs.volumes[0], inputs.days)
    gbp, mwh = (inputs.tariffs.same_family @ x for x in (revenue, inputs.volumes[0, :, UNITS].sum(axis=1)))
    return {
        tariff.family: gbp[t] / mwh[t] / 10 if mwh[t] else np.nan
        for t, tariff in enumerate(inputs.tariffs.tariffs)
        if tariff.kind != "generation"
    }


def years_provenance(runs: Sequence[Run], left_out: Sequence[Problem]) -> Provenance:
    warnings = [*left_out, *with_years({run.dataset.year: run.warnings for run in runs})]
    files = dict.fromkeys(file for run in runs for file in run.dataset.files)
    checks = {f"{run.dataset.year} {model}".strip(): check for run in runs for model, check in run.self_checks.items()}
    return Provenance(list(files), warnings, checks)


def _add_year_by_year(report: Report, runs: Sequence[Run]) -> None:
    years = [run.dataset.year for run in runs]
    page = report.page(
        "Year by year", "Year by year, as proposed by DCP 328", (40, *[14] * max(len(years), 4)), landscape=False
    )

    def table(heading: str, number_format: str, rows: dict[str, list[float]]) -> range:
        columns = [Column(heading), *(Column(year, number_format) for year in years)]
        return page.table(columns, ([label, *values] for label, values in rows.items()))

    revenue = {
        "CDCM target revenue": [float(run.calculation.inputs.target_revenue_gbp) for run in runs],
        "Forecast revenue at rounded tariffs": [float(run.calculation.revenue.total_gbp) for run in runs],
        "Residual": [float(run.calculation.matching.residual_gbp) for run in runs],
    }
    table("Revenue, £/year", GBP, revenue)
    page.gap()
    bills = dict(zip(_BILL_ROWS, map(list, zip(*map(domestic_bills_gbp, runs), strict=True)), strict=True))
    rows = table("Average domestic customer, £/year", GBP_PENCE, bills)
    columns = range(1, len(years) + 1)
    add_chart(
        page, Chart("column", "Charges to an average domestic customer", rows, columns, "£/year", "£0", across=True)
    )
    by_year = list(map(average_charges, runs))
    rows = table(
        "Average ATW charge, p/kWh", decimals(3), {name: [year[name] for year in by_year] for name in by_year[0]}
    )
    page.note("All of a tariff's charges over its units, with its bands and its related MPANs taken together.")
    add_chart(page, Chart("line", "Average all-the-way charge", rows, columns, "p/kWh", "0.0", across=True))


def _charge_rows(runs: Sequence[Run]) -> Iterator[list[object]]:
    charges: dict[str, dict[tuple[str, int], list[float]]] = {}
    for n, run in reversed(list(enumerate(runs))):
        for table, rows in run.tables().items():
            for row in rows:
                for c in np.flatnonzero(~np.isnan(row.charges)).tolist():
                    charges.setdefault(table, {}).setdefault((row.name, c), [np.nan] * len(runs))[n] = row.charges[c]
    for table, entries in charges.items():
        for (name, c), values in entries.items():
            style = {"num_format": decimals(DECIMAL_PLACES[c])}
            yield [table, name, COMPONENT_LABELS[c], COMPONENT_UNITS[c], *(Cell(value, style) for value in values)]


def _workbook(runs: Sequence[Run], provenance: Provenance) -> bytes:
    dataset, options = runs[0].dataset, runs[0].calculation.options
    years = [run.dataset.year for run in runs]
    title = f"Use of system tariffs: {dataset.company}, {' to '.join(dict.fromkeys([years[0], years[-1]]))}"
    report = new_report(title, provenance)
    facts = [
        ("Company", dataset.company),
        ("Charging years", ", ".join(years)),
        ("Solution", options.rules.description),
        *les_share_facts(dataset),
        *((f"{label}, {run.dataset.year}", text) for run in runs for label, text in departures(run)),
        ("Each year's tables", f"In a folder of its own, such as {year_folder(runs[0])}, beside this file"),
    ]
    add_cover(report, provenance, facts, option_facts(options))
    _add_year_by_year(report, runs)
    page = report.page(
        "Charges", "Every charge, year by year, as proposed by DCP 328", (15, 52, 24, 12, *[11] * len(years))
    )
    page.filtered_table(list(map(Column, ("Table", "Tariff", "Charge", "Unit", *years))), _charge_rows(runs))
    return report.to_bytes()


def years_files(runs: Sequence[Run], provenance: Provenance) -> dict[str, bytes]:
    rows = ([run.dataset.year, *row] for run in runs for row in tariff_csv_rows(run.tables()))
    summary = {
        "company": runs[0].dataset.company,
        "les_share": runs[0].dataset.les_share,
        "years": {run.dataset.year: run_summary(run) for run in runs},
        **warnings_json(provenance),
    }
    return {
        "tariffs.xlsx": _workbook(runs, provenance),
        "tariffs.csv": csv_bytes(("year", *TARIFF_COLUMNS), rows),
        "summary.json": json_bytes(summary),
    }


def print_years(runs: Sequence[Run]) -> None:
    say(f"{runs[0].dataset.company}. {runs[0].calculation.options.rules.description} (proposed by DCP 328).")
    say("An average domestic customer's charges, £ a year:\n")
    rows = [
        [run.dataset.year, *(f"{gbp:,.2f}" for gbp in domestic_bills_gbp(run)), f"{target / 1e6:,.1f}"]
        for run in runs
        for target in [run.calculation.inputs.target_revenue_gbp]
    ]
    print_table(("Year", "ATW", *(b.table for b in BOUNDARIES[:CDCM_BOUNDARIES]), "Target revenue £m"), rows)
    say()
