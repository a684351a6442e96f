"""Joining chains where they overlap or face each other, and crossing weak spots at their ends."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations, product

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.chain import Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.likelihood import free_ratios
from msrecon.inference.assembly.model.parameters import MEAN_RESIDUE_DA
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.growth import WIDTH
from msrecon.inference.assembly.search.paths import NO_FLANK, Gap, fillings
from msrecon.inference.assembly.search.polish import polish_substitutions

SURE_JOIN = 10.0
"""Nats that the pieces across a join must earn."""

_MOST_CHAINS = 12
_SHARED_RESIDUES = 5
_END, _TRIM = 12, 3
_WORTH_POLISHING = 25.0
_GAP_RANGE_DA = (50.0, 1500.0)
_SELF_SUPPORTING_DA, _WIDE = 800.0, 4 * WIDTH
_MOST_VOTES = 400_000
_FOUND_GAP, _FOUND_SITE = 12.0, 18.0
"""Nats that a gap's mass must earn. Some e**12 masses are tried."""


def join_all(draft: Draft) -> None:
    """Make joins for as long as one pays."""
    while _join_once(draft):
        pass


def _join_once(draft: Draft) -> bool:
    longest = sorted(draft.chains, key=len, reverse=True)[:_MOST_CHAINS]
    for propose, pair in product((_crossovers, _bridges), combinations(longest, 2)):
        options = list(propose(draft.ledger, *pair))
        if options and _exchange(draft, list(pair), options):
            return True
    return False


def site_beyond(ledger: Ledger, chain: Chain) -> Gap | None:
    """The gap from a chain's last site to a further one that the free peaks show, if any."""
    return _find_gap(ledger, chain, NO_FLANK, _FOUND_SITE)


def jump(ledger: Ledger, chain: Chain) -> Chain:
    """An entered chain, extended over sites too weak to follow one by one to a strong one."""
    gap = site_beyond(ledger, chain)
    if gap is None:
        return chain
    options = _fillings(ledger, _tail(chain, ledger.longest), NO_FLANK, gap)
    edits = [Edit(len(chain), len(chain), option) for option in options]
    best = max(edits, key=lambda edit: ledger.weigh(chain, edit), default=None)
    if best is None or ledger.weigh(chain, best) <= 0:
        return chain
    ledger.change(chain, best)
    return chain.edited(best)


def _exchange(draft: Draft, old: list[Chain], options: list[list[Chain]]) -> bool:
    """Replace some chains by the best of the options, if it is clearly better."""
    before = list(draft.chains)
    lost = sum(map(draft.withdraw, old))
    others = list(draft.chains)

    def enter(option: list[Chain]) -> float:
        draft.restore(others)
        return lost + sum(draft.offer(chain) for chain in option if len(chain))

    gain = enter(max(options, key=enter))
    if -_WORTH_POLISHING < gain <= SURE_JOIN and len(draft.chains) == len(others) + 1:
        # Two chains can each be right about their own pieces and still differ in a reaction.
        score = draft.score()
        draft.chains[-1] = polish_substitutions(draft.ledger, draft.chains[-1])
        gain += draft.score() - score
    if gain <= SURE_JOIN:
        draft.restore(before)
    return gain > SURE_JOIN


def _crossovers(ledger: Ledger, one: Chain, other: Chain) -> Iterator[list[Chain]]:
    """The two chains with their tails exchanged within a stretch that they share.

    Near their ends a short shared stretch will do.
    """
    for first, second in product((one, one.reversed()), (other, other.reversed())):
        matcher = SequenceMatcher(None, first.letters.tolist(), second.letters.tolist(), False)
        at_ends = matcher.find_longest_match(
            max(len(first) - _END, 0), len(first), 0, min(_END, len(second))
        )
        matches = [at_ends] if at_ends.size >= 2 else []
        if first is one and (anywhere := matcher.find_longest_match()).size >= _SHARED_RESIDUES:
            matches.append(anywhere)
        for at, other_at, size in matches:
            for shared in {0, size // 2, size}:
                here, there = at + shared, other_at + shared
                crossed = [
                    first.cut(0, here) + second.cut(there, len(second)),
                    second.cut(0, there) + first.cut(here, len(first)),
                ]
                yield sorted(crossed, key=len, reverse=True)


def _bridges(ledger: Ledger, one: Chain, other: Chain) -> Iterator[list[Chain]]:
    """The two chains as one, wherever pieces reach from an end of one into an end of the other."""
    for first, second in product((one, one.reversed()), (other, other.reversed())):
        left_trim, right_trim = (min(_TRIM, len(chain) // 3) for chain in (first, second))
        left, right = first.cut(0, len(first) - left_trim), second.cut(right_trim, len(second))
        gap = _find_gap(ledger, left, right, _FOUND_GAP)
        if gap is None:
            continue
        flanks = _tail(left, ledger.longest), right.cut(0, min(ledger.longest, len(right)))
        with (
            ledger.releasing(first, len(left) + 1, len(first), ledger.longest),
            ledger.releasing(second, 0, right_trim - 1, ledger.longest),
        ):
            options = _fillings(ledger, *flanks, gap)
        yield from ([left + middle + right] for middle in options)


def _fillings(ledger: Ledger, left: Chain, right: Chain, gap: Gap) -> list[Chain]:
    """The votes for a gap may have come from pieces in which its residues had reacted."""
    forms = ledger.parameters.detection.forms
    shifts = [0.0] + [form.shift_da for form in forms if form.log_odds[0] < -3 < form.log_odds[2]]
    gaps = [replace(gap, mass_da=gap.mass_da - shift) for shift in shifts]
    found = [one for g in gaps for one in fillings(ledger, left, right, g, width=WIDTH, most=3)]
    if ledger.parameters.detection.uneven and gap.mass_da > _SELF_SUPPORTING_DA:
        # Few pieces may reach into the gap, which can then still be read from those within it.
        inner = [
            one
            for g in gaps
            for one in fillings(ledger, NO_FLANK, NO_FLANK, g, width=_WIDE, most=3)
        ]
        found += inner + [one.reversed() for one in inner]
    return found


def _tail(chain: Chain, length: int) -> Chain:
    return chain.cut(max(len(chain) - length, 0), len(chain))


def _find_gap(ledger: Ledger, left: Chain, right: Chain, needed: float) -> Gap | None:
    """Each free peak, read as a piece from a site on the left to one on the right, casts a vote."""
    depth = 20 if len(right) else 40
    masses = ledger.letters.table["mass"]
    reaches = [
        np.cumsum(np.r_[0, masses[side[:depth]]]) for side in (left.letters[::-1], right.letters)
    ]
    outside = np.sort(np.add.outer(*reaches).ravel()) + WATER
    sigma = ledger.parameters.error.at(float(np.median(outside)) + 500)
    gaps = _most_voted(ledger, outside, 3 * sigma)
    if not len(gaps):
        return None
    pieces = gaps[:, None] + outside
    log_odds = ledger.parameters.detection.log_odds(pieces / MEAN_RESIDUE_DA, pieces)
    odds = (
        np.minimum(np.exp(log_odds), 2)
        * (pieces > ledger.tables.low)
        * (pieces < ledger.tables.high)
    )
    scores = np.log((1 + odds * free_ratios(ledger.tables, pieces)) / (1 + odds)).sum(axis=1)
    if scores.max() < needed:
        return None
    return Gap(float(gaps[np.argmax(scores)]), slack_da=2 * sigma, sigma_da=sigma / 3)


def _most_voted(ledger: Ledger, outside: Floats, width_da: float) -> Floats:
    peaks = ledger.tables.peaks[:-1]
    free = peaks["mass"][peaks["load"] <= 1]
    first, last = (np.searchsorted(free, outside + edge) for edge in _GAP_RANGE_DA)
    affordable = np.cumsum(last - first) <= _MOST_VOTES
    spans = zip(outside[affordable], first, last, strict=False)
    votes = np.sort(np.concatenate([free[:0], *(free[a:b] - mass for mass, a, b in spans)]))
    support = np.searchsorted(votes, votes + width_da) - np.arange(len(votes))
    leaders = np.argsort(-support)[:300]
    leaders = leaders[support[leaders] >= 3]
    return np.unique(votes[leaders + support[leaders] // 2])
