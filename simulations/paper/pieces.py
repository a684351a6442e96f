"""The shortest maximum piece length r that still determines a string up to reversal."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from simulations.paper.census import multiset_hashes, reversal_classes
from simulations.paper.sampling import markdown

_STEPS = 300_000  # symbols that one search may place
_START = 16  # the first r tried; doubled until it determines the string


def binary_table(lengths: Iterable[int]) -> str:
    """Exhaustive: the r at which half, 90% and 99% of all binary strings are determined."""
    rows = []
    for length in lengths:
        numbers, shares = reversal_classes(length), []
        for longest in range(1, length + 1):
            _, sizes = np.unique(multiset_hashes(length, longest)[numbers], return_counts=True)
            shares.append(np.sum(sizes == 1) / len(numbers))
        needed = [int(np.searchsorted(shares, share)) + 1 for share in (0.5, 0.9, 0.99)]
        enough = int(np.searchsorted(shares, shares[-1])) + 1
        rows.append((length, *needed, enough))
    return markdown(("n", "r for half", "for 90%", "for 99%", "for all that can be"), rows)


def has_rival(string: str, longest: int) -> bool | None:
    """Whether another string has the same pieces up to this length. None if the search gives up.

    A depth-first search from the left takes each new piece from those that are left. It tries
    the string's own symbol first, and so meets near rivals early. The pieces show the outermost
    `longest` - 1 mirror pairs, which confines the start.
    """
    key = {symbol: (len(string) + 1) ** i for i, symbol in enumerate(sorted(set(string)))}
    truth = [key[symbol] for symbol in string]
    ends = [0, *accumulate(truth)]
    left = Counter(
        end - start for i, end in enumerate(ends) for start in ends[max(0, i - longest) : i]
    )
    choices = [
        [own, *sorted(({mirror} if i < longest - 1 else set(key.values())) - {own})]
        for i, (own, mirror) in enumerate(zip(truth, truth[::-1], strict=True))
    ]
    path, untried = [0], [iter(truth[:1] if longest > 1 else choices[0])]
    for _ in range(_STEPS):
        while not _advance(path, untried[-1], left, longest):
            untried.pop()
            if not untried:
                return False
            end = path.pop()
            left.update(end - start for start in path[-longest:])
        if len(path) == len(ends) and path not in (ends, [ends[-1] - end for end in ends[::-1]]):
            return True
        untried.append(iter(choices[len(path) - 1] if len(path) < len(ends) else ()))
    return None


def _advance(path: list[int], symbols: Iterable[int], left: Counter[int], longest: int) -> bool:
    """Append the next symbol whose pieces are all left, and take those pieces."""
    starts = path[-longest:]
    for symbol in symbols:
        end = path[-1] + symbol
        if all(left.get(end - start) for start in starts):
            left.subtract(end - start for start in starts)
            path.append(end)
            return True
    return False


def shortest_sufficient(string: str) -> tuple[int | None, bool]:
    """The least r shown to determine the string, and whether r - 1 is shown not to."""
    longest = _START
    while has_rival(string, longest) is not False:
        if longest >= len(string):
            return None, False
        longest *= 2
    while longest > 1 and (rival := has_rival(string, longest - 1)) is False:
        longest -= 1
    return longest, longest == 1 or rival is True


def sampled_table(groups: dict[str, list[str]]) -> str:
    rows = []
    for name, strings in groups.items():
        results = [shortest_sufficient(string) for string in strings]
        needed = [longest or len(s) for (longest, _), s in zip(results, strings, strict=True)]
        quantiles = np.quantile(needed, [0.5, 0.9, 1], method="inverted_cdf").tolist()
        rows.append((name, len(strings), *quantiles, sum(proved for _, proved in results)))
    return markdown(("Strings", "Sample", "Median r", "90%", "Largest", "Shown to be least"), rows)
