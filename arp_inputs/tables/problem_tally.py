"""Problems in files of millions of lines: the first few of each kind are named, and the rest counted."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numpy.typing import NDArray

from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any

NAMED_OF_EACH_KIND = 10  # in each file


class Findings:
    def __init__(self) -> None:
        self._named: list[Problem] = []
        self._counts: Counter[tuple[str, str]] = Counter()

    def __len__(self) -> int:
        return self._counts.total()

    @staticmethod
    def _kind(problem: Problem) -> tuple[str, str]:
        return problem.source.file if problem.source else "", problem.check

    def add(self, *problems: Problem) -> None:
        for problem in problems:
            self._counts[self._kind(problem)] += 1
            if self._counts[self._kind(problem)] <= NAMED_OF_EACH_KIND:
                self._named.append(problem)

    def add_each(self, positions: NDArray[Any], problem: Callable[[int], Problem]) -> None:
        """A problem at each position. Only those that may be named are put into words."""
        named = [problem(position) for position in positions[:NAMED_OF_EACH_KIND].tolist()]
        self.add(*named)
        if len(positions) > len(named):
            self._counts[self._kind(named[-1])] += len(positions) - len(named)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an InputError, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.add(*error.problems)

    def problems(self) -> list[Problem]:
        named = Counter(map(self._kind, self._named))
        return self._named + [
            Problem(check, f"{count:,} more problems like those above ({check}) are not listed", "", Source(file))
            for (file, check), count in (self._counts - named).items()
        ]

    def raise_if_any(self) -> None:
        raise_if_any(self.problems())
