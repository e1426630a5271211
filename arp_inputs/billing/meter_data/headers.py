"""Find a table's header, if it has one, with the text above and below the readings and a sample of each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from arp_inputs.billing.meter_data.contents import DATED, is_data, kind_of, kind_of_column
from arp_inputs.billing.meter_data.day_columns import find_runs
from arp_inputs.billing.meter_data.measures import UNIT, measure_of, names_readings, words
from arp_inputs.billing.meter_data.stamps import zone_named
from arp_inputs.billing.meter_data.statements import without_zone
from arp_inputs.files.labels import normalise
from arp_inputs.tables.large_lists import Table
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS

_SAMPLE_ROWS = 100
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


def _is_heading(cells: Sequence[str]) -> bool:
    kinds = set(map(kind_of, cells))
    return not kinds & {*DATED} and ("number" not in kinds or any(run.slots for run in find_runs(cells)))


def _header_row(rows: Sequence[Sequence[str]]) -> int | None:
    """The row with the most known headings or, if none has two, the row of text just above the readings."""
    filled = [at for at, cells in enumerate(rows) if cells]
    data = [at for at in filled if is_data(rows[at]) and not _is_heading(rows[at])]
    scores = {}
    for place, at in enumerate(filled):
        if at < HEADER_WITHIN_ROWS and not {*map(kind_of, rows[at])} & {*DATED} and sum(n < at for n in data) < 10:
            known = len({role_named(cell) for cell in rows[at]} - {""}) + 5 * (bool(find_runs(rows[at])))
            under = [n for n in filled[place + 1 : place + 4] if n in data]
            # A title such as "Units:, kWh" is narrower than the readings below it.
            if known > 1 and (not under or known > 2 or len(rows[at]) >= len(rows[under[0]])):
                scores[at] = bool(under), known, -len([n for n in data if n < at]), at
    if scores:
        return max(scores, key=scores.__getitem__)
    above = [at for at in filled if data and at < data[0]][-1:]
    return next((at for at in above if _is_heading(rows[at]) and len(rows[at]) >= len(rows[data[0]]) > 1), None)


def find_header(table: Table, given_row: int | None = None) -> Header | None:
    """None if there is neither a header nor a row of readings. `given_row` counts from 1, and is 0 for no header."""
    count = len(table.head.rows)
    rows = [table.headings(at) for at in range(min(count, max(HEADER_WITHIN_ROWS, given_row or 0) + 5))]
    row = _header_row(rows) if given_row is None else given_row - 1 if 0 < given_row <= count else None
    second: list[list[str]] = []
    if row is None:
        widths = {at: len(cells) for at, cells in enumerate(rows) if is_data(cells)}
        if not widths:
            return None
        usual = sorted(widths.values())[len(widths) // 2]
        first = next(at for at, width in widths.items() if width > usual * 0.7)
    else:
        first = row + 1
        below = [at for at in range(first, min(first + 4, len(rows))) if rows[at]]
        while len(below) > 1 and _is_heading(rows[below[0]]) and any(is_data(rows[at]) for at in below[1:]):
            if sum(map(bool, rows[below[0]])) > 1 and "MPAN" in map(kind_of, rows[below[0]]):
                break
            second.append(rows[below[0]])
            first = below.pop(0) + 1
    # The first rows may all be of one meter or one time, so some come from further down.
    later = range(first + _SAMPLE_ROWS, count, max(1, count // _SAMPLE_ROWS) | 1)
    sample = [table.headings(at) for at in (*range(first, min(first + _SAMPLE_ROWS, count)), *later)]
    sample = list(filter(is_data, sample)) or sample
    headings = [] if row is None else rows[row]
    if second and not find_runs(headings) and find_runs(second[0]):
        headings, second[0] = second[0], headings
    above = rows[row - 1] if row else []
    columns = []
    for at in range(max(map(len, [headings, *second] if headings else sample))):
        heading, upper, *lower = (cells[at] if at < len(cells) else "" for cells in (headings, above, *second))
        cells = [cells[at] for cells in sample if at < len(cells) and cells[at]]
        under = " ".join(filter(None, lower))
        columns.append(Column(at, heading or under, upper, under if heading else "", cells, kind_of_column(cells)))
    titles = [*rows[: first if row is None else row], *(cells for cells in second if sum(map(bool, cells)) == 1)]
    return Header(row, first, columns, [cells for cells in titles if not re.match("sep=", "".join(cells))])
