"""Recognize isotope envelopes, which a list of monoisotopic masses does not have."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Bools, Floats

ISOTOPE_STEP_DA = 1.0029  # between an average peptide's isotope peaks
TOLERANCE_PPM = 15.0
HIGHEST_CHARGE = 60
HEAVY_ATOMS_PER_DA = 1 / 1750  # mean extra neutrons: the rate of the envelope's Poisson law
_RATIO_SLACK = np.log(1.6)
_HIGHEST_TRIPLE_CHARGE = 4  # ions of higher charge are heavy enough to show a run
_SHORTEST_RUN = 4
_LONGEST_RUN = 14  # half the height of an envelope of 80 kDa is this wide
_SEEDS = 120
_LIGHTEST_SEED_MZ = 400.0  # below this, a third isotope peak is seldom seen
_FEWEST_MATCHES = 6
_LEAST_SHARE = 0.3  # of the strongest peaks
_LEAST_SIGNAL_SHARE = 0.5  # of their intensity
_CONTROL_SHIFT = 2.2  # tolerances, so that a control's window and the true one never overlap

_Indices = np.typing.NDArray[np.intp]


def has_envelopes(values: Floats, intensities: Floats | None) -> bool:
    """Whether the strongest peaks lie in isotope envelopes.

    A peak counts if it is one of three at an isotope's spacing whose heights follow an average
    peptide's envelope, or one of a longer run at the spacing of a charge above 1. The same count at
    uneven spacings is taken off, so a crowded list is not enough. Nor are the pairs that isotope
    errors, deamidation and hydrogen transfer leave in deconvolved lists. Those stand a dalton
    apart and so make no runs, which is why a few runs that hold most of the signal suffice.
    """
    has_heights = intensities is not None
    if intensities is None:  # then the seeds are spread over the list
        intensities = 1.0 + (np.arange(len(values)) % (len(values) // _SEEDS + 1) == 0)
    values, heights, seeds = _strong_peaks(values, intensities)
    if len(values) < _FEWEST_MATCHES:
        return False
    shifts = (0.0, -_CONTROL_SHIFT, _CONTROL_SHIFT)
    found = in_runs = np.array([_in_run(values, seeds, shift) for shift in shifts])
    if has_heights:
        found = in_runs | np.array([_in_triple(values, heights, seeds, shift) for shift in shifts])
    each, signal = np.ones(len(seeds)), heights[seeds] / heights[seeds].max()
    return _beyond_chance(found, each) >= max(_FEWEST_MATCHES, _LEAST_SHARE * len(seeds)) or (
        _beyond_chance(in_runs, each) >= _FEWEST_MATCHES
        and _beyond_chance(in_runs, signal) >= _LEAST_SIGNAL_SHARE * float(signal.sum())
    )


def has_isotope_rows(mz: Floats, charges: Floats | None) -> bool:
    """Whether many peaks lie one isotope above the peak before, at the charge stated for both."""
    if charges is None or len(mz) < 2:
        return False
    error = np.abs(np.diff(mz) - ISOTOPE_STEP_DA / np.maximum(np.abs(charges[1:]), 1))
    follows = (error < mz[1:] * TOLERANCE_PPM / 1e6) & (np.diff(charges) == 0) & (charges[1:] != 0)
    return bool(follows.sum() >= _LEAST_SHARE * len(mz))


def _beyond_chance(found: Bools, weights: Floats) -> float:
    true, *controls = found @ weights
    return float(true - max(controls))


def _strong_peaks(values: Floats, heights: Floats) -> tuple[Floats, Floats, _Indices]:
    """The peaks that could be isotopes of the strongest, sorted, and which are the strongest."""
    weight = np.where(values >= _LIGHTEST_SEED_MZ, heights, 0.0)
    count = min(_SEEDS, int(np.count_nonzero(weight > 0)))
    if not count:
        return values[:0], heights[:0], np.empty(0, np.intp)
    strongest = np.argpartition(weight, -count)[-count:]
    kept = np.flatnonzero(heights >= 0.01 * weight[strongest].min())
    kept = kept[np.argsort(values[kept])]
    return values[kept], heights[kept], np.flatnonzero(np.isin(kept, strongest))


def _neighbours(
    values: Floats, mz: Floats, charges: Floats, steps: int, shift: float
) -> tuple[_Indices, Bools]:
    """The peak nearest to the isotope so many steps away, and whether it is near enough.

    A control shifts every other isotope up and the rest down, which no even spacing fits.
    """
    window = np.minimum(mz * TOLERANCE_PPM / 1e6, 0.08 / charges)
    moved = shift * (-1) ** steps * window if steps else 0.0
    targets = mz + steps * ISOTOPE_STEP_DA / charges + moved
    right = np.searchsorted(values, targets).clip(1, len(values) - 1)
    nearest = right - (targets - values[right - 1] < values[right] - targets)
    return nearest, np.abs(values[nearest] - targets) <= window


def _in_run(values: Floats, seeds: _Indices, shift: float) -> Bools:
    """Which seeds stand in a run of isotopes as wide as the upper half of their envelope."""
    places = np.repeat(seeds, HIGHEST_CHARGE - 1)
    mz, charges = values[places], np.tile(np.arange(2.0, HIGHEST_CHARGE + 1), len(seeds))
    lengths = np.ones(len(mz))
    for side in (-1, 1):
        running = np.arange(len(mz))
        for steps in range(side, side * _LONGEST_RUN, side):
            nearest, seen = _neighbours(values, mz[running], charges[running], steps, shift)
            # Where more than one other peak lies in each step, any spacing finds a run.
            running = running[seen & (np.abs(nearest - places[running]) <= 2 * abs(steps))]
            if not len(running):
                break
            lengths[running] += 1
    widths = (2 * np.sqrt(mz * charges * HEAVY_ATOMS_PER_DA)).clip(_SHORTEST_RUN, _LONGEST_RUN)
    return np.asarray((lengths >= widths).reshape(len(seeds), -1).any(axis=1))


def _in_triple(values: Floats, heights: Floats, seeds: _Indices, shift: float) -> Bools:
    """Which seeds are the first, second or third of three isotopes."""
    mz, charges = values[seeds, None], np.arange(1.0, _HIGHEST_TRIPLE_CHARGE + 1)
    around = (_neighbours(values, mz, charges, steps, shift) for steps in range(-2, 3))
    nearest, seen = map(np.array, zip(*around, strict=True))
    rises = np.diff(np.log(heights[nearest]), axis=0)
    follows = _follows_envelope(rises[:3], rises[1:], mz * charges * HEAVY_ATOMS_PER_DA)
    return np.asarray((seen[:3] & seen[1:4] & seen[2:] & follows).any(axis=(0, 2)))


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
