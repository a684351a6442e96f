"""From a chain's rivals to the probability of each residue, and to the answers still open."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.polish import CLOSE, Review
from msrecon.inference.assembly.search.rivals import Rival

MOST_ANSWERS = 32

_SUREST = 0.9999


def residue_confidence(review: Review, support: Support, temperature: float) -> Floats:
    """Each residue against the odds of the rivals that change it, and of its being chance."""
    chain = review.chain
    odds = np.exp(np.minimum(-support.earnings().by_residue() / temperature, 20))
    for rival in _distinct(review):
        edit = rival.edit
        start, stop = edit.start, edit.stop
        if stop - start == len(edit.new):
            changed = start + np.flatnonzero(chain.letters[start:stop] != edit.new.letters)
        elif stop > start or 0 < start < len(chain):
            changed = np.arange(start - (stop == start), stop + (stop == start))
        else:
            continue  # A longer chain would leave every residue of this one as it is.
        odds[changed] += np.exp(min(rival.gain / temperature, 20))
    return np.asarray(np.minimum(1 / (1 + odds), _SUREST))


def open_answers(review: Review, temperature: float) -> list[Chain] | None:
    """The chain and every combination of rivals that is close to it. None if they are too many."""
    budget = CLOSE * temperature
    close = sorted((r for r in _distinct(review) if r.gain > -budget), key=lambda r: -r.edit.start)
    combinations: list[tuple[float, list[Rival]]] = [(0.0, [])]
    for rival in close:
        combinations += [
            (gain + rival.gain, [*chosen, rival])
            for gain, chosen in combinations
            if gain + rival.gain > -budget and not any(_overlap(rival, c) for c in chosen)
        ]
        if len(combinations) > MOST_ANSWERS:
            return None
    answers = []
    for _, chosen in sorted(combinations, key=lambda pair: (bool(pair[1]), -pair[0])):
        answers.append(review.chain)
        for rival in chosen:
            answers[-1] = answers[-1].edited(rival.edit)
    return answers


def _overlap(one: Rival, other: Rival) -> bool:
    a, b = one.edit, other.edit
    return a.start == b.start or (a.start < b.stop and b.start < a.stop)


def _distinct(review: Review) -> list[Rival]:
    """The best rival for each other sequence."""
    best = {
        review.chain.edited(rival.edit).letters.tobytes(): rival
        for rival in sorted(review.rivals, key=lambda rival: rival.gain)
    }
    best.pop(review.chain.letters.tobytes(), None)
    return list(best.values())
