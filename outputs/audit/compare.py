"""What moved between two sets of inputs, as a workbook, a CSV and text."""

import math
from collections.abc import Iterable, Iterator, Sequence

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from cdcm_les.audit.attribution import PARTS, RULES, TYPICAL_BILL, USAGE, Movement
from cdcm_les.audit.changes import Comparison, input_changes
from cdcm_les.audit.subject import Subject
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.run import Run
from outputs.audit import waterfall
from outputs.audit.explain import INPUT_FORMAT, SHORT_LABELS, sentence_case
from outputs.cdcm.cover import run_facts
from outputs.cdcm.source_cells import source_cells
from outputs.style.cover import add_cover, new_report, option_facts
from outputs.style.excel import GBP_PENCE, Cell, Column, Page, Report, columns_of, decimals
from outputs.style.plain_text import csv_bytes, fixed
from outputs.style.terminal import print_table, say

MOVEMENT_COLUMNS = (
    "table",
    "tariff",
    "component",
    "old",
    "new",
    "change",
    *(x.lower().replace(" ", "_") for x in PARTS),
)
INPUT_COLUMNS = ("group", "input", "old", "new", "old_source", "new_source")
INTERACTIONS = (
    "Each group's part is its effect averaged over every order in which the groups could change (its Shapley value), "
    "so groups share equally any effect that they have only together."
)
_RULES = (
    "The groups of inputs move under the rules of 2021/22, with the other year's bands put together. The change of "
    "rules is the rest: the banded year's inputs priced with bands, against the same inputs priced without."
)
_BILLS = (
    "A typical bill is the tariff on its ATW volumes per MPAN; tariffs with no ATW MPANs have none. Parts are priced "
    "on the mean of the old and new usage. Typical usage is the change in volumes per MPAN and in days, priced at the "
    "mean of the old and new tariffs."
)
_BAND_BILLS = "A band's typical customer is the banded year's, in both years."
_CSV_PLACES = 10


def _name(run: Run) -> str:
    return f"{run.dataset.company}, {run.dataset.year}"


def _sides(comparison: Comparison) -> Iterator[tuple[str, Run]]:
    return zip(("Old", "New"), (comparison.old, comparison.new), strict=True)


def _numbers(movement: Movement, causes: Sequence[str] = PARTS) -> list[float]:
    parts = (movement.parts[PARTS.index(cause)] for cause in causes)
    # Past ten places there is only floating-point noise, which would show as -0.000.
    return [
        round(float(x), _CSV_PLACES) + 0.0 for x in (movement.old, movement.new, movement.new - movement.old, *parts)
    ]


def movement_rows(movements: Iterable[Movement]) -> Iterator[list[object]]:
    return ([movement.table, movement.tariff, movement.component, *_numbers(movement)] for movement in movements)


def input_rows(comparison: Comparison) -> Iterator[list[object]]:
    for change in input_changes(comparison):
        sources = map(source_cells, (comparison.old.dataset, comparison.new.dataset), change.entries)
        yield [change.group, sentence_case(change.description), *change.values, *sources]


def _page(report: Report, comparison: Comparison, name: str, title: str, widths: Sequence[float]) -> Page:
    page, options = report.page(name, title, widths), comparison.new.calculation.options
    page.note(f"Old: {_name(comparison.old)}. New: {_name(comparison.new)}. {options.rules.description}.")
    return page


def _key(movement: Movement) -> str:
    return movement.tariff if movement.table == "LDNO" else f"{movement.table}: {movement.tariff}"


def _add_bills(report: Report, comparison: Comparison, subject: Subject) -> None:
    attribution = comparison.attribution
    bills, causes = attribution.bills, attribution.causes
    chart_page = _page(report, comparison, "Waterfall", "What moved a typical bill", waterfall.WIDTHS)
    headings = ("Old", "New", "Change", *map(sentence_case, causes))
    page = _page(report, comparison, "Typical bills", "Typical bills, £/year", (52, *[13.5] * len(headings), 9))
    page.note(f"{_BILLS} {_BAND_BILLS}" if RULES in causes else _BILLS)
    if comparison.new.calculation.options.rules.rebated:
        page.note("Under Solution A nobody is billed at an LES tariff: those bills are the ones that set the rebates.")
    rows = page.filtered_table(
        [Column("Table and tariff"), *columns_of(headings, GBP_PENCE), Column("Change %", "0.0%")],
        ([_key(x), *_numbers(x, causes), (x.new - x.old) / abs(x.old) if x.old else math.nan] for x in bills),
    )

    def column(index: int) -> str:
        return f"{quote_sheetname(page.sheet.name)}!{xl_range_abs(rows[0], index, rows[-1], index)}"

    chosen = next(iter(_of_subject(comparison, subject, bills)), bills[0])
    values = _numbers(chosen, causes)
    order = (0, *range(3, len(headings)), 1)
    waterfall.add_waterfall(
        chart_page, column(0), _key(chosen), [(headings[i], values[i], column(i + 1)) for i in order]
    )


def _add_charges(report: Report, comparison: Comparison) -> None:
    causes = [cause for cause in comparison.attribution.causes if cause != USAGE]
    headings = ("Old", "New", "Change", *map(sentence_case, causes))
    page = _page(report, comparison, "Tariffs", "Every charge", (52, 14, 25, 11, *[13.5] * len(headings)))

    def row(movement: Movement) -> list[object]:
        c = COMPONENTS.index(movement.component)
        numbers = (
            Cell(number, {"num_format": decimals(DECIMAL_PLACES[c] + (position > 2))})
            for position, number in enumerate(_numbers(movement, causes))
        )
        return [movement.tariff, movement.table, COMPONENT_LABELS[c], COMPONENT_UNITS[c], *numbers]

    columns = [Column(heading) for heading in ("Tariff", "Table", "Charge", "Unit", *headings)]
    page.filtered_table(columns, map(row, comparison.attribution.charges))


def _add_cover(report: Report, comparison: Comparison) -> None:
    facts = [(f"{side}: {label}", value) for side, run in _sides(comparison) for label, value in run_facts(run)]
    page = add_cover(report, comparison.provenance, facts, option_facts(comparison.new.calculation.options))
    page.section("How the movement is split")
    page.note(f"{INTERACTIONS} Rounding is a part of its own. Groups with no changed input are left out.")
    if RULES in comparison.attribution.causes:
        page.note(_RULES)


def compare_files(comparison: Comparison, subject: Subject) -> dict[str, bytes]:
    attribution = comparison.attribution
    title = f"What moved the tariffs: {comparison.old.dataset.year} to {comparison.new.dataset.year}"
    report = new_report(title, comparison.provenance)
    _add_cover(report, comparison)
    if attribution.bills:
        _add_bills(report, comparison, subject)
    _add_charges(report, comparison)
    page = _page(report, comparison, "Changed inputs", "Inputs that differ", (23, 84, 16, 16, 36, 36))
    if RULES in attribution.causes:
        page.note("The banded year's values are put together over each tariff's bands.")
    headings = [heading.replace("_", " ").capitalize() for heading in INPUT_COLUMNS]
    page.filtered_table(columns_of(headings, INPUT_FORMAT), input_rows(comparison))
    rows = (
        [f"{cell:.{_CSV_PLACES}f}".rstrip("0").rstrip(".") if isinstance(cell, float) else cell for cell in row]
        for row in movement_rows([*attribution.charges, *attribution.bills])
    )
    return {"compare.xlsx": report.to_bytes(), "compare.csv": csv_bytes(MOVEMENT_COLUMNS, rows)}


def _of_subject(comparison: Comparison, subject: Subject, movements: Iterable[Movement]) -> list[Movement]:
    wanted = subject.table, subject.name(comparison.attribution.tariffs)
    return [movement for movement in movements if (movement.table, movement.tariff) == wanted]


def print_comparison(comparison: Comparison, subject: Subject) -> None:
    attribution = comparison.attribution
    for side, run in _sides(comparison):
        say(f"{side}: {_name(run)} ({run.dataset.files[0].path.name})")
    say(f"{comparison.new.calculation.options.rules.description} (proposed by DCP 328).")
    say(f"{subject.in_words(attribution.tariffs)}\n")
    movements = _of_subject(comparison, subject, [*attribution.charges, *attribution.bills])
    labels = dict(zip(COMPONENTS, zip(SHORT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES, strict=True), strict=True))
    labels[TYPICAL_BILL] = ("Typical bill", "£/year", 2)
    columns = []
    for movement in movements:
        _, unit, places = labels[movement.component]
        old, new, _, *parts = _numbers(movement, attribution.causes)
        shown = [fixed(part, places + (movement.component != TYPICAL_BILL)) for part in parts]
        columns.append([unit, fixed(old, places), *shown, fixed(new, places)])
    names = ["", "Old", *(f"  {sentence_case(cause)}" for cause in attribution.causes), "New"]
    print_table(["Part", *(labels[movement.component][0] for movement in movements)], zip(names, *columns, strict=True))
    say(f"\n{INTERACTIONS}")
