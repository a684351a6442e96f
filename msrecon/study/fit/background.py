"""Where a list's masses would lie if they had nothing to do with the reference."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein
from msrecon.simulation.foreign import random_chain
from msrecon.study.fit.species import pieces_of

_DECOY_RESIDUES = 20_000  # gives about 180 decoys for each dalton
_BAND_DA = 0.05  # wider than the gaps between formulas, narrower than a nominal mass's band
_LOCAL_DA = 100.0  # about a residue, over which the bands even out


class Background:
    """Densities per dalton that follow the list's own spread of masses, each with integral one.

    Peptide masses crowd into a band at each nominal mass, and within it onto formulas. An even
    density would understate chance matches several times over. The pieces of a long random protein
    stand in for all peptides, and likewise for another polymer.
    """

    def __init__(self, masses: Floats, polymer: Polymer = PROTEIN) -> None:
        self._masses = masses
        sequence = random_chain(_DECOY_RESIDUES, polymer, np.random.default_rng(0))
        decoy = Protein(sequence, polymer=polymer)
        self._decoys = np.sort(pieces_of(decoy, 0, masses[-1] + _LOCAL_DA)[2])

    def even(self, at: Floats) -> Floats:
        """For masses that are no peptides."""
        low, high = self._masses[[0, -1]]
        span = np.minimum(at + _LOCAL_DA, high) - np.maximum(at - _LOCAL_DA, low)
        near: Floats = _count(self._masses, at, _LOCAL_DA) / np.maximum(span, _LOCAL_DA)
        return near / len(self._masses)

    def peptides(self, at: Floats, reach_da: Floats | float = _BAND_DA) -> Floats:
        """For peptides, each spread over `reach_da` to either side: by default over its band."""
        close = _count(self._decoys, at, reach_da) / reach_da
        around = np.maximum(_count(self._decoys, at, _LOCAL_DA), 1) / _LOCAL_DA
        return self.even(at) * close / around


def _count(known: Floats, at: Floats, reach: Floats | float) -> Floats:
    return (known.searchsorted(at + reach) - known.searchsorted(at - reach)).astype(np.float64)
