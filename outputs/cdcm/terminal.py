"""What `run` prints."""

from cdcm_les.base.axes import DECIMAL_PLACES, FIXED
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import counted
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.run import Run
from outputs.cdcm.cover import les_volumes_in_words
from outputs.style.plain_text import fixed
from outputs.style.terminal import print_table, say

_SHOWN_TABLES = ("ATW", *(boundary.table for boundary in BOUNDARIES[:CDCM_BOUNDARIES]))
_SHOWN_FAMILIES = ("Domestic Aggregated", "LV Site Specific", "HV Site Specific")


def print_run(run: Run) -> None:
    calculation = run.calculation
    say(f"{run.dataset.company}, {run.dataset.year}. {calculation.options.rules.description} (proposed by DCP 328).")
    say(f"LES volumes: {les_volumes_in_words(calculation)}.\n")
    tables = run.tables()
    rows = [
        [row.name, table, *map(fixed, row.charges[: FIXED + 1], DECIMAL_PLACES)]
        for family in _SHOWN_FAMILIES
        for table in _SHOWN_TABLES
        for row in tables[table]
        if row.name in (family, f"{family} Band 1")
    ]
    print_table(("Tariff", "Table", "Red p/kWh", "Amber", "Green", "Fixed p/day"), rows, text_columns=2)
    revenue, target = calculation.revenue.total_gbp, calculation.inputs.target_revenue_gbp
    say(f"\nForecast revenue is {pounds(revenue)} against a target of {pounds(target)} ({revenue / target - 1:+.3%}).")
    marked = {(mark.table, mark.tariff) for mark in run.marks if mark.table in _SHOWN_TABLES}
    if marked:
        say(f"Footnotes in tariffs.xlsx qualify {counted(len(marked), 'row')} of Tables 146B.1-3.")
