"""The files that `reconcile` writes, and what it prints."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from cdcm_les.audit.charge_set import LES_TABLES
from cdcm_les.audit.reconciliation import ADDERS, NOT_CALCULATED, NOT_PUBLISHED, Line, Reconciliation
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Source
from cdcm_les.base.wording import capitalised, counted, first_few
from outputs.cdcm.cover import run_facts
from outputs.style.cover import add_cover, new_report, option_facts, provenance_json
from outputs.style.excel import ALARM, BOLD, GBP, WARNING, Cell, Column, Report, columns_of, decimals
from outputs.style.plain_text import as_published, csv_bytes, fixed, json_bytes
from outputs.style.terminal import print_table, say

COLUMNS = (
    "table", "tariff", "component", "calculated", "published", "difference", "effect_gbp_per_year", "status", "cause",
    "source",
)  # fmt: skip
_ONE_SIDED = {NOT_PUBLISHED: "Calculated, but not published", NOT_CALCULATED: "Published, but not calculated"}
_MOST_PRINTED = 10
LINE_COLUMNS = [
    *columns_of(("Tariff", "Charge", "Calculated", "Published", "Difference")),
    Column("Effect\n£ a year", GBP),
    *columns_of(("Cause", "Published in")),
]
LINE_WIDTHS = (46, 33, 11, 11, 11, 12, 22, 17)
KEY = (
    "Difference = published − calculated. Effect = difference × forecast volume for the year. A grey cell holds no "
    "charge, and counts as zero; a grey effect has no forecast. The cover gives each cause in full."
)


def _label(line: Line) -> str:
    c = COMPONENTS.index(line.component)
    return f"{COMPONENT_LABELS[c]} ({COMPONENT_UNITS[c]})"


def _name(line: Line) -> str:
    return f"{line.table}: {line.tariff}" if line.table in LES_TABLES else line.tariff


def _figures(line: Line) -> list[str]:
    places = DECIMAL_PLACES[COMPONENTS.index(line.component)] if line.component else 0
    return [as_published(value, places) for value in (line.calculated, line.published, line.difference)]


def verdict(found: Reconciliation) -> str:
    if not found.differences:
        return f"Reconciled: all {found.cells:,} cells are the same."
    text = f"Not reconciled: {counted(len(found.differing), 'difference')} in {found.cells:,} cells"
    if round(found.effect_gbp):
        way = "more" if found.effect_gbp >= 0 else "less"
        text += f" (published charges collect {pounds(abs(found.effect_gbp))} a year {way})"
    return text + (f", and {counted(len(found.missing), 'tariff')} on one side only." if found.missing else ".")


def scope(found: Reconciliation) -> str:
    tables = [f"Table {name}" if name[0].isdigit() else name for name in found.tables]
    names = " and ".join(filter(None, (", ".join(tables[:-1]), tables[-1])))
    if found.proposed:
        text = f"{names} tariffs, as proposed by DCP 328. {found.run.calculation.options.rules.description}."
    else:
        text = f"{names} tariffs under today's CDCM, without DCP 328."
    if found.not_compared:
        text += " Not compared: LDNO tariffs at EHV boundaries, whose discounts come from the PCDM."
    return text + " LDNO tariffs at EHV boundaries are included." * bool(found.run.pcdm)


def advice(pairs: Sequence[Reconciliation]) -> list[str]:
    """Flags belong on the screen, not in a workbook that is sent on."""
    lines = []
    if any(cause == ADDERS for pair in pairs for cause, _, _ in pair.causes):
        lines.append("To use the published adders, run again with --published-adders.")
    if left_out := sum(pair.not_compared for pair in pairs):
        lines.append(
            f"To compare the {counted(left_out, 'LDNO tariff')} at EHV boundaries too, give the PCDM with --pcdm."
        )
    return lines


def reconciliation_rows(found: Reconciliation) -> Iterator[list[object]]:
    for line in found.lines:
        figures = (line.calculated, line.published, line.difference, line.effect_gbp)
        yield [line.table, line.tariff, line.component, *figures, line.status, line.cause, str(line.source or "")]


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
        "cells": found.cells,
        "differences": found.differences,
        "effect_gbp_per_year": float(excel_round(found.effect_gbp, 2)),
        "causes": [
            {"cause": cause, "cells": cells, "effect_gbp_per_year": float(excel_round(effect, 2))}
            for cause, cells, effect in found.causes
        ],
        "not_published": [_name(line) for line in found.missing if line.status == NOT_PUBLISHED],
        "not_calculated": [_name(line) for line in found.missing if line.status == NOT_CALCULATED],
        "tariffs_not_compared": found.not_compared,
        **provenance_json(found.provenance),
    }


def line_cells(line: Line) -> list[object]:
    """Under LINE_COLUMNS."""
    place = short_place(line.source)
    if not line.component:
        return [Cell(_name(line), WARNING), "Whole tariff", *[None] * 4, _ONE_SIDED[line.status], place]
    marked = WARNING if line.status == "differs" else {}
    style = marked | {"num_format": decimals(max(len(text.partition(".")[2]) for text in _figures(line)))}
    figures = [Cell(value, style) for value in (line.calculated, line.published, line.difference)]
    cause = line.cause.partition(":")[0] or None
    return [Cell(_name(line), marked), _label(line), *figures, line.effect_gbp, cause, place]


def short_place(source: Source | None) -> str | None:
    """Such as "Annex 1, D20": a sheet's full name would double the width of the page."""
    if source is None:
        return None
    sheet, mark, cell = source.place.rpartition("!")
    name = sheet.strip("'")
    return f"{annex[0] if (annex := re.match(r'Annex [0-9]+', name)) else name}, {cell}" if mark else source.place


def _add_cells(report: Report, found: Reconciliation) -> None:
    title = "Every cell of the proposed tariffs" if found.proposed else "Every cell"
    page, dataset = report.page("Cells", f"{title}, with differences first", LINE_WIDTHS), found.run.dataset
    page.note(f"{dataset.company}, {dataset.year}, against {found.against}. {KEY}")
    page.filtered_table(LINE_COLUMNS, map(line_cells, found.lines))


def _add_adders(report: Report, found: Reconciliation) -> None:
    parts = list(dict.fromkeys(name for line in found.adders for name in line.parts))
    page = report.page("Adders", "Pass-through adders (p/MPAN/day)", (52, *[14] * (3 + len(parts)), 17))
    used = "published" if found.run.adders else "calculated"
    page.note(f"Each fixed charge includes its adder. The calculated charges in this workbook use the {used} adders.")
    headings = ("Calculated", "Published", "Difference", *(f"Published: {name}" for name in parts))
    rows = (
        [
            line.tariff, line.calculated, line.published, round(line.published - line.calculated, 10),
            *(line.parts.get(name) for name in parts), short_place(line.source),
        ]
        for line in found.adders
    )  # fmt: skip
    page.table([Column("Tariff"), *columns_of(headings, decimals(5)), Column("Published in")], rows, True)


def cause_facts(causes: Iterable[tuple[str, int, float]]) -> list[tuple[str, object]]:
    return [
        (f"Cause of {counted(cells, 'difference')}", f"{why} ({pounds(gbp)} a year)." if round(gbp) else f"{why}.")
        for why, cells, gbp in causes
    ]


def _workbook(found: Reconciliation) -> bytes:
    run, dataset = found.run, found.run.dataset
    report = new_report(f"Reconciliation: {dataset.company}, {dataset.year}", found.provenance)
    about_les = ("Solution", "LES share", "LES volumes")
    facts = [
        ("Result", Cell(verdict(found), ALARM if found.differences else BOLD)),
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


def csv_rows(found: Reconciliation) -> Iterator[list[object]]:
    for line, row in zip(found.lines, reconciliation_rows(found), strict=True):
        yield [*row[:3], *_figures(line), fixed(line.effect_gbp, 2), *row[7:]]


def reconciliation_files(found: Reconciliation) -> dict[str, bytes]:
    return {
        "reconciliation.xlsx": _workbook(found),
        "reconciliation.csv": csv_bytes(COLUMNS, csv_rows(found)),
        "summary.json": json_bytes(reconciliation_summary(found)),
    }


def print_reconciliation(found: Reconciliation) -> None:
    dataset, adders = found.run.dataset, ", with published pass-through adders" if found.run.adders else ""
    say(f"{dataset.company}, {dataset.year}, against {found.against}{adders}.\n{scope(found)}\n")
    if differing := found.differing:
        rows = [
            [_name(x), _label(x), *_figures(x), "" if math.isnan(x.effect_gbp) else pounds(x.effect_gbp)]
            for x in differing[:_MOST_PRINTED]
        ]
        print_table(("Tariff", "Charge", "Calculated", "Published", "Difference", "A year"), rows, text_columns=2)
        say(f"... and {len(differing) - _MOST_PRINTED:,} more.\n" if differing[_MOST_PRINTED:] else "")
    for cause, cells, _ in found.causes:
        say(f"{cause} ({counted(cells, 'cell')}).")
    for status, heading in _ONE_SIDED.items():
        if names := [_name(line) for line in found.missing if line.status == status]:
            say(f"{heading}: {first_few(names, _MOST_PRINTED, '; ', '; ')}.")
    for line in advice([found]):
        say(line)
    say(verdict(found), "red" if found.differences else None)
