"""Stretches with a confidence for each residue, and which of them are worth reporting."""

from __future__ import annotations

from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.chain import Chain, Codes

_SHORTEST = 5
_SHORTEST_OVERLAP, _LONGEST_OVERLAP = 4, 12
_LEAST_AT_ENDS = 0.5


@dataclass(frozen=True, eq=False)
class Stretch:
    """A chain with the probability of each residue."""

    chain: Chain
    confidence: Floats

    def cut(self, start: int, stop: int) -> Stretch:
        """Residues `start` to `stop`."""
        return Stretch(self.chain.cut(start, stop), self.confidence[start:stop])


def worth_reporting(stretches: list[Stretch]) -> list[Stretch]:
    """Longest first, without doubtful ends, and none repeating another."""
    kept: list[Stretch] = []
    for stretch in sorted(stretches, key=lambda stretch: -stretch.confidence.sum()):
        sure = np.flatnonzero(stretch.confidence >= _LEAST_AT_ENDS)
        if len(sure) >= _SHORTEST:
            stretch = stretch.cut(int(sure[0]), int(sure[-1]) + 1)
            for other in kept:
                stretch = _without_overlap(stretch, other.chain)
            if len(stretch.chain) >= _SHORTEST and not any(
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
        shared = sum(b.size for b in blocks.get_matching_blocks() if b.size >= _SHORTEST)
        if shared > 0.6 * len(chain):
            return True
    return False
