"""Ranges for unknown quantities, narrowed by the relations between them until nothing moves or a range is empty.

A quantity is an even number, and `x ^ 1` stands for minus `x`, so that every bound is an upper one. Each bound
remembers the figures that it rests on, as the bits of an integer. Narrowing never cuts off a possible value, so an
empty range proves that those figures cannot all be right.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

UNBOUNDED = 1e12
_NOISE = 1e-11
# Smaller gains are not worth passing on, and could go round a loop of relations for ever.
_LEAST_GAIN, _MOST_TURNS = 1e-3, 25

Relation = Callable[["Bounds"], None]


class ConflictError(Exception):
    def __init__(self, why: int) -> None:
        super().__init__()
        self._why = why

    @property
    def figures(self) -> list[int]:
        return [bit for bit, digit in enumerate(reversed(f"{self._why:b}")) if digit == "1"]


@dataclass
class Unknowns:
    """The quantities and their relations, before any figure is seen."""

    most: list[float] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    watching: list[list[int]] = field(default_factory=list)  # [quantity / 2] the relations that it is in

    def copy(self) -> "Unknowns":
        return Unknowns(list(self.most), list(self.relations), [list(each) for each in self.watching])

    def new(self, low: float = -UNBOUNDED, high: float = UNBOUNDED) -> int:
        self.most += [high, -low]
        self.watching.append([])
        return len(self.most) - 2

    def relate(self, relation: Relation, quantities: Iterable[int]) -> None:
        for quantity in quantities:
            self.watching[quantity >> 1].append(len(self.relations))
        self.relations.append(relation)

    def add_up(self, total: int, one: int, other: int) -> None:
        """total = one + other"""
        terms = [(total, one, other), (one, total, other ^ 1), (other, total, one ^ 1)]
        terms += [(z ^ 1, x ^ 1, y ^ 1) for z, x, y in terms]

        def narrow(bounds: Bounds) -> None:
            most, why = bounds.most, bounds.why
            for z, x, y in terms:
                if most[x] + most[y] < most[z]:
                    bounds.cap(z, most[x] + most[y], why[x] | why[y])

        self.relate(narrow, (total, one, other))

    def multiply(self, product: int, price: int, factor: int) -> None:
        """product = price x factor, where the factor is not negative"""

        def narrow(bounds: Bounds) -> None:
            most, why = bounds.most, bounds.why
            for q, p in ((product, price), (product ^ 1, price ^ 1)):
                k = factor if most[p] >= 0 else factor ^ 1
                if (value := most[p] * abs(most[k])) < most[q]:
                    bounds.cap(q, value, why[p] | why[k])
                k = factor ^ 1 if most[q] >= 0 else factor
                if most[k] and (value := most[q] / abs(most[k])) < most[p]:
                    bounds.cap(p, value, why[q] | why[k])
                if most[p ^ 1] < 0 <= most[q]:
                    bounds.cap(factor, most[q] / -most[p ^ 1], why[q] | why[p ^ 1])
                if most[q ^ 1] < 0 < most[p]:
                    bounds.cap(factor ^ 1, most[q ^ 1] / most[p], why[q ^ 1] | why[p])

        self.relate(narrow, (product, price, factor))

    def equal_when(self, positive: int, one: int, other: int) -> None:
        def narrow(bounds: Bounds) -> None:
            if (why := bounds.all_above([positive], 0)) is not None:
                bounds.at_most(one, other, why)
                bounds.at_most(other, one, why)

        self.relate(narrow, (positive, one, other))

    def bounds(self) -> "Bounds":
        bounds = Bounds(self, list(self.most), [0] * len(self.most))
        for relation in self.relations:
            relation(bounds)
        return bounds.given(())


@dataclass
class Bounds:
    unknowns: Unknowns
    most: list[float]
    why: list[int]
    _waiting: deque[int] = field(default_factory=deque)
    _is_waiting: set[int] = field(default_factory=set)

    def range(self, quantity: int) -> tuple[float, float]:
        return -self.most[quantity ^ 1], self.most[quantity]

    def given(self, figures: Iterable[tuple[int, int, float, float]]) -> "Bounds":
        """Narrower bounds, given each figure's number, quantity, and least and most value. Raises ConflictError."""
        new = Bounds(self.unknowns, list(self.most), list(self.why), deque(self._waiting), set(self._is_waiting))
        for number, quantity, low, high in figures:
            new.cap(quantity, high, 1 << number, exactly=True)
            new.cap(quantity ^ 1, -low, 1 << number, exactly=True)
        turns = [0] * len(self.unknowns.relations)
        while new._waiting:
            relation = new._waiting.popleft()
            new._is_waiting.discard(relation)
            turns[relation] += 1
            if turns[relation] <= _MOST_TURNS:
                self.unknowns.relations[relation](new)
        return new

    def cap(self, quantity: int, value: float, why: int, exactly: bool = False) -> None:
        now = self.most[quantity]
        if value >= now:
            return
        width = value + self.most[quantity ^ 1]
        if width < -_NOISE * (1 + abs(value)):
            raise ConflictError(why | self.why[quantity ^ 1])
        if exactly or now - value > _NOISE + _LEAST_GAIN * min(width, abs(value)):
            self.most[quantity], self.why[quantity] = value, why
            for relation in self.unknowns.watching[quantity >> 1]:
                if relation not in self._is_waiting:
                    self._is_waiting.add(relation)
                    self._waiting.append(relation)

    def at_most(self, smaller: int, larger: int, why: int = 0) -> None:
        self.cap(smaller, self.most[larger], why | self.why[larger])
        self.cap(larger ^ 1, self.most[smaller ^ 1], why | self.why[smaller ^ 1])

    def all_above(self, quantities: Iterable[int], value: float) -> int | None:
        """The figures which show that each quantity is over `value`; None if they do not."""
        why = 0
        for quantity in quantities:
            if -self.most[quantity ^ 1] <= value + _NOISE:
                return None
            why |= self.why[quantity ^ 1]
        return why
