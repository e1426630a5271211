"""Try other readings of a CDCM against the workbook's own tariffs, to find the one that reproduces them.

The workbook is not read again. A reading is one vector of its values and its own charges, so swapping two words'
meanings only reorders the vector, and another unit only rescales part of it. Hundreds are then priced at once.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from arp_inputs.cdcm.expected import own_charges
from arp_inputs.tables.models.gathered_inputs import DUST
from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.unknown_words.expected import Atom
from cdcm_les.base.arrays import Array, excel_round
from cdcm_les.base.axes import DECIMAL_PLACES
from cdcm_les.inputs import build_inputs
from cdcm_les.model import calculate
from cdcm_les.options import Options
from les_tariffs.workflows.inspection.teaching.units import UnitGroup
from les_tariffs.workflows.inspection.teaching.usual import entries_read

Atoms = tuple[Atom, ...]
_MOST_MOVES, _MOST_WIDER_MOVES, _MOST_IN_A_RING, _BATCH = 20, 4, 7, 400
_WORTH_A_MOVE = 0.98
_MOST_MISPRINTS = 0.01  # the share of its own charges in which a workbook may simply be wrong


@dataclass(frozen=True, eq=False)
class Reading:
    meanings: Mapping[str, Atoms]  # by the workbook's word
    units: Mapping[str, str]  # by group, where they are not those that it was read in
    values: Array  # [entry] the inputs, and then the workbook's own charges


_Moves = Callable[[Reading, Collection[str]], Iterator[Reading | None]]


class Trial:
    """`on_results` are the words that also label the workbook's own tariffs, which then move with them."""

    def __init__(self, draft: Draft, groups: Sequence[UnitGroup], on_results: Collection[str]) -> None:
        self._gathered, self._groups, self._on_results = draft.gathered, groups, on_results
        self._inputs = entries_read(draft.gathered)
        self._charges = list(own_charges(draft.own_results, draft.gathered.tariffs))
        self._entries = [*self._inputs, *self._charges]
        self._position = {entry.key: n for n, entry in enumerate(self._entries)}
        self._lowest, self._highest = np.array([(entry.low, entry.high) for entry in self._entries]).T
        self._with_atom: dict[Atom, list[tuple[frozenset[Atom], int]]] = defaultdict(list)
        for key, n in self._position.items():
            for atom in key:
                self._with_atom[atom].append((key, n))
        self._order_after_swap = cache(self._swap_order)

    def first_reading(self, meanings: Mapping[str, Atoms], units: Mapping[str, str]) -> Reading:
        reading = Reading(meanings, {}, np.array([entry.typical for entry in self._entries]))
        for group in (group for group in self._groups if group.about in units):
            reading = self._in_unit(reading, group, units[group.about])
        return reading

    def _in_unit(self, reading: Reading, group: UnitGroup, unit: str) -> Reading:
        values, before = reading.values.copy(), group.choices.get(reading.units.get(group.about, ""), 1.0)
        values[[self._position[entry.key] for entry in group.entries]] *= group.choices[unit] / before
        return replace(reading, units={**reading.units, group.about: unit}, values=values)

    def _swap_order(self, one: Atoms, other: Atoms, with_charges: bool) -> NDArray[np.intp] | None:
        """None if the two do not have the same entries, so that the swap would leave some with no value."""
        order = np.arange(len(self._entries))
        for mine, theirs in ((frozenset(one), other), (frozenset(other), one)):
            for key, n in min((self._with_atom[atom] for atom in mine), key=len):
                if mine <= key and (with_charges or n < len(self._inputs)):
                    if (partner := self._position.get(key.difference(mine).union(theirs))) is None:
                        return None
                    order[n] = partner
        return order

    def swapped(self, reading: Reading, one: str, other: str) -> Reading | None:
        mine, theirs = reading.meanings[one], reading.meanings[other]
        if mine == theirs or [atom.facet for atom in mine] != [atom.facet for atom in theirs]:
            return None
        order = self._order_after_swap(mine, theirs, one in self._on_results)
        meanings = {**reading.meanings, one: theirs, other: mine}
        return None if order is None else replace(reading, meanings=meanings, values=reading.values[order])

    def _our_charges(self, values: Array) -> Array:
        """[reading, own charge] As today's CDCM has them, from [reading, entry]."""
        gathered = self._gathered
        arrays = {name: gathered.array(name) for name in gathered.model.specs}
        batched = {name: np.repeat(arrays[name][None], len(values), axis=0) for name in {x.name for x in self._inputs}}
        for n, entry in enumerate(self._inputs):
            np.moveaxis(batched[entry.name], 0, -1)[entry.index] = values[:, n]
        with np.errstate(all="ignore"):  # A wrong reading may well divide by zero.
            prices = calculate(build_inputs(gathered.tariffs, **arrays | batched), Options("A"), boundaries=1).rounded
        routes, tariffs, components = np.array([entry.index for entry in self._charges]).T
        return np.asarray(prices.routes[:, routes, tariffs, components])

    def misses(self, readings: Sequence[Reading]) -> Array:
        """[reading, own charge] How far ours is from the workbook's, as a proportion; 0 if they are the same."""
        values = np.array([reading.values for reading in readings])
        ours = np.concatenate([self._our_charges(values[n : n + _BATCH]) for n in range(0, len(values), _BATCH)])
        places = [DECIMAL_PLACES[(entry.index or (0,))[-1]] for entry in self._charges]
        theirs = excel_round(values[:, len(self._inputs) :], places)
        with np.errstate(all="ignore"):
            misses = np.nan_to_num(np.abs(ours - theirs) / (np.abs(ours) + np.abs(theirs) + 1e-9), nan=1.0, posinf=1.0)
        # Only the product of a cost and its proportion counts, so their ranges alone can tell which is which.
        refused = (values < self._lowest - DUST) | (values > self._highest + DUST)
        return np.asarray(misses + refused.sum(axis=1, keepdims=True))

    def reproduces(self, reading: Reading) -> bool:
        return bool(np.mean(self.misses([reading]) > 0) <= _MOST_MISPRINTS)

    def needs_unit(self, reading: Reading, group: UnitGroup) -> bool:
        """Whether the tariffs would differ in any other unit."""
        others = (self._in_unit(reading, group, unit) for unit in group.choices if unit != reading.units[group.about])
        mine, *theirs = self.misses([reading, *others]).sum(axis=1)
        return all(miss > mine for miss in theirs)

    def _near(self, reading: Reading, words: Collection[str]) -> Iterator[Reading | None]:
        """With two of the words swapped, or with one table in another unit."""
        yield from (self.swapped(reading, one, other) for one, other in combinations(words, 2))
        for group in self._groups:
            now = reading.units.get(group.about, group.unit)
            yield from (self._in_unit(reading, group, unit) for unit in group.choices if unit != now)

    def _rings(self, reading: Reading, words: Collection[str]) -> Iterator[Reading | None]:
        """Each order of up to four amounts that are much alike, as the costs are. No one swap may bring it nearer."""
        amounts = {entry.atoms for entry in self._inputs if entry.unit == "£/year"}
        singles = [word for word in words if reading.meanings[word] in amounts][:_MOST_IN_A_RING]
        for ring in (ring for size in (3, 4) for ring in permutations(singles, size) if ring[0] == min(ring)):
            turned: Reading | None = reading
            for word in ring[1:]:
                turned = turned and self.swapped(turned, ring[0], word)
            yield turned

    def _descended(self, reading: Reading, searches: Sequence[tuple[_Moves, Collection[str]]], most: int) -> Reading:
        """Make the move that brings the tariffs nearest, from the first search that has one, until none does."""
        miss = float(self.misses([reading]).sum())
        for _ in range(most):
            for moves, words in searches if miss else ():
                candidates = [reading, *filter(None, moves(reading, words))]
                misses = self.misses(candidates).sum(axis=1)
                if misses.min() < _WORTH_A_MOVE * miss:
                    reading, miss = candidates[int(misses.argmin())], float(misses.min())
                    break
            else:
                break
        return reading

    def best_reading(self, reading: Reading, doubtful: Collection[str]) -> Reading | None:
        """The nearest reading that reproduces the workbook's tariffs, trying the doubtful words before the rest."""
        likely = self._descended(reading, [(self._near, doubtful), (self._rings, doubtful)], _MOST_MOVES)
        # A unit may have been proposed only because a wrong pair made a value look odd.
        starts = (likely, self.first_reading(reading.meanings, {}))
        tries = (self._descended(start, [(self._near, start.meanings)], _MOST_WIDER_MOVES) for start in starts)
        return next(filter(self.reproduces, tries), None)

    def unsettled(self, reading: Reading, words: Collection[str]) -> dict[str, str]:
        """Each of the words that could be swapped with another and still reproduce the tariffs, with that other."""
        swaps = {pair: swapped for pair in combinations(words, 2) if (swapped := self.swapped(reading, *pair))}
        misses = self.misses([reading, *swaps.values()]).sum(axis=1)
        harmless = [pair for pair, miss in zip(swaps, misses[1:], strict=True) if miss <= misses[0]]
        return dict(harmless) | {other: one for one, other in harmless}
