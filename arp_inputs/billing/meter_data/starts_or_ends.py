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


@dataclass(frozen=True)
class Signs:
    ends: bool | None  # None if nothing shows
    evidence: str
    from_midnight: bool
    midnight_closes: bool  # 00:00 follows 23:30 under the same date
    midnight_opens: bool  # it has the date of the 00:30 that follows it, and the rows were not just sorted that way


def signs_of(blocks: Iterable[tuple[Integers, Integers, Integers]], thorough: bool) -> Signs:
    """Each block has its rows' days, their half hours of the day, and a number for their meter and channel.

    Only the first block is looked at, unless `thorough` and the table opens at some other time than midnight.
    """
    span: list[int] = []
    followed: list[tuple[int, int]] = []
    key, has_24, whole = None, False, True
    for days, slots, keys in blocks:
        if span and not (thorough and (followed[0][1] or followed[0][0] * HALF_HOURS_A_DAY > min(span))):
            whole = False
            break
        if len(days):
            key = keys[0] if key is None else key
            own = np.flatnonzero(keys == key)[: _FOLLOWED - len(followed)]
            followed += zip(days[own].tolist(), slots[own].tolist(), strict=True)
            written = days * HALF_HOURS_A_DAY + slots
            span += int(written.min()), int(written.max())
            has_24 |= bool((slots == HALF_HOURS_A_DAY).any())
    first, last = min(span, default=0), max(span, default=0)
    edges = first % HALF_HOURS_A_DAY, last % HALF_HOURS_A_DAY
    closes, opens = _runs_through(followed, [46, 47, 0]), _runs_through(followed, [0, 1, 2])
    ends, evidence = None, "the times run from {} to {}".format(*(f"{n // 2:02}:{n % 2 * 30:02}" for n in edges))
    if has_24 or closes:
        ends, evidence = True, f"a date's times run from 00:30 to {'24:00' if has_24 else '00:00'}"
    elif whole and last - first >= 45 and edges in _STARTS | _ENDS:
        ends = edges in _ENDS
    return Signs(ends, evidence, edges[0] == 0, closes, (opens and closes) or (not closes and edges[0] != 0))


def _runs_through(followed: list[tuple[int, int]], slots: list[int]) -> bool:
    """Whether these times come one after another under one date, forwards or backwards."""
    return any(
        followed[at : at + len(slots)] == [(day, slot) for slot in order]
        for at, (day, _) in enumerate(followed)
        for order in (slots, slots[::-1])
    )
