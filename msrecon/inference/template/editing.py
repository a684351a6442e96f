"""Change a template's chain wherever the peaks outweigh its prior."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.modified import unnamed
from msrecon.inference.assembly.model.monomers import INNER
from msrecon.inference.assembly.model.pieces import gains, list_pieces
from msrecon.inference.assembly.search.growth import LEAST_GAIN, SEARCH_SHARE
from msrecon.inference.assembly.search.proposals import fillings
from msrecon.inference.assembly.support import over_residues
from msrecon.inference.confidence.levels import FIRM
from msrecon.inference.peaks.matching import commonest_differences
from msrecon.inference.template.alignment import SUBSTITUTION
from msrecon.inference.template.match import Match

AROUND = 5
"""Residues on either side of a change that could carry its mass instead."""

_FAINT_ODDS = 0.005  # such a piece gains a third of a nat at best
_VOTERS, _BEST_VOTED, _WIDEST_DA = 60, 3, 2000.0


@dataclass(frozen=True)
class Shifts:
    """By shift and residue, what a chain's pieces gain if that residue weighs so much more."""

    shifts_da: Floats
    gains: Floats

    @classmethod
    def of(cls, draft: Draft, chain: Chain) -> Shifts:
        """For every shift that one edit gives. Pieces keep their odds, so this is quick."""
        plain = draft.alphabet.masses[draft.alphabet.is_common]
        usual = (
            draft.usual.masses - draft.alphabet.masses[[one.parent for one in draft.usual.monomers]]
        )
        shifts_da = np.r_[np.subtract.outer(plain, plain).ravel(), plain, -plain, usual]
        shifts_da = np.unique(shifts_da[np.abs(shifts_da) > 1e-3].round(5))
        return cls(shifts_da, _shifted_gains(draft, chain, shifts_da))

    def row(self, shifts_da: Floats) -> Ints:
        """Those nearest to some shifts."""
        return np.asarray(np.abs(self.shifts_da - shifts_da[..., None]).argmin(axis=-1))


def _shifted_gains(draft: Draft, chain: Chain, shifts_da: Floats) -> Floats:
    found = np.zeros((len(shifts_da), len(chain)))
    for run in range(len(draft.runs)):
        rows = list_pieces(draft.tables, run, chain)
        rows = rows[rows["odds"] > _FAINT_ODDS]
        rows = rows[np.argsort(rows["mass"])]
        start, end, odds, masses = (np.array(rows[key]) for key in ("start", "end", "odds", "mass"))
        found -= over_residues(start, end, gains(rows) + np.log1p(odds), len(chain))
        for row, shift_da in zip(found, shifts_da.tolist(), strict=True):
            matched = ratios(draft.tables, run, masses + shift_da)
            at = np.flatnonzero(matched)
            row += over_residues(start[at], end[at], np.log1p(odds[at] * matched[at]), len(chain))
    return found


def single_edits(
    draft: Draft, word: Ints, shift_da: float, ends: tuple[bool, bool]
) -> Iterator[Ints]:
    """The words that one substitution, insertion, deletion or usual modification makes so much
    heavier. `ends` tells whether the word begins its chain, and whether it ends it."""
    masses, slack_da = draft.alphabet.masses, draft.slack_da
    plain = np.flatnonzero(draft.alphabet.is_common)
    for at, letter in enumerate(word.tolist()):
        wanted_da, parent = masses[letter] + shift_da, draft.alphabet.monomers["parent"][letter]
        is_end = (at == 0 and ends[0], at == len(word) - 1 and ends[1])
        middles = [[one] for one in plain[np.abs(masses[plain] - wanted_da) < slack_da]]
        middles += [[one, letter] for one in plain[np.abs(masses[plain] - shift_da) < slack_da]]
        middles += [[]] if abs(wanted_da) < slack_da and len(word) > 1 else []
        middles += [
            [draft.letter_of(one)]
            for one in draft.usual.near(wanted_da, slack_da, at_end=True)
            if one.parent == parent and (one.cap == INNER or is_end[one.cap - 1])
        ]
        yield from (
            np.array([*word[:at], *middle, *word[at + 1 :]], np.int64) for middle in middles
        )


def with_unnamed_shift(draft: Draft, word: Ints, shift_da: float) -> Iterator[Ints]:
    """The word with a mass of no name on each residue in turn."""
    for at, letter in enumerate(word.tolist()):
        parent, mass_da = (
            int(draft.alphabet.monomers["parent"][letter]),
            draft.alphabet.masses[letter] + shift_da,
        )
        if mass_da > draft.alphabet.lightest_da:
            changed = word.copy()
            changed[at] = draft.letter_of(unnamed(draft.alphabet, float(mass_da), parent))
            yield changed


def rivals(draft: Draft, match: Match, first: int, last: int, shifts_da: Floats) -> list[Ints]:
    """The word between two sites, then the words that one edit makes of it or of the template's
    own, as far as they weigh the same or more by one of these shifts."""
    chain, masses = draft.chains[match.index], draft.alphabet.masses
    present, ends = chain.letters[first:last], (first == 0, last == len(chain))
    starts = distinct([present, *_reverted(draft, match, first, last)])
    words = list(starts)
    for start in starts:
        missing_da = masses[present].sum() - masses[start].sum()
        for shift_da in np.r_[0, shifts_da] + missing_da:
            words += single_edits(draft, start, shift_da, ends) if abs(shift_da) > 1e-3 else []
        if not np.array_equal(start, present):
            words += double_substitutions(draft, start, missing_da)
    return distinct(words)


def double_substitutions(draft: Draft, word: Ints, shift_da: float) -> Iterator[Ints]:
    """Two that lie close have few pieces between them, and look like one of their sum."""
    plain = np.flatnonzero(draft.alphabet.is_common)
    changes = draft.alphabet.masses[plain] - draft.alphabet.masses[word, None]
    changes[np.abs(changes) < 1e-3] = np.inf
    for first, second in combinations(range(len(word)), 2):
        fits = np.abs(changes[first, :, None] + changes[second] - shift_da) < draft.slack_da / 2
        for pair in np.argwhere(fits) if second - first <= AROUND else ():
            changed = word.copy()
            changed[[first, second]] = plain[pair]
            yield changed


def distinct(words: list[Ints]) -> list[Ints]:
    """In their order."""
    return list({word.tobytes(): word for word in words}.values())


def _reverted(draft: Draft, match: Match, first: int, last: int) -> Iterator[Ints]:
    """The word with each of its changes undone, and with all of them."""
    present, origins = (
        draft.chains[match.index].letters[first:last],
        match.origins[first : last + 1],
    )
    for at in range(len(present)):
        own = match.letters[origins[at] : origins[at + 1]]
        if own.tolist() != [present[at]]:
            yield np.r_[present[:at], own, present[at + 1 :]]
    yield match.letters[origins[0] : origins[-1]]


def window(chain: Chain, at: int) -> tuple[int, int]:
    """The sites around a residue."""
    return max(at - AROUND, 0), min(at + AROUND + 1, len(chain))


def edit_singly(draft: Draft, match: Match) -> Match:
    """Try each residue that a shift would suit, the best first, and each earlier change."""
    chain = draft.chains[match.index]
    shifts = Shifts.of(draft, chain)
    promise = np.where(_is_possible(draft, chain, shifts), shifts.gains, -np.inf)
    is_changed = (np.diff(match.origins) != 1) | (
        chain.letters != match.letters[match.origins[:-1].clip(max=len(match.letters) - 1)]
    )
    places, waiting = (
        match.origins[:-1],
        np.where(is_changed, 0, promise.max(axis=0) + SUBSTITUTION / 2),
    )
    while waiting.max() >= 0 and not draft.deadline.is_past(SEARCH_SHARE):
        at = int(np.argmax(waiting))
        rows = np.argsort(-promise[:, at])[:3]
        rows = rows[promise[rows, at] > -SUBSTITUTION / 2]
        first, last = window(
            draft.chains[match.index], int(np.searchsorted(match.origins, places[at]))
        )
        match = _best_of(
            draft, match, first, last, rivals(draft, match, first, last, shifts.shifts_da[rows])
        )
        promise[rows, max(at - AROUND, 0) : at + AROUND + 1] = -np.inf  # these were in the window
        is_changed[at] = False
        waiting = np.where(is_changed, 0, promise.max(axis=0) + SUBSTITUTION / 2)
    return match


def _is_possible(draft: Draft, chain: Chain, shifts: Shifts) -> Bools:
    """By shift and residue, whether one edit of that residue gives that shift."""
    masses, common = draft.alphabet.masses, draft.alphabet.masses[draft.alphabet.is_common]
    possible = np.zeros((len(shifts.shifts_da), len(masses)), bool)
    for letter in np.unique(chain.letters).tolist():
        usual = [one.mass_da for one in draft.usual.monomers if one.parent == letter]
        wanted = np.r_[np.r_[0, common, usual] - masses[letter], common]
        possible[:, letter] = np.abs(shifts.shifts_da - wanted[:, None]).min(axis=0) < 1e-3
    return possible[:, chain.letters]


def edit_stretches(draft: Draft, match: Match) -> Match:
    """Read afresh each stretch that no piece holds, at the mass that pieces across it vote for."""
    chain = draft.chains[match.index]
    is_bare = np.r_[False, draft.support(chain).residue < FIRM / 2, False]
    for first, last in np.flatnonzero(np.diff(is_bare)).reshape(-1, 2)[::-1].tolist():
        if draft.deadline.is_past(SEARCH_SHARE):
            break
        chain = draft.chains[match.index]
        present, flanks = (
            chain.letters[first:last],
            (chain.cut(0, first), chain.cut(last, len(chain))),
        )
        words, mass_da = [present], float(draft.alphabet.masses[present].sum())
        for shift_da in _voted_shifts(draft, chain, first, last, mass_da):
            with draft.without(chain, first, last):
                words += fillings(
                    draft.tables, *flanks, mass_da + shift_da, draft.slack_da, width=100, most=30
                )
            words += with_unnamed_shift(draft, present, shift_da)
            words += double_substitutions(draft, present, shift_da)
        match = _best_of(draft, match, first, last, distinct(words)) if len(words) > 1 else match
    return match


def _voted_shifts(draft: Draft, chain: Chain, first: int, last: int, mass_da: float) -> list[float]:
    """Those at which the pieces that hold a whole stretch gain more than a chance site does."""
    held, lists = [], []
    for index, (run, free) in enumerate(zip(draft.runs, draft.unexplained(), strict=True)):
        near = chain.cut(start := max(first - 30, 0), min(last + 30, len(chain)))
        rows = list_pieces(draft.tables, index, near)
        held.append(rows[(rows["start"] <= first - start) & (rows["end"] >= last - start)])
        voters = held[-1][np.argsort(-held[-1]["odds"])[:_VOTERS]]
        lists.append(
            (
                run.error.corrected(run.masses[free > 0.5]),
                voters["mass"][voters["odds"] > 10 * _FAINT_ODDS],
            )
        )
    bounds = draft.alphabet.lightest_da - mass_da, _WIDEST_DA
    shifts_da = commonest_differences(lists, bounds, draft.slack_da, 4 * _BEST_VOTED)
    found = np.zeros(len(shifts_da))
    for index, rows in enumerate(held):
        matched = ratios(draft.tables, index, np.add.outer(shifts_da, rows["mass"]))
        found += np.log((1 + rows["odds"] * matched) / (1 + rows["odds"] * rows["ratio"])).sum(
            axis=1
        )
    best = np.argsort(-found)[:_BEST_VOTED]
    return list(shifts_da[best[found[best] > FIRM]].tolist())


def _best_of(draft: Draft, match: Match, first: int, last: int, words: list[Ints]) -> Match:
    """The first word is the one in place."""
    likelihoods, priors, found = match.scores(draft, first, last, words)
    scores = likelihoods + priors
    best = int(np.argmax(scores))
    return (
        match.edited(draft, first, last, found[best])
        if scores[best] > scores[0] + LEAST_GAIN
        else match
    )
