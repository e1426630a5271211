"""What checking a schedule gives."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cdcm_les.base.problems import Source
from les_schedule.checks.blocks import ranges

HOST_ITSELF = "host-itself"
# Each check, and what must hold.
CHECKS = {
    "discounts": "One set of discounts turns Annex 1 into Annex 4",
    "bands": "A tariff's bands and variants differ only by a residual",
    "residual-charges": "The residual bands sheet gives the residuals that are in the fixed charges",
    "adders": "Annex 7 fits the fixed charges",
    "extracts": "Annexes 2a and 2b repeat Annex 2",
    "band-limits": "The residual band limits are the year's",
    "time-bands": "The time bands in use cover the year once, agree, and are the area's",
    "identifiers": "No ID or MPAN points to two sets of charges, and check digits hold",
    "unread": "Every row could be read",
    "host": "The charges, residual bands and time bands are the host's",
    HOST_ITSELF: "The host's schedule agrees with itself",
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
    cells: tuple["Finding", ...] = ()  # if it is one cause of many, each of them; `source` is then their range

    @property
    def place(self) -> str:
        """Its cell or range, with the file's name if it is in the host's schedule."""
        if not self.source:
            return ""
        return str(self.source) if self.check == HOST_ITSELF else self.source.place

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.cause}. {self.fix}".strip()


def as_one(
    cells: Sequence[Finding], cause: str, fix: str, check: str = "", or_else: tuple[Source, ...] = ()
) -> Finding:
    """One finding for many on a sheet that have one cause, with them beneath it."""
    main, *others = ranges(cell.source for cell in cells if cell.source)
    if others:
        fix = f"Most are in that column, and the others in {cells_text(others)}. {fix}"
    contradiction = any(cell.contradiction for cell in cells)
    return Finding(
        check or cells[0].check, contradiction, main, cause, fix, against=or_else, or_else=or_else, cells=tuple(cells)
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
    not_made: dict[str, str]  # why, for each check that was not made in full
    made_in_part: frozenset[str] = frozenset()  # those of them that covered something
    unread: tuple[str, ...] = ()  # each annex or table that was not read whole, in words
    with_host: bool = False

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
