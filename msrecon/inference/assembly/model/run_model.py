"""One run's peaks, and everything about it that the likelihood depends on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.peaks.density import PeakDensity
from msrecon.inference.peaks.mass_error import MassError

UNEVEN_SPREAD = 0.6
"""From this `site_spread`, a site one deviation stronger shows nearly twice the faint pieces."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Detection:
    """The log odds that a piece is seen: a sum over its length, form, two sites and residues.

    Attributes
    ----------
    by_length, by_form
        The first by number of residues, the second as `Alphabet.form_log_odds`.
    preferences
        The mean strength of a site, as the sum of row 0 for the monomer on its N-terminal side and
        row 1 for that on its C-terminal side.
    site_spread
        Standard deviation of a site's strength around that mean.
    region_spread
        Standard deviation of a residue's effect. A piece of k residues gains their sum over √k.
    preference_spread
        By how much a preference may differ from the stated one, even where the sites are alike.
    """

    by_length: Floats
    by_form: Floats
    preferences: Floats
    site_spread: float
    region_spread: float
    preference_spread: float = 0.0

    @property
    def chance_by_length(self) -> Floats:
        """The chance that an average piece is seen in its plain form."""
        return np.asarray(1 / (1 + np.exp(-self.by_length)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """Sorted masses as measured, with the present estimates of the run's parameters.

    Attributes
    ----------
    foreign
        At each peak, the density per dalton of the peaks that the draft does not give: pieces not
        yet read, other chains, satellites and noise.
    expected
        The detection that the stated cleavage and the spread of the masses suggest. It is the prior
        of `detection`.
    """

    name: str
    masses: Floats
    intensities: Floats | None
    density: PeakDensity
    error: MassError
    foreign: Floats
    detection: Detection
    expected: Detection

    @property
    def typical_da(self) -> float:
        """The median mass."""
        return float(self.masses[len(self.masses) // 2])
