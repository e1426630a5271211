"""In a wide table, tell the runs of columns that hold readings from those that hold their flags."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from arp_inputs.billing.meter_data.columns import Columns, Readings
from arp_inputs.billing.meter_data.contents import kind_of_column
from arp_inputs.billing.meter_data.day_columns import Run, find_runs, why_not_a_day
from arp_inputs.billing.meter_data.headers import Column, role_named
from arp_inputs.billing.meter_data.marks import heads_flags
from arp_inputs.billing.meter_data.measures import Measure, measure_of

_WHOLE_DAYS = (46, 48, 50)  # half hours
_SAMPLED_CELLS = 20  # of each column in a run
# The columns that have no use yet, by position.
Free = Mapping[int, Column]


def wide_readings(found: Columns) -> list[Readings]:
    """Each run of columns that could hold a day's readings, with its flags. Runs of flags are marked as ignored."""
    free = {column.at: column for column in found.unread()}
    runs = find_runs([column.heading if column.at in free else "" for column in found.header.columns])
    if not runs:
        return list(_unheaded(free))
    runs = [replace(run, label=_label(run, free, is_one_of_several=len(runs) > 1)) for run in runs]
    of_flags = _runs_of_flags(runs, free)
    found.ignored.update(at for run in of_flags for at in run.columns)

    readings: list[Readings] = []
    for run in (run for run in runs if run not in of_flags):
        if not run.slots:
            cause = f"the {len(run.columns)} half-hour columns do not make up a day"
            if reason := why_not_a_day([free[at].heading for at in run.columns]):
                cause += f": {reason}"
            raise found.refusal("bad-header", cause, "Head them 1 to 48 (to 50 in clock time), or 00:00 to 23:30.")
        is_spare = bool(readings) and not _contents(run, free) and measure_of(run.label) == Measure()
        if not is_spare:
            readings.append(Readings(run, measure_of(run.label)))
    for run in of_flags:
        _give_flags(readings, run)
    return [one if one.flags else replace(one, flags=flags_beside(one.run.columns, free)) for one in readings]


def _label(run: Run, free: Free, is_one_of_several: bool) -> str:
    """What the headings have in common, with any unit under them, and any title over a block of them."""
    first = free[run.columns[0]]
    return " ".join([run.label, first.below, first.above if is_one_of_several else ""])


def _contents(run: Run, free: Free) -> str:
    return kind_of_column([cell for at in run.columns for cell in free[at].cells[:_SAMPLED_CELLS]])


def _runs_of_flags(runs: Sequence[Run], free: Free) -> list[Run]:
    """By their headings or their contents. If no run has numbers, the first is kept so that its faults are shown."""
    others = [run for run in runs if not _is_headed_as_flags(run, free)]
    not_worded = [run for run in others if _contents(run, free) not in ("status", "text")]
    return [run for run in runs if run not in (not_worded or others[:1])]


def _is_headed_as_flags(run: Run, free: Free) -> bool:
    """A heading such as "Actual 1" may head a flag or a reading, so figures with decimals overrule it."""
    has_decimals = any("." in cell for at in run.columns for cell in free[at].cells[:_SAMPLED_CELLS])
    is_numbers = _contents(run, free) == "number"
    return heads_flags(run.label) and not (is_numbers and (has_decimals or "actual" in run.label.lower()))


def _give_flags(readings: list[Readings], flags: Run) -> None:
    """To the first readings that have the same half hours, and no flags yet."""
    for number, one in enumerate(readings):
        if not one.flags and one.run.slots == flags.slots:
            readings[number] = replace(one, flags=flags.columns)
            return


def _is_flag(column: Column | None) -> bool:
    if column is None or column.kind == "number":
        return False
    return column.kind == "status" or role_named(column.heading) == "status" or heads_flags(column.heading)


def flags_beside(readings: Sequence[int], free: Free) -> list[int]:
    """The column after each reading, or the one before it, if those are flags. They all share one heading, or none."""
    sides = [[at + step for at in readings] for step in (1, -1)]
    sides = [side for side in sides if all(at in free and at not in readings for at in side)]

    def likeness(side: list[int]) -> tuple[int, int]:
        # The two sides differ only in their end columns, and a row's own status may stand at either end.
        return sum(_is_flag(free[at]) for at in side), -len({free[at].heading for at in side})

    best = max(sides, key=likeness, default=[])
    return best if 2 * likeness(best)[0] > len(readings) else []


def _unheaded(free: Free) -> Iterator[Readings]:
    """With no headings to go by, 46, 48 or 50 columns of numbers are a day: side by side, or each with a flag."""

    def day(columns: list[int], flags: Sequence[int] = ()) -> Readings:
        run = Run(columns, slots=list(range(len(columns))), numbered=True, ends=None)
        return Readings(run, Measure(), flags=flags, sure=False)

    numbers = [at for at, column in free.items() if column.kind == "number"]
    statuses = {at for at, column in free.items() if column.kind == "status"}
    for step in (1, -1):
        flagged = [at for at in numbers if at + step in statuses]
        if len(flagged) in _WHOLE_DAYS:
            yield day(flagged, [at + step for at in flagged])
            break
    for _, group in groupby(free.values(), lambda column: column.kind in ("number", "")):
        columns = [column.at for column in group]
        from_first_filled = columns[next((n for n, at in enumerate(columns) if free[at].kind), len(columns)) :]
        if len(from_first_filled) in _WHOLE_DAYS and from_first_filled[0] in numbers:
            yield day(from_first_filled)
