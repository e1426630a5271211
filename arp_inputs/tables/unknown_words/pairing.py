"""Pair rows with columns, one to one, for the highest total score."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def best_pairs(scores: ArrayLike, unpaired: ArrayLike) -> NDArray[np.intp]:
    """Each row's column, or -1 for a row that is better left with its `unpaired` score.

    This is the Hungarian method. SciPy has it too, but would double the size of an installation.
    """
    gains = np.asarray(scores, float) - np.reshape(unpaired, (-1, 1))
    rows, columns = gains.shape
    costs = np.hstack([-gains, np.zeros((rows, rows))])  # A spare column for each row leaves it unpaired.
    row_of, prices = np.full(columns + rows, -1), np.zeros(columns + rows)
    column_of = np.full(rows, -1)
    for new_row in range(rows):
        # The cheapest way to make room for the row, by moving others along, as a shortest path.
        distances, came_from = costs[new_row] - prices, np.full(columns + rows, new_row)
        reached = np.zeros(columns + rows, bool)
        while row_of[column := int(np.where(reached, np.inf, distances).argmin())] >= 0:
            reached[column], row = True, row_of[column]
            onward = distances[column] + (costs[row] - prices) - (costs[row, column] - prices[column])
            shorter = ~reached & (onward < distances)
            distances[shorter], came_from[shorter] = onward[shorter], row
        prices[reached] += distances[reached] - distances[column]
        while column >= 0:
            row = came_from[column]
            row_of[column], column_of[row], column = row, column, column_of[row]
    return np.where(column_of < columns, column_of, -1)
