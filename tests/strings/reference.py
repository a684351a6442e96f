"""Plain, slow definitions that the fast code is held to."""

from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np
from hypothesis import strategies as st

from msrecon.strings import Multiset, interleave


def pieces(string, longest=None):
    """Each substring with its symbols sorted."""
    n = len(string)
    spans = ((i, j) for i in range(n) for j in range(i + 1, min(i + (longest or n), n) + 1))
    return sorted("".join(sorted(string[i:j])) for i, j in spans)


def multiset_of(compositions, symbols=None):
    symbols = symbols or sorted(set("".join(compositions)))
    counts = Counter(compositions)
    rows = [[composition.count(symbol) for symbol in symbols] for composition in counts]
    return Multiset(tuple(symbols), np.array(rows), np.array(list(counts.values())))


def all_strings(symbols, length):
    return map("".join, product(symbols, repeat=length))


@cache
def strings_by_pieces(symbols, length, longest=None):
    """Brute force: every string of a length, grouped by its pieces."""
    groups = defaultdict(list)
    for string in all_strings(symbols, length):
        groups[tuple(pieces(string, longest))].append(string)
    return dict(groups)


def up_to_reversal(strings):
    return sorted({min(string, string[::-1]) for string in strings})


def forked(pairs, seed):
    """A binary string whose two ends have the same composition after every second symbol."""
    halves = np.random.default_rng(seed).choice(["01", "10"], pairs)
    return "".join(halves) + "".join(halves[::-1])


def texts(symbols, longest):
    return st.text(symbols, min_size=1, max_size=longest)


def interleavings(symbols, longest):
    return st.lists(texts(symbols, longest), min_size=2, max_size=3).map(lambda s: interleave(*s))
