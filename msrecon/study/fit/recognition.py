"""Whether a reference explains a list at all, and roughly with what mass error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.protein import Protein
from msrecon.inference.peaks.matching import pairs_within
from msrecon.model.cleavage import Cleavage
from msrecon.study.fit.error_distribution import FINEST_PPM, ErrorDistribution
from msrecon.study.fit.species import pieces_of

Z_NEEDED = 6.0
"""Some thousand windows are tried, so chance alone reaches about 4 standard deviations."""

_SHUFFLES = 20
_SCALES_PER_WINDOW = 3.0  # the width at which a normal peak stands out most from an even level
_TYPICAL_PIECE_DA = 2500.0  # weights fall by e over this, as long peptides are seldom seen
_INTERNAL_WEIGHT = 0.1  # the height of an internal piece beside a ladder's, in measured RNA lists


class Recognition(NamedTuple):
    """The window of mass errors in which the reference most outdoes its shuffles."""

    z: float
    error: ErrorDistribution


def recognize(
    masses: Floats, chains: Sequence[Protein], cleavage: Cleavage, reach_ppm: float
) -> Recognition:
    """Count the pieces that have a mass in each window, against the same for shuffled chains.

    Shuffles keep the composition, so they share the reference's chance matches and its shortest
    pieces. Windows are of every width and offset within `reach_ppm`.
    """
    rng = np.random.default_rng(0)
    tried = [chains, *([shuffled(chain, rng) for chain in chains] for _ in range(_SHUFFLES))]
    matches = []
    for candidate in tried:
        known, weights = likely_pieces(candidate, cleavage, masses[-1] + 1)
        reach = known * reach_ppm * 1e-6
        pieces, peaks = pairs_within(masses, known - reach, known + reach)
        matches.append((pieces, (masses[peaks] / known[pieces] - 1) * 1e6, weights[pieces]))
    found: list[Recognition] = []
    width = 2 * reach_ppm
    while not found or width > _SCALES_PER_WINDOW * FINEST_PPM:
        for first in (-reach_ppm, -reach_ppm - width / 2):
            size = int((reach_ppm - first) / width) + 2
            sums, squares = np.stack([_tally(*one, first, width, size) for one in matches], axis=1)
            # The variance of a weighted count, unless the shuffles show more.
            variance = np.maximum(sums[1:].var(axis=0, ddof=1), squares[1:].mean(axis=0)) + 1
            z = (sums[0] - sums[1:].mean(axis=0)) / np.sqrt(variance)
            scale_ppm = max(width / _SCALES_PER_WINDOW, FINEST_PPM)
            centre_ppm = first + (int(z.argmax()) + 0.5) * width
            error = ErrorDistribution(offset_ppm=centre_ppm, error_ppm=scale_ppm)
            found.append(Recognition(float(z.max()), error))
        width /= 2
    return max(found, key=lambda one: one.z)


def _tally(
    pieces: np.ndarray, errors_ppm: Floats, weights: Floats, first: float, width: float, size: int
) -> Floats:
    """The sums of the weights and of their squares by window. A piece counts once in each."""
    windows = ((errors_ppm - first) / width).astype(np.int64).clip(0, size - 1)
    is_new = (np.diff(pieces, prepend=-1) != 0) | (np.diff(windows, prepend=-1) != 0)
    return np.array([np.bincount(windows, is_new * weights**power, size) for power in (1, 2)])


def likely_pieces(
    chains: Sequence[Protein], cleavage: Cleavage, high_da: float
) -> tuple[Floats, Floats]:
    """The distinct masses of the pieces in order, with a rough weight up to 1 for each."""
    masses, weights = [], []
    for chain in chains:
        starts, ends, own = pieces_of(chain, 0, high_da)
        ease = np.sqrt(np.r_[1.0, cleavage.bond_strengths(chain).clip(max=1), 1.0])
        masses.append(own)
        if chain.polymer.ladder_forms:
            seen = np.where((starts == 0) | (ends == len(chain)), 1.0, _INTERNAL_WEIGHT)
        else:
            seen = np.exp(-own / _TYPICAL_PIECE_DA)
        weights.append(ease[starts] * ease[ends] * seen)
    distinct, which = np.unique(np.concatenate(masses).round(6), return_inverse=True)
    best = np.zeros(len(distinct))
    np.maximum.at(best, which, np.concatenate(weights))
    return distinct, best


def shuffled(chain: Protein, rng: np.random.Generator) -> Protein:
    """The same residues, each with its modification, in random order."""
    order = rng.permutation(len(chain))
    shifts = tuple(np.array(chain.shifts)[order].tolist()) if chain.shifts else ()
    protected = tuple(at for at, was in enumerate(order, 1) if was + 1 in chain.protected)
    sequence = "".join(chain.sequence[i] for i in order)
    return replace(chain, sequence=sequence, shifts=shifts, protected=protected)
