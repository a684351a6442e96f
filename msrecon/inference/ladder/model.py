"""The statistical model of a ladder: which bonds break, which ions they give and how accurately.

Nothing here searches. The starting values are vague, and `fitting` replaces them from the data.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.masses import HYDROGEN, ISOTOPE_SPACING
from msrecon.inference.ladder.series import Mix
from msrecon.inference.peaks.mass_error import MassError

SHIFTS = np.arange(-3, 4)
"""Whole daltons by which hydrogen transfer or a misjudged isotope may move a peak."""

SHIFT_DA = (ISOTOPE_SPACING + HYDROGEN) / 2
SHIFT_SD_DA = 0.0025  # a shift may be either a neutron or a hydrogen atom

_KNOT_STEP = 4.0  # in the square root of the mass
KNOTS_DA = ((np.arange(87) + 0.5) * _KNOT_STEP) ** 2
"""The masses at which every quantity that varies with mass is tabulated."""

USUAL_ISOTOPE_ERRORS = np.array([0.005, 0.025, 0.16, 0.62, 0.16, 0.025, 0.005])
"""Of heavy ions, by entry of `SHIFTS`. Some programs err upwards and some downwards."""

USUAL_PROMINENCE = 0.6
USUAL_STEPS = np.array([0.55, 0.15, 0.3])
OFFSET_PRIOR_PPM = 10.0  # a poorly calibrated instrument

_UNRETAINED, _COELUTING = 2.0, 0.06  # monomers, and a share of the molecule: by eye from RNA lists
_MONOISOTOPIC_DA = 1800.0  # below this mass the lightest isotope is also the strongest


def knot_of(masses: Floats) -> Ints:
    """The knot nearest to each mass."""
    return np.minimum(np.sqrt(np.abs(masses)) / _KNOT_STEP, len(KNOTS_DA) - 1).astype(np.int64)


ISOTOPE_RISK = 1 - 0.95 * np.exp(-KNOTS_DA / _MONOISOTOPIC_DA)
"""By knot: how often an isotope is misjudged, as a share of how often it is in heavy ions."""


def isotope_errors(of_heavy_ions: Floats) -> Floats:
    """By knot and entry of `SHIFTS`: the errors to expect, given those of heavy ions."""
    errors: Floats = np.outer(ISOTOPE_RISK, of_heavy_ions) + np.outer(1 - ISOTOPE_RISK, SHIFTS == 0)
    return errors


@dataclass(frozen=True, kw_only=True, eq=False)
class LadderModel:
    """Everything that is estimated. A site is a broken bond, placed by the mass before it.

    Attributes
    ----------
    offset_doubt_ppm
        The standard error of the calibration. It blurs the distance between two sites.
    span_da
        The molecule's mass less water, or whatever else every piece carries.
    closed
        Whether `span_da` is real. If not, it only keeps the two termini's ladders apart.
    range_da
        The lightest and heaviest ion that could have been seen.
    presence
        By series and knot of ion mass: the chance that a site gives this ion.
    prominence
        Likewise: a, where an ion's rank u among nearby peaks (0 is strongest) has density
        a u^(a-1). At 1, ions are no stronger than other peaks.
    transfer
        Likewise: the share of the ions that gained or lost a hydrogen atom.
    isotopes
        By knot and entry of `SHIFTS`: the share of the ions that deconvolution put there.
    steps
        The chances that the next site lies one residue on, two, or more. Broken bonds come in
        runs, so the first is high even where few bonds break.
    gap_da
        The mean mass by which a step of more than two residues exceeds the shortest.
    noise_share
        Of the clusters, those that are no ion of the ladder.
    """

    mix: Mix
    error: MassError
    offset_doubt_ppm: float
    span_da: float
    closed: bool
    range_da: tuple[float, float]
    presence: Floats
    prominence: Floats
    transfer: Floats
    isotopes: Floats
    steps: Floats
    gap_da: float
    noise_share: float

    @classmethod
    def vague(
        cls, mix: Mix, error: MassError, range_da: tuple[float, float], intact_da: float | None
    ) -> LadderModel:
        """The model before anything is learnt."""
        ones = np.ones((len(mix), len(KNOTS_DA)))
        return cls(
            mix=mix,
            error=error,
            offset_doubt_ppm=OFFSET_PRIOR_PPM,
            span_da=intact_da - mix.polymer.piece_da if intact_da else 2 * range_da[1] + 1000,
            closed=intact_da is not None,
            range_da=range_da,
            presence=ones * mix.presence[:, None],
            prominence=ones * USUAL_PROMINENCE,
            transfer=ones * mix.transfer_share[:, None],
            isotopes=isotope_errors(USUAL_ISOTOPE_ERRORS),
            steps=USUAL_STEPS,
            gap_da=mix.scale.usual_gap_da,
            noise_share=0.7,
        )

    def impartial(self) -> LadderModel:
        """With all that tells the ions of one terminus from those of the other made alike.

        By-products are left out, the series share one presence, and any ion may be a dalton off.
        The calibration is in doubt again, as it may have been fitted to the wrong terminus.
        """
        mix = self.mix
        ions = np.array([one.is_plain for one in mix.series])[:, None]
        alike = ions & mix.transfer.any()
        blur = (np.abs(SHIFTS[:, None] - SHIFTS) <= 1) / 3
        isotopes = (self.isotopes + self.isotopes[:, ::-1]) / 2
        presence = np.where(alike, self.presence[mix.main].mean(axis=0), self.presence)
        return replace(
            self,
            offset_doubt_ppm=OFFSET_PRIOR_PPM,
            presence=presence * ions,
            prominence=np.where(alike, self.prominence[mix.main].mean(axis=0), self.prominence),
            transfer=np.zeros(self.transfer.shape),
            isotopes=isotopes @ blur,
        )

    @property
    def intact_da(self) -> float:
        """The molecule's mass, if the model is `closed`."""
        return self.span_da + self.mix.polymer.piece_da

    @cached_property
    def shifts(self) -> tuple[Floats, Floats]:
        """By series, knot and entry of `SHIFTS`: the share there, without transfer and with."""
        source = np.clip(np.arange(len(SHIFTS)) - self.mix.transfer[:, None], 0, len(SHIFTS) - 1)
        share = self.transfer[:, :, None]
        return (1 - share) * self.isotopes, share * self.isotopes[:, source].transpose(1, 0, 2)

    def ion_masses(self, sites_da: Floats) -> Floats:
        """By site and series: the mass of the ion."""
        held = np.where(self.mix.holds_n, sites_da[:, None], self.span_da - sites_da[:, None])
        return held + self.mix.offset_da

    def in_range(self, ions_da: Floats) -> Floats:
        """1 for the ions that could have been seen, 0 for the rest, and between if in doubt.

        A column lets the lightest pieces through with the solvent, and the heaviest with the
        molecule itself, which may hide them.
        """
        low, high = self.range_da
        seen = ((ions_da > low - 4) & (ions_da < high + 4)).astype(np.float64)
        if self.mix.in_solution:
            seen *= -np.expm1(-((ions_da / self.mix.scale.mean_da / _UNRETAINED) ** 2))
            seen *= 1 - np.exp(-(((1 - ions_da / self.intact_da) / _COELUTING) ** 2)) / 2
        return seen

    def presence_at(self, sites_da: Floats) -> Floats:
        """By site and series: the chance that the ion is seen."""
        ions_da = self.ion_masses(sites_da)
        presence: Floats = self.presence[np.arange(len(self.mix)), knot_of(ions_da)]
        return presence * self.in_range(ions_da)
