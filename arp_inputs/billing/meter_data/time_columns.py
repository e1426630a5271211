"""Choose the columns that place readings in time, since an export may give the time in several ways."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from arp_inputs.billing.meter_data.columns import Columns, only_one
from arp_inputs.billing.meter_data.contents import DATED, are_times, counts_periods
from arp_inputs.billing.meter_data.day_columns import DAY_LENGTHS
from arp_inputs.billing.meter_data.headers import Column, role_named
from arp_inputs.billing.meter_data.measures import units_in, words
from arp_inputs.billing.meter_data.stamps import BST, CLOCK, UNSTATED, UTC, Stamps, is_range, parse_period
from arp_inputs.billing.meter_data.statements import heading_ends, heading_zones
from arp_inputs.billing.meter_data.time_zones import all_summer_time
from arp_inputs.tables.text_columns import CellError
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

# The columns that have no use yet, by their `time_kind`.
Kinds = dict[str, list[Column]]
_HALF_HOURS_AHEAD = {UTC: 0, BST: 2, CLOCK: 2}  # of UTC, in summer
# In summer, period 1 starts and ends at 00:00 and 00:30 UTC if days are UTC, and at 23:00 and 23:30 if they are not.
_ZONE_BY_LAG = {0: UTC, 1: UTC, 46: CLOCK, 47: CLOCK}


def time_kind(column: Column, role: str) -> str:
    """Date, stamp, time, period or nothing. The contents decide, and the heading where they are numbers or faulty."""
    if column.kind in (*DATED, "time"):
        return column.kind
    if are_times(column.cells):
        return "time"
    said = set(words(column.heading))
    if column.kind == "number" and (kind := _kind_of_numbers(column, role, said)):
        return kind
    if role == "period":
        return "period"
    if counts_periods(column.cells) and not units_in(column.text) and role != "readings":
        is_named = role or said & {"period", "interval", "slot", "hh"}
        return "period" if is_named or len({*column.cells}) >= DAY_LENGTHS[0] else ""
    if role == "time" and column.cells and all(re.match(r"\d\d?[:.]\d\d\b(?!\.)", cell) for cell in column.cells):
        return "time"
    return "date" if role in ("date", "time") else ""


def _kind_of_numbers(column: Column, role: str, said: set[str]) -> str:
    """What a column of numbers is, if its heading speaks of dates or times. `said` has the heading's words."""
    if role in ("date", "time") or said & {"date", "time", "timestamp"}:
        if all(re.match(r"\d{5}\b", cell) for cell in column.cells):  # Excel's count of days
            return "stamp" if any(re.search(r"\.\d*[1-9]", cell) for cell in column.cells) else "date"
        if role != "date" and "date" not in said:
            return "period" if counts_periods(column.cells) else "time"
    if role == "period" and any(re.fullmatch(r"\d?\d[03]0", cell) for cell in column.cells):  # such as 1330
        return "time"
    return ""


def _states_utc(column: Column) -> bool:
    try:
        return heading_zones(column.text) == {UTC} or Stamps().parse(column.cells[0])[2] != UNSTATED
    except (CellError, IndexError):
        return False


def _zones_of_periods(dates: Column, periods: Column, times: Column) -> set[int]:
    """Whether periods count from midnight UTC or by the clock, as their times in summer show if those have a zone."""
    stamps, stated, zones = Stamps(), heading_zones(times.text), set()
    if not len(dates.cells) == len(periods.cells) == len(times.cells):
        return set()
    for date, period, time in zip(dates.cells, periods.cells, times.cells, strict=True):
        with suppress(CellError):
            _, slot, zone = stamps.parse_beside_date(time)
            zone = next(iter(stated)) if zone == UNSTATED and len(stated) == 1 else zone
            if zone in _HALF_HOURS_AHEAD and all_summer_time(stamps.parse(date)[0]):
                lag = (slot - _HALF_HOURS_AHEAD[zone] - parse_period(period)[0]) % HALF_HOURS_A_DAY
                zones.add(_ZONE_BY_LAG.get(lag, UNSTATED))
    return zones if zones in ({UTC}, {CLOCK}) else set()


def find_times(found: Columns) -> None:
    """Give roles to the columns that place the readings, besides any that a layout has named."""
    kinds: Kinds = defaultdict(list)
    for column in found.unread():
        kinds[time_kind(column, role_named(column.heading))].append(column)
    if found.wide:
        _find_day(found, kinds)
        return
    roles = found.roles
    if not roles.keys() & {"stamp", "time", "period"}:
        _find_half_hour(found, kinds)
        if timed := roles.get("stamp") or roles.get("time"):
            found.ends = False if any(map(is_range, timed.cells[:5])) else heading_ends(timed.text)
    if "stamp" in roles:
        roles.pop("date", None)
    elif "date" not in roles and kinds["date"]:
        roles["date"] = _best(found, kinds["date"], "date", ends=bool(found.ends))
    if roles.keys() >= {"date", "period"}:
        for column in (*kinds["stamp"], *kinds["time"]):
            found.period_zones |= _zones_of_periods(roles["date"], roles["period"], column)
    # The other ways of giving the time are no loss, so the user is not told that they went unread.
    others = (column for kind in ("date", "stamp", "time", "period") for column in kinds[kind])
    found.ignored.update(column.at for column in others if role_named(column.heading))


def _find_day(found: Columns, kinds: Kinds) -> None:
    """A wide table needs only a date: its headings give the half hours."""
    roles, dates = found.roles, kinds["date"] or kinds["stamp"]
    if "stamp" in roles:
        roles.setdefault("date", roles.pop("stamp"))
    if "date" not in roles and dates:
        roles["date"] = _best(found, dates, "date")
    roles.pop("time", None)
    roles.pop("period", None)


def _find_half_hour(found: Columns, kinds: Kinds) -> None:
    """In order of preference: a date and time with its zone, a numbered period, a date and time, or a time."""
    roles, times, periods = found.roles, kinds["time"], kinds["period"]
    has_date = bool(kinds["date"]) or "date" in roles
    stamps = _likely_stamps(kinds, has_date)
    exact = [x for x in stamps if _states_utc(x) and heading_ends(x.text) is not None]
    period_will_do = bool(periods) and (role_named(periods[0].heading) or not times + stamps)
    if "date" in roles and roles["date"].kind == "stamp":
        roles["stamp"] = roles.pop("date")
    elif has_date and period_will_do and not exact:
        roles["period"] = _best(found, periods, "period")
    elif stamps:
        roles["stamp"] = _best(found, exact or stamps, "time")
    elif times:
        roles["time"] = _best(found, times, "time")
    elif has_date:  # The sample may be all of midnight.
        roles["stamp"] = roles.pop("date") if "date" in roles else _best(found, kinds["date"], "time")


def _likely_stamps(kinds: Kinds, has_date: bool) -> list[Column]:
    """Beside a date and a time, a stamp with an unknown heading is likely to be when the row was made."""
    if has_date and (kinds["time"] or kinds["period"]):
        return [column for column in kinds["stamp"] if role_named(column.heading)]
    return kinds["stamp"]


class _Merits(NamedTuple):
    """Why one column is a better date, time or period than another, with the weightiest reason first."""

    is_readable: bool
    has_known_heading: bool
    is_headed_so: bool
    has_wanted_edge: bool  # a start, or an end if the times are ends
    is_plain_date: bool
    has_an_edge: bool
    states_zone: bool
    varies: bool


def _best(found: Columns, candidates: Sequence[Column], what: str, ends: bool = False) -> Column:
    """`what` is date, time or period. Columns that are equally good must have the same cells."""

    def merits(column: Column) -> _Merits:
        role, edge = role_named(column.heading), heading_ends(column.text)
        return _Merits(
            is_readable=column.kind not in ("text", "status", "") and (column.kind != "number" or role != "date"),
            has_known_heading=bool(role) or edge is not None,
            is_headed_so=role == what and words(column.heading) != ["day"],
            has_wanted_edge=edge == ends,
            is_plain_date=what == "date" and edge is None,
            has_an_edge=edge is not None,
            states_zone=what != "date" and _states_utc(column),
            varies=len({*column.cells}) > 1,
        )

    top = max(map(merits, candidates))
    return only_one(found, [column for column in candidates if merits(column) == top], what)
