"""Last year's schedule of charges, read for what a new one takes over from it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from arp_inputs.files.cells import Unreadable, is_blank
from arp_inputs.files.sheets import Sheet
from arp_inputs.publish.band_wording import band_rows, band_wording
from arp_inputs.publish.columns import read_columns
from arp_inputs.publish.les_ids import read_les_ids
from arp_inputs.publish.presentation import Presentation
from arp_inputs.publish.preserved import read_preserved
from arp_inputs.publish.shown_book import ShownBook
from arp_inputs.publish.wording import is_link_or_title, read_pieces
from arp_inputs.schedule.annexes import MAX_ROWS
from arp_inputs.schedule.reader import schedule_in
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.wording import first_few
from cdcm_les.boundaries import BOUNDARIES
from les_schedule.publish import parts
from les_schedule.publish.previous import CopiedSheet, Piece, PreservedTable, Previous
from les_schedule.published import Part, Schedule

MAX_COLUMNS = 50
_HEAD_ROWS = 3
_LES_TABLES = [boundary.table for boundary in BOUNDARIES]
# What says which year Annex 5's factors are for, with the surest first.
_LOSS_FACTOR_YEAR = (r"Carried over from the schedule for (20\d\d)", r"(?i)year beginning \S+ April (20\d\d)")


def _within_limits(sheet: Sheet) -> Sheet:
    beyond = (row[MAX_COLUMNS:] if number < MAX_ROWS else row for number, row in enumerate(sheet.rows))
    if any(cell != "" for cells in beyond for cell in cells):
        cause = f"the sheet has over {MAX_ROWS:,} rows or {MAX_COLUMNS} columns"
        raise InputError(Problem("too-large", cause, "Delete the cells beyond its table.", sheet.source(0)))
    return replace(sheet, rows=[row[:MAX_COLUMNS] for row in sheet.rows[:MAX_ROWS]])


def _plain(cell: object) -> str | float:
    if cell == "" or is_blank(cell) or isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, date):
        return f"{cell:%d/%m/%Y}"
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)


def _trimmed(cells: Sequence[object]) -> list[str | float]:
    row = list(map(_plain, cells))
    while row and row[-1] == "":
        row.pop()
    return row


def _copied(sheet: Sheet, shown: Presentation, warnings: list[Problem]) -> CopiedSheet:
    """Cells keep their places, number formats and merges. Last year's title is left behind."""
    rows = list(map(_trimmed, sheet.rows))
    head = [n for n, row in enumerate(rows[:_HEAD_ROWS]) if row and not any(map(is_link_or_title, row))]
    new_rows = {old: new for new, old in enumerate(head)}
    new_rows |= {old: old - _HEAD_ROWS + max(len(head), 1) for old in range(_HEAD_ROWS, len(rows))}
    lost = [(r, c) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row) if isinstance(cell, Unreadable)]
    if lost := [(row, column) for row, column in lost if row >= _HEAD_ROWS]:
        cause = f"this cell is {sheet.cell(*lost[0])}; {len(lost):,} such on the sheet are left blank"
        warnings.append(Problem("not-carried", cause, "Fill them in the new schedule.", sheet.source(*lost[0])))
    return CopiedSheet(
        [*([rows[n] for n in head] or [[]]), *rows[_HEAD_ROWS:]],
        Source(sheet.file, sheet.name.strip()),
        {(new_rows[row], column): code for (row, column), code in shown.number_formats.items() if row in new_rows},
        [
            (new_rows[merge.top], merge.left, new_rows[merge.bottom], merge.right)
            for merge in sheet.merges
            if merge.top >= _HEAD_ROWS and merge.bottom in new_rows and merge.right < MAX_COLUMNS
        ],
    )


def _loss_factor_year(sheet: CopiedSheet | None, pieces: Sequence[Piece], schedule: Schedule) -> int | None:
    """Many schedules leave the factors blank until they are approved. The whole numbers in Annex 5 are LLFCs."""
    cells = (cell for row in (sheet.rows if sheet else ()) for cell in row)
    if not any(re.fullmatch(r"[01]\.\d+", str(cell).strip()) and float(cell) != 0 for cell in cells):
        return None
    texts = [piece.text for piece in pieces if piece.part == parts.LOSS_FACTORS]
    years = (int(year[1]) for pattern in _LOSS_FACTOR_YEAR for text in texts if (year := re.search(pattern, text)))
    return next(years, schedule.start_year)


def _not_shown(book: ShownBook, found: Mapping[str, str], pieces: Sequence[Piece]) -> Iterator[Problem]:
    if book.shows_only_values:
        cause = "number formats and text boxes are read only from an .xlsx or .xlsm, so none are carried over"
        yield Problem("not-carried", cause, "Save it as .xlsx in Excel, and give that.", Source(book.name))
    with_text = {piece.part for piece in pieces}
    if others := [name for name in book.sheet_names if name not in found.values() and name in with_text]:
        names = first_few([f'"{name}"' for name in others], 5)
        cause = f"the template has no sheet like {names}, so the new schedule does not either"
        fix = "round.xlsx lists what was dropped. Copy into the new schedule any sheet that still applies."
        yield Problem("not-carried", cause, fix, Source(book.name))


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
    book = ShownBook(path)
    schedule, found = schedule_in(book), book.parts()
    bands = schedule.time_bands
    raise_if_any((*schedule.tariffs.problems, *bands.metered.problems, *bands.unmetered.problems))
    part_of = {name: part for part, name in found.items()}
    stored = {part_of.get(name, name): book.stored(name) for name in book.sheet_names}
    shown = {part: book.presentation(sheet.name) for part, sheet in stored.items()}
    pieces = [piece for part, sheet in stored.items() for piece in read_pieces(part, sheet, shown[part])]

    warnings = [*bands.metered.warnings, *bands.unmetered.warnings, *_not_carried(schedule)]
    warnings += _not_shown(book, found, pieces)
    copies = {
        part: _copied(_within_limits(stored[part]), shown[part], warnings)
        for part in (*parts.COPIED, parts.NODAL_PRICES)
        if part in found
    }
    band_sheets = {"metered": parts.ANNEX_1, "unmetered": parts.ANNEX_1, "super-red": parts.ANNEX_2}
    band_tables = {
        table: (book.sheet(found[band_sheets[table]]), part.require())
        for table, part in bands.named.items()
        if not part.problems
    }
    preserved = (PreservedTable(), PreservedTable())
    if parts.ANNEX_3 in found:
        preserved = read_preserved(_within_limits(book.sheet(found[parts.ANNEX_3])))
    return Previous(
        schedule,
        metered_bands=band_rows(*band_tables["metered"]),
        unmetered_bands=band_rows(*band_tables["unmetered"]),
        super_red_band=band_rows(*band_tables["super-red"]) if "super-red" in band_tables else (),
        preserved=preserved,
        sheets={part: sheet for part, sheet in copies.items() if any(sheet.rows)},
        warnings=(*schedule.warnings, *warnings),
        pieces=tuple(pieces),
        columns={part: read_columns(stored[part], shown[part]) for part in parts.TABLES if part in found},
        band_wording={table: band_wording(*read) for table, read in band_tables.items()},
        les_ids={
            (table, tariff): codes
            for table in _LES_TABLES
            if table in found
            for tariff, codes in read_les_ids(book.sheet(found[table]))
        },
        loss_factor_year=_loss_factor_year(copies.get(parts.LOSS_FACTORS), pieces, schedule),
    )
