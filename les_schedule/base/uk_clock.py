"""Half hours, numbered from 00:00 UTC on 1 January 1970, and the UK clock days that they fall in."""

from datetime import UTC, date, datetime, time
from functools import cache
from zoneinfo import ZoneInfo

HALF_HOUR_SECONDS = 1800
HALF_HOURS_A_DAY = 48
LONDON = ZoneInfo("Europe/London")


@cache
def day_start(day: date, utc: bool = False) -> int:
    """The first half hour of a clock day, or of a UTC day."""
    return int(datetime.combine(day, time(), UTC if utc else LONDON).timestamp()) // HALF_HOUR_SECONDS


@cache
def day_length(day: date, utc: bool = False) -> int:
    """46, 48 or 50 half hours."""
    return day_start(date.fromordinal(day.toordinal() + 1), utc) - day_start(day, utc)


def clock_time(half_hour: int) -> datetime:
    """When a half hour starts, by the UK clock."""
    return datetime.fromtimestamp(half_hour * HALF_HOUR_SECONDS, LONDON)


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def in_words(half_hour: int) -> str:
    """Such as "01:30 BST on 30 October 2022"."""
    start = clock_time(half_hour)
    return f"{start:%H:%M %Z} on {day_in_words(start)}"
