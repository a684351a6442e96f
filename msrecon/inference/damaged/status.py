"""From a search to a status, and to the chance that each symbol is right."""

from __future__ import annotations

import numpy as np
from scipy.special import softmax

from msrecon._arrays import Floats, Ints
from msrecon.inference.damaged.backtracking_beam import Proposals, Search
from msrecon.inference.damaged.damage_model import Damage
from msrecon.inference.damaged.lookup import Cells
from msrecon.inference.damaged.rival_strings import as_codes, neighbours, weigh
from msrecon.model.result import Contig, Reconstruction
from msrecon.strings.symbols import decode

DOUBT = 1e-3
"""The chance that the string is none of those claimed, at most."""


def judge(cells: Cells, damage: Damage, best: bytes, found: Search) -> Reconstruction:
    """The strings at hand share the chance that the search kept. The rest lies with the others."""
    weights = weigh(cells, damage, [best, *neighbours(best, len(cells.symbols)), *found.finished])
    strings = sorted(weights, key=lambda one: (-round(weights[one], 6), one))
    chances = found.kept * softmax([weights[one] for one in strings])
    readings = [
        Proposals(as_codes(one)[None].astype(np.int64), chance[None])
        for one, chance in zip(strings, chances, strict=True)
    ]
    confidence = _confidence(as_codes(strings[0]), readings + found.given_up)
    contig = Contig(decode(as_codes(strings[0]), cells.symbols), tuple(confidence.tolist()))
    claimed = int(np.searchsorted(np.cumsum(chances), 1 - DOUBT)) + 1
    # A search that missed the best string may have missed a better one, whatever its own account.
    if claimed > len(strings) or {strings[0], strings[0][::-1]}.isdisjoint(found.finished):
        reason = "too many strings fit for the search to follow them all, so a likelier may exist"
        return Reconstruction(status="partial", method="assemble", contigs=(contig,), reason=reason)
    reason = f"{claimed:,} strings, and their reversals, fit these substrings"
    return Reconstruction(
        status="unique" if claimed == 1 else "ambiguous",
        method="assemble",
        sequences=tuple(decode(as_codes(one), cells.symbols) for one in strings[:claimed]),
        contigs=(contig,),
        reason=None if claimed == 1 else reason,
    )


def _confidence(answer: Ints, readings: list[Proposals]) -> Floats:
    """Each reading votes in the direction, and from the end, at which it agrees most.

    An unread symbol agrees as often as the answer's symbol occurs.
    """
    length, by_chance = len(answer), (np.bincount(answer) / len(answer))[answer]
    votes = np.zeros(length)
    for codes, chances in readings:
        shared = min(length, codes.shape[1])
        laid = np.full((4, len(codes), length), -2)  # past a reading's end, nothing agrees
        for at, way in enumerate((codes, codes[:, ::-1])):
            laid[at, :, :shared], laid[at + 2, :, -shared:] = way[:, :shared], way[:, -shared:]
        agrees = np.where(laid == -1, by_chance, laid == answer)
        votes += chances @ agrees[agrees.sum(axis=2).argmax(axis=0), np.arange(len(codes))]
    return votes.clip(0, 1)
