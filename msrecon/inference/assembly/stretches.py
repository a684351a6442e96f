"""The parts of a draft that can be vouched for, with the places where it has to be cut."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.confidence import residue_confidence
from msrecon.inference.assembly.model.chain import Chain, Codes
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.joining import SURE_JOIN
from msrecon.inference.assembly.search.polish import Review
from msrecon.inference.assembly.search.repeats import Repeat, find_repeats, unspanned_length

SHORTEST = 5

_SHORTEST_OVERLAP, _LONGEST_OVERLAP = 4, 12
_END_SITES = 4
_POOR_SHARE = 0.3
_LEAST_AT_ENDS = 0.5


@dataclass(frozen=True, eq=False)
class Stretch:
    """A chain with the probability of each residue."""

    chain: Chain
    confidence: Floats

    def cut(self, start: int, stop: int) -> Stretch:
        """Residues `start` to `stop`."""
        return Stretch(self.chain.cut(start, stop), self.confidence[start:stop])


def supported_stretches(
    ledger: Ledger, reviews: list[Review], temperature: float
) -> tuple[list[Stretch], list[str]]:
    """The chains, cut at unsettled repeats and weak joins, and what was found wanting in them."""
    unspanned = unspanned_length(ledger)
    repeats = find_repeats([review.chain for review in reviews], unspanned)
    stretches, doubts = [], []
    for review, recurring in zip(reviews, repeats, strict=True):
        support = Support.of(ledger, review.chain)
        confidence = residue_confidence(review, support, temperature)
        unseen = np.flatnonzero(support.at_site[1:-1] <= 0) + 1
        if len(unseen):
            doubts.append(
                f"no piece ends at {len(unseen)} of the bonds, which an unstated modification or a "
                "bond that does not break would explain"
            )
            if not ledger.parameters.detection.uneven:
                beside = np.r_[unseen - 1, unseen]
                confidence[beside] = np.minimum(confidence[beside], 0.5)
        unsettled = [repeat for repeat in recurring if repeat not in review.counted]
        holes = [_hole(repeat, unspanned) for repeat in unsettled]
        doubts += [_describe(ledger, review.chain, repeat) for repeat in unsettled]
        weak = list(_weak_joins(support, even=not ledger.parameters.detection.uneven))
        if weak:
            doubts.append(f"too few pieces reach across {len(weak)} of the joins")
        stretches += _around(Stretch(review.chain, confidence), holes + weak)
    return stretches, doubts


def worth_reporting(stretches: list[Stretch]) -> list[Stretch]:
    """Longest first, without doubtful ends, and none repeating another."""
    kept: list[Stretch] = []
    for stretch in sorted(stretches, key=lambda stretch: -stretch.confidence.sum()):
        sure = np.flatnonzero(stretch.confidence >= _LEAST_AT_ENDS)
        if len(sure) >= SHORTEST:
            stretch = stretch.cut(int(sure[0]), int(sure[-1]) + 1)
            for other in kept:
                stretch = _without_overlap(stretch, other.chain)
            if len(stretch.chain) >= SHORTEST and not any(
                _repeats(stretch.chain, o.chain) for o in kept
            ):
                kept.append(stretch)
    return kept


def _without_overlap(stretch: Stretch, other: Chain) -> Stretch:
    """Less the residues at either end that run on into an end of the other chain."""
    for theirs in (other.letters, other.letters[::-1]):
        ours = stretch.chain.letters
        head, tail = (_overlap(mine, theirs) for mine in (ours[::-1], ours))
        stretch = stretch.cut(head, max(len(ours) - tail, head))
    return stretch


def _overlap(first: Codes, second: Codes) -> int:
    sizes = range(min(len(first), len(second), _LONGEST_OVERLAP), _SHORTEST_OVERLAP - 1, -1)
    return next((n for n in sizes if np.array_equal(first[-n:], second[:n])), 0)


def _repeats(chain: Chain, other: Chain) -> bool:
    """Whether most of a chain is also in the other, in either direction."""
    for letters in (chain.letters, chain.letters[::-1]):
        blocks = SequenceMatcher(None, letters.tolist(), other.letters.tolist(), False)
        shared = sum(b.size for b in blocks.get_matching_blocks() if b.size >= SHORTEST)
        if shared > 0.6 * len(chain):
            return True
    return False


def _hole(repeat: Repeat, unspanned: int) -> tuple[int, int]:
    """Each neighbour keeps as much of a repeat as pieces tie to it."""
    kept = min(unspanned, (repeat.stop - repeat.start) // 2)
    return repeat.start + kept, repeat.stop - kept


def _describe(ledger: Ledger, chain: Chain, repeat: Repeat) -> str:
    letters = chain.letters[repeat.start : repeat.start + min(repeat.period or 12, 12)]
    text = "".join(ledger.letters.residues[index].letter for index in letters)
    if repeat.period:
        return f"the number of copies in the run of {text} is unsettled: it needs longer pieces"
    return (
        f"the repeat that begins {text} is longer than the pieces seen, so its joins are unsettled"
    )


def _weak_joins(support: Support, *, even: bool) -> Iterator[tuple[int, int]]:
    """Runs of sites that few pieces span, or, where all sites should do alike, far fewer than usual."""
    weak = (support.across < SURE_JOIN) | even & (support.less_share(_POOR_SHARE).across < 0)
    weak[:_END_SITES] = weak[-_END_SITES:] = False
    for first, stop in np.flatnonzero(np.diff(weak, prepend=False)).reshape(-1, 2).tolist():
        yield first, stop - 1


def _around(stretch: Stretch, holes: list[tuple[int, int]]) -> Iterator[Stretch]:
    start = 0
    for first, last in [*sorted(holes), (len(stretch.chain),) * 2]:
        if first > start:
            yield stretch.cut(start, first)
        start = max(start, last)
