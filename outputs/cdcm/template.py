"""Our own input workbook: lists with a row for each entry and a column for each charging year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.inputs import INPUT_SPECS, InputSpec
from outputs.style.excel import BODY, BOLD, NOT_APPLICABLE, Cell, Column, Report, Style

EDITABLE: Style = {"bg_color": "#FFFBE6", "font_color": "#0000C0"}
_SPARE_ROWS = 20
_WIDTHS = {"tariff": 45, "user": 23, "component": 21, "band": 12, "route": 10, "level": 12, "voltage": 9}
_HOW_TO = (
    "Edit the yellow cells, save, and give this file to any les-tariffs command. Formulas may be used.",
    "To add a year, copy the last year's column into a new column on every list and change its heading. "
    "Choose a year with --year, or price them all with run --year all.",
    "Rows may be sorted, and rows, columns and sheets added. Leave the labels and units as they are.",
    "Grey cells are for tariffs that the year does not have.",
)
NOTES = {
    "target_revenue_gbp": "Allowed revenue less what is raised outside the CDCM. It includes the next two amounts.",
    "solr_gbp": "Recovered from domestic MPANs.",
    "bad_debt_gbp": "Recovered from all metered demand MPANs.",
    "edcm_revenue_gbp": "Optional; used only by the EDCM. Already deducted from the target.",
    "rate_of_return": "Real and pre-tax.",
    "annuity_years": "The period over which asset costs are spread.",
    "contributed_annuity_proportion": "The share of customer-funded assets still charged for. Blank is 0.",
    "power_factor": "Turns kVA into kW.",
    "days": "366 if the year includes 29 February.",
    "diversity_allowance": "Between the top and the bottom of the level.",
    "direct_transformation_share": "The load that bypasses the EHV network.",
    "gsp_peak_mw": "The size of the network model, usually 500.",
    "gross_assets_gbp": "The cost of the network model's assets at the level.",
    "service_assets_gbp": "The service connection of one MPAN.",
    "unmetered_service_assets_gbp_per_mwh": "For each MWh used in a year.",
    "loss_factor": "To transmission: 1.05 means losses of 5%.",
    "ldno_discount": "By the LDNO's boundary and its user's voltage.",
    "coincidence_factor": "Load at the system peak over the tariff's own peak.",
    "load_factor": "Average load over the tariff's own peak.",
    "volumes": "ATW volumes include those behind an LES.",
    "related_mpan_band_share": "The five bands of a route and rate add up to 100%.",
    "transmission_exit_gbp": "Charged at the GSP level.",
    "direct_cost_gbp": "Counted in full.",
    "indirect_cost_gbp": "Before the proportion below.",
    "indirect_cost_proportion": "The part of indirect cost that is allocated to assets.",
    "network_rates_gbp": "Business rates.",
    "customer_contribution": "By the user's voltage and the level of the assets.",
    "band_hours": "The three bands add up to the hours in the year.",
    "unmetered_band_hours": "The three bands add up to the hours in the year.",
    "peaking_probability": "A level's three bands add up to 100%.",
    "black_peaking_probability": "For unmetered supplies; no more than red and amber together.",
    "kvar_per_kva": "Sets the reactive power charges.",
    "extra_solr_mpans": "Optional: MPANs outside the volume forecast that share the cost.",
    "extra_bad_debt_mpans": "Optional: MPANs outside the volume forecast that share the cost.",
    "given_adders": "Optional: replaces the calculated adder. Leave blank to calculate it.",
}


@dataclass(frozen=True)
class EntryRow:
    name: str
    labels: dict[str, str]  # by axis keyword
    unit: str
    values: Sequence[float | None]  # by year: NaN if not given, None if the year has no such entry


@dataclass(frozen=True)
class LesList:
    """A list in the format of a --les-volumes or --les-averages file."""

    name: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def _sheet_of(spec: InputSpec) -> str:
    by_axis = {
        "route,tariff,component": "Volumes", "route,band,component": "Related MPANs", "route,tariff": "Adders",
        "tariff": "By tariff",
    }  # fmt: skip
    return by_axis.get(",".join(spec.keywords), "By level" if "level" in spec.keywords else "General")


def _number_format(unit: str) -> str:
    if unit == "proportion":
        return "0.00##%"
    if unit in ("factor", "p/MPAN/day"):
        return "0.000###"
    return "#,##0" if unit in ("£", "£/year", "days", "years") else "#,##0.00"


def _validation(low: float, high: float, low_allowed: bool = True) -> dict[str, object]:
    if high < math.inf:
        rule, words = {"criteria": "between", "minimum": low, "maximum": high}, f"from {low:g} to {high:g}"
    elif low > -math.inf:
        rule = {"criteria": ">=" if low_allowed else ">", "value": low}
        words = f"of {low:g} or more" if low_allowed else f"above {low:g}"
    else:
        rule, words = {"criteria": "between", "minimum": -1e15, "maximum": 1e15}, "here"
    return {"validate": "decimal", "error_title": "Out of range", "error_message": f"Type a number {words}."} | rule


def _add_list(report: Report, title: str, name: str, years: Sequence[str], rows: Sequence[EntryRow]) -> None:
    keywords = list(dict.fromkeys(keyword for row in rows for keyword in row.labels))
    names = list(dict.fromkeys(row.name for row in rows))
    # One input's note stands above its list; several inputs' stand beside their first rows, beyond the years.
    has_notes = len(names) > 1
    label_width = max(len(INPUT_SPECS[one].label) for one in names) + 1
    widths = [label_width, *(_WIDTHS[keyword] for keyword in keywords), 12, *[15] * len(years), *[82] * has_notes]
    page = report.page(name, f"{title}: {name}", widths, landscape=has_notes or len(years) > 2)
    if not has_notes:
        page.note(NOTES[names[0]])
    page.gap()

    def cells(n: int, row: EntryRow) -> list[object]:
        label, style = INPUT_SPECS[row.name].label, EDITABLE | {"num_format": _number_format(row.unit)}
        values = [
            Cell(None, NOT_APPLICABLE) if x is None else Cell(None if math.isnan(x) else x, style) for x in row.values
        ]
        note = [Cell(NOTES[row.name] if n == 0 or rows[n - 1].name != row.name else None, {"indent": 1})] * has_notes
        return [label[:1].upper() + label[1:], *map(row.labels.get, keywords), row.unit, *values, *note]

    headings = ["Input", *map(str.capitalize, keywords), "Unit", *years, *["Notes"] * has_notes]
    written = page.table(list(map(Column, headings)), (cells(n, row) for n, row in enumerate(rows)), freeze=True)
    first = len(keywords) + 2
    page.sheet.autofilter(written[0] - 1, 0, written[-1], len(headings) - 1)
    for one in names:
        at, spec = [written[n] for n, row in enumerate(rows) if row.name == one], INPUT_SPECS[one]
        rule = _validation(spec.low, spec.high, spec.low_allowed)
        page.sheet.data_validation(at[0], first, at[-1], first + len(years) - 1, rule)


def _add_les_list(report: Report, les: LesList, choices: dict[str, object]) -> None:
    widths = [{"tariff": 44, "year": 9, "boundary": 11, "share": 10}.get(column, 14) for column in les.columns]
    page = report.page(les.name, les.name, widths)
    page.note(les.note)
    page.gap()
    formats = [{"share": "0.000#%", "year": "@"}.get(column, "General") for column in les.columns]
    rows = [*les.rows, *[[None] * len(les.columns)] * _SPARE_ROWS]
    written = page.table(
        [Column(column, number_format) for column, number_format in zip(les.columns, formats, strict=True)],
        ([Cell(value, EDITABLE) for value in row] for row in rows),
        freeze=True,
    )
    for n, column in enumerate(les.columns):
        if column != "year":
            rule = _validation(0, 1 if column == "share" else math.inf)
            chosen = {"validate": "list", "source": choices[column]} if column in choices else rule
            page.sheet.data_validation(written[0], n, written[-1] + 1000, n, chosen)


def _add_about(report: Report, title: str, facts: Sequence[tuple[str, object]], tariffs: Sequence[str]) -> str:
    """Returns the range that lists the tariffs' names."""
    page = report.page("About", title, (44, 66), landscape=False)
    page.gap()
    page.facts(facts)
    page.gap()
    page.heading("How to use it")
    for text in _HOW_TO:
        page.note(text)
    page.gap()
    page.heading("Tariff names for the LES lists")
    for name in tariffs:
        page.line([name], [BODY | (BOLD if name == tariffs[0] else {})])
    return f"=About!$A${page.row - len(tariffs) + 1}:$A${page.row}"


def template_workbook(
    title: str,
    facts: Sequence[tuple[str, object]],
    years: Sequence[str],
    rows: Sequence[EntryRow],
    les_lists: Sequence[LesList],
    tariffs: Sequence[str],
) -> bytes:
    report = Report(title)
    choices = {"tariff": _add_about(report, title, facts, tariffs), "boundary": list(BOUNDARY_NAMES)}
    for name in ("General", "By level", "By tariff", "Volumes", "Related MPANs", "Adders"):
        if listed := [row for row in rows if _sheet_of(INPUT_SPECS[row.name]) == name]:
            _add_list(report, title, name, years, listed)
    for les in les_lists:
        _add_les_list(report, les, dict(choices))
    return report.to_bytes()
