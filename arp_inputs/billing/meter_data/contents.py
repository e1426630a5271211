"""What a column holds, judged from a sample of its cells."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from arp_inputs.billing.meter_data.measures import UNKNOWN, Measure, measure_of, names_readings, quality, units_in
from arp_inputs.billing.meter_data.stamps import Stamps, parse_time, zone_named
from arp_inputs.tables.text_columns import CellError
from les_schedule.base.mpan import MpanError, parse_core

# These stand for no reading anywhere, and the longer list in the half hours that some days lack.
NO_READING = r"[-–—]+|null|none"
PADDING = rf"{NO_READING}|n/?a|nan|x|\*|\."
NUMBER = re.compile(r"[-+]?(?:\d[\d,. ]*|[.,]\d+)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
DATED = ("date", "stamp")


@lru_cache(maxsize=8192)
def kind_of(cell: str) -> str:
    """MPAN, date, stamp (a date and a time), time, number, zone, channel, status or text; "" for none or padding."""
    if not cell or re.fullmatch(PADDING, cell.lower()):
        return ""
    if len(cell) > 80:
        return "text"
    try:
        parse_core(cell)
    except MpanError as error:
        if error.check != "bad-mpan" and not re.search(r"(?i)e\+?(?!12)\d+$", cell):
            return "MPAN"
    else:
        return "MPAN"
    if NUMBER.fullmatch(cell) and not re.fullmatch(r"20\d{6}(\d{4}|\d{6})?|\d+[. ]\d+[. ]\d+( .*)?", cell):
        return "number"
    with suppress(CellError):
        parse_time(cell)
        return "time"
    try:
        return "stamp" if Stamps().parse(cell)[1] else "date"
    except CellError as error:
        if error.problem[0] != "bad-date":
            return "stamp" if ":" in cell else "date"
    return "number" if NUMBER.fullmatch(cell) else _kind_of_words(cell)


def _kind_of_words(cell: str) -> str:
    if len(cell) > 1 and zone_named(cell) is not None:
        return "zone"
    # "KW Plastics" is a site, but nothing else is called "kVArh" or "reactive".
    plain = cell != "W" and names_readings(cell) and measure_of(cell) != Measure()
    if (
        plain
        or (units_in(cell) and re.search(r"(?i)[km](w|var?)h|[(\[][km](w|var?)[)\]]", cell))
        or "reactive" in cell.lower()
    ):
        return "channel"
    if cell.lower() in ("consumption", "generation"):
        return "channel"
    return "status" if quality(cell) != UNKNOWN else "text"


def kind_of_column(cells: Sequence[str]) -> str:
    """That of most cells, since a few may be faults or a footer. A unit or a channel counts however rare."""
    kinds = Counter(filter(None, map(kind_of, cells)))
    if not kinds:
        return ""
    kind = kinds.most_common(1)[0][0]
    if "I" in cells and {*cells} <= {"I", "E"}:
        return "channel"
    if kind in DATED:
        return "stamp" if kinds["stamp"] else "date"
    if kind in ("text", "status", "channel") and kinds["channel"]:
        # Alone, "Active" is the state of an account.
        return "text" if {cell.lower() for cell in cells if kind_of(cell) == "channel"} == {"active"} else "channel"
    return kind


def is_data(cells: Sequence[str]) -> bool:
    kinds = set(map(kind_of, cells))
    return "number" in kinds and bool(kinds & {"MPAN", *DATED})


def are_times(cells: Sequence[str]) -> bool:
    """Numbers that go round the clock, as 0, 30, 100 and so on to 2330 do."""
    return len({*cells}) >= 46 and all(re.fullmatch(r"(?:[01]?\d|2[0-4])?[03]0|0", cell) for cell in cells)


def counts_periods(cells: Sequence[str]) -> bool:
    """Whole numbers from 1 to 50 that mostly go up or down by one."""
    numbers = [int(match[1]) for cell in cells if (match := re.fullmatch(r"(?i)(?:hh|sp|p)? ?(\d\d?)(?:\.0)?", cell))]
    changes = [abs(after - before) for before, after in pairwise(numbers[:100]) if after != before]
    steady = changes.count(1) > 0.9 * len(changes)
    return len(numbers) > 0.9 * len(cells) and steady and min(numbers) >= 1 and max(numbers) <= 50
