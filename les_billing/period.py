"""Runs of whole UK clock days, and how they fall into calendar months and charging years."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from les_schedule.base.uk_clock import day_in_words, day_start

DAY = timedelta(days=1)


def charging_year_of(day: date) -> int:
    """The calendar year in which the day's charging year starts."""
    return day.year - (day.month < 4)


@dataclass(frozen=True, order=True)
class Period:
    """From the first day to the last, both included. It is false if it has no days."""

    first: date = date.min
    last: date = date.max

    @classmethod
    def charging_year(cls, start_year: int) -> "Period":
        return cls(date(start_year, 4, 1), date(start_year + 1, 3, 31))

    def __bool__(self) -> bool:
        return self.first <= self.last

    def __and__(self, other: "Period") -> "Period":
        return Period(max(self.first, other.first), min(self.last, other.last))

    def __str__(self) -> str:
        return day_in_words(self.first) + ("" if self.days == 1 else f" to {day_in_words(self.last)}")

    @cached_property
    def days(self) -> int:
        return max(0, (self.last - self.first).days + 1)

    @cached_property
    def month(self) -> str:
        """The first day's month, such as "2022-10"."""
        return self.first.isoformat()[:7]

    @cached_property
    def year(self) -> int:
        """The first day's charging year."""
        return charging_year_of(self.first)

    @property
    def years(self) -> range:
        return range(self.year, charging_year_of(self.last) + 1)

    @cached_property
    def whole_month(self) -> "Period":
        """The calendar month of the first day."""
        first = self.first.replace(day=1)
        return Period(first, (first + 31 * DAY).replace(day=1) - DAY)

    def within(self, whole: "Period") -> slice:
        """This period's half hours among those of a period that holds it."""
        origin = day_start(whole.first)
        return slice(day_start(self.first) - origin, day_start(self.last + DAY) - origin)

    def months(self) -> list["Period"]:
        """The part of the period in each calendar month."""
        parts, rest = [], self
        while rest:
            parts.append(rest & rest.whole_month)
            rest = Period(parts[-1].last + DAY, self.last)
        return parts

    def by_year(self) -> list["Period"]:
        """The part of the period in each charging year."""
        return [self & Period.charging_year(year) for year in self.years] if self else []

    def cut_by(self, others: Iterable["Period"]) -> list["Period"]:
        """The period in pieces, within each of which none of the others starts or ends."""
        inside = [common for other in others if (common := other & self)]
        starts = sorted({day for part in (self, *inside) for day in (part.first, part.last + DAY)})
        return [Period(first, following - DAY) for first, following in pairwise(starts)]
