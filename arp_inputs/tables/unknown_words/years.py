"""Find a workbook's own names for its years, such as "FY24" or "Year 2", on columns, titles or sheets."""

import calendar
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from arp_inputs.tables.labelled.vocabulary import Vocabulary, years_in
from arp_inputs.tables.lines import Place
from arp_inputs.tables.unknown_words.clues import Clued
from arp_inputs.tables.unknown_words.figures import Figure

_NUMBER = re.compile(r"\d+")
_SAYS_YEAR = re.compile(r"20\d\d|(?<![a-z])(?:[a-z]?y|ye|yr|year|t)\W*\d", re.IGNORECASE)
_LEAST_NUMBERS = 150  # A year has hundreds of numbers, where a unit rate or a route has fewer than this.
_LEAST_SHARED, _MOST_CHANGE = 0.7, 0.2  # of one year's numbers that the next has too, and their change in powers of ten
_EARLIEST_ABBREVIATED = 15  # "FY23" is a year, and "Year 3" only counts them

# One term's numbers, each by its other terms.
_Numbers = dict[frozenset[str], Clued]


class YearName(NamedTuple):
    term: str
    places: Sequence[Place]  # of its numbers
    year: int | None  # the likeliest, by the calendar year in which it starts
    is_sure: bool = False


def _counted_on(terms: Sequence[str]) -> Iterator[list[str]]:
    """Runs of terms that speak of a year, and differ only in a number that goes up by one."""
    by_pattern = defaultdict(list)
    for term in filter(_SAYS_YEAR.search, terms):
        by_pattern[_NUMBER.sub("#", term)].append(term)
    for run in (sorted(run, key=_number_in) for run in by_pattern.values() if len(run) > 1):
        if all(_number_in(later) == _number_in(earlier) + 1 for earlier, later in pairwise(run)):
            yield run


def _number_in(term: str) -> int:
    return max(map(int, _NUMBER.findall(term)), default=0)


def _repeats(one: _Numbers, other: _Numbers) -> bool:
    shared = [(one[key].number, other[key].number) for key in one.keys() & other.keys()]
    changes = [abs(math.log10(a / b)) for a, b in shared if a * b > 0]
    return len(shared) >= _LEAST_SHARED * len(one) and bool(changes) and median(changes) < _MOST_CHANGE


def _alike_throughout(numbers_of: Mapping[str, _Numbers]) -> list[str]:
    """Terms that each have hundreds of numbers, with the same labels and much the same sizes."""
    large = [term for term, numbers in numbers_of.items() if len(numbers) >= _LEAST_NUMBERS]
    runs = ([other for other in large if _repeats(numbers_of[term], numbers_of[other])] for term in large)
    return next((run for run in runs if len(run) > 2), [])


def _first_year(run: Sequence[str], numbers_of: Mapping[str, _Numbers], stated_year: int | None) -> int | None:
    """2024 is taken for the year that ends then, unless a year of 366 days shows that it is the one that starts."""
    number = _number_in(run[0])
    if number < _EARLIEST_ABBREVIATED or number != _number_in(run[1]) - 1:
        return stated_year
    named = 2000 + number % 100
    long_years = [n for n, term in enumerate(run) if any(x.number == 366 for x in numbers_of[term].values())]
    starts_then = bool(long_years) and all(calendar.isleap(named + n + 1) for n in long_years)
    return named if starts_then else named - 1


def spelt_out_years(figures: Sequence[Figure], vocabulary: Vocabulary) -> list[YearName]:
    """Columns such as "FY 2023/24 (plan)", whose other words keep the year from being read."""
    places = defaultdict(list)
    for figure in figures:
        for label in figure.column_labels:
            places[label.text].append(figure.place)
    unknown = (text for text in places if len(places[text]) >= _LEAST_NUMBERS and not vocabulary.read(text).known)
    return [YearName(text, places[text], years[0], True) for text in unknown if len(years := years_in(text)) == 1]


def year_names(numbers: Sequence[Clued], vocabulary: Vocabulary, stated_year: int | None) -> list[YearName]:
    """In order. `stated_year` is the year that the workbook says that it is for, if it does."""
    numbers_of: dict[str, _Numbers] = defaultdict(dict)
    for clued in (clued for clued in numbers if not clued.year):
        terms = frozenset(clued.terms)
        for term in (*clued.terms, clued.place.sheet.name):
            if not vocabulary.read(term).known:
                numbers_of[term].setdefault(terms - {term}, clued)
    names = []
    for run in list(_counted_on(list(numbers_of))) or filter(None, [_alike_throughout(numbers_of)]):
        first = _first_year(run, numbers_of, stated_year)
        for n, term in enumerate(run):
            names.append(YearName(term, [clued.place for clued in numbers_of[term].values()], first and first + n))
    return names
