"""Fit the mass scale, the scatter and the intact mass to the sites that residues join.

Within such a stretch the residues fix every site's mass up to one unknown constant, so the ions'
errors can be regressed on their masses.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.masses import WATER
from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.inference.ladder.clusters import strengths
from msrecon.inference.ladder.model import OFFSET_PRIOR_PPM, SHIFTS, LadderModel
from msrecon.inference.ladder.search import Reading
from msrecon.inference.peaks.mass_error import (
    MassError,
    error_density,
    least_error_da,
    refit_scatter,
)
from msrecon.inference.peaks.matching import pairs_within
from msrecon.model.spectrum import Spectrum

_LEAST_DA = 3e-4  # the best that deconvolution does with light ions
_TRIAL_PPM = np.geomspace(0.25, 64, 17)
_USUAL_PPM = 2.0
_PAIRED_PEAKS = 300
_CHANCE_DA = 0.06  # how far the distance of two unrelated peptides lies from that of a residue
_SECURE = 0.7
_PRIOR_PPM = np.array([OFFSET_PRIOR_PPM, 3.0, 10.0])  # offset, its change over the range, span
_PRIOR_IONS = 4.0
_CAUTION = 1.15  # ions are chosen for fitting well, so their scatter understates the truth


def starting_error(
    spectrum: Spectrum, chemistry: Chemistry, tolerance: Tolerance | None
) -> MassError:
    """From the tolerance, or else from the strong peaks that lie a residue or a water apart."""
    error = MassError(ppm=0.0, da=max(least_error_da(spectrum.masses), 2 * _LEAST_DA), lasting=0.5)
    if tolerance is not None:
        ppm, da = tolerance.ppm / SIGMAS_PER_TOLERANCE, tolerance.da / SIGMAS_PER_TOLERANCE
        return replace(error, ppm=min(max(ppm, 0.1), 100.0), da=min(max(da, error.da), 0.1))
    masses = np.sort(spectrum.masses[np.argsort(-strengths(spectrum))[:_PAIRED_PEAKS]])
    steps = [WATER, *(residue.mass_da for residue in chemistry.alphabet())]
    wanted = np.add.outer(steps, masses).ravel()
    one, other = pairs_within(masses, wanted - 0.3, wanted + 0.3)
    miss_da = masses[other] - wanted[one]
    variance = 2 * ((_TRIAL_PPM[:, None] * wanted[one] / 1e6) ** 2 + error.da**2)
    real, chance = (error_density(miss_da, variance + da**2) for da in (0.0, _CHANCE_DA))
    fit = np.max([np.log(s * real + (1 - s) * chance).sum(axis=1) for s in (0.3, 0.6, 0.9)], axis=0)
    best = np.argmax(fit - 0.5 * np.log(_TRIAL_PPM / _USUAL_PPM) ** 2)
    return replace(error, ppm=float(_TRIAL_PPM[best] * _CAUTION))


@dataclass(frozen=True, eq=False)
class _SiteIons:
    """The ions of the likely sites. A terminus counts as an exact ion of no mass."""

    stretch: Ints
    chance: Floats
    sign: Floats  # 1 for those that hold the N-terminus, else -1
    mass_da: Floats
    scans: Floats
    error_da: Floats  # of the site, plus the stretch's constant


def recalibrate(reading: Reading) -> LadderModel:
    """The reading's model, with its mass error and its span refitted."""
    model, ions = reading.model, _likely_ions(reading)
    real, top_da = ions.mass_da > 0, model.range_da[1]
    if not real.any():
        return model
    design = 1e-6 * np.array(
        [
            ions.sign * ions.mass_da,
            ions.sign * ions.mass_da**2 / top_da,
            (ions.sign < 0) * -model.span_da * model.closed,
        ]
    )
    so_far = np.array([model.error.offset_ppm, model.error.slope_ppm_per_da * top_da, 0.0])
    variance = np.where(real, model.error.variance(ions.mass_da, ions.scans), _LEAST_DA**2)
    change, doubt_ppm, residual, freedom = _regress(design, ions, variance, so_far)
    offset_ppm, drift_ppm, span_ppm = (so_far + change).tolist()
    error = replace(model.error, offset_ppm=offset_ppm, slope_ppm_per_da=drift_ppm / top_da)

    # Each ion also speaks for the last estimate, so that a few of them cannot move it far.
    free, held = (ions.chance * freedom)[real], _PRIOR_IONS * ions.chance[real]
    held /= ions.chance[real].sum()
    squares = _CAUTION**2 * (residual**2 / np.maximum(freedom, 1e-6))[real]
    error = refit_scatter(
        error,
        np.tile(ions.mass_da[real], 2),
        np.concatenate([squares, variance[real]]),
        np.concatenate([free, held]),
        scans=np.tile(ions.scans[real], 2),
        least_da=_LEAST_DA,
    )
    span_da = model.span_da * (1 + span_ppm / 1e6)
    return replace(model, error=error, offset_doubt_ppm=doubt_ppm, span_da=span_da)


def _stretches(reading: Reading, is_likely: Bools) -> tuple[Ints, Floats]:
    """For each site: the first of those that secure residues lead from, and the mass of these."""
    steps, words, chances = reading.steps, reading.words, reading.site_chances
    rows = np.flatnonzero(reading.word_chances > 0.01)
    start, end, word = steps.start[steps.step[rows]], steps.end[steps.step[rows]], steps.word[rows]
    secure = reading.word_chances[rows] > _SECURE * np.maximum(chances[start], chances[end])
    secure &= is_likely[start] & is_likely[end]
    stretch, along_da = np.arange(len(chances)), np.zeros(len(chances))
    for one, other, step_da in zip(
        start[secure].tolist(), end[secure].tolist(), words.mass_da[word[secure]], strict=True
    ):
        stretch[other], along_da[other] = stretch[one], along_da[one] + step_da
    return stretch, along_da


def _likely_ions(reading: Reading) -> _SiteIons:
    model, sites, clusters = reading.model, reading.sites, reading.clusters
    is_likely = reading.site_chances > 0.02
    stretch, along_da = _stretches(reading, is_likely)
    likely = np.flatnonzero(is_likely)
    some = sites.take(likely)
    peaks = clusters.members[some.cluster, some.origin % len(SHIFTS)]
    row, series = np.nonzero((some.origin >= 0) & (peaks >= 0))
    site, peak, holds_n = likely[row], peaks[row, series], model.mix.holds_n[series]
    masses = model.error.corrected(clusters.spectrum.masses[peak])
    held = masses - model.mix.offset_da[series]

    termini = likely[(likely < reading.roots[0]) | (likely >= len(sites) - reading.roots[1])]
    ones, every = np.ones(len(termini)), np.concatenate([site, termini])
    site_da = np.concatenate(
        [np.where(holds_n, held, model.span_da - held), sites.mass_da[termini]]
    )
    return _SiteIons(
        stretch=np.unique(stretch[every], return_inverse=True)[1],
        chance=reading.site_chances[every] * np.concatenate([some.explained[row, series], ones]),
        sign=np.where(np.concatenate([holds_n, termini < reading.roots[0]]), 1.0, -1.0),
        mass_da=np.concatenate([masses, 0 * ones]),
        scans=np.concatenate([clusters.scans[peak], ones]),
        error_da=site_da - along_da[every],
    )


def _regress(
    design: Floats, ions: _SiteIons, variance: Floats, so_far: Floats
) -> tuple[Floats, float, Floats, Floats]:
    """Reweighted least squares, with a free constant for each stretch.

    It gives the change, the standard error of the offset, the residuals, and the share of each
    residual that its stretch's constant leaves free.
    """
    weight = ions.chance / variance
    for _ in range(3):
        total = np.bincount(ions.stretch, weight)
        *columns, error = (
            x - (np.bincount(ions.stretch, weight * x) / total)[ions.stretch]
            for x in (*design, ions.error_da)
        )
        centred, freedom = np.array(columns), 1 - weight / total[ions.stretch]
        covariance = np.linalg.inv((centred * weight) @ centred.T + np.diag(_PRIOR_PPM**-2))
        change = covariance @ (centred @ (weight * error) - so_far / _PRIOR_PPM**2)
        residual = error - change @ centred
        weight = ions.chance * 5 / (4 * variance + residual**2)
    return change, float(covariance[0, 0] ** 0.5), residual, freedom
