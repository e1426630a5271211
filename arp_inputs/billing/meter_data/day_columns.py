"""In a wide table, the runs of headings that each make up the half hours of a day."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from arp_inputs.billing.meter_data.stamps import parse_time, without_excel_day
from arp_inputs.files.labels import normalise
from arp_inputs.tables.text_columns import CellError
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

DAY_LENGTHS = range(46, 51)
_FEWEST = 10  # headings of one pattern that are meant as a run
_DAY = list(range(HALF_HOURS_A_DAY))
_TIME = r"\d\d?[:._h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m\b)?"
_PLACE = re.compile(rf"(?P<first>{_TIME}(?!\d)|\d+(?:\.\d+)?)(?: ?(?:[-–]|to) ?(?:{_TIME}|\d{{4}}))?", re.I | re.A)


@dataclass(frozen=True)
class Run:
    columns: list[int]
    slots: list[int]  # each column's half hour of the day; none if they do not make up a day
    numbered: bool  # half hours are counted from midnight, not named by the time
    ends: bool | None  # whether the times in the headings end their half hours
    label: str = ""  # what the headings have in common


def find_runs(headings: Sequence[str]) -> list[Run]:
    """Headings that differ only in a number or a time belong together, as "kWh_1" and "kWh_2" do."""
    groups: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
    for at, heading in enumerate(headings):
        text = re.sub(r"(?i)co2e?", "carbon", without_excel_day(heading))
        if matches := list(_PLACE.finditer(text)):
            match = next((match for match in matches if ":" in match[0]), matches[-1])
            label = f"{text[: match.start()]} {text[match.end() :]}"
            label = re.sub(r"\d+", "", label) if ":" in match[0] else label  # as in "HH1 (00:30)"
            groups[normalise(label)].append((at, match["first"], label))
    runs = []
    for group in groups.values():
        for part in _parts(group) if len(group) >= _FEWEST else ():
            columns, places, labels = zip(*part, strict=True)
            slots, numbered, ends = _half_hours(places)
            if not slots and (backwards := _half_hours(places[::-1]))[0]:
                columns, (slots, numbered, ends) = columns[::-1], backwards
            runs.append(Run(list(columns), slots, numbered, ends, labels[0].strip()))
    return sorted(runs, key=lambda run: run.columns)


def _parts(group: list[tuple[int, str, str]]) -> list[list[tuple[int, str, str]]]:
    """The same headings may come several times: in blocks, or side by side."""
    starts = [n for n, (_, place, _) in enumerate(group) if place == group[0][1]]
    if starts == list(range(len(starts))):
        return [group[n :: len(starts)] for n in starts]
    return [group[start:stop] for start, stop in zip(starts, [*starts[1:], len(group)], strict=True)]


def _as_times(places: Sequence[str]) -> Iterator[list[float]]:
    """In half hours since midnight, by each way of writing a time that all the headings could be in."""
    try:
        texts = [re.sub(r"^(\d\d?)[._h]", r"\1:", place).replace("23:59", "24:00")[:11] for place in places]
        yield [parse_time(re.sub(r"^24:00:59", "24:00", text))[0] for text in texts]
    except CellError:
        pass
    if all(re.fullmatch(r"\d{1,4}(\.\d+)?", place) for place in places):
        numbers = [float(place) for place in places]
        yield [number // 100 * 2 + number % 100 / 30 for number in numbers]  # 2330
        yield [number // 1 * 2 + number % 1 / 0.3 for number in numbers]  # 23.3
        for to_half_hours in (HALF_HOURS_A_DAY, 2, 1 / 30):  # Excel's fractions of a day, hours and minutes
            yield [number * to_half_hours for number in numbers]


def _half_hours(places: Sequence[str]) -> tuple[list[int], bool, bool | None]:
    if all(re.fullmatch(r"\d\d?(\.0)?|0\d\d", place) for place in places) and len(places) in DAY_LENGTHS:
        numbers = [int(float(place)) for place in places]
        for first in (1, 0) if len(places) % 2 == 0 else (1,):
            if sorted(numbers) == list(range(first, first + len(numbers))):
                return [number - first for number in numbers], True, None
    if len(places) == DAY_LENGTHS[-1] and list(places[-2:]) in (["49", "50"], ["24:30", "25:00"], ["24:00", "24:30"]):
        return list(range(len(places))) if _half_hours(places[:-2])[0] else [], True, None
    for times in _as_times(places):
        slots = [round(time) for time in times]
        if any(abs(time - slot) > 0.05 for time, slot in zip(times, slots, strict=True)):
            continue
        ends = slots[0] == 1
        if slots == list(range(ends, ends + DAY_LENGTHS[-1])):
            return [slot - ends for slot in slots], True, None
        slots = [(slot - 1) % HALF_HOURS_A_DAY for slot in slots] if ends else slots
        # October's repeated hour may have columns, in its place or after the rest.
        if slots in (_DAY, _DAY[:4] + _DAY[2:], _DAY + _DAY[2:4]):
            return slots, False, ends
        if ends and slots == _DAY[:3] + _DAY[1:]:
            return _DAY[:4] + _DAY[2:], False, ends
    return [], False, None
