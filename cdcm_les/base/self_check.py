"""A model's results against the workbook's own, which catches a misread input that nothing else would."""

from collections.abc import Iterable
from dataclasses import dataclass

from cdcm_les.base.problems import Problem

# The check named by a reader's warning that the workbook's own results cannot be read, or not all of them.
UNREADABLE = "own-tariffs"
MISREAD = "An input was misread, or the workbook is out of date or follows other rules: find out which."


@dataclass(frozen=True)
class SelfCheck:
    cells: int = 0
    differences: tuple[Problem, ...] = ()
    unread: Problem | None = None
    claim: str = "The workbook's own inputs reproduce its results"
    why_not: str = "the workbook has no results of its own for this year"

    @property
    def status(self) -> str:
        return "failed" if self.differences else "unreadable" if self.unread else "passed" if self.cells else "not run"

    @property
    def alarming(self) -> bool:
        return bool(self.differences or self.unread)

    def __str__(self) -> str:
        if self.differences:
            return (
                f"SELF-CHECK FAILED: {len(self.differences):,} of the {self.cells:,} cells of the workbook's own "
                f"results differ from what its inputs give here. The first is at {self.differences[0]}"
            )
        if self.unread:
            return f"SELF-CHECK INCOMPLETE: {self.cells:,} cells were checked. {self.unread}"
        if self.cells:
            return f"{self.claim} in all {self.cells:,} cells: the self-check passed."
        return f"Self-check not run: {self.why_not}."


def unread_results(warnings: Iterable[Problem]) -> Problem | None:
    return next((warning for warning in warnings if warning.check == UNREADABLE), None)
