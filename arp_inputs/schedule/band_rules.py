"""Time bands from cells of prose, checked for gaps and overlaps."""

from calendar import SATURDAY, SUNDAY, isleap
from collections.abc import Sequence
from dataclasses import dataclass

from arp_inputs.files.labels import tidy
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.prose import Days, ProseError, is_all_other_times, parse_days, parse_times
from cdcm_les.base.axes import TIME_BANDS, UNMETERED_TIME_BANDS
from cdcm_les.base.problems import Problem, Source
from les_schedule.band_periods import ALL_YEAR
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


def time_bands(
    table: str, written: Sequence[WrittenTimes], source: Source, start_year: int, scotland: bool, found: PartProblems
) -> TimeBands:
    read: list[tuple[WrittenTimes, Days, frozenset[int]]] = []
    otherwise = SUPER_RED_BANDS[1] if table == "super-red" else None
    rest = [entry for entry in written if is_all_other_times(entry.times)]
    for entry in written:
        days = times = None
        try:
            days = parse_days(*entry.days)
        except ProseError as error:
            text = " ".join(map(tidy, entry.days)).strip()[:120]
            found.problems.append(
                Problem("time-band", f'"{text}" cannot be read: {error}', _DAYS_FIX, entry.days_source)
            )
        try:
            times = None if entry in rest else parse_times(entry.times)
        except ProseError as error:
            cause = f'"{tidy(entry.times)[:120]}" cannot be read: {error}'
            found.problems.append(Problem("time-band", cause, _TIMES_FIX, entry.times_source))
        if days and times:
            read.append((entry, days, times))
    if len({entry.band for entry in rest}) > 1 or (rest and otherwise not in (None, rest[0].band)):
        cause = '"all other times" can stand only for one band, and not for super red'
        found.problems.append(Problem("time-band", cause, _TIMES_FIX, rest[-1].times_source))
    elif not written:
        found.problems.append(Problem("time-band", f"the {table} time bands have no times", _TIMES_FIX, source))

    # Where one row claims the bank holidays, rows that do not mention them give them up.
    claimed = any(days.bank_holidays == "always" for _, days, _ in read)
    rules = tuple(
        Rule(
            entry.band,
            days.weekdays,
            times,
            days.dates,
            days.bank_holidays or ("never" if claimed and len(days.weekdays) < 7 else "by weekday"),
            entry.times_source,
        )
        for entry, days, times in read
    )
    scotland = scotland or any(days.scotland for _, days, _ in read)
    bands = TimeBands(TABLES[table], rules, rest[0].band if rest else otherwise, scotland, source)
    # With a band for all other times, days that were left out or misplaced show as no gap or overlap.
    if table == "super-red":
        cause, fix = "super red applies here all year or at weekends, which is unusual", "Check the days beside it."
        unusual = [rule for rule in rules if rule.dates == ALL_YEAR or rule.weekdays & {SATURDAY, SUNDAY}]
        found.warnings += [Problem("unusual-super-red", cause, fix, rule.source) for rule in unusual]
    if bands.otherwise and isleap(start_year + 1):
        cause, fix = "these times apply on 28 February but not on the 29th", "If they should, write the month alone."
        short = [rule for rule in rules if (2, 28) in rule.dates and (2, 29) not in rule.dates]
        found.warnings += [Problem("leap-day", cause, fix, rule.source) for rule in short]
    if not found.problems:
        for problem in bands.check(start_year):
            (found.warnings if problem.check == REPEAT else found.problems).append(problem)
    return bands
