"""Turn raw m/z data into neutral monoisotopic masses with ms_deisotope.

Peaks are picked if need be, averagine envelopes of charge 1 to 50 are fitted within 10 ppm, and
charge states that agree within 5 ppm are joined. The monoisotopic peak itself need not be seen.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon import limits
from msrecon._arrays import Floats
from msrecon.chemistry.masses import PROTON
from msrecon.errors import LimitError, import_extra
from msrecon.formats.scan import Scan
from msrecon.model.spectrum import Spectrum

_CHARGE_STATES_AGREE_PPM = 5.0
_FAINTEST = 100.0  # ms_deisotope's scores are absolute, so the weakest peak is scaled to this
_WIDEST_RANGE = 1e12  # of intensities; it keeps some in single precision
_SLICE_PEAKS = 1_000  # its time grows steeply with the number of envelopes that overlap in a chain
_SLICE_MARGIN_MZ = 6.0  # the width of a singly charged envelope of 5 kDa


def deconvolve_scan(scan: Scan, *, centroided: bool, negative: bool) -> Spectrum:
    """Fit an average peptide's isotope envelopes, and join the charge states of each mass."""
    import_extra("ms_deisotope", extra="raw", purpose="--deconvolve")
    from msrecon.formats.raw.envelope_fit import fit_envelopes

    if scan.intensities is None or not (scan.intensities > 0).any():
        raise scan.error("--deconvolve needs intensities")
    mz, heights = _centroids(scan.values, scan.intensities, centroided)
    if len(mz) > limits.MAX_DECONVOLVED_PEAKS:
        raise _too_many(scan, f"{limits.MAX_DECONVOLVED_PEAKS:,} peaks in a spectrum")
    if negative:
        mz = mz + 2 * PROTON  # where the same molecules would lie as positive ions
    slices = list(_slices(mz))
    if any(part.stop - part.start > limits.MAX_DECONVOLVED_CROWD for part, _, _ in slices):
        raise _too_many(scan, f"{limits.MAX_DECONVOLVED_CROWD:,} peaks in a few m/z units")
    scale = _FAINTEST / heights.min() if len(mz) else 1.0
    fits = [
        (mass, height / scale)
        for part, low, high in slices
        for first_mz, mass, height in fit_envelopes(mz[part], heights[part] * scale)
        if low <= first_mz < high and mass > 0 and height > 0
    ]
    return Spectrum(*_join_charge_states(np.reshape(fits, (-1, 2))), id=scan.id)


def _too_many(scan: Scan, limit: str) -> LimitError:
    cause = f"spectrum {scan.id!r} is past the limit of --deconvolve, {limit}; drop the weakest"
    return LimitError(cause, file=scan.file)


def _centroids(mz: Floats, heights: Floats, centroided: bool) -> tuple[Floats, Floats]:
    """Peaks of positive height, sorted."""
    mz, first = np.unique(mz, return_index=True)
    heights = heights[first].clip(0)
    if not centroided:
        from ms_peak_picker import pick_peaks

        scale = 1e8 / heights.max()  # the picker has an absolute floor too
        picked = pick_peaks(mz, heights * scale, integrate=False)
        mz, heights = np.reshape([(p.mz, p.intensity / scale) for p in picked], (-1, 2)).T
    kept = (heights > heights.max(initial=0) / _WIDEST_RANGE) & (mz > 2 * PROTON)
    return mz[kept], heights[kept]


def _slices(mz: Floats) -> Iterator[tuple[slice, float, float]]:
    """Overlapping runs of peaks, each with the m/z range for which it answers."""
    if not len(mz):
        return
    cuts = (mz[_SLICE_PEAKS - 1 : -1 : _SLICE_PEAKS] + mz[_SLICE_PEAKS::_SLICE_PEAKS]) / 2
    for low, high in zip([-np.inf, *cuts], [*cuts, np.inf], strict=True):
        start, stop = np.searchsorted(mz, [low - _SLICE_MARGIN_MZ, high + _SLICE_MARGIN_MZ])
        yield slice(start, stop), low, high


def _join_charge_states(fits: Floats) -> tuple[Floats, Floats]:
    masses, heights = fits[np.argsort(fits[:, 0])].T
    is_new = np.diff(masses, prepend=0.0) > masses * _CHARGE_STATES_AGREE_PPM / 1e6
    group = np.cumsum(is_new) - 1
    totals = np.bincount(group, heights).astype(np.float64)
    return np.bincount(group, masses * heights) / totals, totals
