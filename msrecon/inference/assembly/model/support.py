"""What each site and each stretch of an entered chain contributes to the likelihood."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.survey import piece_gains, survey

_SUPPORTING_LENGTH = 48
_SHORTEST_PART = 5
_APART = 6


@dataclass(frozen=True, eq=False)
class Support:
    """Nats, by site.

    ``at_site`` is earned by the pieces that end there, and ``own_at_site`` by those of them whose
    formula no other piece has. Taking out the residues from site ``a`` to site ``b``, and
    leaving two chains, loses ``after[a] - beyond[b]``, their prior included.
    """

    at_site: Floats
    after: Floats
    beyond: Floats
    own_at_site: Floats
    usual: Support | None = None

    @classmethod
    def of(cls, ledger: Ledger, chain: Chain) -> Support:
        """From the short pieces, which are enough to tell.

        `usual` is what the chain would earn if every piece did as well as its odds promise.
        """
        rows = survey(ledger, chain, np.arange(len(chain)), _SUPPORTING_LENGTH)
        starts, ends = rows["start"].astype(np.intp), rows["end"].astype(np.intp)
        alone = rows["sharers"] == 1

        def summed(gains: Floats, priors: Floats) -> Support:
            opened, closed = (np.bincount(at, gains, len(chain) + 1) for at in (starts, ends))
            after, beyond = np.r_[closed[1:] + priors, 0], opened + np.r_[priors, 0]
            own = sum(np.bincount(at[alone], gains[alone], len(chain) + 1) for at in (starts, ends))
            return cls(opened + closed, _sums_from(after), _sums_from(beyond), np.asarray(own))

        gains, promise = piece_gains(rows), rows["odds"] / (1 + rows["odds"]) / rows["sharers"]
        usual = summed(promise * gains.sum() / max(promise.sum(), 1e-9), np.zeros(len(chain)))
        return replace(summed(gains, ledger.residue_log_priors(chain)), usual=usual)

    @property
    def across(self) -> Floats:
        """What the pieces that span each site earn."""
        return self.after - self.beyond

    def less_share(self, share: float) -> Support:
        """What is earned beyond a share of the usual."""
        usual = self.usual or self
        after, beyond = self.after - share * usual.after, self.beyond - share * usual.beyond
        return replace(self, after=after, beyond=beyond, usual=None)

    def holes(self, *, below: float) -> list[tuple[int, int]]:
        """Pairs of sites, far apart, between which an inner stretch earns less than this.

        The weakest come first. A stretch may be empty, and then stands for a join.
        """
        inner = slice(_SHORTEST_PART, len(self.after) - _SHORTEST_PART)
        after, found = self.after[inner].copy(), []
        while (
            len(after)
            and (earned := np.minimum.accumulate(after) - self.beyond[inner]).min() < below
        ):
            last = int(np.argmin(earned))
            first = int(np.argmin(after[: last + 1]))
            found.append((first + _SHORTEST_PART, last + _SHORTEST_PART))
            after[max(first - _APART, 0) : last + _APART] = np.inf
        return found

    def by_residue(self) -> Floats:
        """The least that any stretch holding each residue earns."""
        reach_back = np.minimum.accumulate(self.after)[:-1]
        return np.asarray(reach_back - np.maximum.accumulate(self.beyond[::-1])[::-1][1:])


def _sums_from(values: Floats) -> Floats:
    return np.cumsum(values[::-1], dtype=np.float64)[::-1]
