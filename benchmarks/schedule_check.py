"""How far each rate of a schedule could be changed before `schedule --check` must find it.

    python benchmarks/schedule_check.py SCHEDULE...

A rate's leeway is the largest change, in units of its last decimal place, that all the other figures still allow.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence

from arp_inputs.schedule import read_schedule
from les_schedule.checks.bounds import Bounds
from les_schedule.checks.culprits import Figure, fitting_values
from les_schedule.checks.figures import pricing_and_figures

_STEPS = (0, 1, 4, 100)
_NO_LIMIT = 1e6


def leeways(bounds: Bounds, figures: Sequence[Figure]) -> Iterator[tuple[Figure, int]]:
    """Each figure against all the others. Halving the list shares the work between them."""
    if len(figures) == 1:
        (figure,) = figures
        gap = max(abs(end - figure.value) for end in fitting_values(figure, bounds))
        yield figure, round(gap * 10**figure.places)
        return
    halves = figures[: len(figures) // 2], figures[len(figures) // 2 :]
    for half, other in (halves, halves[::-1]):
        yield from leeways(bounds.given((0, figure.quantity, *figure.limits()) for figure in other), half)


def main(paths: Sequence[str]) -> None:
    counts: Counter[float] = Counter()
    for path in paths:
        pricing, figures = pricing_and_figures(read_schedule(path))
        for figure, leeway in leeways(pricing.unknowns.bounds(), figures):
            if figure.price:
                counts[next((step for step in _STEPS if leeway <= step), _NO_LIMIT)] += 1
                if leeway > _STEPS[-2]:
                    size = "unlimited" if leeway > _NO_LIMIT else leeway
                    print(f"{path}: {figure.what}, {figure.value}, has a leeway of {size}")
    for step, count in sorted(counts.items()):
        label = f"up to {step}" if step in _STEPS else "more"
        print(f"Leeway {label}: {count:,} rates, {count / counts.total():.2%}")


if __name__ == "__main__":
    main(sys.argv[1:])
