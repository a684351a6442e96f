"""Every binary string of a length, grouped by multiset."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np

from msrecon.strings import equicomposable, interleave, interleaving_factors, set_size_bounds
from simulations.paper.sampling import markdown


@dataclass(frozen=True)
class Census:
    """The confusable sets of one length, each sorted, and how many multisets there are."""

    length: int
    multisets: int
    confusable_sets: list[list[str]]

    @property
    def largest_set(self) -> int:
        return max(map(len, self.confusable_sets), default=min(self.length, 2))

    @property
    def confusable_strings(self) -> int:
        return sum(map(len, self.confusable_sets))

    @property
    def other_sets(self) -> list[list[str]]:
        """The sets that reversing interleaving factors does not produce."""
        return [found for found in self.confusable_sets if found != by_interleaving(found[0])]


def multiset_hashes(length: int, longest_piece: int) -> np.ndarray:
    """A 64-bit hash of the pieces of each binary string, indexed by the string as a number.

    A string's pieces are those of the string less its last bit, and its own suffixes. So each
    length follows from the one before in one pass, with no code in common with the solvers.
    """
    table = np.random.default_rng(0).integers(2**64, size=(length + 1,) * 2, dtype=np.uint64)
    table[longest_piece + 1 :] = 0
    pieces = suffixes = np.zeros(1, dtype=np.uint64)
    for size in range(1, length + 1):
        ones = np.bitwise_count(np.arange(1 << size, dtype=np.uint32))
        suffixes = np.tile(suffixes, 2) + table[size, ones]
        pieces = np.repeat(pieces, 2) + suffixes
    return pieces


def reversal_classes(length: int) -> np.ndarray:
    """One number for each string and its reversal: the smaller of the two."""
    reverse = np.zeros(1, dtype=np.uint32)
    for _ in range(length):
        reverse = np.concatenate([2 * reverse, 2 * reverse + 1])
    return np.flatnonzero(np.arange(1 << length) <= reverse)


def take_census(length: int) -> Census:
    """Hashes can only merge sets, and each merged set is confirmed, so the census is exact."""
    numbers = reversal_classes(length)
    hashes = multiset_hashes(length, length)[numbers]
    _, group, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
    sets = defaultdict(set)
    for place in np.flatnonzero(sizes[group] > 1):
        string = f"{numbers[place]:0{length}b}"
        sets[group[place]] |= {string, string[::-1]}
    confusable = sorted(map(sorted, sets.values()))
    for strings in confusable:
        if equicomposable(strings[0]) != strings:
            raise RuntimeError(f"the census and backtracking disagree on {strings[0]}")
    return Census(length, len(sizes), confusable)


def by_interleaving(string: str) -> list[str]:
    directions = ({factor, factor[::-1]} for factor in interleaving_factors(string))
    return sorted(interleave(*chosen) for chosen in product(*directions))


def census_table(longest: int) -> str:
    rows = []
    for length in range(2, longest + 1):
        census, bounds = take_census(length), set_size_bounds(length)
        share = f"{census.confusable_strings / 2**length:.3%}" if census.confusable_sets else "0"
        claimed = (bounds.lower, bounds.upper, bounds.exact or "")
        counts = (census.multisets, census.confusable_strings, share, len(census.other_sets))
        rows.append((length, *claimed, census.largest_set, *counts))
    header = ("n", "Lower bound", "Upper bound", "Stated", "E_n found", "Multisets")
    return markdown((*header, "Confusable strings", "Share", "Sets not by interleaving"), rows)
