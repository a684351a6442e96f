"""What the pieces from within a chain say of a bond, once most other bonds are known.

A bond that broke also ends pieces that begin at other bonds. These settle what the two ladders
leave open, above all near the ends, where one ladder's pieces are too light to be seen.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.ladder.model import LadderModel
from msrecon.inference.ladder.sites import WEAK_BONDS
from msrecon.inference.peaks.matching import nearest

_LENGTHS = np.array([1.5, 3.5, 6.5, 10.5, 16.5, 25.5, 40.5])  # monomers; bands that are seen alike


@dataclass(frozen=True, eq=False)
class InnerPieces:
    """The corrected masses of the peaks, and the sorted masses before the bonds that are known."""

    model: LadderModel
    masses: Floats
    known_da: Floats

    def evidence(self, sites_da: Floats) -> Floats:
        """The log likelihood ratio of each as a bond, against a composition that is one off."""
        wrong_da = np.add.outer(self.model.mix.polymer.swaps_da, self.known_da).ravel()
        real, chance = self._share_seen(self.known_da), self._share_seen(wrong_da)
        real = np.maximum(real, chance)
        band, counts, is_seen = self._pieces(sites_da)
        ratios = np.where(is_seen, (real / chance)[band], ((1 - real) / (1 - chance))[band])
        total = (np.log(ratios) * counts).sum(axis=1)
        return np.asarray(np.logaddexp(total + np.log1p(-WEAK_BONDS), np.log(WEAK_BONDS)))

    def _share_seen(self, sites_da: Floats) -> Floats:
        """By band, by Laplace's rule."""
        band, counts, is_seen = self._pieces(sites_da)
        seen, tried = (
            np.bincount(band[some], minlength=len(_LENGTHS) + 1)
            for some in (counts & is_seen, counts)
        )
        return (seen + 1) / (tried + 2)

    def _pieces(self, sites_da: Floats) -> tuple[Ints, Bools, Bools]:
        """By site and known bond: the band of the piece between, whether it counts, and whether it
        is seen. One that the known bonds give elsewhere counts neither way."""
        model, known_da = self.model, self.known_da
        width_da = 3 * model.error.sigma(model.span_da)
        ends_da = np.r_[0, known_da, model.span_da]
        given = np.sort(np.subtract.outer(ends_da, ends_da), axis=None)
        pieces = np.abs(np.subtract.outer(sites_da, known_da))
        times = np.searchsorted(given, pieces + width_da) - np.searchsorted(
            given, pieces - width_da
        )
        is_known = (pieces < width_da).any(axis=1, keepdims=True)
        band = np.searchsorted(_LENGTHS, pieces / model.mix.scale.mean_da)
        pieces += model.mix.polymer.piece_da
        is_seen = np.abs(nearest(self.masses, pieces) - pieces) < width_da
        return band, (times <= is_known) & (band > 0), is_seen
