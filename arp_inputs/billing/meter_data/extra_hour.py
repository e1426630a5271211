"""Two more columns that a wide table may have, for the hour that is repeated when the clocks go back in October."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from arp_inputs.billing.meter_data.columns import Columns, Readings, named
from arp_inputs.billing.meter_data.headers import Column
from arp_inputs.billing.meter_data.marks import heads_flags
from arp_inputs.billing.meter_data.measures import measure_of
from arp_inputs.billing.meter_data.time_zones import REPEATED_HALF_HOURS, clocks_go_back
from arp_inputs.tables.large_lists import Block
from arp_inputs.tables.text_columns import Integers
from cdcm_les.base.wording import first_few
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

_EXTRA = re.compile(
    r"(?i)(?<![a-z])(?:dst|bst|gmt)(?![a-z])|clock|daylight|extra|repeat|additional|long.?day|(?<!\d)(?:49|50)\b"
)
_FIGURE_OF_THE_DAY = re.compile(r"(?i)total|\bsum\b|max|min\b|average|offset|count")
_ZERO_OR_BLANK, _ABOVE_ZERO = r"[0.,\s]*|\D*", r"^[\s0.,]*[1-9][\d.,]*\s*$"
# A new pass through the table: each block, with its rows' days since 1970.
DatedBlocks = Callable[[], Iterable[tuple[Block, Integers]]]


def add_extra_hour(found: Columns, blocks: DatedBlocks) -> None:
    """Add such columns to the runs of 48 half hours. They are known by their headings, or by when they have figures."""
    runs = [n for n, one in enumerate(found.readings) if len(one.run.slots) == HALF_HOURS_A_DAY]
    spare = [column for column in found.unread() if _could_be_extra(column)] if runs else []
    extras = [column for column in spare if _EXTRA.search(column.text)]
    if len(extras) != 2 * len(runs):
        # A long day is one in 365, so the sample shows whether a pass through the whole table is worth making.
        rare = [column for column in spare if _figures(column) <= _most_figures(found) / 2]
        extras = _used_only_on_long_days(rare, blocks) if len(rare) > 1 else []
    if len(extras) < 2:
        return
    if len(extras) != 2 * len(runs):
        cause = f"{first_few([named(column) for column in extras], 6)} have figures only when the clocks go back"
        fix = "Give each set of readings two columns for the extra hour, or list the others under ignore in a layout."
        raise found.refusal("bad-header", cause, fix)
    free = {column.at: column for column in found.unread()}
    for number in runs:
        pair = _pair_for(found.readings[number], extras)
        extras = [column for column in extras if column not in pair]
        found.readings[number] = _with_extras(found.readings[number], pair, free)


def _could_be_extra(column: Column) -> bool:
    text = column.text
    is_reading = measure_of(text).billed and not heads_flags(text) and not _FIGURE_OF_THE_DAY.search(text)
    return column.kind in ("number", "") and is_reading


def _figures(column: Column) -> int:
    return sum(not re.fullmatch(_ZERO_OR_BLANK, cell) for cell in column.cells)


def _most_figures(found: Columns) -> int:
    return max(len(column.cells) for column in found.header.columns)


def _used_only_on_long_days(columns: Sequence[Column], blocks: DatedBlocks) -> list[Column]:
    on_long_days, on_other_days = set[int](), set[int]()
    for block, days in blocks():
        is_long = clocks_go_back(days)
        for column in columns:
            texts = block.columns[column.at]
            is_number = np.asarray(pc.match_substring_regex(texts, r"^\s*[\d.,]+\s*$"))
            is_figure = np.asarray(pc.match_substring_regex(texts, _ABOVE_ZERO))
            is_padded = (is_number & ~is_long).any()  # with zeros, so that a zero on the long day shows nothing
            if ((is_figure if is_padded else is_number) & is_long).any():
                on_long_days.add(column.at)
            if (is_figure & ~is_long).any():
                on_other_days.add(column.at)
    used = [column for column in columns if column.at in on_long_days - on_other_days]
    if len(used) == 1:  # The other half hour may have been zero.
        neighbours = (x for x in columns if x.at not in on_other_days and abs(x.at - used[0].at) <= 2)
        return list(neighbours)
    return used


def _pair_for(readings: Readings, extras: Sequence[Column]) -> list[Column]:
    """The first two whose headings do not name another channel."""
    return sorted(extras, key=lambda column: measure_of(column.text).contradicts(readings.measure))[:2]


def _with_extras(readings: Readings, pair: Sequence[Column], free: dict[int, Column]) -> Readings:
    """Numbered half hours run on to 49 and 50. Those that are headed by the time have 01:00 and 01:30 again."""
    run = readings.run
    is_backwards = run.columns[0] > run.columns[-1]
    added = sorted((column.at for column in pair), reverse=is_backwards)
    slots = (HALF_HOURS_A_DAY, HALF_HOURS_A_DAY + 1) if run.numbered else REPEATED_HALF_HOURS
    flags = [*readings.flags]
    if flags:
        # Each flag is as far from its reading as the others are, if it is there at all.
        own = [at + flags[0] - run.columns[0] for at in added]
        has_own = all(at in free and at not in added and free[at].kind != "number" for at in own)
        flags += own if has_own else flags[-1:] * 2
    columns, slots_by_column = [*run.columns, *added], [*run.slots, *slots]
    # Of two readings for one time, the earlier is the one nearer to the column for midnight.
    order = sorted(range(len(columns)), key=columns.__getitem__, reverse=is_backwards)
    run = replace(run, columns=[columns[n] for n in order], slots=[slots_by_column[n] for n in order])
    return replace(readings, run=run, flags=[flags[n] for n in order] if flags else [])
