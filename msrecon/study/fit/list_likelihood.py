"""The likelihood of a list, given the chance q that each species is in it.

Entries within the mass error of each other count as one peak. A peak comes from one or more of the
species nearest to it, or else from a Poisson process of foreign masses with the density f. With the
odds o = q / (1 - q), the density g of each species' error, and the width w that a peak takes up,

    ln L = sum over species of ln(1 - q) - expected foreign peaks
         + sum over peaks of ln(f + (product of (1 + o g w) - 1) / w).

So a match counts for as much as it outweighs chance and its rivals.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.inference.peaks.matching import nearest_index, pairs_within
from msrecon.model.spectrum import Spectrum
from msrecon.study.fit.background import Background
from msrecon.study.fit.error_distribution import REACH, ErrorDistribution

_GAP = 3.0  # scales; 97% of the repeats of one mass lie closer together than that
_WIDTH = 2 * math.sqrt(math.pi)  # scales; at this width two species of one mass share a peak
_UNRELATED = 3  # the first kinds of foreign peak: on formulas, in the bands, anywhere


class ListPosterior(NamedTuple):
    """What the list says, given q and the numbers of foreign peaks.

    Attributes
    ----------
    listed, alone
        The probability that each species is in the list, and that it has a peak to itself.
    true
        The probability that each peak holds a species.
    totals
        The sum under each peak's logarithm.
    """

    log_likelihood: float
    listed: Floats
    alone: Floats
    true: Floats
    totals: Floats


def first_of_each_peak(masses: Floats, scales_da: Floats) -> Ints:
    """Where each run of entries begins that may be repeats of one mass."""
    firsts, begun, last = [], -math.inf, -math.inf
    for index, (mass, gap) in enumerate(zip(masses, _GAP * scales_da, strict=True)):
        if mass - last > gap or mass - begun > 2 * gap:
            firsts.append(index)
            begun = mass
        last = mass
    return np.array(firsts, np.int64)


def _measured_heights(spectrum: Spectrum) -> Floats:
    """Zero where none was measured. Exports write their least value for those, many times over."""
    heights = spectrum.intensities
    return np.zeros(len(spectrum)) if heights is None else heights * (heights > heights.min())


class Matching:
    """A list's peaks beside some species.

    Attributes
    ----------
    heights
        The greatest intensity among each peak's entries, or zero.
    peak_of
        The peak nearest to each species.
    chance
        For each species, the probability of a peak at its mass if it were not in the list.
    """

    def __init__(
        self,
        spectrum: Spectrum,
        known: Floats,
        error: ErrorDistribution,
        background: Background,
        shifts_da: Mapping[str, float],
    ) -> None:
        entries = error.calibrated(spectrum.masses)
        firsts = first_of_each_peak(entries, error.scale_da(entries))
        self.masses = np.add.reduceat(entries, firsts) / np.diff(firsts, append=len(entries))
        self.heights = np.maximum.reduceat(_measured_heights(spectrum), firsts)
        scales = error.scale_da(self.masses)
        self._widths = _WIDTH * scales

        self.peak_of = nearest_index(self.masses, known)
        errors = known - self.masses[self.peak_of]
        self._near = np.flatnonzero(abs(errors) < REACH * scales[self.peak_of])
        self._peaks = self.peak_of[self._near]
        densities = error.density(errors[self._near], scales[self._peaks])
        self._closeness = densities * self._widths[self._peaks]

        reach = _WIDTH * error.scale_da(known)
        self.chance = -np.expm1(-len(firsts) * reach * background.peptides(known, reach / 2))
        self._unrelated = [
            background.peptides(self.masses, self._widths / 2),
            background.peptides(self.masses),
            background.even(self.masses),
        ]
        self.satellite_names = tuple(shifts_da)
        self._satellites = []
        for shift in shifts_da.values():
            wider = math.sqrt(2) * scales  # the parent has an error too
            wanted, span = self.masses - shift, REACH * wider
            peaks, parents = pairs_within(self.masses, wanted - span, wanted + span)
            apart = self.masses[peaks] - shift - self.masses[parents]
            self._satellites.append((peaks, parents, error.density(apart, wider[peaks])))

    def __len__(self) -> int:
        return len(self.masses)

    def foreign_densities(self, true: Floats) -> Floats:
        """A row for each kind of foreign peak: its density at each peak. Satellites come last."""
        shares = true / true.sum()
        satellites = (
            sum_by(peaks, shares[parents] * densities, len(self))
            for peaks, parents, densities in self._satellites
        )
        return np.array([*self._unrelated, *satellites])

    def satellite_height(self, names: Iterable[str], true: Floats) -> float:
        """The median height of these satellites over that of true parents; 0 if there is none."""
        ratios: list[float] = []
        for name in names:
            peaks, parents, _ = self._satellites[self.satellite_names.index(name)]
            own, tall = self.heights[peaks], self.heights[parents]
            counts = (true[parents] > 0.5) & (true[peaks] < 0.5) & (own > 0) & (tall > 0)
            ratios += (own[counts] / tall[counts]).tolist()
        return float(np.median(ratios)) if ratios else 0.0

    def first_guess(self) -> Floats:
        """Numbers of foreign peaks to start from: half of all, and of those few are satellites."""
        return np.repeat([0.15 * len(self), 0.005 * len(self)], [_UNRELATED, len(self._satellites)])

    def posterior(self, q: Floats, foreign: Floats, densities: Floats) -> ListPosterior:
        """The likelihood above, with `foreign` peaks expected of each kind."""
        gains = q[self._near] / (1 - q[self._near]) * self._closeness
        logs = sum_by(self._peaks, np.log1p(gains), len(self))
        # In units of the product, which overflows where many isomers meet.
        some, none = -np.expm1(-logs), np.exp(-logs)
        scaled = foreign @ densities * self._widths * none + some
        listed, alone = np.zeros((2, len(q)))
        listed[self._near] = gains / (1 + gains) / scaled[self._peaks]
        alone[self._near] = gains * (none / scaled)[self._peaks]
        log_totals = np.log(scaled / self._widths) + logs
        value = np.log1p(-q).sum() - foreign.sum() + log_totals.sum()
        totals = np.exp(log_totals.clip(max=700))
        return ListPosterior(float(value), listed, alone, some / scaled, totals)

    def hidden_foreign(self, foreign: Floats, densities: Floats) -> float:
        """Foreign masses expected to have fallen into another's peak, where they look repeated."""
        return float(foreign @ densities @ self._widths)
