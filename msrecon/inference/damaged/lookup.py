"""A multiset laid out for look-up: a cell for each composition, by length and then by hash."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.strings.multiset import Multiset

_HASH_BITS = 46  # sums of 2^16 steps, more than any composition holds, stay below 2^63


@dataclass(frozen=True, eq=False)
class Cells:
    """The compositions that were seen.

    Attributes
    ----------
    steps
        A random weight per symbol. Their sum over a composition is its hash, in `hashes`.
    exposure
        How many substrings would be misread as each composition, if all were misread.
    """

    symbols: tuple[str, ...]
    steps: Ints
    compositions: Ints
    lengths: Ints
    hashes: Ints
    counts: Ints
    exposure: Floats

    @classmethod
    def of(cls, multiset: Multiset) -> Cells:
        """Repeated rows are added up, and an empty composition is left out."""
        multiset = multiset.canonical()
        steps = np.random.default_rng(0).integers(1, 2**_HASH_BITS, len(multiset.symbols))
        lengths = multiset.compositions.sum(axis=1, dtype=np.int64)
        hashes = np.einsum("ij,j->i", multiset.compositions, steps)
        order = np.lexsort((hashes, lengths))[np.count_nonzero(lengths == 0) :]
        rows, hashes, counts = multiset.compositions[order], hashes[order], multiset.counts[order]
        exposure = _exposure(rows, hashes, counts, steps)
        return cls(multiset.symbols, steps, rows, lengths[order], hashes, counts, exposure)

    @property
    def longest_string(self) -> int:
        """Twice the longest entry. Such a string has lost the longest quarter of its substrings."""
        return 2 * int(self.lengths[-1])

    def counts_by_length(self, longest: int) -> Floats:
        """How many substrings were seen of each length from 1 to `longest`."""
        return sum_by(self.lengths, self.counts.astype(float), longest + 1)[1 : longest + 1]

    def cuts(self, codes: Ints) -> Ints:
        """The hash of each prefix of a string, from the empty one."""
        return np.cumsum(np.r_[0, self.steps[codes]])

    def codes(self, cuts: Ints) -> Ints:
        """The symbol between each two cuts of each row, or -1 where a cut is unknown (negative)."""
        order = np.argsort(self.steps)
        codes = order[np.searchsorted(self.steps[order], np.diff(cuts)).clip(max=len(order) - 1)]
        return np.where((cuts[..., 1:] < 0) | (cuts[..., :-1] < 0), -1, codes)

    def multiplicities(self, codes: Ints) -> Ints:
        """How many substrings of this string lie in each cell."""
        cuts = self.cuts(codes)
        start, stop = np.triu_indices(len(cuts), 1)
        pieces = np.sort(cuts[stop] - cuts[start])
        return np.searchsorted(pieces, self.hashes, "right") - np.searchsorted(pieces, self.hashes)


def _exposure(rows: Ints, hashes: Ints, counts: Ints, steps: Ints) -> Floats:
    """A misreading changes one symbol into another, so it keeps the composition less that symbol.

    The seen neighbours stand in for the true ones. A cell has at least one source, which is unseen
    if it was the only one of its kind and was misread.
    """
    row, symbol = np.nonzero(rows)
    ways = np.bincount(row) * max(len(steps) - 1, 1)
    outflow = (counts / ways)[row]
    _, kept = np.unique(hashes[row] - steps[symbol], return_inverse=True)
    return np.maximum(sum_by(row, sum_by(kept, outflow)[kept] - outflow), 1 / ways)
