"""Array types and the few operations that every step shares.

Scenario axes come first in an array's shape, but a batch is stored with them varying fastest ("F" order), so
that numpy loops over hundreds of scenarios at a time and not over seven components. Arithmetic on such arrays
keeps that order, and these functions start it. The order changes speed, never results.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def zeros(*shape: int) -> Array:
    """Zeros, stored with any scenario axes varying fastest."""
    return np.zeros(shape, order="F")


def product(first: ArrayLike, *others: ArrayLike) -> Array:
    """Factors multiplied from left to right, so put the small arrays first."""
    result = as_array(first)
    for factor in others:
        result = np.multiply(result, as_array(factor), order="F")
    return result


def added(scratch: Array, more: Array) -> Array:
    """`scratch + more`, worked out in `scratch` itself unless `more` brings scenario axes that it lacks."""
    fits = np.broadcast_shapes(scratch.shape, more.shape) == scratch.shape
    return np.add(scratch, more, out=scratch if fits else None, order="F")


def divide(numerator: ArrayLike, denominator: ArrayLike, default: float = 0.0) -> Array:
    """A quotient that is `default` where the denominator is zero, as for an unused level or tariff."""
    top, bottom = as_array(numerator), as_array(denominator)
    unused = bottom == 0
    if not unused.any():
        return as_array(np.divide(top, bottom, order="F"))
    quotient = as_array(np.divide(top, bottom + unused, order="F"))  # adding the mask turns each zero into 1
    np.copyto(quotient, default, where=unused)
    return quotient


def sum_product(subscripts: str, first: Array, second: Array) -> Array:
    """Products of two arrays, added up over each axis whose letter is not after the arrow, as in `np.einsum`.

    So "...tb,...tbl->...tl" multiplies [tariff, band] by [tariff, band, level], and adds up over the bands.
    """
    return as_array(np.einsum(subscripts, first, second, order="F"))


def dot(values: Array, table: ArrayLike) -> Array:
    """`values @ table`, for a table or vector that is the same in every scenario."""
    weights = as_array(table)
    if values.ndim == 1:
        return as_array(values @ weights)
    first_axis_last = values.transpose(*range(1, values.ndim), 0)
    result = weights.T @ first_axis_last
    return result.transpose(-1, *range(result.ndim - 1))


def dot_rows(values: Array, table: ArrayLike) -> Array:
    """`dot` down the rows: [old row, column] values and an [old row, new row] table give [new row, column] sums."""
    return dot(values.swapaxes(-1, -2), table).swapaxes(-1, -2)


def take(values: Array, index: ArrayLike, axis: int = -1) -> Array:
    """The entries at `index` along an axis, which is counted from the end."""
    return np.take(values.T, np.asarray(index).T, axis=-1 - axis).T


def prepend(first: float, values: Array) -> Array:
    """`values` with one more entry at the start of the last axis."""
    longer = zeros(*values.shape[:-1], values.shape[-1] + 1)
    longer[..., 0], longer[..., 1:] = first, values
    return longer


def edited(old: Array, mask: Mask, value: ArrayLike, *, scale: bool = False) -> Array:
    """A copy with the entries in `mask` set to `value` or multiplied by it. `value` has only scenario axes."""
    new = as_array(value)[(..., *[None] * mask.ndim)]
    result = zeros(*np.broadcast_shapes(old.shape, new.shape))
    result[...] = old
    np.copyto(result, product(old, new) if scale else new, where=mask)
    return result


def stack(parts: list[Array], axis: int = -1) -> Array:
    """Stack arrays of which only some may have scenario axes."""
    return np.asfortranarray(np.stack(np.broadcast_arrays(*parts), axis=axis))


def excel_round(values: ArrayLike, places: ArrayLike) -> Array:
    """Round as Excel does: halves away from zero, floating-point noise forgiven, never -0."""
    scale = 10.0 ** as_array(places)
    result = as_array(np.abs(values) * scale)
    # The relative allowance covers large values, the absolute one cancellation in small values.
    result *= 1 + 4e-15
    result += 0.5 + 1e-9
    np.floor(result, out=result)
    np.copysign(result, values, out=result)
    result /= scale
    result += 0.0  # turns -0 into 0
    return result


def indices(mask: Mask) -> list[tuple[int, ...]]:
    """The index of each true entry, in order."""
    return [tuple(index) for index in np.argwhere(mask).tolist()]
