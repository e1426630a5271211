"""Run a scenario file: every case, its draws, and the bars of the tornado chart."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np

from cdcm_les.base.arrays import Array, as_array, excel_round
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import Options
from cdcm_les.run import Run
from cdcm_les.sweep.batches import Batch, Pricer, first_of_each
from cdcm_les.sweep.cases import Bar, Case, all_cases, tornado_bars
from cdcm_les.sweep.changes import Change, Scenarios
from cdcm_les.sweep.distributions import probabilities
from cdcm_les.sweep.outcomes import Outcomes
from cdcm_les.sweep.percentiles import STATISTICS, Tally

BLOCK = 10_000  # draws held at once
MAX_KEPT_DRAWS, MAX_SAMPLED_CASES = 250_000, 4
VALUE = "value"  # the statistic of a case with every random row at its median
MEAN_EXTRA_PLACES = 2
Progress = Callable[[int, int], None]  # scenarios done, and in all


@dataclass(frozen=True)
class CaseFigures:
    case: Case
    statistic: str
    figures: Array  # [figure] rounded as published; a mean has MEAN_EXTRA_PLACES more


@dataclass(frozen=True)
class Swing:
    bar: Bar
    low: Array | None  # [figure]
    high: Array


@dataclass(frozen=True)
class Draws:
    """Every draw of one case."""

    case: Case
    values: dict[Change, Array]  # of the random rows, each [draw]
    figures: Array  # [figure, draw] only the bills and revenue, which are the last figures


@dataclass(frozen=True)
class Swept:
    run: Run  # the workbook before any row applies
    scenarios: Scenarios
    outcomes: Outcomes
    results: tuple[CaseFigures, ...]  # the base case's first
    swings: tuple[Swing, ...]
    draws: tuple[Draws, ...]  # if they were kept
    samples: Mapping[str, Array]  # for the first few random cases, [charted figure, draw] of the first block
    count: int  # cases and draws priced
    warnings: tuple[Problem, ...]

    @property
    def provenance(self) -> Provenance:
        return Provenance((*self.run.dataset.files, self.scenarios.file), self.warnings, {"": self.run.self_check})


def _options(case: Case, options: Options) -> Options:
    """The options, with the answers that the case's rows give."""
    answers = {change.input: str(answer) for change, answer in case.settings if change.entries is None}
    return replace(options, **answers) if answers else options


def _batches(cases: Sequence[Case], options: Options) -> Iterator[tuple[list[Case], Batch]]:
    """Group the cases that can be priced together: those with the same rows and the same answers to options."""
    alike: dict[tuple[object, ...], list[Case]] = {}
    for case in cases:
        key = tuple((change, value) if change.entries is None else change for change, value in case.settings)
        alike.setdefault(key, []).append(case)
    for group in alike.values():
        rows = [
            (position, change) for position, (change, _) in enumerate(group[0].settings) if change.entries is not None
        ]
        values = {change: as_array([case.settings[position][1] for case in group]) for position, change in rows}
        labels = [f'case "{case.name}"' for case in group]
        yield group, Batch(_options(group[0], options), values, len(group), labels.__getitem__)


def _drawn(case: Case, options: Options, seed: int, draws: range) -> Batch:
    """A batch of some of a case's draws. Rows that are not random have one value for them all."""
    values = {
        change: change.distribution.quantiles(probabilities(seed, change.name, draws))
        if change.distribution
        else as_array(value)
        for change, value in case.settings
        if change.entries is not None
    }
    return Batch(_options(case, options), values, len(draws), lambda n: f'draw {draws[n] + 1:,} of case "{case.name}"')


@dataclass
class _Sweeper:
    options: Options
    scenarios: Scenarios
    outcomes: Outcomes
    pricer: Pricer
    pool: Executor
    advance: Callable[[int], None]
    charted: Sequence[int]
    samples: dict[str, Array] = field(default_factory=dict)

    def cases(self, cases: Sequence[Case], counted: bool = True) -> tuple[dict[Case, Array], list[Problem]]:
        """The figures of each case, and the errors of any batch that has none."""
        figures: dict[Case, Array] = {}
        errors: list[Problem] = []
        for group, batch in _batches(cases, self.options):
            out = np.empty((len(self.outcomes), batch.size))
            found = self.pricer.price(batch, out, self.advance if counted else None, counted=counted)
            errors += found
            if not found:
                figures |= dict(zip(group, excel_round(out.T, self.outcomes.places), strict=True))
        return figures, first_of_each(errors)

    def draws(self, case: Case, keep: bool) -> tuple[list[CaseFigures], Draws | None]:
        """Price a case's draws, a block at a time. Returns each of STATISTICS, and every draw if `keep`."""
        total, figures = self.scenarios.draws, len(self.outcomes)
        buffer = np.empty((figures, min(total, BLOCK)))
        tally = Tally(*buffer.shape)
        first_bill = min((line.bill for line in self.outcomes.lines if line.bill is not None), default=figures - 1)
        random = [change for change, _ in case.settings if change.distribution]
        kept = None
        if keep:
            kept = Draws(case, {change: np.empty(total) for change in random}, np.empty((figures - first_bill, total)))
        extremes: dict[Change, tuple[float, float]] = {}
        for start in range(0, total, BLOCK):
            batch = _drawn(case, self.options, self.scenarios.seed, range(start, min(start + BLOCK, total)))
            batch = replace(batch, extremes=extremes)
            block, part = buffer[:, : batch.size], slice(start, start + batch.size)
            raise_if_any(self.pricer.price(batch, block, self.advance))
            if kept:
                kept.figures[:, part] = excel_round(block[first_bill:], places=2)
                for change, values in kept.values.items():
                    values[part] = batch.values[change]
            if not start and len(self.samples) < MAX_SAMPLED_CASES:
                self.samples[case.name] = block[list(self.charted)]
            tally.add(block, self.pool.map)
        places = as_array(self.outcomes.places)
        return [
            CaseFigures(case, name, excel_round(row, places + MEAN_EXTRA_PLACES if name == "mean" else places))
            for name, row in zip(STATISTICS, tally.statistics(), strict=True)
        ], kept

    def swings(self, base: Case, known: dict[Case, Array]) -> tuple[list[Swing], list[Problem]]:
        """The figures at the ends of each tornado bar, and a warning for a bar that is impossible or has no effect.

        `known` holds the figures of the cases that are already priced.
        """
        swings, warnings, file = [], [], Source(self.scenarios.file.path.name)
        for bar in tornado_bars(self.scenarios):
            ends = [case for case in (bar.low, bar.high) if case]
            priced, errors = self.cases([case for case in ends if case not in known], counted=False)
            if errors:
                cause = f'"{bar.name}" is left out of the tornado chart, because {errors[0].cause}'
                warnings.append(Problem("no-tornado-bar", cause, source=errors[0].source))
                continue
            figures = [priced[case] if case in priced else known[case] for case in ends]
            if any((end != known[base]).any() for end in figures):
                swings.append(Swing(bar, figures[0] if bar.low else None, figures[-1]))
            elif not self._is_base_options(bar.high, base):
                cause = f'"{bar.name}" gives the same results as the base case'
                fix = "Check that its rows don't scale zeros, and that no later row sets the same entries."
                warnings.append(Problem("no-effect", cause, fix, file))
        return swings, warnings

    def _is_base_options(self, case: Case, base: Case) -> bool:
        """Whether a case only spells out options that the base case has anyway."""
        only_options = all(change.entries is None for change, _ in set(case.settings) - set(base.settings))
        return case != base and only_options and _options(case, self.options) == _options(base, self.options)


def _workbook_warnings(run: Run, scenarios: Scenarios) -> Iterator[Problem]:
    """The workbook's own warnings, less those that the scenarios replace with theirs."""
    replaced = {"negative-les-charge", "revenue-gap"}
    if any(change.input in ("les_share", "les_volumes") for change in scenarios.changes):
        replaced.add("no-les-volumes")
    return (warning for warning in run.warnings if warning.check not in replaced)


def run_sweep(
    run: Run,
    scenarios: Scenarios,
    outcomes: Outcomes,
    threads: int,
    keep_draws: bool,
    progress: Progress | None,
    charted: Sequence[int] = (),
) -> Swept:
    """Price every case, draw and tornado bar. Raises InputError if any case or draw is impossible.

    `charted` are the figures whose spread is shown.
    """
    cases, file = all_cases(scenarios), scenarios.file.path.name
    drawn = scenarios.draws * sum(case.is_random for case in cases)
    if keep_draws and not 0 < drawn <= MAX_KEPT_DRAWS:
        why = f"and at most {MAX_KEPT_DRAWS:,} can be kept" if drawn else "as no row is random"
        fix = f"Leave out --keep-draws, or {'use fewer draws' if drawn else 'give a row a distribution'}."
        raise InputError(Problem("kept-draws", f"there are {drawn:,} draws, {why}", fix, Source(file)))
    done, count = 0, len(cases) + drawn

    def advance(more: int) -> None:
        nonlocal done
        done += more
        if progress:
            progress(done, count)

    with ThreadPoolExecutor(threads) as pool:
        pricer = Pricer(run.calculation.inputs, outcomes, file, pool)
        sweeper = _Sweeper(run.calculation.options, scenarios, outcomes, pricer, pool, advance, charted)
        figures, errors = sweeper.cases(cases)
        raise_if_any(errors)
        results, kept = [], []
        for case in cases:
            statistics, draws = sweeper.draws(case, keep_draws) if case.is_random else ([], None)
            results += [CaseFigures(case, VALUE, figures[case]), *statistics]
            kept += [draws] if draws else []
        swings, notes = sweeper.swings(cases[0], figures)
    of_rows = (warning for change in scenarios.changes for warning in change.warnings)
    warnings = (*_workbook_warnings(run, scenarios), *scenarios.warnings, *of_rows, *pricer.warnings(), *notes)
    return Swept(run, scenarios, outcomes, tuple(results), tuple(swings), tuple(kept), sweeper.samples, count, warnings)
