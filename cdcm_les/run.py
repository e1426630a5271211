"""One network priced: its inputs, its results, its warnings and its self-check."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENTS, DECIMAL_PLACES
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.self_check import MISREAD, SelfCheck, unread_results
from cdcm_les.dataset import Dataset, StatedTariff
from cdcm_les.model import Calculation, calculate
from cdcm_les.tariff_tables import tariff_tables


@dataclass(frozen=True)
class Run:
    """One network's results, with everything that the outputs say about them."""

    dataset: Dataset
    calculation: Calculation
    warnings: tuple[Problem, ...]
    self_check: SelfCheck

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.dataset.files, self.warnings, {"": self.self_check})

    @property
    def self_check_failure(self) -> list[Problem]:
        """A failed or unreadable self-check as a warning to put among others; otherwise empty."""
        return [Problem("self-check", str(self.self_check).removesuffix("."))] if self.self_check.alarming else []


def baseline_of(calculation: Calculation) -> Calculation:
    """A calculation whose ATW and LDNO tariffs are those of today's CDCM: Solution A leaves them alone."""
    return calculate(calculation.inputs, replace(calculation.options, solution="A"), calculation.allocation)


def self_check(calculation: Calculation, stated: Mapping[str, StatedTariff]) -> SelfCheck:
    tables = tariff_tables(calculation.inputs.tariffs, baseline_of(calculation).rounded)
    rows = [row for row in tables["ATW"] + tables["LDNO"] if row.name in stated]
    differences = []
    for row in rows:
        ours, theirs = np.nan_to_num(row.charges), np.nan_to_num(stated[row.name].charges)
        for c in np.flatnonzero(ours != excel_round(theirs, DECIMAL_PLACES)):
            cause = f"for {row.name}, {COMPONENT_LABELS[c].lower()} is {theirs[c]:.10g} there and {ours[c]:.10g} here"
            differences.append(Problem("self-check", cause, MISREAD, stated[row.name].source))
    claim = "The baseline matches the workbook's own tariff table"
    return SelfCheck(len(rows) * len(COMPONENTS), tuple(differences), claim=claim)


def check_dataset(calculation: Calculation, dataset: Dataset) -> SelfCheck:
    if dataset.changes and not dataset.own_tariffs:
        return SelfCheck(why_not="the inputs were changed after they were read")
    return replace(self_check(calculation, dataset.own_tariffs), unread=unread_results(dataset.warnings))
