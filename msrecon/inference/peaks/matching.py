"""Look masses up in a sorted list."""

from collections.abc import Iterable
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


def commonest_differences(
    lists: Iterable[tuple[Floats, Floats]], bounds: tuple[float, float], width: float, most: int
) -> Floats:
    """The distances by which some masses lie above others most often, give or take half a `width`.

    Each pair of `lists` holds sorted masses, and those that they are measured from.

    >>> masses, bases = np.array([110.0, 130.0, 210.001, 309.999]), np.array([100.0, 200.0, 300.0])
    >>> commonest_differences([(masses, bases)], (1, 50), 0.01, 1)
    array([10.])
    """
    parts = []
    for masses, bases in lists:
        base, above = pairs_within(masses, bases + bounds[0], bases + bounds[1])
        parts.append(masses[above] - bases[base])
    votes = np.sort(np.concatenate(parts))
    counts = np.searchsorted(votes, votes + width) - np.arange(len(votes))
    # A distance with k votes stands k times, so the best few lie among these.
    enough = np.cumsum(np.bincount(counts)[::-1]) >= most * counts.max(initial=0)
    least = len(enough) - 1 - int(np.argmax(enough)) if enough.any() else 0
    firsts = np.flatnonzero(counts >= max(least, 2))
    firsts = firsts[np.argsort(-counts[firsts], kind="stable")]
    found: list[float] = []
    taken: set[int] = set()
    for first in firsts:
        middle = float(votes[first + counts[first] // 2])
        if (cell := int(middle // width)) not in taken:
            found.append(middle)
            taken.update((cell - 1, cell, cell + 1))
        if len(found) == most:
            break
    return np.array(found)


def best_of_each(group: Ints, value: Floats) -> Ints:
    """For each group that occurs, in rising order, the index of its first highest value.

    >>> best_of_each(np.array([2, 0, 2]), np.array([1.0, 5.0, 3.0]))
    array([1, 2])
    """
    order = np.lexsort((-value, group))
    return order[np.diff(group[order], prepend=-1) > 0]
