"""Weigh what a layout, a table's columns, the user's flags and a title each say, in that order, and report clashes."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from arp_inputs.billing.meter_data.columns import NAME_THEM, Columns, Readings, named
from arp_inputs.billing.meter_data.headers import Column
from arp_inputs.billing.meter_data.layout import Told
from arp_inputs.billing.meter_data.marks import states_losses
from arp_inputs.billing.meter_data.measures import SCALES, Measure, measure_of, names_readings, units_in, words
from arp_inputs.billing.meter_data.stamps import CLOCK, UTC
from arp_inputs.billing.meter_data.starts_or_ends import Signs
from arp_inputs.billing.meter_data.statements import (
    FOREIGN,
    Statements,
    heading_ends,
    heading_zones,
    mpans_in,
    stated_in,
    zones_stated,
)
from arp_inputs.files.labels import normalise
from arp_inputs.tables.text_columns import CellError
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.wording import first_few
from les_billing.meters.meter_data import CHANNELS

# After the four channels: active energy whose direction is that of the MPAN, and what is not billed.
ACTIVE, UNBILLED = len(CHANNELS), len(CHANNELS) + 1
_ZONES = {UTC: "UTC", CLOCK: "UK clock time", FOREIGN: "another time zone"}
_EDGES = {False: "start times", True: "end times"}
_CHELLOW = ["mpancore", "channeltype", "time", "value"]
_HEADING, _TITLE, _LAYOUT = "a heading", "the text around the readings", "the layout file"
_NOT_IMPORT = re.compile(r"generat(?:ion|or)|solar|\bpv\b|\bexport (?:meter|mpan|kwh|energy|readings|units)")
_OTHER_UNIT = re.compile(r"(?<![A-Za-z])(?:kW|MWh?|GWh|Wh)\b")
_FACTOR = re.compile(r"(?i)(?:(?<![a-z])x|[×*/÷]) ?1,?0+\b|(?<![\d,.:])000s?\b|thousands|tenths")
_POWER = {"demand", "power", "load"}
_NEARLY_A_DAY = 40  # columns
T = TypeVar("T")


def _agreed(cells: Sequence[Measure]) -> Measure:
    """All that a row's cells say of its channel and unit. Raises CellError if they disagree."""
    row = Measure()
    for cell in cells:
        if {cell.reactive, row.reactive} == {False, True}:
            fix = "AI and AE are in kWh, and RI and RE in kVArh."
            raise CellError("bad-unit", "the unit does not suit the channel", fix)
        if cell.contradicts(row):
            raise CellError("bad-unit", f"one cell has {row}, but another has {cell}", "Correct one of them.")
        row = row.over(cell)
    return row


class Evidence:
    """For one table. `warnings` grows as each question is settled."""

    def __init__(self, columns: Columns, around: Sequence[Sequence[str]], told: Told) -> None:
        self.columns, self.told, self.source = columns, told, columns.source
        self.title: Statements = stated_in(around)
        self.warnings: list[Problem] = []
        self.chellow = [normalise(heading) for heading in columns.header.headings[:4]] == _CHELLOW
        self._lines = [" ".join(filter(None, cells)) for cells in around]
        self._text = " ".join(self._lines).lower()
        self._measures: list[tuple[Measure, Measure]] = []  # as the columns give them, and as they were taken

    def _warn(self, check: str, cause: str, fix: str = "", note: bool = False) -> None:
        self.warnings.append(Problem(check, cause, fix, self.source, note=note))

    def _first(self, check: str, said: Mapping[str, set[T]], name: Callable[[T], str], flag: str) -> T | None:
        """The answer of the first in `said` that gives one, with a warning if a later one differs."""
        answers = [(who, answers - {None}) for who, answers in said.items() if answers - {None}]
        if not answers:
            return None
        (who, (answer, *rivals)), *others = answers
        if rivals:
            cause = f"{who} gives both {' and '.join(sorted(map(name, (answer, *rivals)))[:2])}"
            fix = "State one of them." if who == _HEADING else f"Say which with {flag}."
            raise InputError(Problem(check, cause, fix, self.source))
        for other, theirs in others:
            if answer not in theirs:
                cause = f"{who} gives {name(answer)}, but {other} gives {name(next(iter(theirs)))}"
                fix = f"It was read as {who} says."
                if who == _HEADING:
                    fix += " A layout file can overrule a heading."
                self._warn(f"{check}-clash", cause, fix)
        return answer

    def _zones(self) -> dict[str, set[int | None]]:
        told, headings = self.told, self.columns.zones()
        if FOREIGN in headings and told.zone is not None:
            return {"--time-zone": {told.zone}, _HEADING: {*headings}}
        return {
            _LAYOUT: {told.layout.zone},
            "the time beside each period": {*self.columns.period_zones},
            _HEADING: {*headings},
            "--time-zone": {told.zone},
            _TITLE: {*self.title.zones},
        }

    def check_zone(self) -> None:
        """Unlike the choice between UTC and clock time, a foreign zone matters in winter too."""
        who, zones = next(((who, zones) for who, zones in self._zones().items() if zones - {None}), ("", set()))
        if FOREIGN in zones:
            cause = f"{who} gives a time zone that is neither UTC nor UK clock time"
            fix = "Convert the times or, if they are one of those, give --time-zone UTC or --time-zone clock."
            raise InputError(Problem("time-zone", cause, fix, self.source))

    def zone(self) -> int | None:
        return self._first("time-zone", self._zones(), lambda zone: _ZONES[zone or UTC], "--time-zone")

    def stated_ends(self) -> bool | None:
        told, columns = self.told, self.columns
        said: dict[str, set[bool | None]] = {
            _HEADING: {columns.ends},
            "--times": {told.ends},
            _TITLE: {*self.title.ends},
        }
        if not columns.wide:
            said = {_LAYOUT: {told.layout.ends}} | said
        ends = None if columns.numbered else self._first("times", said, lambda ends: _EDGES[bool(ends)], "--times")
        return False if ends is None and self.chellow else ends

    def shown_ends(self, signs: Signs) -> bool:
        """Times that end each half hour would, if taken as starts, move units between time bands."""
        if signs.ends:
            cause = f"times were read as the ends of half hours, because {signs.evidence}"
            self._warn("times-shown", cause, "Give --times end to confirm that, or else --times start.")
        elif signs.ends is None:
            cause = "nothing says whether the times start or end their half hours, so they were taken as starts"
            self._warn("times-assumed", cause, "Say which with --times start or --times end.", signs.from_midnight)
        return bool(signs.ends)

    def mpan(self) -> str:
        """The meter of readings that have none beside or above them."""
        told, in_name = self.told, mpans_in(self.source.file)
        said: dict[str, set[str | None]] = {
            "--mpan": {told.mpan},
            _TITLE: {*self.title.mpans},
            "the file's name": {*in_name},
        }
        if mpan := self._first("mpan", said, lambda core: f"MPAN {core}", "--mpan"):
            return mpan
        garbled = re.search(r"(?<!\d)\d{13}(?!\d)|\d\.\d+e\+12", self._text)
        if len(told.network_mpans) == 1 and not garbled:
            (mpan,) = told.network_mpans
            cause = f"the readings name no MPAN, so they were taken as those of the network's only one, {mpan}"
            self._warn("mpan-assumed", cause, "Give --mpan to confirm that.")
            return mpan
        cause = "no column holds MPANs" + (f", and {garbled[0]} is not a valid one" if garbled else "")
        raise self.columns.refusal("missing-column", cause, "Name the meter with --mpan, or add a column headed MPAN.")

    def channel(self, cells: Sequence[Measure], readings: Readings) -> tuple[int, float]:
        """The channel and scale of these readings, in a row whose cells say this of them. Raises CellError."""
        own, measure = self._measure(_agreed(cells), readings.measure)
        self._measures.append((own, measure))
        if not measure.billed or (measure.units and measure.scale is None):
            return UNBILLED, 1.0
        if math.isnan(scale := measure.scale or 1.0):
            fix = 'Give the unit in the heading, or as unit = "kWh" in a file for --data-layout.'
            raise CellError("bad-unit", f"the readings could be in {' or '.join(measure.units)}", fix)
        if measure.export is None and not measure.reactive:
            return ACTIVE, scale
        return CHANNELS.index(("R" if measure.reactive else "A") + ("E" if measure.export else "I")), scale

    def _measure(self, row: Measure, heading: Measure) -> tuple[Measure, Measure]:
        """What the table itself says that some readings measure, and that with the layout and the title weighed in."""
        layout = self.told.layout.measure
        headings_tell_reactive_apart = len({bool(one.measure.reactive) for one in self.columns.readings}) > 1
        if headings_tell_reactive_apart:
            row, layout = replace(row, reactive=None), replace(layout, reactive=None)
            heading = heading.over(Measure(reactive=False))
        elif row.reactive and not heading.reactive:  # "kWh" often heads readings of every channel
            heading = replace(heading, reactive=None)
        if row.units and math.isnan(heading.scale or 0):  # as in "kWh or kW"
            heading = replace(heading, units=())
        if row.billed and row.contradicts(heading) and not layout.units:
            raise CellError("bad-unit", f"the row has {row}, but the heading has {heading}", "Correct one of them.")
        own = row.over(heading)
        measure = replace(row.over(layout).over(heading), units=layout.units or own.units)
        return own, measure.over(replace(self.title.measure, billed=True))

    def findings(self) -> list[Problem]:
        """Warnings and notes, once the table has been read."""
        columns, billed = self.columns, [(own, taken) for own, taken in self._measures if taken.billed]
        unread = [column for column in columns.unread() if column.heading or column.cells]
        self._unapplied_factors(unread)
        self._unread_columns(unread, [taken for _, taken in billed])
        self._losses_in_title()
        self._ends_from_midnight()
        if len(billed) < len(self._measures):
            self._warn("unbilled-quantity", "rows of other quantities than active and reactive energy were passed over")
        if not self.chellow and any(taken.export is None and not taken.reactive for _, taken in billed):
            self._taken_as_import()
        self._units(billed)
        guessed = columns.header.row is None and not self.told.layout.columns
        if guessed or not all(one.sure for one in columns.readings):
            self.warnings.append(replace(columns.shown(), check="columns-guessed"))
        return list(dict.fromkeys(self.warnings))

    def _unapplied_factors(self, unread: Sequence[Column]) -> None:
        """A column of multipliers, or a heading such as "kWh x 1000"."""
        fix = "If they should be, do so in the file."
        for column in unread:
            if re.search("(?i)multipl|scal", column.text) and {*column.cells} - {"1", "1.0"}:
                self._warn("unread-columns", f'the readings were not scaled by "{column.text[:40]}"', fix)
        for heading in filter(_FACTOR.search, self.columns.reading_headings()):
            self._warn("units", f'the readings were not scaled by "{heading[:40]}"', fix)

    def _unread_columns(self, unread: Sequence[Column], taken: Sequence[Measure]) -> None:
        if not unread:
            return
        cause = f"these columns were not read: {first_few([named(column) for column in unread], 8)}"
        plain_numbers = sum(column.kind == "number" and measure_of(column.text) == Measure() for column in unread)
        if plain_numbers > _NEARLY_A_DAY or any(self._may_matter(column, taken) for column in unread):
            self._warn("unread-columns", cause, NAME_THEM)
        else:
            self._warn("unread-columns", cause, note=True)

    def _ends_from_midnight(self) -> None:
        runs = (one.run for one in self.columns.readings)
        if any(run.ends is False and heading_ends(run.label) for run in runs):
            cause = "the headings say that their times end the half hours, but run from 00:00, so were taken as starts"
            self._warn("times-assumed", cause, "If they are ends, the first column belongs to the day before: move it.")

    def _losses_in_title(self) -> None:
        if line := next(filter(states_losses, (*self._lines, self.source.file)), None):
            cause = f'"{line[:80]}" suggests that the volumes include losses, as those at the GSP do'
            self._warn("with-losses", cause, "They were billed as they stand, but charges apply to units at the meter.")

    def _may_matter(self, column: Column, taken: Sequence[Measure]) -> bool:
        """Whether a column that was not read could hold readings, or say something of them."""
        text, said = column.text, measure_of(column.text)
        if heading_zones(text) or (column.kind == "text" and any(map(zones_stated, {*column.cells}))):
            return True
        if not said.billed:
            return False
        if self.columns.wide or "total" in text.lower():
            default = Measure(reactive=False, units=("kWh",))
            return "total" in text.lower() and any(
                not one.units and said.contradicts(one.over(default)) for one in taken
            )
        return any(unit.endswith("h") for unit in said.units) or (names_readings(text) and not said.units)

    def _taken_as_import(self) -> None:
        cause = "the readings were taken as active import (AI)"
        if self.told.export_mpans:
            cause += ", or as export for an MPAN that only exports"
        hinted = _NOT_IMPORT.search(" ".join([self._text, *(c.heading for c in self.columns.roles.values())]).lower())
        hinted = hinted or re.search("(?i)generat|solar|reactive|kvar", self.source.file)
        unread = " ".join(column.heading for column in self.columns.unread() if column.cells)
        hinted = hinted or re.search(r"(?i)channel|register|direction|flow|\btype", unread)
        self._warn("no-channel", cause, "If any are not, add a column headed channel.", note=not hinted)

    def _units(self, billed: Sequence[tuple[Measure, Measure]]) -> None:
        title, layout = self.title.measure, self.told.layout.measure
        if billed and not math.isnan(title.scale or 0) and all(title.contradicts(taken) for _, taken in billed):
            cause = f"{_TITLE} speaks of {title}, but they were read as {billed[0][1]}"
            self._warn("units-clash", cause, "Check which is right.")
        for own, taken in billed:
            if layout.units and own.units and own.scale != layout.scale:
                cause = f"{_LAYOUT} gives {layout}, but the table gives {own}"
                self._warn("units-clash", cause, "The layout was followed.")
            if taken.scale not in (None, 1):
                unit, sure = taken.units[0], bool(own.units or layout.units)
                cause = f"readings in {unit} were multiplied by {taken.scale:g} to give the energy in each half hour"
                self._warn("units-converted", cause, "" if sure else f"Check that: only {_TITLE} gives the unit.", sure)
            elif not taken.units and (hint := next(self._hints_of_other_units(), "")):
                cause = f"{hint}, but readings were taken as kWh and kVArh in each half hour"
                self._warn("units", cause, "Put their unit in the heading, or in a file for --data-layout.")

    def _hints_of_other_units(self) -> Iterator[str]:
        """For readings with no unit. Power, if taken as energy, doubles a bill."""
        columns = self.columns
        for who, units in ("the title", self.title.mentioned), ("the file's name", units_in(self.source.file)):
            yield from (f"{who} mentions {unit}" for unit in units if SCALES.get(unit, 1) != 1)
        headings = columns.reading_headings()
        beside = [*(column for _, column in columns.describing), *(c for c in columns.unread() if c.kind == "text")]
        for text in dict.fromkeys((*headings, *(cell for column in beside for cell in column.cells))):
            # A cell may be a site's name, such as "MW Motors" or "Solar 50 kW".
            if (unit := _OTHER_UNIT.search(text)) and (text in headings or (units_in(text) and text[:3] != "MW ")):
                yield f'"{text[:40]}" mentions {unit[0]}'
            elif _POWER.intersection(words(text)) and not units_in(text) and (text in headings or names_readings(text)):
                yield f'"{text[:40]}" is often in kW'
