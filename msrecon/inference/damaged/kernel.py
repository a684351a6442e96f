"""The compiled part of the search: the likelihood of one length under many strings."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import inline, lean_kernel, part
from msrecon.inference.damaged.damage_model import Damage
from msrecon.inference.damaged.lookup import Cells

_SLOTS_PER_CELL = 8  # so that a look-up seldom meets another cell


class Level(NamedTuple):
    """The cells of one length, and scratch space. One more cell takes the substrings not seen."""

    length: int
    hashes: Ints
    counts: Ints
    log_odds: Floats
    slots: Ints  # an open-addressed table of cells
    matches: Floats  # `log_matches` by cell and multiplicity, NaN until it is needed
    placed: Ints  # substrings in each cell


def levels(cells: Cells, damage: Damage, longest: int) -> Iterator[Level]:
    """Each length from `longest` down, for strings of at most that length."""
    log_odds = damage.log_odds(cells)
    edges = np.searchsorted(cells.lengths, np.arange(longest + 2)).tolist()
    for length in range(longest, 0, -1):
        which, size = slice(edges[length], edges[length + 1]), edges[length + 1] - edges[length]
        seen = cells.hashes[which], cells.counts[which], log_odds[which]
        slots = np.full(1 << (_SLOTS_PER_CELL * size).bit_length(), size)
        matches = np.full((size + 1, longest - length + 3), np.nan)
        matches[:, 0] = matches[size] = 0.0
        yield Level(length, *seen, slots, matches, np.zeros(size + 1, np.int64))


@lean_kernel
def score_level(level: Level, cuts: Ints, further: Ints, scores: Floats) -> None:
    """Sum `log_matches` over the substrings between known cuts, and one of `further` besides.

    `cuts` has a row of prefix hashes for each string, negative where unknown. `further` has a row
    of hashes for each string, and `scores` a place for each of those.
    """
    unseen = len(level.hashes)
    for cell in range(unseen):
        level.slots[_slot(level, level.hashes[cell])] = cell
    for row in range(len(cuts)):
        for start in range(cuts.shape[1] - level.length):
            low, high = cuts[row, start], cuts[row, start + level.length]
            if low >= 0 and high >= 0:
                level.placed[level.slots[_slot(level, high - low)]] += 1
        score = 0.0
        for cell in range(unseen):
            score += _matches(level, cell, level.placed[cell])
        for option in range(further.shape[1]):
            cell = level.slots[_slot(level, further[row, option])]
            placed = level.placed[cell]
            gain = _matches(level, cell, placed + 1) - _matches(level, cell, placed)
            scores[row, option] = score + gain
        for cell in range(unseen + 1):
            level.placed[cell] = 0


@inline
def _slot(level: Level, value: int) -> int:
    mask = len(level.slots) - 1
    slot = value & mask
    while level.slots[slot] < len(level.hashes) and level.hashes[level.slots[slot]] != value:
        slot = (slot + 1) & mask
    return slot


@inline
def _matches(level: Level, cell: int, placed: int) -> float:
    if math.isnan(level.matches[cell, placed]):
        level.matches[cell, placed] = _log_matches(placed, level.counts[cell], level.log_odds[cell])
    return float(level.matches[cell, placed])


@part
def _log_matches(placed: int, count: int, log_odds: float) -> float:
    total = term = 0.0
    for paired in range(min(placed, count)):
        term += log_odds + math.log((placed - paired) * (count - paired) / (paired + 1))
        total = max(total, term) + math.log1p(math.exp(-abs(total - term)))
    return total
