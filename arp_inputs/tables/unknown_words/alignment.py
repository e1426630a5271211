"""Find which of a workbook's numbers is which of those that a model expects. Where a number stands is no evidence.

Most numbers lie along lines that share a list, such as one table's figures for every tariff. So their lines are
paired with ours, and the words of their lists with our tariffs and levels, in turn until neither changes: each
pairing is the evidence for the other. The numbers that are left, such as single values, are then paired one by one.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.unknown_words.clues import Clued
from arp_inputs.tables.unknown_words.evidence import Atoms, Matrix, size_evidence, wording_evidence
from arp_inputs.tables.unknown_words.expected import LIST_FACETS, Atom, Expected
from arp_inputs.tables.unknown_words.pairing import best_pairs

Indices = NDArray[np.intp]

_SHORTEST_LINE, _LEAST_LINES_SHARING = 4, 2
_LARGEST_TABLE = 50  # of those that lie along no shared list
_SOFT_ROUNDS, _ROUNDS = 4, 7
# As evidence: for a number that has no entry, an entry that has no number, and a number that is no input.
NO_SUCH_ENTRY, _NO_SUCH_NUMBER, _STRAY_IN_LINE, _STRAY = -7.0, -1.5, -1.5, -1.5
_FOR_A_HINT, _CLEAR_HINT = 20.0, 1.0
_MOST_AGREEMENT = 2.0  # A term seldom says more than two things.
_RIGHT_SHAPE, _WRONG_SHAPE = 0.5, -2.5
_UNSTATED_SCALE, _UNSTATED_SCALE_OF_LINE = -1.0, -3.0
_LINES_AGREE, _NUMBERS_AGREE = 12.0, 5.0  # for having an atom that the others with the same term have


@dataclass(frozen=True, eq=False)
class Alignment:
    numbers: Sequence[Clued]
    entries: Sequence[Expected]
    atoms: Atoms
    taken: Indices  # [number] its entry, or -1 if it seems to be no input
    evidence: Matrix  # [number, entry] of size and wording alone


def _membership(groups: Sequence[Iterable[Hashable]]) -> Matrix:
    """[row, thing] 1 where a row's group has the thing. Things are in the order in which they first come."""
    columns: dict[Hashable, int] = {}
    cells = [(row, columns.setdefault(thing, len(columns))) for row, group in enumerate(groups) for thing in group]
    matrix = np.zeros((len(groups), len(columns)), np.float32)
    matrix[[row for row, _ in cells], [column for _, column in cells]] = 1
    return matrix


def _as_matrix(pairs: Indices, columns: int) -> Matrix:
    return np.asarray(pairs[:, None] == np.arange(columns), np.float32)


def _agreement(has_term: Matrix, has_atom: Matrix, choices: Matrix) -> Matrix:
    """[row, choice] For each of a row's terms, how far a choice has the atoms that the term's other rows all have."""
    rows, terms = np.nonzero(has_term)
    others = np.maximum(has_term.sum(axis=0) - 1, 1)[terms, None]
    shares = ((has_term.T @ has_atom)[terms] - has_atom[rows]) / others
    by_use = np.minimum(np.square(shares) @ choices.T, _MOST_AGREEMENT)
    return np.asarray(_as_matrix(rows, len(has_term)).T @ by_use)


def _list_words(numbers: Sequence[Clued], our_lengths: Iterable[int]) -> dict[int, str]:
    """For each number that lies along a shared list, the term that is its place in the list."""
    lines = Counter(frozenset(clued.terms) - {term} for clued in numbers for term in clued.own_terms)
    lengths: dict[str, list[int]] = defaultdict(list)
    for clued in numbers:
        for term in clued.own_terms:
            if (length := lines[frozenset(clued.terms) - {term}]) >= _SHORTEST_LINE:
                lengths[term].append(length)
    # A table has two lists, of which the one to take is that whose length is more like one of ours.
    ours = set(our_lengths)
    merits = {
        term: max((min(max(found), length) ** 2 / max(*found, length) for length in ours), default=0)
        for term, found in lengths.items()
        if len(found) >= _LEAST_LINES_SHARING
    }
    choices = {row: [term for term in clued.own_terms if term in merits] for row, clued in enumerate(numbers)}
    return {row: max(terms, key=merits.__getitem__) for row, terms in choices.items() if terms}


def _along_lists(entries: Sequence[Expected]) -> dict[int, tuple[tuple[Atom, ...], tuple[Atom, ...]]]:
    """For each entry that lies along a list, the atoms of its line and those of its place in the list."""
    parts = {
        n: (tuple(x for x in entry.atoms if x.facet not in LIST_FACETS), place)
        for n, entry in enumerate(entries)
        if (place := tuple(x for x in entry.atoms if x.facet in LIST_FACETS))
    }
    lengths = Counter(line for line, _ in parts.values())
    return {n: (line, place) for n, (line, place) in parts.items() if lengths[line] >= _SHORTEST_LINE}


class _Lines:
    """Their numbers as (line, word), and our entries as (line, place)."""

    def __init__(self, numbers: Sequence[Clued], entries: Sequence[Expected]) -> None:
        ours = _along_lists(entries)
        words = _list_words(numbers, Counter(line for n, (line, _) in ours.items() if entries[n].required).values())
        contexts = {row: frozenset(numbers[row].terms) - {word} for row, word in words.items()}
        lengths = Counter(contexts.values())
        contexts = {row: terms for row, terms in contexts.items() if lengths[terms] >= _SHORTEST_LINE}
        self.rows, self.columns = np.array(list(contexts), np.intp), np.array(list(ours), np.intp)
        self.their_line = _membership([[terms] for terms in contexts.values()])
        self.their_word = _membership([[words[row]] for row in contexts])
        self.our_line = _membership([[line] for line, _ in ours.values()])
        self.our_place = _membership([[place] for _, place in ours.values()])
        self.line_terms = _membership([sorted(terms) for terms in dict.fromkeys(contexts.values())])
        self.contexts = list(dict.fromkeys(contexts.values()))
        self.lines_of_ours = list(dict.fromkeys(line for line, _ in ours.values()))
        self.line_atoms = _membership(self.lines_of_ours)
        places = [set(place) for place in dict.fromkeys(place for _, place in ours.values())]
        self.parts = np.array([[whole < part for part in places] for whole in places], np.float32)  # [whole, part]
        is_needed = np.array([entries[n].required and entries[n].typical != 0 for n in ours], np.float32)
        self.needed = self.our_line.T @ (self.our_place * is_needed[:, None])  # [our line, place]
        self.present = self.their_line.T @ self.their_word  # [their line, word]

    def line_scores(self, likelihood: Matrix, places: Matrix) -> Matrix:
        """[their line, our line] `places` has each word's share of each place."""
        shares = self.their_word @ places @ self.our_place.T
        by_number = np.log((likelihood * shares) @ self.our_line + np.exp(NO_SUCH_ENTRY))
        lacking = np.maximum(self.needed.sum(axis=1) - self.present.sum(axis=1)[:, None], 0)
        return np.asarray(self.their_line.T @ by_number + _NO_SUCH_NUMBER * lacking)

    def word_scores(self, evidence: Matrix, lines: Matrix) -> Matrix:
        """[word, place] `lines` has each of their lines' share of each of ours."""
        shares = self.their_line @ lines @ self.our_line.T
        by_number = (shares * np.maximum(evidence - NO_SUCH_ENTRY, 0)) @ self.our_place
        lacking = (1 - self.present.T) @ lines @ self.needed
        return np.asarray(self.their_word.T @ by_number + _NO_SUCH_NUMBER * lacking)

    def in_one_scale(self, by_scale: Matrix) -> Matrix:
        """[number, entry] The evidence, with the scale that best suits each of their lines as each of ours."""
        evenly = np.full((self.their_word.shape[1], self.our_place.shape[1]), 0.1, np.float32)
        scores = np.array([self.line_scores(np.exp(np.maximum(one, -30)), evenly) for one in by_scale])
        scores[1:] += _UNSTATED_SCALE_OF_LINE
        best = scores.argmax(axis=0)[self.their_line.argmax(axis=1)][:, self.our_line.argmax(axis=1)]
        return np.asarray(np.take_along_axis(by_scale, best[None], axis=0)[0])

    def _wholes_among_parts(self, places: Matrix) -> NDArray[np.bool_]:
        """[place] A tariff that is listed beside some of its bands, but not all, is really another of the bands."""
        listed = self.present @ places
        parts_listed = listed @ self.parts.T
        return np.asarray(((listed > 0) & (parts_listed > 1) & (parts_listed < self.parts.sum(axis=1))).any(axis=0))

    def hinted(self, hints: Mapping[str, Mapping[Atom, float]]) -> Matrix:
        """[their line, our line] `hints` has, for some terms, how surely they say each atom elsewhere."""
        said = [[hints[term] for term in terms if term in hints] for terms in self.contexts]
        scores = [[sum(x.get(atom, 0) for x in its for atom in line) for line in self.lines_of_ours] for its in said]
        return _FOR_A_HINT * np.array(scores, np.float32)

    def paired(self, evidence: Matrix, hinted: Matrix) -> Indices:
        """[number] Its entry among `columns`, or -1."""
        likelihood, lengths = np.exp(np.maximum(evidence, -30)), self.present.sum(axis=1)
        place_count = self.our_place.shape[1]
        places = np.full((self.their_word.shape[1], place_count), 0.1, np.float32)
        line_shares = np.zeros((len(lengths), self.our_line.shape[1]), np.float32)
        for step in range(_ROUNDS):
            agreement = _agreement(self.line_terms, line_shares @ self.line_atoms, self.line_atoms)
            scores = self.line_scores(likelihood, places) + _LINES_AGREE * agreement + hinted
            lines = _as_matrix(best_pairs(scores, _STRAY_IN_LINE * lengths), scores.shape[1])
            line_shares = (line_shares + lines) / 2 if step else lines
            scores = self.word_scores(evidence, lines)
            uses = self.present.T @ lines.sum(axis=1)
            unpaired = (2 * _STRAY - NO_SUCH_ENTRY) * uses + 2 * _STRAY
            places = _as_matrix(best_pairs(scores, unpaired), place_count)
            if (mistaken := self._wholes_among_parts(places)).any():
                places = _as_matrix(best_pairs(np.where(mistaken, -1e6, scores), unpaired), place_count)
            if step < _SOFT_ROUNDS:  # Early on, a word keeps its other likely places, in case a line was wrong.
                likely = np.exp((scores - scores.max(axis=1, keepdims=True)) * (step + 1) / (uses[:, None] + 1))
                places = (places * step + likely / likely.sum(axis=1, keepdims=True) * 2) / (step + 2)
        taken = (self.their_line @ lines @ self.our_line.T) * (self.their_word @ places @ self.our_place.T)
        return np.where(taken.any(axis=1), taken.argmax(axis=1), -1)


def _shape_evidence(has_term: Matrix, entries: Sequence[Expected], taken: Indices) -> Matrix:
    """[number, entry] An entry that is part of a table is unlikely, unless a term has just that many numbers."""
    forms = [(x.name, x.required, *(a.facet for a in x.atoms if a.facet not in LIST_FACETS)) for x in entries]
    counts = Counter(forms)
    sizes = np.array([counts[form] for form in forms])
    fits = has_term @ (has_term.sum(axis=0)[:, None] == sizes) > 0
    is_part = np.array([len(entry.atoms) > 1 for entry in entries])
    # Nor is it likely that a table, once found, has one more value somewhere else.
    is_found = np.isin([entry.name for entry in entries], [entries[at].name for at in taken if at >= 0])
    is_other_form = np.array([not entry.required for entry in entries])
    shape = np.where(fits & (sizes > 1), _RIGHT_SHAPE, np.where(is_other_form, 2 * _WRONG_SHAPE, _WRONG_SHAPE))
    return np.where(is_part, shape + np.where(is_found, _WRONG_SHAPE, 0), 0)


def _pair_the_rest(
    numbers: Sequence[Clued], entries: Sequence[Expected], atoms: Atoms, evidence: Matrix, taken: Indices
) -> None:
    rows, columns = np.flatnonzero(taken < 0), np.setdiff1d(np.arange(evidence.shape[1]), taken)
    # A title over a whole sheet says little about any one table on it.
    uses = Counter(term for clued in numbers for term in clued.terms)
    is_near = {term for clued in numbers for term in clued.nearest_terms}
    has_term = _membership([[x for x in clued.terms if x in is_near or uses[x] <= _LARGEST_TABLE] for clued in numbers])
    scores = evidence[np.ix_(rows, columns)] + _shape_evidence(has_term, entries, taken)[np.ix_(rows, columns)]
    has_atom = np.where(taken[:, None] >= 0, atoms.of_entry[taken], 0).astype(np.float32)
    for step in range(_SOFT_ROUNDS if rows.size and columns.size else 0):
        agreement = _agreement(has_term, has_atom, atoms.of_entry[columns])[rows]
        pairs = best_pairs(scores + _NUMBERS_AGREE * agreement, _STRAY)
        taken[rows] = np.where(pairs >= 0, columns[pairs], -1)
        latest = np.where(pairs[:, None] >= 0, atoms.of_entry[taken[rows]], 0)
        has_atom[rows] = (has_atom[rows] + latest) / 2 if step else latest


def _hints(
    numbers: Sequence[Clued], entries: Sequence[Expected], evidence: Matrix, lines: _Lines
) -> dict[str, dict[Atom, float]]:
    """What the terms of lines say in short tables, whose sizes may be plainer: red hours are unlike black ones."""
    shared = frozenset[str]().union(*lines.contexts)
    rows = [row for row in np.setdiff1d(np.arange(len(numbers)), lines.rows) if shared & set(numbers[row].own_terms)]
    columns = np.setdiff1d(np.arange(len(entries)), lines.columns)
    taken: dict[str, list[Expected]] = defaultdict(list)
    for row, at in zip(rows, best_pairs(evidence[np.ix_(np.array(rows, int), columns)], _CLEAR_HINT), strict=True):
        for term in numbers[row].own_terms if at >= 0 else ():
            taken[term].append(entries[columns[at]])
    counts = {term: Counter(atom for entry in its for atom in entry.atoms[1:]) for term, its in taken.items()}
    return {term: {atom: count / len(taken[term]) for atom, count in counts[term].items()} for term in taken}


def align(
    numbers: Sequence[Clued], entries: Sequence[Expected], description: Description, vocabulary: Vocabulary
) -> Alignment:
    atoms, taken = Atoms(entries, description, Vocabulary(description)), np.full(len(numbers), -1)
    if not numbers or not entries:
        return Alignment(numbers, entries, atoms, taken, np.zeros((len(numbers), len(entries)), np.float32))
    by_scale = size_evidence(numbers, entries) + wording_evidence(numbers, entries, atoms, vocabulary)
    evidence = np.maximum(by_scale[0], by_scale[1:].max(axis=0) + _UNSTATED_SCALE)
    lines = _Lines(numbers, entries)
    if lines.rows.size and lines.columns.size:
        along = np.ix_(lines.rows, lines.columns)
        evidence[along] = lines.in_one_scale(by_scale[:, along[0], along[1]])
        pairs = lines.paired(evidence[along], lines.hinted(_hints(numbers, entries, evidence, lines)))
        taken[lines.rows] = np.where(pairs >= 0, lines.columns[pairs], -1)
    _pair_the_rest(numbers, entries, atoms, evidence, taken)
    return Alignment(numbers, entries, atoms, taken, evidence)
