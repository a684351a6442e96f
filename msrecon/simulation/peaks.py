"""Peak lists on their way to a spectrum: pooling them, and merging what is not resolved."""

from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import kernel

SAME_MASS_DA = 1e-6


class Peaks(NamedTuple):
    """Masses with their heights, in any order."""

    masses: Floats
    heights: Floats

    def select(self, which: np.ndarray) -> "Peaks":
        """The peaks that a mask or a list of indices picks."""
        return Peaks(self.masses[which], self.heights[which])


def joined(*parts: Peaks) -> Peaks:
    """One list after the other."""
    return Peaks(*(np.concatenate(column, dtype=float) for column in zip(*parts, strict=True)))


def pool(*parts: Peaks) -> Peaks:
    """One sorted list, in which pieces of equal mass share a peak."""
    peaks = joined(*parts)
    peaks = peaks.select(peaks.heights > 0)
    masses, heights = peaks.select(np.argsort(peaks.masses, kind="stable"))
    first = np.flatnonzero(np.diff(masses, prepend=-np.inf) > SAME_MASS_DA)
    return Peaks(masses[first], np.add.reduceat(heights, first))


def merge_unresolved(peaks: Peaks, resolving_power: float) -> Peaks:
    """Let each of some sorted peaks, tallest first, absorb those within mass / resolving power.

    A merged peak lies at the centre of gravity of its parts.
    """
    if np.isinf(resolving_power):
        return peaks
    masses, heights = peaks
    owners = np.full(len(masses), -1)
    _claim_neighbours(masses, np.argsort(-heights, kind="stable"), resolving_power, owners)
    kept = np.flatnonzero(owners == np.arange(len(owners)))
    totals = np.bincount(owners, heights)[kept]
    pulls = np.bincount(owners, heights * (masses - masses[owners]))[kept]
    return Peaks(masses[kept] + pulls / totals, totals.astype(float))


@kernel
def _claim_neighbours(masses: Floats, order: Ints, resolving_power: float, owners: Ints) -> None:
    for peak in order:
        if owners[peak] >= 0:
            continue
        owners[peak] = peak
        width = masses[peak] / resolving_power
        for step in (-1, 1):
            near = peak + step
            while 0 <= near < len(masses) and abs(masses[near] - masses[peak]) < width:
                if owners[near] < 0:
                    owners[near] = peak
                near += step
