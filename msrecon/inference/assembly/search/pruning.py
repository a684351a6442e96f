"""Cut out of the chains whatever gains too little."""

from __future__ import annotations

import numpy as np

from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.likelihood import score_words
from msrecon.inference.assembly.search.growth import CHAIN_COST
from msrecon.inference.assembly.search.joining import (
    COPY,
    JOIN_COST,
    SHORTEST_CHAIN,
    shares_a_stretch,
)
from msrecon.inference.confidence.levels import FIRM, SETTLED

_FAINTER = 0.1  # of what a chain's residues usually gain; the full demand lost right seeds


def prune(draft: Draft, demand: float, *, boldly: bool) -> None:
    """Cut out what gains too little, a stretch at a time, as two may share their peaks.

    A residue must gain `demand` nats, or less if its whole chain is faint: such a chain stays, and
    keeps others off its peaks. To prune `boldly` is to cut a stretch of weak sites even if pieces
    span it: those may be a coincidence, and if not, a later stage grows it again. A join that too
    few pieces span waits for the other kind of pruning, which judges it among chains that have had
    their chance to grow.
    """
    waiting, draft.chains = sorted(draft.chains, key=len, reverse=True), []
    while waiting:
        chain = waiting.pop()
        if hole := _worst_stretch(draft, chain, [*waiting, *draft.chains], demand, boldly):
            parts = chain.cut(0, hole[0]), chain.cut(hole[1], len(chain))
            draft.lay(chain, -1.0)
            for part in (part for part in parts if len(part) >= SHORTEST_CHAIN):
                draft.lay(part)
                waiting.append(part)
            continue
        if (draft.support(chain).at_site >= FIRM).sum() > CHAIN_COST or _worth(
            draft, chain, 0, len(chain)
        ) > CHAIN_COST:
            draft.chains.append(chain)
        else:
            draft.lay(chain, -1.0)


def _worst_stretch(
    draft: Draft, chain: Chain, others: list[Chain], demand: float, boldly: bool
) -> tuple[int, int] | None:
    """Two sites, between which the chain is better left unread. They are one for a wrong join."""
    support = draft.support(chain)
    # A piece has two ends and an end has two residues beside it.
    earned = (support.at_site[:-1] + support.at_site[1:]) / 4
    earned += draft.alphabet.monomers["log_prior"][chain.letters]
    # A faint chain that repeats part of a longer one lives on that one's echoes.
    longer = (other for other in others if len(other) > len(chain))
    if demand > 0 and not shares_a_stretch(chain, longer, COPY):
        demand = min(demand, _FAINTER * max(float(np.median(earned)), 0.0))
    running = np.r_[0, np.cumsum(earned - demand)]
    last = int(np.argmin(running - np.maximum.accumulate(running)))
    stretch = int(np.argmax(running[: last + 1])), last
    site = 1 + int(np.argmin(support.across_site[1:-1])) if len(chain) > 1 else 0
    if _closes_on_itself(draft, chain) or (not boldly and draft.false_join(chain)):
        site = 1 + int(np.argmin(support.share_seen_across()[1:-1]))
        return site, site
    if boldly and running[last] - running[stretch[0]] < -CHAIN_COST:
        return stretch
    holes = [stretch] * (stretch[0] < last) + [(site, site)] * bool(
        support.across_site[site] < 2 * JOIN_COST
    )
    # Both sides of a modified monomer may be right, and yet belong to different places.
    worth = support.residue + draft.alphabet.monomers["log_prior"][chain.letters]
    is_doubtful = (chain.letters >= draft.alphabet.stated) & (worth < 2 * SETTLED)
    holes += [(at, at + 1) for at in np.flatnonzero(is_doubtful).tolist()]
    return next(
        (hole for hole in holes if _worth(draft, chain, *hole) < demand * (hole[1] - hole[0])), None
    )


def _closes_on_itself(draft: Draft, chain: Chain) -> bool:
    """Whether a chain ends as it begins, and not by way of a tandem repeat."""
    word = draft.alphabet.kin[chain.letters]
    sizes = range(1, min(len(word) // 3, len(draft.tables.region_weights)))
    size = max((k for k in sizes if np.array_equal(word[:k], word[-k:])), default=0)
    return size >= SHORTEST_CHAIN - 1 and len(set(word[:size].tolist())) > 2


def _worth(draft: Draft, chain: Chain, first: int, last: int) -> float:
    """What the part between two sites gains over leaving its flanks apart."""
    with draft.without(chain, first, last):
        whole = score_words(draft.tables, chain, first, last, [chain.letters[first:last]])[0][0]
        for flank in (chain.cut(0, first), chain.cut(last, len(chain)).reversed()):
            whole -= score_words(draft.tables, flank, len(flank), len(flank), [flank.letters[:0]])[
                0
            ][0]
    return float(whole) - JOIN_COST * (first > 0 and last < len(chain))
