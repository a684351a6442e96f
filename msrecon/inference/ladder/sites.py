"""Propose the bonds that the peaks point to, and weigh each against chance."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.ladder.clusters import Clusters
from msrecon.inference.ladder.matching import REACH, best_of_each, error_density
from msrecon.inference.ladder.model import KNOTS_DA, SHIFTS, LadderModel
from msrecon.inference.peaks.matching import pairs_within

_MOST_SEEDS = 25_000
_RARE_SHIFT = 0.002
_WEAK_BONDS = 0.15  # the share of bonds that break so seldom that all their ions are scarce
_WEAK_PRESENCE = 0.4
_TERMINUS_VARIANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Sites:
    """Candidate bonds. The two-dimensional arrays have a column per series.

    Attributes
    ----------
    mass_da, variance
        The mass on the N-terminal side of the bond, and how well the ions fix it.
    log_weight
        Log-likelihood ratio of its ions against chance, integrated over that mass.
    origin
        The cluster and shift that give each ion, as an index into `Clusters.members` laid flat;
        -1 if none does.
    gain
        What each ion adds to `log_weight`.
    """

    mass_da: Floats
    variance: Floats
    log_weight: Floats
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
        return -np.expm1(-self.gain)

    @cached_property
    def clusters_of(self) -> list[frozenset[int]]:
        """For each site, the clusters that give its ions."""
        return [frozenset(row) - {-1} for row in self.cluster.tolist()]

    def take(self, rows: Ints) -> Sites:
        """These sites, in this order."""
        return Sites(*(getattr(self, field.name)[rows] for field in fields(self)))

    def between(self, starts: Floats, ends: Floats) -> Sites:
        """With the termini added before and after, as sites that need no ions."""
        pad = (len(starts), len(ends))
        return Sites(
            np.r_[starts, self.mass_da, ends],
            np.pad(self.variance, pad, constant_values=_TERMINUS_VARIANCE),
            np.pad(self.log_weight, pad),
            np.pad(self.origin, (pad, (0, 0)), constant_values=-1),
            np.pad(self.gain, (pad, (0, 0))),
        )


@dataclass(frozen=True, eq=False)
class _Readings:
    """Every way to take a cluster for an ion of one series, in order of the site it implies."""

    site_da: Floats
    variance: Floats
    odds_da: Floats
    origin: Ints


def propose_sites(clusters: Clusters, model: LadderModel) -> Sites:
    """A site for each likely reading of a cluster, with all the other ions that agree with it."""
    origins = clusters.origins(model.error)
    readings = [_readings(clusters, origins, model, index) for index in range(len(model.series))]
    seeds, seed_series = _seeds(readings, model)
    mass, variance = seeds.site_da.copy(), seeds.variance.copy()
    origin = np.full((len(mass), len(readings)), -1)
    gain = np.zeros(origin.shape)
    rows = np.arange(len(mass))
    at_centre = error_density(np.zeros(len(mass)), variance)
    origin[rows, seed_series] = seeds.origin
    gain[rows, seed_series] = np.log1p(seeds.odds_da * at_centre)

    for index, series in enumerate(readings):
        site, match, ratio = _matches(series, mass, variance)
        ratio[seed_series[site] == index] = 0.0
        total = np.bincount(site, ratio, len(mass))
        gain[:, index] += np.log1p(total)
        best = best_of_each(site, ratio)
        best = best[ratio[best] > 0.5]
        site, match = site[best], match[best]
        origin[site, index] = series.origin[match]
        error, chance = series.site_da[match] - mass[site], ratio[best] / (1 + total[site])
        move, variance[site] = _update(error, variance[site], series.variance[match], chance)
        mass[site] += move

    absent = np.log1p(-model.presence_at(mass)).sum(axis=0)
    log_weight = absent + np.log(seeds.odds_da) + gain.sum(axis=1) - gain[rows, seed_series]
    sites = Sites(mass, variance, log_weight, origin, gain)
    weak = _scarcer(sites, model, np.full(len(readings), _WEAK_PRESENCE))
    return replace(sites, log_weight=log_weight + np.log1p(_WEAK_BONDS * (weak - 1)))


def proline_factor(sites: Sites, model: LadderModel) -> Floats:
    """How much likelier each site's ions are if the next residue is proline."""
    return _scarcer(sites, model, np.array([one.before_proline for one in model.series]))


def _scarcer(sites: Sites, model: LadderModel, scale: Floats) -> Floats:
    """The factor on each site's weight if the presence of each series were scaled down."""
    usual, explained = model.presence_at(sites.mass_da).T, sites.explained
    factor = (1 - scale * usual) / (1 - usual) * (1 - explained) + scale * explained
    return np.where((sites.origin >= 0).any(axis=1), factor.prod(axis=1), 1.0)


def _readings(
    clusters: Clusters, origins: tuple[Floats, Floats], model: LadderModel, index: int
) -> _Readings:
    series, (masses, variances) = model.series[index], origins
    apex_da = clusters.spectrum.masses[clusters.apex]
    presence = np.interp(apex_da, KNOTS_DA, model.presence[index]) * model.in_range(apex_da)
    power = np.interp(apex_da, KNOTS_DA, model.prominence[index])
    low, high = clusters.rank_low, clusters.rank_high
    odds = presence / (1 - presence) * (high**power - low**power) / (high - low) / clusters.density

    chance = _origin_chances(clusters.votes, model.shifts[index], apex_da)
    origin = np.flatnonzero((chance > _RARE_SHIFT) & (presence[:, None] > 0))
    residues = masses.ravel()[origin] - series.offset_da
    site = residues if series.holds_n else model.span_da - residues
    order = np.argsort(site)
    origin = origin[order]
    odds_da = odds[origin // len(SHIFTS)] * chance.ravel()[origin]
    return _Readings(site[order], variances.ravel()[origin], odds_da, origin)


def _origin_chances(votes: Floats, shifts: Floats, apex_da: Floats) -> Floats:
    """By cluster and shift: the chance that the unshifted ion lies there."""
    reach = len(SHIFTS) // 2
    padded = np.log(np.pad(shifts, ((0, 0), (reach, reach)), constant_values=_RARE_SHIFT / 2))
    table = padded[np.rint(np.interp(apex_da, KNOTS_DA, np.arange(len(KNOTS_DA)))).astype(int)]
    windows = [table[:, reach - shift : reach - shift + len(SHIFTS)] for shift in SHIFTS]
    chance: Floats = np.exp(np.array([np.einsum("ij,ij->i", votes, one) for one in windows]).T)
    normalized: Floats = chance / chance.sum(axis=1, keepdims=True)
    return normalized


def _seeds(readings: list[_Readings], model: LadderModel) -> tuple[_Readings, Ints]:
    """The likeliest readings of the main series, and the series of each."""
    main = [index for index, one in enumerate(model.series) if one.main]
    series = np.repeat(main, [len(readings[index].origin) for index in main])
    site, variance, odds, origin = (
        np.concatenate([getattr(readings[index], field.name) for index in main])
        for field in fields(_Readings)
    )
    inside = np.flatnonzero((site > 0) & (site < model.span_da))
    keep = np.sort(inside[np.argsort(np.sqrt(variance[inside]) / odds[inside])[:_MOST_SEEDS]])
    return _Readings(site[keep], variance[keep], odds[keep], origin[keep]), series[keep]


def _matches(series: _Readings, mass: Floats, variance: Floats) -> tuple[Ints, Ints, Floats]:
    """Pairs of a site and a reading near it, with the odds that the reading is its ion."""
    if not len(series.site_da):
        return np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0)
    typical = np.interp(mass, series.site_da, series.variance)
    reach = np.minimum(REACH * np.sqrt(variance + typical), 0.5)
    site, match = pairs_within(series.site_da, mass - reach, mass + reach)
    error = series.site_da[match] - mass[site]
    density = error_density(error, variance[site] + series.variance[match])
    return site, match, series.odds_da[match] * density


def _update(error: Floats, own: Floats, other: Floats, chance: Floats) -> tuple[Floats, Floats]:
    """How far a further ion moves a site, and the new variance, given the chance that it belongs.

    An ion that lies far off counts as less accurate.
    """
    outlying = np.maximum(1.0, (4 + error**2 / (own + other)) / 5)
    pull = own / (own + other * outlying)
    doubt = chance * (1 - chance) * (pull * error) ** 2
    return chance * pull * error, own * (1 - chance * pull) + doubt
