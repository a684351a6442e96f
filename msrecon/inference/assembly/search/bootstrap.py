"""The first chain, found before anything is known of the experiment."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from msrecon.inference.assembly.fitting.detection import guess_detection
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.parameters import MassError, Parameters
from msrecon.inference.assembly.model.problem import Problem
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.anchors import anchors
from msrecon.inference.assembly.search.draft import WORTH_KEEPING, Draft
from msrecon.inference.assembly.search.growth import WIDTH, sprout
from msrecon.inference.assembly.search.polish import polish_inside

_WIDTHS = (16,) * 10 + (2 * WIDTH,) * 24 + (6 * WIDTH,) * 16
_CONTENDERS = 5
_FLAWLESS_SHARE = 0.95


def first_draft(problem: Problem, error: MassError, *, promising: bool) -> Draft | None:
    """One short chain, and parameters estimated from it. None if no seed takes.

    The search is shorter unless the peaks are `promising`.
    """
    for parameters in islice(_guesses(problem, error), None if promising else 2):
        draft = Draft(Ledger(problem, parameters))
        chain = _best_sprout(draft.ledger, _WIDTHS if promising else _WIDTHS[:24])
        if chain and draft.offer(chain):
            draft.chains = [polish_inside(draft.ledger, chain)]
            draft.refit(uneven=parameters.detection.uneven)
            if draft.chains:
                return draft
    return None


def _best_sprout(ledger: Ledger, widths: tuple[int, ...]) -> Chain | None:
    """The best of a few, since parameters learnt from a faulty chain would excuse more faults."""
    contenders: dict[Chain, float] = {}
    for anchor, width in zip(anchors(ledger), widths, strict=False):
        if contenders and width > 2 * WIDTH:
            break
        if not (chain := sprout(ledger, anchor, width)):
            continue
        gain, seen = ledger.add(chain), Support(ledger, chain).share_seen()
        ledger.remove(chain)
        if gain >= WORTH_KEEPING:
            contenders[chain] = gain * seen**2
            if seen > _FLAWLESS_SHARE or len(contenders) == _CONTENDERS:
                break
    return max(contenders, key=contenders.__getitem__, default=None)


def _guesses(problem: Problem, error: MassError) -> Iterator[Parameters]:
    """Starting points, likeliest first: as stated, fewer pieces, other sites, other offsets."""
    detection = guess_detection(problem.peaks.masses, problem.letters.forms())
    kinds = (False, True) if problem.settings.cleavage.is_uniform else (True, False)
    yield Parameters(error=error, detection=replace(detection, uneven=kinds[0]))
    yield Parameters(error=error, detection=detection.fainter(1.5))
    yield Parameters(error=error, detection=replace(detection, uneven=kinds[1]))
    for sigmas in (3, -3, 6, -6):
        shifted = replace(error, offsets_ppm=(error.offsets_ppm[0] + sigmas * error.ppm,))
        yield Parameters(error=shifted, detection=replace(detection, uneven=kinds[0]))
