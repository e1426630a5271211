"""The inputs by year, and a summary of which of them changed."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress, groupby

from cdcm_les.audit.forecast import Forecast, InputByYear
from cdcm_les.base.wording import capitalised
from cdcm_les.inputs import INPUT_SPECS
from outputs.audit.explain import INPUT_FORMAT, sentence_case
from outputs.style.excel import WARNING, Cell, Column, Report, columns_of

_PERCENT = "+0.00%;-0.00%;0.00%"
_SUMMARY = (
    "Each year is compared with the one before, and a blank means no change. A single value shows its change as a "
    "percentage; a table shows how many of its values changed. LES inputs are for the tariffs proposed by DCP 328."
)
_VALUES = (
    "These are the values that were priced, for the tariffs in force and those proposed by DCP 328. A shaded value "
    "differs from the year before, and a grey cell has none. "
    "Values that are zero or absent in every year are left out."
)


def input_columns(forecast: Forecast) -> list[str]:
    return ["group", "input", "unit", *forecast.years, "changed_in"]


def _unit(row: InputByYear) -> str:
    """A volume's description already ends with its own unit."""
    unit = INPUT_SPECS[row.name].unit
    return "" if unit.startswith("by component") else unit


def _changed_in(row: InputByYear, years: Sequence[str]) -> list[str]:
    return list(compress(years, row.changed))


def input_rows(forecast: Forecast) -> Iterator[list[object]]:
    """Under `input_columns`."""
    years = forecast.years
    for row in forecast.inputs:
        group, changed_in = INPUT_SPECS[row.name].group, ", ".join(_changed_in(row, years))
        yield [group, sentence_case(row.description), _unit(row), *row.values, changed_in]


def _change_of_input(rows: Sequence[InputByYear], year: int) -> object:
    """One cell of the summary, for all the values of one input."""
    changed = sum(row.changed[year] for row in rows)
    if not changed:
        return None
    if len(rows) > 1:
        return Cell(f"{changed:,} of {len(rows):,}", WARNING | {"align": "right"})
    old, new = rows[0].values[year - 1 : year + 1]
    if math.isnan(old + new) or not old:
        return Cell("Changed", WARNING | {"align": "right"})
    return Cell((new - old) / abs(old), WARNING)


def add_input_changes(report: Report, forecast: Forecast) -> None:
    later_years = forecast.years[1:]
    if not later_years:
        return
    page = report.page("What changed", "Inputs that changed", (24, 42, *[11] * max(len(later_years), 3)), False)
    page.note(f"{forecast.runs[0].dataset.company}. {_SUMMARY}")
    lines = []
    for name, its_rows in groupby(forecast.inputs, key=lambda row: row.name):
        spec, rows = INPUT_SPECS[name], list(its_rows)
        changes = [_change_of_input(rows, year) for year in range(1, len(forecast.years))]
        lines.append([capitalised(spec.group), capitalised(spec.label), *changes])
    page.table([Column("Group"), Column("Input"), *columns_of(later_years, _PERCENT)], lines, freeze=True)


def add_inputs(report: Report, forecast: Forecast) -> None:
    years = forecast.years
    page = report.page("Inputs by year", "Inputs by year", (72, 12, *[14] * len(years), 10))
    page.note(f"{forecast.runs[0].dataset.company}. {_VALUES}")
    rows = (
        [
            sentence_case(row.description),
            _unit(row) or None,
            *(Cell(value, WARNING if changed else {}) for value, changed in zip(row.values, row.changed, strict=True)),
            "Yes" if any(row.changed) else "No",
        ]
        for row in forecast.inputs
        if any(row.values)
    )
    page.filtered_table([Column("Input"), Column("Unit"), *columns_of(years, INPUT_FORMAT), Column("Changes")], rows)
