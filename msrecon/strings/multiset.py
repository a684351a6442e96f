"""The composition multiset: how often each composition occurs among a string's substrings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from msrecon._arrays import Ints
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_MULTISET_CELLS, MAX_STRING_LENGTH
from msrecon.strings.symbols import check_symbols, encode, prefix_compositions, symbols_of

_SUBSTRINGS_PER_BLOCK = 1 << 14
_MAX_COUNT = 1 << 31  # above the number of substrings of the longest string; sums cannot overflow


@dataclass(frozen=True, eq=False)
class Multiset:
    """Compositions with multiplicities. No string need have this multiset.

    Two multisets are equal when they hold the same compositions equally often, whatever the
    order of their rows and symbols.

    Parameters
    ----------
    symbols
        The alphabet: one character per column of `compositions`.
    compositions
        One row per composition, holding how many of each symbol it has. Rows may come in any
        order and may repeat. Stored as uint16.
    counts
        How many substrings have each row's composition. Rows that count zero are dropped.

    Examples
    --------
    >>> Multiset(("0", "1"), [[1, 1], [1, 0], [0, 1]], [1, 1, 1]) == composition_multiset("10")
    True
    """

    symbols: tuple[str, ...]
    compositions: Ints
    counts: Ints

    def __post_init__(self) -> None:
        symbols = tuple(self.symbols)
        check_symbols(symbols)
        compositions = _whole(self.compositions, np.uint16, MAX_STRING_LENGTH, "a symbol's number")
        counts = _whole(self.counts, np.int64, _MAX_COUNT, "a count")
        if counts.ndim != 1 or compositions.shape != (len(counts), len(symbols)):
            raise InputError(
                "a multiset needs one row per count and one column per symbol, but has "
                f"{counts.size} counts, {len(symbols)} symbols and a table of {compositions.shape}"
            )
        if not counts.all():
            compositions, counts = compositions[counts > 0], counts[counts > 0]
        object.__setattr__(self, "symbols", symbols)
        object.__setattr__(self, "compositions", compositions)
        object.__setattr__(self, "counts", counts)

    @cached_property
    def length(self) -> int:
        """The length of the longest composition: that of the string, if there is one."""
        return int(self.compositions.sum(axis=1, dtype=np.uint32).max(initial=0))

    def canonical(self) -> Multiset:
        """The same multiset over the sorted symbols that occur, each row once, shortest first."""
        used = sorted(np.flatnonzero(self.compositions.any(axis=0)), key=self.symbols.__getitem__)
        rows, counts = _merge_rows(self.compositions[:, used], self.counts)
        return Multiset(tuple(self.symbols[column] for column in used), rows, counts)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Multiset):
            return NotImplemented
        mine, theirs = self.canonical(), other.canonical()
        return (
            mine.symbols == theirs.symbols
            and np.array_equal(mine.compositions, theirs.compositions)
            and np.array_equal(mine.counts, theirs.counts)
        )


def composition_multiset(string: str) -> Multiset:
    """The compositions of all n(n+1)/2 substrings of a string, in canonical order.

    Examples
    --------
    >>> multiset = composition_multiset("010")
    >>> multiset.compositions.tolist(), multiset.counts.tolist()
    ([[1, 0], [0, 1], [1, 1], [2, 1]], [2, 1, 2, 1])
    """
    symbols = symbols_of(string)
    cells = len(string) * (len(string) + 1) // 2 * len(symbols)
    if cells > MAX_MULTISET_CELLS:
        raise LimitError(
            f"a string of length {len(string):,} over {len(symbols)} symbols has a multiset of "
            f"{cells:,} cells (substrings times symbols); the limit is {MAX_MULTISET_CELLS:,}"
        )
    prefixes = prefix_compositions(encode(string, symbols), len(symbols))
    blocks = [_merge_rows(rows, np.ones(len(rows), np.int64)) for rows in _substrings(prefixes)]
    compositions, counts = map(np.concatenate, zip(*blocks, strict=True))
    return Multiset(symbols, compositions, counts)


def _substrings(prefixes: Ints) -> Iterator[Ints]:
    """Every substring's composition, in blocks that each hold whole lengths."""
    stop = len(prefixes)
    step = max(1, _SUBSTRINGS_PER_BLOCK // stop)
    for first in range(1, stop, step):
        lengths = range(first, min(first + step, stop))
        yield np.concatenate([prefixes[length:] - prefixes[:-length] for length in lengths])


def _merge_rows(rows: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Sort rows by length and then alphabetically, and add up the counts of equal ones."""
    lengths = rows.sum(axis=1, dtype=np.uint16)
    order = np.lexsort((*(~rows.T[::-1]), lengths))
    rows = rows.take(order, axis=0)
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    return rows[is_new], np.add.reduceat(counts[order], np.flatnonzero(is_new))


def _whole(values: ArrayLike, dtype: type, largest: int, name: str) -> Ints:
    """The values as one fixed kind of array, so that compiled code needs one signature."""
    array = np.asarray(values)
    if array.dtype.kind not in "iu" and not (array.dtype.kind == "f" and _is_whole(array)):
        raise InputError(f"{name} in a multiset is not a whole number")
    if array.min(initial=0) < 0:
        raise InputError(f"{name} in a multiset is negative")
    if (highest := int(array.max(initial=0))) > largest:
        raise LimitError(f"{name} in a multiset is {highest:,}; the limit is {largest:,}")
    return np.require(array, dtype, ["C", "W"])


def _is_whole(array: ArrayLike) -> bool:
    return bool(np.isfinite(array).all() and (np.floor(array) == array).all())
