"""Decide what each column of a table is, from a layout file, its heading and its contents, in that order."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from arp_inputs.billing.meter_data.contents import DATED, are_times, counts_periods, kind_of_column
from arp_inputs.billing.meter_data.day_columns import DAY_LENGTHS, Run, find_runs
from arp_inputs.billing.meter_data.headers import Column, Header, role_named
from arp_inputs.billing.meter_data.layout import READINGS, Layout
from arp_inputs.billing.meter_data.measures import Measure, measure_of, names_readings, units_in, words
from arp_inputs.billing.meter_data.stamps import UNSTATED, Stamps, is_range
from arp_inputs.billing.meter_data.statements import heading_ends, heading_zones, mpans_in, without_zone
from arp_inputs.files.sheets import column_letters
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import first_few

NAME_THEM = "If that is wrong, name the columns in a file for --data-layout: see docs/meter-data.md."
_HOLDING = {kind: f" ({kind}s)" for kind in ("MPAN", "date", "time", "number")} | {"stamp": " (dates and times)"}
_FLAGS = re.compile("flag|status|quality|estimated|indicator")
_SUMMARY = re.compile(r"total|sum\b|daily|\b(?:max|min|average|avg|peak|count|id|ref|no|number|code|serial)")


@dataclass(frozen=True)
class Readings:
    """A long table's column, or a wide table's run of columns."""

    run: Run
    measure: Measure  # as far as the headings say
    mpan: str | None = None  # in a table with a column for each meter
    flags: Sequence[int] = ()  # the column of each reading's quality
    sure: bool = True  # a layout or the headings say that these are readings


@dataclass
class Columns:
    """`roles` may hold MPAN, date, time, stamp (a date and a time), period, status and time zone."""

    header: Header
    source: Source
    roles: dict[str, Column] = field(default_factory=dict)
    describing: list[tuple[str, Column]] = field(default_factory=list)  # each row's channel or unit
    readings: list[Readings] = field(default_factory=list)
    ends: bool | None = None  # as the columns say
    ignored: set[int] = field(default_factory=set)  # on purpose

    @property
    def wide(self) -> bool:
        return any(one.run.slots for one in self.readings)

    @property
    def numbered(self) -> bool:
        return "period" in self.roles or any(one.run.numbered for one in self.readings)

    def uses(self) -> dict[int, str]:
        names = {"stamp": "date and time"}
        uses = {column.at: names.get(role, role) for role, column in (*self.roles.items(), *self.describing)}
        for one in self.readings:
            uses |= dict.fromkeys(one.run.columns, str(one.measure)) | dict.fromkeys(one.flags, "flags")
        return uses

    def unread(self) -> list[Column]:
        taken = self.uses().keys() | self.ignored
        return [column for column in self.header.columns if column.at not in taken]

    def zones(self) -> set[int]:
        """Those that the headings of the dates and times state."""
        texts = [column.text for role, column in self.roles.items() if role in ("date", "time", "stamp", "period")]
        return {zone for text in (*texts, *(one.run.label for one in self.readings)) for zone in heading_zones(text)}

    def shown(self) -> Problem:
        """What each column was taken to be, with a run of columns as one."""
        uses = {c.at: f"not read{_HOLDING.get(c.kind, '')}" for c in self.header.columns} | self.uses()
        for one in self.readings:
            if one.flags and one.flags[0] < one.run.columns[-1]:
                uses |= dict.fromkeys((*one.run.columns, *one.flags), f"{one.measure}, with flags")
        parts = []
        for use, (first, *rest) in groupby(self.header.columns, lambda column: uses[column.at]):
            parts.append(f"{named(first)}{f' to {named(rest[-1])}' if rest else ''}: {use}")
        cause = f"the columns were taken as {first_few(parts, 16, '; ', '; ')}"
        return Problem("columns", cause, NAME_THEM, self.source)

    def refusal(self, check: str, cause: str, fix: str = "") -> InputError:
        return InputError([Problem(check, cause, fix, self.source), self.shown()])


def named(column: Column) -> str:
    return column_letters(column.at) + (f' "{column.heading[:30]}"' if column.heading else "")


def find_columns(header: Header, layout: Layout, source: Source) -> Columns:
    found = Columns(header, source)
    given = layout.find(header.headings)
    _take_given(found, given, layout)
    if not found.readings:
        _find_runs(found)
    _find_mpan(found)
    _find_times(found)
    for column in found.unread():
        role = role_named(column.heading)
        if role in ("channel", "unit") and column.kind != "number" and role not in given:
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
        fix = "Each row needs one, written like 2022-10-31 or 31/10/2022."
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
            found.roles["stamp" if _time_kind(column, "time") in DATED else "time"] = column
            found.ends = heading_ends(column.text if role == "time" else role)
        else:
            found.roles[role] = column


def _only(found: Columns, candidates: Sequence[Column], what: str) -> Column:
    """The first, if the others are copies of it."""
    first, *others = candidates
    for other in others:
        if other.cells != first.cells:
            cause = f"there are two columns for the {what}: {named(first)} and {named(other)}"
            raise found.refusal("repeated-column", cause, "Remove one.")
    return first


def _find_mpan(found: Columns) -> None:
    ranks = defaultdict(list)
    for column in found.unread():
        headed = role_named(column.heading) == "MPAN" or bool(re.search("(?i)mp[ax]n", column.heading))
        if column.kind == "MPAN" or (headed and not mpans_in(column.heading)):
            ranks[column.kind == "MPAN", role_named(column.heading) == "MPAN", headed].append(column)
    if ranks and "MPAN" not in found.roles:
        found.roles["MPAN"] = _only(found, ranks[max(ranks)], "MPAN")


def _find_runs(found: Columns) -> None:
    free = {column.at: column for column in found.unread()}
    runs = find_runs([column.heading if column.at in free else "" for column in found.header.columns])
    if not runs:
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


def _time_kind(column: Column, role: str) -> str:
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


def _find_times(found: Columns) -> None:
    kinds = defaultdict(list)
    for column in found.unread():
        kinds[_time_kind(column, role_named(column.heading))].append(column)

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
        return _only(found, [column for column in candidates if list(rank(column)) == top], what)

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
    found.ignored |= {
        c.at for kind in ("date", "stamp", "time", "period") for c in kinds[kind] if role_named(c.heading)
    }
