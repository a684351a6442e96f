"""One pass of the search: from clusters and a model to the posterior over steps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.matching import pairs_within
from msrecon.inference.ladder.model import MEAN_RESIDUE_DA, LadderModel
from msrecon.inference.ladder.paths import Arm, sum_paths
from msrecon.inference.ladder.shortlist import shortlist
from msrecon.inference.ladder.sites import Sites, propose_sites
from msrecon.inference.ladder.steps import VARIABLE_ODDS, Steps, weigh_steps, words_of

_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Step:
    """A step between two sites, its posterior, and the words that share that posterior.

    What the words leave of 1 belongs to a gap of three or more residues or of unknown make-up.
    """

    start: int
    end: int
    chance: float
    words: dict[tuple[Residue, ...], float]


@dataclass(frozen=True, eq=False)
class Reading:
    """The posterior under one model.

    Attributes
    ----------
    log_evidence
        Log-likelihood ratio of a protein of this mass against peaks that fall by chance.
    steps
        Every step that is not negligible.
    path
        One likely chain of steps from the N-terminus to the C-terminus.
    """

    clusters: Clusters
    model: LadderModel
    sites: Sites
    log_evidence: float
    steps: list[Step]
    path: list[Step]

    def site_chances(self) -> Floats:
        """The posterior of each site, counted on the steps that end at it."""
        ends, chances = [s.end for s in self.steps], [s.chance for s in self.steps]
        return np.bincount(ends, chances, len(self.sites)).astype(np.float64)

    def is_open(self, step: Step) -> bool:
        """Whether this step only links the two termini's ladders, with no known mass."""
        low, high = self.sites.mass_da[[step.start, step.end]]
        return not self.model.closed and bool(low < self.model.span_da / 2 < high)


def search(clusters: Clusters, model: LadderModel, chemistry: Chemistry) -> Reading:
    """Weigh all sequences under this model."""
    words = words_of(chemistry)
    starts = np.array(chemistry.n_term_shifts)
    ends = model.span_da - np.array(chemistry.c_term_shifts)
    inner = shortlist(propose_sites(clusters, model), words, starts, ends)
    sites = inner.between(np.sort(starts), np.sort(ends))
    steps = weigh_steps(sites, words, model)

    weight = np.exp(sites.log_weight)
    weight[: len(starts)] = np.where(np.sort(starts) == starts[0], 1.0, VARIABLE_ODDS)
    weight[-len(ends) :] = np.where(np.sort(ends) == ends[0], 1.0, VARIABLE_ODDS)
    mirror_da = _mirror(model)
    split = len(starts) + int(np.searchsorted(inner.mass_da, mirror_da / 2))
    left, right = np.s_[:split], np.s_[: split - 1 : -1]
    joins = steps.density[left, right] * MEAN_RESIDUE_DA
    paths = sum_paths(
        (
            Arm(len(starts), sites.mass_da[left], weight[left], steps.density[left, left]),
            Arm(
                len(ends),
                mirror_da - sites.mass_da[right],
                weight[right],
                steps.density[right, right].T,
            ),
        ),
        _sharing(sites, split),
        joins if model.closed else np.ones(joins.shape),
    )

    chance = np.zeros(steps.density.shape)
    chance[left, left], chance[right, right] = paths.steps[0], paths.steps[1].T
    chance[left, right] = paths.joins
    chain = np.r_[paths.best[0], len(sites) - 1 - np.array(paths.best[1][::-1])]
    wanted = chance > _NEGLIGIBLE
    wanted[chain[:-1], chain[1:]] = True
    listed = _listed(steps, words.residues, chance, *np.nonzero(wanted))
    path = [listed[pair] for pair in zip(chain[:-1].tolist(), chain[1:].tolist(), strict=True)]
    return Reading(clusters, model, sites, paths.log_total, list(listed.values()), path)


def _mirror(model: LadderModel) -> float:
    """The middle of the range of sums of two sites that could share a peak."""
    n_side = [one.offset_da for one in model.series if one.holds_n]
    c_side = [one.offset_da for one in model.series if not one.holds_n]
    return model.span_da + (max(c_side) + min(c_side) - max(n_side) - min(n_side)) / 2


def _sharing(sites: Sites, split: int) -> Floats:
    """By pair of sites from the two arms: the factor that takes back a cluster's second payment."""
    site, series = np.nonzero(sites.origin >= 0)
    order = np.argsort(sites.cluster[site, series])
    site, series = site[order], series[order]
    cluster, gain = sites.cluster[site, series].astype(np.float64), sites.gain[site, series]
    one, other = pairs_within(cluster, cluster, cluster)
    across = (site[one] < split) & (site[other] >= split)
    one, other = one[across], other[across]
    refund = np.zeros((split, len(sites) - split))
    np.add.at(refund, (site[one], len(sites) - 1 - site[other]), np.minimum(gain[one], gain[other]))
    return np.exp(-refund)


def _listed(
    steps: Steps, runs: tuple[tuple[Residue, ...], ...], chance: Floats, starts: Ints, ends: Ints
) -> dict[tuple[int, int], Step]:
    listed = {
        (start, end): Step(start, end, float(chance[start, end]), {})
        for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
    }
    rows = np.flatnonzero(
        np.isin(steps.start * len(chance) + steps.end, starts * len(chance) + ends)
    )
    start, end = steps.start[rows], steps.end[rows]
    shares = steps.part[rows] / steps.density[start, end]
    for a, b, word, share in zip(
        *(x.tolist() for x in (start, end, steps.word[rows], shares)), strict=True
    ):
        listed[a, b].words[runs[word]] = share
    return listed
