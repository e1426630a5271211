"""The files that hold every year: the forecast's workbook, its two CSV files and its summary."""

from cdcm_les.audit.forecast import Forecast
from cdcm_les.base.provenance import Provenance
from outputs.cdcm.cover import departures, les_share_facts
from outputs.cdcm.files import TARIFF_COLUMNS, run_summary, tariff_csv_rows
from outputs.cdcm.years import add_year_by_year, year_folder, years_checked
from outputs.forecast.commentary_sheets import add_commentary
from outputs.forecast.figures import year_figures
from outputs.forecast.input_sheets import add_input_changes, add_inputs
from outputs.forecast.tariff_sheets import BILL_COLUMNS, add_typical_bills, add_year_tariffs, bill_rows
from outputs.style.cover import add_cover, new_report, option_facts, warnings_json
from outputs.style.plain_text import csv_bytes, fixed, json_bytes

BILLS_FILE = "typical-bills.csv"


def _workbook(forecast: Forecast, provenance: Provenance) -> bytes:
    runs, years = forecast.runs, forecast.years
    dataset, options = runs[0].dataset, runs[0].calculation.options
    span = " to ".join(dict.fromkeys([years[0], years[-1]]))
    report = new_report(f"Use of system tariffs: {dataset.company}, {span}", provenance)
    facts = [
        ("Company", dataset.company),
        ("Charging years", ", ".join(years)),
        ("Solution", options.rules.description),
        *les_share_facts(dataset),
        *((f"{label}, {run.dataset.year}", text) for run in runs for label, text in departures(run)),
        ("Each year's tables", f"With their footnotes, in a folder such as {year_folder(runs[0])}, beside this file"),
        ("Years checked", years_checked(runs)),
    ]
    add_cover(report, provenance, facts, option_facts(options))
    add_year_by_year(report, runs)
    add_commentary(report, dataset.company, year_figures(forecast))
    add_typical_bills(report, forecast)
    for run in runs:
        add_year_tariffs(report, run)
    add_input_changes(report, forecast)
    add_inputs(report, forecast)
    return report.to_bytes()


def forecast_files(forecast: Forecast, provenance: Provenance) -> dict[str, bytes]:
    runs = forecast.runs
    tariffs = ([run.dataset.year, *row] for run in runs for row in tariff_csv_rows(run.tables()))
    bills = ([year, table, tariff, fixed(gbp, 2)] for year, table, tariff, gbp in bill_rows(forecast))
    summary = {
        "company": runs[0].dataset.company,
        "les_share": runs[0].dataset.les_share,
        "years": {run.dataset.year: run_summary(run) for run in runs},
        "years_checked": years_checked(runs),
        **warnings_json(provenance),
    }
    return {
        "tariffs.xlsx": _workbook(forecast, provenance),
        "tariffs.csv": csv_bytes(("year", *TARIFF_COLUMNS), tariffs),
        BILLS_FILE: csv_bytes(BILL_COLUMNS, bills),
        "summary.json": json_bytes(summary),
    }
