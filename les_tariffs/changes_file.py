"""Price a workbook after the changes in a scenario file of one case (`--changes`)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from arp_inputs.cdcm.les_volumes import VOLUME_COLUMNS
from arp_inputs.sweep.scenarios import read_scenarios
from cdcm_les.base.arrays import as_array, indices
from cdcm_les.base.axes import COMPONENTS, VOLUME_LABELS
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.base.wording import capitalised, counted, first_few
from cdcm_les.checks.inputs import ERRORS, run_checks
from cdcm_les.dataset import Dataset
from cdcm_les.editing import in_words
from cdcm_les.inputs import INPUT_SPECS, Inputs
from cdcm_les.model import calculate
from cdcm_les.options import Options
from cdcm_les.run import check_dataset
from cdcm_les.sweep.changes import BASE, OPTION_NAMES, Change, Scenarios, changed_inputs
from les_tariffs.base import PathName

CHANGED = "changed-inputs"  # the check named by the note that lists the changes
LES_VOLUME_INPUTS = ("les_share", "les_volumes")
_VOLUME_WORDS = dict(zip((*VOLUME_COLUMNS, *COMPONENTS), VOLUME_LABELS * 2, strict=True))


@dataclass(frozen=True)
class Changes:
    """The rows of a file that apply to one charging year, in order."""

    file: InputFile
    rows: tuple[Change, ...]
    warnings: tuple[Problem, ...] = ()

    def without(self, inputs: Collection[str], reason: str) -> "Changes":
        """With a warning in place of any rows for these inputs or options, which something else overrides."""
        unused = {row.input: row for row in reversed(self.rows) if row.input in inputs}
        warnings = (
            Problem("unused-change", f"the change to {name} is not used, because {reason}", "Remove it.", row.source)
            for name, row in unused.items()
        )
        kept = tuple(row for row in self.rows if row.input not in inputs)
        return Changes(self.file, kept, (*self.warnings, *warnings))

    def options(self, given: Options) -> Options:
        """A row that sets the solution or an option takes the place of its flag, as in a sweep."""
        return replace(given, **{row.input: str(row.values[0]) for row in self.rows if row.entries is None})

    def applied_to(self, dataset: Dataset) -> Dataset:
        """Each changed value's source becomes its row of the file. The workbook's own results no longer apply."""
        inputs, sources, said, warnings = dataset.inputs, dict(dataset.sources), [], list(self.warnings)
        for rows in _independent_runs(self.rows):
            said += [described(row, inputs) for row in rows]
            warnings += [problem for row in rows for problem in _scaling_nothing(row, inputs)]
            inputs = changed_inputs(inputs, [(row, as_array(row.values[0])) for row in rows if row.entries is not None])
        for row in self.rows:
            if row.entries is not None:
                sources |= {(row.input, index): row.source for index in indices(row.entries)}
        warnings += _target_left_behind(self.rows, dataset, inputs)
        files = tuple(dict.fromkeys((*dataset.files, self.file)))
        if not said:
            return replace(dataset, files=files, warnings=(*dataset.warnings, *warnings))
        listed = first_few(said, 3, "; ", "; ")
        cause = f"these results follow {counted(len(said), 'change')} to the workbook's inputs: {listed}"
        note = Problem(CHANGED, cause, source=Source(self.file.path.name), note=True)
        changes_les = any(row.input in LES_VOLUME_INPUTS for row in self.rows)
        return replace(
            dataset,
            inputs=inputs,
            files=files,
            sources=sources,
            warnings=(*dataset.warnings, *warnings, note),
            own_tariffs={},
            changes=(*dataset.changes, *map(capitalised, said)),
            les_share=None if changes_les else dataset.les_share,
        )

    def self_check(self, unchanged: Dataset, options: Options) -> SelfCheck:
        """The workbook's own results against its own inputs, which is the test of whether it was read rightly."""
        with np.errstate(all="ignore"):
            check = check_dataset(calculate(unchanged.inputs, options), unchanged)
        claim = f"Before the changes, {check.claim[0].lower()}{check.claim[1:]}"
        return replace(check, claim=claim) if self.rows else check


def _independent_runs(rows: Sequence[Change]) -> Iterator[list[Change]]:
    """Consecutive rows that change different entries of one input, as a paste's do, so that they apply at one go."""
    run: list[Change] = []
    taken = None
    for row in rows:
        # A share's row may clear other entries than its own.
        is_alike = bool(run) and row.input == run[0].input and row.input != "les_share"
        if is_alike and taken is not None and row.entries is not None and not (taken & row.entries).any():
            run.append(row)
            taken = taken | row.entries
            continue
        if run:
            yield run
        run, taken = [row], row.entries
    if run:
        yield run


def described(row: Change, before: Inputs | None = None) -> str:
    """A row in words, such as "rate of return set to 4.5%, from 3.5%"."""
    if row.entries is None:
        return f"{row.input.replace('_', ' ')} set to {row.values[0]}"
    spec = INPUT_SPECS[row.input]
    picked = ", ".join(_VOLUME_WORDS.get(label, label) for key in spec.keywords for label in row.where.get(key, ()))
    subject = f"{spec.label} ({picked})" if picked else spec.label
    if row.scale:
        return f"{subject} multiplied by {row.amounts}"
    words = f"{subject} set to {in_words(spec, float(row.values[0]))}"
    if before is None or row.entries.sum() > 1:
        return words
    return f"{words}, from {in_words(spec, float(getattr(before, row.input)[row.entries][0]))}"


def _scaling_nothing(row: Change, inputs: Inputs) -> Iterator[Problem]:
    if row.scale and row.entries is not None and not np.nan_to_num(getattr(inputs, row.input)[row.entries]).any():
        cause = f"scaling the {INPUT_SPECS[row.input].label} has no effect, since every value picked is zero or blank"
        yield Problem("no-effect", cause, "Set the values instead.", row.source)


def _target_left_behind(rows: Sequence[Change], read: Dataset, changed: Inputs) -> Iterator[Problem]:
    """A spreadsheet that adds up its target would move that too, but here each input changes alone."""
    passed = [row for row in rows if row.entries is not None and INPUT_SPECS[row.input].passed_through]
    more_gbp = sum(float(getattr(changed, x) - getattr(read.inputs, x)) for x in {row.input for row in passed})
    if round(more_gbp) and not any(row.input == "target_revenue_gbp" for row in rows):
        change = pounds(more_gbp, plus="+")
        cause = f"pass-through costs change by {change}, but the target revenue, which includes them, does not"
        target = pounds(float(changed.target_revenue_gbp) + more_gbp)
        fix = f"To move it with them, set the target to {target}. Otherwise the residual makes up the difference."
        yield Problem("target-unchanged", cause, fix, passed[-1].source)


def one_case(scenarios: Scenarios) -> Sequence[Change]:
    """The rows of a file's only case. Raises InputError if it has several, or a row that varies."""
    problems = [
        Problem("varying-change", "this row varies", "Give it one value, or use les-tariffs sweep.", row.source)
        for row in scenarios.changes
        if row.varies
    ]
    cases = list(dict.fromkeys(row.case for row in scenarios.changes if row.case))
    if cases[1:]:
        cause = f"there are {len(cases)} cases ({first_few(cases, 3)}), but changes must be those of one"
        fix = "Keep the rows of one case, or use les-tariffs sweep to price them all."
        problems.append(Problem("several-cases", cause, fix, Source(scenarios.file.path.name)))
    raise_if_any(problems)
    return scenarios.changes_in(cases[0] if cases else BASE)


def read_changes(path: PathName, dataset: Dataset, years: Collection[str] = ()) -> Changes:
    """The changes for the dataset's year. `years` are those priced alongside it, whose rows are no surprise."""
    scenarios = read_scenarios(Path(path), dataset.inputs.tariffs, dataset.year).in_year(dataset.year, years)
    rows = one_case(scenarios)
    return Changes(scenarios.file, tuple(rows), (*scenarios.warnings, *(x for row in rows for x in row.warnings)))


def with_changed_inputs(path: PathName, dataset: Dataset, years: Collection[str]) -> Dataset:
    """A dataset to be saved as an input workbook. Raises InputError if the changes make it impossible."""
    edits = read_changes(path, dataset, years).without(OPTION_NAMES, "an input workbook holds no solution or option")
    changed = edits.applied_to(dataset)
    raise_if_any(run_checks(ERRORS, changed.inputs, changed.sources))
    return changed
