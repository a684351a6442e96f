"""The probability that a difference from a template, or a modification on one, is real.

It is the change's posterior among the rivals that were weighed, times the chance that the template
is right around it. Where it is not, one edit can fit the sum of several by chance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.confidence.calls import fitted_weights

ROUTES = ("template", "ladder_template")
"""The tables of weights for pieces, and for a ladder."""

_NEAR, AROUND = 3, 10  # residues
_FIRM = 12.0  # nats beyond which support says no more


@dataclass(frozen=True, kw_only=True, eq=False)
class ChangeCall:
    """What is known of a change at residue `at` of a chain.

    Attributes
    ----------
    log_odds
        Against every rival that lacks the change.
    residues, sites
        For the whole chain, with no credit from the template: the log odds of each residue, and
        the evidence for each bond.
    neighbours
        How many other changes lie within `AROUND`.
    """

    at: int
    log_odds: float
    residues: Floats
    sites: Floats
    neighbours: int
    is_substitution: bool
    is_unnamed: bool
    is_ladder: bool

    @property
    def posterior(self) -> float:
        """Among the rivals that were weighed."""
        return float(np.exp(-np.logaddexp(0, -self.log_odds)))

    def features(self) -> dict[str, float]:
        """By name."""
        sure = np.exp(-np.logaddexp(0, -self.residues))
        near, around = (sure[max(self.at - k, 0) : self.at + k + 1] for k in (_NEAR, AROUND))
        beside = self.sites[self.at : self.at + 2].clip(0, _FIRM) / _FIRM
        return {
            "constant": 1.0,
            "odds": float(np.arcsinh(min(self.log_odds, 4 * _FIRM) / 2)),
            "own_residue": float(sure[self.at]),
            "residues_near": float(near.mean()),
            "residues_around": float(around.mean()),
            "weaker_site": float(beside.min()),
            "stronger_site": float(beside.max()),
            "substitution": float(self.is_substitution),
            "other_changes_around": float(np.log1p(self.neighbours)),
            "unnamed": float(self.is_unnamed),
        }

    def confidence(self) -> float:
        """The probability of the change."""
        weights = fitted_weights()[ROUTES[self.is_ladder]]
        log_odds = sum(weights[name] * value for name, value in self.features().items())
        return self.posterior / (1 + float(np.exp(-log_odds)))
