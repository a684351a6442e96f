"""The paper's backtracking, which builds a string from both ends, over any alphabet.

`heads[j]` and `tails[j]` are the keys of the first and the last j symbols. Step k places the
k-th mirror pair and tests the substrings of length n - k: the whole less `heads[j]` and
`tails[k - j]`, for every j up to k.

Where head and tail have the same composition, both orders of the next pair pass: a fork. The two
choices differ by exchanging heads and tails until these next agree. No substring shows that
exchange until its other end passes the string's first unequal pair, so the guess is put off
until that step. A string with a long palindromic border would otherwise take exponential time.

The paper removes every newly known substring from a copy of the multiset. Here one length is tested
per step, by its fingerprint, so there is nothing to undo on the way back. A fingerprint that
matches by chance cannot give a wrong string, because the last comparison is exact. It could cost a
solution only if both orders of one pair hashed alike, a chance of about 2^-64 per step.
"""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Bools, Ints
from msrecon._jit import helper, kernel
from msrecon.errors import LimitError
from msrecon.limits import MAX_SEARCH_SUBSTRINGS
from msrecon.strings.mirror import arrange_pairs
from msrecon.strings.parity import solve_by_parity
from msrecon.strings.profile import KEYS, Profile, Sums, fingerprint, scramble


def backtrack(profile: Profile) -> list[Ints]:
    """Every string of labels with this profile, one per reversal pair."""
    pairs = arrange_pairs(profile)
    if pairs is None:
        return []
    solutions = _arrangements(profile, pairs)
    if solutions is None and profile.labels == 2:
        solutions = solve_by_parity(profile, pairs)
    if solutions is None:
        advice = "" if profile.labels == 2 else "; the binary method may still finish"
        raise LimitError(
            f"too many partial strings fit this multiset: backtracking gave up after testing "
            f"{MAX_SEARCH_SUBSTRINGS:,} substrings{advice}"
        )
    return solutions


def _arrangements(profile: Profile, pairs: Ints) -> list[Ints] | None:
    """The orders of the mirror pairs that fit the profile. None if the work limit comes first."""
    n, keys = len(pairs), KEYS[pairs]
    heads, tails = np.zeros((2, n + 1), dtype=np.int64)
    heads[n] = tails[n] = keys.sum()
    untried = np.zeros(n + 1, dtype=bool)
    border = int(np.argmax(keys != keys[::-1]))
    solutions: list[Ints] = []
    budget = MAX_SEARCH_SUBSTRINGS
    while True:
        resume = bool(solutions)
        budget, found = _search(
            keys, profile.fingerprints, border, heads, tails, untried, resume, budget
        )
        if budget < 0:
            return None
        if not found:
            return solutions
        solutions.append(np.where(np.diff(heads) == keys, pairs, pairs[::-1]))


@kernel
def _search(
    keys: Ints,
    prints: Sums,
    border: int,
    heads: Ints,
    tails: Ints,
    untried: Bools,
    resume: bool,
    budget: int,
) -> tuple[int, bool]:
    """Go on to the next solution and leave it in `heads`. Also returns what budget is left.

    `border` counts the equal pairs before the first unequal one, whose order only picks the
    direction. `untried` marks the steps at which the other branch of a fork is still to be taken.
    """
    n = len(keys)
    step, advancing = (n - 1, False) if resume else (0, True)
    while budget >= 0:
        if advancing:
            step += 1
            if step == n:
                return budget, True
            fork = step - border - 1
            untried[step] = border + 1 < fork <= n // 2 and _parts(heads, tails, fork)
        else:
            while step > 0 and not untried[step]:
                step -= 1
            if step == 0:
                break
            untried[step] = False
            _exchange(heads, tails, step - border - 1, min(step - 1, n // 2))
        budget -= step + 1
        advancing = _extend(keys, prints[n - step], heads, tails, step)
    return budget, False


@helper
def _parts(heads: Ints, tails: Ints, j: int) -> bool:
    """Whether head and tail agree before their j-th symbols and differ with them."""
    return bool(heads[j - 1] == tails[j - 1] and heads[j] != tails[j])


@helper
def _exchange(heads: Ints, tails: Ints, fork: int, placed: int) -> None:
    """Take the other branch of a fork."""
    for j in range(fork, placed + 1):
        if heads[j] == tails[j]:
            break
        _place(heads, tails, j, tails[j], heads[j])


@helper
def _place(heads: Ints, tails: Ints, j: int, head: int, tail: int) -> None:
    """Set the j-th head and tail, and with them their complements."""
    n = len(heads) - 1
    heads[j], tails[j] = head, tail
    heads[n - j], tails[n - j] = heads[n] - tail, heads[n] - head


@helper
def _extend(keys: Ints, wanted: np.uint64, heads: Ints, tails: Ints, step: int) -> bool:
    """Place the next pair in an order that gives the wanted fingerprint, if there is one."""
    n = len(keys)
    wanted -= fingerprint(heads[1:step], heads[n - step + 1 : n])
    whole = heads[n]
    if 2 * step > n:  # every pair is placed, and only guesses are left to test
        return bool(scramble(whole - heads[step]) + scramble(whole - tails[step]) == wanted)
    left, right = keys[step - 1], keys[n - step]
    for _ in range(2):
        head, tail = heads[step - 1] + left, tails[step - 1] + right
        if scramble(whole - head) + scramble(whole - tail) == wanted:
            _place(heads, tails, step, head, tail)
            return True
        left, right = right, left
    return False
