"""Look masses up in a sorted list."""

import numpy as np

from msrecon._arrays import Floats, Ints


def nearest_index(table: Floats, values: Floats) -> Ints:
    """The place of the entry of an ascending table that lies closest to each value.

    >>> nearest_index(np.array([1.0, 5.0]), np.array([0.0, 2.9, 3.1, 9.0])).tolist()
    [0, 0, 1, 1]
    """
    above = np.minimum(np.searchsorted(table, values), len(table) - 1)
    below = np.maximum(above - 1, 0)
    return np.where(values - table[below] < table[above] - values, below, above)


def nearest(table: Floats, values: Floats) -> Floats:
    """The entry itself."""
    return table[nearest_index(table, values)]
