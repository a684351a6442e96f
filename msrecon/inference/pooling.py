"""Pool the scans of one sample into one spectrum that records how often each mass recurs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median_high

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_POOLED_PEAKS
from msrecon.model.spectrum import Spectrum

MOST_ISOTOPES = 3
"""By how many isotopes two readings of one precursor may differ."""

_WIDEST_PPM = 100.0  # masses further apart than this are never taken for repeats unasked
_NARROWEST_PPM = 0.01
_SCAN_PAIRS = 200
_ALIGNMENT_ROUNDS = 2
_ALIGNMENT_PRIOR_PEAKS = 3.0  # a scan with few shared masses is hardly moved


def merge_scans(
    spectra: Iterable[Spectrum], *, tolerance: Tolerance | str | None = None
) -> Spectrum:
    """One spectrum from many scans of the same sample.

    The scans are first brought to a common mass scale, since calibration drifts during a run.
    Repeats of a mass then become one peak at their mean, with their intensities added (if every
    scan has intensities) and the number of scans that held it as its `recurrence`.

    Parameters
    ----------
    tolerance
        How far a mass may lie from the truth. If omitted, it is estimated from how closely
        the scans agree.

    Examples
    --------
    >>> scans = [Spectrum([500.0, 900.0]), Spectrum([500.001, 700.0])]
    >>> merge_scans(scans, tolerance="10ppm").recurrence
    array([2., 1., 1.])
    """
    tolerance = None if tolerance is None else Tolerance.parse(tolerance)
    scans = _collect(spectra)
    if len(scans) == 1:
        return scans[0]
    if tolerance is None or not tolerance.at(1.0):
        tolerance = _repeatability(scans)
    masses = np.concatenate([scan.masses for scan in scans])
    scan_of = np.repeat(np.arange(len(scans)), [len(scan) for scan in scans])
    for _ in range(_ALIGNMENT_ROUNDS):
        masses = _aligned(masses, scan_of, _group(masses, tolerance))
    group = _group(masses, tolerance)

    heights = [scan.intensities for scan in scans if scan.intensities is not None]
    return Spectrum(
        np.bincount(group, masses) / np.bincount(group),
        np.bincount(group, np.concatenate(heights)) if len(heights) == len(scans) else None,
        id=f"{len(scans)} scans merged",
        recurrence=np.bincount(np.unique(group * len(scans) + scan_of) // len(scans)),
        precursor_mass=_common_precursor(scans),
        activation=_common_activation(scans),
    )


def _common_precursor(scans: Sequence[Spectrum]) -> float | None:
    """The middle one, if most are that one or its isotopes."""
    masses = [scan.precursor_mass for scan in scans if scan.precursor_mass]
    middle = median_high(masses or [0.0])
    agreeing = sum(abs(mass - middle) < MOST_ISOTOPES + 0.5 for mass in masses)
    return middle if 2 * agreeing > len(masses) else None


def _common_activation(scans: Sequence[Spectrum]) -> str | None:
    kinds = {scan.activation for scan in scans}
    return None if None in kinds else kinds.pop() if len(kinds) == 1 else "ethcd"


def _collect(spectra: Iterable[Spectrum]) -> list[Spectrum]:
    """The scans that hold peaks, or else one empty scan."""
    scans, peaks, last = [], 0, None
    for last in spectra:
        peaks += len(last)
        if peaks > MAX_POOLED_PEAKS:
            raise LimitError(f"the scans hold more than {MAX_POOLED_PEAKS:,} peaks to merge")
        if len(last):
            scans.append(last)
    if last is None:
        raise InputError("there are no scans to merge")
    return scans or [last]


def _repeatability(scans: Sequence[Spectrum]) -> Tolerance:
    """Fit distances between two scans' peaks as repeats among evenly spread strangers.

    Scans of like size are compared: they share most peaks, and span the drift of the whole run.
    """
    pairs = list(pairwise(sorted(scans, key=len)))[:: 1 + len(scans) // _SCAN_PAIRS]
    distances = np.concatenate([_nearest_ppm(one.masses, other.masses) for one, other in pairs])
    distances = distances[distances < _WIDEST_PPM]
    scales = np.geomspace(_NARROWEST_PPM, _WIDEST_PPM / 4, 60)
    fits = [
        max(
            np.log(share * np.exp(-distances / scale) / scale + (1 - share) / _WIDEST_PPM).sum()
            for share in (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
        )
        for scale in scales
    ]
    # The mean distance between two readings is close to the standard deviation of one.
    return Tolerance(ppm=SIGMAS_PER_TOLERANCE * float(scales[np.argmax(fits)]))


def _nearest_ppm(masses: Floats, others: Floats) -> Floats:
    padded = np.r_[-np.inf, others, np.inf]
    above = np.searchsorted(padded, masses)
    nearest: Floats = np.minimum(padded[above] - masses, masses - padded[above - 1])
    return nearest / masses * 1e6


def _group(masses: Floats, tolerance: Tolerance) -> Ints:
    """Number the masses so that repeats share a number.

    Each mass climbs to the nearest crowd (mean shift), so a trail of stray masses cannot chain
    two crowds together.
    """
    order = np.argsort(masses)
    start = _in_tolerances(masses[order], tolerance)
    start -= start[0]
    total = np.r_[0.0, np.cumsum(start.astype(np.longdouble))]
    place = start
    for _ in range(6):
        low, high = np.searchsorted(start, place - 0.75), np.searchsorted(start, place + 0.75)
        place = ((total[high] - total[low]) / (high - low)).astype(np.float64)
    group = np.empty(len(masses), dtype=np.int64)
    group[order] = np.cumsum(np.r_[False, np.diff(place) > 0.75])
    return group


def _in_tolerances(masses: Floats, tolerance: Tolerance) -> Floats:
    """The masses on a scale where the tolerance is 1 everywhere."""
    if not tolerance.ppm:
        return masses / tolerance.da
    return np.log(tolerance.at(masses)) * (1e6 / tolerance.ppm)


def _aligned(masses: Floats, scan_of: Ints, group: Ints) -> Floats:
    """Remove from each scan its mean relative distance to the other readings of its masses."""
    size = np.bincount(group)[group]
    error = masses / (np.bincount(group, masses)[group] / size) - 1
    shared = np.bincount(scan_of, size > 1)
    drift: Floats = np.bincount(scan_of, error) / (shared + _ALIGNMENT_PRIOR_PEAKS)
    return masses / (1 + drift[scan_of])
