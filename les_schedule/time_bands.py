"""Time bands: which unit rate applies in each half hour. Rules are in UK clock time; instants are in UTC."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.problems import InputError, Problem, Source
from les_schedule.band_periods import (
    ALL_YEAR,
    HALF_HOURS_A_DAY,
    MonthDay,
    dates_text,
    times_text,
    weekdays_text,
)
from les_schedule.base.uk_clock import LONDON, day_start

SUPER_RED_BANDS = ("Super red", "Other")
GAP, OVERLAP, REPEAT = "time-band-gap", "time-band-overlap", "time-band-repeat"

Instants = NDArray[np.datetime64]
# "by weekday": a holiday Monday is a Monday. "never" and "always": the rule's weekdays do not matter on a holiday.
BankHolidays = Literal["by weekday", "never", "always"]

_HALF_HOUR, _DAY = np.timedelta64(30, "m"), np.timedelta64(1, "D")


def clock_time(utc: Instants) -> Instants:
    """The UK clock time of each UTC instant."""
    utc = utc.astype("datetime64[m]")
    if not utc.size:
        return utc
    # Clocks change at 01:00 UTC, so one offset holds from then until 01:00 the next day.
    days = (utc - np.timedelta64(1, "h")).astype("datetime64[D]")
    noons = [datetime.combine(day, time(12), UTC) for day in np.arange(days.min(), days.max() + _DAY, _DAY).tolist()]
    offsets = np.array([noon.astimezone(LONDON).utcoffset() for noon in noons], dtype="timedelta64[m]")
    return np.asarray(utc + offsets[(days - days.min()).astype(np.intp)])


def half_hour_starts(first_day: date, last_day: date) -> Instants:
    """The UTC start of every half hour of these clock days, both included: 46, 48 or 50 a day."""
    half_hours = np.arange(day_start(first_day), day_start(last_day + timedelta(days=1)))
    return np.asarray(np.datetime64(0, "m") + half_hours * _HALF_HOUR)


def charging_year_half_hours(start_year: int) -> Instants:
    return half_hour_starts(date(start_year, 4, 1), date(start_year + 1, 3, 31))


@dataclass(frozen=True)
class Rule:
    """One band's times on some days."""

    band: str
    weekdays: frozenset[int]  # Monday is 0
    half_hours: frozenset[int]  # of the clock: 0 starts at 00:00 and 47 at 23:30
    dates: frozenset[MonthDay] = ALL_YEAR
    bank_holidays: BankHolidays = "by weekday"
    source: Source | None = None

    def applies_on(self, day: date, bank_holiday: bool) -> bool:
        if (day.month, day.day) not in self.dates:
            return False
        if bank_holiday and self.bank_holidays != "by weekday":
            return self.bank_holidays == "always"
        return day.weekday() in self.weekdays


@dataclass(frozen=True)
class TimeBands:
    """One table of time bands. `bands` is in the order of the unit rates."""

    bands: tuple[str, ...]
    rules: tuple[Rule, ...]
    otherwise: str | None = None  # the band of a half hour that no rule covers; if None, that is a gap
    scotland: bool = False  # whose bank holidays count
    source: Source | None = None

    def band_of(self, start_utc: Instants) -> NDArray[np.int8]:
        """Index into `bands` of each half hour, given its start. Raises InputError at a gap or an overlap."""
        clock = clock_time(start_utc).ravel()
        cover = self._cover(clock)
        if faults := [problem for problem in self._problems(clock, cover) if problem.check != REPEAT]:
            raise InputError(faults)
        band = np.full(clock.shape, self.bands.index(self.otherwise) if self.otherwise else 0, dtype=np.int8)
        for rule, covered in zip(self.rules, cover, strict=True):
            band[covered] = self.bands.index(rule.band)
        return band.reshape(start_utc.shape)

    def hours(self, start_year: int) -> Array:
        """[band] Hours in the charging year that starts in April of `start_year`."""
        return np.bincount(self.band_of(charging_year_half_hours(start_year)), minlength=len(self.bands)) / 2

    def check(self, start_year: int) -> list[Problem]:
        """Where a charging year's half hours are not covered exactly once. A REPEAT, within one band, is harmless."""
        clock = clock_time(charging_year_half_hours(start_year))
        return self._problems(clock, self._cover(clock))

    def source_at(self, clock: np.datetime64) -> Source | None:
        """The cell that gives the band of the half hour that starts at this clock time."""
        covering = np.flatnonzero(self._cover(np.array([clock])))
        return self.rules[covering[0]].source if covering.size else self.source

    def times_of(self, band: str) -> str:
        """Such as "red is 16:00 to 19:00 on Monday to Friday, all year"."""
        rules = [rule for rule in self.rules if rule.band.lower() == band.lower()]
        each = (
            f"{times_text(r.half_hours)} on {weekdays_text(r.weekdays) or 'bank holidays'}, {dates_text(r.dates)}"
            for r in rules
        )
        return f"{band} is {'; '.join(each) or 'all other times'}"

    def _cover(self, clock: Instants) -> Mask:
        """[rule, half hour]"""
        days, day_index = np.unique(clock.astype("datetime64[D]"), return_inverse=True)
        dates: list[date] = days.tolist()
        holidays = self._bank_holidays({day.year for day in dates})
        slots = _slots(clock)
        cover = np.zeros((len(self.rules), clock.size), dtype=bool)
        for row, rule in zip(cover, self.rules, strict=True):
            on_day = np.array([rule.applies_on(day, day in holidays) for day in dates], dtype=bool)
            row[:] = on_day[day_index] & np.array([x in rule.half_hours for x in range(HALF_HOURS_A_DAY)])[slots]
        return cover

    def _bank_holidays(self, years: Iterable[int]) -> set[date]:
        if all(rule.bank_holidays == "by weekday" for rule in self.rules):
            return set()
        import holidays  # slow to import, and seldom needed

        return set(holidays.country_holidays("GB", subdiv="SCT" if self.scotland else "ENG", years=years))

    def _problems(self, clock: Instants, cover: Mask) -> list[Problem]:
        count = cover.sum(axis=0)
        problems = []
        if not self.otherwise and (count == 0).any():
            cause = f"no time band covers {when_text(clock[count == 0])}"
            problems.append(Problem(GAP, cause, "Add those times to one band.", self.source))
        twice = cover[:, count > 1]
        for first, second in np.argwhere(np.triu(twice @ twice.T, 1)).tolist():
            one, other = self.rules[first], self.rules[second]
            there = f" at {one.source.place}" if one.source else ""
            when = when_text(clock[cover[first] & cover[second]])
            cause = f"{other.band.lower()} here and {one.band.lower()}{there} both cover {when}"
            check = REPEAT if one.band == other.band else OVERLAP
            problems.append(Problem(check, cause, "Take those times out of one of them.", other.source))
        return problems


def _slots(clock: Instants) -> NDArray[np.intp]:
    return np.asarray((clock - clock.astype("datetime64[D]")) // _HALF_HOUR, dtype=np.intp)


def when_text(clock: Instants, most: int = 4) -> str:
    """Some half hours in words, with days that share the same times put together."""
    slots_by_day: dict[date, set[int]] = {}
    for day, slot in zip(clock.astype("datetime64[D]").tolist(), _slots(clock).tolist(), strict=True):
        slots_by_day.setdefault(day, set()).add(slot)
    days_by_times: dict[str, list[date]] = {}
    for day, slots in slots_by_day.items():
        days_by_times.setdefault(times_text(slots), []).append(day)
    parts = [f"{times} on {_days_text(days)}" for times, days in days_by_times.items()]
    return "; ".join(parts[:most]) + ("; and more" if parts[most:] else "")


def _days_text(days: list[date], most: int = 3) -> str:
    if len(days) <= most:
        return ", ".join(f"{day:%A} {day.day} {day:%B %Y}" for day in days)
    months = {day.month for day in days}
    season = dates_text(month_day for month_day in ALL_YEAR if month_day[0] in months)
    weekdays = weekdays_text(day.weekday() for day in days)
    return f"{len(days)} days ({weekdays}; {season}; the first is {days[0].day} {days[0]:%B %Y})"
