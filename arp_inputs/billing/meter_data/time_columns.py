"""Choose the columns that place readings in time, since an export may give the time in several ways."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from arp_inputs.billing.meter_data.columns import Columns, only_one
from arp_inputs.billing.meter_data.contents import DATED, are_times, counts_periods
from arp_inputs.billing.meter_data.headers import Column, role_named
from arp_inputs.billing.meter_data.measures import units_in, words
from arp_inputs.billing.meter_data.stamps import CLOCK, UNSTATED, Stamps, is_range, parse_period
from arp_inputs.billing.meter_data.statements import heading_ends, heading_zones
from arp_inputs.billing.meter_data.time_zones import all_summer_time
from arp_inputs.tables.text_columns import CellError
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

_HALF_HOURS_AHEAD = {0: 0, 2: 2, CLOCK: 2}  # of UTC, in summer
# In summer, period 1 starts and ends at 00:00 and 00:30 UTC if days are UTC, and at 23:00 and 23:30 if they are not.
_ZONE_BY_LAG = {0: 0, 1: 0, 46: CLOCK, 47: CLOCK}


def time_kind(column: Column, role: str) -> str:
    """Date, stamp, time, period or nothing. The contents decide, and the heading where they are numbers or faulty."""
    if column.kind in (*DATED, "time"):
        return column.kind
    if are_times(column.cells):
        return "time"
    said = set(words(column.heading))
    if column.kind == "number" and (role in ("date", "time") or said & {"date", "time", "timestamp"}):
        if all(re.match(r"\d{5}\b", cell) for cell in column.cells):  # Excel's count of days
            return "stamp" if any(re.search(r"\.\d*[1-9]", cell) for cell in column.cells) else "date"
        if role != "date" and "date" not in said:
            return "period" if counts_periods(column.cells) else "time"
    if role == "period" and column.kind == "number" and any(re.fullmatch(r"\d?\d[03]0", c) for c in column.cells):
        return "time"
    if role == "period" or (counts_periods(column.cells) and not units_in(column.text) and role != "readings"):
        return "period" if role or said & {"period", "interval", "slot", "hh"} or len({*column.cells}) > 45 else ""
    if role == "time":
        return "time" if column.cells and all(re.match(r"\d\d?[:.]\d\d\b(?!\.)", c) for c in column.cells) else "date"
    return "date" if role == "date" else ""


def _states_utc(column: Column) -> bool:
    try:
        return heading_zones(column.text) == {0} or Stamps().parse(column.cells[0])[2] != UNSTATED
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
    return zones if zones in ({0}, {CLOCK}) else set()


def find_times(found: Columns) -> None:
    kinds = defaultdict(list)
    for column in found.unread():
        kinds[time_kind(column, role_named(column.heading))].append(column)

    def best(candidates: Sequence[Column], what: str, wanted: str, ends: bool | None = False) -> Column:
        def rank(column: Column) -> Iterator[bool]:
            role, said = role_named(column.heading), heading_ends(column.text)
            yield column.kind not in ("text", "status", "") and (column.kind != "number" or role != "date")
            yield bool(role) or said is not None
            yield role == wanted and words(column.heading) != ["day"]
            yield from (said == ends, what == "date" and said is None, said is not None)
            yield what != "date" and _states_utc(column)
            yield len({*column.cells}) > 1

        top = max(list(rank(column)) for column in candidates)
        return only_one(found, [column for column in candidates if list(rank(column)) == top], what)

    roles, dates = found.roles, kinds["date"]
    if found.wide:
        if "stamp" in roles:
            roles.setdefault("date", roles.pop("stamp"))
        if "date" not in roles and (dates or kinds["stamp"]):
            roles["date"] = best(dates or kinds["stamp"], "date", "date")
        for unused in roles.keys() & {"time", "period"}:
            del roles[unused]
        return
    if not roles.keys() & {"stamp", "time", "period"}:
        dated = bool(dates or "date" in roles)
        stamps = [c for c in kinds["stamp"] if role_named(c.heading) or not (dated and kinds["time"] + kinds["period"])]
        exact = [column for column in stamps if _states_utc(column) and heading_ends(column.text) is not None]
        if "date" in roles and roles["date"].kind == "stamp":
            roles["stamp"] = roles.pop("date")
        elif (
            dated
            and kinds["period"]
            and not exact
            and (role_named(kinds["period"][0].heading) or not kinds["time"] + stamps)
        ):
            roles["period"] = best(kinds["period"], "period", "period")
        elif stamps:
            roles["stamp"] = best(exact or stamps, "time", "time")
        elif kinds["time"]:
            roles["time"] = best(kinds["time"], "time", "time")
        elif dated:  # the sample may be all of midnight
            roles["stamp"] = roles.pop("date") if "date" in roles else best(dates, "time", "time")
        if timed := roles.get("stamp") or roles.get("time"):
            found.ends = False if any(map(is_range, timed.cells[:5])) else heading_ends(timed.text)
    if "stamp" in roles:
        roles.pop("date", None)
    elif "date" not in roles and dates:
        roles["date"] = best(dates, "date", "date", bool(found.ends))
    if roles.keys() >= {"date", "period"}:
        for column in (*kinds["stamp"], *kinds["time"]):
            found.period_zones |= _zones_of_periods(roles["date"], roles["period"], column)
    found.ignored |= {
        c.at for kind in ("date", "stamp", "time", "period") for c in kinds[kind] if role_named(c.heading)
    }
