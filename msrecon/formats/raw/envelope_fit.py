"""Fit an average peptide's isotope envelopes to centroids, with ms_deisotope."""

from __future__ import annotations

import math
from typing import Any

import ms_deisotope
from ms_deisotope.deconvolution import AveraginePeakDependenceGraphDeconvoluter
from ms_deisotope.deconvolution.utils import ChargeIterator

from msrecon._arrays import Floats
from msrecon.formats.raw.envelope_check import HEAVY_ATOMS_PER_DA, ISOTOPE_STEP_DA

_CHARGES = (1, 50)
_TOLERANCE_PPM = 10.0
_MOST_ISOTOPES_UNSEEN = 40  # what an envelope lacks lowers its score, so this refuses none
_FEWEST_ISOTOPES = 3
# Computing envelopes takes longer than fitting them, so all scans share them.
_AVERAGINE = ms_deisotope.AveragineCache(ms_deisotope.peptide)


class _Deconvoluter(AveraginePeakDependenceGraphDeconvoluter):  # type: ignore[misc]
    """ms_deisotope's fit, started from the tallest isotope and not from the first.

    Above a few kilodaltons the monoisotopic peak is too weak to be seen. The library can search
    for it with `left_search_limit`, but in a crowded spectrum that takes exponential time.
    """

    def _get_all_peak_charge_pairs(
        self, peak: Any, error_tolerance: float, charge_range: tuple[int, int], **_: Any
    ) -> set[tuple[Any, int]]:
        """Each monoisotopic peak, seen or not, whose tallest isotopes may include `peak`."""
        charges = ChargeIterator(*charge_range)
        charges.sequence_from_quickcharge(self.peaklist, peak)
        pairs = set()
        for charge in charges:
            mean = peak.mz * charge * HEAVY_ATOMS_PER_DA
            for neutrons in range(max(math.floor(mean) - 1, 0), math.ceil(mean * 1.1) + 1):
                first_mz = peak.mz - neutrons * ISOTOPE_STEP_DA / charge
                pairs.add((self.has_peak(first_mz, error_tolerance), charge))
        return pairs


def fit_envelopes(mz: Floats, heights: Floats) -> list[tuple[float, float, float]]:
    """The monoisotopic m/z, the neutral mass and the summed intensity of each envelope."""
    found = ms_deisotope.deconvolute_peaks(
        (mz, heights),
        deconvoluter_type=_Deconvoluter,
        averagine=_AVERAGINE,
        scorer=ms_deisotope.PenalizedMSDeconVFitter(minimum_score=10.0, penalty_factor=1.0),
        charge_range=_CHARGES,
        error_tolerance=_TOLERANCE_PPM / 1e6,
        truncate_after=0.99,
        max_missed_peaks=_MOST_ISOTOPES_UNSEEN,
        subgraph_solver="disjoint",  # the default takes one envelope a pass from each crowd
        iterations=1,  # further passes mostly fit what subtraction left behind
    )
    return [
        (peak.mz, peak.neutral_mass, peak.intensity) for peak in filter(_is_seen, found.peak_set)
    ]


def _is_seen(peak: Any) -> bool:
    """Whether enough of an envelope is there. Chance makes pairs at one spacing or another."""
    seen = sum(isotope.intensity > 1 for isotope in peak.envelope)  # an absent one has 1
    return seen >= min(_FEWEST_ISOTOPES, peak.charge + 1)
