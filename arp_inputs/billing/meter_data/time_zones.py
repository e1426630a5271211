"""Put readings with a written day and time onto the UTC grid. A time zone is stated or shown, never assumed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from arp_inputs.billing.meter_data.stamps import CLOCK, EPOCH, UNSTATED, UTC
from arp_inputs.billing.meter_data.store import YEARS, Batch, Store
from arp_inputs.tables.text_columns import Integers
from cdcm_les.base.arrays import Mask
from cdcm_les.base.problems import Problem
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY, day_in_words, day_start

# The half hours from 01:00 and 01:30, which clocks skip in March and repeat in October.
_CHANGE_FROM, _CHANGE_TO = 2, 4
REPEATED_HALF_HOURS = range(_CHANGE_FROM, _CHANGE_TO)
_DAY = list(range(HALF_HOURS_A_DAY))
_SHORT_DAY, _LONG_DAY = 46, 50
# Where half hours are numbered, and counted here from zero: those that March lacks, and those that October adds.
_SKIPPED_PERIODS, _ADDED_PERIODS = (46, 47), (48, 49)
# The times that the clock shows on each of those days, in order.
_CLOCK_FACES = {_SHORT_DAY: _DAY[:_CHANGE_FROM] + _DAY[_CHANGE_TO:], _LONG_DAY: sorted([*_DAY, *REPEATED_HALF_HOURS])}
_CHECK_ZONE = "Check whether the times are UTC or clock time."


@dataclass(frozen=True)
class DatedReadings:
    """Readings as a table dates them. `batch.half_hours` are half hours of the day, by the table's own clock."""

    batch: Batch
    days: Integers  # since 1970
    zones: Integers  # an offset from UTC in half hours, CLOCK or UNSTATED

    def where(self, kept: Mask) -> "DatedReadings":
        return self if kept.all() else DatedReadings(self.batch.where(kept), self.days[kept], self.zones[kept])


class _Reading(NamedTuple):
    value: float
    estimated: bool
    line: int


def _date(day: int) -> date:
    return EPOCH + timedelta(int(day))


@cache
def _calendar() -> tuple[Integers, Integers]:
    """By day since 1970: its first half hour and its length, by the UK clock."""
    days = (date(YEARS[-1] + 1, 1, 3) - EPOCH).days
    starts = np.arange(days + 1) * HALF_HOURS_A_DAY
    for year in YEARS:
        for month, shift in ((3, -2), (10, 2)):
            week = [date(year, month, 24) + timedelta(n) for n in range(9)]
            change = next(day for day in week if day_start(day) % 48 != day_start(week[0]) % 48)
            starts[(change - EPOCH).days :] += shift
    return starts[:-1], np.diff(starts)


def zone_matters(days: Integers) -> Mask:
    """In winter, UTC and clock time are the same."""
    starts, lengths = _calendar()
    return np.asarray((starts[days] != days * HALF_HOURS_A_DAY) | (lengths[days] != HALF_HOURS_A_DAY))


def clocks_go_back(days: Integers) -> Mask:
    return np.asarray(_calendar()[1][days] > HALF_HOURS_A_DAY)


def all_summer_time(day: int) -> bool:
    starts, lengths = _calendar()
    return bool(starts[day] != day * HALF_HOURS_A_DAY and lengths[day] == HALF_HOURS_A_DAY)


def shown_zone(table: Iterable[DatedReadings], numbered: bool) -> tuple[int, str] | None:
    """The zone that the first complete clock-change day shows, and that evidence in words."""
    _, lengths = _calendar()
    change_days: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)  # by channel and day
    padded = False  # ordinary days have zeros for the two half hours that October adds

    def verdict(final: bool) -> tuple[int, str] | None:
        shown = (_zone_of_day(day, readings, numbered, padded, final) for (_, day), readings in change_days.items())
        return next(filter(None, shown), None)

    for written in table:
        is_ordinary = lengths[written.days] == HALF_HOURS_A_DAY
        counts = np.bincount(written.batch.half_hours[is_ordinary], minlength=_LONG_DAY)
        padded |= bool(counts[HALF_HOURS_A_DAY] if numbered else counts[_CHANGE_FROM] > 1.5 * counts[0] > 0)
        change = written.where(~is_ordinary & (written.zones == UNSTATED))
        entries = (change.batch.channels, change.days, change.batch.half_hours, change.batch.values)
        for channel, day, slot, value in zip(*(entry.tolist() for entry in entries), strict=True):
            change_days[channel, day].append((slot, value))
        if len(change.days) and (found := verdict(final=False)):
            return found
    return verdict(final=True)


def _zone_of_day(
    day: int, readings: list[tuple[int, float]], numbered: bool, padded: bool, final: bool
) -> tuple[int, str] | None:
    """What one channel's half hours and values show on a clock-change day. It is `final` if all have been read."""
    slots, length = sorted(slot for slot, _ in readings), int(_calendar()[1][day])
    if not final and len(slots) != max(length, HALF_HOURS_A_DAY):
        return None  # Part of a day can look like the whole of a shorter one.
    added = _ADDED_PERIODS if numbered else REPEATED_HALF_HOURS
    if padded and sum(not value for slot, value in readings if slot in added) >= 2:
        if length == _LONG_DAY:
            return None  # The zeros may be readings or padding.
        slots = sorted(set(slots) - set(_ADDED_PERIODS))
    evidence = f"{day_in_words(_date(day))}, when the clocks changed, has {len(slots)} half hours"
    if slots == (list(range(length)) if numbered else _CLOCK_FACES[length]):
        return CLOCK, evidence
    # Some systems pad the short day with zeros, so only other readings in those half hours show UTC.
    skipped = _SKIPPED_PERIODS if numbered else REPEATED_HALF_HOURS
    if slots == _DAY and any(value for slot, value in readings if slot in skipped):
        return UTC, evidence
    return None


def _spare_zeros(batch: Batch, no_repeat: Mask) -> Mask:
    """Where a row has two readings for a half hour that its day has once, a zero is padding."""
    at = np.flatnonzero(no_repeat & (batch.half_hours >= _CHANGE_FROM) & (batch.half_hours < _CHANGE_TO))
    at = at[np.lexsort((batch.values[at], batch.half_hours[at], batch.channels[at], batch.lines[at]))]
    paired = np.all([np.diff(key[at]) == 0 for key in (batch.half_hours, batch.channels, batch.lines)], axis=0)
    spare = np.zeros(len(no_repeat), bool)
    spare[at[:-1][paired]] = True
    return np.asarray(spare & (batch.values == 0))


class Placer:
    """Adds one table's readings to the store. `zone` is asked, with a line, only if a reading's place depends on it.

    With `ends`, the table gave the time at which each half hour ends, and 30 minutes have been taken off. A half hour
    that ends as the clocks change may have been written with the time after the change. With `repeats`, each row has
    columns for October's repeated hour.
    """

    def __init__(self, store: Store, numbered: bool, ends: bool, repeats: bool, zone: Callable[[int], int]) -> None:
        self._repeats = repeats
        self._store, self._numbered, self._ends, self._ask = store, numbered, ends, zone
        self._zone: int | None = None
        self._around_repeat: list[DatedReadings] = []

    def add(self, written: DatedReadings) -> None:
        zones = self._zones(written)
        if self._repeats:
            kept = ~_spare_zeros(written.batch, (zones != CLOCK) | ~clocks_go_back(written.days))
            written, zones = written.where(kept), zones[kept]
        batch, days, by_clock = written.batch, written.days, zones == CLOCK
        starts = days * HALF_HOURS_A_DAY - zones  # of each reading's day
        if not self._numbered and not by_clock.any():
            self._store.add(replace(batch, half_hours=starts + batch.half_hours))
            return
        lengths = np.full(len(days), HALF_HOURS_A_DAY)
        if by_clock.any():
            clock_starts, clock_lengths = _calendar()
            starts = np.where(by_clock, clock_starts[days], starts)
            lengths = np.where(by_clock, clock_lengths[days], lengths)
        elapsed, kept = self._by_number(written, lengths) if self._numbered else self._by_time(written, lengths)
        placed = replace(batch, half_hours=starts + elapsed)
        self._store.add(placed if kept.all() else placed.where(kept))

    def _zones(self, written: DatedReadings) -> Integers:
        """Each reading's own zone, or else the table's."""
        unstated = written.zones == UNSTATED
        if self._zone is None and (unsure := unstated & zone_matters(written.days)).any():
            self._zone = self._ask(int(written.batch.lines[unsure.argmax()]))
        zone = UTC if self._zone is None else self._zone
        return np.broadcast_to(zone, unstated.shape) if unstated.all() else np.where(unstated, zone, written.zones)

    def _by_number(self, written: DatedReadings, lengths: Integers) -> tuple[Integers, Mask]:
        """Half hours since the day began, and which readings to keep. A zero after the day's end is padding."""
        slots = written.batch.half_hours
        kept = slots < lengths
        cause = "has only {} half hours, but there are more readings"
        self._refuse(written, ~kept & (written.batch.values != 0), cause, lengths)
        return slots, kept

    def _by_time(self, written: DatedReadings, lengths: Integers) -> tuple[Integers, Mask]:
        """The same for times by the clock. Those around October's repeated hour are held back for `finish`."""
        slots, is_short, is_long = written.batch.half_hours, lengths == _SHORT_DAY, lengths == _LONG_DAY
        if self._ends:  # In March, the half hour from 00:30 ends at 02:00.
            slots = np.where(is_short & (slots == _CHANGE_TO - 1), _CHANGE_FROM - 1, slots)
        skipped = is_short & (slots >= _CHANGE_FROM) & (slots < _CHANGE_TO)
        self._refuse(written, skipped & (written.batch.values != 0), "has no 01:00 or 01:30 by the clock", lengths)
        # From 00:30 to 02:00. The reading for 02:00 is placed now, and serves later only to show the rows' order.
        around_repeat = is_long & (slots >= _CHANGE_FROM - 1) & (slots <= _CHANGE_TO)
        if around_repeat.any():
            self._around_repeat.append(written.where(around_repeat))
        after_change = slots >= _CHANGE_TO
        elapsed = np.where(after_change, slots + lengths - HALF_HOURS_A_DAY, slots)
        return elapsed, ~skipped & (after_change | ~around_repeat)

    def _refuse(self, written: DatedReadings, refused: Mask, cause: str, lengths: Integers) -> None:
        def problem(at: int) -> Problem:
            source = self._store.source(int(written.batch.lines[at]))
            day = day_in_words(_date(written.days[at]))
            return Problem("day-length", f"{day} {cause.format(lengths[at])}", _CHECK_ZONE, source)

        positions = np.flatnonzero(refused)
        firsts = np.unique(written.batch.lines[positions], return_index=True)[1]
        self._store.findings.add_each(positions[firsts], problem)

    def finish(self) -> None:
        """October's repeated hour: the order of the rows around it says which reading is BST and which GMT."""
        days: dict[tuple[int, int], dict[int, list[_Reading]]] = defaultdict(lambda: defaultdict(list))
        for written in self._around_repeat:
            batch = written.batch
            entries = (batch.channels, written.days, batch.half_hours, batch.values, batch.estimated, batch.lines)
            for channel, day, slot, *reading in zip(*(entry.tolist() for entry in entries), strict=True):
                days[channel, day][slot].append(_Reading(*reading))
        placed = [
            (channel, half_hour, *reading)
            for (channel, day), by_slot in days.items()
            for half_hour, reading in self._placed_around_repeat(day, by_slot)
        ]
        if placed:
            self._store.add(Batch(*map(np.array, zip(*placed, strict=True))))

    def _placed_around_repeat(self, day: int, by_slot: dict[int, list[_Reading]]) -> Iterator[tuple[int, _Reading]]:
        """One channel's readings from 00:30 to 01:30 by the clock, each with its half hour on the UTC grid."""
        first_lines = [by_slot[slot][0].line for slot in sorted(by_slot)]
        forwards, backwards = first_lines == sorted(first_lines), first_lines == sorted(first_lines, reverse=True)
        in_order = {slot: by_slot[slot][:: 1 if forwards else -1] for slot in range(_CHANGE_FROM - 1, _CHANGE_TO)}
        before, last = in_order[_CHANGE_FROM - 1], in_order[_CHANGE_TO - 1]
        if self._ends and (len(before), len(last)) == (2, 1):  # The half hour from 01:30 BST ends at 01:00 GMT.
            last.insert(0, before.pop())
        for slot, readings in in_order.items():
            if not (forwards or backwards) and len({reading.value for reading in readings}) > 1:
                cause = f"the rows for {day_in_words(_date(day))} are out of order, and its clocks repeat this time"
                fix = "Put the rows in time order, or add BST or GMT after the time."
                self._store.findings.add(Problem("time-zone", cause, fix, self._store.source(readings[0].line)))
            half_hour = int(_calendar()[0][day]) + slot
            for number, reading in enumerate(readings):
                is_repeat = number > 0 and slot in REPEATED_HALF_HOURS
                yield half_hour + 2 if is_repeat else half_hour, reading
