"""Look masses up in a sorted list."""

from typing import TypeVar

import numpy as np

from msrecon._arrays import Floats, Ints

Values = TypeVar("Values", Floats, Ints)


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


def ranges(low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Each row's index beside each value from its `low` up to its `high`.

    >>> ranges(np.array([5, 0, 2]), np.array([7, 0, 3]))
    (array([0, 0, 2]), array([5, 6, 2]))
    """
    counts = np.maximum(high - low, 0)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts - low)[rows]


def pairs_within(ordered: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """Every pair of a window and an entry of `ordered` inside it, as two arrays of indices.

    >>> pairs_within(np.array([1.0, 2.0, 3.0]), np.array([0.5, 2.5]), np.array([2.0, 2.6]))
    (array([0, 0]), array([0, 1]))
    """
    return ranges(np.searchsorted(ordered, low), np.searchsorted(ordered, high, side="right"))


def evenly_spread(values: Values, most: int) -> Values:
    """At most so many of the values, at even steps through them."""
    return values[:: len(values) // most + 1]


def best_of_each(group: Ints, value: Floats) -> Ints:
    """For each group that occurs, in rising order, the index of its first highest value.

    >>> best_of_each(np.array([2, 0, 2]), np.array([1.0, 5.0, 3.0]))
    array([1, 2])
    """
    order = np.lexsort((-value, group))
    return order[np.diff(group[order], prepend=-1) > 0]
