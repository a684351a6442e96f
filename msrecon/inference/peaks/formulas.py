"""The calibration offset, from where light peaks lie among the formulas that pieces can have.

Pairs of peaks tell the offset only roughly, and a chain that is read under a wrong one takes
near-isobaric residues that then confirm it. Light formulas are sparse enough to fix it beforehand.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from msrecon._arrays import Floats, sum_by
from msrecon.inference.peaks.mass_error import MassError
from msrecon.inference.peaks.matching import evenly_spread, nearest, pairs_within

_LIGHT_LENGTH = 14  # monomers; the formulas of longer peptides lie closer than any usual error
_PEAKS, _TEXT = 600, 40_000  # peaks used, and random monomers whose stretches stand for formulas
_OFFSETS = np.linspace(-4, 4, 65)  # in standard errors of the offset that the pairs gave
_USUAL_PPM = 2.0  # the scale of instruments' offsets, which follow Student's t
_NEIGHBOURHOOD_DA = 0.02  # about two of the 11 mDa steps between common peptide formulas


def calibrated(
    error: MassError, masses: Floats, monomers: Floats, shares: Floats, end_groups_da: float
) -> MassError:
    """The error with its offset fixed as far as the light peaks allow."""
    pieces, counts = _random_pieces(tuple(monomers), tuple(shares))
    is_sharp = replace(error, offset_doubt_ppm=0).sigma(masses) < _NEIGHBOURHOOD_DA / 6
    is_light = masses < _LIGHT_LENGTH * (monomers @ shares)
    light = error.corrected(evenly_spread(masses[is_sharp & is_light], _PEAKS))
    if not len(light) or error.offset_doubt_ppm * light[0] / 1e6 < error.da:
        return error
    pieces, changes = pieces + end_groups_da, _OFFSETS * error.offset_doubt_ppm
    sigmas = np.hypot(replace(error, offset_doubt_ppm=0).sigma(light), light * changes[-1] / 32e6)
    reach = _NEIGHBOURHOOD_DA + 3 * sigmas + light * changes[-1] / 1e6
    peak, piece = pairs_within(pieces, light - reach, light + reach)
    misses = (light[peak] - pieces[piece]) / sigmas[peak]
    per_ppm, copies = light[peak] / sigmas[peak] / 1e6, counts[piece]
    squares = -0.5 * (misses - changes[:, None] * per_ppm) ** 2
    # How crowded the formulas are around a peak depends on the protein, and so must not count.
    narrowing = sigmas / np.hypot(sigmas, _NEIGHBOURHOOD_DA / 3)
    near, crowding = (
        np.array([sum_by(peak, row, len(light)) for row in copies * np.exp(squares * factor)])
        for factor in (1.0, narrowing[peak] ** 2)
    )
    # Half the peaks are taken to be no pieces.
    log_posterior = np.log1p(near / (crowding + 0.5) / narrowing).sum(axis=1) - _OFFSETS**2 / 3
    log_posterior -= 2 * np.log1p(((error.offset_ppm + changes) / _USUAL_PPM) ** 2 / 3)
    posterior = np.exp(log_posterior - log_posterior.max())
    change = float(np.average(changes, weights=posterior))
    variance = (
        np.average((changes - change) ** 2, weights=posterior) + (changes[1] - changes[0]) ** 2
    )
    return replace(
        error, offset_ppm=error.offset_ppm + change, offset_doubt_ppm=float(variance**0.5)
    )


def on_formulas(
    error: MassError, masses: Floats, monomers: Floats, shares: Floats, end_groups_da: float
) -> int:
    """How many of some light peaks lie on a formula, once they are calibrated by those."""
    error = calibrated(error, masses, monomers, shares, end_groups_da)
    pieces = _random_pieces(tuple(monomers), tuple(shares))[0] + end_groups_da
    light = error.corrected(masses[masses < _LIGHT_LENGTH / 2 * (monomers @ shares)])
    return int((np.abs(nearest(pieces, light) - light) < 2 * error.sigma(light)).sum())


@lru_cache(maxsize=4)
def _random_pieces(monomers: tuple[float, ...], shares: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The masses of light pieces, sorted, and about how often each occurs."""
    before = np.cumsum(np.random.default_rng(0).choice(monomers, _TEXT, p=shares))
    lengths = range(1, _LIGHT_LENGTH + 3)
    # The few formulas of the shortest pieces need few samples.
    parts = [(before[size:] - before[:-size])[: 300 * size**2] for size in lengths]
    masses, counts = np.unique(np.concatenate(parts).round(5), return_counts=True)
    return masses, counts.astype(np.float64)
