"""What the percentages in a scenario row mean: "+5%" is a change, and "105%" a factor."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

from arp_inputs.files.sheets import Sheet

_PERCENTAGE = re.compile(r"([-+−–(]?)[^%]*%\)?")
SMALL_FACTOR = 0.25  # Below it, a factor is warned of however it is written.
EITHER_WAY = "Write every number as a change with its sign (-10%, +10%), or every one as a factor (0.9, 1.1)."


def with_percent_signs(sheet: Sheet, cells: Collection[tuple[int, int]]) -> Sheet:
    """Those cells as Excel shows them: it stores a typed "+60%" as 0.6, which would pass for a factor."""

    def shown(row: int, column: int, cell: object) -> object:
        return f"{Decimal(repr(cell)).scaleb(2):f}%" if type(cell) in (int, float) and (row, column) in cells else cell

    rows = [[shown(r, c, cell) for c, cell in enumerate(row)] for r, row in enumerate(sheet.rows)]
    return replace(sheet, rows=rows)


def signs_of(texts: Sequence[str]) -> list[str | None]:
    """Each percentage's sign, which may be ""; None for a plain number."""
    return [match[1] if (match := _PERCENTAGE.fullmatch(text)) else None for text in texts]


def are_changes(signs: Sequence[str | None], numbers: Sequence[float]) -> bool | None:
    """Whether a row's numbers are changes rather than factors; None if it mixes the two.

    Excel drops a plus sign on saving, so "10%" beside "-10%" is a change too.
    """
    if not any(signs):
        return False
    unsigned = [(sign, number) for sign, number in zip(signs, numbers, strict=True) if not sign]
    return all(number == 0 or (sign == "" and number < 0.5 and "+" not in signs) for sign, number in unsigned) or None


def doubt(texts: Sequence[str], numbers: Sequence[float], scale: bool, unseen: bool) -> str:
    """Why numbers that were not taken as changes may have been meant so; "" if there is no reason.

    If their format is `unseen`, they may be percentages.
    """
    signs = signs_of(texts)
    if not scale:
        return "sets the input to this percentage, and does not change it by that much" if any(signs) else ""
    if min(numbers) < 0:
        return f"multiplies the input by {min(numbers):g}, which reverses its sign"
    if (unseen or "" in signs or any(text.startswith("+") for text in texts)) and SMALL_FACTOR <= max(numbers) < 1:
        return f"multiplies the input by {max(numbers):g}, which is a fall of {100 - 100 * max(numbers):.10g}%"
    return ""
