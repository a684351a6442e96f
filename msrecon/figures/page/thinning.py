"""Which peaks and matches of a large spectrum a page holds."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Ints
from msrecon.inference.evidence import Evidence

_MASS_BINS = 1_000


def thinned(evidence: Evidence, most: int) -> tuple[Ints, Ints]:
    """Peaks and rows of the evidence, each in rising order. Of up to `most`, all are kept.

    That many rows are shared evenly among the bonds, first those whose peaks fit the fewest pieces.
    That many peaks are shared evenly along the mass axis, first the tallest. A kept row keeps its
    peak, and a kept peak one of its rows.
    """
    masses, heights = evidence.spectrum.masses, evidence.spectrum.intensities
    faintness = np.zeros(len(masses)) if heights is None else -heights
    fits = np.bincount(evidence.peak, minlength=len(masses))

    turn = np.full(len(evidence), len(evidence))
    for contig in range(len(evidence.contigs)):
        rows, cuts = evidence.cuts(contig)
        peak = evidence.peak[rows]
        np.minimum.at(turn, rows, _ranks(cuts, np.lexsort((faintness[peak], fits[peak], cuts))))
    rows = np.argsort(turn, kind="stable")[:most]

    bins = (masses / masses.max(initial=1) * _MASS_BINS).astype(np.int64)
    bins = 2 * bins + evidence.explained  # so that neither kind crowds out the other
    peaks = np.argsort(_ranks(bins, np.lexsort((faintness, bins))), kind="stable")[:most]
    bare = np.setdiff1d(peaks[evidence.explained[peaks]], evidence.peak[rows])
    rows = np.union1d(rows, np.searchsorted(evidence.peak, bare))
    return np.union1d(peaks, evidence.peak[rows]), rows


def _ranks(group: Ints, order: Ints) -> Ints:
    """Each item's place within its group, given an order that runs through the groups in turn."""
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return ranks
