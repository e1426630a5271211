"""Two runs side by side: the input values that differ, and whose problems are whose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.audit.attribution import GROUPS, Attribution
from cdcm_les.audit.unbanding import PARENT
from cdcm_les.base.arrays import indices
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from cdcm_les.dataset import Dataset, Entry
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.run import Run


@dataclass(frozen=True)
class Comparison:
    old: Run
    new: Run
    attribution: Attribution

    @property
    def provenance(self) -> Provenance:
        """Each side's warnings, said once if both have them, then those about the pair."""
        old, new = self.old, self.new
        warnings = by_side(old.warnings, new.warnings)
        if old.dataset.company != new.dataset.company:
            cause = f"the old inputs are for {old.dataset.company} and the new for {new.dataset.company}"
            warnings.append(Problem("different-companies", cause, "Check that this is the pair that you meant."))
        if self.attribution.nothing_changed:
            warnings.append(Problem("same-inputs", "the old and new inputs are the same, so nothing moves"))
        checks = {"Old": old.self_check, "New": new.self_check}
        return Provenance((*old.dataset.files, *new.dataset.files), warnings + self.attribution.warnings, checks)


@dataclass(frozen=True)
class InputChange:
    group: str
    description: str
    values: tuple[float, float]  # old and new; NaN for an optional input that was not given
    entries: tuple[list[Entry], list[Entry]]  # in each dataset: several where bands were put together


def by_side(old: Sequence[Problem], new: Sequence[Problem]) -> list[Problem]:
    """Shared problems once, then each side's own, marked as such: the two files often have one name."""
    shared = [problem for problem in old if problem in new]
    return shared + [
        replace(problem, cause=f"in the {side} inputs, {problem.cause}")
        for side, problems in (("old", old), ("new", new))
        for problem in problems
        if problem not in shared
    ]


def _entries_in(dataset: Dataset, name: str, index: tuple[int, ...], banded: bool) -> list[Entry]:
    keywords = INPUT_SPECS[name].keywords
    if "tariff" not in keywords or dataset.inputs.tariffs.banded == banded:
        return [(name, index)]
    axis = keywords.index("tariff")
    return [(name, (*index[:axis], t, *index[axis + 1 :])) for t in np.flatnonzero(index[axis] == PARENT).tolist()]


def input_changes(comparison: Comparison) -> Iterator[InputChange]:
    first, second = comparison.attribution.inputs
    tariffs = first.tariffs
    for name, spec in sorted(INPUT_SPECS.items(), key=lambda item: GROUPS.index(item[1].group)):
        old, new = getattr(first, name), getattr(second, name)
        for index in indices((old != new) & ~(np.isnan(old) & np.isnan(new)) & spec.applies(tariffs)):
            before, after = (
                _entries_in(run.dataset, name, index, tariffs.banded) for run in (comparison.old, comparison.new)
            )
            values = float(old[index]), float(new[index])
            yield InputChange(spec.group, spec.describe(tariffs, index), values, (before, after))
