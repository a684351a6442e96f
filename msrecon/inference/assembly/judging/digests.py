"""The far rival in a protease digest: residues that belong at another of its strong bonds.

Nearly every piece ends at one of a few strong bonds, so the weak ones show as ladders from those.
Such a ladder fits as well at any other strong bond, and either way round, unless pieces from
further away end within it too. One further bond is not enough, since the mirror image of the ladder
meets the two as well.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from msrecon._arrays import sum_by
from msrecon.inference.assembly.judging.doubts import Doubt
from msrecon.inference.assembly.model.pieces import gains
from msrecon.inference.assembly.search.rereading import WIDEST_GAP, Review
from msrecon.inference.confidence.levels import DECISIVE

_STRONG = 4.0  # times the usual evidence: a ladder's own bond has that of all its rungs


def doubts_about_ladders(review: Review) -> Iterator[Doubt]:
    """Each ladder lies between two bonds that are strong or unseen."""
    support = review.support
    is_strong = support.at_site > _STRONG * max(np.median(support.at_site), DECISIVE)
    is_strong[[0, -1]] = True
    strong, gained = np.flatnonzero(is_strong), gains(support.pieces)
    start, end = support.pieces["start"], support.pieces["end"]
    for first, last in pairwise(np.flatnonzero(is_strong | (support.at_site < 1)).tolist()):
        if last - first > WIDEST_GAP and len(strong) > 2:
            before, after = strong[strong <= first][-1], strong[strong >= last][0]
            ties = (start < before) & (end > first) & (end < last)
            ties |= (end > after) & (start > first) & (start < last)
            far = sum_by(np.where(start < before, start, end)[ties], gained[ties], len(is_strong))
            if far.sum() - far.max() < 2 * DECISIVE:
                reason = "too few pieces tell the order of the peptides"
                yield Doubt(f"{reason}: try milder cleavage (a lower p)", (first, last))
