"""The mean, extremes and percentiles of any number of draws, in fixed memory.

The first block's values near each percentile are kept as markers, and every block is counted against them. A
percentile is then the lowest marker with at least that share of the draws at or below it. So it is exact for one
block; after that it is a real draw, whose rank is out by about one part in the size of a block.
"""

from collections.abc import Callable, Iterable
from math import ceil, sqrt

import numpy as np

from cdcm_les.base.arrays import Array

PERCENTILES = (5, 10, 50, 90, 95)
STATISTICS = ("mean", "min", *(f"p{percent}" for percent in PERCENTILES), "max")
_STANDARD_ERRORS = 7  # The chance that a percentile ends up further than this from the first block's is about 1e-11.
_FIGURES_AT_ONCE = 32

Mapper = Callable[[Callable[[int], None], Iterable[int]], Iterable[None]]


def _marker_ranks(count: int) -> list[int]:
    """Which of `count` sorted draws to keep as markers: those near each percentile, and the highest."""
    ranks = {count - 1}
    for share in (percent / 100 for percent in PERCENTILES):
        reach = ceil(_STANDARD_ERRORS * sqrt(count * share * (1 - share))) + 1
        ranks.update(range(max(int(count * share) - reach, 0), min(int(count * share) + reach, count)))
    return sorted(ranks)


class Tally:
    """Running statistics of each figure, over blocks of [figure, draw] of which the first is the largest."""

    def __init__(self, figures: int, first_block: int) -> None:
        self._ranks = _marker_ranks(first_block)
        self._markers = np.empty((figures, len(self._ranks)))  # [figure, marker]
        self._at_or_below = np.zeros(self._markers.shape, dtype=np.int64)
        self._count = 0
        self._total, self._lowest, self._highest = (
            np.zeros(figures),
            np.full(figures, np.inf),
            np.full(figures, -np.inf),
        )

    def add(self, block: Array, mapper: Mapper = map) -> None:
        """Count a block, which is sorted in place. A thread pool's `map` shares the work out."""

        def count(start: int) -> None:
            part = slice(start, start + _FIGURES_AT_ONCE)
            block[part].sort(axis=1)
            if not self._count:
                self._markers[part] = block[part][:, self._ranks]
            for values, markers, counts in zip(block[part], self._markers[part], self._at_or_below[part], strict=True):
                counts += values.searchsorted(markers, side="right")

        list(mapper(count, range(0, len(block), _FIGURES_AT_ONCE)))
        self._count += block.shape[1]
        self._total += block.sum(axis=1)
        self._lowest, self._highest = np.minimum(self._lowest, block[:, 0]), np.maximum(self._highest, block[:, -1])

    def statistics(self) -> Array:
        """[statistic, figure] in the order of STATISTICS."""
        markers = np.column_stack([self._markers, self._highest])
        percentiles = []
        for percent in PERCENTILES:
            # [figure] Markers are in order, so the number that fall short is the position of the first that does not.
            too_low = (100 * self._at_or_below < percent * self._count).sum(axis=1)
            percentiles.append(markers[np.arange(len(markers)), too_low])
        return np.stack([self._total / self._count, self._lowest, *percentiles, self._highest])
