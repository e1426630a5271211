"""The tables of time bands at the top of Annexes 1 and 2: days down the side and a column for each band."""

import re
from collections.abc import Iterator, Sequence

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.band_rules import TABLES, WrittenTimes, time_bands
from arp_inputs.schedule.columns import EHV_CHARGES, TARIFF_CHARGES, is_filler, is_header, words
from cdcm_les.base.problems import InputError, Problem
from les_schedule.time_bands import TimeBands

_BAND = re.compile(r"(super ?red|red|amber|green|black|yellow)( ?time)?( ?bands?| periods?)?")
_USUAL_NOTE = re.compile(r"(notes? )?(all )?(of )?(the )?(above )?times (above )?(are )?(in )?(uk )?(clock|local) time")
_TIMES = re.compile(r"\d[:.][03]0 ?(-|to) ?\d\d?[:.][03]0")
_MOST_ROWS, _FEWEST_CHARGES = 60, 3


def _groups(sheet: Sheet, row: int) -> list[dict[str, int]]:
    """The columns of each table that has its band headings in this row."""
    groups: list[dict[str, int]] = []
    for column, cell in enumerate(sheet.rows[row]):
        if match := _BAND.fullmatch(words(cell)):
            band = "Super red" if match[1].startswith("super") else match[1].capitalize()
            if groups and words(sheet.cell(row, column - 1)) == words(cell):
                continue  # a merged heading, saved in each of its cells
            fits = groups and band not in groups[-1] and any({*groups[-1], band} <= set(b) for b in TABLES.values())
            if not fits:
                groups.append({})
            groups[-1][band] = column
    return groups


def has_time_bands(sheet: Sheet) -> bool:
    """Whether a sheet has a band's heading or a time of day near its top, even if no table there can be read."""
    top = range(min(len(sheet.rows), _MOST_ROWS))
    texts = (cell for row in top for cell in sheet.rows[row] if isinstance(cell, str))
    return any(_TIMES.search(text) for text in texts) or any(_groups(sheet, row) for row in top)


def read_band_table(sheet: Sheet, found: PartProblems, table: str, start_year: int, scotland: bool) -> TimeBands:
    wanted = set(TABLES[table]) - {"Other"}
    places = []
    for row in range(len(sheet.rows)):
        groups = _groups(sheet, row)
        lefts = [0, *(max(group.values()) + 1 for group in groups)]
        places += [(row, left, group) for left, group in zip(lefts, groups, strict=False) if set(group) == wanted]
    if not places:
        fix = "It needs one row with the headings " + ", ".join(
            f'"{b} Time Band"' for b in TABLES[table] if b in wanted
        )
        raise InputError(
            Problem("missing-table", f"there is no table of {table} time bands", f"{fix}.", sheet.source(0))
        )
    header, left, columns = places[0]
    first = min(columns.values())
    if len(places) > 1:
        cause = f"there is another table of {table} time bands at {sheet.source(places[1][0], places[1][1]).place}"
        raise InputError(Problem("repeated-table", cause, "Remove one.", sheet.source(header, first)))

    written = _rows(sheet, header, left, columns, found)
    return time_bands(table, written, sheet.source(header, first), start_year, scotland, found)


def _rows(sheet: Sheet, header: int, left: int, columns: dict[str, int], found: PartProblems) -> list[WrittenTimes]:
    """Each cell of times in a table whose days start at column `left`, with the days beside it."""
    first, last = min(columns.values()), max(columns.values())
    written: list[WrittenTimes] = []
    days: tuple[object, ...] = ()
    days_source, in_notes = sheet.source(header), False
    for row in range(header + 1, _end_of_table(sheet, header, left, last)):
        filled = [column for column in range(left, last + 1) if not is_filler(sheet.cell(row, column))]
        times = [column for column in filled if column >= first]
        text = " ".join(dict.fromkeys(tidy(sheet.cell(row, column)) for column in filled))
        has_times = any(re.match(r"\d", tidy(sheet.cell(row, column))) for column in times)
        in_notes = words(text).startswith("note") or (in_notes and not has_times)
        if in_notes or (not times and _qualifies_the_table(text)):
            _note(text, sheet, row, filled, found)
            continue
        # A row with no days of its own continues those above.
        if labels := [column for column in filled if column < first]:
            days, days_source = tuple(dict.fromkeys(sheet.cell(row, c) for c in labels)), sheet.source(row, labels[0])
        for band, column in _bands_of(sheet, row, times, columns):
            if days:
                written.append(
                    WrittenTimes(band, days, days_source, sheet.cell(row, column), sheet.source(row, column))
                )
            else:
                cause, fix = "these times have no days beside them", 'Add them, such as "Monday to Friday".'
                found.problems.append(Problem("time-band", cause, fix, sheet.source(row, column)))
    return written


def _end_of_table(sheet: Sheet, header: int, left: int, last: int) -> int:
    """The first row of whatever comes next: another table of time bands, or the charges."""
    end = min(len(sheet.rows), header + _MOST_ROWS)
    for row in range(header + 1, end):
        more_bands = any(left <= column <= last for group in _groups(sheet, row) for column in group.values())
        if more_bands or is_header(sheet, row, TARIFF_CHARGES) or is_header(sheet, row, EHV_CHARGES):
            return row
        if _has_charges(sheet.rows[row]):  # Their headings, in the row above, could not be read.
            return row - 1
    return end


def _has_charges(cells: Sequence[object]) -> bool:
    """Excel holds a time of day as a number below 1, so only larger ones count."""
    return sum(isinstance(cell, int | float) and abs(cell) > 1 for cell in cells) >= _FEWEST_CHARGES


def _qualifies_the_table(text: str) -> bool:
    """Whether a row with no times is a remark about holidays or the clock, and not a row of days."""
    return bool(re.search(r"holiday|\b(gmt|utc)\b", words(text))) and "monday" not in words(text)


def _bands_of(sheet: Sheet, row: int, filled: list[int], columns: dict[str, int]) -> Iterator[tuple[str, int]]:
    """Each filled cell is in the band of the nearest heading at or to its left. A merged cell counts once for it."""
    for column in filled:
        band = max((band for band in columns if columns[band] <= column), key=columns.__getitem__)
        if column == columns[band] or sheet.cell(row, column) != sheet.cell(row, column - 1):
            yield band, column


def _note(text: str, sheet: Sheet, row: int, filled: list[int], found: PartProblems) -> None:
    """A note may change the table's meaning, so any but the usual one is an error or is passed on."""
    plain = _USUAL_NOTE.sub("", words(text)).strip()
    if plain in ("", "note", "notes") or plain.startswith("time bands for"):
        return
    source, cause = sheet.source(row, filled[-1]), f'the time bands have a note that is not applied: "{text[:200]}"'
    if re.search(r"\b(gmt|utc|greenwich)\b", plain) and not re.search(r"clock|\bbst\b", words(text)):
        found.problems.append(Problem("time-band-note", cause, "Give the times in UK clock time.", source))
    elif re.search(r"holiday|christmas|easter\b", plain):
        fix = 'Say it beside the times, as in "Monday to Friday (excluding bank holidays)", and remove the note.'
        found.problems.append(Problem("time-band-note", cause, fix, source))
    else:
        found.warnings.append(Problem("time-band-note", cause, "", source))
