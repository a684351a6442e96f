"""Candidates for the protein's mass, from what was stated and from complementary pairs of ions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import ISOTOPE_SPACING, WATER
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.matching import error_density
from msrecon.inference.ladder.series import Series
from msrecon.inference.peaks.mass_error import MassError
from msrecon.limits import MAX_LADDER_MASS_DA

_PAIRED_CLUSTERS = 500
_STATED_PPM = 10.0  # how far a stated mass may lie from the scale of the fragments
_LOG_PRIOR_ISOTOPE = -7.0  # per isotope that a stated mass is off
_LOG_PRIOR_FOUND = -12.0  # one of very many masses that the pairs might have pointed to
_LOG_PRIOR_OVERRULED = -25.0  # the same, against a mass that was stated
_CROWDING = 4.0  # sums of peptide masses fall in about a quarter of each dalton
_LEAST_SURPRISE = 6.0
_MOST_FOUND = 2


@dataclass(frozen=True)
class Candidate:
    """A neutral mass for the whole protein, or None for leaving it open."""

    mass_da: float | None
    log_prior: float


def intact_candidates(
    clusters: Clusters, series: tuple[Series, ...], error: MassError, stated_da: float | None
) -> list[Candidate]:
    """The masses worth a search, the likeliest first."""
    sums, variance = _pair_sums(clusters, series, error)
    found = _crowded(sums, variance)

    def around(mass_da: float) -> list[float]:
        return [_refined(mass_da + k * ISOTOPE_SPACING, sums, variance) for k in (0, -1, 1)]

    paired = around(found[0]) if found else []
    if stated_da is None:
        guesses = [Candidate(mass_da, _LOG_PRIOR_FOUND) for mass_da in paired + found[1:]]
        return [*guesses, Candidate(None, 0.0)]
    stated = around(stated_da)
    same_da = 4 * error.ppm * stated_da / 1e6
    rivals = [one for one in paired if np.abs(one - np.array(stated)).min() > same_da]
    return [
        Candidate(stated[0], 0.0),
        *(Candidate(mass_da, _LOG_PRIOR_ISOTOPE) for mass_da in stated[1:]),
        *(Candidate(mass_da, _LOG_PRIOR_OVERRULED) for mass_da in rivals),
    ]


def _pair_sums(
    clusters: Clusters, series: tuple[Series, ...], error: MassError
) -> tuple[Floats, Floats]:
    """In rising order: the intact mass if two strong clusters were complements, with variances."""
    strong = clusters.apex[np.argsort(clusters.rank_high * clusters.density)[:_PAIRED_CLUSTERS]]
    masses = clusters.spectrum.masses[strong]
    variance = error.variance(masses, clusters.scans[strong])
    offsets = {one.name: one.offset_da for one in series if one.main}
    excess = [
        offsets[n] + offsets[c] - WATER
        for n, c in ("by", "cz", "cy", "bz")
        if {n, c} <= set(offsets)
    ]
    one, other = np.triu_indices(len(masses), 1)
    sums = np.add.outer(-np.array(excess[:2]), masses[one] + masses[other]).ravel()
    order = np.argsort(sums)
    return sums[order], np.tile(variance[one] + variance[other], len(excess[:2]))[order]


def _crowded(sums: Floats, variance: Floats) -> list[float]:
    """The masses at which far more sums agree than around them."""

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


def _refined(mass_da: float, sums: Floats, variance: Floats) -> float:
    """The mass near this one that the pairs agree on best; itself if none lies near."""
    spread_da = mass_da * _STATED_PPM / 1e6
    near = np.flatnonzero(np.abs(sums - mass_da) < min(4 * spread_da, 0.45))
    trials = np.r_[mass_da, sums[near][:: 1 + len(near) // 200]]
    background = np.count_nonzero(np.abs(sums - mass_da) < 50) / 100 * _CROWDING
    density = error_density(trials[:, None] - sums[near], variance[near])
    score = np.log1p(density / (1 + background)).sum(axis=1)
    return float(trials[np.argmax(score - 0.5 * ((trials - mass_da) / spread_da) ** 2)])
