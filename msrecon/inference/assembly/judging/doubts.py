"""Far rivals: the ways in which a chain could be wrong that re-reading a window cannot show."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Bools, Floats, Ints, sum_by
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.alphabet import INNER
from msrecon.inference.assembly.model.chain import STRENGTH, Chain
from msrecon.inference.assembly.model.likelihood import reach_of
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.pieces import list_pieces
from msrecon.inference.assembly.search.rereading import MOST_MISSING, WIDEST_GAP, Review
from msrecon.inference.assembly.support import FIRM
from msrecon.inference.peaks.matching import nearest

DECISIVE = 9.0
"""Nats by which a rival must trail to be left out of the answers: odds of 1 in 8,000."""

_FURTHEST_DA = 1500.0  # beyond an end, where a further site is looked for
_VOTERS, _BEST_VOTED = 24, 12  # pieces that vote on such a site, and sites that are then weighed
_FEWEST_SITES = 10  # to compare an end with
_STRENGTHS = np.linspace(-5, 3, 33)  # in standard deviations; the faint tail decides


@dataclass(frozen=True)
class Doubt:
    """Why a chain may not be the whole protein, and the site at which it must be cut, if any."""

    reason: str
    cut: int | None = None


def doubts_within(draft: Draft, review: Review) -> Iterator[Doubt]:
    """Joins that too few pieces span, and bonds that nothing shows."""
    chain, support = review.chain, review.support
    is_weak = support.across_site < DECISIVE
    is_weak[1:-1] |= np.minimum(support.shortfall[:-1], support.shortfall[1:]) > MOST_MISSING
    is_weak[[0, -1]] = False
    for first, stop in _runs(is_weak):
        reason = "too few pieces span some of the joins: they need longer ones"
        yield Doubt(reason, first + int(np.argmin(support.across_site[first:stop])))
    if len(unseen := np.flatnonzero(support.at_site[1:-1] < 1)):
        pairs = dict.fromkeys(draft.alphabet.text(chain.letters[at : at + 2]) for at in unseen)
        cause = "an unstated modification, a repeat, or a bond that hardly breaks"
        if {"CG", "GC"} & pairs.keys():
            cause = "C with G weighs what alkylated C does, so try --fixed-mod Carbamidomethyl"
        yield Doubt(f"no piece shows the bond within {', '.join(list(pairs)[:4])}: {cause}")
    for first, stop in _runs(support.at_site < FIRM):
        if stop - first > WIDEST_GAP:
            text = draft.alphabet.text(chain.letters[max(first - 1, 0) : stop][:12])
            yield Doubt(f"too few peaks of its own rule out other readings of {text}")


def doubts_about_end(draft: Draft, review: Review, end: int) -> Iterator[Doubt]:
    """Reasons to think that the protein goes on beyond the first site (0) or the last (-1)."""
    chain, at_site = review.chain if end else review.chain.reversed(), review.support.at_site[end]
    if draft.alphabet.monomers["cap"][chain.letters[-1]] != INNER and at_site >= FIRM:
        return
    tail = chain.cut(max(len(chain) - reach_of(draft.tables), 0), len(chain))
    if gap_da := _site_beyond(draft, tail):
        yield Doubt(
            f"one end goes on by {gap_da:.3f} Da, which no residues explain: "
            "state the modification with --fixed-mod or --variable-mod"
        )
        return
    evidence = _height_evidence(draft, review, end) - _sequel_evidence(
        draft, tail, review.support.pieces["mass"]
    )
    if at_site < FIRM or evidence < DECISIVE:
        yield Doubt(
            "nothing shows that the protein ends where the stretch does: "
            "--intact-mass would settle it"
        )


def _runs(mask: Bools) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())


def _pieces_beyond(draft: Draft, run: int, tail: Chain) -> tuple[Floats, Floats]:
    """Of the pieces that would end at an average site one monomer on: their masses without that
    monomer, and their odds."""
    effects, usual = (
        np.concatenate([tail.effects, tail.effects[-1:]]),
        np.argmax(draft.alphabet.shares),
    )
    effects[-1, :, STRENGTH] = 0
    pieces = list_pieces(draft.tables, run, Chain(np.r_[tail.letters, usual], effects), ending=True)
    return pieces["mass"] - draft.alphabet.masses[usual], pieces["odds"].astype(np.float64)


def _site_gain(draft: Draft, run: int, odds: Floats, found: Floats) -> float:
    """The log likelihood ratio of a site that does break, in a region not yet known."""
    odds = np.exp(_STRENGTHS * draft.tables.runs[run]["open_spread"])[:, None] * odds
    logs = (np.log1p(odds * found) - np.log1p(odds)).sum(axis=1) - _STRENGTHS**2 / 2
    return float(np.logaddexp.reduce(logs) - np.logaddexp.reduce(-(_STRENGTHS**2) / 2))


def _height_evidence(draft: Draft, review: Review, end: int) -> float:
    """A terminus needs no cut, so its pieces are taller than those of any inner site should be."""
    pieces, sites = review.support.pieces, len(review.chain) + 1
    measured = [run.intensities for run in draft.runs if run.intensities is not None]
    if len(measured) < len(draft.runs):
        return 0.0
    own = pieces[
        (pieces["ratio"] > 2)
        & (pieces["kind"] == 0)
        & (pieces["end"] - pieces["start"] <= 2 * _VOTERS)
    ]
    heights = np.log(np.concatenate([one / one.max() for one in measured]))[own["peak"]]
    lengths, ends = own["end"] - own["start"], np.r_[own["start"], own["end"]]
    heights -= (np.bincount(lengths, heights) / np.bincount(lengths).clip(1))[lengths]
    counts = np.bincount(ends, minlength=sites)
    means = sum_by(ends, np.tile(heights, 2), sites) / (counts + 1)
    inner = means[1:-1][counts[1:-1] > 0]
    if len(inner) < _FEWEST_SITES:
        return 0.0
    sigmas = max(means[end] - inner.mean(), 0) / (inner.std() + 1e-3)
    return min(float(3.5 * np.log1p(sigmas**2 / 6)), DECISIVE)  # Student's t, and never all of it


def _sequel_evidence(draft: Draft, tail: Chain, predicted: Floats) -> float:
    """The log likelihood ratio of one more monomer.

    A piece of a formula that the chain has already counts neither way. A monomer with mostly such
    pieces continues a repeat, which needs no rare chance to go on.
    """
    gains, known = np.zeros(len(draft.alphabet.masses)), np.sort(predicted)
    priors = draft.alphabet.shares.copy()
    for run, row in enumerate(draft.tables.runs):
        bases, odds = _pieces_beyond(draft, run, tail)
        for letter, masses in enumerate(np.add.outer(draft.alphabet.masses, bases)):
            is_known = nearest(known, masses) == masses
            is_new = ~is_known & (masses >= row["low"]) & (masses <= row["high"])
            priors[letter] = max(priors[letter], (odds[is_known].sum() / (odds.sum() + 1e-9)) ** 2)
            gains[letter] += _site_gain(
                draft, run, odds[is_new], ratios(draft.tables, run, masses[is_new])
            )
    return float(np.logaddexp.reduce(gains + np.log(priors + 1e-12)))


def _site_beyond(draft: Draft, tail: Chain) -> float | None:
    """The distance to a further site, of any mass, that the unexplained peaks of some run show."""
    for index, (run, free) in enumerate(zip(draft.runs, draft.unexplained(), strict=True)):
        bases, odds = _pieces_beyond(draft, index, tail)
        voters = np.argsort(-odds, kind="stable")[:_VOTERS]
        bases, odds = bases[voters], odds[voters]
        votes = np.subtract.outer(run.error.corrected(run.masses[free > 0.5]), bases).ravel()
        votes = np.sort(votes[(votes > draft.alphabet.masses.min() - 1) & (votes < _FURTHEST_DA)])
        width = 3 * run.error.sigma(float(bases.mean()) + _FURTHEST_DA / 2) if len(votes) else 0.0
        counts: Ints = np.searchsorted(votes, votes + width) - np.arange(len(votes))
        for first in np.argsort(-counts, kind="stable")[:_BEST_VOTED]:
            gap_da = float(votes[first : first + counts[first]].mean())
            gain = _site_gain(draft, index, odds, ratios(draft.tables, index, bases + gap_da))
            if gain > np.log(_FURTHEST_DA / width) + DECISIVE / 2:
                return gap_da
    return None
