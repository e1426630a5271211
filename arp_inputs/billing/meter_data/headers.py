"""Work out from a header, and the title above it, how a table of readings is laid out."""

import re
from dataclasses import dataclass

from arp_inputs.billing.meter_data.stamps import ZONE_NAMES, parse_time, zone_named
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.tables.large_lists import Table
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from les_billing.meters.meter_data import CHANNELS


def _by_heading(names: dict[str, str]) -> dict[str, str]:
    return {normalise(other): name for name, others in names.items() for other in (name, *others.split(","))}


CHANNEL_NAMES = _by_heading(
    {
        "AI": "active import,import,active imp",
        "AE": "active export,export,active exp",
        "RI": "reactive import,reactive imp",
        "RE": "reactive export,reactive exp",
    }
)
_COLUMNS = CHANNEL_NAMES | _by_heading(
    {
        "MPAN": "MPAN core,core,MSID,metering system,metering point",
        "channel": "channel type,measurement quantity,measurement quantity id,MQ",
        "day": "day",
        "date": "settlement date,settlement day,reading date,read date",
        "start": "start time,time,timestamp,date time,date and time,start date,start date time,period start,"
        "interval start,half hour start,half hour starting,HH start,from",
        "end": "end time,end date,end date time,period end,period ending,interval end,half hour end,half hour ending,"
        "HH end,to",
        "period": "settlement period,SP,period number,half hour,HH",
        "value": "reading,consumption,volume,quantity,energy,kWh,kWh/kVArh",
        "status": "flag,quality,actual/estimated",
        "unit": "units,UoM",
        "time zone": "zone,TZ",
    }
)
_ZONE = re.compile(rf"((?<![a-z])(?:{ZONE_NAMES})(?![a-z])|utc)")
_UNIT = re.compile(r"(?<![a-z])(kwh|kvarh)(?![a-z])")
_STATED = re.compile(rf"\b(?:time ?zone|times|dates|days)(?: are| is)?(?: in)?[ :=(]+({ZONE_NAMES})\b(?! ?[+-] ?\d)")
_NUMBERED = re.compile(r"(?:hh|p|sp|period|halfhour|settlementperiod|value)?(\d\d?)", re.ASCII)
_OTHER_UNITS = re.compile(r"\b(?:MWh|Wh|kW|MW|kVAr|MVArh)\b", re.IGNORECASE)
_CHELLOW = ["mpancore", "channeltype", "time", "value"]
_LAYOUTS = (
    "A long table needs MPAN, channel, start and value; a wide one needs MPAN, channel, date and columns headed "
    "1 to 48 (to 50 in clock time). See docs/meter-data.md."
)


@dataclass(frozen=True)
class Header:
    row: int
    columns: dict[str, int]
    values: list[int]  # the columns of readings
    slots: list[int]  # in a wide table, each of those columns' half hour of the day
    numbered: bool  # half hours are counted from midnight, not named by the time
    zone: int | None  # as stated
    says_start: bool  # the time column's heading is more than "Time"
    chellow: bool
    warnings: list[Problem]

    @property
    def channels(self) -> list[str]:
        """Those that have a column each."""
        return [name for name in self.columns if name in CHANNELS]


def _bare(heading: str) -> str:
    """A heading without its time zone and unit."""
    without_zone = _ZONE.sub("", heading.lower())
    return normalise(_UNIT.sub("", without_zone)) or normalise(without_zone)


def _name(heading: str) -> str | None:
    if zone_named(heading.replace("_", " ")) is not None:
        return "start"
    name = _COLUMNS.get(_bare(heading))
    if name in ("AI", "AE") and "kvarh" in heading.lower():  # as in "Import kVArh"
        return "R" + name[1]
    return name


def find_header(table: Table) -> Header | None:
    """None if no row has an MPAN heading and another that is known."""
    rows = range(min(len(table.head.rows), HEADER_WITHIN_ROWS))
    names = [[_name(heading) for heading in table.headings(row)] for row in rows]
    candidates = [row for row in rows if "MPAN" in names[row] and len(set(names[row]) - {None}) > 1]
    if not candidates:
        return None
    row = max(candidates, key=lambda candidate: len(set(names[candidate])))
    return _read_header(table, row, names[row])


def no_header(table: Table) -> Problem:
    cause = "this is not a D0036 or D0275 flow, and no header row with an MPAN column was found"
    return Problem("missing-column", cause, f"{_LAYOUTS} A schedule needs a --tariffs of its own.", table.source(1))


def _read_header(table: Table, row: int, names: list[str | None]) -> Header:
    headings, source = table.headings(row), table.head.source(row)
    if names.count("start") == 2 and "date" not in names:  # "Start date" and "Start time"
        names = [
            "date" if _bare(heading) == "startdate" else name for heading, name in zip(headings, names, strict=True)
        ]
    # Beside a date, "Day" is the day of the week; beside a start, the end adds nothing.
    renamed = {"day": None if "date" in names else "date", "end": None if "start" in names else "end"}
    names = [renamed.get(name or "", name) for name in names]
    raise_if_any(
        Problem("repeated-column", f'there are two "{name}" columns', "Remove one.", table.head.source(row, column))
        for column, name in enumerate(names)
        if name and name in names[:column]
    )
    columns = {name: column for column, name in enumerate(names) if name}
    if not {"channel", *CHANNELS} & set(columns):
        columns |= _channel_column(table, row, names)
    wide, numbered = _wide_columns(table, row, headings)
    by_channel = [column for name, column in columns.items() if name in CHANNELS]
    if wide:
        for name in ("value", "period", "end", *CHANNELS):  # daily totals and the like
            columns.pop(name, None)
        if "date" not in columns and "start" in columns:
            columns["date"] = columns.pop("start")
        values, when = list(wide), ["date"]
    else:
        values = by_channel or [column for name, column in columns.items() if name == "value"]
        if by_channel and ("value" in columns or "channel" in columns):
            cause = "there are columns for single channels as well as a channel or value column"
            raise InputError(Problem("repeated-column", cause, "Keep one or the other.", source))
        when = _time_columns(columns)
        numbered = "period" in when
    if not values or not set(when) <= set(columns):
        cause = f"there is no column headed {'value' if not values else when[0]}"
        if not values and (unit := _OTHER_UNITS.search(" ".join(headings).replace("_", " "))):
            fix = "Convert them to kWh or kVArh in each half hour, and change the heading."
            raise InputError(Problem("bad-unit", f"the readings are in {unit[0]}", fix, source))
        raise InputError(Problem("missing-column", cause, _LAYOUTS, source))
    unused = {"date", "start", "end", "period"} - set(when)
    columns = {name: column for name, column in columns.items() if name not in unused}

    title = " ".join(heading for above in range(row) for heading in table.headings(above))
    stated = " ".join(headings[column] for column in [*(columns[name] for name in when), *wide])
    zones = {zone_named(name) for name in _ZONE.findall(stated.lower().replace("_", " "))}
    zones = zones or {zone_named(name) for name in _STATED.findall(title.lower())}
    if len(zones) > 1:
        raise InputError(Problem("time-zone", "both UTC and clock time are stated", "State one of them.", source))

    warnings = []
    read = {*columns.values(), *values}
    unread = (text for at, text in enumerate(headings) if at not in read and _name(text) in (None, *CHANNELS))
    if others := [f'"{text[:40]}"' for text in unread if text]:
        listed = ", ".join(others[:8]) + (" and others" if len(others) > 8 else "")
        warnings.append(Problem("unread-columns", f"these columns were not read: {listed}", "", source))
    if "channel" not in columns and (wide or not by_channel):
        fix = "If any are not, add a column headed channel."
        warnings.append(Problem("no-channel", "the readings were taken as active import (AI)", fix, source))
    if unit := _OTHER_UNITS.search(title):
        cause = f"the title mentions {unit[0]}, but readings are taken as kWh and kVArh in each half hour"
        warnings.append(Problem("units", cause, "Convert them if they are not.", source))
    chellow = [normalise(heading) for heading in headings[:4]] == _CHELLOW
    zone, says_start = next(iter(zones), None), bool(re.search("start|from", stated.lower()))
    return Header(row, columns, values, list(wide.values()), numbered, zone, says_start, chellow, warnings)


def _channel_column(table: Table, row: int, names: list[str | None]) -> dict[str, int]:
    """Under a heading such as "Type" or "Register", the first rows show that a column holds the channel."""
    below = [table.headings(at) for at in range(row + 1, min(len(table.head.rows), row + HEADER_WITHIN_ROWS))]
    for column, name in enumerate(names):
        cells = {normalise(cells[column]) for cells in below if column < len(cells)} - {""}
        if not name and cells and cells <= CHANNEL_NAMES.keys():
            return {"channel": column}
    return {}


def _time_columns(columns: dict[str, int]) -> list[str]:
    """The columns that place a long table's readings in time."""
    if "date" in columns:
        return ["date", *[name for name in ("period", "start", "end") if name in columns][:1]]
    return ["end"] if "end" in columns and "start" not in columns else ["start"]


def _heading_slot(heading: str) -> int | None:
    text = tidy(_UNIT.sub("", _ZONE.sub("", heading.lower())).strip("() "))
    try:
        return parse_time(re.split(r" ?[-–] ?", text)[0])[0]
    except CellError:
        return None


def _wide_columns(table: Table, row: int, headings: list[str]) -> tuple[dict[int, int], bool]:
    """Each half hour's column with its place in the day, and whether they are numbered. None in a long table."""
    timed = {at: slot for at, heading in enumerate(headings) if (slot := _heading_slot(heading)) is not None}
    matches = {
        at: _NUMBERED.fullmatch(_bare(heading.removesuffix(".0")))
        for at, heading in enumerate(headings)
        if at not in timed
    }
    numbered = {at: int(match[1]) - 1 for at, match in matches.items() if match}
    if len(timed) + len(numbered) < 10:
        return {}, False
    if not timed and 46 <= len(numbered) <= 50 and sorted(numbered.values()) == list(range(len(numbered))):
        return numbered, True
    slots, day = list(timed.values()), list(range(48))
    if slots[:1] == [1] and slots[-1] in (0, 48):  # headed by when each half hour ends
        timed = {at: (slot - 1) % 48 for at, slot in timed.items()}
    if not numbered and list(timed.values()) in (day, day[:4] + day[2:]):
        return timed, False
    fix = "Head them 1 to 48 (to 50 in clock time), or 00:00 to 23:30."
    cause = f"the {len(timed) + len(numbered)} half-hour columns do not make up a day"
    raise InputError(Problem("bad-header", cause, fix, table.head.source(row)))
