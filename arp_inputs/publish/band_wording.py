"""Time bands in a schedule's own words and rows, since suppliers' systems look the wording up."""

import re
from contextlib import suppress

from arp_inputs.files.sheets import Sheet, column_number
from arp_inputs.schedule.columns import printed, words
from arp_inputs.schedule.prose import ProseError, parse_days
from cdcm_les.base.problems import Source
from cdcm_les.base.wording import capitalised
from les_schedule.band_periods import dates_text, times_text, weekdays_text
from les_schedule.publish.previous import BandWording, TimeBandRow
from les_schedule.time_bands import SUPER_RED_BANDS, Rule, TimeBands

_HOLIDAYS = {
    "by weekday": "(Including Bank Holidays)",
    "never": "(Excluding Bank Holidays)",
    "always": "and Bank Holidays",
}
_WIDEST_DAYS, _NOTES_WITHIN_ROWS = 3, 5  # in columns, and in rows under the last times


def _position(source: Source | None) -> tuple[int, int] | None:
    cell = re.search(r"!([A-Z]+)(\d+)$", source.place if source else "")
    return (int(cell[2]) - 1, column_number(cell[1])) if cell else None


def _says(cell: object, rule: Rule) -> bool:
    with suppress(ProseError):
        days = parse_days(cell)
        holidays = days.bank_holidays or "by weekday"
        return (days.weekdays, days.dates, holidays) == (rule.weekdays, rule.dates, rule.bank_holidays)
    return False


def _days(sheet: Sheet, rule: Rule) -> str:
    """The nearest cell to the left that means the rule's days. Failing that, as when they span cells, our words."""
    row, column = _position(rule.source) or (0, 0)
    for cell in reversed(sheet.rows[row][:column]):
        if isinstance(cell, str) and cell.strip() and _says(cell, rule):
            return cell.strip()
    weekdays = f"{weekdays_text(rule.weekdays)}\n{_HOLIDAYS[rule.bank_holidays]}" if rule.weekdays else "Bank Holidays"
    return f"{weekdays}\n{capitalised(dates_text(rule.dates))}"


def _times(sheet: Sheet, rule: Rule) -> str:
    position = _position(rule.source)
    cell = sheet.cell(*position) if position else None
    return cell.strip() if isinstance(cell, str) else times_text(rule.half_hours).replace(", ", "\n")


def band_rows(sheet: Sheet, bands: TimeBands) -> tuple[TimeBandRow, ...]:
    rows: dict[tuple[int, str], tuple[dict[str, str], Source | None]] = {}
    for rule in bands.rules:
        row, _ = _position(rule.source) or (0, 0)
        times, _ = rows.setdefault((row, _days(sheet, rule)), ({}, rule.source))
        times[rule.band] = "\n".join(filter(None, (times.get(rule.band), _times(sheet, rule))))
    worded = [TimeBandRow(days, times, source) for (_, days), (times, source) in rows.items()]
    if bands.otherwise and bands.bands != SUPER_RED_BANDS:
        worded.append(TimeBandRow("All Year", {bands.otherwise: "All other times"}, bands.source))
    return tuple(worded)


def band_wording(sheet: Sheet, bands: TimeBands) -> BandWording:
    """The title over a table of time bands, and whatever follows "Notes" under it."""
    header, first_band = _position(bands.source) or (0, 0)
    last_row = max(((_position(rule.source) or (0, 0))[0] for rule in bands.rules), default=header)

    def nearest_on_left(row: int, pattern: str) -> int | None:
        columns = reversed(range(max(first_band - _WIDEST_DAYS, 0), first_band + 1))
        return next((c for c in columns if re.match(pattern, words(sheet.cell(row, c)))), None)

    column = nearest_on_left(header - 1, "time (bands|periods) for") if header else None
    title = "" if column is None else printed(sheet.cell(header - 1, column)).strip()
    for row in range(last_row + 1, last_row + _NOTES_WITHIN_ROWS):
        if (column := nearest_on_left(row, "notes?$")) is not None:
            texts = (printed(sheet.cell(row, c)).strip() for c in range(column + 1, first_band + 2))
            return BandWording(title, next(filter(None, texts), ""))
    return BandWording(title)
