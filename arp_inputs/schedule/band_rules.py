"""Time bands from cells of prose, checked for gaps and overlaps."""

from calendar import SATURDAY, SUNDAY, isleap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from arp_inputs.files.labels import tidy
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.prose import Days, ProseError, is_all_other_times, parse_days, parse_times
from cdcm_les.base.axes import TIME_BANDS, UNMETERED_TIME_BANDS
from cdcm_les.base.problems import Problem, Source
from les_schedule.band_periods import ALL_YEAR, WEEKDAYS
from les_schedule.time_bands import REPEAT, SUPER_RED_BANDS, Rule, TimeBands

TABLES = {"metered": TIME_BANDS, "unmetered": UNMETERED_TIME_BANDS, "super-red": SUPER_RED_BANDS}
_DAYS_FIX = 'Write it like "Monday to Friday, November to February (excluding 22 December to 4 January)".'
_TIMES_FIX = 'Write it like "07:30 to 16:00, 19:00 to 21:00".'


@dataclass(frozen=True)
class WrittenTimes:
    """One band's times on some days, as the file has them."""

    band: str
    days: tuple[object, ...]
    days_source: Source
    times: object
    times_source: Source


class _Read(NamedTuple):
    entry: WrittenTimes
    days: Days
    half_hours: frozenset[int]


def time_bands(
    table: str, written: Sequence[WrittenTimes], source: Source, start_year: int, scotland: bool, found: PartProblems
) -> TimeBands:
    """One table's rules. What cannot be read, and any gap or overlap, is added to `found`."""
    read = [each for entry in written if (each := _read(entry, found))]
    otherwise = _band_of_other_times(table, written, found)
    if not written:
        found.problems.append(Problem("time-band", f"the {table} time bands have no times", _TIMES_FIX, source))
    scotland = scotland or any(each.days.scotland for each in read)
    bands = TimeBands(TABLES[table], _rules(read), otherwise, scotland, source)
    found.warnings += _doubtful_days(table, bands, start_year)
    if not found.problems:
        for problem in bands.check(start_year):
            (found.warnings if problem.check == REPEAT else found.problems).append(problem)
    return bands


def _read(entry: WrittenTimes, found: PartProblems) -> _Read | None:
    """None for "all other times", and if the days or the times cannot be read."""
    days = times = None
    try:
        days = parse_days(*entry.days)
    except ProseError as error:
        text = " ".join(map(tidy, entry.days)).strip()[:120]
        found.problems.append(Problem("time-band", f'"{text}" cannot be read: {error}', _DAYS_FIX, entry.days_source))
    try:
        times = None if is_all_other_times(entry.times) else parse_times(entry.times)
    except ProseError as error:
        cause = f'"{tidy(entry.times)[:120]}" cannot be read: {error}'
        found.problems.append(Problem("time-band", cause, _TIMES_FIX, entry.times_source))
    return _Read(entry, days, times) if days and times else None


def _band_of_other_times(table: str, written: Sequence[WrittenTimes], found: PartProblems) -> str | None:
    """The band of every half hour that no row gives. Only the super-red table has one without saying so."""
    implied = SUPER_RED_BANDS[1] if table == "super-red" else None
    stated = [entry for entry in written if is_all_other_times(entry.times)]
    if not stated:
        return implied
    if len({entry.band for entry in stated}) > 1 or implied not in (None, stated[0].band):
        cause = '"all other times" can stand only for one band, and not for super red'
        found.problems.append(Problem("time-band", cause, _TIMES_FIX, stated[-1].times_source))
    return stated[0].band


def _rules(read: Sequence[_Read]) -> tuple[Rule, ...]:
    """Where one row claims the bank holidays, rows that do not mention them give them up."""
    claimed = any(each.days.bank_holidays == "always" for each in read)
    rules = []
    for entry, days, half_hours in read:
        gives_them_up = claimed and len(days.weekdays) < len(WEEKDAYS)
        bank_holidays = days.bank_holidays or ("never" if gives_them_up else "by weekday")
        rules.append(Rule(entry.band, days.weekdays, half_hours, days.dates, bank_holidays, entry.times_source))
    return tuple(rules)


def _doubtful_days(table: str, bands: TimeBands, start_year: int) -> Iterator[Problem]:
    """With a band for all other times, days that were left out or misplaced show as no gap or overlap."""
    for rule in bands.rules:
        if table == "super-red" and (rule.dates == ALL_YEAR or rule.weekdays & {SATURDAY, SUNDAY}):
            cause = "super red applies here all year or at weekends, which is unusual"
            yield Problem("unusual-super-red", cause, "Check the days beside it.", rule.source)
    for rule in bands.rules if bands.otherwise and isleap(start_year + 1) else ():
        if (2, 28) in rule.dates and (2, 29) not in rule.dates:
            cause = "these times apply on 28 February but not on the 29th"
            yield Problem("leap-day", cause, "If they should, write the month alone.", rule.source)
