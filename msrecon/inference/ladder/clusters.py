"""Gather peaks a whole dalton apart into clusters, and say how unusual each cluster is.

An ion, its hydrogen-transfer form and its misjudged isotopes are one observation. Counted as
several, any stray ion would look like strong evidence.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from msrecon._arrays import Floats, Ints
from msrecon.inference.ladder.model import SHIFT_DA, SHIFT_SD_DA, SHIFTS
from msrecon.inference.ladder.scale import Scale
from msrecon.inference.ladder.series import Mix
from msrecon.inference.peaks.mass_error import MassError, error_density
from msrecon.inference.peaks.matching import best_of_each, nearest, pairs_within
from msrecon.model.spectrum import Spectrum

_RANK_NEIGHBOURS = 150
_BAND_NEIGHBOURS = 25
_LEAST_BRIGHTNESS = 0.05  # at which a mass scatters about three times as much as a tall one
_LOSSES_DA = 300.0
_MOST_IN_LADDER = 18  # clusters within that reach of the precursor


@dataclass(frozen=True, eq=False)
class Clusters:
    """Clusters in order of mass. The two-dimensional arrays have a column per entry of `SHIFTS`.

    Attributes
    ----------
    scans
        For each peak of the spectrum, how many scans its mass is worth.
    apex
        Index in the spectrum of the strongest peak.
    members
        Index of the peak at each shift from the apex, or -1.
    votes
        How much each of those peaks says about where the unshifted ion lies.
    rank_low, rank_high
        Share of the nearby clusters that are stronger, and that are at least as strong.
    density
        Clusters per dalton that chance would put at this very mass.
    """

    spectrum: Spectrum
    scans: Floats
    apex: Ints
    members: Ints
    votes: Floats
    rank_low: Floats
    rank_high: Floats
    density: Floats

    def __len__(self) -> int:
        return len(self.apex)

    @cached_property
    def mass_da(self) -> Floats:
        """The mass of each apex, as it was measured."""
        return self.spectrum.masses[self.apex]

    @cached_property
    def votes_from(self) -> Floats:
        """By cluster and supposed origin: the votes at each distance from it, from -6 to 6."""
        reach = len(SHIFTS) - 1
        padded = np.pad(self.votes, ((0, 0), (reach, reach)))
        return np.ascontiguousarray(sliding_window_view(padded, 2 * reach + 1, axis=1))

    def usable_range(self, intact_da: float | None) -> tuple[float, float]:
        """The masses between which peaks may be ladder ions.

        A precursor that sheds side chains leaves a crowd of peaks just below it, spaced much like
        residues. Where there is such a crowd, the range ends beneath it.
        """
        masses = self.spectrum.masses
        low, high = float(masses[0]), float(masses[-1])
        if intact_da is not None and intact_da > 8 * _LOSSES_DA:
            edges = intact_da - _LOSSES_DA * np.array([6, 1, 0])
            below, beside = np.diff(np.searchsorted(self.mass_da, edges)) / [5, 1]
            if beside > max(_MOST_IN_LADDER, below + 3 * below**0.5):
                high = min(high, intact_da - _LOSSES_DA)
        return low, high

    def origins(self, error: MassError) -> tuple[Floats, Floats]:
        """The unshifted ion's mass and its variance, supposing that it lies at each shift."""
        masses = error.corrected(self.spectrum.masses)
        variances = error.variance(masses, self.scans)
        from_apex = masses[self.apex, None] + SHIFTS * SHIFT_DA
        apex_variance = variances[self.apex, None] + (SHIFTS * SHIFT_SD_DA) ** 2
        direct = (self.members >= 0) & (variances[self.members] <= apex_variance)
        return (
            np.where(direct, masses[self.members], from_apex),
            np.where(direct, variances[self.members], apex_variance),
        )


def strengths(spectrum: Spectrum) -> Floats:
    """What ranks the peaks: recurrence above all, then intensity."""
    heights = np.ones(len(spectrum)) if spectrum.intensities is None else spectrum.intensities
    heights = heights / heights.max()
    strength: Floats = (
        heights if spectrum.recurrence is None else spectrum.recurrence**0.75 * heights**0.25
    )
    return strength


def find_clusters(spectrum: Spectrum, error: MassError, mix: Mix) -> Clusters:
    """Attach each peak to the strongest one within two daltons that it could be a form of."""
    masses, strength, scans = spectrum.masses, strengths(spectrum), _scans(spectrum)
    root = _roots(masses, strength, error.variance(masses, scans))
    shift = np.rint(masses - masses[root]).astype(np.int64)
    apex, cluster = np.unique(root, return_inverse=True)

    near = np.flatnonzero(np.abs(shift) <= SHIFTS[-1])
    cell = cluster[near] * len(SHIFTS) + shift[near] - SHIFTS[0]
    best = best_of_each(cell, strength[near])
    members = np.full((len(apex), len(SHIFTS)), -1)
    members.flat[cell[best]] = near[best]

    signal = strength if spectrum.intensities is None else spectrum.intensities
    held = np.where(members >= 0, signal[members], 0.0)
    sightings = np.where(members >= 0, scans[members], 0.0).sum(axis=1, keepdims=True)
    total = np.where(members >= 0, strength[members], 0.0).sum(axis=1)
    votes = held / held.sum(axis=1, keepdims=True) * (1 + 0.5 * np.log(sightings))
    density = _spread(masses[apex])
    if mix.in_solution:
        density *= _crowding(masses[apex], mix.scale).clip(0.5)
        density += _inner_pieces(masses[apex], masses, error, mix)
        scans = scans * _brightness(spectrum)
    else:
        density *= _among_peptides(masses[apex], mix.scale)
    return Clusters(spectrum, scans, apex, members, votes, *_ranks(total), density)


def _scans(spectrum: Spectrum) -> Floats:
    return np.ones(len(spectrum)) if spectrum.recurrence is None else spectrum.recurrence


def _brightness(spectrum: Spectrum) -> Floats:
    """A list that was summed over a peak's elution gives faint masses from few scans and ions."""
    if (heights := spectrum.intensities) is None:
        return np.ones(len(spectrum))
    usual = np.median(np.sort(heights)[-_RANK_NEIGHBOURS:])
    return np.asarray((heights / usual).clip(_LEAST_BRIGHTNESS, 1))


def _roots(masses: Floats, strength: Floats, variance: Floats) -> Ints:
    order = np.argsort(-strength, kind="stable")
    place = np.argsort(order)
    leader = place.copy()
    for shift in range(-2, 3):
        reach = np.minimum(3 * np.sqrt(2 * variance + (shift * SHIFT_SD_DA) ** 2), 0.3)
        expected = masses + shift * SHIFT_DA
        peak, other = pairs_within(masses, expected - reach, expected + reach)
        np.minimum.at(leader, peak, place[other])
    root = order[leader]
    while (root != root[root]).any():
        root = root[root]
    return root


def _neighbours(values: Floats, reach: int) -> Floats:
    """A row for each value, with those on either side of it. NaN stands beyond the ends."""
    reach = min(reach, len(values))
    return sliding_window_view(np.pad(values, reach, constant_values=np.nan), 2 * reach + 1)


def _ranks(strength: Floats) -> tuple[Floats, Floats]:
    near, own = _neighbours(strength, _RANK_NEIGHBOURS), strength[:, None]
    seen = np.count_nonzero(~np.isnan(near), axis=1)
    return (near > own).sum(axis=1) / seen, (near >= own).sum(axis=1) / seen


def _spread(masses: Floats) -> Floats:
    def within(reach_da: float) -> Floats:
        count = np.searchsorted(masses, masses + reach_da) - np.searchsorted(
            masses, masses - reach_da
        )
        return count / (2 * reach_da)

    return np.maximum(within(60.0), within(400.0))


def _among_peptides(masses: Floats, scale: Scale) -> Floats:
    """The factor on the density where every stray is a piece of a chain too."""
    # Light ions have few possible formulas, so strays often share one with a would-be ladder ion.
    few_formulas = 1 + 8 * np.exp(-masses / 400)
    crowding = np.maximum(_crowding(masses, scale), scale.band(masses)).clip(0.5)
    return np.asarray(crowding * few_formulas)


def _inner_pieces(apexes: Floats, masses: Floats, error: MassError, mix: Mix) -> Floats:
    """The density that pieces from within the chain add. They have the very masses that a wrong
    ladder would, so it is measured by the compositions that differ from each in one monomer.

    A short piece lacks some of the monomers to be swapped. Free monomers are always there, though
    the list may begin above all but the heaviest.
    """
    polymer, variance = mix.polymer, 2 * error.variance(apexes)
    wanted = np.add.outer(polymer.swaps_da, apexes)
    possible = 1 - (1 - 1 / len(polymer.common)) ** (apexes / mix.scale.mean_da)
    swapped = error_density(nearest(masses, wanted) - wanted, variance).mean(axis=0) / possible
    free_da = np.sort(list(polymer.masses.values())) + polymer.piece_da
    free = error_density(nearest(free_da, apexes) - error.corrected(apexes), variance)
    return np.asarray(np.maximum(swapped, free))


def _crowding(masses: Floats, scale: Scale) -> Floats:
    """How much denser than average the masses lie at each one's fraction of a dalton."""
    width = 0.012 + 0.0003 * np.sqrt(masses)
    closeness = scale.band(_neighbours(masses, _BAND_NEIGHBOURS) - masses[:, None], width[:, None])
    closeness[:, closeness.shape[1] // 2] = 1.0
    return np.asarray(np.nanmean(closeness, axis=1))
