"""Check and price a batch of scenarios, a chunk at a time."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem, Source
from cdcm_les.checks.inputs import WARNINGS, out_of_range
from cdcm_les.checks.signatures import Check, Finding
from cdcm_les.dataset import Entry
from cdcm_les.inputs import Inputs
from cdcm_les.model import Calculation, calculate
from cdcm_les.options import Options
from cdcm_les.sweep.changes import Change, changed_inputs
from cdcm_les.sweep.outcomes import Outcomes
from cdcm_les.sweep.screening import batch_errors

# Enough scenarios to spread Python's overhead. With 625, the BLAS library's own threads compete with ours.
CHUNK = 400
WARNINGS_FOR_ALL_UP_TO = 500  # scenarios; in a larger batch, those with a row's lowest or highest value
_UFUNC_BUFFER = 128  # elements; numpy would otherwise copy broadcast operands to make its loops longer

NEGATIVE = Problem(
    "negative-les-charge",
    "some LES demand charges are negative; the formula has no floor",
    "To floor them at zero, use --negative-charges floor.",
)
REVENUE_GAP = Problem(
    "revenue-gap",
    "revenue misses the target for a reason other than rounding or rebates",
    "A floor, given adders or a lack of volumes can do this: compare revenue_gbp with the target.",
)


@dataclass(frozen=True)
class Batch:
    """Scenarios that have the same options and rows, and differ in the rows' values."""

    options: Options
    values: Mapping[Change, Array]  # each [scenario], or one number for them all
    size: int
    label: Callable[[int], str]  # a scenario in words
    # Each row's lowest and highest values so far. One case's batches of draws share this.
    extremes: dict[Change, tuple[float, float]] = field(default_factory=dict)

    def new_extremes(self) -> Iterator[int]:
        """The scenarios in which a row is lower or higher than it has yet been."""
        for change, values in self.values.items():
            low, high = self.extremes.get(change, (np.inf, -np.inf))
            if values.min() < low:
                yield int(values.argmin())
            if values.max() > high:
                yield int(values.argmax())
            self.extremes[change] = (min(low, values.min()), max(high, values.max()))

    def inputs(self, base: Inputs, scenarios: slice | int) -> Inputs:
        """The base inputs with the rows applied, for one of the batch's scenarios or a slice of them."""
        chosen = ((change, values[scenarios, ...] if values.ndim else values) for change, values in self.values.items())
        return changed_inputs(base, chosen)


@dataclass
class _Chunk:
    """What pricing one chunk found: its errors, and the scenarios that raise each warning."""

    errors: list[Problem] = field(default_factory=list)
    flagged: dict[Problem, list[int]] = field(default_factory=dict)


def first_of_each(errors: list[Problem]) -> list[Problem]:
    """One error for each check and row, rather than one for every scenario that the row spoils."""
    first: dict[tuple[str, Source | None], Problem] = {}
    for error in errors:
        first.setdefault((error.check, error.source), error)
    return list(first.values())


def _flags(calculation: Calculation, boundaries: int) -> Iterator[tuple[Problem, ArrayLike]]:
    """Each warning about results, with [scenario] whether it applies. `boundaries` counts the LES tables."""
    inputs, revenue = calculation.inputs, calculation.unrounded_revenue
    lowest = calculation.rounded.les[..., :boundaries, :, :].min(axis=(-3, -1))  # [scenario, tariff]
    yield NEGATIVE, ((lowest < 0) & inputs.tariffs.demand).any(axis=-1)
    raised = revenue.by_route_gbp.sum(axis=(-2, -1)) if calculation.options.rules.rebated else revenue.total_gbp
    yield REVENUE_GAP, np.abs(raised - inputs.target_revenue_gbp) >= 1


class Pricer:
    """Prices batches of one network's scenarios, and gathers the warnings that they raise."""

    def __init__(self, base: Inputs, outcomes: Outcomes, file: str, pool: Executor) -> None:
        self._base, self._outcomes, self._file, self._pool = base, outcomes, file, pool
        self._known = {(check, entry) for check in WARNINGS for entry, _, _ in check(base)}
        self._input_warnings: dict[tuple[Check, str], Problem] = {}
        self._flagged: Counter[Problem] = Counter()
        self._first_flagged: dict[Problem, str] = {}
        self._priced = 0
        # Freeing one large block makes glibc keep memory between chunks, rather than fault it in afresh for each.
        np.empty(4_000_000)

    def _problem(self, batch: Batch, scenario: int, check: Check, finding: Finding) -> Problem:
        """A check's finding as a problem that names the scenario, and the row of the file that caused it."""
        entry, cause, fix = finding
        row = _last_row(batch, entry)
        if check is out_of_range and row and (row.scale or row.distribution):
            fix = "Give the row a narrower range, with a low and a high." if row.distribution else "Change the factor."
        source = row.source if row else Source(self._file)
        return Problem(check.__name__.replace("_", "-"), f"in {batch.label(scenario)}, {cause}", fix, source)

    def _price_chunk(self, batch: Batch, start: int, out: Array) -> _Chunk:
        """Check the CHUNK scenarios from `start` and, if they pass, put their figures in `out` [figure, scenario]."""
        part, count, chunk = slice(start, start + CHUNK), min(CHUNK, batch.size - start), _Chunk()
        with np.errstate(all="ignore"):
            np.setbufsize(_UFUNC_BUFFER)
            inputs = batch.inputs(self._base, part)
            for index, check, findings in batch_errors(inputs, count):
                chunk.errors += [self._problem(batch, start + index, check, finding) for finding in findings]
            if chunk.errors:
                return chunk
            calculation = calculate(inputs, batch.options, boundaries=self._outcomes.boundaries)
            self._outcomes.measure(calculation, out[:, part])
            for index in np.flatnonzero(~np.isfinite(out[:, part].sum(axis=0)))[:1].tolist():
                cause = f"in {batch.label(start + index)}, the inputs give charges too large to hold"
                chunk.errors.append(Problem("overflow", cause, "Check their units.", Source(self._file)))
            for flag, raised in _flags(calculation, self._outcomes.boundaries):
                chunk.flagged[flag] = (start + np.flatnonzero(np.broadcast_to(raised, count))).tolist()
        return chunk

    def _look_for_warnings(self, batch: Batch) -> None:
        """Keep the first warning from each check about each input, unless the base inputs raise it too."""
        few = batch.size <= WARNINGS_FOR_ALL_UP_TO
        for scenario in range(batch.size) if few else sorted(set(batch.new_extremes())):
            inputs = batch.inputs(self._base, scenario)
            for check in WARNINGS:
                for finding in check(inputs):
                    entry = finding[0]
                    name, _ = entry
                    if (check, entry) not in self._known and (check, name) not in self._input_warnings:
                        self._input_warnings[check, name] = self._problem(batch, scenario, check, finding)

    def price(
        self, batch: Batch, out: Array, advance: Callable[[int], None] | None = None, *, counted: bool = True
    ) -> list[Problem]:
        """Fill `out`, which is [figure, scenario], or say why the batch is impossible.

        Only `counted` batches raise warnings.
        """
        starts = range(0, batch.size, CHUNK)
        errors: list[Problem] = []
        chunks = self._pool.map(lambda start: self._price_chunk(batch, start, out), starts)
        for start, chunk in zip(starts, chunks, strict=True):
            errors += chunk.errors
            for flag, scenarios in chunk.flagged.items():
                if scenarios and counted:
                    self._flagged[flag] += len(scenarios)
                    self._first_flagged.setdefault(flag, batch.label(scenarios[0]))
            if advance:
                advance(min(CHUNK, batch.size - start))
        if counted and not errors:
            self._priced += batch.size
            with np.errstate(all="ignore"):
                self._look_for_warnings(batch)
        return first_of_each(errors)

    def warnings(self) -> Iterator[Problem]:
        yield from self._input_warnings.values()
        for flag, count in self._flagged.items():
            cause = (
                f"in {count:,} of {self._priced:,} scenarios, starting with {self._first_flagged[flag]}, {flag.cause}"
            )
            yield Problem(flag.check, cause, flag.fix)


def _last_row(batch: Batch, entry: Entry) -> Change | None:
    """The row that had the last say on an entry."""
    name, index = entry
    rows = (row for row in reversed(list(batch.values)) if row.input == name)
    return next((row for row in rows if row.entries is not None and row.entries[index]), None)
