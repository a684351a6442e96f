"""Candidates for the protein's mass: as stated, from the precursor, and from complementary ions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import ISOTOPE_SPACING, PROTON
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.model import OFFSET_PRIOR_PPM
from msrecon.inference.ladder.series import Mix
from msrecon.inference.peaks.mass_error import MassError, error_density, rounding_step
from msrecon.inference.peaks.matching import pairs_within
from msrecon.limits import MAX_LADDER_MASS_DA

_PAIRED_CLUSTERS = 160
_CROWDING = 4.0  # sums of peptide masses fall in about a quarter of each dalton
_LEAST_SURPRISE = 5.0
_MOST_FOUND = 2
_FOUND = 0.02 / 3000  # pairs fix a mass to 0.02 Da, among some 3,000 Da of likely masses
_OPEN_ADVANTAGE = 0.02  # an open model is spared the cost of learning that heavy ions are absent
_ISOTOPE_ODDS = 0.35  # per isotope that a precursor's mass is off: about half of them are
_STATED_ISOTOPE_ODDS = 0.02
_STRONGEST_ISOTOPE = 0.1  # the share of precursors that are given by their strongest isotope
_WRONG_PRECURSOR, _WRONG_STATED = 0.1, 1e-4
_PROTONATED = 0.1  # the share of lists of MH+ values that do not say so
_DA_PER_ISOTOPE = 1600.0  # the strongest isotope lies one further up for every so many daltons


@dataclass(frozen=True)
class Candidate:
    """A neutral mass for the whole protein, or None for leaving it open.

    `log_priors` are those of this mass, and of one that is two protons lighter with MH+ peaks.
    """

    mass_da: float | None
    log_priors: tuple[float, float]


@dataclass(frozen=True)
class Hint:
    """A mass that the user states or the file gives, and how such masses go wrong."""

    mass_da: float
    is_stated: bool

    @property
    def spread_da(self) -> float:
        """How far it may lie from the scale of the fragments, by calibration and by rounding."""
        rounding = rounding_step(np.array([0.0, self.mass_da]))
        return math.hypot(self.mass_da * OFFSET_PRIOR_PPM / 1e6, rounding / 2)

    @property
    def isotopes(self) -> range:
        """By how many isotopes the true mass may differ."""
        return range(-3 - round(self.mass_da / _DA_PER_ISOTOPE) * (not self.is_stated), 4)

    @property
    def wrong(self) -> float:
        """The chance that it belongs to something else."""
        return _WRONG_STATED if self.is_stated else _WRONG_PRECURSOR

    def chance_of(self, mass_da: float) -> float:
        """The prior of a true mass, as a share of that of the hint itself."""
        steps = np.array(self.isotopes)
        odds = (_STATED_ISOTOPE_ODDS if self.is_stated else _ISOTOPE_ODDS) ** np.abs(steps)
        odds += _STRONGEST_ISOTOPE / len(steps) * (not self.is_stated)
        miss_da = mass_da - self.mass_da - steps * ISOTOPE_SPACING
        return float(odds @ np.exp(-0.5 * (miss_da / self.spread_da) ** 2) / odds.sum())


def intact_candidates(
    clusters: Clusters, mix: Mix, error: MassError, hint: Hint | None, seen_da: Sequence[float] = ()
) -> list[Candidate]:
    """The masses worth a search, beside any that were `seen_da` as tall peaks."""
    pairs = Complements(clusters, mix, error)
    found = pairs.crowded()
    centres = found[:1]
    masses = [pairs.refined(mass_da, 0.0)[0] for mass_da in found[1:]]
    if hint:
        near = [
            pairs.refined(hint.mass_da + k * ISOTOPE_SPACING, hint.spread_da) for k in hint.isotopes
        ]
        best_da, support = max(near, key=lambda one: one[1])
        is_supported = support + math.log(hint.chance_of(best_da) + 1e-99) > 0
        far = [one for one in found if abs(one - best_da) > len(hint.isotopes)]
        centres = [best_da] * is_supported + [one for one in centres if one in far]
        masses = [] if is_supported else [one for one in masses if abs(one - best_da) > 3]
        masses.append(near[hint.isotopes.index(0)][0])
    # Isotope errors of the ions spread the pairs, so the fullest sum need not be the true one.
    around = [pairs.refined(m + k * ISOTOPE_SPACING, 0.0)[0] for m in centres for k in (0, -1, 1)]
    masses = around + [one for one in masses if all(abs(one - m) > 0.3 for m in around)]

    return candidates([*seen_da, *masses, None], hint)


def candidates(masses: Sequence[float | None], hint: Hint | None) -> list[Candidate]:
    """These masses, with their priors."""
    return [Candidate(one, _log_priors(one, hint)) for one in masses]


def _log_priors(mass_da: float | None, hint: Hint | None) -> tuple[float, float]:
    plain = protonated = _FOUND if mass_da else _OPEN_ADVANTAGE if hint else 1.0
    if hint:
        plain = protonated = plain * hint.wrong
    if hint and mass_da:
        plain += hint.chance_of(mass_da)
        # A file that holds its fragments as MH+ does so with its precursor too.
        protonated += hint.chance_of(mass_da - PROTON * (1 + hint.is_stated))
    return math.log(plain * (1 - _PROTONATED)), math.log(protonated * _PROTONATED)


class Complements:
    """The intact masses at which two clusters would be complementary ions."""

    def __init__(self, clusters: Clusters, mix: Mix, error: MassError) -> None:
        strong = np.sort(np.argsort(clusters.rank_high * clusters.density)[:_PAIRED_CLUSTERS])
        self._masses = clusters.mass_da[strong]
        self._variance = error.variance(self._masses, clusters.scans[clusters.apex[strong]])
        sides = (np.flatnonzero(side) for side in (mix.holds_n, ~mix.holds_n))
        commonest = [side[np.argmax(mix.presence[side])] for side in sides]
        self._excess_da = float(mix.offset_da[commonest].sum()) - mix.polymer.piece_da

    def crowded(self) -> list[float]:
        """The masses at which far more sums agree than around them."""
        one, other = np.triu_indices(len(self._masses), 1)
        sums = self._masses[one] + self._masses[other] - self._excess_da
        order = np.argsort(sums)
        sums, variance = sums[order], (self._variance[one] + self._variance[other])[order]

        def count(reach: Floats | float) -> Floats:
            inside = np.searchsorted(sums, sums + reach) - np.searchsorted(sums, sums - reach)
            return inside.astype(np.float64)

        reach = np.minimum(2 * np.sqrt(variance), 0.4)
        seen, expected = count(reach) - 1, count(50.0) / 50 * np.minimum(reach * _CROWDING, 0.5)
        surprise = seen * np.log(np.maximum(seen / expected, 1.0)) - np.abs(seen - expected)
        surprise[(sums > MAX_LADDER_MASS_DA) | (seen < 2)] = 0.0
        found: list[float] = []
        while len(found) < _MOST_FOUND and surprise.max(initial=0.0) > _LEAST_SURPRISE:
            found.append(float(sums[surprise.argmax()]))
            surprise[np.abs(sums - found[-1]) < 3] = 0.0
        return found

    def refined(self, mass_da: float, spread_da: float) -> tuple[float, float]:
        """The mass near this one that the pairs agree on best, and roughly its log evidence."""
        rest = mass_da + self._excess_da - self._masses
        one, other = pairs_within(self._masses, rest - 50, rest + 50)
        miss_da = self._masses[other] - rest[one]
        background = (len(one) / 2 + 1) / 100 * _CROWDING
        near = np.flatnonzero((one < other) & (np.abs(miss_da) < 0.5))
        variance, miss_da = self._variance[one[near]] + self._variance[other[near]], miss_da[near]
        trials = np.append(miss_da, 0.0)
        density = error_density(trials[:, None] - miss_da, variance)
        spread_da = spread_da or float(np.sqrt(np.median(variance))) if len(near) else 1.0
        score = np.log1p(density / background).sum(axis=1) - 0.5 * (trials / spread_da) ** 2
        return mass_da + float(trials[score.argmax()]), float(score.max())
