"""A term means whatever the entries of its numbers have in common, less what their other labels already say."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.unknown_words.alignment import NO_SUCH_ENTRY, Alignment
from arp_inputs.tables.unknown_words.expected import NAME, SERIES, Atom, Expected

_IN_COMMON = 0.8  # the share of a term's numbers that must agree
_NAME_IN_COMMON = 0.95  # One input may have most of the numbers under a heading, and still share it with others.
_LEAST_INPUTS = 0.5  # the share of a term's numbers that must be inputs
CLEAR_MARGIN = 3.0  # A reading is doubtful unless it is about twenty times as likely as the next.

_Said = Sequence[set[Atom]]  # [number] what its labels have been found to say


@dataclass(frozen=True)
class Meaning:
    term: str
    atoms: tuple[Atom, ...]  # none if it adds nothing, though the reader must know it
    rows: tuple[int, ...]  # its numbers, in the alignment
    rivals: tuple[tuple[float, str], ...] = ()  # terms whose meanings it might swap, each with the evidence against
    agreement: float = 1.0  # the share of its numbers that bear it out

    @property
    def facets(self) -> tuple[str, ...]:
        return tuple(atom.facet for atom in self.atoms)


def _in_common(alignment: Alignment, rows: Sequence[int]) -> dict[Atom, float]:
    """Each atom that nearly all the entries have, with the share that do."""
    entries = [alignment.entries[alignment.taken[row]] for row in rows]
    counts = Counter(atom for entry in entries for atom in entry.atoms)
    shares = {atom: count / len(rows) for atom, count in counts.items()}
    return {x: share for x, share in shares.items() if share >= (_NAME_IN_COMMON if x.facet == NAME else _IN_COMMON)}


def _said_once(atoms: list[Atom], entries: Sequence[Expected]) -> list[Atom]:
    """A word for both the red hours and Rate 1 is "Red". One that is only ever for Rate 1 is "Rate 1 units"."""
    aliases = {alias: meant for entry in entries for alias, meant in entry.aliases.items() if alias in atoms}
    for alias, meant in aliases.items():
        is_only_alias = all(alias in entry.aliases for entry in entries)
        atoms = [atom for atom in atoms if atom != (alias if is_only_alias and meant in atoms else meant)]
    return atoms


def _unsaid(atoms: Collection[Atom], said: _Said) -> list[Atom]:
    """Those that the other labels leave out for at least half of the numbers."""
    return [atom for atom in atoms if 2 * sum(atom not in theirs for theirs in said) >= len(said)]


def _chosen(term: str, alignment: Alignment, rows: Sequence[int], common: Collection[Atom], said: _Said) -> list[Atom]:
    """Those of the atoms in common that the term has to say, since no other label does, in our usual order."""
    entries = [alignment.entries[alignment.taken[row]] for row in rows]
    unsaid = _unsaid(common, [said[row] for row in rows])
    atoms = [atom for atom in unsaid if any(atom in x.atoms and atom.facet not in x.implied for x in entries)]
    is_heading = not any(term in alignment.numbers[row].own_terms for row in rows)
    if is_heading:  # With its name, a heading ends the last table, whose name the reader would otherwise keep.
        atoms += [atom for atom in unsaid if atom not in atoms and (atom.facet == NAME or not atoms)]
    atoms = atoms or unsaid[-1:] or [atom for atom in common if atom.facet == NAME]
    order = [atom.facet for atom in entries[0].atoms]
    return sorted(_said_once(atoms, entries), key=lambda x: order.index(x.facet) if x.facet in order else len(order))


def _said_by_known_terms(alignment: Alignment, vocabulary: Vocabulary) -> _Said:
    atoms = cache(lambda term: alignment.atoms.said_by(vocabulary.read(term)))
    return [set().union(*map(atoms, clued.terms)) for clued in alignment.numbers]


def _unknown_terms(alignment: Alignment, vocabulary: Vocabulary) -> dict[str, list[int]]:
    """The numbers of each unknown term, if most of them are inputs."""
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, clued in enumerate(alignment.numbers):
        for term in (term for term in clued.terms if not vocabulary.read(term).known):
            rows_of[term].append(row)
    return {term: rows for term, rows in rows_of.items() if (alignment.taken[rows] >= 0).mean() > _LEAST_INPUTS}


def _meanings(alignment: Alignment, vocabulary: Vocabulary, series: Collection[str]) -> Iterator[Meaning]:
    """The most used terms come first, so that a heading names the input and its rows only their levels."""
    rows_of, said = _unknown_terms(alignment, vocabulary), _said_by_known_terms(alignment, vocabulary)
    nearest = {term for clued in alignment.numbers for term in clued.nearest_terms}
    for term in sorted(rows_of, key=lambda term: (term not in nearest, -len(rows_of[term]))):
        rows = [row for row in rows_of[term] if alignment.taken[row] >= 0]
        common = {x: n for x, n in _in_common(alignment, rows).items() if (x.facet == SERIES) == (term in series)}
        atoms = _chosen(term, alignment, rows, common, said)
        is_news = any(common[atom] == 1 and any(atom not in said[row] for row in rows) for atom in atoms)
        if term in nearest or is_news:  # The reader can do without a title or remark that says nothing new.
            for row in rows:
                aliases = alignment.entries[alignment.taken[row]].aliases
                said[row].update(atoms, (aliases[atom] for atom in atoms if atom in aliases))
            agreement = min((common[atom] for atom in atoms), default=1.0) * len(rows) / len(rows_of[term])
            yield Meaning(term, tuple(atoms), tuple(rows), agreement=agreement)


class _Swaps:
    """The evidence of size and wording against giving a term's numbers other atoms."""

    def __init__(self, alignment: Alignment) -> None:
        self._alignment = alignment
        self._columns: dict[frozenset[Atom], list[int]] = defaultdict(list)
        self._keys = [entry.key for entry in alignment.entries]
        for column, key in enumerate(self._keys):
            self._columns[key].append(column)

    def cost(self, meaning: Meaning, other: Meaning) -> float:
        evidence, cost = self._alignment.evidence, 0.0
        for row in meaning.rows:
            taken = self._alignment.taken[row]
            columns = self._columns.get(self._keys[taken].difference(meaning.atoms).union(other.atoms))
            instead = max(evidence[row, column] for column in columns) if columns else None
            cost += -NO_SUCH_ENTRY if instead is None else float(evidence[row, taken] - instead)
        return cost


def _with_rivals(meanings: Sequence[Meaning], alignment: Alignment) -> list[Meaning]:
    swaps, rivals = _Swaps(alignment), defaultdict(list)
    for one, other in combinations(meanings, 2):
        if one.atoms and one.facets == other.facets and one.atoms != other.atoms:
            margin = swaps.cost(one, other) + swaps.cost(other, one)
            rivals[one.term].append((margin, other.term))
            rivals[other.term].append((margin, one.term))
    return [replace(meaning, rivals=tuple(sorted(rivals[meaning.term]))) for meaning in meanings]


def false_friends(alignment: Alignment, vocabulary: Vocabulary) -> list[str]:
    """Terms that we know, but that seem to be meant in another sense, as "Reactive ratio" is no volume.

    Either their numbers are entries that they do not fit, or they are no entries while some are still lacking.
    """
    is_lacking = any(alignment.entries[n].required for n in set(range(len(alignment.entries))) - set(alignment.taken))
    taken_with: dict[str, list[int]] = defaultdict(list)
    for clued, taken in zip(alignment.numbers, alignment.taken, strict=True):
        for term in (term for term in clued.nearest_terms if vocabulary.read(term).known):
            taken_with[term].append(taken)

    def is_false(term: str) -> bool:
        fits = alignment.atoms.fitting(vocabulary.read(term))
        return not any(fits[taken] if taken >= 0 else not is_lacking for taken in taken_with[term])

    return sorted(filter(is_false, taken_with)) if alignment.entries else []


def meanings_in(alignment: Alignment, vocabulary: Vocabulary, series: Collection[str] = ()) -> list[Meaning]:
    """`series` are the terms that each stand for a numbered series."""
    return _with_rivals(list(_meanings(alignment, vocabulary, series)), alignment)
