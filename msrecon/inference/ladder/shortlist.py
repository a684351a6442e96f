"""Cut the proposed sites down to as many as the search can pair up."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.ladder.sites import Sites
from msrecon.inference.ladder.steps import SHORTEST_STEP_DA, Words
from msrecon.inference.peaks.matching import pairs_within

_WINDOW_DA = 100.0
_MOST_SITES = 2000
_MOST_PER_WINDOW = 8
_LEAST_SCORE = -4.0
_ANCHORS_PER_WINDOW = 2
_LINK_BONUS = 4.0


def shortlist(sites: Sites, words: Words, starts: Floats, ends: Floats) -> Sites:
    """The best sites of each stretch of mass, in order of mass.

    A weak site one residue away from a strong one or from a terminus is preferred to a lone one.
    """
    low = max(starts.max(), starts.min() + SHORTEST_STEP_DA)
    high = min(ends.min(), ends.max() - SHORTEST_STEP_DA)
    sites = sites.take(np.flatnonzero((sites.mass_da > low) & (sites.mass_da < high)))
    sites = _distinct(sites.take(np.argsort(sites.mass_da)))
    anchors = sites.take(np.flatnonzero(_places(sites, sites.log_weight) < _ANCHORS_PER_WINDOW))
    anchors = anchors.between(np.sort(starts), np.sort(ends))
    links = sum(
        _linked(sites, anchors, side * words.mass_da[words.length == 1]) for side in (-1, 1)
    )
    score = sites.log_weight + _LINK_BONUS * links
    places = _places(sites, score)
    kept = np.argsort(places, kind="stable")
    kept = kept[(places[kept] < _MOST_PER_WINDOW) & (score[kept] > _LEAST_SCORE)]
    return sites.take(np.sort(kept[:_MOST_SITES]))


def _distinct(sites: Sites) -> Sites:
    """Drop each site that is a better one again, reached from another of its ions."""
    reach = np.minimum(3 * np.sqrt(2 * sites.variance), 0.4)
    site, other = pairs_within(sites.mass_da, sites.mass_da - reach, sites.mass_da + reach)
    place = np.argsort(np.argsort(-sites.log_weight, kind="stable"))
    beaten = np.zeros(len(sites), dtype=bool)
    beaten[site[place[other] < place[site]]] = True
    return sites.take(np.flatnonzero(~beaten))


def _places(sites: Sites, score: Floats) -> Ints:
    """Each site's place within its window, from 0 for the best."""
    window = sites.mass_da // _WINDOW_DA
    return np.argsort(np.lexsort((-score, window))) - np.searchsorted(window, window)


def _linked(sites: Sites, anchors: Sites, steps_da: Floats) -> Ints:
    """1 for each site that lies one of these steps from an anchor."""
    expected = np.add.outer(anchors.mass_da, steps_da).ravel()
    variance = np.repeat(anchors.variance, len(steps_da))
    target, site = pairs_within(sites.mass_da, expected - 0.3, expected + 0.3)
    close = (sites.mass_da[site] - expected[target]) ** 2 < 9 * (
        variance[target] + sites.variance[site]
    )
    return np.minimum(np.bincount(site[close], minlength=len(sites)), 1)
