"""The exact test, row by row, that a string has a given multiset. No hash decides anything here."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Ints
from msrecon._jit import helper, kernel
from msrecon.strings.multiset import Multiset
from msrecon.strings.profile import KEYS, scramble
from msrecon.strings.symbols import prefix_compositions


def verified(candidates: list[Ints], multiset: Multiset, order: Ints) -> list[Ints]:
    """The candidates with exactly this multiset, whose rows `order` lists by length.

    Each length must have as many compositions as it has substrings, as `survey` makes sure.
    """
    rows, counts, symbols = multiset.compositions, multiset.counts, len(multiset.symbols)
    keys = KEYS[:symbols].astype(np.uint32)
    return [
        codes
        for codes in candidates
        if _has_multiset(prefix_compositions(codes, symbols), rows, counts, order, keys)
    ]


@kernel
def _has_multiset(prefixes: Ints, rows: Ints, counts: Ints, order: Ints, keys: Ints) -> bool:
    """For each length, tally the string's substrings in a hash table and take the rows from it."""
    n = len(prefixes) - 1
    prefix_keys = np.empty(n + 1, dtype=np.int64)
    for end in range(n + 1):
        prefix_keys[end] = _key(prefixes, end, keys)
    starts = np.empty(16 * n, dtype=np.int32)  # a substring with the slot's composition, or -1
    tallies = np.empty(16 * n, dtype=np.int32)
    taken = 0
    for length in range(1, n + 1):
        left = n - length + 1
        mask = _clear(starts, 8 * left)
        _tally(prefixes, prefix_keys, length, starts, tallies, mask)
        while left > 0:
            row = order[taken]
            slot = _slot(_key(rows, row, keys), mask)
            while starts[slot] >= 0 and not _is_row(prefixes, starts[slot], length, rows, row):
                slot = (slot + 1) & mask
            if starts[slot] < 0 or tallies[slot] < counts[row]:
                return False
            tallies[slot] -= counts[row]
            left -= counts[row]
            taken += 1
    return True


@helper
def _clear(starts: Ints, wanted: int) -> int:
    """Empty a power of two of slots, and return the mask that picks one of them."""
    size = 1
    while size < wanted:
        size *= 2
    for slot in range(size):
        starts[slot] = -1
    return size - 1


@helper
def _tally(
    prefixes: Ints, prefix_keys: Ints, length: int, starts: Ints, tallies: Ints, mask: int
) -> None:
    for start in range(len(prefixes) - length):
        slot = _slot(prefix_keys[start + length] - prefix_keys[start], mask)
        while starts[slot] >= 0 and not _are_alike(prefixes, starts[slot], start, length):
            slot = (slot + 1) & mask
        tallies[slot] = 1 if starts[slot] < 0 else tallies[slot] + 1
        starts[slot] = start


@helper
def _slot(key: int, mask: int) -> int:
    return int(np.int64(scramble(key)) & mask)


@helper
def _key(rows: Ints, row: int, keys: Ints) -> int:
    key = 0
    for symbol in range(len(keys)):
        key += int(np.int64(keys[symbol] * rows[row, symbol]))
    return key


@helper
def _is_row(prefixes: Ints, start: int, length: int, rows: Ints, row: int) -> bool:
    differs = False
    for symbol in range(rows.shape[1]):
        differs |= prefixes[start, symbol] + rows[row, symbol] != prefixes[start + length, symbol]
    return not differs


@helper
def _are_alike(prefixes: Ints, one: int, other: int, length: int) -> bool:
    differs = False
    for symbol in range(prefixes.shape[1]):
        differs |= (
            prefixes[one + length, symbol] + prefixes[other, symbol]
            != prefixes[other + length, symbol] + prefixes[one, symbol]
        )
    return not differs
