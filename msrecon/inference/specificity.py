"""Whether a cleavage cuts at too few bonds for masses to order the residues."""

from __future__ import annotations

import numpy as np

from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.model.cleavage import Cleavage

_WEAK = 0.1  # a bond this much weaker than those where the cuts fall leaves few visible ends
_MOST_SPECIFIC_SHARE = 0.5  # with fewer bonds cut, most residues have no cut on one side


def too_specific(cleavage: Cleavage) -> str | None:
    """Why this cleavage leaves the order open, or None if it cuts nearly anywhere.

    >>> too_specific(Cleavage.preset("trypsin"))[:84]
    'trypsin is too specific to fix the order of the residues: it cuts mainly after K, R,'
    >>> too_specific(Cleavage.preset("acid")), too_specific(Cleavage.preset("pepsin"))
    (None, None)
    """
    letters, shares = list(RESIDUE_FREQUENCIES), np.array(list(RESIDUE_FREQUENCIES.values()))
    after, before = (
        [side.get(a, 1.0) for a in letters] for side in (cleavage.after, cleavage.before)
    )
    strengths, pairs = np.outer(after, before), np.outer(shares, shares)
    if cleavage.is_ladder or not strengths.any():
        return None
    where_cuts_fall = np.average(strengths, weights=pairs * strengths)
    share = pairs[strengths >= _WEAK * where_cuts_fall].sum()
    if share >= _MOST_SPECIFIC_SHARE:
        return None
    return (
        f"{cleavage.name} is too specific to fix the order of the residues: it cuts mainly "
        f"{cleavage.favoured() or 'at a few kinds of bond'}, about one bond in {1 / share:.0f}, "
        "and a mass does not tell the order within its piece: try a cleavage that cuts nearly "
        "anywhere, such as acid or pepsin"
    )
