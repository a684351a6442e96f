"""What the length alone says about E_n, the most strings that can share one multiset."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_BOUNDS_LENGTH


@dataclass(frozen=True)
class Bounds:
    """The paper's bounds on E_n for binary strings of one length. Reversals count.

    E_n is the largest number of strings of length n that share one multiset.

    Attributes
    ----------
    lower
        The size of the set that `large_confusable_set` builds.
    upper
        The smaller of 2^(d - 1), where n + 1 has d divisors, and (n + 1)^1.23 rounded down.
    exact
        E_n if n + 1 is a prime power or twice one, else None. For 2p^k with p odd and k above 1
        the paper states the value without a proof.
    """

    lower: int
    upper: int
    exact: int | None


def set_size_bounds(length: int) -> Bounds:
    """Bounds on how many binary strings of this length can share one multiset.

    Examples
    --------
    >>> set_size_bounds(26)
    Bounds(lower=8, upper=8, exact=8)
    """
    primes = prime_factors(length)
    divisors = math.prod(power + 1 for power in primes.values())
    twos = primes.pop(2, 0)
    lower = 1 << (twos // 2 + primes.total())
    upper = min(1 << (divisors - 1), math.floor((length + 1) ** 1.23))
    is_tight = not primes or (len(primes) == 1 and twos <= 1)
    return Bounds(lower, upper, lower if is_tight else None)


def length_guarantees_uniqueness(length: int) -> bool:
    """Whether every string of this length, over any alphabet, is determined up to reversal.

    That is so exactly when n + 1 is 8, a prime or twice a prime. The paper proves it for two
    symbols. It holds for more, since a confusable string has a confusable binary projection.

    Examples
    --------
    >>> [n for n in range(1, 21) if not length_guarantees_uniqueness(n)]
    [8, 11, 14, 15, 17, 19, 20]
    """
    return set_size_bounds(length).lower <= 2


def prime_factors(length: int) -> Counter[int]:
    """The power of each prime in `length` + 1."""
    if length < 1:
        raise InputError(f"a string's length is at least 1, not {length}")
    if length > MAX_BOUNDS_LENGTH:
        raise LimitError(f"the length is {length:,}; the limit is {MAX_BOUNDS_LENGTH:,}")
    primes: Counter[int] = Counter()
    rest, divisor = int(length) + 1, 2
    while divisor * divisor <= rest:
        if rest % divisor:
            divisor += 1
        else:
            primes[divisor] += 1
            rest //= divisor
    primes[rest] += 1
    return primes
