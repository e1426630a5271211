"""One summary of many reconciliations: what `reconcile` writes and prints for folders."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from cdcm_les.audit.reconciliation import Reconciliation, Reconciliations
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised, counted
from outputs.audit import reconciliation as one
from outputs.style.cover import add_cover, new_report, option_facts, provenance_json
from outputs.style.excel import ALARM, BOLD, GBP, WARNING, Cell, Column, Report, columns_of, decimals
from outputs.style.plain_text import csv_bytes, fixed, json_bytes
from outputs.style.terminal import print_table, say

COLUMNS = (*one.COLUMNS, "area", "year", "workbook")
AREAS_FILE = "reconciliation-areas.csv"
AREA_COLUMNS = (
    "area", "year", "workbook", "against", "cells", "differences", "effect_gbp_per_year", "tariffs_not_compared",
    "causes",
)  # fmt: skip


def _whose(pair: Reconciliation) -> list[str]:
    return [pair.area, pair.run.dataset.year, pair.run.dataset.files[0].path.name]


def _brief_causes(pair: Reconciliation) -> str:
    causes = [f"{cause.partition(':')[0]} ({cells:,})" for cause, cells, _ in pair.causes]
    return "; ".join([*causes, *([f"On one side only ({len(pair.missing):,})"] if pair.missing else [])])


def _causes(found: Reconciliations) -> list[tuple[str, int, float]]:
    grouped = defaultdict(list)
    for pair in found.pairs:
        for cause, cells, gbp in pair.causes:
            grouped[cause].append((cells, gbp))
    return [(cause, sum(n for n, _ in own), sum(gbp for _, gbp in own)) for cause, own in grouped.items()]


def area_rows(found: Reconciliations) -> Iterator[list[object]]:
    for x in found.pairs:
        yield [*_whose(x), x.name, x.cells, x.differences, x.effect_gbp, x.not_compared, _brief_causes(x)]


def cell_rows(
    found: Reconciliations, rows: Callable[[Reconciliation], Iterable[list[object]]] = one.reconciliation_rows
) -> Iterator[list[object]]:
    return ([*row, *whose] for pair in found.pairs for whose in [_whose(pair)] for row in rows(pair))


def _totals(found: Reconciliations) -> tuple[int, int, float]:
    pairs = found.pairs
    return sum(x.cells for x in pairs), sum(x.differences for x in pairs), sum(x.effect_gbp for x in pairs)


def _verdict(found: Reconciliations) -> str:
    cells, differences, _ = _totals(found)
    reconciled = sum(not pair.differences for pair in found.pairs)
    text = f"{reconciled:,} of {counted(len(found.pairs), 'pair')} reconciled: "
    text += f"{counted(differences, 'difference')} in {cells:,} cells."
    for problems, state in ((found.unpaired, "left unpaired"), (found.faults, "with a fault")):
        text += f" {counted(len(problems), 'file')} {state}." if problems else ""
    return text


def overall_summary(found: Reconciliations) -> dict[str, object]:
    cells, differences, effect_gbp = _totals(found)
    return {
        "pairs": len(found.pairs),
        "reconciled": sum(not pair.differences for pair in found.pairs),
        "cells": cells,
        "differences": differences,
        "effect_gbp_per_year": float(fixed(effect_gbp, 2)),
        "tariffs_not_compared": sum(pair.not_compared for pair in found.pairs),
        "unpaired": list(map(str, found.unpaired)),
        "faults": list(map(str, found.faults)),
        "areas": list(map(one.reconciliation_summary, found.pairs)),
        **provenance_json(found.provenance),
    }


def _scopes(found: Reconciliations) -> list[str]:
    labels = defaultdict(list)
    for label, pair in zip(found.labels, found.pairs, strict=True):
        adders = "as published in Annex 7" if pair.run.adders else "from the inputs"
        share = pair.run.dataset.les_share
        les = f" The LES share is {100 * share:.10g}%." if share is not None else ""
        labels[f"{one.scope(pair)}{les} Pass-through adders are {adders}."].append(label)
    return [f"{', '.join(own)}: {text}" if len(labels) > 1 else text for text, own in labels.items()]


def _add_areas(report: Report, found: Reconciliations) -> None:
    page = report.page("Areas", "Each area's result", (12, 9, 52, 10, 12, 13, 48))
    rows: list[list[object]] = [
        [
            x.area, x.run.dataset.year, capitalised(x.against), x.cells,
            Cell(x.differences, WARNING if x.differences else {}), x.effect_gbp, _brief_causes(x) or "Reconciled",
        ]
        for x in found.pairs
    ]  # fmt: skip
    rows.append([Cell("All", BOLD), None, None, *(Cell(total, BOLD) for total in _totals(found)), None])
    numbers = [*columns_of(("Cells", "Differences"), decimals(0)), Column("Effect\n£ a year", GBP)]
    page.table([*columns_of(("Area", "Year", "Compared with")), *numbers, Column("Causes")], rows, freeze=True)
    page.note(_verdict(found), BOLD)
    for problem in (*found.unpaired, *found.faults):
        page.note(str(problem), WARNING)


def _workbook(found: Reconciliations) -> bytes:
    provenance, pairs = found.provenance, found.pairs
    years = ", ".join(dict.fromkeys(pair.run.dataset.year for pair in pairs))
    report = new_report(f"Reconciliation: {counted(len({pair.area for pair in pairs}), 'area')}, {years}", provenance)
    differences = [
        [label, *one.line_cells(line)]
        for label, pair in zip(found.labels, pairs, strict=True)
        for line in pair.lines[: pair.differences]
    ]
    result = Cell(_verdict(found), ALARM if differences or found.faults else BOLD)
    facts = [("Result", result), *one.cause_facts(_causes(found)), *(("Scope", text) for text in _scopes(found))]
    proposed = next((pair for pair in pairs if pair.proposed), None)
    options = option_facts(proposed.run.calculation.options) if proposed else ()
    add_cover(report, provenance, facts, options, les=proposed is not None)
    _add_areas(report, found)
    if differences:
        title = "Every difference in the proposed tariffs" if proposed else "Every difference"
        page = report.page("Differences", title, (9, 40, *one.LINE_WIDTHS[1:]))
        page.note(one.KEY)
        page.filtered_table([Column("Area"), *one.LINE_COLUMNS], differences)
    return report.to_bytes()


def overall_files(found: Reconciliations) -> dict[str, bytes]:
    areas = ([fixed(cell, 2) if isinstance(cell, float) else cell for cell in row] for row in area_rows(found))
    return {
        "reconciliation.xlsx": _workbook(found),
        "reconciliation.csv": csv_bytes(COLUMNS, cell_rows(found, one.csv_rows)),
        AREAS_FILE: csv_bytes(AREA_COLUMNS, areas),
        "summary.json": json_bytes(overall_summary(found)),
    }


def print_overall(found: Reconciliations) -> None:
    say("\n".join(_scopes(found)) + "\n")
    rows = [
        [
            *_whose(x),
            x.name,
            _brief_causes(x) or "Reconciled",
            f"{x.cells:,}",
            f"{x.differences:,}",
            pounds(x.effect_gbp),
        ]
        for x in found.pairs
    ]
    print_table(("Area", "Year", "Workbook", "Against", "Result", "Cells", "Differences", "A year"), rows, 5)
    say()
    for cause, cells, _ in _causes(found):
        say(f"{cause} ({counted(cells, 'cell')}).")
    for line in one.advice(found.pairs):
        say(line)
    say(_verdict(found), "red" if _totals(found)[1] or found.faults else None)
