"""Random values. Draw n of a name depends only on the seed, the name and n, however the draws are batched."""

from dataclasses import asdict, dataclass, replace
from math import inf
from statistics import NormalDist

import numpy as np

from cdcm_les.base.arrays import Array, as_array


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def __str__(self) -> str:
        return f"uniform from {self.low:.10g} to {self.high:.10g}"

    def quantiles(self, probabilities: Array) -> Array:
        return self.low + probabilities * (self.high - self.low)


@dataclass(frozen=True)
class Triangular:
    low: float
    likeliest: float
    high: float

    def __str__(self) -> str:
        return f"triangular from {self.low:.10g} to {self.high:.10g}, likeliest {self.likeliest:.10g}"

    def quantiles(self, probabilities: Array) -> Array:
        width = self.high - self.low
        peak = (self.likeliest - self.low) / width
        rising, falling = np.sqrt(probabilities * peak), 1 - np.sqrt((1 - probabilities) * (1 - peak))
        return as_array(self.low + width * np.where(probabilities < peak, rising, falling))


@dataclass(frozen=True)
class Normal:
    """Truncated to `low` and `high`; the mean and standard deviation are those before truncation."""

    mean: float
    sd: float
    low: float = -inf
    high: float = inf

    def __str__(self) -> str:
        limits = (f", at {word} {x:.10g}" for word, x in (("least", self.low), ("most", self.high)) if abs(x) < inf)
        return f"normal with mean {self.mean:.10g} and standard deviation {self.sd:.10g}{''.join(limits)}"

    def quantiles(self, probabilities: Array) -> Array:
        whole = NormalDist(self.mean, self.sd)
        below, above = whole.cdf(self.low), whole.cdf(self.high)
        # The inverse is infinite at exactly 0 and 1, so stay just inside them.
        inside = np.clip(below + probabilities * (above - below), 2.0**-53, 1 - 2.0**-53)
        return np.clip(as_array(list(map(whole.inv_cdf, inside.tolist()))), self.low, self.high)


Distribution = Uniform | Triangular | Normal


def plus_one(distribution: Distribution) -> Distribution:
    """A distribution of changes as one of factors."""
    return replace(distribution, **{name: 1 + x for name, x in asdict(distribution).items() if name != "sd"})


def quantile(distribution: Distribution, probability: float) -> float:
    return float(distribution.quantiles(as_array([probability]))[0])


def probabilities(seed: int, name: str, draws: range) -> Array:
    """Uniform numbers between 0 and 1, from PCG64's raw bits, which numpy keeps the same in every release."""
    stream = np.random.PCG64([seed, *name.casefold().encode()]).advance(draws.start)
    # The top 52 of each 64 bits, plus a half so that the result is never exactly 0 or 1.
    return as_array(((stream.random_raw(len(draws)) >> np.uint64(12)) + 0.5) / 2.0**52)
