"""Multiplicities from the counts alone, with no search and no order.

In units of one inner piece, a composition that occurs i times inside the string and e times at its
ends counts i + e / p. Each length has two end pieces, and the totals of its symbols give their sum.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from msrecon._arrays import Bools, Floats, Ints, sum_by
from msrecon.inference.complete.agreement import count_deviances, count_noise, is_evident
from msrecon.inference.complete.observation import LEAST_COUNT, CountedCompositions
from msrecon.model.counts import expected_internal


def round_counts(counted: CountedCompositions) -> Ints | None:
    """How often each composition occurs, or None if the counts alone leave that open.

    They do if they are too noisy to round, or if 1 / p is a whole number and so many inner pieces
    share compositions that they can stand in for the end pieces.
    """
    observation, lengths = counted.observation, counted.lengths
    length = int(lengths.max())
    if lengths[-1] != length or not observation.molecules or not np.bincount(lengths)[1:].all():
        return None
    p = observation.p(length)
    unit = expected_internal(lengths.astype(float), p, observation.molecules)
    if length < 3 or not 0 < p < 1 or unit.min() < LEAST_COUNT:
        return None
    units = observation.counts / unit
    excess = sum_by(lengths, units)[1:-1] - (np.arange(length - 2, -1, -1) + 2 / p)
    if (np.abs(excess) > np.bincount(lengths)[1:-1] / 2).any():  # more than rounding can mend
        return None
    held = np.arange(3)[:, None]  # the rows below are for 0, 1 and 2 end pieces
    inner = np.maximum(np.rint(units - held / p), held == 0)
    expected = unit * (inner + held / p)
    expected[:, -1] = unit[-1] / p**2
    noise = count_noise(observation, count_deviances(observation.counts, expected).min(axis=0))
    slack = replace(observation, molecule=noise).slack(expected)
    sums = _end_sums(counted, units, p)
    ends = _end_pieces(counted, sums, np.abs(observation.counts - expected) > slack)
    if ends is None or not is_evident(observation, length, noise):
        return None
    multiplicities: Ints = ends + inner[ends, np.arange(len(ends))].astype(np.int64)
    multiplicities[-1] = 1
    return multiplicities if _adds_up(counted, multiplicities, sums) else None


def _end_sums(counted: CountedCompositions, units: Floats, p: float) -> Ints:
    """For each length k up to half the whole, the composition of its prefix and suffix together.

    The pieces of length k + 1 hold, in all, what those of length k hold and the whole less this
    sum. The counts exceed that total by 1 / p - 1 times the sum.
    """
    whole, length = counted.compositions[-1].astype(np.int64), int(counted.lengths[-1])
    short = counted.lengths <= length // 2
    lengths, units = counted.lengths[short], units[short]
    totals = np.transpose([sum_by(lengths, units * one) for one in counted.compositions[short].T])
    seen = sum_by(lengths, units)
    sums, held = np.zeros((length // 2 + 1, len(whole)), np.int64), whole
    for k in range(1, len(sums)):
        scale = (length - k - 1 + 2 / p) / seen[k] if seen[k] else 0.0
        sums[k] = np.rint((scale * totals[k] - held) / (1 / p - 1)).clip(0, 2 * k)
        held = held + whole - sums[k]
    return sums


def _end_pieces(counted: CountedCompositions, sums: Ints, misfit: Bools) -> Ints | None:
    """How many end pieces each composition holds, if only one choice fits each length.

    A choice is two compositions with the right sum, and the two that make them up to the whole.
    With those taken as end pieces, no count of either length may misfit.
    """
    observation, lengths = counted.observation, counted.lengths
    weights, find = observation.weights, observation.bins.find
    first = np.flatnonzero(lengths < len(sums))
    second = find((sums @ list(observation.steps.values()))[lengths[first]] - weights[first])
    short = np.array([first, second])[:, first <= second]
    long = find(observation.total - weights[short])
    misfits = misfit.astype(np.int64)
    without_ends = np.bincount(lengths, misfits[0])

    def fits(pairs: Ints) -> Bools:
        one, other = pairs
        apart = (misfits[1, pairs] - misfits[0, pairs]).sum(axis=0)
        change = np.where(one == other, misfits[2, one] - misfits[0, one], apart)
        return np.asarray((pairs >= 0).all(axis=0) & (without_ends[lengths[one]] + change == 0))

    kept = np.flatnonzero(fits(short) & fits(long))
    if not np.bincount(lengths[short[0, kept]], minlength=len(sums))[1:].all():
        return None
    if len(kept) >= len(sums):
        kept = kept[_nested(counted, short[:, kept])]
    if len(kept) != len(sums) - 1:
        return None
    short, long = short[:, kept], long[:, kept]
    long = long[:, lengths[long[0]] > lengths[short[0]]]  # the two halves are counted once
    return np.bincount(np.c_[short, long].ravel(), minlength=len(lengths))


def _nested(counted: CountedCompositions, pairs: Ints) -> Bools:
    """The pairs that lie within one of every greater length, and hold one of every smaller."""
    rows, lengths = counted.compositions[pairs], counted.lengths[pairs[0]]
    groups = [np.flatnonzero(lengths == k) for k in range(1, lengths.max() + 1)]
    links = []
    for shorter, longer in pairwise(groups):
        within = np.asarray((rows[:, None, shorter, None] <= rows[None, :, None, longer]).all(-1))
        links.append((shorter, longer, within[0, 0] & within[1, 1] | within[0, 1] & within[1, 0]))
    kept = np.ones(len(lengths), bool)
    for shorter, longer, link in links:
        kept[longer] &= kept[shorter] @ link
    for shorter, longer, link in reversed(links):
        kept[shorter] &= link @ kept[longer]
    return kept


def _adds_up(counted: CountedCompositions, multiplicities: Ints, sums: Ints) -> bool:
    """Whether each length has its number of pieces and its total, which a slip in rounding upsets.

    Totals are compared by their weights, in integers that wrap around.
    """
    weights = counted.observation.weights.astype(np.int64)
    steps = np.array(list(counted.observation.steps.values()), np.int64)
    length = int(counted.lengths[-1])
    totals = np.zeros(length + 1, np.int64)
    np.add.at(totals, counted.lengths, multiplicities * weights)
    k = np.arange(1, length + 1)
    wanted = np.cumsum(weights[-1] - sums @ steps)[np.minimum(k - 1, length - k)]
    pieces = np.bincount(counted.lengths, multiplicities)[1:]
    return np.array_equal(pieces, k[::-1]) and np.array_equal(totals[1:], wanted)
