"""Propose a meaning for each unknown word that stands over a missing input's numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from arp_inputs.cdcm.labels import VOLUME_NAMES
from arp_inputs.tables.labelled.vocabulary import vocabulary_for
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.unknown_words.alignment import Alignment, align
from arp_inputs.tables.unknown_words.clues import Clued, Clues, one_year
from arp_inputs.tables.unknown_words.expected import LIST_FACETS, NAME, SERIES, Atom, Expected
from arp_inputs.tables.unknown_words.likeness import Likenesses
from arp_inputs.tables.unknown_words.meanings import CLEAR_MARGIN, Meaning, false_friends, meanings_in
from arp_inputs.tables.unknown_words.series import numbered_series, with_first_for_all
from cdcm_les.base.axes import COMPONENT_LABELS
from les_tariffs.workflows.inspection.sheet_grid import address_of
from les_tariffs.workflows.inspection.teaching import pairs
from les_tariffs.workflows.inspection.teaching.pairs import Pair, in_words, sample_of
from les_tariffs.workflows.inspection.teaching.usual import entries_read, expected_for

OWN_TARIFFS = "charge"  # the name of the workbook's own tariffs, among the inputs
_MOST_NUMBERS, _MOST_OTHER_WORDS, _LONGEST_WORD = 2_000, 150, 120
_LEAST_AGREEMENT, _LEAST_LIKENESS = 0.8, 0.6
_CHARGE_NAMES = dict(zip(VOLUME_NAMES, COMPONENT_LABELS, strict=True))
_MOST_SAID = 2  # things, by a label that we are sure of
_NO_WORD_OF_OURS = "unknown"
_SERIES_OFFERED, _LEAST_TABLE = 12, 10
_GROUPS = {"tariff": "Tariffs", "level": "Network levels", "item": "Items", NAME: "Inputs"}


def meanings_on_offer(entries: Sequence[Expected]) -> dict[str, tuple[Atom, ...]]:
    """What a word may be said to mean: a place in a list, any one thing, or a whole line of a table."""
    offered: dict[str, tuple[Atom, ...]] = {}
    for entry in entries:
        place = tuple(atom for atom in entry.atoms if atom.facet in LIST_FACETS)
        line = [atom for atom in entry.atoms if atom.facet not in (*LIST_FACETS, SERIES)]
        said = tuple(atom for atom in line if atom.facet not in entry.implied)
        unnamed = tuple(atom for atom in said if atom.facet != NAME)
        for atoms in filter(None, (place, *((atom,) for atom in line), said, unnamed, (line[0], *unnamed))):
            offered.setdefault(in_words(atoms), atoms)
        for atom in entry.atoms:
            if atom.facet == "residual_band":
                offered.setdefault(atom.text, (atom,))
            elif entry.name == OWN_TARIFFS and atom.text in _CHARGE_NAMES:
                offered.setdefault(_CHARGE_NAMES[atom.text], (atom,))
        for atom in (atom for atom in entry.atoms if atom.facet == SERIES):
            offered |= {f"{atom.text} {n}": (atom,) for n in range(1, _SERIES_OFFERED + 1)}
    return offered


def in_groups(offered: Mapping[str, Sequence[Atom]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = defaultdict(list)
    for text, atoms in offered.items():
        groups[_GROUPS.get(atoms[0].facet, "Bands, routes and other parts of tables")].append(text)
    return {title: sorted(texts) if title == _GROUPS[NAME] else texts for title, texts in groups.items()}


class WordProposals:
    """`wanted` are the inputs to look for, including any that were found only for another year.

    `taught` are the words with which the clues were read.
    """

    def __init__(self, draft: Draft, clues: Clues, wanted: Collection[str], taught: Mapping[str, str]) -> None:
        self._draft, self._model = draft, draft.pack.model
        # Where most words are unknown, the few inputs that were read may have been read by chance.
        self._carried = draft.gathered.carried
        starts_afresh = 2 * len(set(wanted) - self._carried) > len(self._model.required)
        self._wanted = self._model.specs if starts_afresh else wanted
        self._read = {} if starts_afresh else draft.gathered.places
        self._clues, self._vocabulary = clues, clues.vocabulary
        self._cells_read = {replace(place, times=1.0) for place in self._read.values()}
        self._terms_read = {term for clued in clues.numbers if clued.place in self._cells_read for term in clued.terms}
        this_years = one_year(clues.numbers, draft.year)
        self._numbers = self._unread(this_years)[:_MOST_NUMBERS]
        self._series = {self._spokesman(terms): terms for terms in numbered_series(self._numbers, this_years)}
        self.alignment = self._aligned()
        doubted = false_friends(self.alignment, self._vocabulary)
        self._false_friends = [x for x in doubted if x not in self._terms_read and not self._vocabulary.translations(x)]
        if self._false_friends:
            # They are then taken as if we did not know them.
            unknown = dict.fromkeys(self._false_friends, _NO_WORD_OF_OURS)
            self._vocabulary = vocabulary_for(self._model.labels, {**taught, **unknown})
            self.alignment = self._aligned()

    def _unread(self, numbers: Sequence[Clued]) -> list[Clued]:
        """Those that have not been read, less any unknown term in spite of which others have been."""
        harmless = set(filter(self._is_unknown, self._terms_read))
        unread = (clued for clued in numbers if clued.place not in self._cells_read and self._may_be_wanted(clued))
        return [clued.without(harmless) for clued in unread]

    def _may_be_wanted(self, clued: Clued) -> bool:
        """A heading's name may be left over from an earlier table, so it counts only if the other labels are known."""
        if self._wanted and self._carried.issuperset(self._wanted) and clued.year != self._draft.year:
            return False  # Only this year's own forecast is better than another year's value.
        own, labels = ([*map(self._vocabulary.read, terms)] for terms in (clued.own_terms, clued.terms))
        naming = labels if all(label.known for label in own) else own
        named = {self._model.input_of(name) for label in naming if not label.is_unit for name in label.names}
        return not (named and named.isdisjoint(self._wanted)) and not any(label.set_aside for label in labels)

    def _is_unknown(self, term: str) -> bool:
        return not self._vocabulary.read(term).known

    def _spokesman(self, series: Sequence[str]) -> str:
        return next(filter(self._is_unknown, series), series[0])

    def _aligned(self) -> Alignment:
        numbers = with_first_for_all(self._numbers, [[first, *terms] for first, terms in self._series.items()])
        has_pence = any(unit.kind.startswith("p/") for clued in numbers for unit in clued.units)
        settled = {entry for entry in self._read if entry[0] not in self._carried}
        read = {entry.atoms for entry in entries_read(self._draft.gathered) if (entry.name, entry.index) in settled}
        entries = [
            entry
            for entry in expected_for(self._draft.gathered)
            if self._model.input_of(entry.name) in self._wanted or (entry.name == OWN_TARIFFS and has_pence)
            if entry.atoms not in read
        ]
        alignment = align(numbers, entries, self._model.labels, self._vocabulary)
        # What can be worked out from a table that was found, as service assets can from a matrix, needs no other.
        found = Counter(entries[at].name for at in alignment.taken if at >= 0)
        tables = (one for one in self._model.labels.inputs.values() if found[one.name] >= _LEAST_TABLE)
        needless = found.keys() & {name for table in tables for name in table.gives}
        if not needless:
            return alignment
        return align(numbers, [x for x in entries if x.name not in needless], self._model.labels, self._vocabulary)

    def places_of(self, name: str) -> list[tuple[Expected, Place]]:
        """The cell that each entry of an input seems to be in."""
        alignment = self.alignment
        found = (
            (alignment.entries[at], x.place)
            for x, at in zip(alignment.numbers, alignment.taken, strict=True)
            if at >= 0
        )
        return [(entry, place) for entry, place in found if entry.name == name]

    def terms_of(self, names: Collection[str]) -> set[str]:
        """Those over the numbers that seem to be these inputs'."""
        found = zip(self.alignment.numbers, self.alignment.taken, strict=True)
        entries = ((clued, self.alignment.entries[at]) for clued, at in found if at >= 0)
        return {term for clued, entry in entries if self._model.input_of(entry.name) in names for term in clued.terms}

    def label_over(self, places: Iterable[Place]) -> str:
        """The nearest term that all of these cells have."""
        cells = set(places)
        first, *others = (clued for clued in self.alignment.numbers if clued.place in cells)
        return next((term for term in first.terms if all(term in other.terms for other in others)), "")

    @cached_property
    def _places(self) -> dict[str, list[Place]]:
        places = defaultdict(list)
        for clued in self._numbers:
            for term in clued.terms:
                places[term].append(clued.place)
        return places

    def _pair(self, term: str, ours: str, step: str, doubt: str = "") -> Pair:
        return Pair(term, ours, step, address_of(self._clues.place_of(term)), sample_of(self._places[term]), doubt)

    def _is_of_results(self, meaning: Meaning) -> bool:
        names = Counter(self.alignment.entries[self.alignment.taken[row]].name for row in meaning.rows)
        return names[OWN_TARIFFS] >= _LEAST_AGREEMENT * len(meaning.rows)

    def _in_words(self, meaning: Meaning) -> str:
        """The reader has one word for a volume and its charge, but a user would not call a fixed charge "MPANs"."""
        charges = [_CHARGE_NAMES[atom.text] for atom in meaning.atoms if atom.text in _CHARGE_NAMES]
        return charges[0] if charges and self._is_of_results(meaning) else in_words(meaning.atoms)

    def _step_of(self, meaning: Meaning) -> str:
        facets = set(meaning.facets)
        if facets == {"level"}:
            return pairs.LEVELS.key
        if "tariff" in facets and NAME not in facets:
            return pairs.TARIFFS.key
        if len(meaning.rows) == 1 and meaning.term in self.alignment.numbers[meaning.rows[0]].own_terms:
            return pairs.SINGLES.key if NAME in facets or not facets else pairs.LISTS.key
        return pairs.HEADINGS.key if NAME in facets or not facets else pairs.LISTS.key

    def _doubt(self, meaning: Meaning) -> str:
        if meaning.term in self._false_friends:
            return "We know these words, but in a sense that does not fit these values."
        if meaning.rivals and meaning.rivals[0][0] < CLEAR_MARGIN:
            return f"It could be swapped with “{meaning.rivals[0][1]}”."
        if not meaning.atoms and any(meaning.term in self.alignment.numbers[row].own_terms for row in meaning.rows):
            return "It labels a row or column, but its values fit nothing in particular."
        if len(meaning.atoms) > _MOST_SAID or (len(meaning.rows) == 1 and NAME in meaning.facets and meaning.atoms[1:]):
            return "One label seldom says so much."
        if meaning.agreement < _LEAST_AGREEMENT:
            return "Only some of its values fit."
        if len(meaning.rows) == 1 and meaning.atoms:
            likenesses = Likenesses(map(self.alignment.atoms.our_words, meaning.atoms))
            return "Only its size suggests this." if min(likenesses.of(meaning.term)) < _LEAST_LIKENESS else ""
        return ""

    def _numbered(self, meaning: Meaning) -> Iterator[Pair]:
        """Members of a series keep their own numbers where they can, though any others would price the same."""
        members, stem = self._series[meaning.term], in_words(meaning.atoms)
        used = {self._vocabulary.translated(term) for term in members if not self._is_unknown(term)}
        for term in filter(self._is_unknown, members):
            own = [number for number in map(int, re.findall(r"\d+", term)[-1:]) if 0 < number <= len(members)]
            names = (f"{stem} {number}" for numbers in (own, count(1)) for number in numbers)
            used.add(ours := next(name for name in names if name not in used))
            yield self._pair(term, ours, pairs.LISTS.key)

    def _left_over(self, proposed: Sequence[Pair]) -> Iterator[Pair]:
        """Each goes with the others of its row or column, if they are in a list."""
        steps = {pair.theirs: pair.step for pair in proposed}
        listed: dict[frozenset[str], Counter[str]] = defaultdict(Counter)
        contexts: dict[str, list[frozenset[str]]] = defaultdict(list)
        for clued in self._numbers:
            for term in (term for term in clued.terms if term in clued.nearest_terms):
                contexts[term].append(context := frozenset(clued.terms) - {term})
                if steps.get(term) in (pairs.LEVELS.key, pairs.TARIFFS.key):
                    listed[context][steps[term]] += 1
        unknown = [x for x in contexts if x not in steps and self._is_unknown(x) and len(x) <= _LONGEST_WORD]
        for term in unknown[:_MOST_OTHER_WORDS]:
            beside = sum((listed[context] for context in contexts[term]), Counter[str]())
            is_member = beside.total() > 2 * len(contexts[term])
            yield self._pair(term, "", beside.most_common(1)[0][0] if is_member else pairs.OTHERS.key)

    @cached_property
    def pairs(self) -> list[Pair]:
        """In the workbook's order."""
        proposed: list[Pair] = []
        for meaning in meanings_in(self.alignment, self._vocabulary, self._series):
            if meaning.facets == (SERIES,):
                proposed += self._numbered(meaning)
            elif meaning.atoms or not self._is_of_results(meaning):
                ours = self._in_words(meaning)
                proposed.append(self._pair(meaning.term, ours, self._step_of(meaning), self._doubt(meaning)))
        order = {term: n for n, term in enumerate(self._places)}
        return sorted([*proposed, *self._left_over(proposed)], key=lambda pair: order[pair.theirs])
