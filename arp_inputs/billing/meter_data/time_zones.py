"""Put readings with a written day and time onto the UTC grid. A time zone is stated or shown, never assumed."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache

import numpy as np

from arp_inputs.billing.meter_data.stamps import CLOCK, EPOCH, UNSTATED
from arp_inputs.billing.meter_data.store import YEARS, Batch, Store
from arp_inputs.tables.text_columns import Integers
from cdcm_les.base.arrays import Mask
from cdcm_les.base.problems import Problem
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY, day_in_words, day_start

# The half hours from 01:00 and 01:30, which clocks skip in March and repeat in October.
_CHANGE_FROM, _CHANGE_TO = 2, 4
_DAY = list(range(HALF_HOURS_A_DAY))
_FACES = {46: _DAY[:_CHANGE_FROM] + _DAY[_CHANGE_TO:], 50: sorted(_DAY + _DAY[_CHANGE_FROM:_CHANGE_TO])}
_CHECK_ZONE = "Check whether the times are UTC or clock time."


@dataclass(frozen=True)
class DatedReadings:
    """Readings as a table dates them. `batch.half_hours` are half hours of the day, by the table's own clock."""

    batch: Batch
    days: Integers  # since 1970
    zones: Integers  # an offset from UTC in half hours, CLOCK or UNSTATED

    def where(self, kept: Mask) -> "DatedReadings":
        return self if kept.all() else DatedReadings(self.batch.where(kept), self.days[kept], self.zones[kept])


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


def all_summer_time(day: int) -> bool:
    starts, lengths = _calendar()
    return bool(starts[day] != day * HALF_HOURS_A_DAY and lengths[day] == HALF_HOURS_A_DAY)


def shown_zone(table: Iterable[DatedReadings], numbered: bool) -> tuple[int, str] | None:
    """The zone that the first complete clock-change day shows, and that evidence in words."""
    _, lengths = _calendar()
    seen: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    padded = False  # ordinary days have zeros for the two half hours that October adds

    def verdict(final: bool) -> tuple[int, str] | None:
        for (_, day), readings in seen.items():
            slots, length = sorted(slot for slot, _ in readings), int(lengths[day])
            # Part of a day can look like the whole of a shorter one until the rest has been read.
            settled = final or len(slots) == max(length, HALF_HOURS_A_DAY)
            extra = (48, 49) if numbered else (_CHANGE_FROM, _CHANGE_FROM + 1)
            zeros = sum(not value for slot, value in readings if slot in extra) >= 2
            if padded and zeros:
                slots = sorted(set(slots) - {48, 49})
            evidence = f"{day_in_words(_date(day))}, when the clocks changed, has {len(slots)} half hours"
            if padded and zeros and length > HALF_HOURS_A_DAY:
                continue
            if settled and slots == (list(range(length)) if numbered else _FACES[length]):
                return CLOCK, evidence
            # Some systems pad the short day with zeros, so those show nothing.
            spare = (46, 47) if numbered else (_CHANGE_FROM, _CHANGE_FROM + 1)
            if settled and slots == _DAY and any(value for slot, value in readings if slot in spare):
                return 0, evidence
        return None

    for written in table:
        ordinary = np.bincount(written.batch.half_hours[lengths[written.days] == HALF_HOURS_A_DAY], minlength=50)
        padded |= bool(ordinary[HALF_HOURS_A_DAY] if numbered else ordinary[_CHANGE_FROM] > 1.5 * ordinary[0] > 0)
        change = written.where((lengths[written.days] != HALF_HOURS_A_DAY) & (written.zones == UNSTATED))
        entries = (change.batch.channels, change.days, change.batch.half_hours, change.batch.values)
        for channel, day, slot, value in zip(*(entry.tolist() for entry in entries), strict=True):
            seen[channel, day].append((slot, value))
        if len(change.days) and (found := verdict(final=False)):
            return found
    return verdict(final=True)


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
        batch, days, zones = written.batch, written.days, written.zones
        unstated = zones == UNSTATED
        if self._zone is None and (unsure := unstated & zone_matters(days)).any():
            self._zone = self._ask(int(batch.lines[unsure.argmax()]))
        zones = (
            np.broadcast_to(self._zone or 0, days.shape)
            if unstated.all()
            else np.where(unstated, self._zone or 0, zones)
        )
        if self._repeats:
            kept = ~_spare_zeros(batch, (zones != CLOCK) | (_calendar()[1][days] <= HALF_HOURS_A_DAY))
            written, zones = written.where(kept), zones[kept]
            batch, days = written.batch, written.days
        clock, slots = zones == CLOCK, batch.half_hours
        if not self._numbered and not clock.any():
            self._store.add(replace(batch, half_hours=days * HALF_HOURS_A_DAY - zones + slots))
            return
        starts, lengths = days * HALF_HOURS_A_DAY - zones, np.full(len(days), HALF_HOURS_A_DAY)
        if clock.any():
            starts, lengths = (
                np.where(clock, _calendar()[0][days], starts),
                np.where(clock, _calendar()[1][days], lengths),
            )
        # A zero in a half hour that the day does not have is padding.
        if self._numbered:
            kept, cause = slots < lengths, "has only {} half hours, but there are more readings"
            self._refuse(written, ~kept & (batch.values != 0), cause, lengths, _CHECK_ZONE)
        else:
            if self._ends:
                slots = np.where((lengths == 46) & (slots == _CHANGE_TO - 1), _CHANGE_FROM - 1, slots)
            kept = (lengths == HALF_HOURS_A_DAY) | (slots < _CHANGE_FROM) | (slots >= _CHANGE_TO)
            skipped = ~kept & (lengths == 46) & (batch.values != 0)
            self._refuse(written, skipped, "has no 01:00 or 01:30 by the clock", lengths, _CHECK_ZONE)
            kept &= (lengths != 50) | (slots != _CHANGE_FROM - 1)
            near = (lengths == 50) & (slots >= _CHANGE_FROM - 1) & (slots <= _CHANGE_TO)
            if near.any():
                self._around_repeat.append(written.where(near))
            slots = slots + (slots >= _CHANGE_TO) * (lengths - HALF_HOURS_A_DAY)
        placed = Batch(batch.channels, starts + slots, batch.values, batch.estimated, batch.lines)
        self._store.add(placed if kept.all() else placed.where(kept))

    def _refuse(self, written: DatedReadings, refused: Mask, cause: str, lengths: Integers, fix: str) -> None:
        def problem(at: int) -> Problem:
            source = self._store.source(int(written.batch.lines[at]))
            day = day_in_words(_date(written.days[at]))
            return Problem("day-length", f"{day} {cause.format(lengths[at])}", fix, source)

        positions = np.flatnonzero(refused)
        firsts = np.unique(written.batch.lines[positions], return_index=True)[1]
        self._store.findings.add_each(positions[firsts], problem)

    def finish(self) -> None:
        """October's repeated hour: the order of the rows around it says which reading is BST and which GMT."""
        rows: dict[tuple[int, int], dict[int, list[tuple[float, bool, int]]]] = defaultdict(lambda: defaultdict(list))
        for written in self._around_repeat:
            entries = (written.days, *vars(written.batch).values())
            for day, channel, slot, *reading in zip(*(entry.tolist() for entry in entries), strict=True):
                rows[channel, day][slot].append(tuple(reading))
        placed = []
        for (channel, day), by_slot in rows.items():
            firsts = [by_slot[slot][0][2] for slot in sorted(by_slot)]
            backwards = firsts != sorted(firsts)
            in_order = {slot: by_slot[slot][:: -1 if backwards else 1] for slot in range(_CHANGE_FROM - 1, _CHANGE_TO)}
            before, last = in_order[_CHANGE_FROM - 1], in_order[_CHANGE_TO - 1]
            if self._ends and (len(before), len(last)) == (2, 1):
                last.insert(0, before.pop())
            for slot, readings in in_order.items():
                if backwards and firsts[::-1] != sorted(firsts) and len({value for value, _, _ in readings}) > 1:
                    cause = f"the rows for {day_in_words(_date(day))} are out of order, and its clocks repeat this time"
                    fix = "Put the rows in time order, or add BST or GMT after the time."
                    self._store.findings.add(Problem("time-zone", cause, fix, self._store.source(readings[0][2])))
                start = int(_calendar()[0][day]) + slot
                later = 2 * (slot >= _CHANGE_FROM)
                placed += [(channel, start + later * (n > 0), *reading) for n, reading in enumerate(readings)]
        if placed:
            self._store.add(Batch(*map(np.array, zip(*placed, strict=True))))
