"""Seeding chains from single peaks, and extending them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.likelihood import reach_of, score_words
from msrecon.inference.assembly.model.monomers import INNER
from msrecon.inference.assembly.search.gaps import NextSite, words_across
from msrecon.inference.assembly.search.proposals import readings, sequels
from msrecon.inference.confidence.levels import FIRM
from msrecon.inference.peaks.matching import evenly_spread
from msrecon.limits import MAX_SEQUENCE_LENGTH

SEARCH_SHARE = 0.7
"""Of a time limit. The rest is kept for weighing what was found."""

CHAIN_COST = 12.0
"""Nats that a chain must gain. Under the model, chance gives one that does in 1 list of 100,000."""

LEAST_GAIN = 0.5
"""Nats that a change must gain. Less is within what the order of scoring changes."""

LOOSE_END = 6
"""Residues at the end of a chain that a search may have made up, where it could not go on."""

_SEED_LENGTHS = (12, 30)  # shorter peaks hold too few pieces, and longer ones only cost time
_PEAKS_PER_PATH = 8  # a peak's first step costs little, so more start than the beam can keep
_BEAMS, _NARROWEST = 6, 100  # one beam ends as variants of one word, which may be a wrong one
_READINGS, _SEEDS_TRIED = 24, 3


@dataclass(frozen=True, kw_only=True)
class Extension:
    """How a chain is extended.

    Attributes
    ----------
    width
        Of the beam.
    back
        Residues at the end that are read again, and replaced if something better is found.
    demand
        Nats that each new residue must gain.
    stride, strides
        Residues looked ahead, of which the last fifth is left for the next stride to read with
        more to go on; and how many strides are taken at most.
    crossing
        Whether a gap is crossed where no plain monomer leads on.
    """

    width: int
    back: int = 0
    demand: float = 0.0
    stride: int = 22  # enough to cross a region that gives no pieces of its own
    strides: int = 1
    crossing: bool = False


def extend(draft: Draft, chain: Chain, how: Extension, tried: set[bytes]) -> tuple[Chain, float]:
    """Grow a chain at both ends, unless they are among those `tried`. Also returns the gain."""
    total = 0.0
    for _ in range(2):
        back = min(how.back, len(chain) // 2)
        for _ in range(how.strides):
            chain, gain, goes_on = _stride(draft, chain, len(chain) - back, how, tried)
            if how.crossing and not goes_on:
                chain, more = _cross(draft, chain, how, tried)
                gain, goes_on = gain + more, more > 0
            total, back = total + gain, 0
            if not goes_on:
                break
        chain = chain.reversed()
    return chain, total


def _stride(
    draft: Draft, chain: Chain, start: int, how: Extension, tried: set[bytes]
) -> tuple[Chain, float, bool]:
    """Read on from a site. Returns the chain, the gain, and whether more seems to follow."""
    alphabet, end = draft.alphabet, len(chain)
    context = _context(draft, chain)
    if context in tried or _is_closed(draft, chain, start):
        return chain, 0.0, False
    ahead, held_back = max(how.stride, end - start + how.stride // 2), how.stride // 5
    with draft.without(chain, start, end):
        found = sequels(
            draft.tables,
            chain.cut(0, start),
            ahead * alphabet.mean_da,
            width=how.width,
            most=1,
            demand=how.demand,
        )
        word = found[0] if found else chain.letters[:0]
        goes_on = alphabet.mass_of(word) > (ahead - 2 * held_back) * alphabet.mean_da
        word = word[: len(word) - held_back * goes_on]
        scores, words = score_words(draft.tables, chain, start, end, [chain.letters[start:], word])
    gain = float(scores[1] - scores[0])
    if gain <= how.demand * max(start + len(word) - end, 0) + LEAST_GAIN:
        tried.add(context)
        return chain, 0.0, False
    return draft.replaced(chain, start, end, words[1]), gain, goes_on


def _cross(draft: Draft, chain: Chain, how: Extension, tried: set[bytes]) -> tuple[Chain, float]:
    """Go from the last firm site to the next that the peaks show, and one stride on from there."""
    context, end = b"gap" + _context(draft, chain), len(chain)
    if context in tried:
        return chain, 0.0
    tried.add(context)
    tail = chain.cut(max(end - reach_of(draft.tables) - LOOSE_END, 0), end)
    is_firm = draft.support(tail).at_site[:0:-1][: LOOSE_END + 1] >= FIRM
    start = end - int(np.argmax(is_firm))
    if not is_firm.any() or _is_closed(draft, chain, start):
        return chain, 0.0
    loose, kept = chain.cut(start, end), draft.replaced(chain, start, end, chain.cut(start, start))
    if gap_da := NextSite.after(draft, kept).nearest():
        with draft.without(kept, start, start):
            words = [loose.letters, *words_across(draft, kept, gap_da)]
            scores, found = score_words(draft.tables, kept, start, start, words)
        best = 1 + int(np.argmax(scores[1:]))
        longer = draft.replaced(kept, start, start, found[best])
        longer, gain, _ = _stride(draft, longer, len(longer), replace(how, back=0), set())
        gain += scores[best] - scores[0]
        if gain > how.demand * max(len(longer) - end, 0) + LEAST_GAIN:
            return longer, float(gain)
        kept = longer
    elif start == end:
        draft.bare_ends.add(chain.ending)
    return draft.replaced(kept, start, len(kept), loose), 0.0


def _context(draft: Draft, chain: Chain) -> bytes:
    return chain.letters[max(len(chain) - reach_of(draft.tables) - 1, 0) :].tobytes()


def _is_closed(draft: Draft, chain: Chain, site: int) -> bool:
    is_capped = draft.alphabet.monomers["cap"][chain.letters[site - 1]] != INNER
    return is_capped or len(chain) >= MAX_SEQUENCE_LENGTH or draft.deadline.is_past(SEARCH_SHARE)


def seed(draft: Draft, width: int, most: int) -> bool:
    """Add the chains that the unexplained peaks lead to. Returns whether any.

    The width is shared among a few beams, each of which starts from peaks of its own.
    """
    before, gaps = len(draft.chains), _gaps(draft, _PEAKS_PER_PATH * width)
    if not len(gaps) or draft.deadline.is_past(SEARCH_SHARE):
        return False
    beams = min(_BEAMS, max(width // _NARROWEST, 1), len(gaps))
    how = {"width": width // beams, "most": _READINGS // beams}
    words = [
        word
        for part in np.array_split(gaps, beams)
        for word in readings(draft.tables, part, draft.unnamed, **how)
    ]
    for _ in range(min(_SEEDS_TRIED + most, len(words))):
        scores, found = draft.score_alone(words)
        best = int(np.argmax(scores))
        if scores[best] < -CHAIN_COST or len(draft.chains) == before + most:
            break
        draft.lay(found[best])
        chain, gain = extend(draft, found[best], Extension(width=48), set())
        if scores[best] + gain > CHAIN_COST:
            draft.chains.append(chain)
        else:
            draft.lay(chain, -1.0)
        del words[best]
    return len(draft.chains) > before


def _gaps(draft: Draft, most: int) -> Floats:
    """For some unexplained peaks, rows of the residue mass and how far it may be off."""
    gaps = []
    for run, unexplained in zip(draft.runs, draft.unexplained(), strict=True):
        masses = run.error.corrected(run.masses[unexplained > 0.5])
        if len(masses):
            low, high = np.multiply(_SEED_LENGTHS, draft.alphabet.mean_da)
            low, high = min(low, masses[len(masses) // 2]), max(high, masses[len(masses) // 100])
            masses = masses[
                (masses >= low)
                & (masses <= min(high, 2 * _SEED_LENGTHS[1] * draft.alphabet.mean_da))
            ]
        masses = evenly_spread(masses, most // len(draft.runs) + 1)
        gaps.append(np.c_[masses - draft.alphabet.end_groups_da, 3.5 * run.error.sigma(masses)])
    return np.concatenate(gaps)
