"""What to do about a negative residual, and bands with too few sites. Both are off unless asked for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.base.problems import InputError, Problem

# Such as "2,3", (2, 3) or ["1,2", "3,4"].
Pools = str | Sequence[int] | Sequence[str | Sequence[int]]


@dataclass(frozen=True)
class ResidualOptions:
    floor_residual: bool = False  # hold a negative residual at zero
    pools: tuple[tuple[int, ...], ...] = ()  # bands that share one charge

    @property
    def groups(self) -> list[tuple[int, ...]]:
        """Bands 1 to 4, each alone or in its pool."""
        pooled = {band for pool in self.pools for band in pool}
        return sorted([*self.pools, *((band,) for band in range(1, len(RESIDUAL_BANDS)) if band not in pooled)])

    @property
    def same_group(self) -> Array:
        """[band, band]"""
        same = np.eye(len(RESIDUAL_BANDS))
        for pool in self.pools:
            same[np.ix_(pool, pool)] = 1
        return same


def bands_in_words(bands: Sequence[int]) -> str:
    *others, last = map(str, bands)
    return f"bands {', '.join(others)} and {last}" if others else f"band {last}"


def _pool(given: object) -> tuple[int, ...]:
    text = ",".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    bands: set[int] = set()
    for part in re.split(r"\s*(?:[,;+&]|and)\s*|(?<=\d)\s+(?=\d)", re.sub(r"bands?\s*", "", text.strip().lower())):
        if not (span := re.fullmatch(r"([1-4])(?:\s*(?:-|to)\s*([1-4]))?", part)):
            bands.clear()
            break
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        bands.update(range(first, last + 1))
    if len(bands) < 2:
        cause = f'the bands to pool are given as "{text[:40]}"'
        raise InputError(Problem("usage", cause, "Name two or more of bands 1 to 4, like 2,3."))
    return tuple(sorted(bands))


def residual_options(floor_residual: bool = False, pool_bands: Pools | None = None) -> ResidualOptions:
    """Raises InputError if the pools cannot be read, or overlap."""
    listed = list(pool_bands) if isinstance(pool_bands, list | tuple) else [pool_bands] if pool_bands else []
    is_one_pool = bool(listed) and all(str(band).isdigit() for band in listed)
    pools = sorted({_pool(pool) for pool in ([listed] if is_one_pool else listed)})
    bands = [band for pool in pools for band in pool]
    if repeated := [band for band in bands if bands.count(band) > 1]:
        fix = "To give three bands one charge, name them together, like 1,2,3."
        raise InputError(Problem("usage", f"band {repeated[0]} is in two pools", fix))
    return ResidualOptions(floor_residual, tuple(pools))
