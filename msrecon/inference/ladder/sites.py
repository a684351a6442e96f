"""Propose the bonds that the peaks point to, and weigh each against chance."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon._jit import inline, lean_kernel
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.model import SHIFTS, LadderModel, knot_of
from msrecon.inference.peaks.mass_error import error_density
from msrecon.inference.peaks.matching import pairs_within

REACH = 6.0
"""Standard deviations beyond which two masses are not compared: the density has fallen 300-fold."""

_RARE_SHIFT = 0.002  # rarer readings of a cluster are not matched
_SEED_SHIFT = 0.03  # and rarer ones than this propose no site
WEAK_BONDS = 0.15  # the share of bonds that break so seldom that all their ions are scarce
_WEAK_PRESENCE = 0.4
_MOST_PER_WINDOW = 20

scalar_density = inline(error_density)


@dataclass(frozen=True, eq=False)
class Sites:
    """Candidate bonds in order of mass. The two-dimensional arrays have a column per series.

    Attributes
    ----------
    mass_da, variance
        The mass on the N-terminal side of the bond, and how well the ions fix it.
    weight
        Likelihood ratio of its ions against chance, integrated over that mass.
    before_proline
        The factor on `weight` if the next residue is proline.
    origin
        The cluster and shift that give each ion, as an index into `Clusters.members` laid flat;
        -1 if none does.
    gain
        The factor by which each ion raises `weight`.
    """

    mass_da: Floats
    variance: Floats
    weight: Floats
    before_proline: Floats
    origin: Ints
    gain: Floats

    def __len__(self) -> int:
        return len(self.mass_da)

    @property
    def cluster(self) -> Ints:
        """The cluster that gives each ion, or -1."""
        return self.origin // len(SHIFTS)

    @property
    def explained(self) -> Floats:
        """The chance that each ion is there, if the site is real."""
        return (1 - 1 / self.gain) * (self.origin >= 0)

    def take(self, rows: Ints) -> Sites:
        """These sites, in this order."""
        return Sites(*(getattr(self, field.name)[rows] for field in fields(self)))

    def joined(self, masses_da: Floats, weights: Floats) -> tuple[Sites, Ints]:
        """With further sites that are exact and need no ions, and the places that those take."""
        size, shape = len(masses_da), (len(masses_da), self.origin.shape[1])
        extra = (masses_da, np.zeros(size), weights, np.ones(size), np.full(shape, -1))
        own = (getattr(self, field.name) for field in fields(self))
        both = Sites(*map(np.concatenate, zip(own, (*extra, np.ones(shape)), strict=True)))
        order = np.argsort(both.mass_da, kind="stable")
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return both.take(order), places[len(self) :]


class _Ions(NamedTuple):
    """Every way to take a cluster for an ion, in order of the site that it implies."""

    site_da: Floats
    variance: Floats
    odds_da: Floats
    origin: Ints
    series: Ints


def propose_sites(
    clusters: Clusters, model: LadderModel, low_da: float, high_da: float, breadth: int
) -> Sites:
    """A site for each likely reading of a cluster, with all the other ions that agree with it.

    Each window holds about one real site. They all keep their best, then their second best, and so
    on, until they hold `breadth` on average.
    """
    ions, chance = _ions(clusters, model)
    inside = (ions.site_da > low_da) & (ions.site_da < high_da)
    seeds = np.flatnonzero(inside & model.mix.main[ions.series] & (chance > _SEED_SHIFT))
    size, shape = len(seeds), (len(seeds), len(model.mix))
    columns = ions.site_da[seeds], ions.variance[seeds], np.empty(size), np.empty(size)
    arrays = (*columns, np.full(shape, -1), np.ones(shape))
    presence = model.presence_at(columns[0])
    _gather(ions, seeds, columns[0], columns[1], arrays[4], arrays[5])
    distinct = np.ones(size, bool)
    _weigh(ions, seeds, presence, model.mix.main, model.mix.before_proline, arrays, distinct)
    sites = Sites(*arrays)
    kept = np.flatnonzero(distinct & (sites.mass_da > low_da) & (sites.mass_da < high_da))
    kept = kept[np.argsort(sites.mass_da[kept], kind="stable")]
    window_da = model.mix.scale.window_da
    window = sites.mass_da[kept] // window_da
    by_weight = np.lexsort((-sites.weight[kept], window))
    place = np.arange(len(kept)) - np.searchsorted(window, window)
    room = round(breadth * (high_da - low_da) / window_da) + _MOST_PER_WINDOW
    chosen = np.argsort(place, kind="stable")[: min(room, np.sum(place < _MOST_PER_WINDOW))]
    return sites.take(kept[np.sort(by_weight[chosen])])


def site_evidence(clusters: Clusters, model: LadderModel, prefix_da: Floats) -> Floats:
    """The log likelihood ratio for a broken bond at each exact prefix mass, against chance.

    Each site is judged alone, so two of them may count the same peak.
    """
    ions, _ = _ions(clusters, model)
    site, ion = pairs_within(ions.site_da, prefix_da - 0.5, prefix_da + 0.5)
    error_da = ions.site_da[ion] - prefix_da[site]
    odds = np.zeros((len(prefix_da), len(model.mix)))
    matches = ions.odds_da[ion] * error_density(error_da, ions.variance[ion])
    np.add.at(odds, (site, ions.series[ion]), matches)
    presence = model.presence_at(prefix_da)
    usual, weak = (
        np.prod(1 - scale * presence + scale * (1 - presence) * odds, axis=1)
        for scale in (1.0, _WEAK_PRESENCE)
    )
    return np.asarray(np.log((1 - WEAK_BONDS) * usual + WEAK_BONDS * weak))


def _ions(clusters: Clusters, model: LadderModel) -> tuple[_Ions, Floats]:
    """The ions, and for each the chance that its cluster's origin lies where it supposes."""
    mix, knot = model.mix, knot_of(clusters.mass_da)
    presence = model.presence[:, knot] * model.in_range(clusters.mass_da)
    power, low, high = model.prominence[:, knot], clusters.rank_low, clusters.rank_high
    strength = (high**power - low**power) / (high - low)
    odds = (presence / (1 - presence) * strength / (clusters.density * model.noise_share)).T

    used = knot.max() + 1
    table = np.full((used, 2 * len(SHIFTS) - 1, len(mix)), math.log(_RARE_SHIFT / 2))
    shares = np.add(*model.shifts)[:, :used].clip(_RARE_SHIFT / 2)
    table[:, SHIFTS + len(SHIFTS) - 1] = np.log(shares).transpose(1, 2, 0)
    chance = np.exp(clusters.votes_from @ table[knot])
    chance /= chance.sum(axis=1, keepdims=True)

    cells = np.flatnonzero((chance > _RARE_SHIFT) & (odds[:, None] > 0))
    origin, series = np.divmod(cells, len(mix))
    masses, variances = clusters.origins(model.error)
    held = masses.ravel()[origin] - mix.offset_da[series]
    site_da = np.where(mix.holds_n[series], held, model.span_da - held)
    order = np.argsort(site_da)
    origin, series, kept = origin[order], series[order], chance.ravel()[cells[order]]
    odds_da = odds[origin // len(SHIFTS), series] * kept
    return _Ions(site_da[order], variances.ravel()[origin], odds_da, origin, series), kept


@lean_kernel
def _gather(
    ions: _Ions, seeds: Ints, mass: Floats, variance: Floats, origin: Ints, gain: Floats
) -> None:
    """Match each other series to each seed in turn. An ion that fits sharpens the site's mass."""
    for site in range(len(seeds)):
        seed = low = high = seeds[site]
        origin[site, ions.series[seed]] = ions.origin[seed]
        gain[site, ions.series[seed]] += ions.odds_da[seed] * scalar_density(0.0, variance[site])
        while low > 0 and mass[site] - ions.site_da[low - 1] < 0.5:
            low -= 1
        while high + 1 < len(ions.site_da) and ions.site_da[high + 1] - mass[site] < 0.5:
            high += 1
        for series in range(origin.shape[1] if high > low else 0):
            best, best_odds = -1, 0.5
            for ion in range(low, high + 1):
                if ions.series[ion] == series != ions.series[seed] and not _is_used(
                    origin[site], ions.origin[ion]
                ):
                    both = variance[site] + ions.variance[ion]
                    odds = ions.odds_da[ion] * scalar_density(ions.site_da[ion] - mass[site], both)
                    gain[site, series] += odds
                    if odds > best_odds:
                        best, best_odds = ion, odds
            if best >= 0:
                origin[site, series] = ions.origin[best]
                error, own, other = (
                    ions.site_da[best] - mass[site],
                    variance[site],
                    ions.variance[best],
                )
                outlying = max(1.0, (4 + error**2 / (own + other)) / 5)
                pull, chance = own / (own + other * outlying), best_odds / gain[site, series]
                mass[site] += chance * pull * error
                doubt = chance * (1 - chance) * (pull * error) ** 2
                variance[site] = own * (1 - chance * pull) + doubt


@inline
def _is_used(origins: Ints, origin: int) -> bool:
    """Whether the cluster already gives another ion of the site."""
    is_used = False
    for series in range(len(origins)):
        is_used |= origins[series] // len(SHIFTS) == origin // len(SHIFTS)
    return is_used


@lean_kernel
def _weigh(
    ions: _Ions,
    seeds: Ints,
    presence: Floats,
    main: Bools,
    proline: Floats,
    sites: tuple[Floats, Floats, Floats, Floats, Ints, Floats],
    distinct: Bools,
) -> None:
    """Weigh the sites, and mark each that is a better one again, reached from another ion."""
    mass, variance, weight, before_proline, _, gain = sites
    for site in range(len(seeds)):
        usual = weak = ring = unseen = 1.0
        for series in range(len(main)):
            chance, odds = presence[site, series], gain[site, series] - 1
            if series == ions.series[seeds[site]]:
                seen = (1 - chance) * ions.odds_da[seeds[site]]
                usual, weak, ring = usual * seen, weak * seen * _WEAK_PRESENCE, ring * seen
                ring *= proline[series]
            else:
                usual *= (1 - chance) * (1 + odds)
                weak *= 1 - _WEAK_PRESENCE * (chance - (1 - chance) * odds)
                ring *= 1 - proline[series] * (chance - (1 - chance) * odds)
            unseen *= 1 - chance * main[series]
        weight[site] = ((1 - WEAK_BONDS) * usual + WEAK_BONDS * weak) / max(1 - unseen, 1e-3)
        before_proline[site] = ring / usual
        other = site - 1
        while other >= 0 and mass[site] - mass[other] < 0.5:
            if (mass[site] - mass[other]) ** 2 < 9 * (variance[site] + variance[other]):
                distinct[other if weight[other] < weight[site] else site] = False
            other -= 1
