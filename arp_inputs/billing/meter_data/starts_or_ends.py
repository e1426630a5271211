"""Whether a long table's times start or end their half hours, as far as the times themselves show."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from arp_inputs.tables.text_columns import Integers
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

# A table's first and last times if it covers whole days. In UTC, a summer clock day starts at 23:00.
_STARTS = {(first, last) for first in (0, 46) for last in (47, 45)}
_ENDS = {(1, 0), (47, 46), (47, 0), (1, 46)}
_FOLLOWED = 200  # times of the first meter and channel
_UP_TO_MIDNIGHT, _FROM_MIDNIGHT = [46, 47, 0], [0, 1, 2]
_SHORTEST_DAY = 46


@dataclass(frozen=True)
class Signs:
    ends: bool | None  # None if nothing shows
    evidence: str
    from_midnight: bool
    midnight_closes: bool  # 00:00 follows 23:30 under the same date
    midnight_opens: bool  # it has the date of the 00:30 that follows it, and the rows were not just sorted that way


class _Seen:
    """What has been seen of a table's times so far."""

    def __init__(self) -> None:
        self.first_times: list[tuple[int, int]] = []  # the first meter and channel's opening days and half hours
        self.extremes: list[int] = []  # each block's earliest and latest half hour since 1970, as written
        self.has_24 = False
        self._first_key: int | None = None

    def add(self, days: Integers, slots: Integers, keys: Integers) -> None:
        if not len(days):
            return
        if self._first_key is None:
            self._first_key = int(keys[0])
        own = np.flatnonzero(keys == self._first_key)[: _FOLLOWED - len(self.first_times)]
        self.first_times += zip(days[own].tolist(), slots[own].tolist(), strict=True)
        written = days * HALF_HOURS_A_DAY + slots
        self.extremes += int(written.min()), int(written.max())
        self.has_24 |= bool((slots == HALF_HOURS_A_DAY).any())

    @property
    def opens_at_midnight(self) -> bool:
        """Whether the first row is for a midnight, and none is earlier."""
        day, slot = self.first_times[0]
        return slot == 0 and day * HALF_HOURS_A_DAY <= min(self.extremes)


def signs_of(blocks: Iterable[tuple[Integers, Integers, Integers]], thorough: bool) -> Signs:
    """Each block has its rows' days, their half hours of the day, and a number for their meter and channel.

    Only the first block is looked at, unless `thorough` and the table opens at some other time than midnight.
    """
    seen = _Seen()
    is_whole = True
    for days, slots, keys in blocks:
        if seen.first_times and (not thorough or seen.opens_at_midnight):
            is_whole = False
            break
        seen.add(days, slots, keys)
    first, last = min(seen.extremes, default=0), max(seen.extremes, default=0)
    edges = first % HALF_HOURS_A_DAY, last % HALF_HOURS_A_DAY
    from_midnight = edges[0] == 0
    closes = _runs_through(seen.first_times, _UP_TO_MIDNIGHT)
    opens = _runs_through(seen.first_times, _FROM_MIDNIGHT) if closes else not from_midnight

    ends, evidence = None, f"the times run from {_clock(edges[0])} to {_clock(edges[1])}"
    if seen.has_24 or closes:
        ends, evidence = True, f"a date's times run from 00:30 to {'24:00' if seen.has_24 else '00:00'}"
    elif is_whole and last - first >= _SHORTEST_DAY - 1 and edges in _STARTS | _ENDS:
        ends = edges in _ENDS
    return Signs(ends, evidence, from_midnight, closes, opens)


def _clock(slot: int) -> str:
    return f"{slot // 2:02}:{slot % 2 * 30:02}"


def _runs_through(followed: list[tuple[int, int]], slots: list[int]) -> bool:
    """Whether these times come one after another under one date, forwards or backwards."""
    return any(
        followed[at : at + len(slots)] == [(day, slot) for slot in order]
        for at, (day, _) in enumerate(followed)
        for order in (slots, slots[::-1])
    )
