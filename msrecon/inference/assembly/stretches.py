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
from msrecon.inference.assembly.model.letters import COUNT_LEVELS, LIKELY_REACTION
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.crossings import unsettled_sites
from msrecon.inference.assembly.search.joining import SURE_JOIN
from msrecon.inference.assembly.search.polish import CLOSE, Review
from msrecon.inference.assembly.search.repeats import Repeat, find_repeats, unspanned_length

SHORTEST = 5

_SHORTEST_OVERLAP, _LONGEST_OVERLAP = 4, 12
_END_SITES = 4
_LEAST_AT_ENDS = _EVEN_ODDS = 0.5
_REACTIVE_WINDOW = 12
_OWN_SUPPORT, _BORROWED_CONFIDENCE = 5.0, 0.85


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
    chains = [review.chain for review in reviews]
    unspanned = unspanned_length(ledger)
    repeats = find_repeats(chains, unspanned)
    crossable = unsettled_sites(ledger, chains, CLOSE * temperature)
    stretches, doubts = [], []
    for index, (review, recurring) in enumerate(zip(reviews, repeats, strict=True)):
        chain, support = review.chain, Support(ledger, review.chain)
        confidence = residue_confidence(review, support, temperature)
        # The rivals tried are near ones. Where a site has no peak of its own, far ones may fit too.
        borrowed = support.at_site(unshared=True) < _OWN_SUPPORT
        confidence[borrowed[:-1] | borrowed[1:]] *= _BORROWED_CONFIDENCE
        doubts += _discount_unseen_bonds(ledger, chain, support, confidence)
        doubts += _discount_many_reactions(ledger, chain, confidence)
        unsettled = [repeat for repeat in recurring if repeat not in review.counted]
        unsettled += [repeat for repeat in review.unbounded if repeat not in unsettled]
        doubts += [_describe(ledger, chain, repeat) for repeat in unsettled]
        weak = list(_weak_joins(support, even=not ledger.parameters.detection.uneven))
        weak += [
            (site.at, site.at)
            for site in crossable
            if site.chain == index and not any(r.start <= site.at <= r.stop for r in recurring)
        ]
        if weak:
            doubts.append(
                "some joins are spanned by too few pieces to be sure: they need longer ones"
            )
        slips = _open_slips(review, CLOSE * temperature)
        unsettled += [r for r in review.counted if any(r.start <= a <= r.stop for a, _ in slips)]
        weak += [(a, b) for a, b in slips if not any(r.start <= a <= r.stop for r in recurring)]
        holes = weak + [_hole(repeat, unspanned) for repeat in unsettled]
        stretches += _around(Stretch(chain, confidence), holes)
    return stretches, doubts


def _discount_unseen_bonds(
    ledger: Ledger, chain: Chain, support: Support, confidence: Floats
) -> Iterator[str]:
    """Where every bond should break, two residues with no cut between them may be one, modified."""
    unseen = np.flatnonzero(support.at_site()[1:-1] <= 0)
    if not len(unseen):
        return
    if ledger.problem.settings.cleavage.is_uniform:
        beside = np.r_[unseen, unseen + 1]
        confidence[beside] = np.minimum(confidence[beside], _EVEN_ODDS)
    pairs = dict.fromkeys(_text(ledger, chain.letters[at : at + 2]) for at in unseen)
    cause = "an unstated modification, or a bond that hardly breaks"
    if {"CG", "GC"} & pairs.keys():
        cause = "C with G weighs what alkylated C does, so try --fixed-mod Carbamidomethyl"
    yield f"no piece shows the bond within {', '.join(list(pairs)[:4])}: {cause}"


def _discount_many_reactions(ledger: Ledger, chain: Chain, confidence: Floats) -> Iterator[str]:
    """Pieces of a region rich in N and Q come in more forms than the model holds."""
    reactions = [one for one in ledger.letters.reactions if one.share > LIKELY_REACTION]
    text, window = _text(ledger, chain.letters), np.ones(_REACTIVE_WINDOW)
    for reaction in reactions if len(chain) >= _REACTIVE_WINDOW else []:
        reactive = np.convolve([letter in reaction.letters for letter in text], window, "valid")
        beyond = np.convolve(reactive > COUNT_LEVELS, window) > 0
        if beyond.any():
            confidence[beyond] = np.minimum(confidence[beyond], _EVEN_ODDS)
            yield f"a region rich in {' and '.join(reaction.letters)} has too many forms to be read"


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


def _open_slips(review: Review, close: float) -> list[tuple[int, int]]:
    """Where residues could be put in or left out. A list of answers can say so; a stretch cannot."""
    edits = (rival.edit for rival in review.rivals if rival.gain > -close)
    return [
        (edit.start, edit.stop)
        for edit in edits
        if (edit.start == edit.stop) != (len(edit.new) == 0)
        and 0 < edit.start <= edit.stop < len(review.chain)
    ]


def _hole(repeat: Repeat, unspanned: int) -> tuple[int, int]:
    """Each neighbour keeps as much of a repeat as pieces tie to it."""
    kept = min(unspanned, (repeat.stop - repeat.start) // 2)
    return repeat.start + kept, repeat.stop - kept


def _describe(ledger: Ledger, chain: Chain, repeat: Repeat) -> str:
    if not repeat.period:
        return "the sequence repeats itself over more than the pieces span: it needs longer pieces"
    unit = _text(ledger, chain.letters[repeat.start : repeat.start + repeat.period])
    unit = unit if len(unit) <= 12 else f"{unit[:12]}..."
    return f"the number of copies in the run of {unit} is unsettled: it needs longer pieces"


def _text(ledger: Ledger, letters: Codes) -> str:
    return "".join(ledger.letters.residues[index].letter for index in letters)


def _weak_joins(support: Support, *, even: bool) -> Iterator[tuple[int, int]]:
    """Runs of sites that few pieces span, or, where all sites should do alike, far fewer than usual."""
    weak = (support.earnings().across < SURE_JOIN) | (support.too_many_missed() & even)
    weak[:_END_SITES] = weak[-_END_SITES:] = False
    for first, stop in np.flatnonzero(np.diff(weak, prepend=False)).reshape(-1, 2).tolist():
        yield first, stop - 1


def _around(stretch: Stretch, holes: list[tuple[int, int]]) -> Iterator[Stretch]:
    start = 0
    for first, last in [*sorted(holes), (len(stretch.chain),) * 2]:
        if first > start:
            yield stretch.cut(start, first)
        start = max(start, last)
