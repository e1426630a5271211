"""The cases that a scenario file asks for, and the one-at-a-time cases behind the tornado chart."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod

from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.specs import rough_figure
from cdcm_les.sweep.changes import BASE, Change, Scenarios, Value, shown
from cdcm_les.sweep.distributions import quantile

MAX_CASES = 20_000
MAX_CASES_WITH_DRAWS = 500
MAX_SCENARIOS = 20_000_000
TORNADO_PROBABILITIES = (0.05, 0.95)


@dataclass(frozen=True)
class Case:
    """A value for each row that applies; a random row is at its median. Cases with the same values are equal."""

    settings: tuple[tuple[Change, Value], ...]
    name: str = field(compare=False)
    parent: str = field(compare=False)  # the named case that this is, or is a grid point of
    grid: Mapping[str, Value] = field(compare=False)

    @property
    def is_random(self) -> bool:
        return any(change.distribution for change, _ in self.settings)


@dataclass(frozen=True)
class Bar:
    """One thing changed from the base case. A named case or an option's answer has only a high end."""

    name: str
    low: Case | None
    high: Case
    low_text: str = ""
    high_text: str = ""


def by_name(changes: list[Change]) -> dict[str, list[Change]]:
    """The rows that vary, in the groups that vary together."""
    groups: dict[str, list[Change]] = {}
    for change in changes:
        if change.varies:
            groups.setdefault(change.name, []).append(change)
    return groups


def _grids(changes: list[Change]) -> dict[str, tuple[Value, ...]]:
    """Each grid's values, which are those of its first row."""
    return {name: group[0].values for name, group in by_name(changes).items() if group[0].is_grid}


def _case(parent: str, changes: list[Change], positions: Mapping[str, float]) -> Case:
    """One case, with each row that varies at the position given for its name.

    A grid's position is the number of a step; without one, the row does not apply. A random row's is a probability;
    without one, the row is at its median.
    """
    settings: list[tuple[Change, Value]] = []
    values: dict[str, Value] = {}
    for change in changes:
        if change.distribution:
            value: Value = quantile(change.distribution, positions.get(change.name, 0.5))
        elif not change.is_grid:
            value = change.values[0]
        elif change.name in positions:
            value = change.values[int(positions[change.name])]
        else:
            continue
        settings.append((change, value))
        if change.name in positions and change.varies:
            values.setdefault(change.name, value)
    words = [f"{name} = {shown(value)}" for name, value in values.items()]
    return Case(tuple(settings), "; ".join(words if parent == BASE and words else [parent, *words]), parent, values)


def _check_size(scenarios: Scenarios, rows: Mapping[str, list[Change]]) -> None:
    """Refuse a file that asks for too many cases or draws. `rows` are those of each named case."""
    sizes = {case: prod(map(len, _grids(changes).values())) for case, changes in rows.items()}
    random = sum(sizes[case] for case, changes in rows.items() if any(change.distribution for change in changes))
    for what, count, limit, fix in (
        ("cases", sum(sizes.values()), MAX_CASES, "Use fewer steps, or random draws in place of a grid."),
        ("cases with random draws", random, MAX_CASES_WITH_DRAWS, "Use fewer steps or cases."),
        ("draws in all", random * scenarios.draws, MAX_SCENARIOS, "Use fewer draws or cases."),
    ):
        if count > limit:
            cause = f"this makes {count:,} {what}; the limit is {limit:,}"
            raise InputError(Problem("too-many-scenarios", cause, fix, Source(scenarios.file.path.name)))


def all_cases(scenarios: Scenarios) -> list[Case]:
    """The base case, then each named case at every point of its grid."""
    rows = {case: scenarios.changes_in(case) for case in scenarios.cases}
    _check_size(scenarios, rows)
    cases = [_case(BASE, rows[BASE], {})] if _grids(rows[BASE]) else []
    for parent, changes in rows.items():
        grids = _grids(changes)
        for steps in product(*(range(len(values)) for values in grids.values())):
            cases.append(_case(parent, changes, dict(zip(grids, steps, strict=True))))
    return cases


def _bars(parent: str, changes: list[Change], name: str, first: Change) -> Iterator[Bar]:
    """The bars for the rows called `name`: one for each answer of an option, or one between an input's ends."""
    label = name if parent == BASE else f"{parent}; {name}"
    if first.entries is None:
        for step, answer in enumerate(first.values):
            yield Bar(f"{label} = {answer}", None, _case(parent, changes, {name: step}))
        return
    steps = sorted(range(len(first.values)), key=first.values.__getitem__)
    ends = TORNADO_PROBABILITIES if first.distribution else (steps[0], steps[-1])
    low, high = (_case(parent, changes, {name: end}) for end in ends)
    numbers = (float(case.grid[name]) for case in (low, high))
    times = "x " if first.scale else ""
    low_text, high_text = (times + rough_figure(number) for number in numbers)
    yield Bar(label, low, high, low_text, high_text)


def tornado_bars(scenarios: Scenarios) -> Iterator[Bar]:
    """A bar for each named case, and for each grid or distribution between its ends."""
    for parent in scenarios.cases:
        changes = scenarios.changes_in(parent)
        if parent != BASE and any(change.case == parent and not change.varies for change in changes):
            yield Bar(parent, None, _case(parent, changes, {}))
        for name, group in by_name(changes).items():
            if parent == BASE or any(change.case == parent for change in group):
                yield from _bars(parent, changes, name, group[0])
