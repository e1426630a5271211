"""Decide what each column of a table is, from a layout file, its heading and its contents, in that order."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from arp_inputs.billing.meter_data.columns import Columns, Readings, named, only_one
from arp_inputs.billing.meter_data.contents import DATED, kind_of_column
from arp_inputs.billing.meter_data.day_columns import DAY_LENGTHS, Run, find_runs
from arp_inputs.billing.meter_data.headers import Column, Header, role_named
from arp_inputs.billing.meter_data.layout import READINGS, Layout
from arp_inputs.billing.meter_data.measures import Measure, measure_of, names_readings, units_in, words
from arp_inputs.billing.meter_data.statements import heading_ends, mpans_in, without_zone
from arp_inputs.billing.meter_data.time_columns import find_times, time_kind
from cdcm_les.base.problems import Source

_FLAGS = re.compile("flag|status|quality|estimated|indicator")
_SUMMARY = re.compile(r"total|sum\b|daily|\b(?:max|min|average|avg|peak|count|id|ref|no|number|code|serial)")


def find_columns(header: Header, layout: Layout, source: Source) -> Columns:
    found = Columns(header, source)
    given = layout.find(header.headings)
    _take_given(found, given, layout)
    if not found.readings:
        _find_runs(found)
    _find_mpan(found)
    find_times(found)
    for column in found.unread():
        role = role_named(column.heading)
        if (role == "channel" or (role == "unit" and column.kind != "number")) and role not in given:
            found.describing.append((role, column))
        elif column.kind == "channel" and not given.keys() >= {"channel", "unit"}:
            found.describing.append(("unit" if not any(map(words, column.cells)) else "channel", column))
        elif role == "time zone" or column.kind == "zone":
            found.roles.setdefault("time zone", column)
        elif role == "status" or (column.kind == "status" and _FLAGS.search(column.heading.lower())):
            found.roles.setdefault("status", column)
    if not found.readings:
        _find_values(found)
    if not found.readings:
        fix = "A long table needs a column headed value or kWh, and a wide one columns headed 1 to 48, or by time."
        raise found.refusal("missing-column", "no column of readings was found", fix)
    if not found.roles.keys() & {"date", "stamp"}:
        fix = "Each row needs its whole date in one cell, written like 2022-10-31 or 31/10/2022."
        raise found.refusal("missing-column", "no column of dates was found", fix)
    return found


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
            if len(at) > 1 and len(at) not in DAY_LENGTHS:
                raise layout.fault(f"{role} is given {len(at)} columns", "Give one, or the 46 to 50 of a day.")
            headed = [run for run in find_runs(found.header.headings) if run.columns == at and run.slots]
            run = Run(at, list(range(len(at))) if at[1:] else [], len(at) > 1, None, column.text)
            run = headed[0] if headed else run
            found.readings.append(Readings(run, replace(measure_of(role).over(measure_of(run.label)), billed=True)))
        elif role in ("channel", "unit"):
            found.describing.append((role, column))
        elif role in ("time", "start", "end"):
            found.roles["stamp" if time_kind(column, "time") in DATED else "time"] = column
            found.ends = heading_ends(column.text if role == "time" else role)
        else:
            found.roles[role] = column


def _find_mpan(found: Columns) -> None:
    ranks = defaultdict(list)
    for column in found.unread():
        headed = role_named(column.heading) == "MPAN" or bool(re.search("(?i)mp[ax]n", column.heading))
        if column.kind == "MPAN" or (headed and not mpans_in(column.heading)):
            ranks[column.kind == "MPAN", role_named(column.heading) == "MPAN", headed].append(column)
    if ranks and "MPAN" not in found.roles:
        found.roles["MPAN"] = only_one(found, ranks[max(ranks)], "MPAN")


def _find_runs(found: Columns) -> None:
    free = {column.at: column for column in found.unread()}
    runs = find_runs([column.heading if column.at in free else "" for column in found.header.columns])
    if not runs:
        flagged = [at for at in free if free[at].kind == "number" and at + 1 in free and free[at + 1].kind == "status"]
        if len(flagged) in (46, 48, 50):
            run = Run(flagged, list(range(len(flagged))), True, None)
            found.readings.append(Readings(run, Measure(), flags=[at + 1 for at in flagged], sure=False))
        for _, group in groupby(free.values(), lambda column: column.kind in ("number", "")):
            at = [column.at for column in group]
            at = at[next((n for n, one in enumerate(at) if free[one].kind), len(at)) :]
            if len(at) in (46, 48, 50) and free[at[0]].kind == "number":
                found.readings.append(Readings(Run(at, list(range(len(at))), True, None), Measure(), sure=False))
    candidates: list[Readings] = []
    for run in runs:
        first = free[run.columns[0]]
        label = " ".join([run.label, first.below, first.above if runs[1:] else ""])
        kind = kind_of_column([cell for at in run.columns for cell in free[at].cells[:20]])
        if _FLAGS.search(label.lower()) or (candidates and kind in ("status", "text")):
            found.ignored |= set(run.columns)
            if bare := [n for n, one in enumerate(candidates) if not one.flags and one.run.slots == run.slots]:
                candidates[bare[0]] = replace(candidates[bare[0]], flags=run.columns)
        elif not run.slots:
            fix = "Head them 1 to 48 (to 50 in clock time), or 00:00 to 23:30."
            raise found.refusal("bad-header", f"the {len(run.columns)} half-hour columns do not make up a day", fix)
        elif kind or not candidates or measure_of(label) != Measure():
            beside = [free.get(at + 1) for at in run.columns]
            flags = [c.at for c in beside if c and (c.kind == "status" or role_named(c.heading) == "status")]
            paired = len(flags) > len(beside) / 2 and all(beside)
            flags = [at + 1 for at in run.columns] if paired else []
            candidates.append(Readings(replace(run, label=label), measure_of(label), flags=flags))
    _choose(found, [*found.readings, *candidates])
    if len({one.run.numbered for one in found.readings}) > 1:
        raise found.refusal("bad-header", "some half hours are headed by number and some by time", "Head them alike.")
    found.ends = next((one.run.ends for one in found.readings), found.ends)


def _find_values(found: Columns) -> None:
    def readings(column: Column, sure: bool) -> Readings:
        mpan = next(iter(mpans_in(column.text)), None)
        return Readings(Run([column.at], [], False, None), measure_of(column.text), mpan, sure=sure or bool(mpan))

    free = [column for column in found.unread() if column.kind not in (*DATED, "time")]
    plain = [
        column
        for column in free
        if (role_named(column.heading) == "readings" or names_readings(without_zone(column.text)))
        and measure_of(column.text).billed
    ]
    plain = [column for column in plain if column.kind in ("number", "")] or plain
    numbers = [column for column in free if column.kind == "number" and column not in plain]
    with_unit = [column for column in numbers if units_in(column.text) or mpans_in(column.text)]
    if any(not measure_of(column.text).reactive for column in plain):
        others = [column for column in with_unit if measure_of(column.text).reactive]
    else:
        others = with_unit or [c for c in numbers if not plain and not _SUMMARY.search(" ".join(words(c.text)))]
    _choose(found, [*(readings(column, True) for column in plain), *(readings(column, False) for column in others)])


def _choose(found: Columns, candidates: Sequence[Readings]) -> None:
    """One set of readings for each channel: energy rather than power, and those named rather than those guessed."""
    if candidates and not any(one.measure.billed for one in candidates):
        cause = f"{named(found.header.columns[candidates[0].run.columns[0]])} is not active or reactive energy"
        raise found.refusal("bad-unit", cause, "Bills need kWh, or kW, in each half hour.")
    candidates = [one for one in candidates if one.measure.billed]
    if any(one.measure.export for one in candidates):
        candidates = [
            one if one.mpan else replace(one, measure=one.measure.over(Measure(export=False))) for one in candidates
        ]
    channels = defaultdict(list)
    for one in candidates:
        channels[one.mpan, bool(one.measure.reactive), bool(one.measure.export)].append(one)
    found.readings = []
    for rivals in channels.values():
        energy = [one for one in rivals if any(unit.endswith("h") for unit in one.measure.units)]
        rivals = [one for one in rivals if one in energy or not (energy and one.measure.units)]
        best, *others = [one for one in rivals if one.sure] or rivals
        if others:
            first, second = (named(found.header.columns[one.run.columns[0]]) for one in (best, others[0]))
            cause = f"there are two sets of readings for one channel, at {first} and {second}"
            raise found.refusal("repeated-column", cause, "Remove one, or put its channel in its heading.")
        found.readings.append(best)
