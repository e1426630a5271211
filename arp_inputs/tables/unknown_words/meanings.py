"""A term means whatever the entries of its numbers have in common, less what their other labels already say."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.unknown_words.alignment import Alignment
from arp_inputs.tables.unknown_words.expected import NAME, SERIES, Atom

_IN_COMMON = 0.8  # the share of a term's numbers that must agree
_NAME_IN_COMMON = 0.95  # One input may have most of the numbers under a heading, and still share it with others.
_LEAST_INPUTS = 0.5  # the share of a term's numbers that must be inputs
_NO_SUCH_ENTRY = -6.0
CLEAR_MARGIN = 3.0  # A reading is doubtful unless it is about twenty times as likely as the next.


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


def _needed(
    alignment: Alignment, rows: Sequence[int], common: Collection[Atom], said: Sequence[set[Atom]]
) -> tuple[list[Atom], list[Atom]]:
    """The atoms that no other label says: those that must be said, and those that may be."""
    unsaid = [atom for atom in common if 2 * sum(atom not in said[row] for row in rows) >= len(rows)]
    entries = [alignment.entries[alignment.taken[row]] for row in rows]
    must = [atom for atom in unsaid if any(atom in x.atoms and atom.facet not in x.implied for x in entries)]
    return must, unsaid


def _meanings(alignment: Alignment, vocabulary: Vocabulary, series: Collection[str]) -> Iterator[Meaning]:
    """The most used terms come first, so that a heading names the input and its rows only their levels."""
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, clued in enumerate(alignment.numbers):
        for term in clued.terms:
            rows_of[term].append(row)
    said: list[set[Atom]] = [set() for _ in alignment.numbers]
    unknown = []
    for term, rows in rows_of.items():
        if (label := vocabulary.read(term)).known:
            atoms = alignment.atoms.said_by(label)
            for row in rows:
                said[row] |= atoms
        elif sum(alignment.taken[rows] >= 0) > _LEAST_INPUTS * len(rows):
            unknown.append(term)
    nearest = Counter(term for clued in alignment.numbers for term in clued.nearest_terms)
    # A title over a whole sheet is left alone, since the reader does not carry it past the headings beneath it.
    for term in sorted(unknown, key=lambda term: (not nearest[term], -len(rows_of[term]))):
        rows = [row for row in rows_of[term] if alignment.taken[row] >= 0]
        common = {x: n for x, n in _in_common(alignment, rows).items() if (x.facet == SERIES) == (term in series)}
        must, unsaid = _needed(alignment, rows, common, said)
        if not must and not nearest[term] and not any(common[atom] == 1 for atom in unsaid):
            continue
        atoms = must or unsaid[-1:] or [atom for atom in common if atom.facet == NAME]
        if must and not any(term in alignment.numbers[row].own_terms for row in rows):
            # With its name, a heading ends the last table, whose name the reader would otherwise keep.
            atoms += [atom for atom in unsaid if atom.facet == NAME and atom not in atoms]
        for row in rows:
            said[row].update(atoms)
        agreement = min((common[atom] for atom in atoms), default=1.0) * len(rows) / len(rows_of[term])
        order = [atom.facet for atom in alignment.entries[alignment.taken[rows[0]]].atoms]
        atoms.sort(key=lambda atom: order.index(atom.facet) if atom.facet in order else len(order))
        yield Meaning(term, tuple(atoms), tuple(rows), agreement=agreement)


class _Swaps:
    """The evidence of size and wording against giving a term's numbers other atoms."""

    def __init__(self, alignment: Alignment) -> None:
        self._alignment = alignment
        self._columns: dict[frozenset[Atom], list[int]] = defaultdict(list)
        self._keys = [
            frozenset(atom for atom in entry.atoms if atom.facet != "band" or "band" not in entry.implied)
            for entry in alignment.entries
        ]
        for column, key in enumerate(self._keys):
            self._columns[key].append(column)

    def cost(self, meaning: Meaning, other: Meaning) -> float:
        evidence, cost = self._alignment.evidence, 0.0
        for row in meaning.rows:
            taken = self._alignment.taken[row]
            columns = self._columns.get(self._keys[taken].difference(meaning.atoms).union(other.atoms))
            instead = max(evidence[row, column] for column in columns) if columns else None
            cost += -_NO_SUCH_ENTRY if instead is None else float(evidence[row, taken] - instead)
        return cost


def _with_rivals(meanings: Sequence[Meaning], alignment: Alignment) -> list[Meaning]:
    swaps, rivals = _Swaps(alignment), defaultdict(list)
    for one, other in combinations(meanings, 2):
        if one.atoms and one.facets == other.facets and one.atoms != other.atoms:
            margin = swaps.cost(one, other) + swaps.cost(other, one)
            rivals[one.term].append((margin, other.term))
            rivals[other.term].append((margin, one.term))
    return [replace(meaning, rivals=tuple(sorted(rivals[meaning.term]))) for meaning in meanings]


def meanings_in(alignment: Alignment, vocabulary: Vocabulary, series: Collection[str] = ()) -> list[Meaning]:
    """`series` are the terms that each stand for a numbered series."""
    return _with_rivals(list(_meanings(alignment, vocabulary, series)), alignment)
