"""The one pass over a multiset's rows that gives its profile in several views.

A *view* relabels the symbols. Labels 0 and 1 make it a binary projection; the labels 0, 1, 2, ...
leave the multiset as it is.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Ints
from msrecon._jit import helper, kernel
from msrecon.strings.alphabet import check_size
from msrecon.strings.multiset import Multiset
from msrecon.strings.profile import KEYS, Profile, Sums, add_compositions

_BLOCK = 256  # rows turned into columns at a time, so that the loops over them are vectorized


@dataclass(frozen=True)
class Survey:
    """A multiset's profile in each view, and the length of each of its rows."""

    profiles: list[Profile]
    row_lengths: Ints


def survey(multiset: Multiset, views: Ints) -> Survey | None:
    """Profile all views, one a row. None unless each length k has n - k + 1 compositions."""
    substrings = int(multiset.counts.sum())
    n = math.isqrt(2 * substrings)
    if not 0 < n <= len(multiset.counts) or n * (n + 1) != 2 * substrings:
        return None
    check_size(length=n)
    lengths = np.empty(len(multiset.counts), dtype=np.uint16)
    totals = np.zeros(n + 1, dtype=np.int64)
    sums = np.zeros((len(views), 3, n + 1), dtype=np.uint64)
    weights = np.ones((len(views) + 1, len(multiset.symbols)), dtype=np.uint32)
    weights[1:] = KEYS[views]
    _scan(multiset.compositions, multiset.counts, weights, lengths, totals, sums)
    if not np.array_equal(totals[1:], np.arange(n, 0, -1)):
        return None
    return Survey(list(map(Profile, (views.max(axis=1) + 1).tolist(), sums)), lengths)


def whole_view(multiset: Multiset) -> Ints:
    """The list of views that holds only the multiset itself."""
    return np.arange(len(multiset.symbols))[None, :]


@kernel
def _scan(rows: Ints, counts: Ints, weights: Ints, lengths: Ints, totals: Ints, sums: Sums) -> None:
    """Fill the last three arrays. Row 0 of `weights` is all ones, and the others are the views."""
    columns = np.empty((rows.shape[1], _BLOCK), dtype=np.uint16)
    keys = np.empty((len(weights), _BLOCK), dtype=np.int64)
    for first in range(0, len(rows), _BLOCK):
        size = min(_BLOCK, len(rows) - first)
        _weigh(rows[first : first + size], weights, columns, keys)
        start = 0
        while start < size:  # one run of rows of equal length
            length, stop, total = keys[0, start], start, 0
            while stop < size and keys[0, stop] == length:
                lengths[first + stop] = length
                total += counts[first + stop]
                stop += 1
            if length < len(totals):
                totals[length] += total
                run = counts[first + start :]
                for view in range(len(sums)):
                    add_compositions(keys[view + 1, start:stop], run, sums[view], length)
            start = stop


@helper
def _weigh(rows: Ints, weights: Ints, columns: Ints, keys: Ints) -> None:
    """keys = weights @ rows.T"""
    for row in range(len(rows)):
        for symbol in range(len(columns)):
            columns[symbol, row] = rows[row, symbol]
    for view in range(len(weights)):
        for row in range(len(rows)):
            keys[view, row] = 0
        for symbol in range(len(columns)):
            weight = weights[view, symbol]
            if weight:
                for row in range(len(rows)):
                    keys[view, row] += np.int64(weight * columns[symbol, row])
