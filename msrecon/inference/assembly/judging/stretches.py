"""The parts of the chains that hold together, with what is known of each residue."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.doubts import Doubt
from msrecon.inference.assembly.search.rereading import Review
from msrecon.inference.confidence.calls import SHORTEST_STRETCH, Calls

_LIKELY = 0.4  # a stretch begins and ends with a residue that is at least so likely
_SHORTEST_OVERLAP, _LONGEST_OVERLAP = 4, 12  # less is chance, and more is a repeat
_LONGEST_UNLIKELY = 3  # residues in a row; more could hide a wrong turn


@dataclass(frozen=True, eq=False)
class Part:
    """What is written as one contig. `by_run` holds each residue's support in each run."""

    letters: Ints
    confidence: Floats
    by_run: Floats
    is_whole: bool = False
    share: float | None = None

    def cut(self, first: int, last: int) -> Part:
        """The residues between two sites."""
        return Part(self.letters[first:last], self.confidence[first:last], self.by_run[first:last])


@dataclass(frozen=True, eq=False)
class Stretch:
    """Monomers, read from the N-terminus as far as that can be told."""

    letters: Ints
    calls: Calls
    by_run: Floats

    @cached_property
    def part(self) -> Part:
        """All of it."""
        return Part(self.letters, self.calls.confidence(), self.by_run)

    def likely_parts(self) -> Iterator[Part]:
        """Those that are worth writing."""
        likely = np.flatnonzero(self.part.confidence >= _LIKELY)
        for run in np.split(likely, np.flatnonzero(np.diff(likely) > _LONGEST_UNLIKELY + 1) + 1):
            if len(run) >= SHORTEST_STRETCH:
                yield self.part.cut(run[0], run[-1] + 1)


def without_overlaps(parts: list[Part]) -> list[Part]:
    """Less the residues at either end that a surer part ends with too."""
    kept: list[Part] = []
    for part in sorted(parts, key=lambda part: -part.confidence.sum()):
        for other in (one.letters[::step] for one in kept for step in (1, -1)):
            letters = part.letters
            part = part.cut(_overlap(other, letters), len(letters) - _overlap(letters, other))
        if len(part.letters) >= SHORTEST_STRETCH:
            kept.append(part)
    return kept


def _overlap(left: Ints, right: Ints) -> int:
    sizes = range(min(len(left), len(right), _LONGEST_OVERLAP), _SHORTEST_OVERLAP - 1, -1)
    return next((size for size in sizes if np.array_equal(left[-size:], right[:size])), 0)


def stretches_of(
    draft: Draft,
    review: Review,
    letters: Ints,
    log_odds: Floats,
    doubts: Sequence[Doubt],
    repeated: Bools,
    shares: tuple[float, float],
) -> Iterator[Stretch]:
    """A chain, as it is written, cut where its doubts say.

    `shares` are those of all residues that are repeated, and that are copied.
    """
    chain, support, by_run = review.chain, review.support, draft.support_by_run(review.chain)
    all_sites = np.concatenate([draft.support(one).at_site for one in draft.chains])
    rich_site = float(np.quantile(all_sites, 0.75))
    explained = 1 - float(np.concatenate(draft.unexplained()).mean())
    spanned = support.share_seen_across()
    cuts = sorted({0, len(chain), *(cut for doubt in doubts for cut in doubt.cuts)})
    step = -1 if draft.alphabet.is_backward(letters, chain.backward) else 1
    for first, last in pairwise(cuts):
        calls = Calls(
            log_odds=log_odds[first:last][::step],
            sites=support.at_site[first : last + 1][::step],
            spans=support.across_word[first : last + 1][::step],
            spanned_shares=spanned[first : last + 1][::step],
            repeated=repeated[first:last][::step],
            explained_share=explained,
            repeated_share=shares[0],
            copied_share=shares[1],
            rich_site=rich_site,
        )
        yield Stretch(letters[first:last][::step], calls, by_run[first:last][::step])
