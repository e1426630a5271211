"""The D0036, D0275 and D0379 flows. Readings are parsed a block at a time, and the few other lines one by one."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from arp_inputs.billing.meter_data.measures import ACTUAL_CODES, ESTIMATED_CODES
from arp_inputs.billing.meter_data.store import MAX_CHANNELS, MAX_READING, YEARS, Batch, Store, too_large_reading
from arp_inputs.files.large_text import LargeText
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import counted
from les_billing.meters.meter_data import CHANNELS
from les_schedule.base.mpan import MpanError, parse_core
from les_schedule.base.uk_clock import day_in_words, day_length, day_start

_RESEND = "Ask the sender for the flow again."
_GIVE_UP_AFTER = 1000  # problems
_VALUE_AT = len("103|A|")
_QUALITY_AT = len("103|")


@dataclass(frozen=True)
class Layout:
    """A flow's group codes, and whether its days are UTC days."""

    meter: str
    day: str
    readings: tuple[str, ...]
    utc: bool


LAYOUTS = {
    "D0036": Layout("101", "102", ("103",), utc=False),
    "D0275": Layout("25B", "26B", ("27B", "66L"), utc=True),
    "D0379": Layout("25B", "26B", ("66L",), utc=True),
}
_UNBILLED = "UN"  # a measurement quantity


@dataclass(frozen=True)
class FlowHeader:
    line: int
    file_id: str
    flow: str
    created: str  # YYYYMMDDhhmmss


def read_header(path: Path) -> FlowHeader | None:
    """A flow's first line, or None if the file is not a flow."""
    for first, block in LargeText(path).blocks(4096):
        for line, text in enumerate(block.decode().split("\n"), start=first):
            if text.strip():
                has_days = bool(re.search(rb"(?m)^(102|26B)\|\d{8}\| *$", block))
                return _header(text.strip(), line, Source(path.name, f"line {line}"), has_days)
    return None


def _header(text: str, line: int, source: Source, has_days: bool) -> FlowHeader | None:
    fields = text.split("|")
    if fields[0] != "ZHV":
        if has_days or re.match(r"(101|102|103|25B|26B|27B|66L|ZPT)\|", text):
            raise InputError(Problem("flow-header", "the flow does not start with a ZHV header", _RESEND, source))
        return None
    if len(fields) < 9 or fields[-1] or not re.fullmatch(r"\d{14}", fields[7], re.ASCII):
        cause = "the ZHV header is damaged: its eighth field should be a time like 20221101093000"
        raise InputError(Problem("flow-header", f"{cause}, and it should end in |", _RESEND, source))
    if fields[2][:5] not in LAYOUTS:
        cause = f'the flow is "{fields[2][:20]}"'
        raise InputError(Problem("flow-header", cause, "Meter data comes as a D0036, D0275 or D0379.", source))
    return FlowHeader(line, fields[1], fields[2][:5], fields[7])


def read_flow(path: Path, header: FlowHeader, store: Store) -> None:
    text = LargeText(path)
    store.begin_lines(path.name)
    parser = _Parser(header, store)
    for first_line, block in text.blocks():
        parser.read(first_line, block)
    parser.end()
    store.files.append(text.file)
    if parser.unbilled:
        cause = f"the quantity {_UNBILLED} is not billed, so {counted(len(parser.unbilled), 'group')} went unread"
        fix = "If they are import or export, ask the sender to mark them so."
        store.warnings.append(Problem("unbilled-quantity", cause, fix, store.source(parser.unbilled[0])))
    if header.flow == "D0275":
        cause = "D0275 support is unverified: no specification or real sample was available"
        fix = "It was read as UTC days of 48 half hours. Check a summer day's times against another source."
        store.warnings.append(Problem("unverified-flow", cause, fix, Source(path.name)))


@lru_cache(maxsize=4096)
def _day(text: str) -> date | None:
    try:
        day = date.fromisoformat(text) if re.fullmatch(r"\d{8}", text, re.ASCII) else None
    except ValueError:
        return None
    return day if day and day.year in YEARS else None


_core = lru_cache(maxsize=MAX_CHANNELS)(parse_core)


def _split(block: bytes) -> tuple[NDArray[np.uint8], NDArray[np.int32], Any]:
    """A block's bytes, where each line starts, and the lines as a pyarrow array."""
    raw = np.frombuffer(block, np.uint8)
    edges = np.concatenate(([0], np.flatnonzero(raw == ord("\n")) + 1)).astype(np.int32)
    buffers = [None, pa.py_buffer(edges), pa.py_buffer(block)]
    return raw, edges, pa.Array.from_buffers(pa.binary(), len(edges) - 1, buffers)


class _Parser:
    """After a problem it carries on, to find the others, but keeps no readings for the meter or day in doubt."""

    def __init__(self, header: FlowHeader, store: Store) -> None:
        self.header, self.store, self.layout = header, store, LAYOUTS[header.flow]
        self.channel: int | None = None  # -1 after a meter line that could not be read, or is not billed
        self.unbilled: list[int] = []  # the lines of those that are not billed
        self.meter_line = self.day_line = self.trailer_line = self.last_line = 0
        self.day: date | None = None
        self.day_readings = self.lines = self.meters = 0
        self._reading_code = f"(?:{'|'.join(self.layout.readings)})"  # as a pattern
        self.problems_before = len(store.findings)

    def fault(self, line: int, check: str, cause: str, fix: str = _RESEND) -> None:
        problem = Problem(check, cause, fix, self.store.source(line))
        if len(self.store.findings) - self.problems_before >= _GIVE_UP_AFTER:
            raise InputError(Problem("damaged-flow", "the rest of the flow was not read", fix, problem.source))
        self.store.findings.add(problem)

    def read(self, first_line: int, block: bytes) -> None:
        """Readings are parsed all at once, and only the few other lines one by one."""
        block, raw, edges, lines = self._regular_lines(block)
        pattern = rf"^{self._reading_code}\|[AEC]\|\d{{1,9}}(\.\d{{1,20}})?\|\n$"
        is_reading = pc.match_substring_regex(lines, pattern).to_numpy(zero_copy_only=False)

        # There is a run of readings, which may be empty, before the first other line and after each.
        others = np.flatnonzero(~is_reading)
        counts = np.diff(others, prepend=-1, append=len(is_reading)) - 1
        runs = [self._readings(first_line, int(counts[0]))]
        for at, start, stop, count in zip(
            others.tolist(), edges[others].tolist(), edges[others + 1].tolist(), counts[1:].tolist(), strict=True
        ):
            self._line(first_line + at, block[start : stop - 1].decode())
            runs.append(self._readings(first_line + at + 1, count))

        at_readings = np.flatnonzero(is_reading)
        channels, starts = np.array(runs, np.int64).T
        readings_before_run = counts.cumsum() - counts
        values = pc.binary_slice(lines.filter(is_reading), _VALUE_AT, -2).view(pa.string()).cast(pa.float64())
        batch = Batch(
            channels=np.repeat(channels, counts),
            half_hours=np.repeat(starts - readings_before_run, counts) + np.arange(len(at_readings)),
            values=values.to_numpy(),
            estimated=raw[edges[at_readings] + _QUALITY_AT] != ord("A"),
            lines=at_readings + first_line,
        )
        self.store.findings.add_each(
            np.flatnonzero(batch.values > MAX_READING),
            lambda at: too_large_reading(batch.values[at], self.store.source(int(batch.lines[at]))),
        )
        self.store.add(batch.where(batch.channels >= 0) if (channels[counts > 0] < 0).any() else batch)

    def _regular_lines(self, block: bytes) -> tuple[bytes, NDArray[np.uint8], NDArray[np.int32], Any]:
        """The block and its `_split`, with quality codes cut to one letter so that each value starts at one place."""
        if b" " in block or b"\t" in block:
            block = re.sub(rb"\|[ \t]+\n", b"|\n", block)
        raw, edges, lines = _split(block)
        has_code = raw.take(edges[:-1] + _QUALITY_AT, mode="clip") >= ord("A")
        code_runs_on = raw.take(edges[:-1] + _QUALITY_AT + 1, mode="clip") != ord("|")
        if not (has_code & code_runs_on).any():
            return block, raw, edges, lines
        for codes, letter in ((ACTUAL_CODES, b"A"), (ESTIMATED_CODES, b"E")):
            block = re.sub(rf"(?m)^({self._reading_code})\|(?:{codes})\|".encode(), rb"\1|" + letter + b"|", block)
        return block, *_split(block)

    def _readings(self, line: int, count: int) -> tuple[int, int]:
        """Count a run of readings. Returns their channel, or -1 if they cannot be placed, and first half hour."""
        if not count:
            return -1, 0
        self.lines += count
        self.last_line = line + count - 1
        if not self.day_line:
            self.fault(line, "flow-order", f"the reading has no {self.layout.day} line above it to give its day")
        before, self.day_readings = self.day_readings, self.day_readings + count
        if self.day is None or self.channel is None or self.day_readings > day_length(self.day, self.layout.utc):
            return -1, 0
        return self.channel, day_start(self.day, self.layout.utc) + before

    def _line(self, line: int, text: str) -> None:
        if line == self.header.line or not text.strip():
            return
        if self.trailer_line:
            cause = f"there is more after the trailer at line {self.trailer_line}"
            source = self.store.source(line)
            raise InputError(Problem("flow-order", cause, "Keep each flow in a file of its own.", source))
        code, *fields = text.split("|")
        whole = bool(fields) and not fields.pop()
        if code in self.layout.readings:
            form = f"{code}|a quality code such as A or E|a number, not negative|"
            self.fault(line, "bad-reading", f'the reading "{text[:60]}" should have the form {form}')
            self._readings(line, 1)
            return
        self.last_line = line
        if code == "ZPT":
            self._trailer(line, fields if whole else [])
            return
        self.lines += 1
        if code == self.layout.day:
            self._start_day(line, fields[0] if whole and len(fields) == 1 else "", text)
        elif code == self.layout.meter:
            self._start_meter(line, fields if whole else [], text)
        else:
            self.fault(line, "flow-line", f'"{text[:60]}" is not a line of a {self.header.flow}')

    def _end_day(self) -> None:
        if self.day and self.day_readings != (expected := day_length(self.day, self.layout.utc)):
            kind = "UTC" if self.layout.utc else "clock"
            cause = f"{day_in_words(self.day)} has {self.day_readings} readings, but that {kind} day has {expected}"
            self.fault(self.day_line, "day-length", f"{cause} half hours")
        self.day, self.day_line, self.day_readings = None, 0, 0

    def _end_meter(self) -> None:
        if self.meter_line and not self.day_line:
            self.fault(self.meter_line, "flow-order", "the MPAN has no days below it")
        self._end_day()

    def _start_day(self, line: int, field: str, text: str) -> None:
        self._end_day()
        self.day, self.day_line = _day(field), line
        if self.day is None:
            cause = f'"{text[:60]}" should have the form {self.layout.day}|YYYYMMDD|'
            self.fault(line, "bad-date", f"{cause}, with a date from {YEARS[0]} to {YEARS[-1]}")
        if self.channel is None:
            self.channel = -1
            self.fault(line, "flow-order", f"the day has no {self.layout.meter} line above it to give its MPAN")

    def _start_meter(self, line: int, fields: list[str], text: str) -> None:
        self._end_meter()
        self.channel, self.meter_line = -1, line
        self.meters += 1
        if len(fields) == 3 and fields[1] == _UNBILLED:
            self.unbilled.append(line)
            return
        if len(fields) != 3 or fields[1] not in CHANNELS:
            form = f"{self.layout.meter}|MPAN core|AI, AE, RI or RE|supplier|"
            self.fault(line, "flow-line", f'"{text[:60]}" should have the form {form}')
            return
        try:
            self.channel = self.store.channel(_core(fields[0]), fields[1])
        except MpanError as error:
            self.fault(line, error.check, error.cause, error.fix)

    def _trailer(self, line: int, fields: list[str]) -> None:
        self._end_meter()
        self.trailer_line = line
        if len(fields) != 5 or not all(re.fullmatch(r"\d{1,12}", fields[at], re.ASCII) for at in (1, 3)):
            self.fault(line, "flow-trailer", "the ZPT trailer is damaged or cut short")
            return
        if fields[0] != self.header.file_id:
            cause = f'the trailer is for file "{fields[0][:20]}", but the header is for "{self.header.file_id[:20]}"'
            self.fault(line, "flow-trailer", cause)
        for what, stated, found in (("lines", fields[1], self.lines), ("MPAN groups", fields[3], self.meters)):
            if int(stated) != found:
                self.fault(line, "flow-trailer", f"the trailer counts {int(stated):,} {what}, but there are {found:,}")

    def end(self) -> None:
        if not self.trailer_line:
            cause = "the flow stops here with no ZPT trailer, so it is truncated"
            self.fault(self.last_line or self.header.line, "truncated-flow", cause)
