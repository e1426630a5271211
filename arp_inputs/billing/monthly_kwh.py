"""Monthly kWh by time band, for customers with no half-hourly data."""

import re
from pathlib import Path

from arp_inputs.billing.fields import parse_day
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.tables.format_version import check_version_column
from arp_inputs.tables.lists import Records, find_records
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.provenance import InputFile
from les_billing.billing.supplied_data import MonthlyKwh
from les_schedule.base.mpan import MpanError, parse_core

VERSION = 1
MAX_KWH = 1_000_000_000
_BANDS = {
    "red_kwh": ("red", "black", "black kWh"),
    "amber_kwh": ("amber", "yellow", "yellow kWh"),
    "green_kwh": ("green",),
}
_COLUMNS = {"mpan": ("core", "MPAN core"), "month": (), **_BANDS, "version": ()}


def read_monthly_kwh(path: Path) -> tuple[dict[tuple[str, str], MonthlyKwh], InputFile]:
    """Rows by MPAN core and month. Raises InputError with every problem found."""
    book = Book(path)
    records = find_records(book.sheets(), _COLUMNS, ("mpan", "month", *_BANDS))
    if not records.rows:
        raise file_error(path, "no-readings", "there are no rows below the header", "Add one for each MPAN and month.")
    rows: dict[tuple[str, str], MonthlyKwh] = {}
    problems: list[Problem] = []
    check_version_column(records, "version", VERSION, "kWh list")
    for row in records.rows:
        key = _core(records, row, problems), _month(records, row, problems)
        if all(key) and key in rows:
            cause = f"MPAN {key[0]} has a second row for {key[1]} (the first is at {rows[key].source})"
            problems.append(Problem("repeated-row", cause, "Keep one.", records.sheet.source(row)))
        kwh = as_array([_kwh(records, row, band, problems) for band in _BANDS])
        rows[key] = MonthlyKwh(kwh, records.sheet.source(row))
    raise_if_any(problems)
    return rows, book.file


def _core(records: Records, row: int, problems: list[Problem]) -> str:
    try:
        return parse_core(records.cell(row, "mpan"))
    except MpanError as error:
        problems.append(Problem(error.check, error.cause, error.fix, records.source(row, "mpan")))
        return ""


def _month(records: Records, row: int, problems: list[Problem]) -> str:
    """Excel turns 2022-10 into the date 1 October, and saves that in a CSV as Oct-22."""
    text = records.text(row, "month").lstrip("'")
    first_day = text
    if re.fullmatch(r"\d{4}[-/. ]\d\d?", text):
        first_day = f"{text}-01"
    elif re.fullmatch(r"\d\d?[-/. ]\d{4}|[A-Za-z]+[-/ ](\d\d|\d{4})", text):
        first_day = f"1 {text}"
    try:
        if (day := parse_day(first_day)).day == 1:
            return f"{day:%Y-%m}"
    except CellError:
        pass
    cause = f'"{text[:40]}" is not a month or its first day' if text else "the month is blank"
    problems.append(Problem("bad-month", cause, "Write it like 2022-10.", records.source(row, "month")))
    return ""


def _kwh(records: Records, row: int, band: str, problems: list[Problem]) -> float:
    kwh = records.amount(row, band, band, problems) or 0.0
    if not 0 <= kwh <= MAX_KWH:
        fix = f"It must be from 0 to {MAX_KWH:,}; export is positive too."
        problems.append(Problem("out-of-range", f"{band} is {kwh:,.12g}", fix, records.source(row, band)))
    return kwh
