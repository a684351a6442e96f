"""The distances that a ladder is read by. They were set for proteins, and go by the monomers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.polymer import PROTEIN, Polymer


@dataclass(frozen=True)
class Scale:
    """All in daltons.

    Attributes
    ----------
    window_da
        A stretch of the mass axis that holds about one bond.
    shortest_gap_da
        99 in 100 runs of three amino acids weigh more.
    tabulated_da
        Beyond this, the compositions of a gap are too many to tell by its mass.
    band_period_da, band_spread
        The masses of chains crowd around multiples of the first. The crowd's width is the second
        times the root of the mass.
    """

    mean_da: float
    window_da: float
    shortest_step_da: float
    shortest_gap_da: float
    usual_gap_da: float
    tabulated_da: float
    band_period_da: float
    band_spread: float

    def band(self, masses: Floats, width: Floats | None = None) -> Floats:
        """How much likelier than average each mass is for a chain, by its mass defect."""
        width = 0.02 + self.band_spread * np.sqrt(masses) if width is None else width
        off = masses - np.rint(masses / self.band_period_da) * self.band_period_da
        return np.asarray(np.exp(-0.5 * (off / width) ** 2) / (width * np.sqrt(2 * np.pi)))


@cache
def scale_of(polymer: Polymer) -> Scale:
    """Each is the protein's, times the ratio of what it depends on."""
    size = polymer.mean_da / PROTEIN.mean_da
    defect, spread = _defects(polymer) / _defects(PROTEIN)
    return Scale(
        mean_da=111.0 * size,
        window_da=100.0 * size,
        shortest_step_da=polymer.least_da,
        shortest_gap_da=230.0 * size,
        usual_gap_da=600.0 * size,
        tabulated_da=800.0 * size,
        band_period_da=1 + 0.0005 * defect,
        band_spread=0.0017 * spread,
    )


def _defects(polymer: Polymer) -> Floats:
    """The mass defect for each dalton, and the deviation from it for each root of a dalton."""
    _, masses, shares = map(np.array, zip(*polymer.monomers, strict=True))
    defects = masses - np.rint(masses)
    slope = shares @ defects / polymer.mean_da
    return np.array([slope, np.sqrt(shares @ (defects - slope * masses) ** 2 / polymer.mean_da)])
