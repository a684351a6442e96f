"""Recognize profile data: peaks that were never centroided."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats
from msrecon.formats.raw.envelope_check import HIGHEST_CHARGE, ISOTOPE_STEP_DA, TOLERANCE_PPM

_FEWEST_POINTS = 30
_POINTS_COMPARED = 100_000
_COARSEST_GRID = 2.0
_LEAST_EVEN_SHARE = 0.6
_ROUGHEST = -0.2  # correlation of successive rises, which is -0.5 for unrelated heights
_HIGHEST_FLANK = 0.25  # of a peak's top; a centroid list may hold the tops of peaks, not their feet
_LONGEST_ENVELOPE = 60  # isotopes that can be seen of any protein


def is_sampled(values: Floats, intensities: Floats | None) -> bool:
    """Whether most points lie on a fine, even grid and trace a smooth curve."""
    return bool(_curves(values, intensities))


def is_profile(values: Floats, intensities: Floats | None) -> bool:
    """Whether most points trace curves that come down to the baseline."""
    curves = _curves(values, intensities)
    whole = (
        len(curve)
        for curve in curves
        if len(curve) >= _FEWEST_POINTS or curve.min() <= _HIGHEST_FLANK * curve.max()
    )
    return 2 * sum(whole) > sum(map(len, curves))


def _curves(values: Floats, intensities: Floats | None) -> list[Floats]:
    """The heights of each run of evenly spaced points, if such runs make up most of the data."""
    grid, first = np.unique(values[:_POINTS_COMPARED], return_index=True)
    if intensities is None or len(grid) < _FEWEST_POINTS:
        return []
    gaps, heights = np.diff(grid), intensities[first]
    even = (np.abs(np.diff(gaps)) < 0.35 * gaps[1:]) & (gaps[1:] <= _COARSEST_GRID)
    if even.mean() < _LEAST_EVEN_SHARE / 2:
        return []
    rises = np.diff(heights / (np.abs(heights).max() or 1))
    before, after = rises[:-1][even], rises[1:][even]
    if not 2 * (before @ after) > _ROUGHEST * (before @ before + after @ after):
        return []
    edges = np.flatnonzero(np.diff(np.r_[False, even, False])).reshape(-1, 2)
    runs = [slice(start, stop + 2) for start, stop in edges.tolist() if stop - start > 1]
    curves = [heights[run] for run in runs if not _is_isotope_series(grid[run], heights[run])]
    return curves if sum(map(len, curves)) > _LEAST_EVEN_SHARE * len(grid) else []


def _is_isotope_series(mz: Floats, heights: Floats) -> bool:
    """The centroids of a highly charged ion are evenly spaced and smooth too."""
    step = float(mz[-1] - mz[0]) / (len(mz) - 1)
    charge = round(ISOTOPE_STEP_DA / step)
    error = abs(step - ISOTOPE_STEP_DA / max(charge, 1)) * (len(mz) - 1)
    fits = error < min(mz[0] * TOLERANCE_PPM / 1e6, 0.25 * step) and charge <= HIGHEST_CHARGE
    return bool(fits and len(mz) <= _LONGEST_ENVELOPE and heights.min() > 0)
