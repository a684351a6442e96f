"""Far rivals: the ways in which a chain could be wrong that re-reading a window cannot show."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Bools
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.modified import UNNAMED_LOG_PRIOR
from msrecon.inference.assembly.model.run_model import UNEVEN_SPREAD
from msrecon.inference.assembly.search.gaps import NextSite
from msrecon.inference.assembly.search.rereading import MOST_MISSING, ONE_SIDED, WIDEST_GAP, Review
from msrecon.inference.confidence.levels import DECISIVE, FIRM
from msrecon.inference.peaks.matching import nearest

_NEAR_END = 16  # residues, about as long as the pieces that are seen best


@dataclass(frozen=True)
class Doubt:
    """Why a chain may not be a whole molecule, the sites at which it must be cut, and the residues
    that are then no better than even odds."""

    reason: str
    cuts: tuple[int, ...] = ()
    unsure: range = range(0)


def doubts_within(draft: Draft, review: Review) -> Iterator[Doubt]:
    """Joins that too few pieces span, bonds that too few show, and masses that have no name."""
    chain, support = review.chain, review.support
    is_weak = support.across_word < DECISIVE
    is_weak[1:-1] |= np.minimum(support.shortfall[:-1], support.shortfall[1:]) > MOST_MISSING
    is_weak[[0, -1]] = False
    for first, stop in _runs(is_weak):
        reason = "too few pieces span some of the bonds: try milder cleavage (a lower p)"
        yield Doubt(reason, (first + int(np.argmin(support.across_word[first:stop])),))
    if join := draft.false_join(chain):
        reason = "most pieces across one bond are missing, so its sides may be different chains"
        yield Doubt(reason, (join,))
    for site in np.flatnonzero(support.one_sided > ONE_SIDED).tolist():
        text = draft.alphabet.text(chain.letters[max(site - 2, 0) : site + 2])
        cause = "the molecules may differ there, as by a modification that only some carry"
        yield Doubt(f"too many pieces that end within {text} are missing: {cause}", (site,))
    # Around a bond that a protease spared, only its fitted preferences choose an order. Those were
    # fitted to that very order, so they vouch for nothing.
    for first, stop in _runs(support.at_site < FIRM):
        if draft.is_digest or stop - first > WIDEST_GAP:
            text = draft.alphabet.text(chain.letters[max(first - 1, 0) : stop][:12])
            is_unseen = draft.is_digest and support.at_site[first:stop].min() < 1
            unsure = range(max(first - 1, 0), min(stop, len(chain))) if is_unseen else range(0)
            reason = f"too few peaks fix the order of the residues {text}: try more sample"
            yield Doubt(reason, (), unsure)
    for at in np.flatnonzero(draft.alphabet.is_unnamed(chain.letters)).tolist():
        weight = f"{draft.alphabet.masses[chain.letters[at]]:.3f} Da"
        if at in (0, len(chain) - 1):
            yield Doubt(
                f"one end has a further {weight} of unread residues or a modification", (at, at + 1)
            )
        elif _could_be_unseen_residues(draft, review, at):
            yield Doubt(f"no piece ends within a gap of {weight}", (at, at + 1))
        else:
            yield Doubt(
                f"a residue weighs {weight}, which no usual modification explains, so its letter "
                "is a guess: try stating it as a variable modification, if you know it"
            )


def doubts_near_ends(draft: Draft, chain: Chain) -> Iterator[Doubt]:
    """Sites that the unexplained peaks show among the last residues.

    Few pieces lie between those and the end, so the sites of two forms can be read as one chain.
    """
    size = min(_NEAR_END, len(chain) // 2)
    for way, unsure in (
        (chain.reversed(), range(size)),
        (chain, range(len(chain) - size, len(chain))),
    ):
        own_da = np.cumsum(draft.alphabet.masses[way.letters[-size:]])
        site = NextSite.after(draft, way.cut(0, len(way) - size))
        gaps_da = site.voted()
        is_new = (gaps_da < own_da[-1]) & (
            np.abs(nearest(own_da, gaps_da) - gaps_da) > draft.slack_da
        )
        if site.gains(gaps_da[is_new]).max(initial=0) > DECISIVE - UNNAMED_LOG_PRIOR:
            cause = "the molecules differ there, as by a modification that only some carry"
            yield Doubt(
                f"near one end the peaks show more bonds than one chain has: {cause}", (), unsure
            )


def _could_be_unseen_residues(draft: Draft, review: Review, at: int) -> bool:
    """Words of three monomers or more have nearly every mass, and need only hide their sites."""
    alphabet, site = draft.alphabet, NextSite.after(draft, review.chain.cut(0, at))
    hidden = round(alphabet.masses[review.chain.letters[at]] / alphabet.mean_da) - 1
    log_prior = np.log(draft.slack_da / alphabet.mean_da) + hidden * site.unseen()
    is_uneven = min(run.detection.site_spread for run in draft.runs) > UNEVEN_SPREAD
    own = alphabet.monomers["log_prior"][review.chain.letters[at]]
    return bool(hidden > 1 and (is_uneven or log_prior > own))


def _runs(mask: Bools) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())
