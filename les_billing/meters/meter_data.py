"""Half-hourly readings by MPAN and channel, on one grid of UTC half hours."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.problems import Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile
from les_schedule.base.uk_clock import clock_time, day_length, day_start, in_words

# Active import and export in kWh; reactive import and export in kVArh.
CHANNELS = ("AI", "AE", "RI", "RE")
ACTIVE, REACTIVE = CHANNELS[:2], CHANNELS[2:]
GAPS_NAMED = 3  # for each MPAN and channel


@dataclass(frozen=True)
class Origin:
    """A file or sheet. Its line n is numbered `offset + n` in `Series.lines`."""

    offset: int
    file: str
    sheet: str = ""  # as it is written in a cell's address

    def source(self, line: int) -> Source:
        return Source(self.file, f"{self.sheet}!A{line}" if self.sheet else f"line {line}")


@dataclass(frozen=True, eq=False)
class Series:
    """One channel of one MPAN, with an entry for each half hour of the grid."""

    values: Array  # NaN where missing
    lines: NDArray[np.uint32]  # see Origin; 0 where unknown
    estimated: Mask  # flagged as an estimate by whoever sent the data

    def cut(self, start: int, stop: int) -> "Series":
        """Entries from `start` to `stop`: a view if they lie within this series, else a copy with gaps added."""
        if 0 <= start <= stop <= len(self.values):
            return Series(self.values[start:stop], self.lines[start:stop], self.estimated[start:stop])

        def padded(entries: NDArray[Any], filler: float) -> NDArray[Any]:
            out, kept = np.full(stop - start, filler, entries.dtype), entries[max(start, 0) : max(stop, 0)]
            out[max(-start, 0) :][: len(kept)] = kept
            return out

        return Series(padded(self.values, np.nan), padded(self.lines, 0), padded(self.estimated, 0))


@dataclass(frozen=True, eq=False)
class MeterData:
    """`length` half hours from half hour number `start` (see uk_clock). As read, from the first reading to the last."""

    start: int
    length: int
    series: Mapping[tuple[str, str], Series]  # by MPAN core and channel
    origins: tuple[Origin, ...] = ()
    files: tuple[InputFile, ...] = ()
    warnings: tuple[Problem, ...] = ()  # from reading the files

    @classmethod
    def from_arrays(cls, first_day: date, readings: Mapping[tuple[str, str], ArrayLike]) -> "MeterData":
        """Readings that each start at clock midnight on `first_day`."""
        arrays = {key: as_array(values) for key, values in readings.items()}
        length = max(map(len, arrays.values()))
        series = {
            key: Series(values, np.zeros(len(values), np.uint32), np.zeros(len(values), bool)).cut(0, length)
            for key, values in arrays.items()
        }
        return cls(day_start(first_day), length, series)

    @property
    def mpans(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(mpan for mpan, _ in self.series))

    def channels(self, mpan: str) -> tuple[str, ...]:
        return tuple(channel for channel in CHANNELS if (mpan, channel) in self.series)

    def values(self, mpan: str, channel: str) -> Array:
        """A reading for each half hour: NaN where it is missing, and throughout if there is no such channel."""
        series = self.series.get((mpan, channel))
        return series.values if series else np.full(self.length, np.nan)

    @property
    def starts_utc(self) -> NDArray[np.datetime64]:
        """When each half hour starts."""
        return (np.arange(self.start, self.start + self.length) * 30).astype("datetime64[m]")

    @property
    def first_day(self) -> date:
        """The first clock day that the grid touches. UTC days in summer cover only part of it, and of the last."""
        return clock_time(self.start).date()

    @property
    def last_day(self) -> date:
        return clock_time(self.start + self.length - 1).date()

    @property
    def whole_days(self) -> tuple[date, date]:
        """The first and last clock days that the grid covers in full; the first is the later if there are none."""
        one = timedelta(days=1)
        return clock_time(self.start - 1).date() + one, clock_time(self.start + self.length).date() - one

    def days(self, first: date, last: date) -> "MeterData":
        """The same channels over exactly these clock days, `last` included."""
        start, stop = day_start(first), day_start(last) + day_length(last)
        series = {key: one.cut(start - self.start, stop - self.start) for key, one in self.series.items()}
        return replace(self, start=start, length=stop - start, series=series)

    def only(self, mpans: Iterable[str]) -> "MeterData":
        keys = ((mpan, channel) for mpan in mpans for channel in self.channels(mpan))
        return replace(self, series={key: self.series[key] for key in keys})

    def source(self, mpan: str, channel: str, index: int) -> Source | None:
        """The file and line of the reading at a position on the grid."""
        series = self.series.get((mpan, channel))
        return source_of(self.origins, int(series.lines[index])) if series else None

    def gaps(self, mpan: str, channel: str) -> list[Problem]:
        """The runs of missing half hours, each placed at the reading before it, or else the one after."""
        missing = np.isnan(self.values(mpan, channel))
        if not missing.any():
            return []
        runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).tolist()
        problems = []
        for first, stop in runs[:GAPS_NAMED]:
            when = f"reading for the half hour from {in_words(self.start + first)}"
            if stop - first > 1:
                span = f"from {in_words(self.start + first)} to {in_words(self.start + stop)}"
                when = f"readings for the {stop - first:,} half hours {span}"
            source = self.source(mpan, channel, first - 1 if first else stop) if stop - first < self.length else None
            problems.append(Problem("missing-readings", f"MPAN {mpan} has no {channel} {when}", "", source))
        if len(runs) > GAPS_NAMED:
            cause = f"MPAN {mpan} lacks {missing.sum():,} {channel} readings in all, in {len(runs):,} gaps"
            problems.append(Problem("missing-readings", cause))
        return problems

    def check_active(self, mpans: Iterable[str], *, allow_gaps: bool = False) -> list[Problem]:
        """Raise InputError for every gap in these MPANs' active channels or, with `allow_gaps`, return warnings.

        An MPAN needs AI or AE, and whichever of them it has must fill the grid.
        """
        fix = "Add the readings, or use --allow-gaps to bill what is there."
        if allow_gaps:
            fix = "Only the readings that are there were billed."
        problems = [
            replace(problem, fix=fix)
            for mpan in mpans
            for channel in [channel for channel in self.channels(mpan) if channel in ACTIVE] or ["AI or AE"]
            for problem in self.gaps(mpan, channel)
        ]
        if not allow_gaps:
            raise_if_any(problems)
        return problems


def source_of(origins: Iterable[Origin], number: int) -> Source | None:
    """The place that an entry of `Series.lines` stands for."""
    ordered = tuple(origins)
    position = bisect_left(ordered, number, key=lambda origin: origin.offset) - 1
    return ordered[position].source(number - ordered[position].offset) if position >= 0 else None
