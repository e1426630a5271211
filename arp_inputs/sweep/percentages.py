"""What the percentages in a scenario row mean: "+5%" is a change, and "105%" a factor."""

import re
from collections.abc import Sequence

_PERCENTAGE = re.compile(r"([-+−–(]?)[^%]*%\)?")
EITHER_WAY = "Write every number as a change with its sign (-10%, +10%), or every one as a factor (0.9, 1.1)."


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
    return all(sign == "" and (number == 0 or (number < 0.5 and "+" not in signs)) for sign, number in unsigned) or None


def doubt(signs: Sequence[str | None], numbers: Sequence[float], scale: bool) -> str:
    """Why numbers that were not taken as changes may have been meant so; "" if there is no reason."""
    if not scale:
        return "sets the input to this percentage, and does not change it by that much" if any(signs) else ""
    if min(numbers) < 0:
        return f"multiplies the input by {min(numbers):g}, which reverses its sign"
    if "" in signs and 0 < max(numbers) < 1:
        return f"multiplies the input by {max(numbers):g}, which is a fall of {100 - 100 * max(numbers):.10g}%"
    return ""
