"""Recognize raw data: isotope envelopes, and profiles that were never centroided."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Bools, Floats

_ISOTOPE_STEP_DA = 1.0029  # between an average peptide's isotope peaks
_HEAVY_ATOMS_PER_DA = 1 / 1750  # mean extra neutrons: the rate of the envelope's Poisson law
_TOLERANCE_PPM = 15.0
_RATIO_SLACK = np.log(1.6)
_HIGHEST_CHARGE = 30
_SEEDS = 120
_LIGHTEST_SEED_MZ = 400.0  # below this, a third isotope peak is seldom seen
_FEWEST_MATCHES = 6
_LEAST_SHARE = 0.3


def is_profile(values: Floats, intensities: Floats | None) -> bool:
    """Whether most points lie on a fine, even grid and trace a smooth curve."""
    grid, first = np.unique(values[:100_000], return_index=True)
    if intensities is None or len(grid) < 30:
        return False
    gaps, rises = np.diff(grid), np.diff(intensities[first])
    even = (np.abs(np.diff(gaps)) < 0.1 * gaps[1:]) & (gaps[1:] < 0.25)
    summits = (rises[:-1] > 0) & (rises[1:] < 0)  # a third of the points, if heights are unrelated
    return bool(even.mean() > 0.6 and summits.mean() < 0.22)


def has_envelopes(values: Floats, intensities: Floats | None) -> bool:
    """Whether the strongest peaks lie in isotope envelopes.

    A peak counts if it is one of three at an isotope's spacing, at some charge, whose heights
    follow an average peptide's envelope. The same count at spacings that no isotope has is taken
    off, so a crowded list is not enough. Nor are the pairs that isotope errors, deamidation and
    hydrogen transfer leave in deconvolved lists.
    """
    if intensities is None:
        return False  # by position alone, a deconvolved list with many isotope errors looks raw
    values, heights, seeds = _strong_peaks(values, intensities)
    if len(values) < _FEWEST_MATCHES:
        return False
    true, *false = (_in_triple(values, heights, seeds, shift).sum() for shift in (0, -1, 1))
    return bool(true - max(false) >= max(_FEWEST_MATCHES, _LEAST_SHARE * len(seeds)))


def _strong_peaks(
    values: Floats, heights: Floats
) -> tuple[Floats, Floats, np.typing.NDArray[np.intp]]:
    """The peaks that could be isotopes of the strongest, sorted, and which are the strongest."""
    weight = np.where(values >= _LIGHTEST_SEED_MZ, heights, 0.0)
    count = min(_SEEDS, int(np.count_nonzero(weight > 0)))
    if not count:
        return values[:0], heights[:0], np.empty(0, np.intp)
    strongest = np.argpartition(weight, -count)[-count:]
    kept = np.flatnonzero(heights >= 0.01 * weight[strongest].min())
    kept = kept[np.argsort(values[kept])]
    return values[kept], heights[kept], np.flatnonzero(np.isin(kept, strongest))


def _in_triple(
    values: Floats, heights: Floats, seeds: np.typing.NDArray[np.intp], shift: int
) -> Bools:
    """Which seeds are the first, second or third of three isotopes. `shift` spoils the spacing."""
    charges = np.arange(1, _HIGHEST_CHARGE + 1)
    mz = values[seeds, None]
    window = np.minimum(mz * _TOLERANCE_PPM / 1e6, 0.08 / charges)
    step = _ISOTOPE_STEP_DA / charges + shift * 2.2 * window
    targets = mz + np.arange(-2, 3)[:, None, None] * step
    right = np.searchsorted(values, targets).clip(1, len(values) - 1)
    nearest = right - (targets - values[right - 1] < values[right] - targets)
    seen = np.abs(values[nearest] - targets) <= window
    found = seen[:3] & seen[1:4] & seen[2:]
    rises = np.diff(np.log(heights[nearest]), axis=0)
    found &= _follows_envelope(rises[:3], rises[1:], mz * charges * _HEAVY_ATOMS_PER_DA)
    return np.asarray(found.any(axis=(0, 2)))


def _follows_envelope(first: Floats, second: Floats, rate: Floats) -> Bools:
    """Whether two log ratios are those of isotopes k - 1, k and k + 1, for a likely k."""
    reach = 1.5 * np.sqrt(rate) + 0.5
    k = np.rint(rate * np.exp(-first.clip(-20, 20)))
    k = k.clip(np.maximum(1, np.ceil(rate - reach)), np.maximum(1, np.floor(rate + reach)))
    with_oxygen = rate / (k + 1) + 0.04  # oxygen 18 and sulfur 34 lift the third peak
    return np.asarray(
        (np.abs(first - np.log(rate / k)) < _RATIO_SLACK)
        & (np.abs(second - np.log(with_oxygen)) < _RATIO_SLACK)
    )
