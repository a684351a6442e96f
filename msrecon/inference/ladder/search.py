"""One pass of the search: from clusters and a model to the posterior over steps."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.alphabet import Chemistry
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.inner import InnerPieces
from msrecon.inference.ladder.model import SHIFTS, LadderModel
from msrecon.inference.ladder.paths import Graph, sum_paths
from msrecon.inference.ladder.sites import Sites, propose_sites
from msrecon.inference.ladder.steps import Steps, weigh_steps
from msrecon.inference.ladder.words import VARIABLE_ODDS, Words, words_of

NARROW, BROAD = 7, 20
"""Sites kept for each bond, to fit a model and to read it. Time grows as the square."""


@dataclass(frozen=True, eq=False)
class Reading:
    """The posterior under one model.

    Attributes
    ----------
    roots
        How many of the first sites, and of the last, are forms of a terminus.
    log_evidence
        Log-likelihood ratio of a protein of this mass against peaks that fall by chance.
    chance
        The posterior of each step.
    """

    clusters: Clusters
    model: LadderModel
    words: Words
    sites: Sites
    roots: tuple[int, int]
    steps: Steps
    log_evidence: float
    chance: Floats

    @cached_property
    def site_chances(self) -> Floats:
        """The posterior of each site."""
        into, out_of = (
            np.bincount(side, self.chance, len(self.sites))
            for side in (self.steps.end, self.steps.start)
        )
        return np.maximum(into, out_of).astype(np.float64)

    @property
    def sure_bonds_da(self) -> Floats:
        """The mass before each bond that is hardly in doubt."""
        return self.sites.mass_da[(self.site_chances > 0.9) & (self.sites.origin >= 0).any(axis=1)]

    @cached_property
    def word_chances(self) -> Floats:
        """The posterior of each word that fits a step."""
        return self.chance[self.steps.step] * self.steps.share

    @cached_property
    def termini_da(self) -> tuple[float, float]:
        """Where the residues most likely begin and end, which terminal modifications move."""
        return self._likeliest_roots(self.site_chances)

    @property
    def usual_termini_da(self) -> tuple[float, float]:
        """The same before any peak is seen."""
        return self._likeliest_roots(self.sites.weight)

    def _likeliest_roots(self, chances: Floats) -> tuple[float, float]:
        first, last = self.roots
        start, end = chances[:first].argmax(), len(chances) - last + chances[-last:].argmax()
        return float(self.sites.mass_da[start]), float(self.sites.mass_da[end])


def search(
    clusters: Clusters,
    model: LadderModel,
    chemistry: Chemistry,
    breadth: int,
    known_da: Floats | None = None,
) -> Reading:
    """Weigh all sequences under this model, and by the inner pieces if some bonds are known."""
    mix, scale = model.mix, model.mix.scale
    words = words_of(chemistry, with_usual=mix.in_solution)
    starts = np.array(chemistry.n_term_shifts)
    ends = model.span_da - np.array(chemistry.c_term_shifts)
    low_da = max(starts.max(), starts.min() + scale.shortest_step_da)
    high_da = min(ends.min(), ends.max() - scale.shortest_step_da)
    count = math.ceil((high_da - low_da) / scale.window_da)
    stops = np.linspace(low_da + 0.1, max(high_da - 0.1, low_da + 0.1), max(count, 1) + 1)
    odds = [np.where(np.arange(len(forms)), VARIABLE_ODDS, 1.0) for forms in (starts, ends)]
    sites = propose_sites(clusters, model, low_da, high_da, breadth)
    if known_da is not None:
        inner = InnerPieces(model, model.error.corrected(clusters.spectrum.masses), known_da)
        sites = replace(sites, weight=sites.weight * np.exp(inner.evidence(sites.mass_da)))
    sites, places = sites.joined(
        np.concatenate([stops, starts, ends]), np.concatenate([np.ones(len(stops)), *odds])
    )
    roots = len(starts), len(ends)
    steps = weigh_steps(sites, places[: len(stops)], roots, words, model)

    # Two sites that share a peak add up to the span, plus the difference of two offsets.
    excess = np.subtract.outer(mix.offset_da[~mix.holds_n], mix.offset_da[mix.holds_n])
    mirror_da = model.span_da + (excess.max() + excess.min()) / 2
    inner_da = sites.mass_da[roots[0] : -roots[1]]
    graph = Graph(
        roots=roots,
        split=roots[0] + int(np.searchsorted(inner_da, mirror_da / 2)),
        depth=np.minimum(sites.mass_da, mirror_da - sites.mass_da).clip(0),
        weight=sites.weight,
        peaks=sites.cluster,
        gains=sites.gain,
        sharing_depth=float(np.ptp(excess)) / 2 + len(SHIFTS),
        start=steps.start,
        end=steps.end,
        steps=steps.weight,
    )
    log_total, chance = sum_paths(graph)
    # The intact mass is given, so the step that closes the path is not paid for hitting it.
    log_total += math.log(scale.mean_da) - model.span_da / model.gap_da
    log_total += len(clusters) * (math.log(model.noise_share) + 1 - model.noise_share)
    return Reading(clusters, model, words, sites, roots, steps, log_total, chance)
