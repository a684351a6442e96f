"""Interleaving, and the confusable strings that the paper builds with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from itertools import product

from msrecon.errors import InputError
from msrecon.strings.bounds import prime_factors
from msrecon.strings.symbols import check_size


def interleave(*strings: str) -> str:
    """s∘t = s t1 s t2 ... tm s, and so on for more strings. The empty string changes nothing.

    Examples
    --------
    >>> interleave("01", "ab")
    '01a01b01'
    """
    check_size(length=math.prod(len(string) + 1 for string in strings) - 1)
    return reduce(lambda s, t: s + "".join(symbol + s for symbol in t), strings, "")


def interleaving_factors(string: str) -> list[str]:
    """Strings that interleave to this one and are not interleavings themselves.

    The list is unique, except that neighbouring runs of one symbol can change places
    (0∘00 = 00∘0). The shorter run comes first.

    Examples
    --------
    >>> interleaving_factors("01101001")
    ['01', '10']
    """
    factors = []
    while string:
        size = next(size for size in range(1, len(string) + 1) if _repeats(string, size))
        factors.append(string[:size])
        string = string[size :: size + 1]
    return factors


def _repeats(string: str, size: int) -> bool:
    """Whether the string is copies of its first `size` symbols, with one symbol between each."""
    return (len(string) + 1) % (size + 1) == 0 and all(
        string.startswith(string[:size], start) for start in range(0, len(string), size + 1)
    )


def large_confusable_set(length: int) -> list[str]:
    """Binary strings of this length with one multiset, as many as the lower bound on E_n.

    Each odd prime p in n + 1, and each 4, gives a factor 0...01 of length p - 1 that may be
    reversed on its own.

    Examples
    --------
    >>> large_confusable_set(8)
    ['01001101', '01101001', '10010110', '10110010']
    """
    check_size(length=length)
    primes = prime_factors(length)
    fours, twos = divmod(primes.pop(2, 0), 2)
    factors = ["1".rjust(size - 1, "0") for size in [2] * twos + [4] * fours + [*primes.elements()]]
    directions = ({factor, factor[::-1]} for factor in factors)
    return sorted(interleave(*chosen) for chosen in product(*directions))


def confusable_pair(blocks: Sequence[str], inner: str, joints: str) -> tuple[str, str]:
    """Two strings with one multiset that need not be interleavings.

    The first is (s1∘t) x1 (s2∘t) x2 ..., and the second has t reversed. They coincide if t is a
    palindrome, and some other choices make one the reversal of the other.

    Parameters
    ----------
    blocks
        s1, s2, ...: strings of one composition.
    inner
        t: any string.
    joints
        x1, x2, ...: one symbol fewer than there are blocks.

    Examples
    --------
    >>> confusable_pair(["010", "001"], "01", "0")
    ('01000101010000100011001', '01010100010000110010001')
    """
    if isinstance(blocks, str) or len({"".join(sorted(block)) for block in blocks}) != 1:
        raise InputError("the blocks must be a list of strings that all have the same composition")
    if len(joints) != len(blocks) - 1:
        raise InputError(f"{len(blocks)} blocks need {len(blocks) - 1} joints, not {len(joints)}")
    check_size(length=len(blocks) * (len(blocks[0]) + 1) * (len(inner) + 1) - 1)
    first, second = (
        "".join(interleave(s, t) + x for s, x in zip(blocks, [*joints, ""], strict=True))
        for t in (inner, inner[::-1])
    )
    return first, second
