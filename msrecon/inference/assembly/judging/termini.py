"""Whether a chain ends where the molecule does."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.heights import FEWEST_SITES, site_heights
from msrecon.inference.assembly.model.chain import STRENGTH, Chain
from msrecon.inference.assembly.model.monomers import INNER
from msrecon.inference.assembly.search.gaps import NextSite
from msrecon.inference.confidence.levels import DECISIVE, FIRM
from msrecon.inference.peaks.matching import nearest


def doubts_about_ends(draft: Draft, chain: Chain) -> list[str]:
    """Reasons to think that the molecule goes on beyond either end."""
    support, heights, reasons = draft.support(chain), site_heights(draft, chain), []
    strengths, predicted = (
        chain.effects[..., STRENGTH].mean(axis=1),
        np.sort(support.pieces["mass"]),
    )
    for end, way in ((0, chain.reversed()), (-1, chain)):
        is_firm = support.at_site[end] >= FIRM
        if is_firm and draft.alphabet.monomers["cap"][way.letters[-1]] != INNER:
            continue
        site = NextSite.after(draft, way)
        evidence = max(_standing_out(one, end) for one in (strengths, heights) if one is not None)
        if way.ending not in draft.bare_ends and (gap_da := site.nearest()):
            reasons.append(
                f"one end has a further {gap_da:.3f} Da of unread residues or a modification"
            )
        elif not is_firm or evidence - _sequel_evidence(site, predicted) < DECISIVE:
            reasons.append(
                "the chain may go on beyond the ends that were read: try stating the intact mass"
            )
    return reasons


def _standing_out(values: Floats, end: int) -> float:
    """A terminus needs no cut, so its pieces are taller, and more often seen, than a bond's."""
    inner = values[1:-1][np.isfinite(values[1:-1])]
    if len(inner) < FEWEST_SITES or not values[end] > inner.mean():
        return 0.0
    sigmas = (values[end] - inner.mean()) / (inner.std() + 1e-3)
    return min(float(3.5 * np.log1p(sigmas**2 / 6)), DECISIVE)  # Student's t, and never all of it


def _sequel_evidence(site: NextSite, predicted: Floats) -> float:
    """The log likelihood ratio of one more monomer.

    A piece of a formula that the chain has already counts neither way. A monomer with mostly such
    pieces continues a repeat, which needs no rare chance to go on.
    """
    alphabet, known = site.draft.alphabet, []
    priors = alphabet.shares
    for bases, odds in zip(site.bases, site.odds, strict=True):
        masses = np.add.outer(alphabet.masses, bases)
        known.append(nearest(predicted, masses) == masses)
        priors = np.maximum(priors, (known[-1] @ odds / (odds.sum() + 1e-9)) ** 2)
    return float(np.logaddexp.reduce(site.gains(alphabet.masses, known) + np.log(priors + 1e-12)))
