"""Wrong figures as findings: where they are, what they disagree with, and what would fit."""

import math
from collections.abc import Sequence

from cdcm_les.base.axes import COMPONENT_LABELS, FIXED, ROUTES
from cdcm_les.base.wording import capitalised, first_few
from les_schedule.checks.blocks import ranges
from les_schedule.checks.bounds import UNBOUNDED, Bounds
from les_schedule.checks.causes import Account
from les_schedule.checks.culprits import ANNEX_1, ANNEX_4, ANNEX_7, RESIDUALS, Culprit, Figure, fitting_values
from les_schedule.checks.report import Finding, as_one, cells_text, figure_text

_CHECKS = {ANNEX_1: "bands", ANNEX_4: "discounts", ANNEX_7: "adders", RESIDUALS: "residual-charges"}
_REASONS = {
    "discounts": "no one set of discounts explains both it and",
    "bands": "the method cannot give both it and",
    "adders": "it does not fit",
    "residual-charges": "it is not the residual shown by",
}
_NO_RANGE = (math.nan, math.nan)
_STALE = "They may be left over from another year, or from another run of the model."


def cause_finding(cause: Sequence[Culprit], account: Account) -> Finding:
    """One finding for a slip, or for a whole block with its cells beneath."""
    cells = [_cell_finding(culprit, account.bounds) for culprit in cause]
    if len(cells) == 1:
        return cells[0]
    figures = [culprit.figure for culprit in cause]
    check = "discounts" if any(cell.check == "discounts" for cell in cells) else cells[0].check
    what = f"{len(cells):,} {_described(figures)}"
    if not account.or_else:
        fix = _STALE
        if unsettled := sum(culprit.unsettled for culprit in cause):
            fix += f" Of them, {unsettled:,} only disagree with each other over a discount, so some may be sound."
        return as_one(cells, f"{what} {_how_wrong(cells)}", fix, check=check)
    rival = tuple(ranges(figure.sources[0] for figure in account.or_else))
    disagree = f"{what} disagree with the {_described(account.or_else)} at {cells_text(rival)}"
    fix = (
        "The schedule does not show which of the two is left over from another year, or another run of the model. "
        f"The values that would fit take {account.or_else[0].part} as right."
    )
    return as_one(cells, disagree, fix, check=check, or_else=rival)


def unplaced_finding(conflicts: Sequence[Sequence[Figure]]) -> Finding:
    """For figures that disagree in too many ways to blame any. The smallest conflict serves as an example."""
    parts = [part for part in _CHECKS if any(figure.part == part for conflict in conflicts for figure in conflict)]
    example = tuple(figure.sources[0] for figure in min(conflicts, key=len))
    cause = f"the figures of {_listed(parts)} disagree in too many places to show which are wrong"
    fix = (
        f"For example, {cells_text(example)} cannot all be right. Check that every sheet is from one run of the model."
    )
    return Finding("discounts" if ANNEX_4 in parts else "bands", True, None, cause, fix, against=example)


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _described(figures: Sequence[Figure]) -> str:
    """Such as "fixed charges of Annex 4 at EHV boundaries"."""
    part = figures[0].part
    if part not in (ANNEX_1, ANNEX_4):
        return "adders of Annex 7" if part == ANNEX_7 else "residual charges"
    components = {figure.component for figure in figures}
    if len(components) == 1:
        label = COMPONENT_LABELS[figures[0].component].lower()
        charges = f"figures for {label}" if figures[0].component < FIXED else f"{label}s"
    else:
        charges = "unit rates" if max(components) < FIXED else "charges"
    tariffs = list(dict.fromkeys(figure.tariff for figure in figures))
    whose = f" for {first_few(tariffs, 2, ' and ')}" if len(tariffs) <= 2 else ""
    return f"{charges} of {part}{whose}{_boundaries(figures)}"


def _boundaries(figures: Sequence[Figure]) -> str:
    routes = {figure.route for figure in figures}
    if routes == {"ATW"}:
        return ""
    if len(routes) == 1:
        return f" at the {figures[0].route} boundary"
    if routes <= set(ROUTES):
        return " at the LV and HV boundaries"
    return " at EHV boundaries" if routes.isdisjoint(ROUTES) else ""


def _how_wrong(cells: Sequence[Finding]) -> str:
    if all(float(cell.published) > cell.fits_between[1] for cell in cells):
        return "are higher than the rest of the schedule allows"
    if all(float(cell.published) < cell.fits_between[0] for cell in cells):
        return "are lower than the rest of the schedule allows"
    return "do not fit the rest of the schedule"


def _fit(figure: Figure, bounds: Bounds) -> tuple[float | str, tuple[float, float], str]:
    """The likeliest value, the range, and both in words. A range so loose that it holds the figure says nothing."""
    low, high = fitting_values(figure, bounds)
    if max(-low, high) > UNBOUNDED / 1e3 or low <= figure.value <= high:
        return "", _NO_RANGE, "the rest of the schedule does not show what"
    middle = (sum(bounds.range(figure.quantity)) / 2 - figure.offset) / figure.scale
    best = min(max(round(middle, figure.places), low), high) + 0.0
    words = figure_text(best, figure.places)
    if low < high:
        words += f" (or any from {figure_text(low, figure.places)} to {figure_text(high, figure.places)})"
    return best, (low, high), words


def _cell_finding(culprit: Culprit, bounds: Bounds) -> Finding:
    figure = culprit.figure
    by_annex_4 = figure.part == ANNEX_1 and any(other.part == ANNEX_4 for other in culprit.against)
    check = "discounts" if by_annex_4 else _CHECKS[figure.part]
    against = tuple(other.sources[0] for other in culprit.against)
    if culprit.unsettled:
        check, reason = "discounts", "the charges that share its discount do not agree on what that discount is"
    else:
        reason = f"{_REASONS[check]} {cells_text(against)}" if against else "the method gives no such figure"
    best, between, words = _fit(figure, bounds)
    fix = f"{capitalised(words)} would fit."
    for other, others_bounds in culprit.or_else:
        fix += f" Or {other.sources[0].place} is the wrong one, and {_fit(other, others_bounds)[2]} would fit there."
    return Finding(
        check,
        True,
        figure.sources[0],
        f"{figure.what} is {figure_text(figure.value, figure.places)}, but {reason}",
        fix,
        figure.value,
        best,
        between,
        against,
        tuple(other.sources[0] for other, _ in culprit.or_else),
    )
