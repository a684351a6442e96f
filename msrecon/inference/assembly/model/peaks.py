"""The peaks that assembly works on, and how densely they lie."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.model.parameters import HEAVIEST_PIECE_DA, MassError
from msrecon.model.spectrum import Spectrum

_BAND_SPACING_DA = 1.000495
"""Peptide masses crowd into narrow bands this far apart."""
_BAND_CELLS = 96
_BAND_BLUR_DA = 0.025
_LIGHTEST_PIECE_DA = 50.0


@dataclass(frozen=True, eq=False)
class Peaks:
    """Masses as measured and, if they tell anything, log intensities relative to the tallest."""

    masses: Floats
    log_heights: Floats | None = None
    log_tallest: float = 0.0

    @classmethod
    def of(cls, spectrum: Spectrum) -> Peaks:
        """The part of a spectrum that pieces can explain."""
        usable = (spectrum.masses >= _LIGHTEST_PIECE_DA) & (spectrum.masses <= HEAVIEST_PIECE_DA)
        if spectrum.intensities is None or not usable.any():
            return cls(spectrum.masses[usable])
        heights = np.log(spectrum.intensities[usable])
        if np.ptp(heights) == 0:
            return cls(spectrum.masses[usable])
        return cls(spectrum.masses[usable], heights - heights.max(), float(heights.max()))

    def __len__(self) -> int:
        return len(self.masses)

    def without_replicates(self, error: MassError) -> Peaks:
        """One peak for each mass, if the list holds many masses that were measured twice.

        How often a mass was measured is dropped, so it counts for nothing.
        """
        steps = np.diff(self.masses) / error.at(self.masses[1:])
        close, next_closest = (steps < 2.5).sum(), ((steps > 4) & (steps < 6.5)).sum()
        if close < 2.5 * next_closest + 20 + 0.02 * len(self):
            return self
        first = np.flatnonzero(np.r_[True, steps > 2.5])
        masses = np.add.reduceat(self.masses, first) / np.diff(first, append=len(self))
        if self.log_heights is None:
            return Peaks(masses)
        return Peaks(masses, np.logaddexp.reduceat(self.log_heights, first), self.log_tallest)

    @cached_property
    def density(self) -> Floats:
        """Peaks per dalton around each peak."""
        return self.weighted_density(None)

    def weighted_density(self, weights: Floats | None) -> Floats:
        """The same, with each peak counted by its weight."""
        _, blur, widths = self._rows
        counts = np.bincount(self._cells, weights, len(widths) * _BAND_CELLS)
        per_cell = blur @ counts.reshape(-1, _BAND_CELLS) @ _band_blur() / (blur @ widths)[:, None]
        return np.asarray(per_cell.ravel()[self._cells] * _BAND_CELLS)

    @cached_property
    def height_density(self) -> Floats:
        """The density of each peak's log intensity among peaks of its mass: broad, heavy-tailed."""
        if self.log_heights is None:
            return np.ones(len(self))
        rows, blur, widths = self._rows

        def local_mean(values: Floats) -> Floats:
            total, count = (np.bincount(rows, w, len(widths)) for w in (values, None))
            return np.asarray((blur @ total / np.maximum(blur @ count, 1e-300))[rows])

        deviation = self.log_heights - local_mean(self.log_heights)
        spread = np.sqrt(local_mean(deviation**2) + 0.5)
        tail = 1 + (deviation / spread) ** 2 / 3
        return np.asarray(0.3676 / (spread * tail * tail))

    @cached_property
    def _rows(self) -> tuple[Ints, Floats, Floats]:
        """Each peak's stretch of the mass axis, a blur over the stretches, and their widths."""
        roots = np.sqrt(self.masses + 500)
        rows = (roots - roots[0]).astype(np.int64)
        edges = np.minimum((roots[0] + np.arange(rows[-1] + 2)) ** 2, roots[-1] ** 2 + 30)
        index = np.arange(rows[-1] + 1)
        return rows, np.exp(-0.5 * ((index[:, None] - index) / 1.3) ** 2), np.diff(edges)

    @cached_property
    def _cells(self) -> Ints:
        place = (self.masses * (_BAND_CELLS / _BAND_SPACING_DA)).astype(np.int64) % _BAND_CELLS
        return self._rows[0] * _BAND_CELLS + place


def _band_blur() -> Floats:
    index = np.arange(_BAND_CELLS)
    apart = np.abs(index[:, None] - index)
    distance_da = np.minimum(apart, _BAND_CELLS - apart) / _BAND_CELLS
    blur = np.exp(-0.5 * (distance_da / _BAND_BLUR_DA) ** 2)
    return np.asarray(blur / blur.sum(axis=0))
