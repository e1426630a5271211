"""One year of a workbook as numbers that each have a set of terms, which is all that an alignment needs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache, partial

from arp_inputs.tables.labelled.units import Unit
from arp_inputs.tables.labelled.vocabulary import Vocabulary, years_in
from arp_inputs.tables.lines import Place
from arp_inputs.tables.unknown_words.figures import Figure, Text
from arp_inputs.tables.unknown_words.terms import Wording, wordings_of

_DIGITS = re.compile(r"\d+")
_MOST_YEAR_FORMS = 2  # Years may differ by more than their digits, as "2023/24 actual" and "2024/25 plan" do.
_TOTAL = re.compile(r"(grand |sub-?)?totals?|sum|average|check", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Clued:
    """A number, and what its labels say."""

    place: Place
    number: float
    own_terms: tuple[str, ...]  # of its row and column
    heading_terms: tuple[str, ...]
    # Those of its last row label, its lowest column label and its nearest heading, which the reader must know.
    nearest_terms: frozenset[str]
    units: tuple[Unit, ...]  # the nearest that are stated
    year: int | None

    @property
    def terms(self) -> tuple[str, ...]:
        return (*self.own_terms, *self.heading_terms)

    def without(self, terms: Set[str]) -> "Clued":
        own, headings = (tuple(x for x in its if x not in terms) for its in (self.own_terms, self.heading_terms))
        return replace(self, own_terms=own, heading_terms=headings, nearest_terms=self.nearest_terms - terms)


def _shared_labels(figures: Sequence[Figure]) -> list[str]:
    """The labels of rows and columns that go with more than one set of other labels, apart from years."""
    companions: dict[str, set[frozenset[str]]] = defaultdict(set)
    without_digits = cache(partial(_DIGITS.sub, ""))
    for figure in figures:
        others = frozenset(without_digits(label.text) for label in figure.labels)
        for label in (*figure.row_labels[-1:], *figure.column_labels[:1]):
            companions[label.text].add(others)
    return [text for text, sets in companions.items() if len(sets) > _MOST_YEAR_FORMS]


class Clues:
    def __init__(self, figures: Sequence[Figure], vocabulary: Vocabulary) -> None:
        labels = {label.text: label.place for figure in reversed(figures) for label in figure.labels}
        self.vocabulary = vocabulary
        self._wordings = wordings_of(labels, _shared_labels(figures), vocabulary)
        self.numbers = [self._clued(figure) for figure in figures]
        self._labels = labels

    def place_of(self, term: str) -> Place:
        """A cell whose label has this term."""
        return next(at for text, at in reversed(self._labels.items()) if term in self._wordings[text].terms)

    def _terms(self, labels: Iterable[Text]) -> tuple[str, ...]:
        """Without those that are known to say nothing but a year or a unit."""
        read = self.vocabulary.read
        terms = dict.fromkeys(term for label in labels for term in self._wordings[label.text].terms)
        return tuple(term for term in terms if not read(term).known or read(term).names or read(term).phrases)

    def _clued(self, figure: Figure) -> Clued:
        own = self._terms((*figure.row_labels, *figure.column_labels))
        headings = tuple(term for term in self._terms(figure.headings) if term not in own)
        columns = [label for label in figure.column_labels if not self.vocabulary.read(label.text).is_unit]
        nearest = self._terms((*figure.row_labels[-1:], *columns[:1], *figure.headings[:1]))
        wordings: list[Wording] = [self._wordings[label.text] for label in figure.labels]
        # A sheet's title such as "Customers" names a unit, but not that of every table on the sheet.
        further = [x for x in figure.headings[1:] if not self.vocabulary.read(x.text).slots]
        with_units = (*figure.row_labels, *figure.column_labels, *figure.headings[:1], *further)
        stated = (self.vocabulary.read(figure.unit_text).units, *(self._wordings[x.text].units for x in with_units))
        years = [wording.year for wording in wordings if wording.year] or self._years_of_sheet(figure.place.sheet.name)
        units = next(filter(None, stated), ())
        return Clued(figure.place, figure.number, own, headings, frozenset(nearest), units, next(iter(years), None))

    def _years_of_sheet(self, name: str) -> list[int]:
        return years_in(name) or years_in(self.vocabulary.translated(name))


def one_year(numbers: Sequence[Clued], year: int | None) -> list[Clued]:
    """One number for each set of terms: that year's if there is one, and otherwise the first. Totals are left out."""
    year = year or min((clued.year for clued in numbers if clued.year), default=None)
    chosen: dict[frozenset[str], Clued] = {}
    first_under_any_title: dict[frozenset[str], Clued] = {}
    for clued in sorted(numbers, key=lambda clued: clued.year != year):
        if clued.terms and not any(map(_TOTAL.fullmatch, clued.own_terms)):
            title = frozenset(clued.heading_terms[-1:]) - clued.nearest_terms
            first = first_under_any_title.setdefault(frozenset(clued.terms) - title, clued)
            # A pack's ordinary sheets repeat one year of its forecast, under their own titles.
            is_repeat = first.number == clued.number or first.year != clued.year
            if first.place.sheet is clued.place.sheet or not is_repeat:
                chosen.setdefault(frozenset(clued.terms), clued)
    position = {clued: n for n, clued in enumerate(numbers)}
    return sorted(chosen.values(), key=position.__getitem__)
