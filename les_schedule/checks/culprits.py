"""Which figures to doubt, when they cannot all be right."""

import math
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from cdcm_les.base.problems import Source
from les_schedule.checks.bounds import Bounds, ConflictError

_MOST_WITNESSES, _NOISE = 8, 1e-9
_MOST_CONFLICTS, _MOST_WAYS_TRIED, _MOST_GUESSES = 30, 20, 2
ANNEX_1, ANNEX_4, ANNEX_7, RESIDUALS = "Annex 1", "Annex 4", "Annex 7", "the residual charges"


@dataclass(frozen=True)
class Figure:
    """A published number, which puts `quantity` within `slack` of value x scale + offset."""

    part: str  # ANNEX_1, ANNEX_4, ANNEX_7 or RESIDUALS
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
    # For a charge of Annex 1 or 4:
    route: str = ""
    tariff: str = ""
    family: str = ""
    component: int = -1

    @property
    def price(self) -> tuple[str, int] | None:
        """The tariff and component that it comes from, on any route."""
        return (self.tariff, self.component) if self.tariff else None

    def gap(self, bounds: Bounds) -> float:
        """How far it lies outside what `bounds` allow, after its rounding. Zero or less if it is within them."""
        (low, high), (least, most) = self.limits(), bounds.range(self.quantity)
        return max(low - most, least - high) - _NOISE

    def limits(self) -> tuple[float, float]:
        middle = self.value * self.scale + self.offset
        return middle - self.slack, math.inf if self.only_a_ceiling else middle + self.slack


@dataclass(frozen=True)
class Culprit:
    figure: Figure
    against: tuple[Figure, ...]
    or_else: tuple[tuple[Figure, Bounds], ...] = ()  # each other that would do, with the bounds that all the rest give
    guessed: bool = False  # it was only the last to be tried of several that disagree
    unsettled: bool = False  # it is one of many that show a discount, with no majority for any


def agree(start: Bounds, figures: Iterable[Figure]) -> bool:
    with suppress(ConflictError):
        return bool(start.given((0, figure.quantity, *figure.limits()) for figure in figures))
    return False


def witnesses(
    figures: Sequence[Figure], number: int, conflict: Iterable[int], first: Container[int] = ()
) -> tuple[Figure, ...]:
    """The other figures of a conflict: those in `first`, then those that come from the same price, then the rest."""
    others = [other for other in conflict if other != number]
    others.sort(key=lambda other: (other not in first, figures[other].price != figures[number].price))
    return tuple(figures[other] for other in others[:_MOST_WITNESSES])


def _set_aside_conflicts(
    start: Bounds, limits: Sequence[tuple[int, int, float, float]]
) -> tuple[Bounds, list[list[int]]] | None:
    """The figures of each conflict, and the bounds from the rest, which agree and so can judge them."""
    conflicts: list[list[int]] = []
    trusted = set(range(len(limits)))
    while len(conflicts) <= _MOST_CONFLICTS:
        try:
            return start.given(limits[number] for number in sorted(trusted)), conflicts
        except ConflictError as conflict:
            conflicts.append(conflict.figures)
            trusted.difference_update(conflict.figures)
    return None


def sift(start: Bounds, figures: Sequence[Figure], factors: Sequence[int]) -> tuple[Bounds, list[Culprit]] | None:
    """Bounds from the figures that agree, and the few that do not. None if too many are wrong to tell which.

    `factors` are the quantities that many figures share.
    """
    limits = [(number, figure.quantity, *figure.limits()) for number, figure in enumerate(figures)]

    def given(bounds: Bounds, numbers: Iterable[int]) -> Bounds:
        return bounds.given(limits[number] for number in numbers)

    def likelihood(way_out: tuple[int, Bounds]) -> tuple[bool, float]:
        """Keeping a wrong figure squeezes the ranges that it takes part in."""
        widths = (high - low for low, high in map(way_out[1].range, factors))
        return figures[way_out[0]].unlike_others, sum(math.log(max(width, 1e-12)) for width in widths)

    if not (set_aside := _set_aside_conflicts(start, limits)):
        return None
    bounds, conflicts = set_aside

    # A conflict with more than one way out waits until the others have given back their sound figures.
    culprits: dict[int, Culprit] = {}
    tangled: list[int] = []
    for last_round in (False, True):
        waiting, conflicts = conflicts, []
        for members in waiting:
            ways_out: dict[int, Bounds] = {}
            for number in members if len(members) <= _MOST_WAYS_TRIED else ():
                with suppress(ConflictError):
                    ways_out[number] = given(bounds, (other for other in members if other != number))
            if len(ways_out) != 1 and not last_round:
                conflicts.append(members)
            elif ways_out:
                chosen, bounds = max(ways_out.items(), key=likelihood)
                or_else = tuple((figures[other], its) for other, its in ways_out.items() if other != chosen)
                culprits[chosen] = Culprit(figures[chosen], witnesses(figures, chosen, members, ways_out), or_else)
            else:
                tangled += members

    # No one figure frees these, so they are taken in order, which may blame a later one for an earlier.
    for number in tangled:
        try:
            bounds = given(bounds, [number])
        except ConflictError as conflict:
            culprits[number] = Culprit(figures[number], witnesses(figures, number, conflict.figures), guessed=True)
    if sum(culprit.guessed for culprit in culprits.values()) > _MOST_GUESSES:
        return None
    return bounds, [culprits[number] for number in sorted(culprits)]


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
