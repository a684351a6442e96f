"""The likelihood of a word within a chain, given the rest of the draft.

A word lies between sites `first` and `last`. Its pieces are those that end at one of its sites or
span it. They are taken in order, each given the loads of those before: first the spanning ones,
then site by site. `tests/inference/assembly/reference.py` says the same in plain Python.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon._jit import inline, lean_kernel, part
from msrecon.inference.assembly.model.chain import REGION, STRENGTH, Chain
from msrecon.inference.assembly.model.matches import CLAIM, claim, first_near, ratio_at, replay
from msrecon.inference.assembly.model.site_likelihood import (
    apportion,
    claim_terms,
    form_odds,
    list_terms,
    piece_odds,
    site_likelihood,
    strength_prior,
)
from msrecon.inference.assembly.model.tables import Tables

_NO_JOURNAL = np.empty(0, CLAIM)
_SUMMED = ("mass", "log_prior")
_PRIOR = 3  # the row of `Tables.sums` that holds a site's prior


def reach_of(tables: Tables) -> int:
    """The most residues that a piece is looked for with."""
    return len(tables.region_weights) - 1


def claim_pieces(tables: Tables, chain: Chain, first: int, last: int, sign: float = 1.0) -> None:
    """Lay the loads of a word's pieces, or with a `sign` of -1 take them off."""
    _claim_pieces(tables, chain.letters, chain.effects, first, last, sign, _NO_JOURNAL)


def score_words(
    tables: Tables, chain: Chain, first: int, last: int, words: Sequence[Ints]
) -> tuple[Floats, list[Chain]]:
    """The log posterior of each word in place of a part whose loads were taken off.

    Also returns the words as chains, with the effects that their sites show.
    """
    reach, sizes = reach_of(tables), np.array([len(word) for word in words], np.int64)
    start, longest = max(first - reach, 0), int(sizes.max())
    near = chain.cut(start, min(last + reach, len(chain)))
    padded = np.zeros((len(words), longest), np.int64)
    is_letter = np.arange(longest) < sizes[:, None]
    padded[is_letter] = np.concatenate(words)
    masses, scores = ((tables.monomers[key][padded] * is_letter).sum(axis=1) for key in _SUMMED)
    shape = chain.effects.shape[1:]
    found = np.empty((len(words), longest + 1, *shape))
    pieces = (longest + 1 + reach) * reach * len(tables.forms)
    _score_words(
        tables,
        (near.letters, near.effects, first - start, last - start, int(chain.backward)),
        (padded, sizes, np.argsort(masses, kind="stable"), scores, found),
        np.empty(len(near) + longest, np.int64),
        np.empty((len(near) + longest + 1, *shape)),
        np.empty(2 * pieces, CLAIM),
    )
    return scores, [
        Chain(padded[k, :size], found[k, : size + 1], chain.backward)
        for k, size in enumerate(sizes)
    ]


@inline
def odds_between(tables: Tables, run: int, effects: Floats, start: int, end: int) -> float:
    """The odds that the piece between two sites is seen."""
    strength = effects[start, run, STRENGTH] + effects[end, run, STRENGTH]
    region = effects[end, run, REGION] - effects[start, run, REGION]
    return piece_odds(tables, run, end - start, strength, region)


@lean_kernel
def _claim_pieces(
    tables: Tables,
    letters: Ints,
    effects: Floats,
    first: int,
    last: int,
    sign: float,
    journal: NDArray[np.void],
) -> None:
    reach = len(tables.region_weights) - 1
    for run in range(len(tables.runs)):
        for start in range(max(first - reach, 0), last + 1):
            mass, counts = tables.end_groups, 0
            for end in range(start + 1, min(start + reach, len(letters)) + 1):
                mass += tables.monomers[letters[end - 1]]["mass"]
                counts += tables.monomers[letters[end - 1]]["counts"]
                if end < first:
                    continue
                plain = odds_between(tables, run, effects, start, end)
                for form in range(len(tables.forms)):
                    odds = plain * form_odds(tables, run, form, mass, counts)
                    if odds > 0:
                        at = mass + tables.forms[form]["shift"] + tables.runs[run]["shift"]
                        claim(tables, at, odds, sign, journal, -1)


@lean_kernel
def _score_words(
    tables: Tables,
    place: tuple[Ints, Floats, int, int, int],
    candidates: tuple[Ints, Ints, Ints, Floats, Floats],
    letters: Ints,
    effects: Floats,
    journal: NDArray[np.void],
) -> None:
    """Neighbours in `order` that have one formula share their spanning pieces."""
    old_letters, old_effects, first, last, backward = place
    words, sizes, order, scores, found = candidates
    for run in range(len(tables.runs)):
        formula, spanning, laid = (-1.0, 0), 0.0, 0
        for index in order:
            stop, mass, counts = first + sizes[index], 0.0, 0
            bounds = first, stop, stop + len(old_letters) - last
            for at in range(bounds[2]):
                if first <= at < stop:
                    letters[at] = words[index, at - first]
                    mass += tables.monomers[letters[at]]["mass"]
                    counts += tables.monomers[letters[at]]["counts"]
                else:
                    letters[at] = old_letters[at if at < first else at - stop + last]
            _lay_out_effects(old_effects, effects, run, first, last, stop)
            if (mass, counts) != formula:
                replay(tables, journal, 0, laid, -1.0)
                formula = mass, counts
                spanning, laid = _score_spanning(
                    tables, run, (old_letters, old_effects, first, last), formula, journal
                )
            sites, used = _score_sites(
                tables, run, letters, effects, bounds, backward, journal, laid
            )
            replay(tables, journal, laid, used, -1.0)
            scores[index] += spanning + sites
            for site in range(first, stop + 1):
                for kind in (STRENGTH, REGION):
                    found[index, site - first, run, kind] = effects[site, run, kind]
        replay(tables, journal, 0, laid, -1.0)


@part
def _lay_out_effects(old: Floats, new: Floats, run: int, first: int, last: int, stop: int) -> None:
    """The flanks keep their effects, and the word's residues share their region's evenly."""
    for site in range(stop + len(old) - last):
        source = min(site, first) if site < stop else site - stop + last
        for kind in (STRENGTH, REGION):
            new[site, run, kind] = old[source, run, kind]
        if first < site < stop:
            change = old[last, run, REGION] - old[first, run, REGION]
            new[site, run, REGION] += change * (site - first) / (stop - first)


@part
def _score_spanning(
    tables: Tables,
    run: int,
    place: tuple[Ints, Floats, int, int],
    formula: tuple[float, int],
    journal: NDArray[np.void],
) -> tuple[float, int]:
    """These pieces keep the odds that they had, and so vote on the word's mass alone.

    They are thousands, and the least misfit of the length curve would let them choose its length.
    """
    letters, effects, first, last = place
    reach, score, used = len(tables.region_weights) - 1, 0.0, 0
    for start in range(max(last + 1 - reach, 0), first if last < len(letters) else 0):
        mass, counts = tables.end_groups + formula[0], formula[1]
        for end in range(start + 1, min(start + reach, len(letters)) + 1):
            if not first < end <= last:
                mass += tables.monomers[letters[end - 1]]["mass"]
                counts += tables.monomers[letters[end - 1]]["counts"]
            if end <= last:
                continue
            plain, product = odds_between(tables, run, effects, start, end), 1.0
            for form in range(len(tables.forms)):
                odds = plain * form_odds(tables, run, form, mass, counts)
                if odds > 0:
                    at = mass + tables.forms[form]["shift"] + tables.runs[run]["shift"]
                    product /= 1 + odds
                    index = first_near(tables, at)
                    if index >= 0:
                        product *= 1 + odds * ratio_at(tables, index, at, 1.0)
                        used = claim(tables, at, odds, 1.0, journal, used)
            score += math.log(product)
    return score, used


@part
def _score_sites(
    tables: Tables,
    run: int,
    letters: Ints,
    effects: Floats,
    bounds: tuple[int, int, int],
    backward: int,
    journal: NDArray[np.void],
    used: int,
) -> tuple[float, int]:
    """At the open end of a chain, each site also tells of a region that is not yet known."""
    first, last, length = bounds
    score, prior = 0.0, tables.sums[_PRIOR]
    for site in range(first, last + 1):
        is_open, mean = last == length and site > first, 0.0
        if site > 0:
            mean += tables.preferences[run, backward, letters[site - 1]]
        if site < length:
            mean += tables.preferences[run, 1 - backward, letters[site]]
        if is_open:
            effects[site, run, REGION] = effects[site - 1, run, REGION]
        effects[site, run, STRENGTH] = 0.0
        spread = tables.runs[run]["open_spread"] if is_open else tables.runs[run]["site_spread"]
        strength_prior(tables, run, mean, spread, prior)
        partners = _list_partners(tables, run, letters, effects, site, last, length)
        terms = list_terms(tables, run, partners, 0.0, 0, 0.0)
        gain, strength = site_likelihood(tables, run, terms, 0.0, prior)
        used = claim_terms(tables, terms, 0.0, strength, journal, used)
        score += gain
        if is_open:
            own, region = apportion(tables, run, strength - mean)
            strength = mean + own
            effects[site, run, REGION] += region
        effects[site, run, STRENGTH] = strength
    return score, used


@inline
def _list_partners(
    tables: Tables, run: int, letters: Ints, effects: Floats, site: int, last: int, length: int
) -> int:
    """The pieces between a site and all those before it, or beyond the word."""
    filled, reach = 0, len(tables.region_weights) - 1
    for step in (-1, 1):
        mass, counts = tables.end_groups, 0
        for size in range(1, min(reach, site if step < 0 else length - site) + 1):
            other = site + step * size
            monomer = tables.monomers[letters[other if step < 0 else other - 1]]
            mass, counts = mass + monomer["mass"], counts + monomer["counts"]
            if other < site or other > last:
                piece = tables.partners[filled]
                piece["mass"], piece["counts"], piece["sign"], piece["blur"] = mass, counts, 1, 1
                piece["odds"] = odds_between(
                    tables, run, effects, min(site, other), max(site, other)
                )
                filled += 1
    return filled
