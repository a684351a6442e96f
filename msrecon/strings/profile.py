"""What the search needs to know about a multiset: two sums for each length.

Give each symbol an integer key, and a composition the sum of its symbols' keys. Over the
compositions of one length, the sum of those keys yields the mirror pairs, and the sum of their
hashes is a fingerprint that tests a partial string with no table look-up.

A *view* relabels the symbols before they get their keys. Labels 0 and 1 make it a binary
projection; the labels 0, 1, 2, ... leave the multiset as it is.
"""

from __future__ import annotations

import math
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Ints
from msrecon._jit import helper, kernel
from msrecon.limits import MAX_SYMBOLS
from msrecon.strings.alphabet import check_size
from msrecon.strings.multiset import Multiset

Hashes = NDArray[np.uint64]

# No two pairs of these keys have the same sum, so a sum names its pair. A zero key costs no work.
KEYS = np.array([0] + [zlib.crc32(b"%d" % i**5) for i in range(1, MAX_SYMBOLS)], dtype=np.int64)

_BLOCK = 256  # rows turned into columns at a time, so that the loops over them are vectorized


@dataclass(frozen=True)
class Profile:
    """One view of a multiset. Both arrays are indexed by length, from 0 to n."""

    labels: int
    key_sums: Ints
    fingerprints: Hashes


@dataclass(frozen=True)
class Survey:
    """A multiset's profile in each view, and the length of each of its rows."""

    profiles: list[Profile]
    row_lengths: Ints


def survey(multiset: Multiset, views: Ints) -> Survey | None:
    """Profile all views in one pass. None unless each length k has n - k + 1 compositions."""
    substrings = int(multiset.counts.sum())
    n = math.isqrt(2 * substrings)
    if not 0 < n <= len(multiset.counts) or n * (n + 1) != 2 * substrings:
        return None
    check_size(length=n)
    lengths = np.empty(len(multiset.counts), dtype=np.uint32)
    totals = np.zeros(n + 1, dtype=np.int64)
    key_sums = np.zeros((len(views), n + 1), dtype=np.int64)
    prints = np.zeros((len(views), n + 1), dtype=np.uint64)
    weights = np.ones((len(views) + 1, len(multiset.symbols)), dtype=np.uint32)
    weights[1:] = KEYS[views]
    _scan(multiset.compositions, multiset.counts, weights, lengths, totals, key_sums, prints)
    if not np.array_equal(totals[1:], np.arange(n, 0, -1)):
        return None
    labels = (views.max(axis=1) + 1).tolist()
    return Survey(list(map(Profile, labels, key_sums, prints)), lengths)


def whole_view(multiset: Multiset) -> Ints:
    """The list of views that holds only the multiset itself."""
    return np.arange(len(multiset.symbols))[None, :]


@helper
def scramble(key: int) -> np.uint64:
    """A hash whose sums over different collections of keys differ, but for a 2^-64 chance."""
    bits = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return bits ^ (bits >> np.uint64(29))


@kernel
def _scan(
    rows: Ints,
    counts: Ints,
    weights: Ints,
    lengths: Ints,
    totals: Ints,
    key_sums: Ints,
    prints: Hashes,
) -> None:
    """Fill the last four arrays. Row 0 of `weights` is all ones, and the others are the views."""
    columns = np.empty((rows.shape[1], _BLOCK), dtype=np.uint16)
    keys = np.empty((len(weights), _BLOCK), dtype=np.int64)
    for first in range(0, len(rows), _BLOCK):
        size = min(_BLOCK, len(rows) - first)
        _weigh(rows[first : first + size], weights, columns, keys)
        start = 0
        while start < size:  # one run of rows of equal length
            length, stop = keys[0, start], start
            while stop < size and keys[0, stop] == length:
                lengths[first + stop] = length
                stop += 1
            if length < len(totals):
                run = counts[first + start : first + stop]
                for count in run:
                    totals[length] += count
                for view in range(len(prints)):
                    _add_run(keys[view + 1, start:stop], run, key_sums[view], prints[view], length)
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


@helper
def _add_run(keys: Ints, counts: Ints, key_sums: Ints, prints: Hashes, length: int) -> None:
    key_sum, hash_sum = 0, np.uint64(0)
    for row in range(len(keys)):
        key_sum += counts[row] * keys[row]
        hash_sum += np.uint64(counts[row]) * scramble(keys[row])
    key_sums[length] += key_sum
    prints[length] += hash_sum


def profile_of(labels: Ints) -> Profile:
    """The profile of a known string's multiset, without building that multiset."""
    prefixes = _prefix_keys(labels)
    running = np.cumsum(prefixes)
    key_sums = running[-1] - (running - prefixes) - running[::-1]
    prints = np.zeros(len(prefixes), dtype=np.uint64)
    _fill_fingerprints(prefixes, prints)
    return Profile(int(labels.max()) + 1, key_sums, prints)


def fits(profile: Profile, labels: Ints) -> bool:
    """Whether a string of labels has this profile's fingerprints."""
    return _has_fingerprints(_prefix_keys(labels), profile.fingerprints)


def _prefix_keys(labels: Ints) -> Ints:
    prefixes = np.zeros(len(labels) + 1, dtype=np.int64)
    np.cumsum(KEYS[labels], out=prefixes[1:])
    return prefixes


@kernel
def _fill_fingerprints(prefixes: Ints, prints: Hashes) -> None:
    for length in range(1, len(prefixes)):
        prints[length] = fingerprint(prefixes, prefixes[length:])


@kernel
def _has_fingerprints(prefixes: Ints, prints: Hashes) -> bool:
    length = len(prefixes) - 1  # the longest substrings are the fewest, so fail soonest
    while length and fingerprint(prefixes, prefixes[length:]) == prints[length]:
        length -= 1
    return length == 0


@helper
def fingerprint(starts: Ints, ends: Ints) -> np.uint64:
    """The fingerprint of the substrings that lie between these prefixes."""
    total = np.uint64(0)
    for i in range(len(ends)):
        total += scramble(ends[i] - starts[i])
    return total
