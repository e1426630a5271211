"""Array types and the few operations that every step shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def divide(numerator: ArrayLike, denominator: ArrayLike, default: float = 0.0) -> Array:
    """A quotient that is `default` where the denominator is zero, as for an unused level or tariff."""
    top, bottom = as_array(numerator), as_array(denominator)
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), default)
    np.divide(top, bottom, out=out, where=bottom != 0)
    return out


def stack(parts: list[Array], axis: int = -1) -> Array:
    """Stack arrays of which only some may have scenario axes."""
    return np.stack(np.broadcast_arrays(*parts), axis=axis)


def excel_round(values: ArrayLike, places: ArrayLike) -> Array:
    """Round as Excel does: halves away from zero, floating-point noise forgiven, never -0."""
    scale = 10.0 ** as_array(places)
    scaled = as_array(values) * scale
    # The absolute allowance covers cancellation in small values, the relative one large values.
    whole = np.floor(np.abs(scaled) * (1 + 4e-15) + (0.5 + 1e-9))
    return as_array(np.copysign(whole, scaled) / scale + 0.0)
