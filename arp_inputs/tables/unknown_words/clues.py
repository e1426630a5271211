"""One year of a workbook as numbers that each have a set of terms, which is all that an alignment needs."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace

from arp_inputs.tables.labelled.units import Unit
from arp_inputs.tables.labelled.vocabulary import Vocabulary, years_in
from arp_inputs.tables.lines import Place
from arp_inputs.tables.unknown_words.figures import Figure, Text
from arp_inputs.tables.unknown_words.terms import Wording, wordings_of


@dataclass(frozen=True, eq=False)
class Clued:
    """A number, and what its labels say."""

    place: Place
    number: float
    own_terms: tuple[str, ...]  # of its row and column
    heading_terms: tuple[str, ...]
    # Those of its first row label, its lowest column label and its nearest heading, which the reader must know.
    nearest_terms: frozenset[str]
    units: tuple[Unit, ...]  # the nearest that are stated
    year: int | None

    @property
    def terms(self) -> tuple[str, ...]:
        return (*self.own_terms, *self.heading_terms)

    def without(self, terms: Set[str]) -> "Clued":
        own, headings = (tuple(x for x in its if x not in terms) for its in (self.own_terms, self.heading_terms))
        return replace(self, own_terms=own, heading_terms=headings, nearest_terms=self.nearest_terms - terms)


class Clues:
    def __init__(self, figures: Sequence[Figure], vocabulary: Vocabulary) -> None:
        labels = {label.text: label.place for figure in reversed(figures) for label in figure.labels}
        self._vocabulary = vocabulary
        self._wordings = wordings_of(labels, vocabulary)
        self.numbers = [self._clued(figure) for figure in figures]
        self._labels = labels

    def place_of(self, term: str) -> Place:
        """A cell whose label has this term."""
        return next(at for text, at in reversed(self._labels.items()) if term in self._wordings[text].terms)

    def _terms(self, labels: Iterable[Text]) -> tuple[str, ...]:
        """Without those that are known to say nothing but a year or a unit."""
        read = self._vocabulary.read
        terms = dict.fromkeys(term for label in labels for term in self._wordings[label.text].terms)
        return tuple(term for term in terms if not read(term).known or read(term).names or read(term).phrases)

    def _clued(self, figure: Figure) -> Clued:
        own = self._terms((*figure.row_labels, *figure.column_labels))
        headings = tuple(term for term in self._terms(figure.headings) if term not in own)
        nearest = self._terms((*figure.row_labels[:1], *figure.column_labels[:1], *figure.headings[:1]))
        wordings: list[Wording] = [self._wordings[label.text] for label in figure.labels]
        # A sheet's title such as "Customers" names a unit, but not that of every table on the sheet.
        further = [x for x in figure.headings[1:] if not self._vocabulary.read(x.text).slots]
        with_units = (*figure.row_labels, *figure.column_labels, *figure.headings[:1], *further)
        stated = (self._vocabulary.read(figure.unit_text).units, *(self._wordings[x.text].units for x in with_units))
        years = [wording.year for wording in wordings if wording.year] or self._years_of_sheet(figure.place.sheet.name)
        units = next(filter(None, stated), ())
        return Clued(figure.place, figure.number, own, headings, frozenset(nearest), units, next(iter(years), None))

    def _years_of_sheet(self, name: str) -> list[int]:
        return years_in(name) or years_in(self._vocabulary.translated(name))


def one_year(numbers: Sequence[Clued], year: int | None) -> list[Clued]:
    """One number for each set of terms: that year's if there is one, and otherwise the first."""
    chosen: dict[frozenset[str], Clued] = {}
    for clued in sorted(numbers, key=lambda clued: clued.year != year):
        if clued.terms:
            chosen.setdefault(frozenset(clued.terms), clued)
    return list(chosen.values())
