"""How densely peaks lie, which is how readily a wrong mass meets one."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats

_BAND_CELLS = 96
_BAND_BLUR_DA = 0.025  # under half the width of a band of light peptides
_ROW_BLUR = 1.3  # rows, which are about 80 Da wide at 1,000 Da


class PeakDensity:
    """Peaks per dalton around each peak.

    The masses of a polymer's pieces crowd into narrow bands, `spacing_da` apart, so the density
    depends on the place within a band as well as on the mass.
    """

    def __init__(self, masses: Floats, spacing_da: float) -> None:
        roots = np.sqrt(masses + 500)
        rows = (roots - roots[0]).astype(np.int64)
        edges = np.minimum((roots[0] + np.arange(rows[-1] + 2)) ** 2, roots[-1] ** 2 + 30)
        index, cell = np.arange(rows[-1] + 1), np.arange(_BAND_CELLS)
        blur = np.exp(-0.5 * ((index[:, None] - index) / _ROW_BLUR) ** 2)
        self._over_rows = blur / (blur @ np.diff(edges))[:, None]
        apart = np.abs(cell[:, None] - cell)
        apart_da = np.minimum(apart, _BAND_CELLS - apart) / _BAND_CELLS
        blur = np.exp(-0.5 * (apart_da / _BAND_BLUR_DA) ** 2)
        self._within_bands = _BAND_CELLS * blur / blur.sum(axis=0)
        places = (masses * (_BAND_CELLS / spacing_da)).astype(np.int64) % _BAND_CELLS
        self._cells = rows * _BAND_CELLS + places

    def of(self, weights: Floats) -> Floats:
        """With each peak counted by its weight."""
        counts = np.bincount(self._cells, weights, len(self._over_rows) * _BAND_CELLS)
        smooth = self._over_rows @ counts.reshape(-1, _BAND_CELLS) @ self._within_bands
        return np.asarray(smooth.ravel()[self._cells])
