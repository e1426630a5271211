"""Decide what each column of a table is, from a layout file, its heading and its contents, in that order."""

import re
from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace

from arp_inputs.billing.meter_data.columns import Columns, Readings, named, only_one
from arp_inputs.billing.meter_data.contents import DATED
from arp_inputs.billing.meter_data.day_columns import DAY_LENGTHS, Run, find_runs
from arp_inputs.billing.meter_data.headers import Column, Header, role_named
from arp_inputs.billing.meter_data.layout import READINGS, Layout
from arp_inputs.billing.meter_data.marks import heads_losses
from arp_inputs.billing.meter_data.measures import Measure, measure_of, names_readings, units_in, words
from arp_inputs.billing.meter_data.statements import heading_ends, mpans_in, without_zone
from arp_inputs.billing.meter_data.time_columns import find_times, time_kind
from arp_inputs.billing.meter_data.wide_columns import wide_readings
from cdcm_les.base.problems import Source

_FLAGS = re.compile("flag|status|quality|estimated|indicator")
_SUMMARY = re.compile(r"total|sum\b|daily|\b(?:max|min|average|avg|peak|count|id|ref|no|number|code|serial)")


def find_columns(header: Header, layout: Layout, source: Source) -> Columns:
    found = Columns(header, source)
    given = layout.find(header.headings)
    _take_given(found, given, layout)
    if not found.readings:
        _find_wide_readings(found)
    _find_mpan(found)
    find_times(found)
    for column in found.unread():
        _find_role(found, column, given.keys())
    if not found.readings:
        _choose(found, _long_readings(found))
    if not found.readings:
        fix = "A long table needs a column headed value or kWh, and a wide one columns headed 1 to 48, or by time."
        raise found.refusal("missing-column", "no column of readings was found", fix)
    if not found.roles.keys() & {"date", "stamp"}:
        fix = "Each row needs its whole date in one cell, written like 2022-10-31 or 31/10/2022."
        raise found.refusal("missing-column", "no column of dates was found", fix)
    return found


def _find_role(found: Columns, column: Column, given: Set[str]) -> None:
    """Take a column as each row's channel, unit, time zone or status, if it is one. A layout has named the `given`."""
    role = role_named(column.heading)
    if (role == "channel" or (role == "unit" and column.kind != "number")) and role not in given:
        found.describing.append((role, column))
    elif column.kind == "channel" and not given >= {"channel", "unit"}:
        has_only_units = not any(map(words, column.cells))
        found.describing.append(("unit" if has_only_units else "channel", column))
    elif role == "time zone" or column.kind == "zone":
        found.roles.setdefault("time zone", column)
    elif role == "status" or (column.kind == "status" and _FLAGS.search(column.heading.lower())):
        found.roles.setdefault("status", column)


def _take_given(found: Columns, given: dict[str, list[int]], layout: Layout) -> None:
    # With no header, the first rows may stop short of the last half hours.
    width = max((max(columns) + 1 for columns in given.values()), default=0)
    spare = [Column(at, "", "", "", (), "") for at in range(len(found.header.columns), width)]
    columns = [*found.header.columns, *spare]
    found.header = replace(found.header, columns=columns)
    for role, at in given.items():
        column = columns[at[0]]
        if role == "ignore":
            found.ignored |= set(at)
        elif role in READINGS:
            found.readings.append(_given_readings(found.header, role, at, layout))
        elif role in ("channel", "unit"):
            found.describing.append((role, column))
        elif role in ("time", "start", "end"):
            found.roles["stamp" if time_kind(column, "time") in DATED else "time"] = column
            found.ends = heading_ends(column.text if role == "time" else role)
        else:
            found.roles[role] = column


def _given_readings(header: Header, role: str, columns: list[int], layout: Layout) -> Readings:
    """A day's columns are in order from midnight, unless their headings say otherwise."""
    is_wide = len(columns) > 1
    if is_wide and len(columns) not in DAY_LENGTHS:
        raise layout.fault(f"{role} is given {len(columns)} columns", "Give one, or the 46 to 50 of a day.")
    slots = list(range(len(columns))) if is_wide else []
    in_order = Run(columns, slots, numbered=is_wide, ends=None, label=header.columns[columns[0]].text)
    run = next((run for run in find_runs(header.headings) if run.columns == columns and run.slots), in_order)
    return Readings(run, replace(measure_of(role).over(measure_of(run.label)), billed=True))


def _find_mpan(found: Columns) -> None:
    ranks = defaultdict(list)
    for column in found.unread():
        headed = role_named(column.heading) == "MPAN" or bool(re.search("(?i)mp[ax]n", column.heading))
        if column.kind == "MPAN" or (headed and not mpans_in(column.heading)):
            ranks[column.kind == "MPAN", role_named(column.heading) == "MPAN", headed].append(column)
    if ranks and "MPAN" not in found.roles:
        found.roles["MPAN"] = only_one(found, ranks[max(ranks)], "MPAN")


def _find_wide_readings(found: Columns) -> None:
    _choose(found, wide_readings(found))
    if len({one.run.numbered for one in found.readings}) > 1:
        raise found.refusal("bad-header", "some half hours are headed by number and some by time", "Head them alike.")
    found.ends = next((one.run.ends for one in found.readings), found.ends)


def _is_headed_as_readings(column: Column) -> bool:
    is_named = role_named(column.heading) == "readings" or names_readings(without_zone(column.text))
    return is_named and measure_of(column.text).billed


def _long_readings(found: Columns) -> list[Readings]:
    """The columns that are headed as readings, and any others that may well be."""
    free = [column for column in found.unread() if column.kind not in (*DATED, "time")]
    headed = list(filter(_is_headed_as_readings, free))
    headed = [column for column in headed if column.kind in ("number", "")] or headed
    numbers = [column for column in free if column.kind == "number" and column not in headed]
    guessed = _guessed_readings(numbers, headed)
    return [_column_of_readings(column, sure=column in headed) for column in (*headed, *guessed)]


def _guessed_readings(numbers: Sequence[Column], headed: Sequence[Column]) -> list[Column]:
    """Those with a unit or an MPAN in their heading, for a channel that is lacking. Failing all else, any numbers."""
    with_unit = [column for column in numbers if units_in(column.text) or mpans_in(column.text)]
    if any(not measure_of(column.text).reactive for column in headed):
        return [column for column in with_unit if measure_of(column.text).reactive]
    if with_unit or headed:
        return with_unit
    return [column for column in numbers if not _SUMMARY.search(" ".join(words(column.text)))]


def _column_of_readings(column: Column, sure: bool) -> Readings:
    mpan = next(iter(mpans_in(column.text)), None)
    run = Run([column.at], slots=[], numbered=False, ends=None)
    return Readings(run, measure_of(column.text), mpan, sure=sure or bool(mpan))


def _choose(found: Columns, candidates: Sequence[Readings]) -> None:
    """Keep one set of readings for each meter and channel."""
    billed = [one for one in candidates if one.measure.billed]
    if candidates and not billed:
        cause = f"{_first_column(found, candidates[0])} is not active or reactive energy"
        raise found.refusal("bad-unit", cause, "Bills need kWh, or kW, in each half hour.")
    if any(one.measure.export for one in billed):  # Then those with no direction are import.
        billed = [one if one.mpan else replace(one, measure=one.measure.over(Measure(export=False))) for one in billed]
    channels = defaultdict(list)
    for one in billed:
        channels[one.mpan, bool(one.measure.reactive), bool(one.measure.export)].append(one)
    found.readings = [_best(found, rivals) for rivals in channels.values()]


def _best(found: Columns, rivals: Sequence[Readings]) -> Readings:
    """Those at the meter rather than the GSP, energy rather than power, and those named rather than those guessed."""
    at_meter = [one for one in rivals if not heads_losses(found.heading_of(one))]
    if not at_meter:
        cause = f"the heading of {_first_column(found, rivals[0])} says that the volumes include losses"
        fix = "Charges apply to the units at the meter, not those at the GSP, so export those instead."
        raise found.refusal("with-losses", cause, fix)
    found.ignored.update(at for one in rivals if one not in at_meter for at in one.run.columns)
    energy = [one for one in at_meter if any(unit.endswith("h") for unit in one.measure.units)]
    not_power = [one for one in at_meter if one in energy or not one.measure.units] if energy else at_meter
    best, *others = [one for one in not_power if one.sure] or not_power
    if others:
        columns = f"{_first_column(found, best)} and {_first_column(found, others[0])}"
        cause = f"there are two sets of readings for one channel, at {columns}"
        raise found.refusal("repeated-column", cause, "Remove one, or put its channel in its heading.")
    return best


def _first_column(found: Columns, readings: Readings) -> str:
    return named(found.header.columns[readings.run.columns[0]])
