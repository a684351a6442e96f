"""The molecules in a sample that was cut in solution, and its peaks without their adducts.

Such a chain is cut seldom, so each isoform leaves a tall peak of its own. Isoforms, labelled copies
among them, mostly differ at the last end: they share the first ladder, and each has a second.
"""

from __future__ import annotations

import numpy as np

from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.inference.ladder.clusters import Clusters, strengths
from msrecon.inference.ladder.series import Mix
from msrecon.inference.peaks.mass_error import MassError, error_density
from msrecon.inference.peaks.matching import nearest_index, pairs_within
from msrecon.model.spectrum import Spectrum

SAME_ISOFORM_DA = 3.5
"""Masses that lie closer are one molecule's, by a misjudged isotope."""

_TRIED, _MOST = 12, 4
_FAINTEST = (
    0.2  # of the tallest: at one cut in each molecule, the end pieces of RNA reach half that
)
_SUPPORTED = 5.0  # nats, which chance gives one peak in 150
_STRONG, _PAIRED_SHARES = 160, np.array([0.03, 0.1, 0.3, 0.6])
_SUM_SIGMAS = 5.0  # a tall peak saturates the detector, and is weighed less well than its pieces
_FEWEST_MONOMERS = 5  # lighter peaks are mostly the solvent's


def without_adducts(spectrum: Spectrum, error: MassError, mix: Mix) -> Spectrum:
    """Less each peak that is an adduct of a taller one. Any stray has those, so they prove none."""
    masses, strength = spectrum.masses, strengths(spectrum)
    wanted = np.add.outer(-np.array([one.mass_da for one in mix.polymer.adducts]), masses).ravel()
    reach = 3 * np.sqrt(2 * error.variance(np.abs(wanted)))
    row, parent = pairs_within(masses, wanted - reach, wanted + reach)
    is_kept = np.ones(len(masses), bool)
    is_kept[row[strength[parent] >= strength[row % len(masses)]] % len(masses)] = False
    return spectrum.subset(is_kept)


def isoform_masses(clusters: Clusters, mix: Mix, error: MassError) -> list[float]:
    """The tall peaks that pairs of others add up to, the tallest first."""
    # Heavier pieces respond less, which the factor of the mass makes up for.
    heights = strengths(clusters.spectrum)[clusters.apex] * clusters.mass_da
    heights *= clusters.mass_da > _FEWEST_MONOMERS * mix.scale.mean_da
    found: list[tuple[float, float]] = []
    for at in np.argsort(-heights, kind="stable")[
        : min(_TRIED, np.count_nonzero(heights))
    ].tolist():
        sums_da = clusters.mass_da[at] + mix.polymer.piece_da + ISOTOPE_SPACING * np.arange(-2, 3)
        support, sum_da = max(_pairs_for(clusters, error, one) for one in sums_da.tolist())
        mass_da = sum_da - mix.polymer.piece_da
        if support > _SUPPORTED and all(
            abs(mass_da - other) > SAME_ISOFORM_DA for other, _ in found
        ):
            found.append((mass_da, heights[at]))
    return [mass_da for mass_da, height in found[:_MOST] if height > _FAINTEST * found[0][1]]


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
    gains = np.log1p(np.multiply.outer(_PAIRED_SHARES, ratios - 1)).sum(axis=2).max(axis=0)
    return float(gains.max()) / 2, sum_da + float(trials[gains.argmax()])  # a pair may stand twice
