"""Everything about an experiment that the likelihood depends on, apart from the sequence."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import log

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.tolerance import Mass, Tolerance
from msrecon.inference.assembly.model.letters import Form

MEAN_RESIDUE_DA = 111.0
HEAVIEST_PIECE_DA = 50_000.0
LONGEST_PIECE = 900
"""Heavier peaks and longer pieces are left out: they add work and next to no evidence."""

MASS_KNOTS = np.geomspace(70.0, HEAVIEST_PIECE_DA, 48)
LENGTH_KNOTS = np.unique(np.round(np.geomspace(1, LONGEST_PIECE, 110)))

GRADE_LOG_STRENGTHS = np.array([0.3, 1.3, -0.8, -2.6, 1.3])
GRADE_LOG_PRIORS = np.log([0.35, 0.3, 0.22, 0.13])

SCALE_PER_SIGMA = 0.9
"""Mass errors follow Student's t with 7 degrees of freedom. This scale fits a unit normal best."""

FINEST_ERROR_DA = 2e-5


@dataclass(frozen=True, kw_only=True)
class MassError:
    """Scatter in ppm and in daltons, and a calibration error that may change with mass."""

    ppm: float
    da: float = FINEST_ERROR_DA
    offset_masses: tuple[float, ...] = (0.0,)
    offsets_ppm: tuple[float, ...] = (0.0,)
    offset_uncertainty_ppm: float = 0.0

    def at(self, mass: Mass) -> Mass:
        """The standard deviation in daltons."""
        sigma: Mass = ((mass * self.ppm * 1e-6) ** 2 + self.da**2) ** 0.5
        return sigma

    def within(self, tolerance: Tolerance | None, typical_da: float) -> MassError:
        """Scaled down, if need be, so that a stated tolerance spans two standard deviations."""
        factor = tolerance.at(typical_da) / (2 * self.at(typical_da)) if tolerance else 1.0
        if factor >= 1:
            return self
        return replace(self, ppm=self.ppm * factor, da=max(self.da * factor, FINEST_ERROR_DA))

    def offset_ppm(self, masses: Floats) -> Floats:
        """How far too heavy these masses are measured."""
        return np.asarray(np.interp(masses, self.offset_masses, self.offsets_ppm))

    def corrected(self, masses: Floats) -> Floats:
        """Measured masses without the calibration error."""
        return masses / (1 + 1e-6 * self.offset_ppm(masses))


@dataclass(frozen=True, kw_only=True, eq=False)
class Detection:
    """The log odds that a piece is seen: a sum over its length, mass, form and two sites.

    `by_length` and `by_mass` hold values at `LENGTH_KNOTS` and `MASS_KNOTS`. Sites differ in
    strength only if `uneven`.
    """

    by_length: Floats
    by_mass: Floats
    forms: tuple[Form, ...]
    uneven: bool = False

    @property
    def log_strengths(self) -> Floats:
        """What a site of each grade adds."""
        return GRADE_LOG_STRENGTHS if self.uneven else np.zeros(len(GRADE_LOG_STRENGTHS))

    @property
    def surest(self) -> float:
        """No piece is granted better odds of being seen than this."""
        return 12.0 if self.uneven else 200.0

    def fainter(self, nats: float) -> Detection:
        """With every piece less likely to be seen."""
        return replace(self, by_length=self.by_length - nats)

    def log_odds(self, lengths: Floats, masses: Floats) -> Floats:
        """For plain pieces between sites of unit strength."""
        by_length = np.interp(lengths, LENGTH_KNOTS, self.by_length)
        return np.asarray(by_length + np.interp(masses, MASS_KNOTS, self.by_mass))

    def chance_by_length(self, low_da: float, high_da: float) -> Floats:
        """The chance that a typical piece of 0, 1, 2, ... residues is seen."""
        lengths = np.arange(LONGEST_PIECE + 1.0)
        masses = lengths * MEAN_RESIDUE_DA + 18
        odds = np.minimum(np.exp(self.log_odds(lengths, masses)), self.surest)
        return np.asarray(odds / (1 + odds) * (masses >= low_da) * (masses <= high_da))


@dataclass(frozen=True, kw_only=True)
class Heights:
    """The log intensity of an inner piece is normal around ``intercept + slope * length``.

    Its variance is ``scatter**2 + unit / intensity``, where `unit` is what one molecule gives,
    and nothing below `floor` is seen.
    """

    intercept: float
    slope: float
    scatter: float
    unit: float
    floor: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameters:
    """One setting of the model. `p` is None while nothing tells it.

    `earning` is what a residue of the draft gains on average, in nats.
    """

    error: MassError
    detection: Detection
    heights: Heights | None = None
    p: float | None = None
    earning: float = 0.0

    @property
    def slope(self) -> float:
        """What one more residue adds to the log abundance of a piece."""
        return self.heights.slope if self.heights else log(1 - self._usable_p)

    @property
    def terminal_boost(self) -> float:
        """How much more abundant a piece is for holding an end of the protein."""
        return 1.0 if self.p is None else 1 / self._usable_p

    @property
    def _usable_p(self) -> float:
        return 0.5 if self.p is None else min(max(self.p, 1e-4), 0.95)
