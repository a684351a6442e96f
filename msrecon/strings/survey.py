"""From a multiset's rows to its profile in several views at once.

A *view* relabels the symbols. Labels 0 and 1 make it a binary projection; the labels 0, 1, 2, ...
leave the multiset as it is.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Ints
from msrecon._jit import helper, kernel
from msrecon.strings.multiset import Multiset
from msrecon.strings.profile import KEYS, Profile, Sums, add_compositions
from msrecon.strings.symbols import check_size

_BLOCK = 256  # rows turned into columns at a time, so that the loops over them are vectorized


@dataclass(frozen=True)
class Survey:
    """A multiset's profile in each view, and the numbers of its rows from shortest to longest."""

    profiles: list[Profile]
    order: Ints


def survey(multiset: Multiset, views: Ints) -> Survey | None:
    """Profile all views, one a row. None unless each length k has n - k + 1 compositions."""
    rows, counts = multiset.compositions, multiset.counts
    substrings = int(counts.sum())
    n = math.isqrt(2 * substrings)
    if not 0 < n <= len(counts) or n * (n + 1) != 2 * substrings:
        return None
    check_size(length=n)
    lengths = np.empty(len(counts), dtype=np.uint16)
    sizes, totals = np.zeros((2, n + 2), dtype=np.int64)
    _measure(rows, counts, lengths, sizes, totals)
    if not np.array_equal(totals[1:], np.arange(n, -1, -1)):
        return None
    order = np.argsort(lengths, kind="stable")
    sums = np.zeros((len(views), 3, n + 1), dtype=np.uint64)
    _scan(rows, counts, order, np.cumsum(sizes), KEYS[views].astype(np.uint32), sums)
    return Survey(list(map(Profile, (views.max(axis=1) + 1).tolist(), sums)), order)


def whole_view(multiset: Multiset) -> Ints:
    """The list of views that holds only the multiset itself."""
    return np.arange(len(multiset.symbols))[None, :]


@kernel
def _measure(rows: Ints, counts: Ints, lengths: Ints, sizes: Ints, totals: Ints) -> None:
    """Each row's length, and the rows and substrings of each length. Overlong ones count last."""
    for row in range(len(rows)):
        length = 0
        for symbol in range(rows.shape[1]):
            length += rows[row, symbol]
        lengths[row] = length = min(length, len(sizes) - 1)
        sizes[length] += 1
        totals[length] += counts[row]


@kernel
def _scan(rows: Ints, counts: Ints, order: Ints, stops: Ints, weights: Ints, sums: Sums) -> None:
    columns = np.empty((rows.shape[1], _BLOCK), dtype=np.uint16)
    times = np.empty(_BLOCK, dtype=np.int64)
    keys = np.empty(_BLOCK, dtype=np.int64)
    for length in range(1, sums.shape[2]):
        for first in range(stops[length - 1], stops[length], _BLOCK):
            size = min(_BLOCK, stops[length] - first)
            for place in range(size):
                row = order[first + place]
                times[place] = counts[row]
                for symbol in range(len(columns)):
                    columns[symbol, place] = rows[row, symbol]
            for view in range(len(weights)):
                _weigh(columns, weights[view], keys[:size])
                add_compositions(keys[:size], times, sums[view], length)


@helper
def _weigh(columns: Ints, weights: Ints, keys: Ints) -> None:
    """keys = weights @ columns"""
    for place in range(len(keys)):
        keys[place] = 0
    for symbol in range(len(weights)):
        weight = weights[symbol]
        if weight != 0:
            for place in range(len(keys)):
                keys[place] += np.int64(weight * columns[symbol, place])
