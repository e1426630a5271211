"""What checking a schedule gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from cdcm_les.base.problems import Source

# Each check, and what must hold.
CHECKS = {
    "discounts": "One set of discounts turns Annex 1 into Annex 4",
    "bands": "A tariff's bands and variants differ only by a residual",
    "residual-charges": "The residual bands sheet gives the residuals that are in the fixed charges",
    "adders": "Annex 7 fits the fixed charges",
    "extracts": "Annexes 2a and 2b repeat Annex 2",
    "band-limits": "The residual band limits are the year's",
    "time-bands": "The time bands cover the year once, and are the area's",
    "identifiers": "No ID or MPAN is used twice, and check digits hold",
    "unread": "Every row could be read",
    "host": "The charges, band limits and time bands are the host's",
}


@dataclass(frozen=True)
class Finding:
    check: str  # one of CHECKS
    contradiction: bool  # between figures; any other finding is a query
    source: Source | None
    cause: str  # a clause with no full stop
    fix: str = ""
    published: float | str = ""
    fits: float | str = ""  # a value that would fit; "" if the schedule does not show one
    fits_between: tuple[float, float] = (math.nan, math.nan)
    against: tuple[Source, ...] = ()  # the cells that it disagrees with
    or_else: tuple[Source, ...] = ()  # those of them that could be the wrong one instead

    def __str__(self) -> str:
        return (
            f"{self.source.place + ': ' if self.source and self.source.place else ''}{self.cause}. {self.fix}".strip()
        )


@dataclass(frozen=True)
class DiscountRange:
    """The least and the most that a discount can be, as fractions, given how the charges were rounded."""

    boundary: str
    users: str
    low: float
    high: float


@dataclass(frozen=True)
class ScheduleCheck:
    findings: tuple[Finding, ...]  # contradictions first
    discounts: tuple[DiscountRange, ...]
    not_made: dict[str, str]  # why, for each check that the schedule gives nothing to

    @property
    def contradictions(self) -> int:
        return sum(finding.contradiction for finding in self.findings)


def cells_text(sources: Iterable[Source]) -> str:
    """Such as "'Annex 1'!D14, G15 and 'Annex 4'!D15"."""
    sheets: dict[str, list[str]] = {}
    for source in sources:
        sheet, mark, cell = source.place.rpartition("!")
        sheets.setdefault(sheet + mark, []).append(cell)
    return " and ".join(sheet + ", ".join(cells) for sheet, cells in sheets.items())


def figure_text(value: float, places: int) -> str:
    """With the usual number of places, and any more that it has up to six."""
    text = f"{value + 0.0:.6f}"
    return text[: len(text) - 6 + places] + text[len(text) - 6 + places :].rstrip("0")


def written_slack(value: float) -> float:
    """Half of the last place of a figure that may have been rounded to two places or more."""
    return 0.5 * 10.0 ** -next((places for places in range(2, 6) if abs(round(value, places) - value) < 1e-11), 6)
