"""Readings in a CSV file or a sheet: long, with a row for each half hour, or wide, with a row for each day."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from arp_inputs.billing.meter_data.headers import CHANNEL_NAMES, Header, find_header, no_header
from arp_inputs.billing.meter_data.stamps import CLOCK, UNSTATED, Stamps, parse_time, zone_named
from arp_inputs.billing.meter_data.store import MAX_READING, Batch, Store, too_large_reading
from arp_inputs.billing.meter_data.time_zones import DatedReadings, Placer, shown_zone
from arp_inputs.files.cells import is_blank
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import normalise
from arp_inputs.tables.large_lists import Block, Table, open_tables
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import CellError, Integers, Lookup, quantities
from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.problems import InputError, Problem, Source
from les_billing.base.mpan import MpanError, parse_core
from les_billing.base.uk_clock import HALF_HOURS_A_DAY
from les_billing.meters.meter_data import CHANNELS, REACTIVE

_ACTIVE = len(CHANNELS)  # Chellow's channel, whose direction is that of the MPAN
_ESTIMATED = {"": 0, "a": 0, "actual": 0, "e": 1, "c": 1, "estimate": 1, "estimated": 1}
_IF_ENDS = 'If the times are when each half hour ends, head the column "End".'
_SUMMER_ENDS = ((47, 46), (47, 0), (1, 46))
# Reports the rows that are wrong, given a check's name, the cause and the fix.
_Refuse = Callable[[Mask, str, str, str], None]


def read_tables(path: Path, zone: int | None, export_mpans: Collection[str] | None, store: Store) -> None:
    """Every sheet that has a header of meter data."""
    read, passed_over = None, []
    for table in open_tables(path):
        if header := find_header(table):
            read = table
            _MeterTableReader(table, header, zone, export_mpans, store).read()
        elif not all(is_blank(cell) for row in table.head.rows for cell in row):
            passed_over.append(table)
    if read is None:
        if passed_over:
            raise InputError(no_header(passed_over[0]))
        raise file_error(path, "empty-file", "the file is empty", "Save or download it again.")
    if passed_over:
        cause = f"these sheets have no MPAN column and were not read: {', '.join(t.head.name for t in passed_over)}"
        store.warnings.append(Problem("unread-sheets", cause, "", Source(path.name)))
    store.files.append(read.file)


def _status(text: str) -> tuple[int]:
    if text.lower() not in _ESTIMATED:
        raise CellError("bad-status", f'the status is "{text[:40]}"', "Use A for actual, or E or C for estimated.")
    return (_ESTIMATED[text.lower()],)


def _unit(text: str) -> tuple[int]:
    """Whether the unit is reactive, or -1 if there is none."""
    if text.lower() not in ("", "kwh", "kvarh"):
        raise CellError("bad-unit", f'the unit is "{text[:40]}"', "Give kWh or kVArh in each half hour.")
    return (("", "kwh", "kvarh").index(text.lower()) - 1,)


def _period(text: str) -> tuple[int, int]:
    digits = text.removesuffix(".0")
    if not (digits.isascii() and digits.isdigit() and len(digits) < 4 and 1 <= int(digits) <= 50):
        raise CellError("bad-period", f'the period is "{text[:40]}"', "Number each day's half hours from 1.")
    return int(digits) - 1, UNSTATED


def _zone(text: str) -> tuple[int]:
    zone = 2 if text.lower() == "bst" else zone_named(text) if text else UNSTATED
    if zone is None:
        raise CellError("time-zone", f'the time zone is "{text[:40]}"', "Use UTC, GMT, BST or clock.")
    return (zone,)


class _MeterTableReader:
    def __init__(
        self, table: Table, header: Header, zone: int | None, export_mpans: Collection[str] | None, store: Store
    ) -> None:
        self.table, self.header, self.store = table, header, store
        self.given_zone, self.export_mpans = zone, export_mpans
        self.cores: list[str] = []
        self.stamps = Stamps()
        self.span: list[int] = []  # each block's first and last time, in half hours as written
        self.first_day: list[int] = []  # the times of the first row's MPAN, channel and date, in the order written
        self.first_key: list[int] = []
        self.lookups = {
            "MPAN": Lookup(self._mpan),
            "channel": Lookup(self._channel),
            "status": Lookup(_status),
            "unit": Lookup(_unit),
            "time zone": Lookup(_zone),
            "period": Lookup(_period, 2),
            "date": Lookup(self.stamps.parse, 3),
        }
        for name in ("start", "end"):
            self.lookups[name] = Lookup(self._time_of_day if "date" in header.columns else self.stamps.parse, 3)

    def read(self) -> None:
        place = self.table.source(1).place
        self.store.begin_lines(self.table.head.file, place.rpartition("!")[0])
        self.store.warnings += self.header.warnings
        placer = Placer(self.store, self.header.numbered, "end" in self.header.columns, self._find_zone)
        for written in self._written(self.store.findings):
            placer.add(written)
        placer.finish()
        source = self.table.head.source(self.header.row)
        self.store.findings.add(*self._signs_of_ends(source))
        errors, warnings = self.stamps.doubt(source)
        self.store.findings.add(*errors)
        self.store.warnings += warnings

    def _signs_of_ends(self, source: Source) -> Iterator[Problem]:
        """Times that end each half hour would, if taken as starts, move units between time bands."""
        first, last = min(self.span, default=0), max(self.span, default=0)
        ends = first % HALF_HOURS_A_DAY, last % HALF_HOURS_A_DAY
        if self._midnight_last():
            fix = 'If the times are when each half hour ends, head the column "End" and write midnight as 24:00.'
            yield Problem("bad-time", "a date's times run from 00:30 to 00:00", f"{fix} If not, sort the rows.", source)
        # In UTC, the half hours of a summer clock day end from 23:30 to 23:00.
        elif not self.header.says_start and (ends == (1, 0) or (ends in _SUMMER_ENDS and last - first >= 45)):
            cause = "the times run from {} to {}".format(*(f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in ends))
            yield Problem("bad-time", cause, f'{_IF_ENDS} If they are not, head it "Start".', source)

    def _midnight_last(self) -> bool:
        times = list(dict.fromkeys(self.first_day))
        return any(order[:2] + order[-2:] == [1, 2, 47, 0] for order in (times, times[::-1]))

    def _find_zone(self, line: int) -> int:
        for zone in (self.header.zone, self.given_zone):
            if zone is not None:
                return zone
        source = self.table.source(line)
        found = shown_zone(self._written(Findings()), self.header.numbered)
        if found is None and self.header.chellow:
            found = 0, "the header is that of Chellow's simple CSV"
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
        if normalise(text) == "active" and self.export_mpans is not None:
            return (_ACTIVE,)
        if normalise(text) not in CHANNEL_NAMES:
            fix = "Use AI or AE for active import or export, and RI or RE for reactive."
            raise CellError("unknown-channel", f'the channel is "{text[:40]}"' if text else "the channel is blank", fix)
        return (CHANNELS.index(CHANNEL_NAMES[normalise(text)]),)

    def _time_of_day(self, text: str) -> tuple[int, int, int]:
        """Beside a date column, a time may carry its own date or not: -1 if not."""
        return (-1, *parse_time(text)) if len(text) < 5 or ":" in text[:3] else self.stamps.parse(text)

    def _written(self, findings: Findings) -> Iterator[DatedReadings]:
        for block in self.table.blocks(self.header.row, findings):
            yield self._parse(block, findings)

    def _parse(self, block: Block, findings: Findings) -> DatedReadings:
        header, rows, width = self.header, len(block.lines), len(self.header.values)
        parsed: dict[str, Integers] = {}
        good = np.ones(rows, bool)
        for name, column in header.columns.items():
            if name in self.lookups:

                def locate(at: int, column: int = column) -> Source:
                    return self.table.source(int(block.lines[at]), column)

                parsed[name], readable = self.lookups[name](block.columns[column], findings, locate)
                good &= readable

        def refuse(wrong: Mask, check: str, cause: str, fix: str) -> None:
            findings.add_each(block.lines[good & wrong], lambda n: Problem(check, cause, fix, self.table.source(n)))
            good[wrong] = False

        values = self._values(block, findings)
        days, slots, zones = self._when(parsed, good, refuse)

        # From here on, arrays are [row, column of readings] or broadcast to that.
        kinds = parsed["channel"][0][:, None] if "channel" in parsed else np.zeros((1, 1), np.int64)
        if header.channels:
            kinds = np.array([[CHANNELS.index(name) for name in header.channels]])
        elif "unit" in parsed:
            unit, reactive = parsed["unit"][0], np.isin(kinds[:, 0], [CHANNELS.index(name) for name in REACTIVE])
            fix = "AI and AE are in kWh, and RI and RE in kVArh."
            refuse((unit >= 0) & (unit != reactive), "bad-unit", "the unit does not suit the channel", fix)
        kept = good[:, None] & ~np.isnan(values)
        everything = kept.all()

        def flat(entries: NDArray[Any]) -> NDArray[Any]:
            whole = np.broadcast_to(entries, (rows, width))
            return whole.ravel() if everything else whole[kept]

        batch = Batch(
            self._channel_numbers(flat(parsed["MPAN"][0][:, None] * (_ACTIVE + 1) + kinds)),
            flat(np.array([header.slots]) if header.slots else slots[:, None]),
            flat(values),
            flat(parsed["status"][0][:, None] > 0 if "status" in parsed else np.zeros(1, bool)),
            flat(block.lines[:, None]),
        )
        return DatedReadings(batch, flat(days[:, None]), flat(zones[:, None]))

    def _values(self, block: Block, findings: Findings) -> Array:
        columns, rows = self.header.values, len(block.lines)

        def locate(at: int) -> Source:
            return self.table.source(int(block.lines[at % rows]), columns[at // rows])

        texts = pa.concat_arrays([block.columns[column] for column in columns])
        values = quantities(texts, self.table.head.decimal, "the reading", findings, locate)
        findings.add_each(np.flatnonzero(values > MAX_READING), lambda at: too_large_reading(values[at], locate(at)))
        return values.reshape(len(columns), rows).T

    def _when(self, parsed: dict[str, Integers], good: Mask, refuse: _Refuse) -> tuple[Integers, Integers, Integers]:
        """Each row's day, half hour of that day and time zone."""
        days, slots, zones = next(parsed[name] for name in ("date", "start", "end") if name in parsed)
        if "date" in parsed and (self.header.slots or "period" in parsed):
            # In UTC a summer day may be given as 23:00 the night before, which would put it a day early.
            refuse((slots != 0) | (zones != UNSTATED), "bad-date", "the date has a time with it", "Give only the date.")
            slots = parsed["period"][0] if "period" in parsed else slots
        elif "date" in parsed and (timed_by := {"start", "end"} & set(parsed)):
            own_days, slots, zones = parsed[timed_by.pop()]
            if "end" in parsed:  # midnight could end this day or the one before
                cause = "00:00 could be at the start or the end of the date"
                refuse((slots == 0) & (own_days < 0), "bad-time", cause, "Write 24:00, or give start times.")
            days = np.where(own_days < 0, days, own_days)
        if "time zone" in parsed:
            zones = np.where(zones == UNSTATED, parsed["time zone"][0], zones)
        if "end" in parsed:
            days, slots = np.divmod(days * HALF_HOURS_A_DAY + slots - 1, HALF_HOURS_A_DAY)
        elif not self.header.numbered and not self.header.slots and good.any():
            refuse(slots == HALF_HOURS_A_DAY, "bad-time", "no half hour starts at 24:00", _IF_ENDS)
            written = (days * HALF_HOURS_A_DAY + slots)[good]
            self.span += int(written.min()), int(written.max())
            keys = [days, *(parsed[name][0] for name in ("MPAN", "channel") if name in parsed)]
            self.first_key = self.first_key or [int(key[good.argmax()]) for key in keys]
            same = [key == first for key, first in zip(keys, self.first_key, strict=True)]
            self.first_day += slots[np.all([good, *same], axis=0)].tolist()
        return days, slots, zones

    def _channel_numbers(self, pairs: Integers) -> Integers:
        """The store's number for each MPAN and channel, which come as one code."""
        numbers = np.zeros(len(self.cores) * (_ACTIVE + 1), np.int64)
        for pair in np.flatnonzero(np.bincount(pairs)).tolist():
            core, kind = self.cores[pair // (_ACTIVE + 1)], pair % (_ACTIVE + 1)
            if kind == _ACTIVE:
                kind = core in (self.export_mpans or ())
            numbers[pair] = self.store.channel(core, CHANNELS[kind])
        return numbers[pairs]
