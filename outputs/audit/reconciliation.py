"""The files that `reconcile` writes, and what it prints."""

from collections.abc import Iterator

from cdcm_les.audit.reconciliation import ADDERS, NOT_CALCULATED, NOT_PUBLISHED, Line, Reconciliation
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import capitalised, counted, first_few
from outputs.style.cover import add_cover, new_report, provenance_json
from outputs.style.excel import ALARM, BOLD, GBP, WARNING, Cell, Column, Report, columns_of, decimals
from outputs.style.plain_text import as_published, csv_bytes, fixed, json_bytes
from outputs.style.terminal import print_table, say

COLUMNS = (
    "table", "tariff", "component", "calculated", "published", "difference", "effect_gbp_per_year", "status", "cause",
    "source",
)  # fmt: skip
_ONE_SIDED = {NOT_PUBLISHED: "Calculated, but not published", NOT_CALCULATED: "Published, but not calculated"}
_MOST_PRINTED = 10


def _label(line: Line) -> str:
    c = COMPONENTS.index(line.component)
    return f"{COMPONENT_LABELS[c]} ({COMPONENT_UNITS[c]})"


def _figures(line: Line) -> list[str]:
    places = DECIMAL_PLACES[COMPONENTS.index(line.component)] if line.component else 0
    return [as_published(value, places) for value in (line.calculated, line.published, line.difference)]


def _verdict(found: Reconciliation) -> str:
    if not found.differences:
        return f"Reconciled: all {found.cells:,} cells are the same."
    text = f"Not reconciled: {counted(len(found.differing), 'difference')} in {found.cells:,} cells"
    if found.differing:
        way = "more" if found.effect_gbp >= 0 else "less"
        text += f" (published charges collect {pounds(abs(found.effect_gbp))} a year {way})"
    return text + (f", and {counted(len(found.missing), 'tariff')} on one side only." if found.missing else ".")


def _scope(found: Reconciliation) -> str:
    text = "ATW and LDNO tariffs under today's CDCM, without DCP 328."
    if found.not_compared:
        text += f" Not compared: {counted(found.not_compared, 'LDNO tariff')} at EHV boundaries, which the EDCM sets."
    return text


def reconciliation_rows(found: Reconciliation) -> Iterator[list[object]]:
    for line in found.lines:
        figures = (line.calculated, line.published, line.difference, line.effect_gbp)
        yield [line.table, line.tariff, line.component, *figures, line.status, line.cause, str(line.source or "")]


def reconciliation_summary(found: Reconciliation) -> dict[str, object]:
    return {
        "company": found.dataset.company,
        "year": found.dataset.year,
        "against": found.against,
        "published_adders": found.published_adders,
        "cells": found.cells,
        "differences": found.differences,
        "effect_gbp_per_year": float(excel_round(found.effect_gbp, 2)),
        "causes": [
            {"cause": cause, "cells": cells, "effect_gbp_per_year": float(excel_round(effect, 2))}
            for cause, cells, effect in found.causes
        ],
        "not_published": [line.tariff for line in found.missing if line.status == NOT_PUBLISHED],
        "not_calculated": [line.tariff for line in found.missing if line.status == NOT_CALCULATED],
        "tariffs_not_compared": found.not_compared,
        **provenance_json(found.provenance),
    }


def _add_cells(report: Report, found: Reconciliation) -> None:
    page = report.page("Cells", "Every cell, with differences first", (52, 38, 11, 11, 11, 13, 50, 38))
    page.note(
        f"{found.dataset.company}, {found.dataset.year}, against {found.against}. Difference = published − calculated. "
        "Effect = difference × forecast volume for the year. A grey cell holds no charge, and counts as zero."
    )
    rows: list[list[object]] = []
    for line in found.lines:
        place = line.source.place if line.source else None
        if not line.component:
            rows.append([Cell(line.tariff, WARNING), "Whole tariff", *[None] * 4, _ONE_SIDED[line.status], place])
            continue
        marked = WARNING if line.status == "differs" else {}
        places = max(len(text.partition(".")[2]) for text in _figures(line))
        style = marked | {"num_format": decimals(places)}
        figures = [Cell(value, style) for value in (line.calculated, line.published, line.difference)]
        rows.append([Cell(line.tariff, marked), _label(line), *figures, line.effect_gbp, line.cause or None, place])
    columns = columns_of(("Tariff", "Charge", "Calculated", "Published", "Difference"))
    columns += [Column("Effect\n£ a year", GBP), Column("Cause"), Column("Published in")]
    page.filtered_table(columns, rows)


def _add_adders(report: Report, found: Reconciliation) -> None:
    parts = list(dict.fromkeys(name for line in found.adders for name in line.parts))
    page = report.page("Adders", "Pass-through adders (p/MPAN/day)", (52, *[14] * (3 + len(parts)), 38))
    used = "published" if found.published_adders else "calculated"
    page.note(f"Each fixed charge includes its adder. The calculated charges in this workbook use the {used} adders.")
    headings = ("Calculated", "Published", "Difference", *(f"Published: {name}" for name in parts))
    rows = (
        [
            line.tariff, line.calculated, line.published, round(line.published - line.calculated, 10),
            *(line.parts.get(name) for name in parts), line.source.place,
        ]
        for line in found.adders
    )  # fmt: skip
    page.table([Column("Tariff"), *columns_of(headings, decimals(5)), Column("Published in")], rows, True)


def _workbook(found: Reconciliation) -> bytes:
    dataset = found.dataset
    title = f"Reconciliation: {dataset.company}, {dataset.year}"
    report = new_report(title, found.provenance)
    facts = [
        ("Result", Cell(_verdict(found), ALARM if found.differences else BOLD)),
        *((f"Cause of {counted(n, 'difference')}", f"{why} ({pounds(gbp)} a year).") for why, n, gbp in found.causes),
        ("Calculated from", f"{dataset.company}, {dataset.year}, {dataset.data_version}".rstrip(", ")),
        ("Compared with", capitalised(found.against)),
        ("Scope", _scope(found)),
        ("Pass-through adders", "As published in Annex 7" if found.published_adders else "From the workbook's inputs"),
    ]
    add_cover(report, found.provenance, facts)
    _add_cells(report, found)
    if found.adders:
        _add_adders(report, found)
    return report.to_bytes()


def reconciliation_files(found: Reconciliation) -> dict[str, bytes]:
    rows = (
        [*row[:3], *_figures(line), fixed(line.effect_gbp, 2), *row[7:]]
        for line, row in zip(found.lines, reconciliation_rows(found), strict=True)
    )
    return {
        "reconciliation.xlsx": _workbook(found),
        "reconciliation.csv": csv_bytes(COLUMNS, rows),
        "summary.json": json_bytes(reconciliation_summary(found)),
    }


def print_reconciliation(found: Reconciliation) -> None:
    adders = ", with its pass-through adders" if found.published_adders else ""
    say(f"{found.dataset.company}, {found.dataset.year}, against {found.against}{adders}.\n{_scope(found)}\n")
    if differing := found.differing:
        rows = [[x.tariff, _label(x), *_figures(x), pounds(x.effect_gbp)] for x in differing[:_MOST_PRINTED]]
        print_table(("Tariff", "Charge", "Calculated", "Published", "Difference", "A year"), rows, text_columns=2)
        say(f"... and {len(differing) - _MOST_PRINTED:,} more.\n" if differing[_MOST_PRINTED:] else "")
    for cause, cells, _ in found.causes:
        advice = " Run again with --published-adders to use them." if cause == ADDERS else ""
        say(f"{cause} ({counted(cells, 'cell')}).{advice}")
    for status, heading in _ONE_SIDED.items():
        if names := [line.tariff for line in found.missing if line.status == status]:
            say(f"{heading}: {first_few(names, _MOST_PRINTED, '; ', '; ')}.")
    say(_verdict(found), "red" if found.differences else None)
