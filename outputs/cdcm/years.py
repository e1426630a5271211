"""Several years side by side: their revenue and domestic bills, and how many of them were checked."""

from collections.abc import Sequence

import numpy as np

from cdcm_les.base.axes import UNITS, revenue_gbp
from cdcm_les.base.problems import Problem, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import counted, in_words
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.rules import DOMESTIC
from cdcm_les.run import Run
from cdcm_les.typical_bills import typical_bills
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import GBP, GBP_PENCE, Column, Report, decimals
from outputs.style.plain_text import fixed
from outputs.style.terminal import print_table, say

_GBP_PER_MWH_IN_A_P_PER_KWH = 10
_BILL_TABLES = ("ATW", *(b.table for b in BOUNDARIES[:CDCM_BOUNDARIES]))
_BILL_ROWS = ("All the way", *(f"LES, {b.name} boundary ({b.table})" for b in BOUNDARIES[:CDCM_BOUNDARIES]))


def year_folder(run: Run) -> str:
    return run.dataset.year.replace("/", "-")


def domestic_bills_gbp(run: Run) -> list[float]:
    """An average ATW domestic customer's charges for the year, at the ATW tariff and at each LES boundary's."""
    bills = typical_bills(run.calculation)
    return [bills.get((table, DOMESTIC.name), np.nan) for table in _BILL_TABLES]


def average_charges(run: Run) -> dict[str, float]:
    """All ATW charges over units, in p/kWh, for each demand tariff with its bands together."""
    inputs = run.calculation.inputs
    revenue = revenue_gbp(np.nan_to_num(run.calculation.rounded.routes[0]), inputs.volumes[0], inputs.days)
    units_mwh = inputs.volumes[0, :, UNITS].sum(axis=1)
    gbp = inputs.tariffs.same_family @ revenue  # [tariff] the total of its family
    mwh = inputs.tariffs.same_family @ units_mwh
    return {
        tariff.family: gbp[at] / mwh[at] / _GBP_PER_MWH_IN_A_P_PER_KWH if mwh[at] else np.nan
        for at, tariff in enumerate(inputs.tariffs.tariffs)
        if tariff.kind != "generation"
    }


def years_provenance(runs: Sequence[Run], left_out: Sequence[Problem]) -> Provenance:
    """The files, warnings and self-checks of all the years, with the warnings of any that were `left_out`."""
    warnings = [*left_out, *with_years({run.dataset.year: run.warnings for run in runs})]
    files = dict.fromkeys(file for run in runs for file in run.dataset.files)
    checks = {f"{run.dataset.year} {model}".strip(): check for run in runs for model, check in run.self_checks.items()}
    return Provenance(list(files), warnings, checks)


def years_checked(runs: Sequence[Run]) -> str:
    """How many years' tariffs were compared with the workbook's own, and which years fell short."""
    years: dict[str, list[str]] = {"passed": [], "failed": [], "unreadable": [], "not run": []}
    for run in runs:
        years[run.self_check.status].append(run.dataset.year)
    checked = len(years["passed"]) + len(years["failed"])
    were = "was checked against its" if checked == 1 else "were checked against their"
    text = f"{checked} of {counted(len(runs), 'year')} {were} own results"
    if years["failed"]:
        text += f", and the tariffs differ in {in_words(years['failed'])}"
    elif checked:
        text += ", and the tariffs agree"
    if years["unreadable"]:
        text += f". The results for {in_words(years['unreadable'])} could not all be read"
    if years["not run"]:
        text += f". There was nothing to check {in_words(years['not run'])} against"
    return f"{text}."


def add_year_by_year(report: Report, runs: Sequence[Run]) -> None:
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
    bills_by_year = [domestic_bills_gbp(run) for run in runs]
    bills = {label: [year[at] for year in bills_by_year] for at, label in enumerate(_BILL_ROWS)}
    rows = table("Average domestic customer, £/year", GBP_PENCE, bills)
    columns = range(1, len(years) + 1)
    add_chart(
        page, Chart("column", "Charges to an average domestic customer", rows, columns, "£/year", "£0", across=True)
    )
    by_year = list(map(average_charges, runs))
    rows = table(
        "Average ATW charge, p/kWh",
        decimals(3),
        {name: [year.get(name, np.nan) for year in by_year] for name in by_year[-1]},
    )
    page.note("All of a tariff's charges over its units, with its bands and its related MPANs taken together.")
    add_chart(page, Chart("line", "Average all-the-way charge", rows, columns, "p/kWh", "0.0", across=True))


def print_years(runs: Sequence[Run]) -> None:
    say(f"{runs[0].dataset.company}. {runs[0].calculation.options.rules.description} (proposed by DCP 328).")
    say("An average domestic customer's charges, £ a year:\n")
    rows = []
    for run in runs:
        bills = [fixed(gbp, 2) for gbp in domestic_bills_gbp(run)]
        target_millions = run.calculation.inputs.target_revenue_gbp / 1e6
        rows.append([run.dataset.year, *bills, f"{target_millions:,.1f}"])
    print_table(("Year", *_BILL_TABLES, "Target revenue £m"), rows)
    say()


def print_years_checked(runs: Sequence[Run], any_alarm: bool) -> None:
    """The last line is the one that stays on the screen, so it repeats any alarm, a PCDM's too."""
    if not any_alarm:
        say(years_checked(runs))
        return
    any_differ = any(check.differences for run in runs for check in run.self_checks.values())
    say(f"SELF-CHECK {'FAILED' if any_differ else 'INCOMPLETE'}: see above. {years_checked(runs)}", "red")
