"""Learn from a reading how often each ion is seen, how strong it is and how it is shifted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.ladder.calibration import recalibrate
from msrecon.inference.ladder.model import KNOTS_DA, SHIFTS, LadderModel
from msrecon.inference.ladder.search import Reading

_PRIOR_SITES = 3.0  # how many observations the wider estimate counts for at each knot


def refit(reading: Reading) -> LadderModel:
    """The model that best fits the posterior: one step of expectation-maximization."""
    model, chances = reading.model, reading.site_chances
    likely = np.flatnonzero((chances > 1e-3) & (reading.sites.origin >= 0).any(axis=1))
    sites, chances = reading.sites.take(likely), chances[likely]
    hidden_da, hidden = reading.hidden_bonds
    bonds_da, bonds = np.r_[sites.mass_da, hidden_da], np.r_[chances, hidden]
    ions_da = model.ion_masses(bonds_da)

    presence, prominence, shifts = [], [], []
    for index, series in enumerate(model.series):
        seen = sites.explained[:, index] * (sites.origin[:, index] >= 0)
        visible = bonds * model.in_range(ions_da[index])
        outcome = np.r_[seen, np.zeros(len(hidden))]
        presence.append(_smooth(ions_da[index], outcome[:, None], visible, [series.presence]))
        cluster, column = np.divmod(np.maximum(sites.origin[:, index], 0), len(SHIFTS))
        at_da, weight = ions_da[index, : len(sites)], chances * seen
        if len(cluster):
            surprise = _mean_surprise(
                reading.clusters.rank_low[cluster], reading.clusters.rank_high[cluster]
            )
        else:
            surprise = np.zeros(0)
        prominence.append(1 / _smooth(at_da, surprise[:, None], weight, [2.0]))
        votes = np.pad(reading.clusters.votes[cluster], ((0, 0), (SHIFTS[-1], SHIFTS[-1])))
        shares = np.take_along_axis(votes, column[:, None] + np.arange(len(SHIFTS)), axis=1)
        shares /= votes.sum(axis=1, keepdims=True)
        shifts.append(_smooth(at_da, shares, weight, list(series.shifts)))

    is_hidden = np.r_[np.zeros(len(sites)), np.ones(len(hidden))][:, None]
    missed = [_smooth(x, is_hidden, bonds, [0.2]) for x in (bonds_da, model.span_da - bonds_da)]
    error, span_da = recalibrate(reading)
    return replace(
        model,
        error=error,
        span_da=span_da,
        presence=np.clip(np.array(presence)[..., 0], 0.002, 0.95),
        prominence=np.clip(np.array(prominence)[..., 0], 0.1, 1.0),
        shifts=np.maximum(shifts, 0.002),
        missed=np.array(missed)[..., 0],
    )


def _mean_surprise(low: Floats, high: Floats) -> Floats:
    """The mean of -log u over each range of ranks."""
    surprise: Floats = 1 - (high * np.log(high) - low * np.log(np.maximum(low, 1e-12))) / (
        high - low
    )
    return surprise


def _smooth(at_da: Floats, values: Floats, weight: Floats, prior: list[float]) -> Floats:
    """By knot: the weighted mean of nearby rows, drawn to the overall mean and the prior."""
    overall = (weight @ values + _PRIOR_SITES * np.array(prior)) / (weight.sum() + _PRIOR_SITES)
    width = 300 + 0.12 * KNOTS_DA[:, None]
    near = np.exp(-0.5 * ((at_da - KNOTS_DA[:, None]) / width) ** 2) * weight
    mean: Floats = (near @ values + _PRIOR_SITES * overall) / (
        near.sum(axis=1)[:, None] + _PRIOR_SITES
    )
    return mean
