"""Calculate a dataset's discounts, and gather what a user should know before relying on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.self_check import MISREAD, SelfCheck, unread_results
from cdcm_les.dataset import ModelDataset
from cdcm_les.pcdm.checks import ERRORS, WARNINGS, run_checks
from cdcm_les.pcdm.inputs import Inputs
from cdcm_les.pcdm.model import Calculation, calculate
from cdcm_les.pcdm.rules import BOUNDARIES, USERS

Dataset = ModelDataset[Inputs]
# Discounts are not rounded, so the self-check needs one. It is far too small to move a published charge.
TOLERANCE = 1e-9
LV_AND_HV = "LDNO discount"
# The rows of a workbook's two tables of results, each with its columns.
RESULT_ROWS = {LV_AND_HV: LDNO_DISCOUNTS, **{f"Boundary {boundary}": USERS for boundary in BOUNDARIES}}


@dataclass(frozen=True)
class Run:
    dataset: Dataset
    calculation: Calculation
    warnings: tuple[Problem, ...]
    self_check: SelfCheck

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.dataset.files, self.warnings, {"": self.self_check})


def _result_rows(calculation: Calculation) -> dict[str, Array]:
    return dict(zip(RESULT_ROWS, (calculation.ldno_discount, *calculation.ehv_discount), strict=True))


def _described(row: str, column: int) -> str:
    return f'the discount for "{RESULT_ROWS[row][column]}"' + ("" if row == LV_AND_HV else f" at {row}")


def self_check(dataset: Dataset, calculation: Calculation) -> SelfCheck:
    if dataset.changes:
        return SelfCheck(why_not="the inputs are no longer the workbook's own")
    rows, differences = _result_rows(calculation), []
    for row, stated in dataset.own_tariffs.items():
        theirs = np.nan_to_num(stated.charges)
        for c in np.flatnonzero(np.abs(rows[row] - theirs) > TOLERANCE).tolist():
            cause = f"{_described(row, c)} is {theirs[c]:.10g} there and {rows[row][c]:.10g} here"
            differences.append(Problem("self-check", cause, MISREAD, stated.source))
    claim = f"The workbook's own inputs reproduce its discounts, to within {TOLERANCE:.9f},"
    return SelfCheck(len(USERS) * len(dataset.own_tariffs), tuple(differences), unread_results(dataset.warnings), claim)


def discounts_out_of_range(calculation: Calculation, source: Source | None) -> Iterator[Problem]:
    for row, discounts in _result_rows(calculation).items():
        for c in np.flatnonzero((discounts < -TOLERANCE) | (discounts > 1 + TOLERANCE)).tolist():
            cause = f"{_described(row, c)} is {discounts[c]:.2%}, which is not between 0 and 100%"
            yield Problem("discount-out-of-range", cause, "Check the negative costs and incentive revenue.", source)


def price_pcdm(dataset: Dataset) -> Run:
    """Raises InputError if the inputs give no discounts."""
    inputs, source = dataset.inputs, Source(dataset.files[0].path.name) if dataset.files else None
    raise_if_any(run_checks(ERRORS, inputs, dataset.sources))
    with np.errstate(all="ignore"):
        calculation = calculate(inputs)
    if not (np.isfinite(calculation.ldno_discount).all() and np.isfinite(calculation.ehv_discount).all()):
        cause = "the inputs leave nothing above HV to share, or are too large to hold"
        raise InputError(Problem("no-discounts", cause, "Check tables 1330, 1335, 1355 and 1369.", source))
    warnings = (
        *dataset.warnings, *run_checks(WARNINGS, inputs, dataset.sources), *discounts_out_of_range(calculation, source)
    )  # fmt: skip
    return Run(dataset, calculation, warnings, self_check(dataset, calculation))
