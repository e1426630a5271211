"""The files that `reconcile` writes, and what it prints."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict

from cdcm_les.audit.reconciliation import (
    DIFFERS,
    NOT_CALCULATED,
    NOT_PUBLISHED,
    UNEXPLAINED,
    AdderLine,
    Line,
    Reconciliation,
)
from cdcm_les.audit.reconciling import ADDERS, ALSO_IN_WORKBOOK
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised, counted
from outputs.audit.reconciliation_labels import ONE_SIDED, charge_label, figures, short_place, table_names, tariff_name
from outputs.audit.reconciliation_verdict import print_verdict, verdict_facts, verdict_of
from outputs.cdcm.cover import run_facts
from outputs.style.cover import add_cover, new_report, option_facts, provenance_json
from outputs.style.excel import GBP, WARNING, Cell, Column, Report, columns_of, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of
from outputs.style.plain_text import csv_bytes, fixed, json_bytes
from outputs.style.terminal import print_table, say

COLUMNS = (
    "table", "tariff", "component", "calculated", "published", "difference", "effect_gbp_per_year", "status", "cause",
    "source",
)  # fmt: skip
Cause = tuple[str, int, float]  # in words, with its number of cells and their effect in £ a year
_MOST_PRINTED = 10
LINE_COLUMNS = [
    *columns_of(("Tariff", "Charge", "Calculated", "Published", "Difference")),
    Column("Effect\n£ a year", GBP),
    *columns_of(("Cause", "Published in")),
]
LINE_WIDTHS = (46, 33, 11, 11, 11, 12, 22, 17)
KEY = (
    "Difference = published − calculated. Effect = difference × forecast volume for the year. A grey cell holds no "
    "charge, and counts as zero; a grey effect has no forecast, or is that of a typical bill. The cover gives each "
    "cause in full."
)


def scope(found: Reconciliation) -> str:
    """Which tariffs were compared, and under what method, in words."""
    if found.proposed:
        solution = found.run.calculation.options.rules.description
        text = f"{table_names(found.tables)} tariffs, as proposed by DCP 328. {solution}."
    else:
        what = [f"{table_names(found.tables)} tariffs"] if found.tables else []
        what += ["typical bills"] if found.bills else []
        text = f"{capitalised(', and '.join(what))}{',' if len(what) > 1 else ''} under today's CDCM, without DCP 328."
    if found.run.pcdm:
        text += " LDNO tariffs at EHV boundaries are included."
    return text


def advice(pairs: Sequence[Reconciliation]) -> list[str]:
    """What to run next. It names flags, so it is for the screen, not for a workbook that is sent on."""
    lines = []
    causes = {cause for pair in pairs for cause, _, _ in pair.causes}
    if causes & {UNEXPLAINED, ALSO_IN_WORKBOOK}:
        lines.append("To trace a charge to its inputs, use les-tariffs explain; to see how they were read, inspect.")
    if ADDERS in causes:
        lines.append("To use the published adders, run again with --published-adders.")
    if left_out := sum(pair.not_compared for pair in pairs):
        lines.append(
            f"To compare the {counted(left_out, 'LDNO tariff')} at EHV boundaries too, give the PCDM with --pcdm."
        )
    return lines


def _record(line: Line) -> dict[str, object]:
    """A line's values, by the names in COLUMNS."""
    return {
        "table": line.table,
        "tariff": line.tariff,
        "component": line.component,
        "calculated": line.calculated,
        "published": line.published,
        "difference": line.difference,
        "effect_gbp_per_year": line.effect_gbp,
        "status": line.status,
        "cause": line.cause,
        "source": str(line.source or ""),
    }


def reconciliation_rows(found: Reconciliation) -> Iterator[list[object]]:
    return ([record[name] for name in COLUMNS] for record in map(_record, found.lines))


def csv_rows(found: Reconciliation) -> Iterator[list[object]]:
    """As `reconciliation_rows`, with each figure to its published places."""
    for line in found.lines:
        record = _record(line)
        record["calculated"], record["published"], record["difference"] = figures(line)
        record["effect_gbp_per_year"] = fixed(line.effect_gbp, 2)
        yield [record[name] for name in COLUMNS]


def pennies(gbp: float) -> float:
    return float(excel_round(gbp, 2))


def causes_json(causes: Iterable[Cause]) -> list[dict[str, object]]:
    return [{"cause": cause, "cells": cells, "effect_gbp_per_year": pennies(gbp)} for cause, cells, gbp in causes]


def one_sided_json(pairs: Sequence[Reconciliation]) -> dict[str, list[str]]:
    """The names of tariffs that were calculated but not published, and the reverse."""
    missing = [line for pair in pairs for line in pair.missing]
    return {
        key: list(dict.fromkeys(tariff_name(line) for line in missing if line.status == status))
        for key, status in (("not_published", NOT_PUBLISHED), ("not_calculated", NOT_CALCULATED))
    }


def reconciliation_summary(found: Reconciliation) -> dict[str, object]:
    dataset, options = found.run.dataset, asdict(found.run.calculation.options)
    les = {"solution": options.pop("solution"), "options": options, "les_share": dataset.les_share}
    return {
        "company": dataset.company,
        "area": area_named(dataset.company),
        "year": dataset.year,
        "against": found.against,
        "tables": list(found.tables),
        **(les if found.proposed else {}),
        "published_adders": found.run.adders is not None,
        "on_trust_gbp_per_year": pennies(found.on_trust_gbp),
        "cells": found.cells,
        "typical_bills": found.bills,
        "differences": found.differences,
        "effect_gbp_per_year": pennies(found.effect_gbp),
        "causes": causes_json(found.causes),
        **one_sided_json([found]),
        "tariffs_not_compared": found.not_compared,
        "verdict": verdict_of(found).as_json(),
        **provenance_json(found.provenance),
    }


def line_cells(line: Line) -> list[object]:
    """A line's cells under LINE_COLUMNS, marked if it differs or is on one side only."""
    place = short_place(line.source)
    if not line.component:
        return [Cell(tariff_name(line), WARNING), "Whole tariff", *[None] * 4, ONE_SIDED[line.status], place]
    marked = WARNING if line.status == DIFFERS else {}
    places = max(len(text.partition(".")[2]) for text in figures(line))
    style = marked | {"num_format": decimals(places)}
    amounts = [Cell(value, style) for value in (line.calculated, line.published, line.difference)]
    cause = line.cause.partition(":")[0] or None
    return [Cell(tariff_name(line), marked), charge_label(line), *amounts, line.effect_gbp, cause, place]


def _add_cells(report: Report, found: Reconciliation) -> None:
    title = "Every cell of the proposed tariffs" if found.proposed else "Every cell"
    page, dataset = report.page("Cells", f"{title}, with differences first", LINE_WIDTHS), found.run.dataset
    page.note(f"{dataset.company}, {dataset.year}, against {found.against}. {KEY}")
    page.filtered_table(LINE_COLUMNS, map(line_cells, found.lines))


def _add_adders(report: Report, found: Reconciliation) -> None:
    def figure(heading: str, value: Callable[[AdderLine], float | None]) -> SheetColumn[AdderLine]:
        return SheetColumn(heading, value, 14, decimals(5))

    def published_part(name: str) -> SheetColumn[AdderLine]:
        return figure(f"Published: {name}", lambda line: line.parts.get(name))

    parts = dict.fromkeys(name for line in found.adders for name in line.parts)
    columns: list[SheetColumn[AdderLine]] = [
        SheetColumn("Tariff", lambda line: line.tariff, 52),
        figure("Calculated", lambda line: line.calculated),
        figure("Published", lambda line: line.published),
        figure("Difference", lambda line: round(line.published - line.calculated, 10)),
        *map(published_part, parts),
        SheetColumn("Published in", lambda line: short_place(line.source), 17),
    ]
    page = report.page("Adders", "Pass-through adders (p/MPAN/day)", widths_of(columns))
    used = "published" if found.run.adders else "calculated"
    page.note(f"Each fixed charge includes its adder. The calculated charges in this workbook use the {used} adders.")
    add_table(page, columns, found.adders, freeze=True)


def cause_facts(causes: Iterable[Cause]) -> list[tuple[str, object]]:
    return [
        (f"Cause of {counted(cells, 'difference')}", f"{why} ({pounds(gbp)} a year)." if round(gbp) else f"{why}.")
        for why, cells, gbp in causes
    ]


def _workbook(found: Reconciliation) -> bytes:
    run, dataset = found.run, found.run.dataset
    report = new_report(f"Reconciliation: {dataset.company}, {dataset.year}", found.provenance)
    about_les = ("Solution", "LES share", "LES volumes")
    facts = [
        *verdict_facts(verdict_of(found)),
        *cause_facts(found.causes),
        ("Compared with", capitalised(found.against)),
        ("Scope", scope(found)),
        *((label, value) for label, value in run_facts(run) if found.proposed or label not in about_les),
        *([] if run.adders else [("Pass-through adders", "From the workbook's inputs")]),
    ]
    options = option_facts(run.calculation.options) if found.proposed else ()
    add_cover(report, found.provenance, facts, options, les=found.proposed)
    _add_cells(report, found)
    if found.adders:
        _add_adders(report, found)
    return report.to_bytes()


def reconciliation_files(found: Reconciliation) -> dict[str, bytes]:
    return {
        "reconciliation.xlsx": _workbook(found),
        "reconciliation.csv": csv_bytes(COLUMNS, csv_rows(found)),
        "summary.json": json_bytes(reconciliation_summary(found)),
    }


def print_differences(lines: Sequence[tuple[str, Line]], causes: Iterable[Cause]) -> None:
    """Print the first few lines, then the causes. Each line comes with its year or area, if there are several."""
    rows = []
    for label, line in lines[:_MOST_PRINTED]:
        effect = "" if math.isnan(line.effect_gbp) else pounds(line.effect_gbp)
        name = f"{label}, {tariff_name(line)}" if label else tariff_name(line)
        rows.append([name, charge_label(line), *figures(line), effect])
    if not rows:
        return
    print_table(("Tariff", "Charge", "Calculated", "Published", "Difference", "A year"), rows, text_columns=2)
    say(f"... and {len(lines) - _MOST_PRINTED:,} more.\n" if len(lines) > _MOST_PRINTED else "")
    for cause, cells, _ in causes:
        say(f"{cause} ({counted(cells, 'cell')}).")
    say()


def print_reconciliation(found: Reconciliation) -> None:
    dataset, adders = found.run.dataset, ", with published pass-through adders" if found.run.adders else ""
    say(f"{dataset.company}, {dataset.year}, against {found.against}{adders}.\n{scope(found)}\n")
    print_differences([("", line) for line in found.differing], found.causes)
    print_verdict(verdict_of(found), advice([found]))
