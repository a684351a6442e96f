"""Taking chains as far as they go, and undoing the wrong turns that this can take."""

from __future__ import annotations

from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.growth import grow
from msrecon.inference.assembly.search.joining import SURE_JOIN, join_all, jump
from msrecon.inference.assembly.search.polish import polish_ends, polish_inside

_SUSPECT_SHARE = 0.4
_TRIES_PER_CHAIN = 3
_MOST_MENDS = 8
_MOST_JUMPS = 20


def grown(ledger: Ledger, chain: Chain) -> Chain:
    """Grown at both ends, over weak spots too, and properly ended."""
    for _ in range(_MOST_JUMPS):
        chain = grow(ledger, chain)
        if ledger.parameters.detection.uneven:
            chain = polish_inside(ledger, chain)
        chain = polish_ends(ledger, chain)
        length = len(chain)
        chain = jump(ledger, jump(ledger, chain).reversed()).reversed()
        if len(chain) == length:
            break
    return chain


def mend(draft: Draft) -> None:
    """Take out the stretches that do not pay their way, and try doing without the suspect ones."""
    for _ in range(_MOST_MENDS):
        if not any(_mend_chain(draft, chain) for chain in list(draft.chains)):
            break


def _mend_chain(draft: Draft, chain: Chain) -> bool:
    support = Support.of(draft.ledger, chain)
    for first, last in support.holes(below=SURE_JOIN)[:1]:
        _open(draft, chain, first, last)
        return True
    suspect = support.less_share(_SUSPECT_SHARE).holes(below=0)[:_TRIES_PER_CHAIN]
    return any(_pays_to_open(draft, chain, first, last) for first, last in suspect)


def _pays_to_open(draft: Draft, chain: Chain, first: int, last: int) -> bool:
    """Open, join, regrow and join again; and put everything back unless the whole has gained."""
    before, score = list(draft.chains), draft.score()
    _open(draft, chain, first, last)
    join_all(draft)
    draft.chains = [one if one in before else grown(draft.ledger, one) for one in draft.chains]
    join_all(draft)
    if draft.score() > score + 1:
        return True
    draft.restore(before)
    return False


def _open(draft: Draft, chain: Chain, first: int, last: int) -> None:
    draft.withdraw(chain)
    kept = len(draft.chains)
    for part in (chain.cut(0, first), chain.cut(last, len(chain))):
        draft.offer(part)
    draft.chains[kept:] = [polish_ends(draft.ledger, part) for part in draft.chains[kept:]]
