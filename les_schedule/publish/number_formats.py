"""Which of last year's number formats a new column takes."""

import re
from collections.abc import Sequence

from les_schedule.publish.previous import OldColumn

# The words that tell one column of figures from another on the same sheet.
_TELLING = re.compile(
    r"\b(import|export|red|amber|green|fixed|exce(?=eded|ss)|capacity|reactive|local|remote|lower|upper|unit rate \d)"
)
_LITERAL = re.compile(r'"[^"]*"|\[[^]]*\]|[_*].')


def _signature(heading: str) -> frozenset[str]:
    text = " ".join(heading.casefold().split())
    if text.startswith("residual charge") and "unit" not in text:
        return frozenset(["residual charge"])
    return frozenset(_TELLING.findall(text))


def old_column(heading: str, last: Sequence[OldColumn]) -> OldColumn | None:
    """Last year's column for the same figures, however it was worded."""
    signature = _signature(heading)
    return next((column for column in last if signature and _signature(column.heading) == signature), None)


def shows_whole(number_format: str, places: int) -> bool:
    """Whether a format shows at least this many decimal places, the sign of a credit, and the figure unscaled."""
    positive, *others = _LITERAL.sub("", number_format).split(";")
    if re.search(r"[%Ee/dmyhs]|,(?![#0?])", positive) or not re.search("[0#]", positive):
        return False
    if others and not re.search(r"[-(]", others[0]):
        return False
    return all(len(re.findall("[0#?]", section.partition(".")[2])) >= places for section in (positive, *others[:1]))
