"""Find a table's header, if it has one, with the text above and below the readings and a sample of each column."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median_high

from arp_inputs.billing.meter_data.contents import DATED, is_data, kind_of, kind_of_column
from arp_inputs.billing.meter_data.day_columns import find_runs
from arp_inputs.billing.meter_data.measures import UNIT, measure_of, names_readings, words
from arp_inputs.billing.meter_data.stamps import zone_named
from arp_inputs.billing.meter_data.statements import without_zone
from arp_inputs.files.labels import normalise
from arp_inputs.tables.large_lists import LargeTable
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS

Rows = Sequence[Sequence[str]]
_SAMPLE_ROWS = 100
_MOST_DATA_ABOVE_HEADER = 10  # rows of a summary, which look like readings
_WORTH_OF_A_RUN = 5  # A day's half hours count as so many known headings.
_HEADINGS = {
    "MPAN": "MPAN core,core,MSID,MPXN,metering system,metering point",
    "channel": "channel type,measurement quantity,measurement quantity id,MQ,import/export,imp/exp,direction",
    "date": "day,settlement date,settlement day,reading date,read date,start date,end date",
    "time": "start,end,from,to,start time,end time,timestamp,date time,date and time,start date time,end date time,"
    "period start,period end,period ending,interval start,interval end,half hour start,half hour starting,"
    "half hour end,half hour ending,HH start,HH end",
    "period": "settlement period,SP,period number,period no,period id,half hour,HH",
    "status": "flag,quality,actual/estimated,quality indicator",
    "unit": "units,UoM,unit of measure",
    "time zone": "zone,TZ",
}
_ROLES = {normalise(other): role for role, others in _HEADINGS.items() for other in (role, *others.split(","))}


@lru_cache(maxsize=4096)
def role_named(heading: str) -> str:
    """What a heading alone says that its column is, if anything."""
    if zone_named(heading.replace("_", " ")) is not None:
        return "time"
    bare = without_zone(heading)
    role = _ROLES.get(normalise(UNIT.sub("", bare))) or _ROLES.get("".join(words(heading)).replace("utc", ""), "")
    numbered = role == "channel" and re.search(r"\d", bare)
    if (numbered or role in ("unit", "period")) and measure_of(bare).units:  # "Channel 1 (kWh)", "Units (kWh)"
        return "readings"
    return role or ("readings" if names_readings(bare) else "")


@dataclass(frozen=True)
class Column:
    at: int
    heading: str
    above: str  # in the row above the header
    below: str  # in a second row of headings, such as one of units
    cells: Sequence[str]  # a sample of those that are filled
    kind: str  # see contents.py

    @property
    def text(self) -> str:
        return f"{self.heading} {self.below}".strip()


@dataclass(frozen=True)
class Header:
    row: int | None
    first_row: int  # of the readings
    columns: Sequence[Column]
    titles: Sequence[Sequence[str]]

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]


def _has_date(cells: Sequence[str]) -> bool:
    return any(kind_of(cell) in DATED for cell in cells)


def _is_heading(cells: Sequence[str]) -> bool:
    """A row of headings has no dates, and no numbers except those of the half hours."""
    has_numbers = "number" in map(kind_of, cells)
    return not _has_date(cells) and (not has_numbers or any(run.slots for run in find_runs(cells)))


def _header_row(rows: Rows) -> int | None:
    """The row with the most known headings or, if none has two, the row of text just above the readings."""
    filled = [at for at, cells in enumerate(rows) if cells]
    data = [at for at in filled if is_data(rows[at]) and not _is_heading(rows[at])]
    ranks = {}
    for place, at in enumerate(filled):
        data_just_below = [below for below in filled[place + 1 : place + 4] if below in data]
        if rank := _rank_as_header(rows, at, bisect_left(data, at), data_just_below):
            ranks[at] = rank
    if ranks:
        return max(ranks, key=lambda at: (ranks[at], at))
    return _row_above(rows, data[0]) if data else None


def _rank_as_header(rows: Rows, at: int, data_above: int, data_just_below: list[int]) -> tuple[bool, int, int] | None:
    """None if the row cannot be the header. The best has readings under it, most known headings, and fewest above."""
    if at >= HEADER_WITHIN_ROWS or data_above >= _MOST_DATA_ABOVE_HEADER or _has_date(rows[at]):
        return None
    known = len({role_named(cell) for cell in rows[at]} - {""})
    if find_runs(rows[at]):
        known += _WORTH_OF_A_RUN
    # A title such as "Units:, kWh" has two known words, but is narrower than the readings below it.
    is_title = known == 2 and data_just_below and len(rows[at]) < len(rows[data_just_below[0]])
    return None if known < 2 or is_title else (bool(data_just_below), known, -data_above)


def _row_above(rows: Rows, first_data: int) -> int | None:
    """The last filled row before the readings, if it could head all their columns."""
    above = next((at for at in reversed(range(first_data)) if rows[at]), None)
    if above is not None and _is_heading(rows[above]) and len(rows[above]) >= len(rows[first_data]) > 1:
        return above
    return None


def _first_row_of_readings(rows: Rows) -> int | None:
    """In a table with no header. A title may have a date and a number too, but is narrower."""
    widths = {at: len(cells) for at, cells in enumerate(rows) if is_data(cells)}
    if not widths:
        return None
    usual = median_high(widths.values())
    return next(at for at, width in widths.items() if width > usual * 0.7)


def _lower_heading_rows(rows: Rows, header_row: int) -> list[int]:
    """Any rows between the header and the readings, such as one of units."""
    below = [at for at in range(header_row + 1, min(header_row + 5, len(rows))) if rows[at]]
    lower = []
    for place, at in enumerate(below):
        is_a_meter = sum(map(bool, rows[at])) > 1 and "MPAN" in map(kind_of, rows[at])  # whose readings are blank
        if is_a_meter or not _is_heading(rows[at]) or not any(is_data(rows[later]) for later in below[place + 1 :]):
            break
        lower.append(at)
    return lower


def _sample(table: LargeTable, first_row: int) -> Rows:
    """The first rows may all be of one meter or one time, so some come from further down."""
    count = len(table.head.rows)
    step = max(1, count // _SAMPLE_ROWS) | 1  # odd, so as not to keep step with the half hours or the channels
    opening = range(first_row, min(first_row + _SAMPLE_ROWS, count))
    sample = [table.headings(at) for at in (*opening, *range(first_row + _SAMPLE_ROWS, count, step))]
    return list(filter(is_data, sample)) or sample


def _columns(headings: Sequence[str], above: Sequence[str], lower: Rows, sample: Rows) -> list[Column]:
    def cell(cells: Sequence[str], at: int) -> str:
        return cells[at] if at < len(cells) else ""

    if lower and not find_runs(headings) and find_runs(lower[0]):  # The half hours are in the second row.
        headings, lower = lower[0], [headings, *lower[1:]]
    columns = []
    for at in range(max(map(len, [headings, *lower] if headings else sample))):
        heading, under = cell(headings, at), " ".join(filter(None, (cell(cells, at) for cells in lower)))
        if not heading:
            heading, under = under, ""
        filled = [text for cells in sample if (text := cell(cells, at))]
        columns.append(Column(at, heading, cell(above, at), under, filled, kind_of_column(filled)))
    return columns


def _titles(rows: Rows) -> Rows:
    """Without the line by which a CSV file may tell Excel its separator."""
    return [cells for cells in rows if not "".join(cells).startswith("sep=")]


def find_header(table: LargeTable, given_row: int | None = None) -> Header | None:
    """None if there is neither a header nor a row of readings. `given_row` counts from 1, and is 0 for no header."""
    count = len(table.head.rows)
    rows = [table.headings(at) for at in range(min(count, max(HEADER_WITHIN_ROWS, given_row or 0) + 5))]
    row = _header_row(rows) if given_row is None else given_row - 1
    if row is None or not 0 <= row < count:
        first = _first_row_of_readings(rows)
        if first is None:
            return None
        return Header(None, first, _columns([], [], [], _sample(table, first)), _titles(rows[:first]))

    lower_rows = _lower_heading_rows(rows, row)
    first, lower = max(lower_rows, default=row) + 1, [rows[at] for at in lower_rows]
    columns = _columns(rows[row], rows[row - 1] if row else [], lower, _sample(table, first))
    lone_cells = [cells for cells in lower if sum(map(bool, cells)) == 1]
    return Header(row, first, columns, _titles([*rows[:row], *lone_cells]))
