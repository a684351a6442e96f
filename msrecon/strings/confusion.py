"""The strings that share a given string's multiset, and how hard they are to tell apart."""

from __future__ import annotations

import numpy as np

from msrecon.strings.multiset import composition_multiset
from msrecon.strings.profile import profile_of
from msrecon.strings.reduction import binary_reduction, reduction_views
from msrecon.strings.symbols import decode, encode, prefix_compositions, symbols_of
from msrecon.strings.verify import verified


def equicomposable(string: str) -> list[str]:
    """Every string with the same multiset as this one, sorted, itself and reversals included.

    Examples
    --------
    >>> equicomposable("01001101")
    ['01001101', '01101001', '10010110', '10110010']
    """
    symbols = symbols_of(string)
    codes = encode(string, symbols)
    found = binary_reduction([profile_of(view[codes]) for view in reduction_views(len(symbols))])
    if len(found) > 1:  # otherwise it is the string itself, and its multiset is never built
        multiset = composition_multiset(string)
        found = verified(found, multiset, np.arange(len(multiset.counts)))
    return sorted({decode(way, symbols) for one in found for way in (one, one[::-1])})


def count_forks(string: str) -> int:
    """The paper's ℓ: how often backtracking has to guess on its way to this string.

    A fork is a length i < n/2 at which prefix and suffix have the same composition and the next
    two symbols differ. The first one only picks the direction, and is counted; so ℓ is 0 for
    palindromes alone.

    Examples
    --------
    >>> count_forks("01001101")
    2
    """
    symbols = symbols_of(string)
    codes, half = encode(string, symbols), len(string) // 2
    head, tail = codes[:half], codes[::-1][:half]
    alike = prefix_compositions(head, len(symbols)) == prefix_compositions(tail, len(symbols))
    return int(np.sum(alike.all(axis=1)[:half] & (head != tail)))
