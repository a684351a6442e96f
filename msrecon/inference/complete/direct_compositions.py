"""Compositions straight from the masses, where each peak fits only one.

A piece is a shorter piece and one more residue. So the only compositions to consider are those
that can be reached from a single residue through peaks, and no order is ever tried.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.complete.observation import Observation
from msrecon.model.fragments import CompositionCounts


class _SharedPeakError(Exception):
    """Two compositions fit one peak."""


@dataclass(frozen=True, eq=False)
class NamedPeaks:
    """A row of `counts` and an exact weight for each peak, and the shifts on the two ends."""

    counts: CompositionCounts
    weights: Floats
    shifts: tuple[float, float]

    @property
    def length(self) -> int:
        """That of the whole."""
        return int(self.counts.compositions[-1].sum())


def name_peaks(observation: Observation) -> NamedPeaks | None:
    """The one composition of every peak, or None if some peak fits none or several."""
    if len(observation.bins.low) < len(observation.weights):
        return None
    # Compositions do not show which end is which, so of a pair and its reverse one is tried.
    pairs = observation.shifts
    pairs = tuple(pair for at, pair in enumerate(pairs) if pair[::-1] not in pairs[:at])
    try:
        namings = [named for shifts in pairs if (named := _name_with(observation, shifts))]
    except _SharedPeakError:
        return None
    return namings[0] if len(namings) == 1 else None


def _name_with(observation: Observation, shifts: tuple[float, float]) -> NamedPeaks | None:
    """Inner pieces, prefixes and suffixes each grow from their own shift, and last the whole."""
    steps = np.array(list(observation.steps.values()))
    whole = len(observation.weights) - 1
    compositions = np.zeros((whole + 1, len(steps)), np.uint16)
    weights = np.full(whole + 1, np.nan)
    longest = {}
    for shift in dict.fromkeys((0.0, *shifts)):
        rows: Ints = np.zeros((1, len(steps)), np.uint16)
        while len(rows):
            longest[shift] = rows
            peaks, rows = _one_longer(observation, steps, rows, shift)
            peaks, rows = peaks[peaks < whole], rows[peaks < whole]
            if np.isfinite(weights[peaks]).any():
                raise _SharedPeakError
            compositions[peaks], weights[peaks] = rows, rows @ steps + shift
    peaks, rows = _one_longer(observation, steps, longest[shifts[0]], sum(shifts))
    if whole not in peaks or np.isnan(weights[:whole]).any():
        return None
    compositions[whole], weights[whole] = rows[-1], rows[-1] @ steps + sum(shifts)
    used = sorted(np.flatnonzero(compositions.any(axis=0)), key=list(observation.steps).__getitem__)
    symbols = tuple(np.array(list(observation.steps))[used].tolist())
    counts = CompositionCounts(symbols, compositions[:, used], observation.counts)
    return NamedPeaks(counts, weights, shifts)


def _one_longer(
    observation: Observation, steps: Floats, rows: Ints, shift: float
) -> tuple[Ints, Ints]:
    """The peaks, ascending, that fit one of these rows and a further residue, and their rows."""
    fitted = observation.bins.find(np.add.outer(rows @ steps + shift, steps))
    shorter, symbol = np.nonzero(fitted >= 0)
    longer = rows[shorter]
    longer[np.arange(len(longer)), symbol] += 1
    peaks, first, peak = np.unique(fitted[shorter, symbol], return_index=True, return_inverse=True)
    if (longer != longer[first][peak]).any():
        raise _SharedPeakError
    return peaks, longer[first]
