"""In a wide table, the runs of headings that each make up the half hours of a day."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from arp_inputs.billing.meter_data.stamps import parse_time, without_excel_day
from arp_inputs.files.labels import normalise
from arp_inputs.tables.text_columns import CellError
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

DAY_LENGTHS = range(46, 51)
_LONGEST_DAY = DAY_LENGTHS[-1]
_FEWEST = 10  # headings of one pattern that are meant as a run
_DAY = list(range(HALF_HOURS_A_DAY))
# October's repeated hour may have columns in its place, or after the rest.
_REPEAT_IN_PLACE, _REPEAT_AT_END = _DAY[:4] + _DAY[2:], _DAY + _DAY[2:4]
# The same hour in end times, if the half hour that ends as the clocks go back is headed 01:00.
_REPEAT_IN_END_TIMES = _DAY[:3] + _DAY[1:]
_LAST_TWO_OF_50 = (["49", "50"], ["24:30", "25:00"], ["24:00", "24:30"])
_TIME = r"\d\d?[:._h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m\b)?"
_PLACE = re.compile(rf"(?P<first>{_TIME}(?!\d)|\d+(?:\.\d+)?)(?: ?(?:[-–]|to) ?(?:{_TIME}|\d{{4}}))?", re.I | re.A)
_AM_OR_PM = re.compile(r"(?i)(?<![\d:.])(\d\d?)([:.]\d\d(?::\d\d)?)? ?([ap])\.?m\b\.?")


@dataclass(frozen=True)
class Run:
    columns: list[int]
    slots: list[int]  # each column's half hour of the day; none if they do not make up a day
    numbered: bool  # half hours are counted from midnight, not named by the time
    ends: bool | None  # whether the times in the headings end their half hours
    label: str = ""  # what the headings have in common


class _Heading(NamedTuple):
    column: int
    place: str  # the number or the time
    label: str  # the rest


class _Day(NamedTuple):
    """As in `Run`."""

    slots: list[int]
    numbered: bool = False
    ends: bool | None = None


def _split(column: int, heading: str) -> _Heading | None:
    text = re.sub(r"(?i)co2e?", "carbon", without_excel_day(heading))
    text = _AM_OR_PM.sub(lambda time: f"{time[1]}{time[2] or ':00'} {time[3]}m", text)
    matches = list(_PLACE.finditer(text))
    if not matches:
        return None
    match = next((match for match in matches if ":" in match[0]), matches[-1])
    label = f"{text[: match.start()]} {text[match.end() :]}"
    if ":" in match[0]:
        label = re.sub(r"\d+", "", label)  # as in "HH1 (00:30)"
    return _Heading(column, match["first"], label)


def find_runs(headings: Sequence[str]) -> list[Run]:
    """Headings that differ only in a number or a time belong together, as "kWh_1" and "kWh_2" do."""
    groups: dict[str, list[_Heading]] = defaultdict(list)
    for heading in filter(None, map(_split, range(len(headings)), headings)):
        groups[normalise(heading.label)].append(heading)
    runs = [_run(part) for group in groups.values() if len(group) >= _FEWEST for part in _parts(group)]
    return sorted(runs, key=lambda run: run.columns)


def _run(headings: list[_Heading]) -> Run:
    columns, places = [x.column for x in headings], [x.place for x in headings]
    label = headings[0].label.strip()
    if day := _half_hours(places):
        return Run(columns, *day, label)
    if backwards := _half_hours(places[::-1]):
        return Run(columns[::-1], *backwards, label)
    return Run(columns, *_Day([]), label)


def _parts(group: list[_Heading]) -> list[list[_Heading]]:
    """The same headings may come several times: in blocks, or side by side."""
    starts = [n for n, heading in enumerate(group) if heading.place == group[0].place]
    if starts == list(range(len(starts))):
        return [group[n :: len(starts)] for n in starts]
    return [group[start:stop] for start, stop in pairwise([*starts, len(group)])]


def _clock_time(place: str) -> int:
    """In half hours since midnight. Raises CellError."""
    text = re.sub(r"^(\d\d?)[._h]", r"\1:", place).replace("23:59", "24:00")[:11]
    return parse_time(re.sub(r"^24:00:59", "24:00", text))[0]


def _as_times(places: Sequence[str]) -> Iterator[list[float]]:
    """In half hours since midnight, by each way of writing a time that all the headings could be in."""
    with suppress(CellError):
        yield [_clock_time(place) for place in places]
    if all(re.fullmatch(r"\d{1,4}(\.\d+)?", place) for place in places):
        numbers = [float(place) for place in places]
        yield [number // 100 * 2 + number % 100 / 30 for number in numbers]  # 2330
        yield [number // 1 * 2 + number % 1 / 0.3 for number in numbers]  # 23.3
        for to_half_hours in (HALF_HOURS_A_DAY, 2, 1 / 30):  # Excel's fractions of a day, hours and minutes
            yield [number * to_half_hours for number in numbers]


def _half_hours(places: Sequence[str]) -> _Day | None:
    if day := _by_number(places):
        return day
    if len(places) == _LONGEST_DAY and list(places[-2:]) in _LAST_TWO_OF_50:
        return _Day(list(range(_LONGEST_DAY)), numbered=True) if _half_hours(places[:-2]) else None
    return next(filter(None, map(_by_time, _as_times(places))), None)


def _by_number(places: Sequence[str]) -> _Day | None:
    """From 1 or from 0, in any order. An odd count from 0 is a day that has lost a column."""
    if len(places) not in DAY_LENGTHS or not all(re.fullmatch(r"\d\d?(\.0)?|0\d\d", place) for place in places):
        return None
    numbers = [int(float(place)) for place in places]
    for first in (1, 0) if len(places) % 2 == 0 else (1,):
        if sorted(numbers) == list(range(first, first + len(numbers))):
            return _Day([number - first for number in numbers], numbered=True)
    return None


def _by_time(times: list[float]) -> _Day | None:
    """Times that start at 00:30 are the ends of their half hours."""
    slots = [round(time) for time in times]
    if any(abs(time - slot) > 0.05 for time, slot in zip(times, slots, strict=True)):
        return None
    if slots[0] in (0, 1) and slots == list(range(slots[0], slots[0] + _LONGEST_DAY)):
        return _Day(list(range(_LONGEST_DAY)), numbered=True)
    ends = slots[0] == 1
    starts = [(slot - 1) % HALF_HOURS_A_DAY for slot in slots] if ends else slots
    if ends and starts == _REPEAT_IN_END_TIMES:
        starts = _REPEAT_IN_PLACE
    return _Day(starts, ends=ends) if starts in (_DAY, _REPEAT_IN_PLACE, _REPEAT_AT_END) else None


def why_not_a_day(headings: Sequence[str]) -> str:
    """The first fault in a run's headings, as a clause."""
    places = [split.place for heading in headings if (split := _split(0, heading))]
    are_times = any(re.search("[:_h]", place) for place in places)
    positions = []
    for heading, place in zip(headings, places, strict=True):
        try:
            positions.append(_clock_time(place) if are_times else float(place))
        except CellError as error:
            return f'in the heading "{heading[:40]}", {error}'
    if median(positions) > _LONGEST_DAY:
        return ""  # They count something else, such as minutes.
    times_used = Counter(positions)
    if repeated := [heading for heading, at in zip(headings, positions, strict=True) if times_used[at] > 1]:
        return f'"{repeated[0][:40]}" is there more than once'
    for (before, earlier), (after, later) in pairwise(zip(headings, positions, strict=True)):
        if (later - earlier) % HALF_HOURS_A_DAY != 1:
            return f'"{before[:40]}" is followed by "{after[:40]}"'
    return f'they run from "{headings[0][:40]}" to "{headings[-1][:40]}"'
