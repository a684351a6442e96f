"""Taking chains as far as they go, and undoing the wrong turns that this can take."""

from __future__ import annotations

from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.gaps import jump
from msrecon.inference.assembly.search.growth import grow_right
from msrecon.inference.assembly.search.joining import SURE_JOIN, join_all
from msrecon.inference.assembly.search.polish import (
    polish_inside,
    polish_right_end,
    polish_substitutions,
)

_SUSPECT_SHARE = 0.4
_TRIES_PER_CHAIN = 3
_MOST_MENDS = 8
_MOST_JUMPS = 20
_UNSETTLED = 8


def grow_all(draft: Draft) -> None:
    """Longest first, and before the others enter, so that a scrap cannot hold back a real end."""
    ordered = sorted(draft.chains, key=len, reverse=True)
    draft.restore(ordered[:1])
    for chain in ordered:
        if chain in draft.chains or draft.offer(chain):
            draft.chains[-1] = grown(draft.ledger, chain)


def grown(ledger: Ledger, chain: Chain) -> Chain:
    """An entered chain grown at both ends, over weak spots too, and properly ended."""
    return _grown_right(ledger, _grown_right(ledger, chain).reversed()).reversed()


def _grown_right(ledger: Ledger, chain: Chain) -> Chain:
    for _ in range(_MOST_JUMPS):
        settled = max(len(chain) - _UNSETTLED, 0)
        chain = grow_right(ledger, chain)
        if ledger.parameters.detection.uneven and len(chain) > settled + _UNSETTLED:
            chain = polish_inside(ledger, chain, range(settled, len(chain)))
            chain = polish_substitutions(ledger, chain)
        length = len(chain)
        chain = jump(ledger, polish_right_end(ledger, chain))
        if len(chain) <= length + 2:
            break
    return chain


def mend(draft: Draft) -> None:
    """Take out the stretches that do not pay their way, and try doing without the suspect ones."""
    for _ in range(_MOST_MENDS):
        if not any(_mend_chain(draft, chain) for chain in list(draft.chains)):
            break


def _mend_chain(draft: Draft, chain: Chain) -> bool:
    support = Support(draft.ledger, chain)
    for first, last in support.earnings().holes(below=SURE_JOIN)[:1]:
        _open(draft, chain, first, last)
        return True
    suspect = support.earnings(less_share=_SUSPECT_SHARE).holes(below=0)
    if not draft.ledger.parameters.detection.uneven:
        # A repeat earns little too, as its pieces share peaks; but a wrong turn also misses some.
        missed = support.too_many_missed()
        suspect = [(first, last) for first, last in suspect if missed[first : last + 1].any()]
    suspect = suspect[:_TRIES_PER_CHAIN]
    return any(_pays_to_open(draft, chain, first, last) for first, last in suspect)


def _pays_to_open(draft: Draft, chain: Chain, first: int, last: int) -> bool:
    """Open, join, regrow and join again; and put everything back unless the whole has gained."""
    before, score = list(draft.chains), draft.score()
    loose = _open(draft, chain, first, last)
    join_all(draft)
    draft.chains = [_grown_right(draft.ledger, c) if c in loose else c for c in draft.chains]
    join_all(draft)
    if draft.score() > score + 1:
        return True
    draft.restore(before)
    return False


def _open(draft: Draft, chain: Chain, first: int, last: int) -> list[Chain]:
    """Returns the parts worth keeping, each with its new end on the right."""
    draft.withdraw(chain)
    kept = len(draft.chains)
    for part in (chain.cut(0, first), chain.cut(last, len(chain)).reversed()):
        draft.offer(part)
    draft.chains[kept:] = [polish_right_end(draft.ledger, part) for part in draft.chains[kept:]]
    return draft.chains[kept:]
