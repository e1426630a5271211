"""Tests for why stated charges differ from ours: each changes what we price from, and sees which cells close."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, FIXED
from cdcm_les.base.money import pounds
from cdcm_les.dataset import Dataset
from cdcm_les.editing import with_les_share
from cdcm_les.inputs import Inputs
from cdcm_les.model import calculate
from cdcm_les.options import QUESTIONS, SOLUTIONS, Options
from cdcm_les.run import Run

# Far below the last published place, and far above the dust on a stored decimal.
_DUST = 1e-9
# One free number can always close one cell, so a fitted revenue or share is named only if it closes several.
_FEWEST_CLOSED = 5
_MOST_OF_THEM = 0.9
# A different input would move more cells than this.
_MOST_OUT_OF_STEP = 4
_FITTING_STEPS = 4
_HIGHEST_SHARE = 0.99
Key = tuple[str, str]  # a table and a tariff


def same(ours: Array, theirs: Array) -> Mask:
    return np.abs(ours - theirs) < _DUST


def grid(keys: Sequence[Key], charges: Mapping[Key, Array]) -> Array:
    """[row, component] Zero for an empty cell, and NaN for a tariff that is not there."""
    absent = np.full(len(COMPONENTS), np.nan)
    rows = as_array([charges.get(key, absent) for key in keys]).reshape(-1, len(COMPONENTS))
    return np.where(np.array([key in charges for key in keys], bool)[:, None], np.nan_to_num(rows), np.nan)


@dataclass(frozen=True)
class Target:
    """The stated charges, in the rows that we calculate too."""

    keys: Sequence[Key]
    charges: Array  # [row, component]

    def ours(self, run: Run, *, rounded: bool = True) -> Array:
        """[row, component] The run's charges for the same rows."""
        tables = run.tables(rounded=rounded)
        return grid(self.keys, {(table, row.name): row.charges for table, rows in tables.items() for row in rows})

    def matched_by(self, run: Run) -> Mask:
        return same(self.ours(run), self.charges)

    def gaps(self, run: Run) -> Array:
        """Stated less unrounded, in units of each charge's last decimal place."""
        gaps: Array = (self.charges - self.ours(run, rounded=False)) * 10.0 ** np.array(DECIMAL_PLACES)
        return gaps

    def best_fit(self, priced: Callable[[float], Run], step: float) -> float:
        """The value at which `priced` comes nearest to the stated charges, by least squares.

        Slopes are measured over `step`. Charges are nearly linear in revenue and LES volumes until a floor binds, so a
        few steps are enough.
        """
        value = 0.0
        for _ in range(_FITTING_STEPS):
            gaps = self.gaps(priced(value))
            slope = (gaps - self.gaps(priced(value + step))) / step
            if np.abs(slope * step).max() > _DUST:
                value += float((slope * gaps).sum() / (slope**2).sum())
        return value


def _repriced(run: Run, inputs: Inputs, options: Options) -> Run:
    return replace(run, calculation=calculate(inputs, options, run.calculation.allocation))


def _closes_most(closed: Mask, open_cells: Mask) -> bool:
    return bool(closed.sum() >= max(_FEWEST_CLOSED, _MOST_OF_THEM * open_cells.sum()))


def other_year(run: Run, target: Target, open_cells: Mask, others: Sequence[Dataset]) -> Iterator[tuple[str, Mask]]:
    """The first other year of the workbook whose inputs close most of `open_cells`."""
    for dataset in others if open_cells.sum() >= _FEWEST_CLOSED else ():
        with np.errstate(all="ignore"):  # That year's inputs may not have passed their checks.
            repriced = replace(run, calculation=calculate(dataset.inputs, run.calculation.options))
            closed = open_cells & target.matched_by(repriced)
        if _closes_most(closed, open_cells):
            yield f"Another year's figures: they follow from the inputs for {dataset.year}", closed
            return


def out_of_step(run: Run, target: Target) -> Mask:
    """Lone differences in a rate that a family shares, where another of the family is stated as we calculate it."""
    ours, found = target.ours(run), np.zeros(target.charges.shape, bool)
    agrees = same(ours, target.charges)
    if (~agrees).sum() > _MOST_OUT_OF_STEP:
        return found
    tables = run.tables().items()
    family_of = {(table, row.name): (table, row.index[0], row.tariff.family) for table, rows in tables for row in rows}
    for stated_row, component in np.argwhere(~agrees).tolist():
        in_family = np.array([family_of[key] == family_of[target.keys[stated_row]] for key in target.keys])
        found[stated_row, component] = (
            component != FIXED
            and (in_family & agrees[:, component] & same(ours[:, component], ours[stated_row, component])).any()
        )
    return found


def other_revenue(run: Run, target: Target, open_cells: Mask) -> Iterator[tuple[str, Mask]]:
    """The change of target revenue that best fits, if it closes most of `open_cells`."""
    inputs = run.calculation.inputs

    def priced(change_gbp: float) -> Run:
        changed = replace(inputs, target_revenue_gbp=inputs.target_revenue_gbp + change_gbp)
        return _repriced(run, changed, run.calculation.options)

    if open_cells.sum() >= _FEWEST_CLOSED:
        change_gbp = target.best_fit(priced, step=1000.0)
        closed = open_cells & target.matched_by(priced(change_gbp))
        if _closes_most(closed, open_cells):
            change = f"{pounds(abs(round(change_gbp, -3)))} {'higher' if change_gbp > 0 else 'lower'}"
            also = " and the schedule's own adders" if run.adders else ""
            yield f"Target revenue: the difference closes with a target about {change}{also}", closed


def _changes(given: Options, other: Options) -> list[str]:
    """How the `other` options differ from those given, each as a short phrase."""
    changes = [other.rules.description.partition(":")[0]] if other.solution != given.solution else []
    for name, question in QUESTIONS.items():
        if (answer := getattr(other, name)) != getattr(given, name):
            meaning = question.answers[answer].partition(":")[0].partition(",")[0]
            changes.append(f'"{question.text}: {meaning[0].lower()}{meaning[1:]}"')
    return changes


def _fitted_share(run: Run, target: Target, options: Options) -> tuple[Run, list[str]]:
    """The run at the LES share that best fits the stated charges, and that share in words."""

    def priced(share: float) -> Run:
        return _repriced(run, with_les_share(run.calculation.inputs, min(max(share, 0.0), _HIGHEST_SHARE)), options)

    fitted = min(max(target.best_fit(priced, step=1e-4), 0.0), _HIGHEST_SHARE)
    # The roundest figure that does as well as any.
    shares = [0.0, *(float(f"{fitted:.{digits}g}") for digits in range(1, 6))]
    share = max(shares, key=lambda share: target.matched_by(priced(share)).sum())
    return priced(share), [f"an LES share of {100 * share:.5g}%"]


def other_settings(run: Run, target: Target, open_cells: Mask) -> Iterator[tuple[str, Mask]]:
    """The solution, options and LES share that best fit, if they close most of `open_cells` and open no other."""
    if not open_cells.any():
        return
    inputs, given = run.calculation.inputs, run.calculation.options
    every = [Options(*answers) for answers in product(SOLUTIONS, *(q.answers for q in QUESTIONS.values()))]
    every.sort(key=lambda options: len(_changes(given, options)))

    def misfit(options: Options) -> float:
        """The logarithm stops a few large gaps from outweighing many small ones."""
        gaps = target.gaps(_repriced(run, inputs, options))
        return float(np.log1p(np.abs(gaps)).sum().round(6))

    # The share moves charges little, and the options a lot, so the options are chosen first.
    nearest = min(every, key=misfit)
    solutions = [replace(nearest, solution=name) for name in dict.fromkeys((given.solution, *SOLUTIONS))]
    trials = [(_repriced(run, inputs, options), list[str]()) for options in solutions]
    if open_cells.sum() >= _FEWEST_CLOSED:
        trials += [_fitted_share(run, target, options) for options in solutions]
    best, share = max(trials, key=lambda trial: target.matched_by(trial[0]).sum())
    matched = target.matched_by(best)
    opened = target.matched_by(run) & ~matched
    if (open_cells & matched).sum() >= _MOST_OF_THEM * open_cells.sum() and not opened.any():
        changes = " and ".join([*_changes(given, best.calculation.options), *share])
        yield f"Other LES settings: the difference closes with {changes}", matched
