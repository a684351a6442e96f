"""Every multiset of some weights whose sum lies in a window, by meeting in the middle.

The weights are dealt into two halves. All sums of each half are listed in order, and one pass
pairs them up. The lists grow like the square root of the number of multisets below the window.
"""

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import helper, kernel

_CAPACITIES = (1 << 11, 1 << 16, 1 << 21, 1 << 24)
_GRID_POINTS = 2_000_000
_WEIGHT_BITS = 7
_WEIGHT_MASK = (1 << _WEIGHT_BITS) - 1
_NO_ROWS = np.empty((0, 0), np.uint16), np.empty(0)

MAX_WEIGHTS = 1 << _WEIGHT_BITS

Halves = tuple[Floats, Ints, int, int]
"""Both lists end to end: the sums, their links, and where each list stops.

A link packs the entry that a sum extends and the weight that it adds. A list starts with zero.
"""


def half_sums(weights: Floats, high: float) -> Halves | None:
    """The sums up to `high` of the even and of the odd weights; None if they are too many."""
    pointers, candidates = np.empty(len(weights), np.int64), np.empty(len(weights))
    even = weights[::2]
    fewest = np.prod(high / even / np.arange(1, len(even) + 1))  # the volume of their simplex
    for capacity in (size for size in _CAPACITIES if size > fewest):
        totals, links = np.empty(capacity), np.empty(capacity, np.int32)
        middle = _fill_sums(weights, 0, high, pointers, candidates, totals, links, 0)
        end = _fill_sums(weights, 1, high, pointers, candidates, totals, links, middle)
        if end < capacity:
            return totals, links, middle, end
    return None


def count_pairs(halves: Halves, low: float, high: float) -> int:
    """How many multisets weigh from `low` to `high`."""
    return _pair_up(*halves, low, high, *_NO_ROWS)


def list_pairs(halves: Halves, low: float, high: float, rows: Ints, sums: Floats) -> None:
    """Add those multisets to `rows`, one each and a column per weight, and write their `sums`."""
    _pair_up(*halves, low, high, rows, sums)


def estimate_count(weights: Floats, low: float, high: float) -> float:
    """About how many multisets weigh from `low` to `high`, with the weights rounded to a grid."""
    step = high / _GRID_POINTS
    ways = np.zeros(_GRID_POINTS + 1)
    ways[0] = 1
    for stride in np.rint(weights / step).astype(int):
        for start in range(stride, len(ways), stride):
            block = ways[start : start + stride]
            block += ways[start - stride :][: len(block)]
    width = (high - max(low, 0)) / step
    return float(ways[-max(round(width), 20) :].mean() * width)


@kernel
def _fill_sums(
    weights: Floats,
    first: int,
    high: float,
    pointers: Ints,
    candidates: Floats,
    totals: Floats,
    links: Ints,
    start: int,
) -> int:
    """Each weight points at the next sum that it may extend: one that holds no earlier weight."""
    if start == len(totals):
        return start
    totals[start], links[start] = 0.0, _WEIGHT_MASK
    for weight in range(len(weights)):
        pointers[weight], candidates[weight] = start, weights[weight]
    for entry in range(start + 1, len(totals)):
        best, lightest = 0, np.inf
        for weight in range(first, len(weights), 2):
            if candidates[weight] < lightest:
                best, lightest = weight, candidates[weight]
        if lightest > high:
            return entry
        totals[entry], links[entry] = lightest, pointers[best] << _WEIGHT_BITS | best
        pointer = pointers[best] + 1
        while links[pointer] & _WEIGHT_MASK < best:
            pointer += 1
        pointers[best], candidates[best] = pointer, totals[pointer] + weights[best]
    return len(totals)


@kernel
def _pair_up(
    totals: Floats,
    links: Ints,
    middle: int,
    end: int,
    low: float,
    high: float,
    rows: Ints,
    sums: Floats,
) -> int:
    """Count the pairs in the window, and write as many as there are rows."""
    count, first, last = 0, middle, middle
    for left in range(middle - 1, -1, -1):
        while first < end and totals[first] + totals[left] < low:
            first += 1
        while last < end and totals[last] + totals[left] <= high:
            last += 1
        for row in range(count, min(count + last - first, len(rows))):
            right = first + row - count
            _add_members(links, left, 0, rows, row)
            _add_members(links, right, middle, rows, row)
            sums[row] = totals[left] + totals[right]
        count += last - first
    return count


@helper
def _add_members(links: Ints, entry: int, start: int, rows: Ints, row: int) -> None:
    while entry != start:
        rows[row, links[entry] & _WEIGHT_MASK] += 1
        entry = links[entry] >> _WEIGHT_BITS
