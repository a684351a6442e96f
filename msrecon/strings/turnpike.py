"""The reduction to the turnpike problem: finding points on a line from all their distances."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from msrecon.errors import InputError
from msrecon.strings.multiset import Multiset


def to_turnpike(multiset: Multiset) -> Counter[int]:
    """Each distance with its multiplicity, when the j-th symbol is a step of (n + 1)^j.

    Examples
    --------
    >>> from msrecon.strings import composition_multiset
    >>> sorted(to_turnpike(composition_multiset("1011")).elements())
    [1, 5, 5, 5, 6, 6, 10, 11, 11, 16]
    """
    steps = _steps(multiset.length, multiset.symbols)
    distances: Counter[int] = Counter()
    for row, count in zip(multiset.compositions, multiset.counts.tolist(), strict=True):
        distances[sum(map(int.__mul__, row.tolist(), steps))] += count
    return distances


def from_turnpike(exits: Iterable[int], symbols: Sequence[str]) -> str:
    """The string that a solution of `to_turnpike`'s problem spells, given the multiset's symbols.

    Examples
    --------
    >>> from_turnpike([0, 5, 6, 11, 16], "01")
    '1011'
    """
    gaps = [after - before for before, after in pairwise(sorted(exits))]
    symbol_of = dict(zip(_steps(len(gaps), symbols), symbols, strict=True))
    for gap in gaps:
        if gap not in symbol_of:
            raise InputError(f"a gap of {gap} between neighbouring exits stands for no symbol")
    return "".join(symbol_of[gap] for gap in gaps)


def _steps(length: int, symbols: Sequence[str]) -> list[int]:
    return [(length + 1) ** place for place in range(len(symbols))]
