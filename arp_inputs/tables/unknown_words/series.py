"""Find the numbered series that head a matrix of shares, such as the CDCM's service models.

It makes no difference which member of a series is which, so one of them stands for all in an alignment.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from arp_inputs.tables.unknown_words.clues import Clued

_LEAST_CELLS, _LEAST_ZEROS = 6, 0.5


def _is_shared_out(block: Sequence[Clued], side: int) -> bool:
    """Whether most lines along one side are empty, or share out a whole."""
    totals: dict[str, float] = defaultdict(float)
    for clued in block:
        totals[clued.own_terms[side]] += clued.number
    filled = [total for total in totals.values() if total]
    wholes = sum(math.isclose(total, 1, rel_tol=0.01) or math.isclose(total, 100, rel_tol=0.01) for total in filled)
    return 2 * wholes > len(filled)


def _sharing_lines(block: Sequence[Clued], side: int) -> list[set[str]]:
    """The terms along one side, in groups. Two matrices may have the same heading, but each has its own lines."""
    lines: dict[str, set[str]] = defaultdict(set)
    for clued in block:
        lines[clued.own_terms[-1 - side]].add(clued.own_terms[side])
    groups: list[set[str]] = []
    for line in lines.values():
        groups = [*(x for x in groups if x.isdisjoint(line)), line.union(*(x for x in groups if x & line))]
    return groups


def _series_in(block: Sequence[Clued], uses: Counter[str]) -> list[list[str]]:
    """Of a matrix's two lists, the series is the one whose words other tables use less."""
    if len(block) < _LEAST_CELLS or sum(not clued.number for clued in block) < _LEAST_ZEROS * len(block):
        return []
    within = Counter(term for clued in block for term in clued.own_terms)
    sides = {side: {clued.own_terms[side] for clued in block} for side in (0, -1)}
    elsewhere = {side: sum(uses[term] - within[term] for term in terms) / len(terms) for side, terms in sides.items()}
    side = min((-1, 0), key=elsewhere.__getitem__)
    other = -1 - side
    if min(map(len, sides.values())) < 2 or not _is_shared_out(block, other):
        return []
    return [[term for term in within if term in members] for members in _sharing_lines(block, side)]


def numbered_series(numbers: Sequence[Clued], all_numbers: Sequence[Clued]) -> Iterator[list[str]]:
    """The terms of each series among `numbers`. The workbook's other numbers show which terms are a shared list."""
    blocks: dict[object, list[Clued]] = defaultdict(list)
    for clued in (clued for clued in numbers if len(clued.own_terms) > 1):
        blocks[clued.place.sheet, clued.heading_terms].append(clued)
    uses = Counter(term for clued in all_numbers for term in clued.own_terms)
    seen: set[str] = set()
    for series in (x for block in sorted(blocks.values(), key=len, reverse=True) for x in _series_in(block, uses)):
        if seen.isdisjoint(series):
            seen.update(series)
            yield series


def with_first_for_all(numbers: Sequence[Clued], series: Sequence[Sequence[str]]) -> list[Clued]:
    """The numbers along each series become one, their largest, under the series' first term."""
    first = {term: members[0] for members in series for term in members}
    largest: dict[frozenset[str], Clued] = {}
    for clued in numbers:
        own = tuple(first.get(term, term) for term in clued.own_terms)
        key = frozenset((*own, *clued.heading_terms))
        if key not in largest or clued.number > largest[key].number:
            nearest = frozenset(first.get(term, term) for term in clued.nearest_terms)
            largest[key] = replace(clued, own_terms=own, nearest_terms=nearest)
    return list(largest.values())
