"""Which pieces are seen: a logistic model over length, mass, form and site strength."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.inference.assembly.model.chain import TERMINUS, Codes
from msrecon.inference.assembly.model.letters import COUNT_LEVELS, Form
from msrecon.inference.assembly.model.parameters import (
    GRADE_LOG_PRIORS,
    GRADE_LOG_STRENGTHS,
    LENGTH_KNOTS,
    MASS_KNOTS,
    MEAN_RESIDUE_DA,
    Detection,
)

_FIRST_CHANCE = 0.65
_STEP_BY_LENGTH, _STEP_BY_MASS = 0.5, 0.4
"""Prior standard deviation of the change in log odds from one knot to the next."""


def guess_detection(masses: Floats, forms: tuple[Form, ...]) -> Detection:
    """Before any draft: pieces are seen where peaks are dense."""
    edges = np.sqrt(MASS_KNOTS[:-1] * MASS_KNOTS[1:])
    bounds = np.clip(np.r_[0, edges, np.inf], masses[0] - 50, masses[-1] + 50)
    counts, widths = np.diff(np.searchsorted(masses, bounds)), np.diff(bounds)
    blur = [0.25, 0.5, 0.25]
    density = np.convolve(counts, blur, "same") / (np.convolve(widths, blur, "same") + 20)
    relative = np.maximum(density / density.max(), 0.002)
    lighter = np.arange(len(relative)) < np.argmax(relative)
    falling = np.minimum.accumulate(np.where(lighter, 1.0, relative))
    chance = _FIRST_CHANCE * np.interp(LENGTH_KNOTS * MEAN_RESIDUE_DA, MASS_KNOTS, falling)
    by_mass = np.log(np.where(lighter, np.maximum(relative, 0.1), 1.0))
    return Detection(by_length=_logit(chance), by_mass=by_mass, forms=forms)


def fit_detection(
    rows: NDArray[np.void], grades: Codes, guess: Detection, *, uneven: bool
) -> tuple[Detection, Codes, float]:
    """The model that explains surveyed pieces best, and the grade of each of their sites.

    The last value says how much more the sites differ than chance would make them, in standard
    deviations, given the model fitted.
    """
    fit = _Fit.of(rows, guess)
    for step in range(9):
        if uneven and step % 2:
            grades = fit.regrade(grades)
        fit.improve()
    by_length = _extended(fit.by_length, guess.by_length, int(fit.lengths.max()))
    log_odds = fit.by_form.reshape(-1, COUNT_LEVELS).tolist()
    forms = tuple(replace(f, log_odds=tuple(o)) for f, o in zip(guess.forms, log_odds, strict=True))
    detection = Detection(by_length=by_length, by_mass=fit.by_mass, forms=forms, uneven=uneven)
    return detection, grades, fit.unevenness(len(grades))


@dataclass
class _Fit:
    """Expectation-maximization: whether a piece was seen is known only as a likelihood ratio."""

    guess: Detection
    starts: Ints
    ends: Ints
    lengths: Ints
    masses: Ints
    forms: Ints
    ratios: Floats
    weights: Floats
    by_length: Floats
    by_mass: Floats
    by_form: Floats
    by_sites: Floats

    @classmethod
    def of(cls, rows: NDArray[np.void], guess: Detection) -> _Fit:
        return cls(
            guess=guess,
            starts=rows["start"].astype(np.intp),
            ends=rows["end"].astype(np.intp),
            lengths=_nearest(LENGTH_KNOTS, rows["like_length"]),
            masses=_nearest(MASS_KNOTS, rows["mass"]),
            forms=(rows["form"] * COUNT_LEVELS + rows["reactive"]).astype(np.intp),
            ratios=rows["ratio"].copy(),
            weights=1 / rows["sharers"],
            by_length=guess.by_length,
            by_mass=guess.by_mass,
            by_form=np.ravel([form.log_odds for form in guess.forms]),
            by_sites=np.zeros(len(rows)),
        )

    def improve(self) -> None:
        """One Newton step on each factor."""
        guess = self.guess
        by_length = self._smooth_step(
            self.lengths, self.by_length, guess.by_length, _STEP_BY_LENGTH
        )
        # Short pieces are the most abundant; where they go unseen, their mass is the cause.
        self.by_length = np.maximum.accumulate(by_length[::-1])[::-1]
        self.by_mass = self._smooth_step(self.masses, self.by_mass, guess.by_mass, _STEP_BY_MASS)
        if len(guess.forms) > 1:
            free = np.isfinite(self.by_form)
            free[0] = False
            slope, curvature = self._sums(self.forms, len(self.by_form))
            drift = self.by_form[free] - np.ravel([form.log_odds for form in guess.forms])[free]
            self.by_form[free] += np.clip((slope[free] - drift) / (curvature[free] + 1), -2, 2)

    def regrade(self, grades: Codes) -> Codes:
        """Each site's likeliest grade, given the strengths of its partners."""
        fits = np.tile(GRADE_LOG_PRIORS[:, None], len(grades))
        strengths = GRADE_LOG_STRENGTHS[grades]
        base = self._log_odds() - self.by_sites
        for sites, partners in ((self.starts, self.ends), (self.ends, self.starts)):
            for grade, fit in enumerate(fits):
                odds = np.exp(base + strengths[partners] + GRADE_LOG_STRENGTHS[grade])
                gains = np.log((1 + odds * self.ratios) / (1 + odds)) * self.weights
                fit += np.bincount(sites, gains, len(grades))
        grades = np.where(grades == TERMINUS, TERMINUS, fits.argmax(axis=0)).astype(np.int16)
        strengths = GRADE_LOG_STRENGTHS[grades]
        self.by_sites = strengths[self.starts] + strengths[self.ends]
        return grades

    def unevenness(self, sites: int) -> float:
        """A score test for differences between sites."""
        surplus, variance = np.add(self._sums(self.starts, sites), self._sums(self.ends, sites))
        squares = np.minimum(surplus**2 / (variance + 0.5), 25)[variance > 0.5]
        return float((squares - 1.2).sum() / np.sqrt(2 * len(squares) + 10))

    def _log_odds(self) -> Floats:
        by_piece = self.by_length[self.lengths] + self.by_mass[self.masses]
        return np.asarray(by_piece + self.by_form[self.forms] + self.by_sites)

    def _sums(self, cells: Ints, size: int) -> tuple[Floats, Floats]:
        """Per cell, the pieces seen beyond expectation, and the variance of that number."""
        odds = np.exp(self._log_odds())
        chance, evidence = odds / (1 + odds), odds * self.ratios
        surplus = (evidence / (1 + evidence) - chance) * self.weights
        variance = chance * (1 - chance) * self.weights
        return sum_by(cells, surplus, size), sum_by(cells, variance, size)

    def _smooth_step(self, cells: Ints, values: Floats, guess: Floats, step: float) -> Floats:
        slope, curvature = self._sums(cells, len(values))
        differences = np.diff(np.eye(len(values)), axis=0)
        prior = differences.T @ differences / step**2 + np.eye(len(values)) / 400
        change = np.linalg.solve(prior + np.diag(curvature), slope - prior @ (values - guess))
        return np.asarray(values + np.clip(change, -1.5, 1.5))


def _extended(by_length: Floats, guess: Floats, last: int) -> Floats:
    """Past the longest piece surveyed, the chance falls as the density of peaks does."""
    chance, guessed = (1 / (1 + np.exp(-values)) for values in (by_length, guess))
    chance[last:] = np.minimum(chance[last], 0.995) * guessed[last:] / guessed[last]
    return _logit(np.clip(chance, 1e-5, 1 - 1e-5))


def _logit(chance: Floats) -> Floats:
    return np.log(chance / (1 - chance))


def _nearest(knots: Floats, values: Floats) -> Ints:
    return np.searchsorted((knots[:-1] + knots[1:]) / 2, values)
