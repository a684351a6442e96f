"""The order of work after the first chain: grow, estimate, mend, seed again, join, polish."""

from __future__ import annotations

from itertools import islice

import numpy as np

from msrecon.inference.assembly.search.anchors import anchors
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.growth import WIDTH, sprout
from msrecon.inference.assembly.search.joining import join_all
from msrecon.inference.assembly.search.mending import grow_all, grown, mend
from msrecon.inference.assembly.search.polish import (
    Review,
    polish,
    polish_inside,
    polish_substitutions,
)
from msrecon.progress import Progress

_FRUITLESS_SEEDS, _PEAKS_PER_SEED = (24, 100), 80
_MOST_CHAINS = 60
_MOST_ROUNDS = 5
_DIMMING = 1.3


def complete(draft: Draft, progress: Progress) -> None:
    """Take a first draft as far as the peaks allow.

    A draft made on the assumption of even sites stops at the first weak one and so never meets the
    evidence against that assumption. Uneven sites are therefore tried whenever something is left.
    """
    if draft.ledger.problem.settings.cleavage.is_uniform:
        if _extend(draft, progress, uneven=None):
            draft.relax()
            grow_all(draft)
            return
        draft.refit(uneven=True)
    _extend(draft, progress, uneven=True)
    draft.relax()
    if not _extend(draft, progress, uneven=True):
        draft.dimming = _DIMMING
        draft.refit(uneven=True)
        draft.relax()
        _extend(draft, progress, uneven=True)
        draft.dimming = 0.0
    draft.refit()


def _extend(draft: Draft, progress: Progress, *, uneven: bool | None) -> bool:
    """Grow, seed and join until a round adds nothing. Returns whether one chain explains all."""
    for _ in range(_MOST_ROUNDS):
        before = draft.residues
        progress("Growing chains", _explained(draft))
        grow_all(draft)
        draft.refit(uneven=uneven)
        mend(draft)
        if not _explains_all(draft) and not draft.ledger.parameters.detection.uneven:
            draft.chains = [polish_inside(draft.ledger, chain) for chain in draft.chains]
        if _explains_all(draft):
            return True
        _seed_leftovers(draft, progress)
        progress("Joining chains", _explained(draft))
        join_all(draft)
        if draft.residues <= before:
            break
    return False


def finish(draft: Draft, progress: Progress) -> list[Review]:
    """Polish every chain, estimating again if that changed one."""
    for rounds_left in reversed(range(3)):
        progress("Polishing", _explained(draft))
        reviews = [polish(draft.ledger, chain) for chain in draft.chains]
        before, draft.chains = draft.chains, [review.chain for review in reviews]
        changed = any(
            not np.array_equal(old.letters, new.letters)
            for old, new in zip(before, draft.chains, strict=True)
        )
        if not changed or not rounds_left:
            break
        grow_all(draft)
        join_all(draft)
        draft.refit()
    return reviews


def _explains_all(draft: Draft) -> bool:
    return len(draft.chains) <= 1 and not draft.leftovers_are_structured()


def _seed_leftovers(draft: Draft, progress: Progress) -> None:
    """Try new anchors until many in a row have failed: the more peaks are left, the more."""
    while len(draft.chains) < _MOST_CHAINS and draft.leftovers_are_structured():
        progress("Seeding among the unexplained peaks", _explained(draft))
        tries = int(np.clip(len(draft.leftover_masses()) / _PEAKS_PER_SEED, *_FRUITLESS_SEEDS))
        untried = (anchor for anchor in anchors(draft.ledger) if draft.is_new_anchor(anchor))
        sprouts = (sprout(draft.ledger, anchor, 2 * WIDTH) for anchor in islice(untried, tries))
        if not any(chain and draft.offer(chain) for chain in sprouts):
            break
        chain = polish_inside(draft.ledger, draft.chains[-1])
        draft.chains[-1] = grown(draft.ledger, polish_substitutions(draft.ledger, chain))


def _explained(draft: Draft) -> float:
    return 1 - float(draft.ledger.unexplained().mean())
