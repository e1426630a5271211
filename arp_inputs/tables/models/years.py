"""Work through every year of a workbook, gathering all their problems."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from arp_inputs.files.labels import normalise
from arp_inputs.tables.models.packs import Draft, Pack
from cdcm_les.base.problems import InputError, Problem, raise_if_any, with_years
from cdcm_les.base.years import year_label

T = TypeVar("T")


def means_every_year(year: str | None) -> bool:
    return year is not None and normalise(year) == "all"


def for_each_year(pack: Pack, work: Callable[[Draft], T]) -> tuple[list[T], list[Problem]]:
    """The results in order, and a warning for each past year that is left out for lack of inputs."""
    results, left_out = [], list(pack.left_out)
    problems: dict[str, Iterable[Problem]] = {}
    years: Sequence[int | None] = pack.years
    for year in years or [None]:
        label = year_label(year or 0)
        try:
            results.append(work(pack.draft(year)))
            problems[label] = ()
        except InputError as error:
            lacking = all(p.check in ("missing-input", "blank-cell", "year-and-tariffs") for p in error.problems)
            if year and lacking and pack.shown_year in pack.years and year < (pack.shown_year or 0):
                first = error.problems[0]
                cause = f"{label} is left out: it is before the year that the workbook shows, and {first.cause}"
                left_out.append(Problem("past-year", cause, f"For the details, use --year {label}.", first.source))
            else:
                problems[label] = error.problems
    raise_if_any(with_years(problems))
    return results, left_out
