"""Improving a chain until no rival beats it."""

from __future__ import annotations

from dataclasses import dataclass

from msrecon.inference.assembly.model.chain import Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.search.crossings import duplications, inversions
from msrecon.inference.assembly.search.repeats import (
    Repeat,
    copy_number_edits,
    find_repeats,
    short_tandems,
    unspanned_length,
)
from msrecon.inference.assembly.search.rivals import (
    Rival,
    end_edits,
    inner_edits,
    right_end_edits,
    site_moves,
    slip_edits,
    substitutions,
    weigh_all,
)

CLOSE = 9.0
"""A rival within this many nats, odds of about 1 in 8,000, is not ruled out."""

_REAL_GAIN = 0.01
_MOST_ROUNDS = 8
_PROPOSALS = (
    inner_edits,
    substitutions,
    site_moves,
    slip_edits,
    inversions,
    duplications,
    end_edits,
)


@dataclass(frozen=True, eq=False)
class Review:
    """A chain, its rivals, and its tandem repeats by whether their number of copies is bounded."""

    chain: Chain
    rivals: list[Rival]
    counted: list[Repeat]
    unbounded: list[Repeat]


def polish_inside(ledger: Ledger, chain: Chain, residues: range | None = None) -> Chain:
    """An entered chain after one pass over its inner residues, or over some of them."""
    return _adopt(ledger, chain, weigh_all(ledger, chain, inner_edits(ledger, chain, residues)))


def polish_substitutions(ledger: Ledger, chain: Chain) -> Chain:
    """An entered chain with the likelier of each pair of residues that weigh about the same."""
    return _adopt(ledger, chain, weigh_all(ledger, chain, substitutions(ledger, chain)))


def polish_right_end(ledger: Ledger, chain: Chain) -> Chain:
    """An entered chain with the best of its nearby endings."""
    return _adopt(ledger, chain, weigh_all(ledger, chain, right_end_edits(ledger, chain)))


def polish(ledger: Ledger, chain: Chain) -> Review:
    """An entered chain with every edit made that gains, and what is left of its rivals."""
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        rivals = weigh_all(ledger, chain, (e for kind in _PROPOSALS for e in kind(ledger, chain)))
        review = _with_copy_numbers(ledger, chain, rivals)
        if not rounds_left or (chain := _adopt(ledger, chain, review.rivals)) is review.chain:
            break
    return review


def _with_copy_numbers(ledger: Ledger, chain: Chain, rivals: list[Rival]) -> Review:
    """Adds the rival numbers of copies of each tandem repeat, where something bounds them."""
    unspanned = unspanned_length(ledger)
    can_count = ledger.parameters.heights is not None or ledger.problem.settings.intact_mass
    long = [repeat for repeat in find_repeats([chain], unspanned)[0] if repeat.period and can_count]
    review = Review(chain, rivals, counted=[], unbounded=[])
    for repeat in [*long, *short_tandems(chain, unspanned)]:
        edits = copy_number_edits(chain, repeat, unspanned)
        found = [Rival(edit, _weigh_copies(ledger, chain, edit)) for edit in edits]
        bounded = found[-1].gain < -CLOSE and (found[0].gain < -CLOSE or repeat not in long)
        (review.counted if bounded else review.unbounded).append(repeat)
        if bounded or max(rival.gain for rival in found) > CLOSE:
            rivals += found
    return review


def _weigh_copies(ledger: Ledger, chain: Chain, edit: Edit) -> float:
    """One more copy of a repeat is no surprise, so its residues are not charged their prior."""
    old, new = (
        ledger.residue_log_priors(c).sum() for c in (chain.cut(edit.start, edit.stop), edit.new)
    )
    return ledger.weigh(chain, edit) - float(new - old)


def _adopt(ledger: Ledger, chain: Chain, rivals: list[Rival]) -> Chain:
    """Make the best edits that do not touch one another, unless one before has spoilt them."""
    chosen: list[Rival] = []
    for rival in sorted(rivals, key=lambda rival: -rival.gain):
        if rival.gain > _REAL_GAIN and not any(rival.edit.touches(c.edit) for c in chosen):
            chosen.append(rival)
    break_even = {rival.edit: ledger.weigh(chain, rival.edit) - rival.gain for rival in chosen}
    for edit in sorted(break_even, key=lambda edit: -edit.start):
        if len(chain.edited(edit)) and ledger.weigh(chain, edit) > break_even[edit] + _REAL_GAIN:
            ledger.change(chain, edit)
            chain = chain.edited(edit)
    return chain
