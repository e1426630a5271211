"""What each column of a table was taken to be."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from arp_inputs.billing.meter_data.day_columns import Run
from arp_inputs.billing.meter_data.headers import Column, Header
from arp_inputs.billing.meter_data.measures import Measure
from arp_inputs.billing.meter_data.statements import heading_zones
from arp_inputs.files.sheets import column_letters
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import first_few

NAME_THEM = "If that is wrong, name the columns in a file for --data-layout: see docs/reference/meter-data.md."
_HOLDING = {kind: f" ({kind}s)" for kind in ("MPAN", "date", "time", "number")} | {"stamp": " (dates and times)"}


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
    period_zones: set[int] = field(default_factory=set)  # as other columns show them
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
        texts += (one.run.label for one in self.readings)
        return {zone for text in texts for zone in heading_zones(text)}

    def heading_of(self, readings: Readings) -> str:
        return readings.run.label if readings.run.slots else self.header.columns[readings.run.columns[0]].text

    def reading_headings(self) -> list[str]:
        return list(map(self.heading_of, self.readings))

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


def only_one(found: Columns, candidates: Sequence[Column], what: str) -> Column:
    """The first, if the others are copies of it."""
    first, *others = candidates
    for other in others:
        if other.cells != first.cells:
            cause = f"there are two columns for the {what}: {named(first)} and {named(other)}"
            raise found.refusal("repeated-column", cause, "Remove one.")
    return first
