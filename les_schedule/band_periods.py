"""Sets of weekdays, dates and half hours, as time bands use them, and each set in words."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby

MonthDay = tuple[int, int]

HALF_HOURS_A_DAY = 48
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November",
    "December",
)  # fmt: skip
# Every date of a leap year, in order.
CALENDAR = tuple((day.month, day.day) for day in (date(2024, 1, 1) + timedelta(days=n) for n in range(366)))
ALL_YEAR = frozenset(CALENDAR)
LAST_DAY = dict(CALENDAR)


def cyclic_range(first: int, last: int, length: int) -> list[int]:
    """From `first` to `last`, both included, going round the end if need be."""
    return [(first + step) % length for step in range((last - first) % length + 1)]


def dates_between(first: MonthDay, last: MonthDay) -> frozenset[MonthDay]:
    """Both ends are included, and the range may cross the new year."""
    return frozenset(CALENDAR[n] for n in cyclic_range(CALENDAR.index(first), CALENDAR.index(last), len(CALENDAR)))


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs = [list(run) for _, run in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])]
    return [(run[0][1], run[-1][1]) for run in runs]


def _span(ends: Sequence[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def times_text(half_hours: Iterable[int]) -> str:
    """Such as "07:30 to 16:00, 19:00 to 21:00"."""
    spans = [[f"{n // 2:02}:{n % 2 * 30:02}" for n in (first, last + 1)] for first, last in _runs(half_hours)]
    return ", ".join(map(_span, spans))


def weekdays_text(weekdays: Iterable[int]) -> str:
    """Such as "Monday to Friday"."""
    return ", ".join(_span([WEEKDAYS[first], WEEKDAYS[last]]) for first, last in _runs(weekdays))


def dates_text(dates: Iterable[MonthDay]) -> str:
    """Such as "all year", "22 December to 4 January" or "November to February (excluding 25 December)"."""
    chosen = set(dates)
    if chosen == ALL_YEAR:
        return "all year"
    months = {month for month, _ in chosen}
    left_out = {day for day in CALENDAR if day[0] in months} - chosen
    if 0 < len(left_out) < min(len(chosen), 21):
        return f"{dates_text(chosen | left_out)} (excluding {dates_text(left_out)})"
    runs = [(CALENDAR[a], CALENDAR[b]) for a, b in _runs(n for n, day in enumerate(CALENDAR) if day in chosen)]
    if {CALENDAR[0], CALENDAR[-1]} <= chosen:
        runs = [*runs[1:-1], (runs[-1][0], runs[0][1])]
    spans = []
    for first, last in runs:
        whole_months = first[1] == 1 and last[1] == LAST_DAY[last[0]]
        spans.append([("" if whole_months else f"{day} ") + MONTHS[month - 1] for month, day in (first, last)])
    return ", ".join(map(_span, spans))
