"""What the search needs to know about a multiset: three sums for each length.

Give each symbol an integer key, and a composition the sum of its symbols' keys. Over the
compositions of one length, the sum of those keys yields the mirror pairs, and the sum of their
hashes is a fingerprint that tests a partial string with no table look-up.
"""

from __future__ import annotations

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Ints
from msrecon._jit import helper, kernel
from msrecon.limits import MAX_SYMBOLS

Sums = NDArray[np.uint64]  # modulo 2^64

# No two pairs of these keys have the same sum, so a sum names its pair. A binary string's keys
# are its bits.
KEYS = np.array([0, 1] + [zlib.crc32(b"%d" % i**5) for i in range(2, MAX_SYMBOLS)], dtype=np.int64)


@dataclass(frozen=True)
class Profile:
    """A multiset over the labels 0 to `labels` - 1. Column k of `sums` is for length k."""

    labels: int
    sums: Sums

    @property
    def key_sums(self) -> Ints:
        return np.asarray(self.sums[0].view(np.int64))

    @property
    def square_sums(self) -> Ints:
        return np.asarray(self.sums[1].view(np.int64))

    @property
    def fingerprints(self) -> Sums:
        return np.asarray(self.sums[2])


def profile_of(labels: Ints) -> Profile:
    """The profile of a known string's multiset, without building that multiset."""
    sums = np.zeros((3, len(labels) + 1), dtype=np.uint64)
    _add_substrings(_prefix_keys(labels), np.ones(len(labels), dtype=np.int64), sums)
    return Profile(int(labels.max()) + 1, sums)


def fits(profile: Profile, labels: Ints) -> bool:
    """Whether a string of labels has this profile's fingerprints."""
    return _has_fingerprints(_prefix_keys(labels), profile.fingerprints)


def _prefix_keys(labels: Ints) -> Ints:
    prefixes = np.zeros(len(labels) + 1, dtype=np.int64)
    np.cumsum(KEYS[labels], out=prefixes[1:])
    return prefixes


@kernel
def _add_substrings(prefixes: Ints, ones: Ints, sums: Sums) -> None:
    keys = np.empty(len(ones), dtype=np.int64)
    for length in range(1, len(prefixes)):
        ends = prefixes[length:]
        for start in range(len(ends)):
            keys[start] = ends[start] - prefixes[start]
        add_compositions(keys[: len(ends)], ones, sums, length)


@kernel
def _has_fingerprints(prefixes: Ints, prints: Sums) -> bool:
    length = len(prefixes) - 1  # the longest substrings are the fewest, so fail soonest
    while length and fingerprint(prefixes, prefixes[length:]) == prints[length]:
        length -= 1
    return length == 0


@helper
def add_compositions(keys: Ints, counts: Ints, sums: Sums, length: int) -> None:
    """Count some compositions of one length into a profile's sums."""
    plain = squared = hashed = np.uint64(0)
    for i in range(len(keys)):
        count, key = np.uint64(counts[i]), np.uint64(keys[i])
        plain += count * key
        squared += count * key * key
        hashed += count * scramble(keys[i])
    sums[0, length] += plain
    sums[1, length] += squared
    sums[2, length] += hashed


@helper
def fingerprint(starts: Ints, ends: Ints) -> np.uint64:
    """The fingerprint of the substrings that lie between these prefixes."""
    total = np.uint64(0)
    for i in range(len(ends)):
        total += scramble(ends[i] - starts[i])
    return total


@helper
def scramble(key: int) -> np.uint64:
    """A 64-bit hash, far enough from linear that different collections have different sums."""
    bits = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return bits ^ (bits >> np.uint64(29))
