"""Errors and warnings about inputs: where, why, and how to fix it. Light enough for the CLI to import first."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from cdcm_les.base.wording import capitalised


@dataclass(frozen=True)
class Source:
    """Where a value came from: a file, and in it a place such as "Input!C173" or "line 12"."""

    file: str
    place: str = ""

    def __str__(self) -> str:
        return f"{self.file}, {self.place}" if self.place else self.file


@dataclass(frozen=True)
class Problem:
    """One finding of a named check. `cause` is a clause with no full stop; `fix` is whole sentences."""

    check: str
    cause: str
    fix: str = ""
    source: Source | None = None
    note: bool = False  # worth knowing, but unlike a warning it asks nothing of the user
    inspectable: bool = field(default=False, compare=False)  # `inspect` lists it, so other commands may be brief

    def __str__(self) -> str:
        text = f"{self.source}: {self.cause}" if self.source else capitalised(self.cause)
        return f"{text}. {self.fix}".strip()


class InputError(ValueError):
    """Bad input or usage. `problems` holds everything that was found, and the message has a line for each."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def raise_if_any(problems: Iterable[Problem]) -> None:
    found = list(problems)
    if found:
        raise InputError(found)


@contextmanager
def gathering(problems: list[Problem]) -> Iterator[None]:
    """Keep an InputError's problems, so that they can all be reported at once."""
    try:
        yield
    except InputError as error:
        problems += error.problems


@contextmanager
def inspectable() -> Iterator[None]:
    """Mark the problems met while a model's workbook is read."""
    try:
        yield
    except InputError as error:
        raise InputError(replace(problem, inspectable=True) for problem in error.problems) from error


def did_you_mean(given: str, known: Iterable[str]) -> str:
    """A fix that names the nearest known label, or lists them if none is near."""
    labels = {label.lower(): label for label in known}
    near = get_close_matches(given.lower()[:200], labels, n=1, cutoff=0.7)
    return f'Did you mean "{labels[near[0]]}"?' if near else f"Use one of: {', '.join(labels.values())}."


def with_years(by_year: Mapping[str, Iterable[Problem]]) -> list[Problem]:
    """Each problem once, saying which years have it unless they all do."""
    years_of: dict[Problem, list[str]] = {}
    for year, problems in by_year.items():
        for problem in dict.fromkeys(problems):
            years_of.setdefault(problem, []).append(year)
    return [
        problem
        if len(years) == len(by_year) or all(year in problem.cause for year in years)
        else replace(problem, cause=f"in {', '.join(years)}, {problem.cause}")
        for problem, years in years_of.items()
    ]
