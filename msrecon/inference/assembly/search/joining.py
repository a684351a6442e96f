"""Joining chains where they overlap or face each other."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import combinations, product

from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.gaps import find_gap, gap_fillings
from msrecon.inference.assembly.search.polish import polish_substitutions

SURE_JOIN = 10.0
"""Nats that the pieces across a join must earn."""

_MOST_CHAINS = 12
_SHARED_RESIDUES = 5
_END, _TRIM = 12, 3
_WORTH_POLISHING = 25.0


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
        gap = find_gap(ledger, left, right)
        if gap is None:
            continue
        with (
            ledger.releasing(first, len(left) + 1, len(first), ledger.longest),
            ledger.releasing(second, 0, right_trim - 1, ledger.longest),
        ):
            options = gap_fillings(ledger, left, right, gap)
        yield from ([left + middle + right] for middle in options)
