"""The compiled search for nested end pieces that account for the heavy half of the peaks.

A long piece is the whole less a prefix and a suffix. So the two ends grow a symbol at a time, the
lighter first, and a step stands only if every piece that it implies was seen and every bin that
no later piece can reach is accounted for.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import helper, kernel
from msrecon.inference.complete.observation import (
    COUNT_ROUNDING,
    COUNT_SIGMAS,
    COUNT_STRAYS,
    Bins,
)

TOO_MANY = -1
"""What `walk` returns when it runs out of work or of room for chains."""


class Target(NamedTuple):
    """The chain that is sought. An infinite `noise` leaves the counts out of it."""

    total: float
    total_width: float
    lightest_step: float
    first_shift: float
    last_shift: float
    log_whole: float  # of the expected count of the uncut chain
    log_p: float
    log_q: float
    noise: float  # the count of one molecule


class State(NamedTuple):
    """Scratch space: the rows of `ends` and `codes` are the two sides."""

    ends: Floats  # weights of the end pieces by length, from the empty one
    codes: Ints  # the step that made each
    size: Ints  # symbols placed on each side
    side: Ints  # the side that grows at each depth
    closed: Ints  # the lightest bin that is accounted for at each depth
    pieces: Ints  # placed in each bin
    expected: Floats  # their expected count

    @classmethod
    def empty(cls, longest: int, bins: int) -> State:
        """Room for a chain of up to `longest` symbols."""
        depths = longest + 2
        side, closed = np.zeros((2, depths), np.int64)
        ends, codes = np.zeros((2, depths)), np.full((2, depths), -1, np.int64)
        size, pieces = np.zeros(2, np.int64), np.zeros(bins, np.int64)
        return cls(ends, codes, size, side, closed, pieces, np.zeros(bins))


@kernel
def walk(bins: Bins, steps: Floats, target: Target, state: State, work: int, chains: Ints) -> int:
    """Write each chain into a row of `chains`, as indices of steps, and return their number."""
    found = depth = 0
    state.side[0] = target.last_shift < target.first_shift
    state.closed[0] = len(bins.low) - 1
    while depth >= 0:
        side = state.side[depth]
        at = state.size[side] + 1
        state.codes[side, at] += 1
        if state.codes[side, at] == len(steps):
            state.codes[side, at] = -1
            depth -= 1
            if depth >= 0:
                _tally(bins, target, state, state.side[depth], -1.0)
                state.size[state.side[depth]] -= 1
            continue
        state.ends[side, at] = _reach(target, state, side) + steps[state.codes[side, at]]
        gap = target.total - state.ends[side, at] - _reach(target, state, 1 - side)
        if abs(gap) <= target.total_width:
            if found == len(chains):
                return TOO_MANY
            _write(state, side, chains[found])
            found += 1
        elif gap > 0 and not _mirrored(target, state, depth) and _seen(bins, target, state, side):
            work -= depth + len(steps)
            if work < 0 or depth + 3 >= len(state.side):
                return TOO_MANY
            depth += _place(bins, target, state, depth)
    return found


@helper
def _reach(target: Target, state: State, side: int) -> float:
    """The weight on which the next symbol of this side is laid."""
    if state.size[side]:
        return float(state.ends[side, state.size[side]])
    return target.last_shift if side else target.first_shift


@helper
def _mirrored(target: Target, state: State, depth: int) -> bool:
    """Whether the reversal of this start is searched instead."""
    alike = target.first_shift == target.last_shift
    return depth == 1 and alike and bool(state.codes[1, 1] < state.codes[0, 1])


@helper
def _find(bins: Bins, weight: float) -> int:
    low, high = 0, len(bins.low) - 1
    while low < high:
        middle = (low + high) >> 1
        if bins.high[middle] < weight:
            low = middle + 1
        else:
            high = middle
    return low if bins.low[low] <= weight <= bins.high[low] else -1


@helper
def _seen(bins: Bins, target: Target, state: State, side: int) -> bool:
    """Whether the pieces that start or stop at the newest cut all have a peak."""
    end = state.ends[side, state.size[side] + 1]
    for other in range(state.size[1 - side] + 1):
        weight = target.total - end - state.ends[1 - side, other]
        if _is_heavy(target, weight) and _find(bins, weight) < 0:
            return False
    for shorter in range(state.size[side], -1, -1):
        if _find(bins, end - state.ends[side, shorter]) < 0:
            return False
    return True


@helper
def _is_heavy(target: Target, weight: float) -> bool:
    return weight > target.total / 2 - target.lightest_step


@helper
def _tally(bins: Bins, target: Target, state: State, side: int, sign: float) -> None:
    """Add or withdraw the heavy pieces between this side's last cut and the other side's cuts."""
    at = state.size[side]
    for other in range(state.size[1 - side] + 1):
        weight = target.total - state.ends[side, at] - state.ends[1 - side, other]
        if _is_heavy(target, weight):
            index = _find(bins, weight)
            gain = (2 if other else 1) * target.log_p - (at + other) * target.log_q
            state.pieces[index] += int(sign)
            state.expected[index] += sign * math.exp(target.log_whole + gain)
            if state.pieces[index] == 0:
                state.expected[index] = 0.0


@helper
def _place(bins: Bins, target: Target, state: State, depth: int) -> int:
    """Keep the newest cut and return 1 if the bins that it closes are accounted for, else 0."""
    side = state.side[depth]
    state.size[side] += 1
    _tally(bins, target, state, side, 1.0)
    reach, opposite = _reach(target, state, side), _reach(target, state, 1 - side)
    still_open = target.total - (reach if reach < opposite else opposite) - target.lightest_step
    closed = state.closed[depth]
    while closed > 0 and bins.low[closed - 1] > still_open:
        closed -= 1
        if not _accounted_for(bins, target, state, closed):
            _tally(bins, target, state, side, -1.0)
            state.size[side] -= 1
            return 0
    state.closed[depth + 1] = closed
    state.side[depth + 1] = side if reach < opposite else 1 - side
    return 1


@helper
def _accounted_for(bins: Bins, target: Target, state: State, index: int) -> bool:
    expected = abs(state.expected[index])
    spread = COUNT_SIGMAS * math.sqrt(target.noise) * math.sqrt(expected)
    slack = spread + COUNT_STRAYS * target.noise + COUNT_ROUNDING * expected
    fits = math.isinf(target.noise) or abs(bins.counts[index] - expected) <= slack
    return bool(fits and state.pieces[index] >= bins.peaks[index])


@helper
def _write(state: State, side: int, chain: Ints) -> None:
    """Spell out both ends and the symbol on `side` that joins them."""
    left, right = state.size[0] + 1 - side, state.size[1] + side
    for at in range(left):
        chain[at] = state.codes[0, at + 1]
    for at in range(right):
        chain[left + at] = state.codes[1, right - at]
