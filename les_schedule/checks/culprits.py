"""Which figures to doubt, when they cannot all be right."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass

from cdcm_les.base.problems import Source
from les_schedule.checks.bounds import Bounds, ConflictError

_MOST_WITNESSES = 8
# Past these, figures are taken one at a time in order, which is quick but may blame a later one for an earlier.
_MOST_CONFLICTS, _MOST_WAYS_TRIED = 150, 20


@dataclass(frozen=True)
class Figure:
    """A published number, which puts `quantity` within `slack` of value x scale + offset."""

    check: str
    what: str  # such as "the fixed charge for Domestic Aggregated"
    sources: tuple[Source, ...]  # more than one if it is printed many times
    value: float
    places: int
    quantity: int
    slack: float
    scale: float = 1
    offset: float = 0
    unlike_others: bool = False  # so the first to doubt, all else being equal
    only_a_ceiling: bool = False  # the quantity may be any amount higher
    price: tuple[str, int] | None = None  # the tariff and component that it comes from, on any route

    def limits(self) -> tuple[float, float]:
        middle = self.value * self.scale + self.offset
        return middle - self.slack, math.inf if self.only_a_ceiling else middle + self.slack


@dataclass(frozen=True)
class Culprit:
    figure: Figure
    against: tuple[Figure, ...]
    or_else: tuple[tuple[Figure, Bounds], ...] = ()  # each other that would do, with the bounds that all the rest give


def agree(start: Bounds, figures: Iterable[Figure]) -> bool:
    with suppress(ConflictError):
        return bool(start.given((0, figure.quantity, *figure.limits()) for figure in figures))
    return False


def sift(
    start: Bounds, figures: Sequence[Figure], factors: Sequence[int], held: Set[int] = frozenset()
) -> tuple[Bounds, list[Culprit]]:
    """Bounds from the figures that agree, and the few that do not.

    `factors` are the quantities that many figures share. The figures numbered in `held` agree, and are not doubted.
    """
    limits = [(number, figure.quantity, *figure.limits()) for number, figure in enumerate(figures)]

    def given(bounds: Bounds, numbers: Iterable[int]) -> Bounds:
        return bounds.given(limits[number] for number in numbers)

    def likelihood(way_out: tuple[int, Bounds]) -> tuple[bool, float]:
        """Keeping a wrong figure squeezes the ranges that it takes part in."""
        widths = (high - low for low, high in map(way_out[1].range, factors))
        return figures[way_out[0]].unlike_others, sum(math.log(max(width, 1e-12)) for width in widths)

    def culprit(number: int, conflict: Iterable[int], ways_out: Mapping[int, Bounds]) -> Culprit:
        own, others = figures[number], [other for other in conflict if other != number]
        others.sort(key=lambda other: (other not in ways_out, figures[other].price != own.price))
        against = tuple(figures[other] for other in others[:_MOST_WITNESSES])
        return Culprit(own, against, tuple((figures[other], bounds) for other, bounds in ways_out.items()))

    culprits = []

    def one_at_a_time(bounds: Bounds, numbers: Iterable[int]) -> Bounds:
        for number in numbers:
            try:
                bounds = given(bounds, [number])
            except ConflictError as conflict:
                culprits.append(culprit(number, conflict.figures, {}))
        return bounds

    # Set aside every figure of each conflict, so that the rest, which agree, can judge them.
    start = given(start, sorted(held))
    conflicts: list[list[int]] = []
    trusted = [number for number in range(len(figures)) if number not in held]
    while True:
        try:
            bounds = (given if len(conflicts) < _MOST_CONFLICTS else one_at_a_time)(start, trusted)
            break
        except ConflictError as conflict:
            conflicts.append(conflict.figures)
            if not (aside := set(conflict.figures) - held):
                return start, []  # the held figures fall out only at the very edge of their rounding
            trusted = [number for number in trusted if number not in aside]

    # A conflict with more than one way out waits until the others have given back their sound figures.
    for last_round in (False, True):
        waiting, conflicts = conflicts, []
        for involved in waiting:
            members = [number for number in involved if number not in held]
            ways_out: dict[int, Bounds] = {}
            for number in members if len(members) <= _MOST_WAYS_TRIED else ():
                with suppress(ConflictError):
                    ways_out[number] = given(bounds, (other for other in members if other != number))
            if len(ways_out) != 1 and not last_round:
                conflicts.append(involved)
            elif ways_out:
                chosen, bounds = max(ways_out.items(), key=likelihood)
                del ways_out[chosen]
                culprits.append(culprit(chosen, involved, ways_out))
            else:
                bounds = one_at_a_time(bounds, members)
    return bounds, culprits


def fitting_values(figure: Figure, bounds: Bounds) -> tuple[float, float]:
    """The least and the most that could be printed in a figure's place."""
    low, high = bounds.range(figure.quantity)
    step = 10.0**-figure.places
    low, high = (
        (low - figure.slack - figure.offset) / figure.scale,
        (high + figure.slack - figure.offset) / figure.scale,
    )
    first, last = math.ceil(low / step), math.floor(high / step)
    return round(min(first, last) * step, figure.places) + 0.0, round(max(first, last) * step, figure.places) + 0.0
