"""One summary of many reconciliations: what `reconcile` writes and prints for folders, or for a pack's years."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import cast

from cdcm_les.audit.reconciliation import SAME, Reconciliation, Reconciliations
from cdcm_les.base.areas import area_named
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised, counted, first_few
from outputs.audit import reconciliation as one
from outputs.audit.reconciliation_verdict import print_verdict, verdict_facts, verdict_of
from outputs.style.cover import add_cover, new_report, option_facts, provenance_json
from outputs.style.excel import BODY, BOLD, GBP, WARNING, Cell, Column, Report, decimals
from outputs.style.named_columns import DataColumn, SheetColumn, add_table, csv_of, names_of, values_of, widths_of
from outputs.style.plain_text import csv_bytes, json_bytes
from outputs.style.terminal import print_table, say

AREAS_FILE = "reconciliation-areas.csv"
_MOST_NAMED = 14


def _brief_causes(pair: Reconciliation) -> str:
    causes = [f"{cause.partition(':')[0]} ({cells:,})" for cause, cells, _ in pair.causes]
    return "; ".join([*causes, *([f"On one side only ({len(pair.missing):,})"] if pair.missing else [])])


def _result(pair: Reconciliation) -> str:
    return _brief_causes(pair) or verdict_of(pair).outcome


def _causes(found: Reconciliations) -> list[one.Cause]:
    """Each cause once, with its cells and its effect added up over the pairs."""
    grouped = defaultdict(list)
    for pair in found.pairs:
        for cause, cells, gbp in pair.causes:
            grouped[cause].append((cells, gbp))
    return [(cause, sum(count for count, _ in own), sum(gbp for _, gbp in own)) for cause, own in grouped.items()]


_WHOSE: list[DataColumn[Reconciliation]] = [
    DataColumn("area", lambda pair: pair.area),
    DataColumn("year", lambda pair: pair.run.dataset.year),
    DataColumn("workbook", lambda pair: pair.workbook),
]
_AREA_COLUMNS: list[DataColumn[Reconciliation]] = [
    *_WHOSE,
    DataColumn("against", lambda pair: pair.name),
    DataColumn("cells", lambda pair: pair.cells),
    DataColumn("differences", lambda pair: pair.differences),
    DataColumn("effect_gbp_per_year", lambda pair: pair.effect_gbp, places=2),
    DataColumn("tariffs_not_compared", lambda pair: pair.not_compared),
    DataColumn("causes", _brief_causes),
    DataColumn("typical_bills", lambda pair: pair.bills),
    DataColumn("on_trust_gbp_per_year", lambda pair: pair.on_trust_gbp, places=2),
]
COLUMNS, AREA_COLUMNS = (*one.COLUMNS, *names_of(_WHOSE)), names_of(_AREA_COLUMNS)
_ON_TRUST: SheetColumn[Reconciliation] = SheetColumn(
    "Taken on trust\n£ a year", lambda pair: pair.on_trust_gbp, 15, GBP
)
_SHEET_COLUMNS: list[SheetColumn[Reconciliation]] = [
    SheetColumn("Area", lambda pair: pair.area, 18),
    SheetColumn("Year", lambda pair: pair.run.dataset.year, 9),
    SheetColumn("Compared with", lambda pair: capitalised(pair.against), 44),
    SheetColumn("Cells", lambda pair: pair.cells, 10, decimals(0)),
    SheetColumn("Differences", lambda pair: pair.differences, 12, decimals(0)),
    SheetColumn("Effect\n£ a year", lambda pair: pair.effect_gbp, 15, GBP),
    _ON_TRUST,
    SheetColumn("Result", lambda pair: Cell(_result(pair), WARNING if pair.differences else {}), 36),
]


def area_rows(found: Reconciliations) -> Iterator[list[object]]:
    return values_of(_AREA_COLUMNS, found.pairs)


def cell_rows(
    found: Reconciliations, rows: Callable[[Reconciliation], Iterable[list[object]]] = one.reconciliation_rows
) -> Iterator[list[object]]:
    """Every pair's `rows`, each followed by the pair's area, year and workbook."""
    for pair, whose in zip(found.pairs, values_of(_WHOSE, found.pairs), strict=True):
        yield from ([*row, *whose] for row in rows(pair))


def _span(found: Reconciliations) -> str:
    """The years covered, such as "2022/23 to 2027/28", or the only one."""
    years = [pair.run.dataset.year for pair in found.pairs]
    return " to ".join(dict.fromkeys([min(years), max(years)]))


def _one_workbook_json(found: Reconciliations) -> dict[str, object]:
    """The keys that the summary of one year has too."""
    pairs = found.pairs
    company = pairs[0].run.dataset.company
    return {
        "company": company,
        "area": area_named(company),
        "year": _span(found),
        "against": "; ".join(dict.fromkeys(pair.against for pair in pairs)),
        "tables": list(dict.fromkeys(table for pair in pairs for table in pair.tables)),
        "published_adders": any(pair.run.adders for pair in pairs),
        "causes": one.causes_json(_causes(found)),
        **one.one_sided_json(pairs),
    }


def overall_summary(found: Reconciliations) -> dict[str, object]:
    pairs = found.pairs
    return {
        **(_one_workbook_json(found) if found.of_one_workbook else {}),
        "pairs": len(pairs),
        "reconciled": sum(not pair.differences for pair in pairs),
        "cells": sum(pair.cells for pair in pairs),
        "typical_bills": sum(pair.bills for pair in pairs),
        "differences": sum(pair.differences for pair in pairs),
        "effect_gbp_per_year": one.pennies(sum(pair.effect_gbp for pair in pairs)),
        "on_trust_gbp_per_year": one.pennies(sum(pair.on_trust_gbp for pair in pairs)),
        "tariffs_not_compared": sum(pair.not_compared for pair in pairs),
        "unpaired": list(map(str, found.unpaired)),
        "faults": list(map(str, found.faults)),
        "verdict": verdict_of(found).as_json(),
        "areas": list(map(one.reconciliation_summary, pairs)),
        **provenance_json(found.provenance),
    }


def _scopes(found: Reconciliations) -> list[str]:
    """What was compared, in words. If the pairs differ in that, each wording follows its years or areas."""
    labels = defaultdict(list)
    for label, pair in zip(found.labels, found.pairs, strict=True):
        adders = "as published in Annex 7" if pair.run.adders else "from the inputs"
        share = pair.run.dataset.les_share
        les = f" The LES share is {100 * share:.10g}%." if share is not None else ""
        scaled = (
            f" Gross asset costs are multiplied by {pair.run.asset_scale:.4f}." if pair.run.asset_scale != 1 else ""
        )
        labels[f"{one.scope(pair)}{les} Pass-through adders are {adders}.{scaled}"].append(label)
    return [f"{first_few(own, _MOST_NAMED)}: {text}" if len(labels) > 1 else text for text, own in labels.items()]


def _total_row(pairs: Sequence[Reconciliation], columns: Sequence[SheetColumn[Reconciliation]]) -> list[object]:
    """A last row for all the pairs, with a total under each column of figures."""

    def total(column: SheetColumn[Reconciliation]) -> float | None:
        is_text = column.number_format == "General"
        return None if is_text else sum(cast(float, column.value(pair)) for pair in pairs)

    return [Cell(value, BOLD) for value in ("All", *map(total, columns[1:]))]


def _add_areas(report: Report, found: Reconciliations) -> None:
    columns = [
        column for column in _SHEET_COLUMNS if column is not _ON_TRUST or any(pair.trusted for pair in found.pairs)
    ]
    subject = "year" if found.of_one_workbook else "area"
    page = report.page(f"{subject.title()}s", f"Each {subject}'s result", widths_of(columns))
    add_table(page, columns, found.pairs, freeze=True)
    page.line(_total_row(found.pairs, columns), [BODY | {"num_format": column.number_format} for column in columns])
    page.note(verdict_of(found).headline, BOLD)
    for problem in (*found.unpaired, *found.faults):
        page.note(str(problem), WARNING)


def _add_lines(report: Report, found: Reconciliations) -> None:
    """One workbook's cells are all listed. Many areas' would run to hundreds of pages, so only differences are."""
    lines = [(label, line) for label, pair in zip(found.labels, found.pairs, strict=True) for line in pair.lines]
    differing = [(label, line) for label, line in lines if line.status != SAME]
    of_what = " in the proposed tariffs" if any(pair.proposed for pair in found.pairs) else ""
    sheets = {"Differences": (f"Every difference{of_what}", differing)}
    if found.of_one_workbook:
        sheets["Cells"] = (f"Every cell{of_what}, year by year", lines)
    for name, (title, listed) in sheets.items():
        if listed:
            page = report.page(name, title, (9, 38, *one.LINE_WIDTHS[1:]))
            page.note(one.KEY)
            columns = [Column("Year" if found.of_one_workbook else "Area"), *one.LINE_COLUMNS]
            page.filtered_table(columns, ([label, *one.line_cells(line)] for label, line in listed))


def _workbook(found: Reconciliations) -> bytes:
    provenance, pairs = found.provenance, found.pairs
    if found.of_one_workbook:
        title = f"{pairs[0].run.dataset.company}, {_span(found)}"
    else:
        title = f"{counted(len({pair.area for pair in pairs}), 'area')}, {_span(found)}"
    report = new_report(f"Reconciliation: {title}", provenance)
    scopes = [("Scope", text) for text in _scopes(found)]
    facts = [*verdict_facts(verdict_of(found)), *one.cause_facts(_causes(found)), *scopes]
    proposed = next((pair for pair in pairs if pair.proposed), None)
    options = option_facts(proposed.run.calculation.options) if proposed else ()
    add_cover(report, provenance, facts, options, les=proposed is not None)
    _add_areas(report, found)
    _add_lines(report, found)
    return report.to_bytes()


def overall_files(found: Reconciliations) -> dict[str, bytes]:
    return {
        "reconciliation.xlsx": _workbook(found),
        "reconciliation.csv": csv_bytes(COLUMNS, cell_rows(found, one.csv_rows)),
        AREAS_FILE: csv_of(_AREA_COLUMNS, found.pairs),
        "summary.json": json_bytes(overall_summary(found)),
    }


def _print_pairs(found: Reconciliations) -> None:
    pairs = found.pairs
    words = {"Year": [pair.run.dataset.year for pair in pairs]}
    if not found.of_one_workbook:
        files = {"Workbook": [pair.workbook for pair in pairs], "Against": [pair.name for pair in pairs]}
        words = {"Area": [pair.area for pair in pairs], **words, **files}
    words["Result"] = list(map(_result, pairs))
    numbers = {
        "Cells": [f"{pair.cells:,}" for pair in pairs],
        "Differences": [f"{pair.differences:,}" for pair in pairs],
        "A year": [pounds(pair.effect_gbp) for pair in pairs],
    }
    if any(pair.trusted for pair in pairs):
        numbers["On trust, a year"] = [pounds(pair.on_trust_gbp) for pair in pairs]
    print_table([*words, *numbers], zip(*words.values(), *numbers.values(), strict=True), len(words))
    say()


def print_overall(found: Reconciliations) -> None:
    if found.of_one_workbook:
        about = _one_workbook_json(found)
        say(f"{about['company']}, {about['year']}, against {about['against']}.")
    say("\n".join(_scopes(found)) + "\n")
    _print_pairs(found)
    lines = [(label, line) for label, pair in zip(found.labels, found.pairs, strict=True) for line in pair.differing]
    # The largest effects come first, and lines with no forecast last.
    lines.sort(key=lambda entry: 0 if math.isnan(entry[1].effect_gbp) else -abs(entry[1].effect_gbp))
    one.print_differences(lines, _causes(found))
    print_verdict(verdict_of(found), one.advice(found.pairs))
