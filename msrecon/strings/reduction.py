"""Binary reduction: solve one binary string for each bit of the symbols' numbers.

Each projection comes back only up to reversal, and may be confusable though the string is not.
So every solution of the next bit, in both directions, is joined to every candidate so far, and a
join is kept only if it fits the multiset as seen through those bits together. What is kept is
then always one equicomposable set, so the candidates cannot multiply.
"""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Ints
from msrecon.strings.backtracking import backtrack
from msrecon.strings.profile import Profile, fits


def reduction_views(symbols: int) -> Ints:
    """Bit 0 of each symbol's number; then, for each further bit, that bit and all bits so far."""
    numbers = np.arange(symbols)
    views = [numbers & 1]
    for bit in range(1, (symbols - 1).bit_length()):
        views += [(numbers >> bit) & 1, numbers % (2 << bit)]
    return np.array(views)


def binary_reduction(profiles: list[Profile]) -> list[Ints]:
    """Every string, one per reversal pair, that has the profiles of `reduction_views`."""
    candidates = backtrack(profiles[0])
    for bit, (alone, so_far) in enumerate(zip(profiles[1::2], profiles[2::2], strict=True), 1):
        solutions = backtrack(alone) if candidates else []
        joins = (
            candidate | (directed << bit)
            for candidate in candidates
            for solution in solutions
            for directed in _directions(solution, candidate)
        )
        candidates = [join for join in joins if fits(so_far, join)]
    return candidates


def _directions(solution: Ints, candidate: Ints) -> list[Ints]:
    """Both directions, unless one of the two is a palindrome and reversing gives nothing new."""
    if np.array_equal(solution, solution[::-1]) or np.array_equal(candidate, candidate[::-1]):
        return [solution]
    return [solution, solution[::-1]]
