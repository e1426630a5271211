"""sweep.xlsx. Its charts and short tables follow one tariff; the Tariffs sheet has them all."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan

import numpy as np

from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.sweep.changes import BASE, Change
from cdcm_les.sweep.outcomes import Line
from cdcm_les.sweep.percentiles import STATISTICS
from cdcm_les.sweep.pricing import MAX_SAMPLED_CASES, VALUE, CaseFigures, Swept
from outputs.cdcm.cover import run_facts
from outputs.style.charts import Chart, add_chart
from outputs.style.cover import add_cover, new_report, option_facts
from outputs.style.excel import GBP, GBP_PENCE, Column, Page, Report, columns_of, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of
from outputs.sweep.tables import TornadoRow, grid_names, grid_values, line_figures, tornado_rows

MAX_SHEET_ROWS = 10_000  # of the Tariffs and Percentiles sheets; sweep.csv has everything
MAX_BARS, MAX_CHARTED_CASES, BINS = 15, 30, 20
_MOST_BARS_SHARING_A_PAGE = 4  # With more, the second tornado starts a new page.
_PROPOSED = "LES tariffs are as proposed by DCP 328, and are not in force."
_BILLS = (
    "A typical bill is for a customer with the workbook's ATW volumes per MPAN, the same in every case, in £ a year. "
    f"Under Solution A, an LES bill is net of the rebate. {_PROPOSED}"
)


def line_title(line: Line) -> str:
    """Such as "ATW", "LDNO LV" or "146B.1"."""
    return line.name.partition(":")[0] if line.table == "LDNO" else line.table


def charted_lines(focus: Sequence[Line]) -> list[Line]:
    """The ATW line, and that of the first LES table to list the tariff."""
    return [line for line in focus if line.table != "LDNO"][:2]


def _add_cover(report: Report, swept: Swept) -> None:
    scenarios, cases = swept.scenarios, sum(result.statistic == VALUE for result in swept.results)
    draws = f"{scenarios.draws:,} for each case with a random row, from seed {scenarios.seed}"
    facts = [
        *run_facts(swept.run),
        ("Cases", f"{cases:,}. The Changes sheet shows what they change from the solution and volumes above."),
        ("Draws", draws if swept.count > cases else "None"),
    ]
    add_cover(report, swept.provenance, facts, option_facts(swept.run.calculation.options))


def _tornado_columns() -> tuple[list[SheetColumn[TornadoRow]], list[int]]:
    """The columns of a tornado's table, and the positions of the two that are charted."""
    ends: list[SheetColumn[TornadoRow]] = [
        SheetColumn("At the low value", lambda bar: bar.low_gbp - bar.base_gbp, 12, GBP_PENCE),
        SheetColumn("At the high value, or as named", lambda bar: bar.high_gbp - bar.base_gbp, 12, GBP_PENCE),
    ]
    columns: list[SheetColumn[TornadoRow]] = [
        SheetColumn("What changes", lambda bar: bar.name, 34),
        SheetColumn("Low value", lambda bar: bar.low or nan, 12),
        SheetColumn("High value", lambda bar: bar.high or nan, 12),
        *ends,
        SheetColumn("Swing", lambda bar: bar.swing_gbp, 12, GBP_PENCE),
    ]
    return columns, [columns.index(column) for column in ends]


def _add_tornado(report: Report, swept: Swept, focus: Sequence[Line]) -> None:
    """The Tornado sheet, which ranks the changes by how far each alone moves the typical bill."""
    columns, charted = _tornado_columns()
    page = report.page("Tornado", f"What matters most to {focus[0].tariff}", widths_of(columns), landscape=False)
    page.note(
        "Each bar changes one thing from the base case: a grid between its ends, a distribution between its 5th and "
        f"95th percentiles, or a named case. {_BILLS}"
    )
    for line in charted_lines(focus):
        bars = tornado_rows(swept, line)
        base = bars[0].base_gbp
        page.section(f"{line.table}: change from the base case's typical bill of {pounds(base, 2)}")
        rows = add_table(page, columns, bars[:MAX_BARS])
        if len(bars) > MAX_BARS:
            page.note(f"These are the widest {MAX_BARS} of {len(bars):,} bars. sweep-tornado.csv has them all.")
        title = f"{line.tariff}, {line.table}"
        # Two bars on the same side of the base would hide each other if drawn on one line.
        hides = any((bar.low_gbp - base) * (bar.high_gbp - base) > 0 for bar in bars[:MAX_BARS])
        chart = Chart("bar", title, rows, charted, "Change in the typical bill, £ a year", GBP_PENCE, overlap=not hides)
        add_chart(page, chart, height_rows=8 + len(rows))
        if line is focus[0] and len(rows) > _MOST_BARS_SHARING_A_PAGE:
            page.sheet.set_h_pagebreaks([page.row])


def _add_case_chart(page: Page, swept: Swept, values: list[CaseFigures], chart: Chart) -> None:
    """Chart the cases as a line if they differ only along one grid of numbers; otherwise as columns, if few."""
    names = grid_names(swept)
    along = [result.case.grid.get(names[0]) for result in values[1:]] if len(names) == 1 else [None]
    if len(swept.scenarios.cases) == 1 and all(isinstance(value, float) for value in along):
        add_chart(page, replace(chart, kind="scatter", label_column=1, label_title=names[0]))
    elif 0 < len(chart.rows) <= MAX_CHARTED_CASES:
        add_chart(page, chart)


def _add_cases(report: Report, swept: Swept, focus: Sequence[Line]) -> None:
    """The Cases sheet: a row for each case, with its revenue and its typical bills on the `focus` tariff."""
    names, values = grid_names(swept), [result for result in swept.results if result.statistic == VALUE]
    charted, base = charted_lines(focus), values[0].figures
    widths = (42, *[13] * len(names), 16, *[12] * (len(focus) + len(charted)))
    page = report.page("Cases", f"Revenue, and the typical bill on {focus[0].tariff}", widths)
    page.note(f"{_BILLS} Any random row is at its median here.")
    page.gap()
    rows = page.table(
        [
            *columns_of(("Case", *names)),
            Column("Forecast revenue", GBP),
            *(Column(line_title(line), GBP_PENCE) for line in focus),
            *(Column(f"{line.table} less base", GBP_PENCE) for line in charted),
        ],
        (
            [
                result.case.name,
                *grid_values(result.case, names),
                result.figures[swept.outcomes.revenue],
                *(result.figures[line.bill] for line in focus),
                *(result.figures[line.bill] - base[line.bill] for line in charted),
            ]
            for result in values
        ),
        freeze=True,
    )
    title = f"Change in the typical bill on {focus[0].tariff}"
    less_base_columns = range(len(widths))[-len(charted) :]
    rows_after_base = rows[1:]
    chart = Chart("column", title, rows_after_base, less_base_columns, "£ a year", GBP_PENCE, header=rows[0] - 1)
    _add_case_chart(page, swept, values, chart)


def _note_if_cut(page: Page, kept: int, total: int) -> None:
    if kept < total:
        page.note("There are too many cases for this sheet, which shows only the first. sweep.csv has them all.")


def _add_distribution(report: Report, swept: Swept, focus: Sequence[Line]) -> None:
    """The Distribution sheet: for each charted line, a histogram of the typical bill over the draws."""
    samples = swept.samples
    title = f"How the draws spread the typical bill on {focus[0].tariff}"
    page = report.page("Distribution", title, (26, *[15] * MAX_SAMPLED_CASES), landscape=False)
    drawn = next(iter(samples.values())).shape[1]
    which = "all" if drawn == swept.scenarios.draws else "the first"
    page.note(f"The share of {which} {drawn:,} draws in each range, for up to {MAX_SAMPLED_CASES} cases. {_BILLS}")
    breaks = []
    for position, line in enumerate(charted_lines(focus)):
        breaks.append(page.row)
        page.section(f"{line.table}: {line.tariff}")
        pence = {case: np.round(100 * sample[position]) for case, sample in samples.items()}
        low = min(bills.min() for bills in pence.values())
        high = max(bills.max() for bills in pence.values())
        width = (high - low) // BINS + 1  # whole pence, so that each range holds as many possible bills
        edges = np.arange(low, high + width + 1, width)
        shares = [np.histogram(bills, edges)[0] / drawn for bills in pence.values()]
        labels = [f"{pounds(start / 100, 2)} to {pounds((start + width - 1) / 100, 2)}" for start in edges[:-1]]
        rows = page.table([Column("Typical bill"), *columns_of(pence, "0.0%")], zip(labels, *shares, strict=True))
        add_chart(
            page,
            Chart("column", f"{line.tariff}, {line.table}", rows, range(1, len(pence) + 1), "Share of draws", "0%"),
            height_rows=18,
        )
    page.sheet.set_h_pagebreaks(breaks[1:])


def _add_percentiles(report: Report, swept: Swept) -> None:
    outcomes = swept.outcomes
    per_case = 1 + len(STATISTICS)  # A random case has a result at its inputs' medians, then one for each statistic.
    drawn = [result for result in swept.results if result.case.is_random]
    kept = drawn[: per_case * (MAX_SHEET_ROWS // len(outcomes.lines))]
    page = report.page("Percentiles", "Revenue and typical bills over the draws", (18, 10, 36, *[15] * per_case))
    page.note(f"{_BILLS} P5 is the 5th percentile. Each row's percentiles are its own, so rows don't add up.")
    _note_if_cut(page, len(kept), len(drawn))
    page.gap()
    bills = [(line.table, line.name, line.bill) for line in outcomes.lines]
    figures = [("All", "Forecast revenue", outcomes.revenue), *bills]  # each with its position in a result
    headings = ("Inputs at their medians", *(name.capitalize() for name in STATISTICS))
    page.table(
        [*columns_of(("Case", "Table", "Tariff")), *columns_of(headings, GBP_PENCE)],
        (
            [kept[start].case.name, table, name, *(result.figures[at] for result in kept[start : start + per_case])]
            for start in range(0, len(kept), per_case)
            for table, name, at in figures
            if at is not None
        ),
        freeze=True,
    )


def _add_tariffs(report: Report, swept: Swept) -> None:
    lines = swept.outcomes.lines
    kept = swept.results[: MAX_SHEET_ROWS // len(lines)]
    page = report.page("Tariffs", "Tariffs and typical bills in each case", (22, 9, 10, 40, *[10] * 7, 12))
    page.note(f'"{VALUE}" is the case itself, with any random row at its median. The other statistics are over draws.')
    page.note(_PROPOSED)
    _note_if_cut(page, len(kept), len(swept.results))
    page.gap()
    charges = zip(COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES, strict=True)
    columns = [
        *columns_of(("Case", "Statistic", "Table", "Tariff")),
        *(Column(f"{label} {unit}", decimals(places)) for label, unit, places in charges),
        Column("Typical bill £/year", GBP_PENCE),
    ]
    page.filtered_table(
        columns,
        (
            [result.case.name, result.statistic, line.table, line.name, *figures]
            for result, by_line in zip(kept, line_figures(swept, kept).tolist(), strict=True)
            for line, figures in zip(lines, by_line, strict=True)
        ),
    )


def input_label(change: Change) -> str:
    """What the changed input is called, for readers."""
    return capitalised(
        INPUT_SPECS[change.input].label if change.input in INPUT_SPECS else change.input.replace("_", " ")
    )


def entries_in_words(change: Change) -> str:
    """Which of the input's entries a change applies to, as "axis: label, label"; empty if it applies to all."""
    return "; ".join(f"{axis}: {', '.join(labels)}" for axis, labels in change.where.items())


_CHANGE_COLUMNS: list[SheetColumn[Change]] = [
    SheetColumn("Row", lambda change: change.source.place, 12),
    SheetColumn("Case", lambda change: change.case or "Every case", 20),
    SheetColumn("Name", lambda change: change.name if change.varies else None, 22),
    SheetColumn("Input", input_label, 26),
    SheetColumn("Entries", lambda change: entries_in_words(change) or "All", 28),
    SheetColumn("Change", lambda change: "Multiplied by" if change.scale else "Set to", 13),
    SheetColumn("Value", lambda change: change.amounts, 36),
]


def _add_changes(report: Report, swept: Swept) -> None:
    page = report.page("Changes", f"{swept.scenarios.file.path.name}, as it was read", widths_of(_CHANGE_COLUMNS))
    page.note(f'"{BASE}" is the workbook with the rows for every case applied, other than grids.')
    page.gap()
    add_table(page, _CHANGE_COLUMNS, swept.scenarios.changes, freeze=True)


def sweep_workbook(swept: Swept, focus: Sequence[Line]) -> bytes:
    """`focus` holds one tariff's lines, ATW first."""
    title = f"Scenarios: {swept.run.dataset.company}, {swept.run.dataset.year}"
    report = new_report(title, swept.provenance)
    _add_cover(report, swept)
    if len(swept.swings) > 1:  # One bar has nothing to be ranked against.
        _add_tornado(report, swept, focus)
    _add_cases(report, swept, focus)
    if any(result.case.is_random for result in swept.results):
        _add_distribution(report, swept, focus)
        _add_percentiles(report, swept)
    _add_changes(report, swept)
    _add_tariffs(report, swept)
    return report.to_bytes()
