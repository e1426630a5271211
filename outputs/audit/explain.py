"""One tariff's build-up, as a workbook, a CSV and text."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from cdcm_les.audit.boundary_mix import PARTS, BoundaryMix, boundary_mix
from cdcm_les.audit.explanation import Step, average_customer_gbp, steps_of
from cdcm_les.audit.subject import Subject
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised
from cdcm_les.boundaries import CDCM_BOUNDARIES
from cdcm_les.checks.marks import Mark
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.run import Run
from cdcm_les.tariff_tables import on_average_usage
from outputs.cdcm.cover import add_run_cover
from outputs.cdcm.source_cells import source_cells
from outputs.cdcm.tariff_sheets import subtitle
from outputs.style.cover import new_report
from outputs.style.excel import BOLD, GBP_PENCE, Cell, Column, Report, Style, columns_of, decimals
from outputs.style.plain_text import csv_bytes, fixed
from outputs.style.terminal import print_table, say

STEP_COLUMNS = ("step", "subtotal", *COMPONENTS, "gbp_per_customer_year", "paragraph", "how", "input_cells")
INPUT_COLUMNS = ("step", "input", "value", "unit", "source")
CITATIONS = (
    "¶ is DCP 328's draft legal text for Schedule 16 (¶28.5: Schedules 17 and 18); § is its second consultation."
)
SUBTOTAL: Style = BOLD | {"bg_color": "#DDE5F3"}
INPUT_FORMAT = "[>=100000]#,##0_ ;[<=-100000]-#,##0_ ;#,##0.0#####_ "
SHORT_LABELS = ("Rate 1", "Rate 2", "Rate 3", "Fixed", "Capacity", "Exceeded", "Reactive")
# Blues down to the primary substations, greens for HV, oranges for LV, then greys for what is not a level.
_COLOURS = (
    "#0B2545", "#1F4E8C", "#3E7CC1", "#7FB2E5", "#C5DDF5", "#7E57A8", "#2E7D4F", "#9CCF8F", "#E07B1A", "#F7C77E",
    "#A23B3B", "#A6A6A6", "#595959", "#E3E3E3",
)  # fmt: skip
_TOO_THIN = 0.002  # a part of the chart, as a share of its largest part
_CHART_ROWS = 21
_PLACES, _CSV_PLACES, _PRINTED_PLACES = 6, 10, 5  # for unrounded charges
_TEXT_WIDTH, _MOST_CELLS_TEXT = 110, 160  # characters


@dataclass(frozen=True)
class BuildUp:
    """The steps by which one tariff, the `subject`, is reached in a run."""

    run: Run
    subject: Subject

    @cached_property
    def steps(self) -> list[Step]:
        return steps_of(self.run, self.subject)

    @cached_property
    def mix(self) -> BoundaryMix:
        return boundary_mix(self.run.calculation, self.subject, self.run.ehv_ldno)

    @property
    def marks(self) -> list[Mark]:
        """What the tariff's row is marked with, if it is in an LES table."""
        row = self.subject.table, self.subject.name(self.run.calculation.inputs.tariffs)
        return [mark for mark in self.run.marks if (mark.table, mark.tariff) == row]

    @property
    def remarks(self) -> list[str]:
        return [*(mark.text for mark in self.marks), *filter(None, [self.rebate])]

    @property
    def title(self) -> str:
        return self.subject.in_words(self.run.calculation.inputs.tariffs)

    @cached_property
    def components(self) -> list[int]:
        """The positions of the charges to show: those of the ATW tariff, since an LES tariff starts from them."""
        return np.flatnonzero(self.run.calculation.inputs.tariffs.components[self.subject.tariff]).tolist()

    def charges(self, step: Step) -> list[float]:
        """[component] NaN where the charge does not apply."""
        tariffs = self.run.calculation.inputs.tariffs
        final = step is self.steps[-1]
        applies = self.subject.components(tariffs) if final else tariffs.components[self.subject.tariff]
        return [float(charge) if has else np.nan for charge, has in zip(step.charges, applies, strict=True)]

    def bill_gbp(self, step: Step) -> float:
        """The step's charges on an average customer's usage, in £ a year; NaN if there is no such customer."""
        weights = average_customer_gbp(self.run.calculation, self.subject.tariff)
        return np.nan if weights is None else float(weights @ step.charges)

    def cells(self, step: Step) -> str:
        """Where the step's inputs were read from, input by input."""
        own = [
            f"{INPUT_SPECS[name].label} {source_cells(self.run.dataset, entries)}"
            for name, entries in groupby(step.inputs, key=lambda entry: entry[0])
        ]
        return "; ".join([*own, *(f"{other.label}: {other.source}" for other in step.other_inputs)])

    def step_rows(self) -> Iterator[list[object]]:
        """A row under STEP_COLUMNS for each step."""
        for step in self.steps:
            numbers = [*self.charges(step), self.bill_gbp(step)]
            yield [step.label, step.subtotal, *numbers, step.paragraph, step.how, self.cells(step)]

    def input_rows(self) -> Iterator[list[object]]:
        """A row under INPUT_COLUMNS for each input that each step uses."""
        inputs = self.run.dataset.inputs
        for step in self.steps:
            for name, index in step.inputs:
                spec, value = INPUT_SPECS[name], float(getattr(inputs, name)[index])
                unit = "" if spec.unit.startswith("by ") else spec.unit
                cell = source_cells(self.run.dataset, [(name, index)])
                yield [step.label, sentence_case(spec.describe(inputs.tariffs, index)), value, unit, cell]
                if name == "target_revenue_gbp":
                    yield from ([step.label, *row] for row in self._target_items())
            yield from ([step.label, other.label, other.value, other.unit, other.source] for other in step.other_inputs)

    def _target_items(self) -> Iterator[list[object]]:
        """The price index, and each item that adds anything to the target. A value is as it was read."""
        for item in self.run.dataset.target_items:
            if item.amount_gbp is None:
                yield [f"Target revenue is indexed by: {item.label}", item.value, "factor", item.source.place]
            elif item.amount_gbp:
                label = f"Target revenue, of which {pounds(item.amount_gbp)} is from: {item.label}"
                yield [label, item.value, "", item.source.place]

    @property
    def rebate(self) -> str:
        """Under Solution A, what the LES tariff is for."""
        calculation, tariff, boundary = self.run.calculation, self.subject.tariff, self.subject.boundary
        if boundary is None or boundary >= CDCM_BOUNDARIES or not calculation.options.rules.rebated:
            return ""
        rebate = "Suppliers pay the ATW tariff. The operator's rebate is the bill at that less the bill at this one"
        if on_average_usage(calculation)[tariff]:
            amount = pounds(calculation.rebates_gbp[boundary, tariff], 2)
            return f"{rebate}: {amount} a customer a year, on average usage (§4.51)."
        return f"{rebate}, on the customer's own usage, and never below zero (§4.53)."


def sentence_case(description: str) -> str:
    return capitalised(description.removeprefix("the "))


def _brief_cells(build: BuildUp, step: Step) -> str:
    """Where a step's inputs were read from, cut short at a comma if the list is long."""
    text = source_cells(build.run.dataset, step.inputs) or "; ".join(other.source for other in step.other_inputs)
    return text if len(text) <= _MOST_CELLS_TEXT else f"{text[:_MOST_CELLS_TEXT].rpartition(',')[0]} and more"


def _add_build_up(report: Report, build: BuildUp) -> None:
    shown = build.components
    page = report.page("Build-up", build.title, (28, *[14.5] * max(len(shown) + 1, 5)))
    subtitle(page, build.run, "As proposed by DCP 328.")
    columns = [Column(f"{COMPONENT_LABELS[c]}\n{COMPONENT_UNITS[c]}", decimals(_PLACES)) for c in shown]

    def row(step: Step) -> list[Cell]:
        style, charges = SUBTOTAL if step.subtotal else {}, build.charges(step)
        places = DECIMAL_PLACES if step is build.steps[-1] else [_PLACES] * len(COMPONENTS)
        # Rounding removes floating-point noise, and adding 0.0 turns -0.0 into 0.0.
        numbers = [Cell(round(charges[c], 12) + 0.0, style | {"num_format": decimals(places[c])}) for c in shown]
        bill = Cell(round(build.bill_gbp(step), 9) + 0.0, style)
        return [Cell(step.label, style), *numbers, bill]

    columns.append(Column("Average customer\n£/year", GBP_PENCE))
    page.table([Column("Step"), *columns], map(row, build.steps), freeze=True)
    for note in (
        *build.remarks,
        "Shaded rows are the tariff so far. The Method sheet says how each step is worked out.",
    ):
        page.note(note)


def _add_method(report: Report, build: BuildUp) -> None:
    page = report.page("Method", "How each step is worked out", (27, 13, 80, 42))
    subtitle(page, build.run, f"{build.title}, as proposed by DCP 328.")
    rows = ([step.label, step.paragraph, step.how, _brief_cells(build, step)] for step in build.steps if step.how)
    page.table(columns_of(("Step", "Paragraph", "How", "Input cells")), rows, freeze=True)
    page.note(CITATIONS)


def _add_chart(report: Report, build: BuildUp) -> None:
    """The By boundary sheet: the ATW tariff and each LES boundary's, split by network level and stacked."""
    calculation = build.run.calculation
    mix, name = build.mix, calculation.inputs.tariffs.names[build.subject.tariff]
    measure = "Average customer's bill, £/year" if mix.per_customer else "Unit rate 1, p/kWh"
    number_format = GBP_PENCE if mix.per_customer else decimals(3)
    page = report.page("By boundary", f"{name}: ATW and each LES boundary, by level", (24, *[13.5] * 10))
    subtitle(page, build.run, f"{measure}. LES tariffs are proposed by DCP 328.")
    chart_row = page.row
    page.gap(_CHART_ROWS)
    parts = np.flatnonzero(np.abs(mix.amounts).max(axis=0) > 1e-12).tolist()
    totals = [Cell(value, SUBTOTAL) for value in ("Total", *mix.amounts.sum(axis=1).round(9))]
    rows = page.table(
        [Column("Level"), *columns_of(mix.tables, number_format)],
        [*([PARTS[shown], *(mix.amounts[:, shown].round(9) + 0.0)] for shown in parts), totals],
    )
    page.sheet.fit_to_pages(1, 1)
    if not parts:
        return
    chart = report.book.add_chart({"type": "column", "subtype": "stacked"})
    sheet, last_column = page.sheet.name, len(mix.tables)
    for row, part in zip(rows, parts, strict=False):
        if np.abs(mix.amounts[:, part]).max() < _TOO_THIN * np.abs(mix.amounts).max():
            continue  # It would not show, yet a negative one would stretch the axis.
        chart.add_series(
            {
                "name": [sheet, row, 0],
                "categories": [sheet, rows.start - 1, 1, rows.start - 1, last_column],
                "values": [sheet, row, 1, row, last_column],
                "fill": {"color": _COLOURS[part]},
                "gap": 50,
            }
        )
    whole_pounds = mix.per_customer and np.abs(mix.amounts).max() >= 10
    grid = {"visible": True, "line": {"color": "#E0E0E0"}}
    chart.set_y_axis(
        {"name": measure, "num_format": "£#,##0" if whole_pounds else number_format, "major_gridlines": grid}
    )
    chart.set_x_axis({"label_position": "low"})
    chart.set_title({"none": True})
    chart.set_size({"width": 1100, "height": 400})
    page.sheet.insert_chart(chart_row, 0, chart, {"description": f"{measure}, by level and boundary"})


def explain_files(build: BuildUp) -> dict[str, bytes]:
    title = f"How one tariff is built up: {build.run.dataset.company}, {build.run.dataset.year}"
    report = new_report(title, build.run.provenance)
    add_run_cover(report, build.run)
    _add_build_up(report, build)
    _add_method(report, build)
    _add_chart(report, build)
    page = report.page("Inputs", "The inputs that each step uses directly", (27, 76, 16, 13, 34))
    subtitle(page, build.run, f"{build.title}, as proposed by DCP 328.")
    columns = [Column(heading.capitalize(), INPUT_FORMAT) for heading in INPUT_COLUMNS]
    page.table(columns, build.input_rows(), freeze=True)
    if not build.run.provenance.alarms:
        report.book.get_worksheet_by_name("Build-up").activate()
    rows = (
        [fixed(cell, _CSV_PLACES) if isinstance(cell, float) else cell for cell in row] for row in build.step_rows()
    )
    return {"explain.xlsx": report.to_bytes(), "explain.csv": csv_bytes(STEP_COLUMNS, rows)}


def print_build_up(build: BuildUp) -> None:
    run, shown = build.run, build.components
    say(
        f"{run.dataset.company}, {run.dataset.year}. {run.calculation.options.rules.description} (proposed by DCP 328)."
    )
    say(f"{build.title}\n")
    rows = [["", *(COMPONENT_UNITS[c] for c in shown), "a customer"]]
    for step in build.steps:
        charges, final = build.charges(step), step is build.steps[-1]
        numbers = [
            fixed(charges[c], DECIMAL_PLACES[c] if final else _PRINTED_PLACES) if charges[c] or final else "-"
            for c in shown
        ]
        rows.append([("= " if step.subtotal else "  ") + step.label, *numbers, fixed(build.bill_gbp(step), 2) or "n/a"])
    print_table(["Step", *(SHORT_LABELS[c] for c in shown), "£/year"], rows)
    say()
    for step in (step for step in build.steps if step.how):
        cells = f" Inputs: {_brief_cells(build, step)}." if step.inputs or step.other_inputs else ""
        paragraph = f" ({step.paragraph})" if step.paragraph else ""
        text = f"{step.label}{paragraph}: {step.how}{cells}"
        say(textwrap.fill(text, _TEXT_WIDTH, subsequent_indent="    ", break_on_hyphens=False))
    say()
    for note in (*build.remarks, CITATIONS):
        say(note)
