"""CSV and JSON files."""

import codecs
import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence

from cdcm_les.base.arrays import excel_round

_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def fixed(value: float, places: int) -> str:
    """A number to so many decimal places, rounded as Excel does; NaN, for "does not apply", is empty."""
    if math.isnan(value):
        return ""
    is_rounded = round(float(value), places) == value  # as most are, and numpy is slow on one number
    return f"{value + 0.0 if is_rounded else excel_round(value, places):.{places}f}"


def as_text(cell: object) -> object:
    """Stop a spreadsheet from taking users' text for a formula, by putting an apostrophe in front."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) and not _PLAIN_NUMBER.fullmatch(cell):
        return "'" + cell
    return "" if isinstance(cell, float) and math.isnan(cell) else cell


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, marked as such only if it is not plain ASCII, when Excel needs the mark to show it properly."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([as_text(cell) for cell in row] for row in (header, *rows))
    content = text.getvalue().encode()
    return content if content.isascii() else codecs.BOM_UTF8 + content


def json_bytes(content: object) -> bytes:
    return (json.dumps(content, indent=2, allow_nan=False) + "\n").encode()


def as_published(value: float, places: int) -> str:
    """To the usual decimal places, or to more if the schedule has more."""
    usual = fixed(value, places)
    return usual if not usual or abs(float(usual) - value) < 1e-9 else f"{value:.10f}".rstrip("0")
