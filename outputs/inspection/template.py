"""Any model's input workbook: lists with a row for each entry and a column for each charging year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cdcm_les.base.specs import InputSpec
from cdcm_les.base.wording import capitalised
from outputs.style.excel import NOT_APPLICABLE, Cell, Column, Page, Report, Style

EDITABLE: Style = {"bg_color": "#FFFBE6", "font_color": "#0000C0"}
_WIDTHS = {"tariff": 45, "user": 23, "component": 21, "band": 12, "route": 10, "level": 12, "voltage": 9}
_HOW_TO = (
    "Edit the yellow cells, save, and give this file to any les-tariffs command. Formulas may be used.",
    "To add a year, copy the last year's column into a new column on every list and change its heading. "
    "The years can then be priced one at a time or all together.",
    "Rows may be sorted, and rows, columns and sheets added. Leave the labels and units as they are.",
    "Grey cells are for entries that the year does not have.",
)


@dataclass(frozen=True)
class EntryRow:
    spec: InputSpec
    labels: dict[str, str]  # by axis keyword
    unit: str
    note: str
    values: Sequence[float | None]  # by year: NaN if not given, None if the year has no such entry


def _sheet_of(spec: InputSpec) -> str:
    by_axis = {
        "route,tariff,component": "Volumes", "route,band,component": "Related MPANs", "route,tariff": "Adders",
        "tariff": "By tariff",
    }  # fmt: skip
    if "item" in spec.keywords:
        return "By item"
    return by_axis.get(",".join(spec.keywords), "By level" if "level" in spec.keywords else "General")


def _number_format(unit: str) -> str:
    if unit == "proportion":
        return "0.00##%"
    if unit in ("factor", "p/MPAN/day"):
        return "0.000###"
    return "#,##0" if unit in ("£", "£/year", "days", "years") else "#,##0.00"


def validation(low: float, high: float, low_allowed: bool = True) -> dict[str, object]:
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
    specs = list(dict.fromkeys(row.spec for row in rows))
    # One input's note stands above its list; several inputs' stand beside their first rows, beyond the years.
    has_notes = len(specs) > 1
    label_width = max(len(one.label) for one in specs) + 1
    widths = [
        label_width,
        *(_WIDTHS.get(keyword, 45) for keyword in keywords),
        12,
        *[15] * len(years),
    ]
    if has_notes:
        widths.append(60)
    page = report.page(name, f"{title}: {name}", widths, landscape=has_notes or len(years) > 2)
    if not has_notes:
        page.note(rows[0].note)
    page.gap()

    def cells(n: int, row: EntryRow) -> list[object]:
        label, style = row.spec.label, EDITABLE | {"num_format": _number_format(row.unit)}
        values = [
            Cell(None, NOT_APPLICABLE) if x is None else Cell(None if math.isnan(x) else x, style) for x in row.values
        ]
        line: list[object] = [capitalised(label), *map(row.labels.get, keywords), row.unit, *values]
        is_first = n == 0 or rows[n - 1].spec != row.spec
        if has_notes:
            line.append(row.note if is_first else None)
        return line

    headings = ["Input", *map(str.capitalize, keywords), "Unit", *years]
    if has_notes:
        headings.append("Notes")
    written = page.table(list(map(Column, headings)), (cells(n, row) for n, row in enumerate(rows)), freeze=True)
    first = len(keywords) + 2
    page.sheet.autofilter(written[0] - 1, 0, written[-1], len(headings) - 1)
    for spec in specs:
        at = [written[n] for n, row in enumerate(rows) if row.spec == spec]
        rule = validation(spec.low, spec.high, spec.low_allowed)
        page.sheet.data_validation(at[0], first, at[-1], first + len(years) - 1, rule)


def add_template(
    report: Report, title: str, facts: Sequence[tuple[str, object]], years: Sequence[str], rows: Sequence[EntryRow]
) -> Page:
    """Returns the About page, to which a model may add."""
    page = report.page("About", title, (44, 66), landscape=False)
    page.gap()
    page.facts(facts)
    page.gap()
    page.heading("How to use it")
    for text in _HOW_TO:
        page.note(text)
    for name in ("General", "By level", "By tariff", "By item", "Volumes", "Related MPANs", "Adders"):
        if listed := [row for row in rows if _sheet_of(row.spec) == name]:
            _add_list(report, title, name, years, listed)
    return page
