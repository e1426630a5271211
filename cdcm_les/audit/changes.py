"""Two sets of charges side by side: what moved, the input values that differ, and whose problems are whose."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdcm_les.audit.attribution import GROUPS, Attribution, attribute, differs
from cdcm_les.audit.band_limits import LimitMove, limit_moves, limits_in_force
from cdcm_les.audit.charge_set import ChargeSet
from cdcm_les.audit.movements import Movements, movements
from cdcm_les.base.arrays import indices
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.base.wording import in_words
from cdcm_les.dataset import Dataset, Entry
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.rules import counterparts
from cdcm_les.run import Run
from cdcm_les.tariffs import TariffSet


@dataclass(frozen=True)
class Side:
    charges: ChargeSet
    run: Run | None = None  # if it has inputs


@dataclass(frozen=True)
class Comparison:
    old: Side
    new: Side

    @property
    def sides(self) -> dict[str, Side]:
        return {"Old": self.old, "New": self.new}

    @property
    def runs(self) -> dict[str, Run]:
        return {label: side.run for label, side in self.sides.items() if side.run}

    @cached_property
    def attribution(self) -> Attribution | None:
        """The split by cause, which needs both sides' inputs."""
        old, new = self.old.run, self.new.run
        return attribute(old.calculation, new.calculation) if old and new else None

    @cached_property
    def moved(self) -> Movements:
        """Every movement: with its causes where they are known, and otherwise without."""
        customers = next((run.calculation.inputs for run in self.runs.values()), None)
        found = movements(self.old.charges, self.new.charges, customers)
        if not (split := self.attribution):
            return found
        known = {(row.table, row.tariff) for row in split.charges}
        others = [row for row in found.charges if (row.table, row.tariff) not in known]
        one_sided = [row for row in found.one_sided if (row.table, row.tariff) not in known]
        return Movements([*split.charges, *others], split.bills, one_sided)

    @cached_property
    def limit_moves(self) -> list[LimitMove]:
        return limit_moves(limits_in_force(self.old.charges), limits_in_force(self.new.charges))

    @property
    def _roles(self) -> dict[InputFile, str]:
        """Which side's charges each file gives, in words. One workbook may give both."""
        roles = defaultdict(list)
        for label, side in self.sides.items():
            for file in side.charges.files:
                roles[file].append(label.lower())
        return {file: f"Gives the {in_words(labels)} charges" for file, labels in roles.items()}

    @cached_property
    def provenance(self) -> Provenance:
        """Each side's warnings, said once if both have them, then those about the pair."""
        old, new = self.old.charges, self.new.charges
        with_sites = all(side.sites or side.site_warnings for side in (old, new))
        before, after = ([*side.warnings, *(side.site_warnings if with_sites else ())] for side in (old, new))
        warnings = by_side(before, after, "inputs" if self.attribution else "charges")
        names = (old.area, new.area) if old.area and new.area else (old.company, new.company)
        if all(names) and names[0] != names[1]:
            cause = f"the old charges are for {old.company} and the new for {new.company}"
            warnings.append(Problem("different-companies", cause, "Check that this is the pair that you meant."))
        if split := self.attribution:
            warnings += split.warnings
            if split.nothing_changed:
                warnings.append(Problem("same-inputs", "the old and new inputs are the same, so nothing moves"))
        checks = {
            f"{side} {model}".strip(): check
            for side, run in self.runs.items()
            for model, check in run.self_checks.items()
        }
        return Provenance((*old.files, *new.files), warnings, checks, self._roles)


@dataclass(frozen=True)
class InputChange:
    group: str
    description: str
    values: tuple[float, float]  # old and new; NaN for an optional input that was not given
    entries: tuple[list[Entry], list[Entry]]  # in each dataset: several where bands were put together


def by_side(old: Sequence[Problem], new: Sequence[Problem], of: str = "inputs") -> list[Problem]:
    """Shared problems once, then each side's own, marked as such: the two files often have one name."""
    shared = [problem for problem in old if problem in new]
    return shared + [
        replace(problem, cause=f"in the {side} {of}, {problem.cause}")
        for side, problems in (("old", old), ("new", new))
        for problem in problems
        if problem not in shared
    ]


def _entries_in(dataset: Dataset, name: str, index: tuple[int, ...], tariffs: TariffSet) -> list[Entry]:
    """A dataset's own entries behind one that is indexed by `tariffs`: several, if it has that tariff in bands."""
    keywords = INPUT_SPECS[name].keywords
    if "tariff" not in keywords or dataset.inputs.tariffs == tariffs:
        return [(name, index)]
    axis = keywords.index("tariff")
    successors = np.flatnonzero(counterparts(dataset.inputs.tariffs, tariffs) == index[axis]).tolist()
    return [(name, (*index[:axis], t, *index[axis + 1 :])) for t in successors]


def input_changes(split: Attribution, datasets: Sequence[Dataset]) -> Iterator[InputChange]:
    """Each input value that differs, group by group. `datasets` are the old and the new."""
    first, second = split.inputs
    tariffs = first.tariffs
    for name, spec in sorted(INPUT_SPECS.items(), key=lambda item: GROUPS.index(item[1].group)):
        old, new = getattr(first, name), getattr(second, name)
        for index in indices(differs(old, new) & spec.applies(tariffs)):
            before, after = (_entries_in(dataset, name, index, tariffs) for dataset in datasets)
            values = float(old[index]), float(new[index])
            yield InputChange(spec.group, spec.describe(tariffs, index), values, (before, after))
