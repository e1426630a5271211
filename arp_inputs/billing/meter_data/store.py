"""Gather readings from one file after another, finding repeats within a file and replacements across files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import Integers
from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.provenance import InputFile
from les_billing.meters.meter_data import MeterData, Origin, Series, source_of
from les_schedule.base.uk_clock import in_words

YEARS = range(2000, 2100)
MAX_READING = 5_000_000  # in a half hour, which is 10 GW
MAX_GRID_HALF_HOURS = 300_000_000  # over all MPANs and channels
MAX_CHANNELS = 200_000
_NOTHING = Series(np.empty(0), np.empty(0, np.uint32), np.empty(0, bool))


def too_large_reading(value: float, source: Source) -> Problem:
    cause = f"the reading is {value:,.12g}; the limit is {MAX_READING:,} in a half hour"
    return Problem("bad-reading", cause, "Check its units.", source)


def _running_totals(series: Mapping[tuple[str, str], Series]) -> Iterator[Problem]:
    """A meter's register only ever rises, which no real load does for days on end."""
    for (mpan, channel), one in series.items():
        start = int(np.argmax(one.lines > 0))
        steps = np.diff(one.values[start : start + 200])
        steps = steps[~np.isnan(steps)]
        if len(steps) >= 47 and steps.min() >= 0 and one.values[start] > 10 * steps.max() > 0:
            cause = f"the {channel} readings of MPAN {mpan} only rise, like those of a meter's register"
            yield Problem("running-total", cause, "They were billed as the energy in each half hour, so check them.")


@dataclass(frozen=True)
class Batch:
    """Readings in the order of their lines."""

    channels: Integers  # from Store.channel
    half_hours: Integers
    values: Array
    estimated: Mask
    lines: Integers

    def where(self, kept: Mask | Integers) -> "Batch":
        return Batch(*(entries[kept] for entries in vars(self).values()))


class Store:
    """Each channel has its own arrays, which grow as readings come, so that little more than the result is held."""

    def __init__(self) -> None:
        self.findings = Findings()
        self.warnings: list[Problem] = []
        self.files: list[InputFile] = []
        self.count = 0
        self._numbers: dict[tuple[str, str], int] = {}
        self._keys: list[tuple[str, str]] = []
        self._held: dict[int, tuple[int, Series]] = {}  # each channel's first half hour, and its arrays
        self._origins: list[Origin] = []
        self._last_line = self._file_offset = 0
        self._ends: list[tuple[int, Source]] = []  # the earliest and latest half hours
        self._replaced: dict[tuple[str, str], tuple[int, str, Source]] = {}

    def begin_file(self) -> None:
        self._file_offset = self._last_line

    def begin_lines(self, file: str, sheet: str = "") -> None:
        self._origins.append(Origin(self._last_line, file, sheet))

    def source(self, line: int) -> Source:
        return self._origins[-1].source(line)

    def channel(self, mpan: str, channel: str) -> int:
        if (mpan, channel) not in self._numbers:
            self._numbers[mpan, channel] = len(self._keys)
            self._keys.append((mpan, channel))
        return self._numbers[mpan, channel]

    def add(self, batch: Batch) -> None:
        if not len(batch.values):
            return
        self._check_size(batch)
        self.count += len(batch.values)
        self._last_line = max(self._last_line, self._origins[-1].offset + int(batch.lines.max()))
        if (np.diff(batch.channels) < 0).any():
            # numpy sorts 16-bit keys in linear time.
            keys = batch.channels.astype(np.uint16) if len(self._keys) < 2**16 else batch.channels
            batch = batch.where(np.argsort(keys, kind="stable"))
        edges = np.flatnonzero(np.diff(batch.channels, prepend=-1, append=-1))
        starts = edges[:-1]
        jumps = np.diff(batch.half_hours, prepend=0) != 1
        jumps[starts] = False
        facts = (
            starts,
            edges[1:],
            batch.channels[starts],
            np.minimum.reduceat(batch.half_hours, starts),
            np.maximum.reduceat(batch.half_hours, starts) + 1,
            np.logical_or.reduceat(jumps, starts),
        )
        lines = (batch.lines + self._origins[-1].offset).astype(np.uint32)
        for start, stop, number, lowest, beyond, uneven in zip(*(fact.tolist() for fact in facts), strict=True):
            first, series = self._room(number, lowest, beyond)
            part = slice(start, stop)
            at: slice | Integers = slice(lowest - first, beyond - first)
            if uneven or np.count_nonzero(series.lines[at]):
                half_hours = batch.half_hours[part]
                at = half_hours - first
                earlier = series.lines[at]
                series.lines[at[::-1]] = lines[part][::-1]  # backwards, so that the first of any repeats stands
                if earlier.any() or (series.lines[at] != lines[part]).any():
                    self._repeats(number, half_hours, lines[part], earlier, series.lines[at])
                    self._replacements(
                        number, half_hours, lines[part], earlier, series.values[at] != batch.values[part]
                    )
            else:
                series.lines[at] = lines[part]
            series.values[at], series.estimated[at] = batch.values[part], batch.estimated[part]
            if uneven:
                twice = (series.values[at] != batch.values[part]) & (series.lines[at] == lines[part])
                self._twice_in_a_line(number, batch.half_hours[part][twice], lines[part][twice])

    def _twice_in_a_line(self, number: int, half_hours: Integers, lines: NDArray[np.uint32]) -> None:
        """Two lines for one half hour also come here, but have been reported already."""
        if len(lines) and not self.findings:
            mpan, channel = self._keys[number]
            cause = f"MPAN {mpan} has two {channel} readings here for the half hour from {in_words(int(half_hours[0]))}"
            self.findings.add(Problem("duplicate-reading", cause, "Remove one.", self._source(int(lines[0]))))

    def _check_size(self, batch: Batch) -> None:
        ends = (int(batch.half_hours.argmin()), int(batch.half_hours.argmax()))
        seen = self._ends + [(int(batch.half_hours[end]), self.source(int(batch.lines[end]))) for end in ends]
        self._ends = [pick(seen, key=lambda end: end[0]) for pick in (min, max)]
        (first, first_at), (last, last_at) = self._ends
        if (last - first + 1) * len(self._keys) > MAX_GRID_HALF_HOURS or len(self._keys) > MAX_CHANNELS:
            cause = (
                f"{len(self._keys):,} channels from {in_words(first)} ({first_at}) to {in_words(last)} are too much: "
                f"the limits are {MAX_CHANNELS:,} channels and {MAX_GRID_HALF_HOURS:,} half hours over all of them"
            )
            raise InputError(Problem("too-large", cause, "Check those dates, or bill less at a time.", last_at))

    def _room(self, number: int, start: int, stop: int) -> tuple[int, Series]:
        first, series = self._held.get(number, (start, _NOTHING))
        length = len(series.values)
        if start < first or stop > first + length:
            spare = length // 2
            lower = start - spare if start < first else first
            upper = stop + spare if stop > first + length else first + length
            self._held[number] = lower, series.cut(lower - first, upper - first)
        return self._held[number]

    def _source(self, number: int) -> Source:
        return source_of(self._origins, number) or Source("")

    def _repeats(
        self,
        number: int,
        half_hours: Integers,
        lines: NDArray[np.uint32],
        earlier: NDArray[np.uint32],
        standing: NDArray[np.uint32],
    ) -> None:
        first_lines = np.where(earlier > self._file_offset, earlier, standing)
        repeats = np.flatnonzero(first_lines != lines)
        mpan, channel = self._keys[number]

        def problem(at: int) -> Problem:
            cause = (
                f"MPAN {mpan} has a second {channel} reading for the half hour from {in_words(int(half_hours[at]))}; "
                f"the first is at {self._source(int(first_lines[at])).place}"
            )
            fix = "Remove one or, if they are from two meters, add them up. Corrections belong in a later file."
            return Problem("duplicate-reading", cause, fix, self._source(int(lines[at])))

        self.findings.add_each(repeats[np.unique(lines[repeats], return_index=True)[1]], problem)

    def _replacements(
        self, number: int, half_hours: Integers, lines: NDArray[np.uint32], earlier: NDArray[np.uint32], changed: Mask
    ) -> None:
        replaced = np.flatnonzero(changed & (earlier > 0) & (earlier <= self._file_offset))
        if not len(replaced):
            return
        origins = np.searchsorted([origin.offset for origin in self._origins], earlier[replaced]) - 1
        for origin, first, count in zip(*np.unique(origins, return_index=True, return_counts=True), strict=True):
            at, (mpan, channel) = replaced[first], self._keys[number]
            example = f"MPAN {mpan}, {channel}, {in_words(int(half_hours[at]))}"
            files = self._origins[origin].file, self._origins[-1].file
            so_far, example, source = self._replaced.get(files, (0, example, self._source(int(lines[at]))))
            self._replaced[files] = so_far + int(count), example, source

    def finish(self) -> MeterData:
        self.findings.raise_if_any()
        (start, _), (last, _) = self._ends
        for (old, _), (count, example, source) in self._replaced.items():
            cause = f"this later file changes {count:,} of the readings in {old}, starting with {example}"
            self.warnings.append(Problem("readings-replaced", cause, "The later readings were used.", source))
        series = {}
        for number in sorted(self._held):
            first, held = self._held.pop(number)
            series[self._keys[number]] = held.cut(start - first, last + 1 - first)
        self.warnings += islice(_running_totals(series), 3)
        if estimates := sum(int(one.estimated.sum()) for one in series.values()):
            cause = f"the meter data flags {estimates:,} of its readings as estimated"
            self.warnings.append(Problem("estimated-readings", cause, "They were used as they stand.", note=True))
        return MeterData(start, last + 1 - start, series, tuple(self._origins), tuple(self.files), tuple(self.warnings))
