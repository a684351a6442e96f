"""What each site and each stretch of an entered chain contributes to the likelihood."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.survey import piece_gains, survey

_SUPPORTING_LENGTH = 48


@dataclass(frozen=True, eq=False)
class Support:
    """Nats, by site.

    ``at_site`` is earned by the pieces that end there. Taking out the residues from site ``a`` to
    site ``b``, and leaving two chains, loses ``after[a] - beyond[b]``, their prior included.
    """

    at_site: Floats
    after: Floats
    beyond: Floats

    @classmethod
    def of(cls, ledger: Ledger, chain: Chain) -> Support:
        """From the short pieces, which are enough to tell."""
        rows = survey(ledger, chain, np.arange(len(chain)), _SUPPORTING_LENGTH)
        gains = piece_gains(rows)
        opened, closed = (np.bincount(rows[at], gains, len(chain) + 1) for at in ("start", "end"))
        priors = ledger.residue_log_priors(chain)
        return cls(
            at_site=opened + closed,
            after=_sums_from(np.r_[closed[1:] + priors, 0]),
            beyond=_sums_from(opened + np.r_[priors, 0]),
        )

    def weakest_hole(self, shortest_part: int) -> tuple[int, int, float]:
        """The sites between which an inner stretch, which may be empty, earns least, and what."""
        inner = slice(shortest_part, len(self.after) - shortest_part)
        after, beyond = self.after[inner], self.beyond[inner]
        if not len(after):
            return 0, 0, np.inf
        losses = np.minimum.accumulate(after) - beyond
        last = int(np.argmin(losses))
        first = int(np.argmin(after[: last + 1]))
        return first + shortest_part, last + shortest_part, float(losses[last])

    def by_residue(self) -> Floats:
        """The least that any stretch holding each residue earns."""
        reach_back = np.minimum.accumulate(self.after)[:-1]
        return np.asarray(reach_back - np.maximum.accumulate(self.beyond[::-1])[::-1][1:])


def _sums_from(values: Floats) -> Floats:
    return np.cumsum(values[::-1], dtype=np.float64)[::-1]
