"""Read each doubtful part of a chain again, with both its flanks known, and keep the rivals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise, permutations

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.likelihood import score_words
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.monomers import INNER
from msrecon.inference.assembly.search.growth import LEAST_GAIN
from msrecon.inference.assembly.search.modified_rivals import mergeable, merged
from msrecon.inference.assembly.search.proposals import fillings, sequels
from msrecon.inference.assembly.support import Support
from msrecon.inference.confidence.levels import FIRM, SETTLED

MOST_MISSING = 0.15
"""The `Support.shortfall` at which a residue is in doubt whatever its support."""

ONE_SIDED = 5.0
"""The `Support.one_sided` at which a site is in doubt. Chance reaches about 3.5 in a protein."""

WIDEST_GAP = 4
"""Sites in a row that are not firm, and that one window still takes in."""

_KIN_SETTLED = 4 * SETTLED  # a near-isobaric rival keeps most of a residue's peaks
_INTACT_MASS_GAIN = 12.0  # nats: a wrong word meets the stated mass about once in 100,000
_WIDTH, _LONG_WIDTH, _RIVALS = 16, 40, 16
_CONTEXT = 12  # residues on either side that decide a window, and the furthest pair exchanged

Proposer = Callable[[Draft, Chain, int, int], list[Ints]]


@dataclass(frozen=True, eq=False)
class Window:
    """Other words for the part between two sites, each with its log odds against the one there."""

    first: int
    last: int
    words: list[Ints]
    gains: Floats

    @property
    def best_gain(self) -> float:
        """That of the best rival."""
        return float(self.gains.max(initial=-np.inf))


Memory = dict[tuple[bytes, int, int, Proposer], Window]
"""The windows already weighed, by their word and its context."""


@dataclass(eq=False)
class Review:
    """A chain after re-reading. The rest holds only if it has not `changed`.

    `is_weighed` is false for the residues whose windows there was no time for.
    """

    chain: Chain
    support: Support
    is_weighed: Bools
    windows: list[Window] = field(default_factory=list)
    changed: bool = False


def reread(
    draft: Draft,
    chain: Chain,
    memory: Memory,
    share: float,
    *,
    changing: bool = True,
    finished: bool = False,
) -> Review:
    """Weigh the rivals of every doubtful part until this share of the time is spent.

    Windows are taken from the last to the first, so that a change moves none still to come.
    """
    support = draft.support(chain)
    review, unchanged = Review(chain, support, np.ones(len(chain), bool)), len(chain)
    windows = [*_windows(draft, chain, support), *(_last_windows(support) if finished else ())]
    for first, last, propose in sorted(
        windows, key=lambda w: (w[2] is not _inverted, -w[1], -w[0])
    ):
        if last > unchanged:
            continue
        if draft.deadline.is_past(share):
            review.is_weighed[first:last] = False
            continue
        letters = review.chain.letters
        start = max(first - _CONTEXT, 0)
        key = letters[start : last + _CONTEXT].tobytes(), first - start, last - start, propose
        if key not in memory or memory[key].best_gain > LEAST_GAIN:
            memory[key], best = _weigh(draft, review.chain, first, last, propose)
            if changing and memory[key].best_gain > LEAST_GAIN:
                review.chain = draft.replaced(review.chain, first, last, best)
                review.changed = True
                unchanged = unchanged if len(best) == last - first else first
        review.windows.append(replace(memory[key], first=first, last=last))
    return review


def _windows(draft: Draft, chain: Chain, support: Support) -> Iterator[tuple[int, int, Proposer]]:
    at_site = np.where(support.one_sided > 0.7 * ONE_SIDED, 0, support.at_site)
    length, covered = len(chain), -1
    for site in np.flatnonzero(at_site < SETTLED).tolist():
        if site > covered:  # two residues on either side, and on to a firm site if one is near
            first, last = max(site - 2, 0), min(site + 2, length)
            while first > max(site - WIDEST_GAP - 1, 0) and at_site[first] < FIRM:
                first -= 1
            while last < min(site + WIDEST_GAP + 1, length) and at_site[last] < FIRM:
                last += 1
            yield first, last, _other_words
            if at_site[first : last + 1].min() < 1 and min(at_site[[first, last]]) >= SETTLED:
                yield first, last, _modified_words
            covered = last if last == length else last - (1 if at_site[last] >= FIRM else 3)

    for bar in (FIRM, SETTLED):
        bounds = np.flatnonzero(at_site >= bar).tolist()
        for first, last in pairwise(bounds):
            if WIDEST_GAP < last - first <= 4 * _CONTEXT:
                yield first, last, _inverted
                if last - first <= 2 * _CONTEXT:
                    yield first, last, _respelt

    yield from ((first, last, merged) for first, last in mergeable(draft, chain, support))

    is_weak = (support.residue < SETTLED) | (support.shortfall > MOST_MISSING)
    is_weak[[0, -1]] |= at_site[[0, -1]] < _KIN_SETTLED
    is_open = is_weak | (np.minimum(at_site[:-1], at_site[1:]) < _KIN_SETTLED)
    is_open[[0, -1]] |= len(draft.alphabet.cap_shifts.nonzero()[0]) > 0
    is_open |= chain.letters >= draft.alphabet.stated
    is_open[_hiding_a_site(draft, chain)] = True
    # N and D share the peaks of every piece that has reacted, so no support settles which it is.
    can_react, has_reacted = (way[chain.letters] >= 0 for way in draft.alphabet.exchanges)
    is_open |= can_react | has_reacted
    is_unparted, masses = _unparted(draft, chain, support), draft.alphabet.masses[chain.letters]
    is_open |= is_unparted
    yield from (
        (at, at + 1, _any_monomer if is_weak[at] else _alike)
        for at in np.flatnonzero(is_open).tolist()
    )

    for apart in range(1, min(_CONTEXT, length)):
        is_pair = (
            can_react[:-apart] & has_reacted[apart:] | has_reacted[:-apart] & can_react[apart:]
        )
        yield from ((at, at + apart + 1, _exchanged) for at in np.flatnonzero(is_pair).tolist())
        is_pair = _are_near(draft, masses[:-apart], masses[apart:])
        is_pair &= is_unparted[:-apart] & is_unparted[apart:]
        yield from ((at, at + apart + 1, _ends_swapped) for at in np.flatnonzero(is_pair).tolist())


def _unparted(draft: Draft, chain: Chain, support: Support) -> Bools:
    """The residues that could be a near one, as K or Q. Only pieces precise enough settle that."""
    masses, steps = draft.alphabet.masses[chain.letters, None], draft.alphabet.steps
    is_near = _are_near(draft, masses, steps)
    if not is_near.any():
        return np.zeros(len(chain), bool)
    is_precise = 2 * draft.slack_at(support.pieces["mass"]) < abs(masses - steps)[is_near].min()
    return np.asarray(is_near.any(axis=1) & (support.as_outermost(is_precise) < SETTLED))


def _are_near(draft: Draft, masses_da: Floats, others_da: Floats) -> Bools:
    """Whether monomers differ, but by so little that their pieces could take the same peaks."""
    return np.asarray((masses_da != others_da) & (abs(masses_da - others_da) < 2 * draft.slack_da))


def _last_windows(support: Support) -> Iterator[tuple[int, int, Proposer]]:
    """For a finished chain. In one that still grows, these would only patch wrong turns."""
    for at in np.flatnonzero(support.across_site[1:-1] < 2 * SETTLED).tolist():
        yield at, at + 1, _with_a_copy
    for first, last in pairwise(np.flatnonzero(support.at_site >= FIRM).tolist()):
        if 2 < last - first <= WIDEST_GAP + 1:
            yield first, last, _in_any_order


def _hiding_a_site(draft: Draft, chain: Chain) -> Ints:
    """The residues that could be two, where the peaks speak for a site between those."""
    splits, masses = draft.splits(), draft.alphabet.masses
    residue, split = np.nonzero(chain.letters[:, None] == splits[:, 0])
    before = np.r_[0, np.cumsum(masses[chain.letters])]
    gains = np.zeros(len(residue))
    for index, run in enumerate(draft.runs):
        lengths = np.argsort(-run.detection.by_length[1:], kind="stable")[: 2 * _CONTEXT] + 1
        others = residue[:, None] + np.r_[1 - lengths, lengths]
        apart = (
            before[others.clip(0, len(chain))]
            - (before[residue] + masses[splits[split, 1]])[:, None]
        )
        found = ratios(draft.tables, index, np.abs(apart) + draft.alphabet.end_groups_da)
        odds = np.exp(np.tile(run.detection.by_length[lengths], 2).clip(max=0))
        gains += (
            np.log((1 + odds * found) / (1 + odds)) * (others >= 0) * (others <= len(chain))
        ).sum(axis=1)
    return residue[gains > 0]


def _weigh(
    draft: Draft, chain: Chain, first: int, last: int, propose: Proposer
) -> tuple[Window, Chain]:
    """Also returns the best word. The start is read as the end of the reversed chain."""
    end = len(chain)
    if first == 0 and last < end:
        window, best = _weigh(draft, chain.reversed(), end - last, end, propose)
        return Window(
            first, last, [word[::-1] for word in window.words], window.gains
        ), best.reversed()
    present = chain.letters[first:last]
    with draft.without(chain, first, last):
        words = [present, *propose(draft, chain, first, last)]
        words = list({word.tobytes(): word for word in words}.values())
        scores, found = score_words(draft.tables, chain, first, last, words)
    if draft.intact_mass is not None:
        alphabet = draft.alphabet
        rest_da = alphabet.mass_of(chain.letters) - alphabet.mass_of(present)
        scores += [
            _INTACT_MASS_GAIN * draft.has_intact_mass(rest_da + alphabet.mass_of(w)) for w in words
        ]
    return Window(first, last, words[1:], scores[1:] - scores[0]), found[int(np.argmax(scores))]


def _other_words(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """Words of the same mass or, at the end of a chain, of any.

    Neighbours are always tried the other way round. In the beam, a wrong site between them can
    take the peaks of the sites that follow, and outrun the right one.
    """
    left, present = chain.cut(0, first), chain.letters[first:last]
    mass_da = float(draft.alphabet.masses[present].sum())
    words = [
        np.concatenate([present[:at], present[at : at + 2][::-1], present[at + 2 :]])
        for at in range(len(present) - 1)
    ]
    if last == len(chain) and first:
        ahead_da = mass_da + 2 * draft.alphabet.mean_da
        found = sequels(
            draft.tables, left, ahead_da, width=2 * _WIDTH, most=3 * _RIVALS, merging=False
        )
        return [*words, *(present[:size] for size in range(len(present))), *found]
    right = chain.cut(last, len(chain))
    found = fillings(draft.tables, left, right, mass_da, draft.slack_da, width=_WIDTH, most=_RIVALS)
    return [*words, *found]


def _respelt(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """Words of the same mass, read from either side, as a weak bond can mislead the beam."""
    left, right = chain.cut(0, first), chain.cut(last, len(chain))
    gap = float(draft.alphabet.masses[chain.letters[first:last]].sum()), draft.slack_da
    onward, back = (
        fillings(draft.tables, *flanks, *gap, width=_LONG_WIDTH, most=_RIVALS // 2)
        for flanks in ((left, right), (right.reversed(), left.reversed()))
    )
    return [*onward, *(word[::-1] for word in back)]


def _modified_words(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """Words of the same mass that may hold usual modifications, where a bond fails to show."""
    flanks = chain.cut(0, first), chain.cut(last, len(chain))
    mass_da, tables = (
        draft.alphabet.masses[chain.letters[first:last]].sum(),
        draft.offering_the_usual(),
    )
    return fillings(tables, *flanks, mass_da, 2 * draft.slack_da, width=_WIDTH, most=_RIVALS)


def _inverted(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """The word backwards, which keeps the pieces within it and those that span it."""
    return [chain.letters[first:last][::-1]]


def _any_monomer(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """Whatever its mass."""
    return [
        *np.flatnonzero(_allowed(draft, chain, last))[:, None],
        *_alike(draft, chain, first, last),
    ]


def _in_any_order(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """The beam finds few of these where no bond among them shows."""
    return list(np.array(list(permutations(chain.letters[first:last].tolist()))))


def _with_a_copy(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """One more of a monomer nearby, which leaves many of the pieces across it their formulas."""
    near = np.unique(chain.letters[max(first - 2, 0) : last + 3])
    return [np.r_[chain.letters[first], one] for one in near[_allowed(draft, chain, last)[near]]]


def _allowed(draft: Draft, chain: Chain, last: int) -> Bools:
    monomers = draft.alphabet.monomers
    return np.asarray(
        (monomers["is_offered"] > 0) & ((monomers["cap"] == INNER) | (last == len(chain)))
    )


def _alike(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """The monomers and pairs whose pieces could take the same peaks, in one form or another.

    Also none: a monomer too many lives on the pieces of a like one nearby.
    """
    alphabet, letter = draft.alphabet, chain.letters[first]
    mass_da, slack_da = float(alphabet.masses[letter]), 2 * draft.slack_da
    is_alike = (alphabet.nearest_in_any_form(letter) < slack_da) & _allowed(draft, chain, last)
    pairs, none = draft.splits()[draft.splits()[:, 0] == letter, 1:], chain.letters[:0]
    words = [*np.flatnonzero(is_alike)[:, None], *pairs, *[none] * (len(chain) > 1)]
    usual = draft.usual.near(mass_da, slack_da, at_end=last == len(chain))
    words += [np.array([draft.letter_of(one)]) for one in usual]
    if letter >= alphabet.stated:
        words += _modified_words(draft, chain, first, last)
    return words


def _ends_swapped(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """Q and K for K and Q. To mend either alone would spoil the pieces that hold both."""
    word = chain.letters[first:last]
    return [np.r_[word[-1], word[1:-1], word[0]]]


def _exchanged(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """The reaction at the window's other end, as N and E for D and Q, which keeps its mass."""
    word, ways = chain.letters[first:last], draft.alphabet.exchanges
    ends = ((one[word[0]], other[word[-1]]) for one, other in (ways, ways[::-1]))
    return [np.r_[start, word[1:-1], end] for start, end in ends if min(start, end) >= 0]
