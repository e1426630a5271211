"""Last year's schedule of charges, read for what a new one takes over from it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from arp_inputs.files.books import Book
from arp_inputs.files.cells import Unreadable, is_blank
from arp_inputs.files.sheets import Sheet
from arp_inputs.publish.band_wording import band_rows
from arp_inputs.publish.preserved import read_preserved
from arp_inputs.schedule import read_schedule
from arp_inputs.schedule.annexes import MAX_ROWS, Annexes
from arp_inputs.schedule.columns import words
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from les_schedule.publish.previous import (
    LOSS_FACTORS,
    NODAL_PRICES,
    SSC_LOOKUP,
    TNUOS_MAPPING,
    CopiedSheet,
    PreservedTable,
    Previous,
)
from les_schedule.published import Part, Schedule

MAX_COLUMNS = 50
_SHEET_NAMES = {
    LOSS_FACTORS: r"\bannexe? ?5\b|\bllfs?\b|loss factors",
    SSC_LOOKUP: r"\bssc\b",
    TNUOS_MAPPING: r"\btnuos\b",
    NODAL_PRICES: r"\bnodal\b",
}
_HEAD_ROWS = 3
_LINK_OR_TITLE = re.compile(r"back to overview|effective (from|between)|year beginning")


def _sheet_named(book: Book, pattern: str) -> Sheet | None:
    name = next((name for name in book.sheet_names if re.search(pattern, words(name))), None)
    if name is None:
        return None
    sheet = book.sheet(name)
    beyond = (row[MAX_COLUMNS:] if number < MAX_ROWS else row for number, row in enumerate(sheet.rows))
    if any(cell != "" for cells in beyond for cell in cells):
        cause = f"the sheet has over {MAX_ROWS:,} rows or {MAX_COLUMNS} columns"
        raise InputError(Problem("too-large", cause, "Delete the cells beyond its table.", sheet.source(0)))
    return replace(sheet, rows=[row[:MAX_COLUMNS] for row in sheet.rows[:MAX_ROWS]])


def _plain(cell: object) -> str | float:
    if is_blank(cell) or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, date):
        return f"{cell:%d/%m/%Y}"
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)


def _trimmed(cells: Sequence[object]) -> list[str | float]:
    row = list(map(_plain, cells))
    while row and row[-1] == "":
        row.pop()
    return row


def _copied(sheet: Sheet, warnings: list[Problem]) -> CopiedSheet:
    """Cells keep their places. Last year's title is left behind."""
    rows = list(map(_trimmed, sheet.rows))
    head = [row for row in rows[:_HEAD_ROWS] if row and not any(_LINK_OR_TITLE.search(words(cell)) for cell in row)]
    lost = [(r, c) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row) if isinstance(cell, Unreadable)]
    if lost := [(row, column) for row, column in lost if row >= _HEAD_ROWS]:
        cause = f"this cell is {sheet.cell(*lost[0])}; {len(lost):,} such on the sheet are left blank"
        warnings.append(Problem("not-carried", cause, "Fill them in the new schedule.", sheet.source(*lost[0])))
    return CopiedSheet([*(head or [[]]), *rows[_HEAD_ROWS:]], Source(sheet.file, sheet.name.strip()))


def _not_carried(schedule: Schedule) -> Iterator[Problem]:
    parts: dict[str, Part[Any]] = {
        "Annex 1's identifiers": schedule.tariffs,
        "Annex 4's identifiers": schedule.ldno_tariffs,
        "Annex 2's identifiers": schedule.ehv_sites,
        "Annex 6's identifiers": schedule.amended_ehv_sites,
        "the super-red times": schedule.time_bands.super_red,
    }
    for what, part in parts.items():
        if part.problems and not part.absent:
            first = part.problems[0]
            yield replace(first, check="not-carried", cause=f"{what} are not carried over, because {first.cause}")
        for fault in (row.problem for row in part.left_out):
            cause = f"{what} in this row are not carried over, because {fault.cause}"
            yield replace(fault, check="not-carried", cause=cause, note=fault.check == "no-charges")


def read_previous(path: Path) -> Previous:
    """Raises InputError unless Annex 1's tariffs and time bands can be read. Other faults are warnings."""
    schedule, book = read_schedule(path), Book(path)
    bands, annexes = schedule.time_bands, Annexes(book)
    raise_if_any((*schedule.tariffs.problems, *bands.metered.problems, *bands.unmetered.problems))
    warnings = [*bands.metered.warnings, *bands.unmetered.warnings, *bands.super_red.warnings, *_not_carried(schedule)]
    annex_1, annex_3 = annexes.sheets("Annex 1")[0], _sheet_named(book, r"\bannexe? ?3\b|preserved")
    found = {name: _sheet_named(book, pattern) for name, pattern in _SHEET_NAMES.items()}
    sheets = {name: _copied(sheet, warnings) for name, sheet in found.items() if sheet}
    return Previous(
        schedule,
        band_rows(annex_1, bands.metered.require()),
        band_rows(annex_1, bands.unmetered.require()),
        () if bands.super_red.problems else band_rows(annexes.sheets("Annex 2")[0], bands.super_red.require()),
        read_preserved(annex_3) if annex_3 else (PreservedTable(), PreservedTable()),
        {name: sheet for name, sheet in sheets.items() if any(sheet.rows)},
        (*schedule.warnings, *warnings),
    )
