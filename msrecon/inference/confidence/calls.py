"""The probability that each called residue is right, for all routes.

It is the residue's posterior among the rivals that were weighed, times the chance that nothing
else is wrong, which is logistic in the call's features. A residue counts as right inside an exact
stretch of five or more, so its neighbours matter as much as it does. `simulations/confidence` fits
each route's weights on simulations, and measured files test them.

Each weight is held to a sign. Confidence rises with the evidence for the residue's bonds and those
around it, from peaks that nothing else explains, and with the stretch's length and wholeness. In
assembly it falls if the same residues were also read elsewhere (as copies built on satellites or
spliced pieces are), if much of all that was read stands twice (as with disulfide bonds), if it is
faint where the rest is rich, and beyond a bond that few pieces span. In a ladder it rises with the
share of the peaks explained, and with the odds and the weakest bond of the best run of five that
holds the residue.
"""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from msrecon._arrays import Bools, Floats
from msrecon.inference.confidence.levels import DECISIVE, FIRM

SHORTEST_STRETCH = 5
"""Shorter agreements arise by chance, so no shorter stretch is written or credited."""

WEIGHTS_FILE = "weights.toml"

_AROUND = 5  # residues on either side, which could each spoil a stretch that holds it
_SURE = 16.0  # nats: the battery has too few errors beyond odds of 1 in 10 million to rank them


@dataclass(frozen=True, kw_only=True, eq=False)
class Calls:
    """What a route knows of one stretch. Evidence is a log likelihood ratio, in nats.

    Attributes
    ----------
    log_odds
        Of each residue, against the rivals that the route weighed.
    sites
        The evidence for each bond and for both ends, from peaks that nothing else explains.
    spans, spanned_shares
        The evidence of the pieces that reach well across each bond, and how many are seen across it
        beside the usual number. Assembly alone has them.
    repeated
        Whether each residue lies in a stretch that was also read elsewhere, as copies that live on
        satellites or spliced pieces do.
    explained_share
        Of all peaks. The rest may have structure that the route's model does not know.
    repeated_share, copied_share
        Of all residues read from the same peaks. The second counts only repeats that are too long
        for chance, and not in tandem.
    rich_site
        The upper quartile of the evidence for all bonds read from the same peaks. Where it is
        high, a faint stretch may live on forms of the true pieces that the model lacks.
    is_whole
        Whether the stretch runs from one terminus to the other, so that its ends lead nowhere.
    route
        Its table in the file of weights. ``hydrolysis`` is for ladders that were cut in solution.
    """

    log_odds: Floats
    sites: Floats
    repeated: Bools
    explained_share: float
    spans: Floats | float = np.inf
    spanned_shares: Floats | float = 1.0
    repeated_share: float = 0.0
    copied_share: float = 0.0
    rich_site: float = 0.0
    is_whole: bool = False
    route: Literal["assembly", "ladder", "hydrolysis"] = "assembly"

    @property
    def posterior(self) -> Floats:
        """Of each residue, among the rivals that the route weighed."""
        return np.asarray(np.exp(-np.logaddexp(0, -self.log_odds)))

    @property
    def ceiling(self) -> Floats:
        """The most that each confidence can be.

        A ladder's stretches are short, so a residue often stands or falls with one doubtful
        neighbour: it is no likelier than the weakest residue of its best run. In assembly it falls
        with the weakest join on the way to it, to even odds where the chain would be cut. Wrong
        joins are too rare to fit a weight for that.
        """
        if self.is_ladder:
            return _best_tag(self.posterior, np.min)
        spans = np.broadcast_to(self.spans, self.sites.shape).clip(DECISIVE)
        weakest = _weakest_to_middle(spans, self._firmness[:-1] + self._firmness[1:])
        return np.asarray(self.posterior / (1 + np.exp(DECISIVE - weakest)))

    @property
    def _firmness(self) -> Floats:
        return np.asarray(self.sites.clip(0, FIRM) / FIRM)

    def features(self) -> dict[str, Floats]:
        """By name, a value for each residue. The routes have features of their own."""
        tag = _best_tag(-np.logaddexp(0, -self.log_odds.clip(-_SURE, _SURE)))
        tag_odds = _compressed(tag - np.log(-np.expm1(tag)))
        sites = self._firmness
        beside, weaker = (sites[:-1] + sites[1:]) / 2, np.minimum(sites[:-1], sites[1:])
        firmness = np.convolve(np.pad(sites, 1, "edge"), np.ones(3) / 3, "valid")
        around = _mean_around(np.pad(beside, _AROUND, "edge" if self.is_whole else "constant"))
        features: dict[str, Floats | float] = {
            "constant": 1,
            "whole": self.is_whole,
            "log_firm_length": np.log1p(min(beside.sum(), 100)),
            "weaker_site": weaker,
            "tag_sites": _best_tag(beside) / SHORTEST_STRETCH,
            "sites_around": around,
            "weakest_sites_to_middle": _weakest_to_middle(firmness, beside),
        }
        if self.is_ladder:
            features |= {
                "explained_share": self.explained_share,
                "tag_odds": tag_odds,
                "tag_weakest_site": _best_tag(weaker, np.min),
            }
        else:
            shares = np.broadcast_to(self.spanned_shares, sites.shape).clip(0, 1)
            evidence = self.sites.clip(0) / FIRM
            evidence = _mean_around(np.pad((evidence[:-1] + evidence[1:]) / 2, _AROUND, "edge"))
            features |= {
                "repeated_by_unexplained": self.repeated_share * (1 - self.explained_share),
                "least_spanned_to_middle": _weakest_to_middle(shares, beside),
                "copied": self.copied_share**0.5,
                "tag_odds_by_sites_around": tag_odds * around,
                "repeated_tag": _best_tag(self.repeated.astype(np.float64)) / SHORTEST_STRETCH,
                "log_evidence_around": np.log1p(evidence),
                "faint_among_rich": (1 - around) * np.log1p(max(self.rich_site, 0) / FIRM),
            }
        return {name: np.zeros(len(beside)) + value for name, value in features.items()}

    @property
    def is_ladder(self) -> bool:
        """Whether the stretch was read from the pieces that hold an end."""
        return self.route != "assembly"

    def confidence(self) -> Floats:
        """The probability of each residue."""
        weights = fitted_weights()[self.route]
        log_odds = sum(weights[name] * values for name, values in self.features().items())
        return np.asarray(self.ceiling / (1 + np.exp(-log_odds)))


@cache
def fitted_weights() -> dict[str, dict[str, float]]:
    """By route and feature."""
    return tomllib.loads((resources.files(__package__) / WEIGHTS_FILE).read_text(encoding="utf-8"))


def _mean_around(padded: Floats) -> Floats:
    return np.convolve(padded, np.ones(2 * _AROUND + 1) / (2 * _AROUND + 1), "valid")


def _compressed(nats: Floats) -> Floats:
    """Linear near zero and logarithmic beyond, where no model is as good as it claims."""
    return np.asarray(np.arcsinh(nats / 2))


def _best_tag(values: Floats, of_run: Callable[..., Floats] = np.sum) -> Floats:
    """For each residue, the highest sum, or the like, of a run of `SHORTEST_STRETCH` with it."""
    size = min(SHORTEST_STRETCH, len(values))
    sums = of_run(sliding_window_view(values, size), axis=1)
    return np.asarray(sliding_window_view(np.pad(sums, size - 1, "edge"), size).max(axis=1))


def _weakest_to_middle(at_sites: Floats, weights: Floats) -> Floats:
    """For each residue, the least value between it and the stretch's centre of weight.

    A wrong join spoils all that lies beyond it, however well that is read.
    """
    middle = int(np.searchsorted(np.cumsum(weights), weights.sum() / 2))
    before = np.minimum.accumulate(at_sites[middle + 1 : 0 : -1])[::-1]
    return np.concatenate([before, np.minimum.accumulate(at_sites[middle + 1 : -1])])
