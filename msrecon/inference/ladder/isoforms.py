"""The molecules in a sample that was cut in solution, and its peaks without their adducts.

Such a chain is cut seldom, so each isoform leaves a tall peak of its own. Isoforms, labelled copies
among them, mostly differ at one end: they share the other end's ladder, and each has a second.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.inference.ladder.clusters import Clusters, strengths
from msrecon.inference.ladder.intact import Complements
from msrecon.inference.ladder.series import Mix
from msrecon.inference.peaks.mass_error import MassError, error_density
from msrecon.inference.peaks.matching import nearest, nearest_index, pairs_within
from msrecon.model.spectrum import Spectrum

SAME_ISOFORM_DA = 3.5
"""Masses that lie closer are one molecule's, by a misjudged isotope."""

_TRIED, _MOST = 12, 4  # tall peaks, and isoforms: each of those costs a fit of its own
_TALLER = 3.0  # than the tall end pieces. Measured RNA has those below 2.4, and isoforms above 8
_AS_SUPPORTED = 2 / 3  # of the best support, which 1 end piece in 100 reaches
_SUPPORTED = 5.0  # nats, which chance gives one peak in 150
_STRONG, _PAIRED_SHARES = 160, np.array([0.03, 0.1, 0.3, 0.6])
_PROMINENCE = 0.4  # as `LadderModel` has it: the measured RNA lists give 0.2 to 0.5
_SUM_SIGMAS = 5.0  # a tall peak saturates the detector, and is weighed less well than its pieces
_FEWEST_MONOMERS = 5  # lighter peaks are mostly the solvent's


class _Tall(NamedTuple):
    support: float
    mass_da: float
    height: float


def without_adducts(spectrum: Spectrum, error: MassError, mix: Mix) -> Spectrum:
    """Less each peak that is an adduct of a taller one. Any stray has those, so they prove none."""
    masses, strength = spectrum.masses, strengths(spectrum)
    wanted = np.add.outer(-np.array([one.mass_da for one in mix.polymer.adducts]), masses).ravel()
    reach = 3 * np.sqrt(2 * error.variance(np.abs(wanted)))
    row, parent = pairs_within(masses, wanted - reach, wanted + reach)
    is_kept = np.ones(len(masses), bool)
    is_kept[row[strength[parent] >= strength[row % len(masses)]] % len(masses)] = False
    return spectrum.subset(is_kept)


def isoform_masses(
    clusters: Clusters, mix: Mix, error: MassError
) -> tuple[list[float], list[float]]:
    """The masses that pairs of peaks add up to and, if there are none, the nearest to that.

    Those tried are the tall peaks, and the commonest sum in case its own peak is lost.
    """
    # Heavier pieces respond less, which the factor of the mass makes up for.
    heights = strengths(clusters.spectrum)[clusters.apex] * clusters.mass_da
    heights *= clusters.mass_da > _FEWEST_MONOMERS * mix.scale.mean_da
    forms_da = np.array([0, *(one.mass_da for end in mix.polymer.ladder_forms for one in end)])

    def is_new(mass_da: float, others: list[_Tall]) -> bool:
        return all(abs(mass_da - one.mass_da - forms_da).min() > SAME_ISOFORM_DA for one in others)

    tried: list[_Tall] = []
    for at in np.argsort(-heights, kind="stable")[: min(_TRIED, np.count_nonzero(heights))]:
        sums_da = clusters.mass_da[at] + mix.polymer.piece_da + ISOTOPE_SPACING * np.arange(-2, 3)
        support, sum_da = max(_pairs_for(clusters, error, one) for one in sums_da.tolist())
        mass_da = sum_da - mix.polymer.piece_da
        if is_new(mass_da, tried):
            tried.append(_Tall(support, mass_da, heights[at]))
    found = [one for one in tried if one.support > _SUPPORTED]
    if not found:
        return [], [one.mass_da for one in sorted(tried, reverse=True)[:_MOST]]
    for mass_da in Complements(clusters, mix, error).crowded()[:1]:
        support, sum_da = _pairs_for(clusters, error, mass_da + mix.polymer.piece_da)
        if support > max(found).support and is_new(mass_da, found):
            found.append(_Tall(support, sum_da - mix.polymer.piece_da, 0.0))
    # An end piece is a sum of pieces too, but of fainter and commoner ones.
    best, masses = max(found), clusters.mass_da
    rest_da = best.mass_da + mix.polymer.piece_da - masses
    is_paired = np.abs(nearest(masses, rest_da) - rest_da) < 3 * error.sigma(best.mass_da)
    end_height = np.median(np.sort(heights[is_paired])[-_TRIED:]) if is_paired.any() else 0.0
    return [
        one.mass_da
        for one in found
        if one.height > _TALLER * end_height or one.support > _AS_SUPPORTED * best.support
    ][:_MOST], []


def _pairs_for(clusters: Clusters, error: MassError, sum_da: float) -> tuple[float, float]:
    """The log likelihood ratio that strong peaks have partners for about this sum, and the sum."""
    masses = clusters.mass_da
    lighter = np.flatnonzero(masses < sum_da - masses[0] + 1)
    strong = lighter[np.argsort(clusters.rank_high[lighter], kind="stable")[:_STRONG]]
    partner = nearest_index(masses, sum_da - masses[strong])
    miss_da = masses[strong] + masses[partner] - sum_da
    variance = error.variance(masses[strong]) + error.variance(masses[partner])
    trials = np.r_[0, miss_da[np.abs(miss_da) < _SUM_SIGMAS * error.sigma(sum_da)]]
    ratios = error_density(miss_da - trials[:, None], variance) / clusters.density[partner]
    low, high = clusters.rank_low[partner], clusters.rank_high[partner]
    ratios *= (high**_PROMINENCE - low**_PROMINENCE) / (high - low)
    gains = np.log1p(np.multiply.outer(_PAIRED_SHARES, ratios - 1)).sum(axis=2).max(axis=0)
    return float(gains.max()) / 2, sum_da + float(trials[gains.argmax()])  # a pair may stand twice
