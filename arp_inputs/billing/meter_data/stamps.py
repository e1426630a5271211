"""Dates and times as people write them in meter data. Numeric dates are day first unless they start with the year."""

import re
from datetime import date, timedelta
from functools import lru_cache

from arp_inputs.billing.meter_data.store import YEARS
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.problems import Problem, Source
from les_schedule.base.uk_clock import HALF_HOUR_SECONDS, HALF_HOURS_A_DAY

# Offsets from UTC, in half hours.
UTC, BST = 0, 2
# In place of an offset from UTC in half hours: none is written, or the UK clock's is meant.
UNSTATED, CLOCK = 1000, 1001
EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = date(1899, 12, 30)
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
    "december",
)  # fmt: skip
_AS_ISO = "Write dates like 2022-10-31 or 31/10/2022, and times like 23:30."

_CLOCK_NAMES = r"(?:uk )?(?:clock|local)(?: ?time)?|uk time|europe/london|gmt standard time|gmt ?/ ?bst|bst ?/ ?gmt"
ZONE_NAMES = rf"{_CLOCK_NAMES}|utc|gmt|bst"
_OFFSETS = {"bst": BST, "+01:00": BST, "+0100": BST, "+1": BST, "+00:00": UTC, "+0000": UTC, "+0": UTC}
_TIME = (
    r"(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)? ?"
    r"(?P<zone>z|utc|gmt|bst|(?:utc|gmt)?[+-]\d\d(?::?[03]0)?)?"
)
_TIME_ALONE = re.compile(_TIME, re.ASCII)
_DATE_AND_TIME = re.compile(rf"(?P<date>.*\d)(?:t|,? ){_TIME}", re.ASCII)
_RANGE = re.compile(r"(?P<first>.*?(?P<hour>\d\d?):(?P<minute>[03]0)(?::00)?) ?(?:[-–]|to) ?(\d\d?):(\d\d)(?::\d\d)?")
# Excel counts days from 1900, so its 24:00 may come back as a date, and any other time with a date before it.
_EXCEL_DAY = re.compile(
    r"(?:(?P<none>1899-12-3[01]|3[01]/12/1899|0?0/0?1/1900|1900-01-00)|1900-01-01|0?1/0?1/1900|1 day,|1904-01-02)"
    r"(?:[ T](?P<hour>\d\d?)(?P<rest>:\d\d.*))?"
)
_PLAIN_STAMP = re.compile(r"([^:]+\d)[ T](\d\d?:[03]0(?::00(?:\.0+)?)?(?:Z|\+\d\d:00)?)")
_COMPACT = re.compile(r"(20\d{6})[t ]?(\d\d)(\d\d)(?:00)?(z?)", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_YEAR_LAST = re.compile(r"(?P<day>\d\d?)[-/. ](?P<month>\d\d?)[-/. ](?P<year>\d{4}|\d\d)", re.ASCII)
_DATES = (
    _YEAR_LAST,
    re.compile(r"(?P<year>\d{4})[-/. ](?P<month>\d\d?)[-/. ](?P<day>\d\d?)", re.ASCII),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)", re.ASCII),
    re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/ ]?(?P<month>[a-z]{3,9})[-/,. ]*(?P<year>\d{4}|\d\d)", re.ASCII),
    re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})", re.ASCII),
)


def zone_named(text: str) -> int | None:
    """UTC, CLOCK for UK clock time, or None for anything else."""
    if text.lower() in ("utc", "gmt", "z"):
        return UTC
    return CLOCK if re.fullmatch(f"{_CLOCK_NAMES}|bst", text.lower()) else None


def _slot(seconds: float, text: str) -> int:
    slot = round(seconds / HALF_HOUR_SECONDS)
    # Excel's times are fractions of a day, and drift by a little when a formula adds them up.
    if abs(seconds - slot * HALF_HOUR_SECONDS) >= 0.9 or slot > HALF_HOURS_A_DAY:
        fix = "Readings must be for half hours that start on the hour or the half hour."
        raise CellError("bad-time", f'the time "{text[:40]}" is not on the half hour', fix)
    return slot


def _time(match: re.Match[str], text: str) -> tuple[int, int]:
    hour, minute, zone = int(match["hour"]), int(match["minute"]), match["zone"]
    # Some exports add AM and PM to a 24-hour clock, so "13:00 PM" is a time, though "13:00 AM" is not.
    if minute > 59 or hour > 24 or (match["half"] == "am" and 12 < hour < 24):
        raise CellError("bad-time", f'"{text[:40]}" is not a time', _AS_ISO)
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    return _slot(hour * 3600 + minute * 60 + float(match["second"] or 0), text), _offset(zone)


def _offset(zone: str | None) -> int:
    """Half hours ahead of UTC, from what follows a time."""
    if zone is None:
        return UNSTATED
    if signed := re.search(r"([+-])(\d\d):?(30)?", zone):
        half_hours = 2 * int(signed[2]) + (1 if signed[3] else 0)
        return -half_hours if signed[1] == "-" else half_hours
    return BST if zone == "bst" else UTC


def is_range(text: str) -> bool:
    """Whether a text ends like "13:00-13:30", which is a half hour and not a time with an offset from UTC."""
    match = _RANGE.fullmatch(text)
    if match is None:
        return False
    minutes = (int(match[4]) - int(match["hour"])) * 60 + int(match[5]) - int(match["minute"])
    return minutes % 1440 in (29, 30, 90, 1410)  # the last two as the clocks change


def _first_of_range(text: str) -> str:
    return _RANGE.sub(r"\g<first>", text) if is_range(text) else text


def without_excel_day(text: str) -> str:
    if not (match := _EXCEL_DAY.fullmatch(text)):
        return text
    hour, rest = int(match["hour"] or 0), match["rest"] or ":00"
    return f"{24 if not match['none'] and hour == 0 and rest.startswith(':00') else hour:02}{rest}"


def parse_period(text: str) -> tuple[int]:
    match = re.fullmatch(r"(?:hh|sp|p|period)? ?(\d{1,3})(?:\.0)?", text.lower(), re.ASCII)
    if not (match and 1 <= int(match[1]) <= 50):
        raise CellError("bad-period", f'the period is "{text[:40]}"', "Number each day's half hours from 1.")
    return (int(match[1]) - 1,)


def parse_zone(text: str) -> tuple[int]:
    """A row's own time zone."""
    zone = _OFFSETS.get(text.lower().removeprefix("utc") or text, zone_named(text)) if text else UNSTATED
    if zone is None:
        raise CellError("time-zone", f'the time zone is "{text[:40]}"', "Use UTC, GMT, BST or clock.")
    return (zone,)


def parse_time(text: str) -> tuple[int, int]:
    """A time of day as half hours since midnight by its own clock, 0 to 48, and its offset from UTC."""
    text = _first_of_range(without_excel_day(text))
    # With no colon, "0.50" could as well be Excel's fraction of a day.
    if ":" in text and (match := _TIME_ALONE.fullmatch(text.lower())):
        return _time(match, text)
    raise CellError("bad-time", f'"{text[:40]}" is not a time' if text else "the time is blank", _AS_ISO)


@lru_cache(maxsize=4096)
def _date(text: str) -> tuple[date, date | None] | None:
    """A date, and the other that it would be if the month came first."""
    match = next(filter(None, (pattern.fullmatch(_WEEKDAY.sub("", text)) for pattern in _DATES)), None)
    if match is None:
        return None
    year, day, month = int(match["year"]), int(match["day"]), match["month"]
    if len(match["year"]) == 2:
        year += 2000
    if not month.isdigit():
        month = next((n for n, name in enumerate(_MONTHS, start=1) if name.startswith(month)), 0)
    either_way = match.re is _YEAR_LAST and 1 <= day <= 12
    if either_way and 12 < int(month) <= 31:
        raise CellError("month-first", f'the date "{text}" has the month first', _AS_ISO)
    try:
        return date(year, int(month), day), date(year, day, int(month)) if either_way else None
    except ValueError:
        return None


class Stamps:
    """Parses one table's dates, and notes whether they show that the day comes first."""

    def __init__(self) -> None:
        self._either_way: dict[date, tuple[date, str]] = {}
        self._day_first_shown = False
        # A year has 17,520 half hours, but few dates and times of day.
        self._days: dict[str, int] = {}
        self._times: dict[str, tuple[int, int]] = {}

    def parse(self, text: str) -> tuple[int, int, int]:
        """Days since 1970, half hours since midnight (0 if no time is written), and the offset from UTC."""
        parts = _PLAIN_STAMP.fullmatch(text)
        if parts and parts[1] in self._days and parts[2] in self._times:
            return self._days[parts[1]], *self._times[parts[2]]
        day, slot, offset = self._parse(text)
        if parts:
            self._days[parts[1]], self._times[parts[2]] = day, (slot, offset)
        return day, slot, offset

    def _parse(self, text: str) -> tuple[int, int, int]:
        lower, slot, offset = _first_of_range(text.lower().lstrip("'")), 0, UNSTATED
        if compact := _COMPACT.fullmatch(lower):
            lower = compact.expand(r"\1 \2:\3\4")
        found: tuple[date, date | None] | None
        if re.fullmatch(r"\d{5}(\.\d+)?", lower, re.ASCII):
            days, fraction = divmod(float(lower), 1)
            found, slot = (_EXCEL_EPOCH + timedelta(days), None), _slot(fraction * 86_400, text)
        elif not (found := _date(lower)) and (match := _DATE_AND_TIME.fullmatch(lower)):
            lower = match["date"]
            found, (slot, offset) = _date(lower), _time(match, text)
        if found is None:
            raise CellError("bad-date", f'"{text[:40]}" is not a date' if text else "the date is blank", _AS_ISO)
        day, other = found
        if day.year not in YEARS:
            raise CellError("bad-date", f'"{text[:40]}" is not in the years {YEARS[0]} to {YEARS[-1]}', _AS_ISO)
        if other:
            self._either_way[day] = other, lower
        elif _YEAR_LAST.fullmatch(lower):
            self._day_first_shown = True
        if slot == HALF_HOURS_A_DAY and not re.search(r"24[:.]?00(?::?00)?(?!\d)", text[6:]):  # 23:59:59.99
            return (day - EPOCH).days + 1, 0, offset
        return (day - EPOCH).days, slot, offset

    def parse_beside_date(self, text: str) -> tuple[int, int, int]:
        """The same for a time in a column of its own, with a day of -1 unless it carries its own date."""
        if re.fullmatch(r"0[.,]\d{3,}|0[.,](25|5|75)|1(\.0+)?", text):  # Excel's fraction of a day
            return -1, _slot(round(float(text.replace(",", ".")) * 1440) * 60, text), UNSTATED
        if match := re.fullmatch(
            r"(\d{0,2}?)\.?([03]0|0)(?:00)?" if len(text) == 6 else r"(\d{0,2}?)\.?([03]0|0)", text
        ):
            text = f"{match[1] or 0}:{match[2]:0>2}"
        text = without_excel_day(text)
        return (-1, *parse_time(text)) if len(text) < 5 or ":" in text[:3] else self.parse(text)

    def doubt(self, source: Source) -> tuple[list[Problem], list[Problem]]:
        """Errors and warnings for dates that never pass the 12th. Meter data runs day after day, which decides it."""
        others = [other for other, _ in self._either_way.values()]
        if self._day_first_shown or list(self._either_way) == others:
            return [], []
        day, (other, text) = next(pair for pair in self._either_way.items() if pair[0] != pair[1][0])
        ours, theirs = (max(days) - min(days) for days in (list(self._either_way), others))
        if ours < theirs:
            return [], []
        if ours > theirs:
            cause = f'the dates, such as "{text}", follow one another better if the month comes first'
            return [Problem("month-first", cause, "Write them like 2022-10-31.", source)], []
        cause = f'"{text}" was read as {day.day} {day:%B}, not {other.day} {other:%B}'
        return [], [Problem("day-first", cause, "If that is wrong, write dates like 2022-10-31.", source)]
