"""What each site and each stretch of an entered chain contributes to the likelihood."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Bools, Floats, sum_by
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.survey import piece_gains, survey

_SUPPORTING_LENGTH = 48
_SHORTEST_PART = 5
_APART = 6
_MISSED_SHARE, _MISSED_SIGMAS = 0.2, 4.0


@dataclass(frozen=True, eq=False)
class Earnings:
    """Nats, by site: taking out the residues between sites ``a`` and ``b``, and leaving two
    chains, loses ``after[a] - beyond[b]``."""

    after: Floats
    beyond: Floats

    @property
    def across(self) -> Floats:
        """What the pieces that span each site earn."""
        return self.after - self.beyond

    def by_residue(self) -> Floats:
        """The least that any stretch holding each residue earns."""
        reach_back = np.minimum.accumulate(self.after)[:-1]
        return np.asarray(reach_back - np.maximum.accumulate(self.beyond[::-1])[::-1][1:])

    def holes(self, *, below: float) -> list[tuple[int, int]]:
        """Pairs of sites, far apart, between which an inner stretch earns less than this.

        The weakest come first. A stretch may be empty, and then stands for a join.
        """
        inner = slice(_SHORTEST_PART, len(self.after) - _SHORTEST_PART)
        after, found = self.after[inner].copy(), []
        while len(after):
            earned = np.minimum.accumulate(after) - self.beyond[inner]
            last = int(np.argmin(earned))
            if earned[last] >= below:
                break
            first = int(np.argmin(after[: last + 1]))
            found.append((first + _SHORTEST_PART, last + _SHORTEST_PART))
            after[max(first - _APART, 0) : last + _APART] = np.inf
        return found


class Support:
    """The short pieces of an entered chain, which are enough to tell how well it stands."""

    def __init__(self, ledger: Ledger, chain: Chain) -> None:
        self._rows = rows = survey(ledger, chain, np.arange(len(chain)), _SUPPORTING_LENGTH)
        self._sites = rows["start"].astype(np.intp), rows["end"].astype(np.intp)
        self._priors = ledger.residue_log_priors(chain)
        self._gains = piece_gains(rows)
        self._chance = rows["odds"] / (1 + rows["odds"])

    def at_site(self, *, unshared: bool = False) -> Floats:
        """Nats from the pieces that end at each site, or from those with a formula of their own."""
        gains = self._gains * (self._rows["sharers"] == 1) if unshared else self._gains
        return np.add(*self._by_site(gains))

    def earnings(self, *, less_share: float = 0.0) -> Earnings:
        """With the residues' prior, less a share of what such pieces usually earn."""
        promise = self._chance / self._rows["sharers"]
        usual = promise * self._gains.sum() / max(promise.sum(), 1e-9)
        return self._summed(self._gains - less_share * usual, self._priors)

    def share_seen(self) -> float:
        """Of the pieces, those that have a peak, each counted by how surely it was expected."""
        return float(np.average(self._rows["peak"] >= 0, weights=self._chance + 1e-12))

    def too_many_missed(self) -> Bools:
        """Whether far fewer of the pieces that span each site are seen than their odds promise."""
        evidence, weights = self._rows["odds"] * self._rows["ratio"], 1 / self._rows["sharers"]
        promised, seen, variance = (
            self._summed(values * weights, np.zeros(len(self._priors))).across
            for values in (
                self._chance,
                evidence / (1 + evidence),
                self._chance * (1 - self._chance),
            )
        )
        allowed = np.maximum(_MISSED_SHARE * promised, _MISSED_SIGMAS * np.sqrt(variance + 1))
        return np.asarray(promised - seen > allowed)

    def _by_site(self, values: Floats) -> list[Floats]:
        return [sum_by(at, values, len(self._priors) + 1) for at in self._sites]

    def _summed(self, values: Floats, priors: Floats) -> Earnings:
        opened, closed = self._by_site(values)
        steps = np.r_[closed[1:] + priors, 0], opened + np.r_[priors, 0]
        return Earnings(*(np.cumsum(step[::-1])[::-1] for step in steps))
