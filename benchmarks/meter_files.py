"""Write meter data in each format, for tests and benchmarks. Nothing here uses the code that reads it.

`readings` maps (MPAN core, channel) to a value for each half hour from midnight on `first_day`, in order; NaN is
left out of a CSV or workbook. A writer takes each series only when it needs it.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import xlsxwriter
from numpy.typing import ArrayLike

Readings = Mapping[tuple[str, str], ArrayLike]
LONDON = ZoneInfo("Europe/London")
HALF_HOUR = timedelta(minutes=30)


def mpan_core(number: int, distributor: int = 14) -> str:
    """A core with a valid check digit: `mpan_core(1)` is 1400000000010."""
    digits = f"{distributor}{number:010}"
    weights = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
    return digits + str(sum(int(d) * w for d, w in zip(digits, weights, strict=True)) % 11 % 10)


@cache
def _midnight(day: date, utc: bool = False) -> datetime:
    return datetime.combine(day, time(), UTC if utc else LONDON).astimezone(UTC)


def half_hours(first_day: date, last_day: date, utc: bool = False) -> int:
    """How many half hours these clock days (or UTC days) have, `last_day` included."""
    return (_midnight(last_day + timedelta(days=1), utc) - _midnight(first_day, utc)) // HALF_HOUR


def _texts(values: ArrayLike) -> list[str]:
    distinct, positions = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    texts = np.array(["" if value != value else repr(value) for value in distinct.tolist()], dtype=object)
    return list(texts[positions])


def _days(values: ArrayLike, first_day: date, utc: bool) -> Iterator[tuple[date, list[str]]]:
    texts, day, start = _texts(values), first_day, 0
    while start < len(texts):
        stop = start + half_hours(day, day, utc)
        yield day, texts[start:stop]
        day, start = day + timedelta(days=1), stop


def _write_flow(path: Path, readings: Readings, first_day: date, created: str, name: str) -> Path:
    meter, settlement_day, reading = ("25B", "26B", "27B") if name == "D0275" else ("101", "102", "103")
    count = 0
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"ZHV|0000000001|{name}001|C|DCOL|X|DIST|{created}||||OPER|\n")
        for (mpan, channel), values in readings.items():
            file.write(f"{meter}|{mpan}|{channel}|SUPP|\n")
            count += 1
            for day, texts in _days(values, first_day, utc=name == "D0275"):
                file.write(f"{settlement_day}|{day:%Y%m%d}|\n{reading}|A|" + f"|\n{reading}|A|".join(texts) + "|\n")
                count += 1 + len(texts)
        file.write(f"ZPT|0000000001|{count}||{len(readings)}|{created}|\n")
    return path


def write_d0036(path: Path, readings: Readings, first_day: date, created: str = "20230401120000") -> Path:
    return _write_flow(path, readings, first_day, created, "D0036")


def write_d0275(path: Path, readings: Readings, first_day: date, created: str = "20230401120000") -> Path:
    """Its days are UTC days, so in summer the first reading is for 01:00 by the clock."""
    return _write_flow(path, readings, first_day, created, "D0275")


@cache
def _stamps(first_day: date, count: int, utc: bool) -> list[str]:
    starts = (_midnight(first_day) + n * HALF_HOUR for n in range(count))
    return [f"{start.astimezone(UTC if utc else LONDON):%Y-%m-%d %H:%M}" for start in starts]


def long_rows(readings: Readings, first_day: date, utc: bool = True) -> Iterator[Sequence[str]]:
    """A header and a row for each reading. They start at clock midnight; `utc` is only how times are written."""
    yield "MPAN", "Channel", "Start (UTC)" if utc else "Start (UK clock time)", "Value"
    for (mpan, channel), values in readings.items():
        texts = _texts(values)
        stamps = _stamps(first_day, len(texts), utc)
        yield from ((mpan, channel, stamp, text) for stamp, text in zip(stamps, texts, strict=True) if text)


def wide_rows(readings: Readings, first_day: date, utc: bool = False) -> Iterator[Sequence[str]]:
    """A header and a row for each MPAN, channel and clock day (or UTC day)."""
    width = 48 if utc else 50
    yield "MPAN", "Channel", "Date (UTC)" if utc else "Date (UK clock time)", *map(str, range(1, width + 1))
    for (mpan, channel), values in readings.items():
        for day, texts in _days(values, first_day, utc):
            yield mpan, channel, day.isoformat(), *texts, *[""] * (width - len(texts))


def write_rows(path: Path, rows: Iterator[Sequence[str]]) -> Path:
    """A CSV or, if the name ends .xlsx, a workbook in which dates and numbers are stored as such."""
    if path.suffix != ".xlsx":
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(",".join(row) + "\n" for row in rows)
        return path
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet("Readings")
        sheet.write_row(0, 0, next(rows))
        for number, (mpan, channel, when, *values) in enumerate(rows, start=1):
            cells = [float(value) if value else None for value in values]
            sheet.write_row(number, 0, [int(mpan), channel, datetime.fromisoformat(when), *cells])
    return path


def write_long(path: Path, readings: Readings, first_day: date, utc: bool = True) -> Path:
    return write_rows(path, long_rows(readings, first_day, utc))


def write_wide(path: Path, readings: Readings, first_day: date, utc: bool = False) -> Path:
    return write_rows(path, wide_rows(readings, first_day, utc))
