"""The statistical model of a ladder: which ions a bond gives, how strong and how accurate.

Nothing here searches. The starting values are vague, and `fitting` replaces them from the data.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import HYDROGEN, ISOTOPE_SPACING, WATER
from msrecon.inference.ladder.series import Series
from msrecon.inference.peaks.mass_error import MassError

SHIFTS = np.arange(-3, 4)
"""Whole daltons by which hydrogen transfer or a misjudged isotope may move a peak."""

SHIFT_DA = (ISOTOPE_SPACING + HYDROGEN) / 2
SHIFT_SD_DA = 0.0025  # a shift may be either a neutron or a hydrogen atom

KNOTS_DA = np.linspace(0, np.sqrt(120_000), 45) ** 2
"""The masses at which every quantity that varies with mass is tabulated."""

MEAN_RESIDUE_DA = 111.0


@dataclass(frozen=True, kw_only=True, eq=False)
class LadderModel:
    """Everything that is estimated. A site is a bond, placed by the mass on its N-terminal side.

    Attributes
    ----------
    span_da
        The protein's mass less water.
    closed
        Whether `span_da` is real. If not, it only keeps the two termini's ladders apart.
    range_da
        The lightest and heaviest ion that could have been seen.
    presence
        By series and knot of ion mass: the chance that a site gives this ion.
    prominence
        Likewise: a, where an ion's rank u among nearby peaks (0 is strongest) has density
        a u^(a-1). At 1, ions are no stronger than other peaks.
    shifts
        By series, knot and entry of `SHIFTS`: the share of the signal found there.
    missed
        By knot of distance from the N-terminus (row 0) or the C-terminus (row 1): the chance that
        a site gives no ion at all.
    """

    series: tuple[Series, ...]
    error: MassError
    span_da: float
    closed: bool
    range_da: tuple[float, float]
    presence: Floats
    prominence: Floats
    shifts: Floats
    missed: Floats

    @classmethod
    def vague(
        cls,
        series: tuple[Series, ...],
        error: MassError,
        range_da: tuple[float, float],
        intact_da: float | None,
    ) -> LadderModel:
        """The model before anything is learnt."""
        ones = np.ones((len(series), len(KNOTS_DA)))
        return cls(
            series=series,
            error=error,
            span_da=2 * range_da[1] + 1000 if intact_da is None else intact_da - WATER,
            closed=intact_da is not None,
            range_da=range_da,
            presence=ones * [[one.presence] for one in series],
            prominence=ones * 0.5,
            shifts=ones[:, :, None] * np.array([[one.shifts] for one in series]),
            missed=np.full((2, len(KNOTS_DA)), 0.4),
        )

    def ion_masses(self, sites_da: Floats) -> Floats:
        """By series and site: the mass of the ion."""
        rest = self.span_da - sites_da
        return np.array([(sites_da if s.holds_n else rest) + s.offset_da for s in self.series])

    def in_range(self, ions_da: Floats) -> Floats:
        """1 for the ions that could have been seen, and 0 for the rest."""
        low, high = self.range_da
        return ((ions_da > low - 4) & (ions_da < high + 4)).astype(np.float64)

    def presence_at(self, sites_da: Floats, *, before_proline: bool = False) -> Floats:
        """By series and site: the chance that the ion is seen."""
        ions = self.ion_masses(sites_da)
        rates = [np.interp(m, KNOTS_DA, row) for m, row in zip(ions, self.presence, strict=True)]
        factors = [[one.before_proline if before_proline else 1.0] for one in self.series]
        presence: Floats = np.array(rates) * self.in_range(ions) * np.array(factors)
        return presence

    def missed_at(self, sites_da: Floats, *, before_proline: bool = False) -> Floats:
        """The chance that each site leaves no trace."""
        rest = self.span_da - sites_da
        from_n, from_c = (
            np.interp(x, KNOTS_DA, row)
            for x, row in zip((sites_da, rest), self.missed, strict=True)
        )
        missed = np.where(sites_da < rest, from_n, from_c)
        # The first bond from either end, and any below the mass range, often goes unseen.
        blind = np.minimum(sites_da, rest) < max(self.range_da[0], 1.5 * MEAN_RESIDUE_DA)
        blind &= self.range_da[0] > MEAN_RESIDUE_DA
        ring = before_proline and any(one.before_proline < 1 for one in self.series)
        floor = np.where(blind | ring, 0.5, 0.0)
        none = np.prod(1 - self.presence_at(sites_da, before_proline=before_proline), axis=0)
        chance: Floats = np.maximum(np.maximum(missed, floor), none)
        return chance
