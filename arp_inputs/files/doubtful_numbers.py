"""Numbers such as 1.200 in a file with semicolons and decimal points.

Semicolons come from places that write twelve hundred so, and one 0.001 typed by hand does not prove otherwise.
"""

import re
from collections.abc import Sequence

from arp_inputs.files.cells import parse_number
from arp_inputs.files.sheets import Sheet
from cdcm_les.base.problems import Problem, Source

DOUBTFUL = r"^ *(-?£?[1-9][0-9]{0,2}[.,][0-9]{3}|\([1-9][0-9]{0,2}[.,][0-9]{3}\)) *$"
_SURELY_DECIMAL = re.compile(r"[-+ ]*(?:(?:0|\d{4,})\.\d{3}|\d+\.\d{4,}) *")
_ENOUGH_TO_BE_SURE = 20


def settled_columns(rows: Sequence[Sequence[object]]) -> set[int]:
    """Those where three decimal places are usual, in a file with too many such numbers to have been typed."""
    sure = {(at, x) for row in rows[:5000] for at, x in enumerate(row) if _SURELY_DECIMAL.fullmatch(str(x))}
    return {at for at, _ in sure} if len({text for _, text in sure}) >= _ENOUGH_TO_BE_SURE else set()


def doubt(text: str, source: Source) -> Problem:
    read, other = parse_number(text, "."), parse_number(text, ",")
    cause = f'"{text.strip()}" was read as {read:g}, but in a file with semicolons it could mean {other:g}'
    fix = "If it does, take out every thousands separator and use points for decimals, or save the file as .xlsx."
    return Problem("doubtful-number", cause, fix, source)


def first_doubt(sheet: Sheet) -> tuple[Problem, ...]:
    settled, is_doubtful = settled_columns(sheet.rows), re.compile(DOUBTFUL).match
    for row, cells in enumerate(sheet.rows):
        for column, text in enumerate(map(str, cells)):
            if column not in settled and is_doubtful(text):
                return (doubt(text, sheet.source(row, column)),)
    return ()
