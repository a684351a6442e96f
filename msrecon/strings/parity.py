"""Binary strings on which backtracking stalls, solved by linear algebra modulo 2.

Close the string into a ring with one extra 0. The multiset gives, for every lag, how many pairs
of ones lie that far apart on the ring. It also gives the mirror pairs, so all that is unknown is
whether to swap each unequal pair. Two swaps affect one another's counts only by even numbers, so
the parity of each count is linear in the swaps. The few solutions of that system are then tried.

A ring is a Python integer, with bit j for position j.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np

from msrecon._arrays import Ints
from msrecon.limits import MAX_PARITY_CANDIDATES, MAX_SEARCH_SUBSTRINGS
from msrecon.strings.profile import Profile, fits


def solve_by_parity(profile: Profile, pairs: Ints) -> list[Ints] | None:
    """Every arrangement of the mirror pairs that fits, one per reversal pair. None if too many."""
    size, wanted = len(pairs) + 1, _lag_counts(profile)
    base = _ring(pairs) << 1
    unequal = np.flatnonzero((pairs != pairs[::-1])[: size // 2]) + 1
    swaps = [1 << j | 1 << (size - j) for j in unequal.tolist()]
    actual = np.array([_pairs_at(base, lag, size) for lag in range(size)])
    # The outermost unequal pair stays as it is: swapping all of them only reverses the string.
    equations = _effects(swaps, size)[1:]
    pivots, free = _eliminate(equations)
    residue, change = _reduce(_ring((wanted - actual) & 1), 0, pivots)
    if residue:
        return []
    if 2 ** len(free) > MAX_PARITY_CANDIDATES:
        return None
    lags = random.Random(0).sample(list(enumerate(wanted.tolist())), size)  # near lags are alike
    rings = [
        ring
        for ring in _span(base ^ change, free)
        if all(_pairs_at(ring, lag, size) == count for lag, count in lags)
    ]
    if len(rings) * size**2 // 2 > MAX_SEARCH_SUBSTRINGS:
        return None
    strings = (np.array([ring >> j & 1 for j in range(1, size)]) for ring in rings)
    return [labels for labels in strings if fits(profile, labels)]


def _lag_counts(profile: Profile) -> Ints:
    """An arc of the ring is a substring or the complement of one, which gives its squares."""
    plain, squared = np.append(profile.key_sums, 0), np.append(profile.square_sums, 0)
    ones = plain[-2]
    arcs = squared + np.arange(len(plain)) * ones**2 - 2 * ones * plain[::-1] + squared[::-1]
    return np.append(ones, np.diff(arcs, 2) // 2)


def _effects(swaps: list[int], size: int) -> list[tuple[int, int]]:
    """For each swap, the lags at which it changes the parity of the count, and the swap itself."""
    unequal, effects = sum(swaps), []
    for swap in swaps:
        far = swap.bit_length() - 1
        near = size - far
        lags = _turn(unequal, near, size) ^ _turn(unequal, far, size)
        effects.append((lags ^ 1 << 2 * near ^ 1 << (size - 2 * near), swap))
    return effects


def _eliminate(effects: list[tuple[int, int]]) -> tuple[dict[int, tuple[int, int]], list[int]]:
    """Gaussian elimination: effects by their leading bit, and the changes that have no effect."""
    pivots: dict[int, tuple[int, int]] = {}
    free = []
    for effect in effects:
        lags, change = _reduce(*effect, pivots)
        if lags:
            pivots[lags.bit_length()] = lags, change
        else:
            free.append(change)
    return pivots, free


def _reduce(lags: int, change: int, pivots: dict[int, tuple[int, int]]) -> tuple[int, int]:
    while pivot := pivots.get(lags.bit_length()):
        lags, change = lags ^ pivot[0], change ^ pivot[1]
    return lags, change


def _span(ring: int, changes: list[int]) -> Iterator[int]:
    """The ring under every combination of the changes, in Gray-code order."""
    yield ring
    for step in range(1, 1 << len(changes)):
        ring ^= changes[(step & -step).bit_length() - 1]
        yield ring


def _pairs_at(ring: int, lag: int, size: int) -> int:
    return (ring & _turn(ring, lag, size)).bit_count()


def _turn(ring: int, steps: int, size: int) -> int:
    return (ring << steps | ring >> (size - steps)) & ((1 << size) - 1)


def _ring(bits: Ints) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
