"""Time bands as a plain list, with a row for each band and kind of day."""

from contextlib import suppress

from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import by_key
from arp_inputs.schedule.annexes import Annexes, PartProblems
from arp_inputs.schedule.band_rules import TABLES, WrittenTimes, time_bands
from arp_inputs.schedule.columns import is_filler
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lists import Records, find_records
from arp_inputs.tables.other_columns import heads_remarks
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from les_schedule.published import Part, TimeBandTables
from les_schedule.stale_parts import with_template_warning
from les_schedule.time_bands import TimeBands

VERSION = 1
MAX_RULES = 500
_COLUMNS = {"table": (), "band": ("time band",), "days": (), "dates": ("months",), "times": (), "version": ()}
_REQUIRED = ("table", "band", "days", "times")
# The list names no year, so it is checked on one with no 29 February. Each half hour is checked again when used.
_SPECIMEN_YEAR = 2022


def is_band_list(book: Book) -> bool:
    """Whatever is not a schedule is taken for a list, so that its faults are reported as a list's."""
    with suppress(InputError):
        return not any(Annexes(book).sheets(annex) for annex in ("Annex 1", "Annex 2"))
    return False


def read_band_list(book: Book) -> TimeBandTables:
    records = find_records(book.sheets(), _COLUMNS, _REQUIRED)
    if not 0 < len(records.rows) <= MAX_RULES:
        cause, fix = f"the list has {len(records.rows):,} rows", f"It needs from 1 to {MAX_RULES}."
        raise InputError(Problem("list-size", cause, fix, records.sheet.source(records.header_row)))
    problems = _unread_columns(records)
    rows: dict[str | None, list[int]] = {}
    check_version_column(records, "version", VERSION, "time band list")
    for row in records.rows:
        rows.setdefault(records.choice(row, "table", by_key(TABLES), problems), []).append(row)
    raise_if_any(problems)
    return with_template_warning(TimeBandTables(*(_table(records, table, rows.get(table, [])) for table in TABLES)))


def _unread_columns(records: Records) -> list[Problem]:
    """A misspelt "dates" would make a seasonal band last all year."""
    sheet, header = records.sheet, records.header_row
    if "dates" in records.columns:
        return []
    fix = 'Head it "dates" if it holds them. Otherwise add an empty "dates" column.'
    return [
        Problem("unknown-column", "this column is not known", fix, sheet.source(header, column))
        for column in range(max(len(sheet.rows[row]) for row in records.rows))
        if column not in records.columns.values() and not all(is_blank(sheet.cell(r, column)) for r in records.rows)
        if not heads_remarks(sheet.cell(header, column))
    ]


def _table(records: Records, table: str, rows: list[int]) -> Part[TimeBands]:
    if not rows:
        cause, fix = f"there are no {table} time bands", f'Add rows whose table is "{table}".'
        return Part(problems=(Problem("missing-table", cause, fix, Source(records.sheet.file)),), absent=True)
    found, written = PartProblems(), []
    for row in rows:
        band = records.choice(row, "band", by_key(TABLES[table]), found.problems)
        if not records.text(row, "days"):
            fix = 'Write them like "Monday to Friday" or "every day".'
            found.problems.append(Problem("blank-cell", "the days are blank", fix, records.source(row, "days")))
        elif band:
            dates, times = records.cell(row, "dates"), records.cell(row, "times")
            days = (records.cell(row, "days"), "" if is_filler(dates) else dates)
            written.append(WrittenTimes(band, days, records.sheet.source(row), times, records.source(row, "times")))
    if found.problems and not written:
        return Part(problems=tuple(found.problems))
    return found.part(time_bands(table, written, records.sheet.source(rows[0]), _SPECIMEN_YEAR, False, found))
