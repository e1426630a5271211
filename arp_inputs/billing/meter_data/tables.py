"""Readings in a CSV file or a sheet: long, with a row for each half hour, or wide, with a row for each day."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from arp_inputs.billing.meter_data.asides import Asides, footer
from arp_inputs.billing.meter_data.column_choice import find_columns
from arp_inputs.billing.meter_data.columns import NAME_THEM, Columns
from arp_inputs.billing.meter_data.contents import NO_READING, PADDING
from arp_inputs.billing.meter_data.evidence import ACTIVE, UNBILLED, Evidence
from arp_inputs.billing.meter_data.extra_hour import add_extra_hour
from arp_inputs.billing.meter_data.headers import find_header
from arp_inputs.billing.meter_data.layout import Told
from arp_inputs.billing.meter_data.measures import Measure, parse_channel, parse_unit
from arp_inputs.billing.meter_data.qualifiers import Qualifiers
from arp_inputs.billing.meter_data.rows import Body
from arp_inputs.billing.meter_data.stamps import BST, CLOCK, UNSTATED, UTC, Stamps, parse_period, parse_zone
from arp_inputs.billing.meter_data.starts_or_ends import signs_of
from arp_inputs.billing.meter_data.store import MAX_READING, Batch, Store, too_large_reading
from arp_inputs.billing.meter_data.time_zones import DatedReadings, Placer, shown_zone
from arp_inputs.files.cells import is_blank
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.tables.large_lists import Block, LargeTable, open_tables
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import CellError, Integers, Lookup, Texts, quantities
from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.problems import InputError, Problem, Source
from les_billing.meters.meter_data import CHANNELS
from les_schedule.base.mpan import MpanError, parse_core
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

_MOST_FAULTS_LOOKED_AT = 200  # rows in a block
_MOST_MEASURES = 40
# Faults that a wrong choice of columns could not cause.
_OF_CELLS = {
    "rounded-mpan", "check-digit", "stray-cell", "bad-csv", "not-text", "month-first", "time-zone", "merged-amount",
    "with-losses",
}  # fmt: skip
# A sheet with no MPAN and so few rows is a summary, unless it has a day's half hours across.
_MOST_SUMMARY_ROWS = 40


def read_tables(path: Path, told: Told, store: Store) -> bool:
    """Every sheet of meter data. Returns whether any lacked an MPAN of its own."""
    read, unnamed, passed_over = None, False, list[tuple[LargeTable, InputError]]()
    for table in open_tables(path):
        if all(is_blank(cell) for row in table.head.rows for cell in row):
            continue
        try:
            reader = _TableReader(table, path, told, store)
        except _NotMeterDataError as error:
            passed_over.append((table, error))
        else:
            reader.read()
            read, unnamed = table, unnamed or reader.unnamed
    if read is None:
        if passed_over:
            raise max((error for _, error in passed_over), key=lambda error: len(error.problems))
        raise file_error(path, "empty-file", "the file is empty", "Save or download it again.")
    if passed_over:
        names = ", ".join(table.head.name for table, _ in passed_over)
        cause = f"no half-hourly readings were found in these sheets, so they were not read: {names}"
        store.warnings.append(Problem("unread-sheets", cause, "", Source(path.name)))
    # No name is taken from meter data, so it does not matter how its letters were encoded.
    store.files.append(replace(read.file, warnings=tuple(x for x in read.file.warnings if x.check != "encoding")))
    return unnamed


class _NotMeterDataError(InputError):
    """In a workbook, such a sheet is a cover or a summary."""


def _columns_of(table: LargeTable, told: Told) -> Columns:
    header = find_header(table, told.layout.header_row)
    if header is None:
        cause = "this is not a D0036, D0275 or D0379 flow, and no header or row of readings was found"
        fix = (
            "Each row needs a date, written like 2022-10-31, and a reading or a day's readings. A column for each day "
            "must be turned into a row, and a Unix timestamp into a date. A schedule needs a --tariffs of its own."
        )
        raise _NotMeterDataError(Problem("missing-column", cause, fix, table.source(1)))
    source = table.head.source(header.first_row if header.row is None else header.row)
    try:
        columns = find_columns(header, told.layout, source)
    except InputError as error:
        if error.problems[0].check in ("missing-column", "bad-layout") or len(table.head.rows) < 2:
            raise _NotMeterDataError(error.problems) from error
        raise
    timed = columns.roles.get("stamp")
    if table.head.name and timed and timed.kind == "date" and len({*timed.cells}) > 1:  # daily or monthly totals
        raise _NotMeterDataError(columns.refusal("missing-column", "no column of times was found").problems)
    return columns


@dataclass(frozen=True)
class _Rows:
    """A block with its asides taken out, and its cells other than readings parsed."""

    block: Block
    parsed: dict[str, Integers]  # by role, [part, row]
    described: Integers  # a number for what each row's cells say of its channel and unit
    good: Mask


class _TableReader:
    def __init__(self, table: LargeTable, path: Path, told: Told, store: Store) -> None:
        self.table, self.store, self.told = table, store, told
        self.columns = columns = _columns_of(table, told)
        self.body = Body(table, columns.header.first_row, len(columns.header.columns))
        self.evidence = Evidence(columns, [*columns.header.titles, [table.head.name], *footer(table, path)], told)
        self.evidence.check_zone()
        self.unnamed = "MPAN" not in columns.roles and not all(one.mpan for one in columns.readings)
        fallback = self._unnamed_meter() if self.unnamed else ""
        self.cores = [one.mpan or fallback for one in columns.readings]
        self.measures: list[Measure] = []
        self.channels: dict[int, list[tuple[int, float]] | CellError] = {}  # by `_Rows.described`
        self.stamps = Stamps()
        self.ends = self.midnight_closes = self.midnight_unclear = False
        self.lookups = self._lookups()
        add_extra_hour(columns, self._dated_blocks)
        # For each column of readings: its place in the table, and which of `columns.readings` it belongs to.
        self.value_columns = [at for one in columns.readings for at in one.run.columns]
        self.owners = np.array([n for n, one in enumerate(columns.readings) for _ in one.run.columns])
        self.slots = [slot for one in columns.readings for slot in one.run.slots]

    def _unnamed_meter(self) -> str:
        try:
            return self.evidence.mpan()
        except InputError as error:
            if self.columns.wide or len(self.table.head.rows) > _MOST_SUMMARY_ROWS:
                raise
            raise _NotMeterDataError(error.problems) from None

    def _lookups(self) -> dict[str, tuple[int, Lookup]]:
        """By role, the column that says whose readings a row has or when they are for, and how to parse it."""
        parsers: dict[str, tuple[Callable[[str], Sequence[int]], int]] = {
            "MPAN": (self._mpan, 1),
            "time zone": (parse_zone, 1),
            "period": (parse_period, 1),
            "date": (self.stamps.parse, 3),
            "stamp": (self.stamps.parse, 3),
            "time": (self.stamps.parse_beside_date, 3),
        }
        roles = self.columns.roles
        lookups = {role: (column.at, Lookup(*parsers[role])) for role, column in roles.items() if role != "status"}
        for role, column in self.columns.describing:
            lookups[f"describing {column.at}"] = column.at, Lookup(self._unit if role == "unit" else self._channel)
        return lookups

    def _dated_blocks(self) -> Iterator[tuple[Block, Integers]]:
        for rows in self._rows(Findings(), self._asides()):
            yield rows.block, self._written_times(rows.parsed)[0]

    def read(self) -> None:
        store, columns, source = self.store, self.columns, self.columns.source
        store.begin_lines(self.table.head.file, self.table.source(1).place.rpartition("!")[0])
        before = len(store.findings)
        self._settle_times()
        asides, qualifiers = self._asides(), Qualifiers(self.table, columns)
        repeats = any(len(set(one.run.slots)) < len(one.run.slots) for one in columns.readings)
        placer = Placer(store, columns.numbered, self.ends, repeats, self._find_zone)
        for rows in self._rows(store.findings, asides):
            placer.add(self._readings(rows, qualifiers, store.findings))
        placer.finish()
        errors, warnings = self.stamps.doubt(source)
        store.findings.add(*errors, *asides.problems())
        store.warnings += (*self.evidence.findings(), *warnings, *qualifiers.warnings(), *asides.notes())
        if len(store.findings) > before:
            checks = {p.check for p in store.findings.problems() if p.source and p.source.file == source.file}
            if checks - _OF_CELLS:
                store.findings.add(columns.shown())

    def _asides(self) -> Asides:
        title = self.evidence.title
        known = replace(title, mpans=title.mpans | set(self.cores) if self.unnamed else frozenset())
        return Asides(self.table, self.columns, known)

    def _settle_times(self) -> None:
        ends = self.evidence.stated_ends()
        if self.columns.wide or self.columns.numbered:
            return

        def times(rows: _Rows) -> tuple[Integers, Integers, Integers]:
            days, slots, _ = self._written_times(rows.parsed)
            # One number for each meter and channel. There are never 2**20 meters.
            keys = rows.described * 2**20 + (rows.parsed["MPAN"][0] if "MPAN" in rows.parsed else 0)
            return days[rows.good], slots[rows.good], keys[rows.good]

        signs = signs_of(map(times, self._rows(Findings(), self._asides())), thorough=ends is None)
        if signs.midnight_closes and (signs.midnight_opens or ends is False):
            cause = "00:00 follows 23:30 under the same date, so its day is not clear"
            fix = "If the times are when each half hour ends, give --times end. If not, give each time its own date."
            raise self.columns.refusal("bad-time", cause, fix)
        self.ends = self.evidence.shown_ends(signs) if ends is None else ends
        self.midnight_closes = signs.midnight_closes
        self.midnight_unclear = "time" in self.lookups and not (signs.midnight_closes or signs.midnight_opens)

    def _find_zone(self, line: int) -> int:
        if (zone := self.evidence.zone()) is not None:
            return zone
        source, ignored = self.table.source(line), Findings()
        qualifiers = Qualifiers(self.table, self.columns)
        written = (self._readings(rows, qualifiers, ignored) for rows in self._rows(ignored, self._asides()))
        found = shown_zone(written, self.columns.numbered)
        if found is None and self.evidence.chellow:
            found = UTC, "the header is that of Chellow's simple CSV"
        if found is None:
            cause = "this reading is in British Summer Time, and nothing shows whether the times are UTC or clock time"
            fix = 'Give --time-zone UTC or --time-zone clock, or add "(UTC)" or "(clock time)" to the heading.'
            raise InputError(Problem("time-zone", cause, fix, source))
        cause = f"times were read as {'UK clock time' if found[0] == CLOCK else 'UTC'}, because {found[1]}"
        fix = "State the time zone with --time-zone or in the heading."
        self.store.warnings.append(Problem("time-zone-shown", cause, fix, Source(source.file)))
        return found[0]

    def _mpan(self, text: str) -> tuple[int]:
        try:
            self.cores.append(parse_core(text))
        except MpanError as error:
            raise CellError(error.check, error.cause, error.fix) from error
        return (len(self.cores) - 1,)

    def _channel(self, text: str) -> tuple[int]:
        if normalise(text) == "active" and self.told.export_mpans is None:
            raise CellError("unknown-channel", f'the channel is "{text}"', "Use AI or AE for import or export.")
        return self._numbered(parse_channel(text))

    def _unit(self, text: str) -> tuple[int]:
        return self._numbered(parse_unit(text))

    def _numbered(self, measure: Measure) -> tuple[int]:
        if measure not in self.measures:
            if len(self.measures) == _MOST_MEASURES:
                raise CellError("bad-unit", f"there are over {_MOST_MEASURES} channels and units", NAME_THEM)
            self.measures.append(measure)
        return (self.measures.index(measure),)

    def _rows(self, findings: Findings, asides: Asides) -> Iterator[_Rows]:
        for block, too_wide in self.body.rows(findings):
            rows = self._look_up(block, Findings())
            if not rows.good.all() or too_wide.any():
                kept = self._not_asides(block, np.flatnonzero(~rows.good | too_wide), asides)
                findings.add_each(block.lines[kept & too_wide], self.body.too_wide)
                rows = self._look_up(Block([c.filter(kept) for c in block.columns], block.lines[kept]), findings)
            if len(rows.good):
                asides.readings_reach(int(rows.block.lines[-1]))
                yield rows

    def _not_asides(self, block: Block, suspects: Integers, asides: Asides) -> Mask:
        kept, faults = np.ones(len(block.lines), bool), 0
        for at in suspects.tolist():
            cells = [tidy(column[at].as_py()) for column in block.columns]
            kept[at] = not asides.passes_over(int(block.lines[at]), cells)
            if kept[at] and (faults := faults + 1) > _MOST_FAULTS_LOOKED_AT:
                break
        return kept

    def _look_up(self, block: Block, findings: Findings) -> _Rows:
        parsed: dict[str, Integers] = {}
        good, described = np.ones(len(block.lines), bool), np.zeros(len(block.lines), np.int64)
        for role, (column, lookup) in self.lookups.items():

            def locate(at: int, column: int = column) -> Source:
                return self.table.source(int(block.lines[at]), column)

            parsed[role], readable = lookup(block.columns[column], findings, locate)
            good &= readable
            if role.startswith("describing"):
                described = described * _MOST_MEASURES + parsed[role][0]
        return _Rows(block, parsed, described, good)

    def _refuse(self, rows: _Rows, findings: Findings, wrong: Mask, check: str, cause: str, fix: str) -> None:
        if wrong.any():
            findings.add_each(
                rows.block.lines[rows.good & wrong], lambda n: Problem(check, cause, fix, self.table.source(n))
            )
            rows.good[wrong] = False

    def _readings(self, rows: _Rows, qualifiers: Qualifiers, findings: Findings) -> DatedReadings:
        """Arrays here are [row, column of readings], or broadcast to that."""
        parsed, shape = rows.parsed, (len(rows.good), len(self.value_columns))
        days, slots, zones = self._when(rows, findings)
        kinds, scales = self._channels(rows, findings)
        wanted = rows.good[:, None] & (kinds != UNBILLED)
        values = self._values(rows.block, kinds == UNBILLED, scales, findings)
        if not wanted.all():
            values = np.where(wanted, values, np.nan)
        estimated = qualifiers.apply(rows.block, values, findings)
        kept = ~np.isnan(values)
        everything = kept.all()

        def flat(entries: NDArray[Any]) -> NDArray[Any]:
            whole = np.broadcast_to(entries, shape)
            return whole.ravel() if everything else whole[kept]

        cores = parsed["MPAN"][0][:, None] if "MPAN" in parsed else self.owners
        batch = Batch(
            self._channel_numbers(flat(cores * UNBILLED + kinds)),
            flat(np.array([self.slots]) if self.slots else slots[:, None]),
            flat(values),
            flat(estimated),
            flat(rows.block.lines[:, None]),
        )
        return DatedReadings(batch, flat(days[:, None]), flat(zones[:, None]))

    def _channels(self, rows: _Rows, findings: Findings) -> tuple[Integers, Array | None]:
        """Each reading's channel, and what to multiply it by unless that is always 1."""
        described = rows.described
        # Each description is judged once. With many describing columns the numbers are too sparse to index by.
        if len(self.columns.describing) > 2:
            numbers, described = np.unique(described, return_inverse=True)
        else:
            numbers = np.arange(int(described.max()) + 1)
        kinds, scales = np.zeros((len(numbers), len(self.owners)), np.int64), np.ones((len(numbers), len(self.owners)))
        for at in np.flatnonzero(np.bincount(described if rows.good.all() else described[rows.good])).tolist():
            found = self._described(int(numbers[at]))
            if isinstance(found, CellError):
                self._refuse(rows, findings, described == at, *found.problem)
            else:
                kinds[at], scales[at] = np.array(found)[self.owners].T
        return kinds.take(described, axis=0), None if (scales == 1).all() else scales.take(described, axis=0)

    def _described(self, number: int) -> list[tuple[int, float]] | CellError:
        """Each set of readings' channel and scale. The digits of `number` say which measure each cell names."""
        if number not in self.channels:
            places = reversed(range(len(self.columns.describing)))
            cells = [self.measures[number // _MOST_MEASURES**place % _MOST_MEASURES] for place in places]
            try:
                self.channels[number] = [self.evidence.channel(cells, one) for one in self.columns.readings]
            except CellError as error:
                self.channels[number] = error
        return self.channels[number]

    def _values(self, block: Block, unbilled: Mask, scales: Array | None, findings: Findings) -> Array:
        columns, count = self.value_columns, len(block.lines)

        def locate(at: int) -> Source:
            return self.table.source(int(block.lines[at % count]), columns[at // count])

        def parse(parts: Sequence[Texts], findings: Findings) -> Array:
            texts = pa.concat_arrays(parts) if len(parts) > 1 else parts[0]
            return quantities(texts, self.table.head.decimal, "the reading", findings, locate)

        parts, trial = [block.columns[column] for column in columns], Findings()
        values = parse(parts, trial)
        if trial:  # Blanking the dashes and padding is slow, so it is done only if some cell is not a number.
            # Half hours 3, 4 and those from 47 on are missing from some days.
            spare = [slot in (2, 3) or slot >= 46 for slot in self.slots] or [False] * len(parts)
            for n, part in enumerate(parts):
                pattern = rf"^\s*(?:{PADDING if spare[n] else NO_READING})\s*$"
                blank = np.asarray(pc.match_substring_regex(part, pattern, ignore_case=True)) | unbilled[:, n]
                parts[n] = pc.if_else(blank, "", part)
            values = parse(parts, findings)
        if scales is not None:
            values = (values * scales.T.ravel()).round(12)
        findings.add_each(np.flatnonzero(values > MAX_READING), lambda at: too_large_reading(values[at], locate(at)))
        by_column = values.reshape(len(columns), count)
        for column, readings in zip(columns, by_column, strict=True):
            self.table.merged_amounts(block.lines, column, readings, "the reading", findings)
        return by_column.T

    def _written_times(self, parsed: dict[str, Integers]) -> tuple[Integers, Integers, Integers]:
        """Each row's day, half hour of that day and time zone, as they stand."""
        days, slots, zones = parsed["stamp"] if "stamp" in parsed else parsed["date"]
        if "time" in parsed:
            own_days, slots, zones = parsed["time"]
            days = np.where(own_days < 0, days, own_days)
        return days, slots, zones

    def _when(self, rows: _Rows, findings: Findings) -> tuple[Integers, Integers, Integers]:
        """The same for the start of each row's half hour, or of its day."""
        parsed, by_day = rows.parsed, self.columns.wide or self.columns.numbered
        days, slots, zones = self._written_times(parsed)
        if by_day:
            # In UTC a summer day may be given as 23:00 the night before, which would put it a day early.
            wrong = (slots != 0) | ~np.isin(zones, (UNSTATED, UTC, BST))
            self._refuse(rows, findings, wrong, "bad-date", "the date has a time with it", "Give only the date.")
            # Many systems write "Z" after any date, so only "+01:00" tells.
            slots, zones = parsed["period"][0] if "period" in parsed else slots, np.where(zones == BST, BST, UNSTATED)
        if "time zone" in parsed:
            zones = np.where(zones == UNSTATED, parsed["time zone"][0], zones)
        if by_day:
            return days, slots, np.where(zones == BST, CLOCK, zones)
        if not self.ends:
            fix = 'If the times are when each half hour ends, give --times end or head the column "End".'
            self._refuse(rows, findings, slots == HALF_HOURS_A_DAY, "bad-time", "no half hour starts at 24:00", fix)
            return days, slots, zones
        if self.midnight_closes:
            slots = np.where(slots == 0, HALF_HOURS_A_DAY, slots)
        elif self.midnight_unclear:
            cause, fix = "00:00 could be at the start or the end of the date", "Write 24:00, or give start times."
            self._refuse(rows, findings, (slots == 0) & (parsed["time"][0] < 0), "bad-time", cause, fix)
        days, slots = np.divmod(days * HALF_HOURS_A_DAY + slots - 1, HALF_HOURS_A_DAY)
        return days, slots, zones

    def _channel_numbers(self, pairs: Integers) -> Integers:
        """The store's number for each MPAN and channel, which come as one code: core × UNBILLED + channel."""
        numbers = np.zeros(len(self.cores) * UNBILLED, np.int64)
        for pair in np.flatnonzero(np.bincount(pairs)).tolist():
            core, kind = self.cores[pair // UNBILLED], pair % UNBILLED
            if kind == ACTIVE:
                kind = CHANNELS.index("AE" if core in (self.told.export_mpans or ()) else "AI")
            numbers[pair] = self.store.channel(core, CHANNELS[kind])
        return numbers[pairs]
