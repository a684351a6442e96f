"""Counted weights, and the cutting model that they are held to.

A weight is anything that adds up along the chain: the sum of the residue masses for a spectrum, a
linear hash for compositions that are already known.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints

COUNT_SIGMAS = 7.0
"""How many standard deviations a count may lie from its expectation."""

COUNT_STRAYS = 4.0
"""Molecules that may turn up beyond that, as the Poisson tail is long where few are expected."""

COUNT_ROUNDING = 2e-3
"""The share of a count that may have been lost in writing it down."""

LEAST_COUNT = 1e-280
"""An expected count below this is about to underflow, and says only that its piece exists."""


class Bins(NamedTuple):
    """Disjoint ranges of weight, each with the number of peaks in it and their summed count."""

    low: Floats
    high: Floats
    peaks: Ints
    counts: Floats

    def find(self, weights: Floats) -> Ints:
        """The bin that holds each weight, or -1."""
        index = np.searchsorted(self.low, weights, side="right") - 1
        return np.where(weights <= self.high[index], index, -1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Observation:
    """The peaks of one cut chain, of which the heaviest is taken to be the whole.

    Attributes
    ----------
    weights
        Ascending.
    widths
        How far each weight may lie from the truth.
    steps
        The weight of each symbol.
    shifts
        The pairs of weights that the first and last symbol may carry besides.
    molecule
        The most that one molecule can add to a count. It bounds the noise whatever the unit.
    """

    weights: Floats
    widths: Floats
    counts: Floats
    steps: Mapping[str, float]
    molecule: float
    shifts: tuple[tuple[float, float], ...] = ((0.0, 0.0),)

    @property
    def total(self) -> float:
        """The weight of the whole."""
        return float(self.weights[-1])

    @cached_property
    def molecules(self) -> float:
        """How many were cut, in the unit of the counts: cutting conserves weight."""
        return float((self.counts * (self.weights / self.total)).sum())

    @cached_property
    def cuts(self) -> float:
        """Cuts per molecule: each makes one more piece."""
        return float((self.counts * (1 - self.weights / self.total)).sum()) / self.molecules

    def p(self, length: int) -> float:
        """The cut probability, if the chain has this length."""
        return min(self.cuts / max(length - 1, 1), 1.0)

    @cached_property
    def bins(self) -> Bins:
        """The peaks, joined where their ranges overlap."""
        return self.binned(self.widths)

    def binned(self, widths: Floats) -> Bins:
        """The peaks, joined where ranges of these half-widths overlap."""
        low = np.minimum.accumulate((self.weights - widths)[::-1])[::-1]
        high = np.maximum.accumulate(self.weights + widths)
        first = np.flatnonzero(np.r_[True, low[1:] > high[:-1]])
        after = np.r_[first[1:], len(low)]
        return Bins(low[first], high[after - 1], after - first, np.add.reduceat(self.counts, first))

    def slack(self, expected: Floats) -> Floats:
        """How far a count may lie from this expectation."""
        spread = COUNT_SIGMAS * np.sqrt(self.molecule) * np.sqrt(expected)
        return np.asarray(spread + COUNT_STRAYS * self.molecule + COUNT_ROUNDING * expected)


@dataclass(frozen=True, eq=False)
class CountedCompositions:
    """Counts as an observation, with a row of `compositions` and a length for each of its bins."""

    observation: Observation
    compositions: Ints
    lengths: Ints
