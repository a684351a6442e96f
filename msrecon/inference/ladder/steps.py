"""The steps between sites, each weighed by the density of its mass.

A step is one residue, two residues around an unbroken bond, or a gap. Its error is judged by the
variance of its own two sites. Every residue pays its frequency, so a path earns nothing by
splitting R into V and G unless a peak between them pays for it.

A gap does not join its two sites directly. It runs along waypoints, which stand at even distances
and need no ions, so that the number of steps grows only as the number of sites does. The chance of
a gap falls exponentially with its mass. That fall is the same for every path if it is credited to
the words instead, which keeps the weights of long proteins from vanishing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import lean_kernel
from msrecon.inference.ladder.model import LadderModel
from msrecon.inference.ladder.sites import REACH, Sites, scalar_density
from msrecon.inference.ladder.words import INDEX_STEP_DA, Words
from msrecon.inference.peaks.matching import pairs_within

_UNKNOWN_DENSITY = 1e-5  # per dalton: a residue with a modification that nobody stated
_LEAST_DENSITY = 1e-4  # a word that fits worse than this loses to a gap
_UNSEEN_ANYWAY = 0.5  # of a bond before proline under electrons, and of one below the mass range
_INDIFFERENT = 0.15  # the share of bonds whose residues do not decide whether they break


@dataclass(frozen=True, eq=False)
class Steps:
    """Steps from a site to a later one. Those that are words come first, then those that open a
    gap, and then those within a gap or at its end.

    Attributes
    ----------
    counts
        How many steps there are of the first two kinds.
    step, word, share
        A row for each word that fits a step, with its share of the step's weight.
    """

    start: Ints
    end: Ints
    weight: Floats
    counts: tuple[int, int]
    step: Ints
    word: Ints
    share: Floats


def weigh_steps(
    sites: Sites, waypoints: Ints, roots: tuple[int, int], words: Words, model: LadderModel
) -> Steps:
    """The steps among these sites. `roots` counts the forms of each terminus."""
    real = np.delete(np.arange(len(sites)), waypoints)
    start, end, weight, step, word, share = _word_steps(sites, real, roots, words, model)
    leave, enter = _gap_ends(sites, real, roots, words, model)
    mass, stops_da = sites.mass_da, sites.mass_da[waypoints]
    starts, leave = real[: -roots[1]], leave[: -roots[1]]
    ends, arrive = real[roots[0] :], np.zeros(len(sites))
    arrive[real] = enter
    last = len(waypoints)

    rate, shortest_da = 1 / model.gap_da, words.scale.shortest_gap_da
    leave = leave * model.steps[2] * rate * math.exp(rate * shortest_da)
    stop = np.searchsorted(stops_da, mass[starts] + shortest_da)
    bounds = np.append(stops_da, np.inf)[stop]
    one, other = pairs_within(mass[ends], mass[starts] + shortest_da, bounds)
    near = np.searchsorted(stops_da, mass[starts] + words.scale.shortest_step_da)
    before = np.searchsorted(stops_da, mass[ends]) - 1
    unknown = np.full(len(starts), _UNKNOWN_DENSITY)
    opening = [
        (starts[one], ends[other], leave[one] * arrive[ends[other]]),
        (starts[stop < last], waypoints[stop[stop < last]], leave[stop < last]),
        (starts[near < last], waypoints[near[near < last]], unknown[near < last]),
    ]
    inside = [
        (waypoints[:-1], waypoints[1:], np.ones(last - 1)),
        (waypoints[before[before >= 0]], ends[before >= 0], arrive[ends[before >= 0]]),
    ]
    columns = map(np.concatenate, zip((start, end, weight), *opening, *inside, strict=True))
    counts = len(start), sum(len(part[0]) for part in opening)
    return Steps(next(columns), next(columns), next(columns), counts, step, word, share)


def _gap_ends(
    sites: Sites, real: Ints, roots: tuple[int, int], words: Words, model: LadderModel
) -> tuple[Floats, Floats]:
    """The factors on a gap that starts, and on one that ends, at each site.

    All that lies beyond such a site must weigh what residues can. This ties a stretch near a
    terminus to that terminus, which gives its direction.
    """
    mass, variance, factors = sites.mass_da[real], sites.variance[real], []
    for termini in (real[-roots[1] :], real[: roots[0]]):
        beyond_da = np.abs(mass - sites.mass_da[termini, None])
        blur = variance + (beyond_da * model.offset_doubt_ppm / 1e6) ** 2
        ratio = words.plausibility(beyond_da.ravel(), blur.ravel()).reshape(beyond_da.shape)
        if not model.closed:
            ratio[beyond_da > model.span_da / 2] = 1.0
        factors.append(sites.weight[termini] @ ratio)
    leave, enter = factors
    leave[: roots[0]] = enter[-roots[1] :] = 1.0
    return leave, enter


def _word_steps(
    sites: Sites, real: Ints, roots: tuple[int, int], words: Words, model: LadderModel
) -> tuple[Ints, Ints, Floats, Ints, Ints, Floats]:
    weights = _word_weights(words, model)
    unseen = np.ones(len(sites))  # the factor on words of two that start or end at each site
    if model.range_da[0] > words.scale.mean_da:
        unseen[: roots[0]] = unseen[-roots[1] :] = max(_UNSEEN_ANYWAY / model.steps[1], 1.0)
    about = sites.mass_da, sites.variance, sites.before_proline, unseen
    table = words.mass_da, weights, words.letters, words.proline, words.first_from
    size, room = 64 * len(real), 0
    while size > room:
        room = size
        places, parts = np.empty((3, room), np.int64), np.empty(room)
        size = _match_words(real, about, table, model.offset_doubt_ppm / 1e6, places, parts)
    (start, end, word), parts = places[:, :size], parts[:size]
    is_new = np.diff(start * len(sites) + end, prepend=-1) > 0
    step = np.cumsum(is_new) - 1
    weight = np.bincount(step, parts).astype(np.float64)
    return start[is_new], end[is_new], weight, step, word, parts / weight[step]


def _word_weights(words: Words, model: LadderModel) -> Floats:
    """The chance of each word as a step, by its residues and by the bond inside it."""
    one, two, _ = model.steps
    if model.mix.by_electrons:
        unseen = np.where(words.proline[:, 1], max(_UNSEEN_ANYWAY * one, two), two)
    else:
        unseen = two * ((1 - _INDIFFERENT) * (1 - one) ** (words.strength - 1) + _INDIFFERENT)
    unseen = np.where(words.is_protected, one, unseen)
    chance = words.prior * np.where(words.letters[:, 1] < 0, one * ~words.is_protected, unseen)
    weights: Floats = chance * np.exp(words.mass_da / model.gap_da)
    return weights


@lean_kernel
def _match_words(
    real: Ints,
    sites: tuple[Floats, Floats, Floats, Floats],
    words: tuple[Floats, Floats, Ints, Ints, Ints],
    offset_doubt: float,
    places: Ints,
    parts: Floats,
) -> int:
    """List each start, end and word that fit, as far as there is room, and count them all."""
    mass, variance, before_proline, unseen = sites
    word_da, weights, letters, proline, first_from = words
    count = 0
    for first in range(len(real)):
        start = real[first]
        for second in range(first + 1, len(real)):
            end = real[second]
            width = mass[end] - mass[start]
            if width > word_da[-1] + 0.5:
                break
            both = variance[start] + variance[end] + (width * offset_doubt) ** 2 + 1e-10
            reach = min(REACH * math.sqrt(both), 0.5)
            for word in range(
                first_from[int(max(width - reach, 0.0) / INDEX_STEP_DA)], len(word_da)
            ):
                if word_da[word] > width + reach:
                    break
                part = weights[word] * scalar_density(width - word_da[word], both)
                part *= before_proline[start] if proline[word, 0] else 1.0
                part *= max(unseen[start], unseen[end]) if letters[word, 1] >= 0 else 1.0
                if part > _LEAST_DENSITY and word_da[word] > width - reach:
                    if count < len(parts):
                        places[0, count], places[1, count], places[2, count] = start, end, word
                        parts[count] = part
                    count += 1
    return count
