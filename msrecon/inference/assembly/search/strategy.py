"""The order of work: seed, estimate, grow, join, polish."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from msrecon.inference.assembly.fitting.detection import guess_detection
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.parameters import MassError, Parameters
from msrecon.inference.assembly.model.problem import Problem
from msrecon.inference.assembly.model.survey import site_support
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.growth import WIDTH, anchors, grow, sprout
from msrecon.inference.assembly.search.joining import join_once, jump
from msrecon.inference.assembly.search.polish import Review, polish, polish_ends
from msrecon.progress import Progress

_FIRST_WIDTHS = (16,) * 8 + (64,) * 12 + (WIDTH,) * 20
_FRUITLESS_SEEDS = 40
_MOST_CHAINS = 60
_MOST_ROUNDS = 5
_MOST_JUMPS = 20
_SEAM = 0.0
_SEAM_MARGIN = 4


def first_draft(problem: Problem, error: MassError, *, promising: bool) -> Draft | None:
    """One short chain, and parameters estimated from it. None if no seed takes.

    The search is shorter unless the peaks are `promising`.
    """
    for parameters in islice(_guesses(problem, error), None if promising else 2):
        draft = Draft(Ledger(problem, parameters))
        widths = _FIRST_WIDTHS if promising else _FIRST_WIDTHS[::2]
        for anchor, width in zip(anchors(draft.ledger), widths, strict=False):
            chain = sprout(draft.ledger, anchor, width)
            if chain and draft.offer(chain):
                draft.refit(uneven=parameters.detection.uneven)
                if draft.chains:
                    return draft
                draft = Draft(Ledger(problem, parameters))
    return None


def extend(draft: Draft, progress: Progress, *, uneven: bool | None) -> None:
    """Grow what there is, seed what is left, and join, until a round adds nothing."""
    for _ in range(_MOST_ROUNDS):
        before = draft.residues
        progress("Growing chains", _explained(draft))
        draft.chains = [_grown(draft.ledger, chain) for chain in draft.chains]
        draft.refit(uneven=uneven)
        if not draft.leftovers_are_structured() and len(draft.chains) <= 1:
            break
        _cut_seams(draft)
        _seed_leftovers(draft, progress)
        progress("Joining chains", _explained(draft))
        while join_once(draft):
            pass
        if draft.residues <= before:
            break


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
        draft.chains = [_grown(draft.ledger, chain) for chain in draft.chains]
        while join_once(draft):
            pass
        draft.refit()
    return reviews


def _guesses(problem: Problem, error: MassError) -> Iterator[Parameters]:
    """Starting points, likeliest first: even or uneven sites, then other calibrations."""
    detection = guess_detection(problem.peaks.masses, problem.letters.forms())
    cleavage = problem.settings.cleavage
    kinds = (False, True) if cleavage.is_uniform else (True, False)
    for uneven in kinds:
        yield Parameters(error=error, detection=replace(detection, uneven=uneven))
    for sigmas in (3, -3, 6, -6):
        shifted = replace(error, offsets_ppm=(error.offsets_ppm[0] + sigmas * error.ppm,))
        yield Parameters(error=shifted, detection=replace(detection, uneven=kinds[0]))


def _grown(ledger: Ledger, chain: Chain) -> Chain:
    """Grown at both ends, over weak spots too, and properly ended."""
    for _ in range(_MOST_JUMPS):
        chain = polish_ends(ledger, grow(ledger, chain))
        length = len(chain)
        chain = jump(ledger, jump(ledger, chain).reversed()).reversed()
        if len(chain) == length:
            break
    return chain


def _seed_leftovers(draft: Draft, progress: Progress) -> None:
    found = True
    while found and len(draft.chains) < _MOST_CHAINS and draft.leftovers_are_structured():
        progress("Seeding among the unexplained peaks", _explained(draft))
        found = False
        for anchor in islice(anchors(draft.ledger), _FRUITLESS_SEEDS):
            chain = sprout(draft.ledger, anchor, WIDTH // 2)
            if found := bool(chain and draft.offer(chain)):
                draft.chains[-1] = _grown(draft.ledger, draft.chains[-1])
                break


def _cut_seams(draft: Draft) -> None:
    """Open each chain where the pieces across a site speak against it, for joining to mend."""
    for chain in list(draft.chains):
        spanning = site_support(draft.ledger, chain)[1][_SEAM_MARGIN:-_SEAM_MARGIN]
        if len(spanning) and spanning.min() < _SEAM:
            site = int(np.argmin(spanning)) + _SEAM_MARGIN
            draft.withdraw(chain)
            for part in (chain.cut(0, site - 2), chain.cut(site + 2, len(chain))):
                draft.offer(part)


def _explained(draft: Draft) -> float:
    return 1 - float(draft.ledger.unexplained().mean())
