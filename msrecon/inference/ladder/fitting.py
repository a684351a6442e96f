"""Learn from a reading which bonds break, and how common, strong and shifted their ions are."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.ladder.calibration import recalibrate
from msrecon.inference.ladder.model import (
    ISOTOPE_RISK,
    KNOTS_DA,
    SHIFTS,
    USUAL_ISOTOPE_ERRORS,
    USUAL_PROMINENCE,
    USUAL_STEPS,
    LadderModel,
    isotope_errors,
    knot_of,
)
from msrecon.inference.ladder.search import Reading

_PRIOR_COUNT = 6.0  # how many observations a starting value, or a wider estimate, counts for
_NEAR = np.exp(-0.5 * ((KNOTS_DA[:, None] - KNOTS_DA) / (300 + 0.15 * KNOTS_DA)) ** 2)


def refit(reading: Reading) -> LadderModel:
    """The model that best fits the posterior: one step of expectation-maximization."""
    model, clusters, mix = reading.model, reading.clusters, reading.model.mix
    likely = np.flatnonzero((reading.site_chances > 1e-3) & (reading.sites.origin >= 0).any(axis=1))
    sites, chances = reading.sites.take(likely), reading.site_chances[likely]
    ions_da = model.ion_masses(sites.mass_da)
    cells = np.arange(len(mix)) * len(KNOTS_DA) + knot_of(ions_da)
    seen = chances[:, None] * sites.explained

    # A site needs one main ion, so it also stands for the bonds that broke and gave none.
    unseen = (1 - model.presence_at(sites.mass_da) * mix.main).prod(axis=1, keepdims=True)
    tried = chances[:, None] * model.in_range(ions_da) / np.maximum(1 - unseen * mix.main, 0.05)
    found = _tally(cells, seen, len(mix))
    presence = _smooth(found, _tally(cells, tried, len(mix)), mix.kinship, mix.presence[:, None])

    site, series = np.nonzero(seen)
    cells, weights = cells[site, series], seen[site, series]
    cluster, column = np.divmod(sites.origin[site, series], len(SHIFTS))
    surprise = _mean_surprise(clusters.rank_low[cluster], clusters.rank_high[cluster])
    surprises = _tally(cells, weights * surprise, len(mix))
    prominence = 1 / _smooth(surprises, found, mix.kinship, 1 / USUAL_PROMINENCE)

    votes = clusters.votes_from[cluster, column][:, SHIFTS + len(SHIFTS) - 1]
    votes *= (weights / clusters.votes[cluster].sum(axis=1))[:, None]
    shifted = np.stack([_tally(cells, one, len(mix)) for one in votes.T], axis=2)
    transfer, isotopes = _shifts(shifted, model)

    steps, gap_da = _steps(reading)
    noise = len(clusters) - np.bincount(cluster, weights).clip(max=1).sum() + _PRIOR_COUNT
    return replace(
        recalibrate(reading),
        presence=presence.clip(0.002, 0.95),
        prominence=prominence.clip(0.1, 1.0),
        transfer=transfer,
        isotopes=isotopes,
        steps=steps,
        gap_da=gap_da,
        noise_share=noise / (len(clusters) + _PRIOR_COUNT),
    )


def _shifts(counts: Floats, model: LadderModel) -> tuple[Floats, Floats]:
    """Part the shifts, by series and knot, into hydrogen transfer and misjudged isotopes."""
    plain, moved = model.shifts
    gained = counts * moved / (plain + moved)
    errors = (counts - gained).sum(axis=0)
    for series, atoms in enumerate(model.mix.transfer):
        errors += np.roll(gained[series], -atoms, axis=1)
    kinship = np.diag(model.mix.transfer != 0).astype(np.float64)
    transfer = _smooth(
        gained.sum(axis=2), counts.sum(axis=2), kinship, model.mix.transfer_share[:, None]
    )

    heavy = errors.sum(axis=0) + _PRIOR_COUNT * USUAL_ISOTOPE_ERRORS
    heavy /= max(ISOTOPE_RISK @ errors.sum(axis=1) + _PRIOR_COUNT, heavy[SHIFTS != 0].sum())
    heavy[SHIFTS == 0] = 1 - heavy[SHIFTS != 0].sum()
    near = _NEAR.T @ errors + 2 * _PRIOR_COUNT * isotope_errors(heavy)
    return transfer, near / near.sum(axis=1, keepdims=True)


def _steps(reading: Reading) -> tuple[Floats, float]:
    """The shares of the three kinds of step, and the mean excess of a gap."""
    words, (first, opening) = reading.words, reading.steps.counts
    chances, word = reading.word_chances, reading.steps.word
    double = chances @ (words.letters[word, 1] >= 0)
    gaps = reading.chance[first : first + opening].sum()
    counts = np.array([chances.sum() - double, double, gaps]) + _PRIOR_COUNT * USUAL_STEPS
    scale, left_da = words.scale, reading.model.span_da - chances @ words.mass_da[word]
    excess_da = max(left_da - gaps * scale.shortest_gap_da, 0.0)
    return counts / counts.sum(), float((excess_da + scale.usual_gap_da) / (gaps + 1))


def _mean_surprise(low: Floats, high: Floats) -> Floats:
    """The mean of -log u over each range of ranks."""
    surprise: Floats = 1 - (high * np.log(high) - low * np.log(np.maximum(low, 1e-12))) / (
        high - low
    )
    return surprise


def _tally(cells: Ints, weights: Floats, series: int) -> Floats:
    """By series and knot: the sum of the weights."""
    sums = np.bincount(cells.ravel(), weights.ravel(), series * len(KNOTS_DA))
    return sums.reshape(series, -1).astype(np.float64)


def _smooth(sums: Floats, counts: Floats, kinship: Floats, prior: Floats | float) -> Floats:
    """By series and knot: the mean of its kin nearby, drawn to their overall mean and the prior."""
    sums, counts = kinship @ sums, kinship @ counts
    overall = (sums.sum(axis=1, keepdims=True) + _PRIOR_COUNT * prior) / (
        counts.sum(axis=1, keepdims=True) + _PRIOR_COUNT
    )
    mean: Floats = (sums @ _NEAR + _PRIOR_COUNT * overall) / (counts @ _NEAR + _PRIOR_COUNT)
    return mean
