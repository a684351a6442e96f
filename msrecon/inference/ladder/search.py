"""One pass of the search: from clusters and a model to the posterior over steps."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from msrecon._arrays import Bools, Floats
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.model import MEAN_RESIDUE_DA, LadderModel
from msrecon.inference.ladder.paths import Graph, sum_paths
from msrecon.inference.ladder.shortlist import shortlist
from msrecon.inference.ladder.sites import Sites, propose_sites
from msrecon.inference.ladder.steps import VARIABLE_ODDS, Steps, Words, weigh_steps, words_of
from msrecon.inference.peaks.matching import pairs_within

_NEGLIGIBLE = 5e-4
_LAST_RESORT = 1e-30  # so that some path exists whatever the intact mass


@dataclass(frozen=True)
class Step:
    """A step between two sites, its posterior, and the words that share that posterior.

    What the words leave of 1 belongs to a gap of three or more residues or of unknown make-up.
    """

    start: int
    end: int
    chance: float
    words: dict[tuple[Residue, ...], float]

    @property
    def word(self) -> tuple[Residue, ...]:
        """The likeliest word, or none."""
        return max(self.words, key=self.words.__getitem__, default=())


@dataclass(frozen=True, eq=False)
class Reading:
    """The posterior under one model.

    Attributes
    ----------
    log_evidence
        Log-likelihood ratio of a protein of this mass against peaks that fall by chance.
    site_chances
        The posterior of each site.
    hidden_bonds
        Masses along the protein, and how many bonds that left no trace are expected near each.
    steps
        Every step of one or two residues that is not negligible.
    path
        One likely chain of steps from the N-terminus to the C-terminus.
    """

    clusters: Clusters
    model: LadderModel
    sites: Sites
    log_evidence: float
    site_chances: Floats
    hidden_bonds: tuple[Floats, Floats]
    steps: list[Step]
    path: list[Step]

    def explained_share(self) -> float:
        """The share of the clusters that give an ion of the path."""
        used = frozenset().union(*(self.sites.clusters_of[step.end] for step in self.path))
        return len(used) / len(self.clusters.apex)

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

    graph = _graph(sites, steps, model, starts, ends)
    paths = sum_paths(graph)

    wanted = np.zeros(paths.chance.shape, dtype=bool)
    wanted[steps.start, steps.end] = paths.chance[steps.start, steps.end] > _NEGLIGIBLE
    wanted[paths.best[:-1], paths.best[1:]] = True
    listed = _listed(steps, words, paths.chance, wanted)
    bridged = paths.chance.copy()
    bridged[: graph.split, graph.split :] *= model.closed
    return Reading(
        clusters=clusters,
        model=model,
        sites=sites,
        log_evidence=paths.log_total,
        site_chances=paths.chance.sum(axis=0),
        hidden_bonds=_hidden_bonds(sites.mass_da, steps, words, bridged),
        steps=list(listed.values()),
        path=[listed[pair] for pair in pairwise(paths.best)],
    )


def _graph(sites: Sites, steps: Steps, model: LadderModel, starts: Floats, ends: Floats) -> Graph:
    """The model's weights in the form that the search takes. The plain termini come first."""
    weight = np.exp(sites.log_weight)
    weight[: len(starts)] = np.where(np.sort(starts) == starts[0], 1.0, VARIABLE_ODDS)
    weight[-len(ends) :] = np.where(np.sort(ends) == ends[0], 1.0, VARIABLE_ODDS)
    mirror_da, inner_da = _mirror(model), sites.mass_da[len(starts) : -len(ends)]
    split = len(starts) + int(np.searchsorted(inner_da, mirror_da / 2))
    density = steps.density.copy()
    joins = density[:split, split:]
    # The intact mass is given, so the step that closes the path is not paid for hitting it.
    joins[:] = joins * MEAN_RESIDUE_DA + _LAST_RESORT if model.closed else 1.0
    return Graph(
        roots=(len(starts), len(ends)),
        split=split,
        depth=np.minimum(sites.mass_da, mirror_da - sites.mass_da),
        weight=weight,
        steps=density,
        sharing=_sharing(sites),
    )


def _hidden_bonds(
    mass_da: Floats, steps: Steps, words: Words, chance: Floats
) -> tuple[Floats, Floats]:
    """Spread the bonds inside each step evenly along it."""
    single = (steps.start, steps.end)
    shares = steps.part / steps.density[single] * (words.length[steps.word] == 1)
    gaps = chance.copy()
    np.subtract.at(gaps, single, chance[single] * shares)
    start, end = np.nonzero(gaps > 1e-9)
    width = mass_da[end] - mass_da[start]
    per_da = gaps[start, end] * np.maximum(width / MEAN_RESIDUE_DA - 1, 1) / width
    change = np.bincount(start, per_da, len(mass_da)) - np.bincount(end, per_da, len(mass_da))
    so_far = np.r_[0.0, np.cumsum(np.cumsum(change)[:-1] * np.diff(mass_da))]
    edges = np.linspace(mass_da[0], mass_da[-1], 2 + int(mass_da[-1] / MEAN_RESIDUE_DA))
    return (edges[1:] + edges[:-1]) / 2, np.maximum(np.diff(np.interp(edges, mass_da, so_far)), 0)


def _mirror(model: LadderModel) -> float:
    """The middle of the range of sums of two sites that could share a peak."""
    n_side = [one.offset_da for one in model.series if one.holds_n]
    c_side = [one.offset_da for one in model.series if not one.holds_n]
    return model.span_da + (max(c_side) + min(c_side) - max(n_side) - min(n_side)) / 2


def _sharing(sites: Sites) -> Floats:
    """By pair of sites: the factor that refunds the lesser payment of each shared cluster."""
    site, series = np.nonzero(sites.origin >= 0)
    order = np.argsort(sites.cluster[site, series])
    site, series = site[order], series[order]
    cluster, gain = sites.cluster[site, series].astype(np.float64), sites.gain[site, series]
    one, other = pairs_within(cluster, cluster, cluster)
    factor = np.ones((len(sites), len(sites)))
    np.multiply.at(factor, (site[one], site[other]), np.exp(-np.minimum(gain[one], gain[other])))
    return factor


def _listed(
    steps: Steps, words: Words, chance: Floats, wanted: Bools
) -> dict[tuple[int, int], Step]:
    listed = {
        (start, end): Step(start, end, float(chance[start, end]), {})
        for start, end in np.argwhere(wanted).tolist()
    }
    shares = steps.part / steps.density[steps.start, steps.end]
    rows = wanted[steps.start, steps.end] & (shares > 1e-4)
    columns = (column[rows].tolist() for column in (steps.start, steps.end, steps.word, shares))
    for start, end, word, share in zip(*columns, strict=True):
        listed[start, end].words[words.residues[word]] = share
    return listed
