"""Labels as people type them, reduced to a form that can be compared."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def tidy(cell: object) -> str:
    """A cell as one line of text with plain, single spaces. Whole numbers lose their ".0"."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())


@lru_cache(maxsize=8192, typed=True)
def normalise(cell: object) -> str:
    """A label without its case, spacing and punctuation."""
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKC", tidy(cell)).casefold())


def by_key(labels: Iterable[str]) -> dict[str, str]:
    """Labels by their normalised form."""
    return {normalise(label): label for label in labels}


def charging_year(cell: object) -> int | None:
    """The starting year of "2022/23", "2022-2023" or "22/23"; None for anything else."""
    match = re.fullmatch(r"(20)?(\d\d) ?[/\-–_] ?(?:20)?(\d\d)", tidy(cell))
    return 2000 + int(match[2]) if match and int(match[3]) == int(match[2]) + 1 else None
