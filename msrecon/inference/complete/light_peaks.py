"""The mass error, read from the peaks that are light enough for their mass to name them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import IncompleteError
from msrecon.inference.peaks.matching import nearest

_LIGHT_RESIDUES = 330.0 / PROTEIN.mean_da  # about three; in a protein, formulas crowd past 330 Da
_MOST_STEPS = 10
_GATE = Tolerance(ppm=100, da=0.006)
_WIDEST_DA = 0.5
_FLOOR_DA = 1e-5
_SIGMAS = 5.5
_WIDEST_PPM = 150.0  # K and Q stay apart as single residues
_PEAKS_FOR_OFFSET = 8
_STATED_MARGIN = 1.5  # a stated tolerance is meant for one peak, and here none may fall outside


@dataclass(frozen=True)
class Calibration:
    """An offset, and the windows to try around the corrected masses, the likeliest first.

    `piece_da` is what a piece weighs beyond its residues.
    """

    offset_ppm: float
    windows: tuple[Tolerance, ...]
    piece_da: float

    def weights(self, masses: Floats) -> Floats:
        """The sum of the residue masses behind each peak."""
        return masses / (1 + self.offset_ppm / 1e6) - self.piece_da


def calibrate(
    masses: Floats,
    steps: Floats,
    shifts: Sequence[tuple[float, float]],
    polymer: Polymer,
    stated: Tolerance | None,
) -> Calibration:
    """Match the light peaks to sums of residues and measure their errors.

    Raises
    ------
    IncompleteError
        If single residues are not among the peaks, or a light peak is no sum of residues.
    """
    extras = np.unique([0.0, *(shift for pair in shifts for shift in (*pair, sum(pair)))])
    extras += polymer.piece_da
    limit = max(_LIGHT_RESIDUES * polymer.mean_da, steps.max()) + extras.max() + 1
    limit = min(limit, (_MOST_STEPS + 1) * steps.min() + extras.min() - 1)  # as far as sums go
    light = masses[: max(1, int(np.searchsorted(masses, limit)))]
    gate = np.maximum(_GATE.at(light), stated.at(light) if stated else 0.0).clip(max=_WIDEST_DA)
    if not (
        np.abs(light - nearest(np.sort(np.add.outer(steps, extras), None), light)) <= gate
    ).any():
        raise IncompleteError(
            f"no peak is a single residue (the lightest is {masses[0]:,.1f} Da), so the "
            "shortest pieces are missing",
            stage="masses",
        )
    sums = np.concatenate(sums_by_length(steps, limit - extras.min()))
    table = np.sort(np.add.outer(sums, extras), None)
    errors = light - nearest(table, light)
    if (foreign := np.abs(errors) > gate).any():
        raise IncompleteError(
            f"not every peak is a plain piece: that at {light[foreign][0]:.4f} Da is no sum of "
            "residues, so it is false or holds a modification that was not stated",
            stage="compositions",
        )
    return _from_errors(light, errors, stated, polymer.piece_da)


def sums_by_length(steps: Floats, limit: float) -> list[Floats]:
    """The steps, the sums of two, and so on, each ascending, as far as they stay in the limit."""
    sums = [np.sort(steps)]
    while len(sums) < _MOST_STEPS and sums[-1][0] + sums[0][0] <= limit:
        longer = np.add.outer(sums[-1], steps)
        sums.append(np.unique(longer[longer <= limit].round(9)))
    return sums


def _from_errors(
    masses: Floats, errors: Floats, stated: Tolerance | None, piece_da: float
) -> Calibration:
    """An instrument errs in proportion to the mass, rounding by a fixed amount. Try both."""
    count = len(masses)
    offset_ppm = float(np.mean(errors / masses)) * 1e6 if count >= _PEAKS_FOR_OFFSET else 0.0
    left = errors - offset_ppm * masses / 1e6
    sigma_ppm, sigma_da = _rms(left / masses) * 1e6, _rms(left)
    sigmas = _SIGMAS * (1 + 2 / math.sqrt(count) + 10 / count**2)
    offset_doubt = min(sigmas * sigma_ppm, _WIDEST_PPM) / math.sqrt(count)
    windows = [
        Tolerance(ppm=min(sigmas * sigma_ppm, _WIDEST_PPM), da=_FLOOR_DA),
        Tolerance(ppm=offset_doubt, da=sigmas * sigma_da + _FLOOR_DA),
    ]
    if sigma_da < sigma_ppm / 1e6 * math.exp(np.log(masses).mean()):
        windows.reverse()
    if stated:
        ppm, da = _STATED_MARGIN * stated.ppm, _STATED_MARGIN * stated.da
        windows.append(Tolerance(ppm=ppm + offset_doubt, da=da + _FLOOR_DA))
    return Calibration(offset_ppm, tuple(windows), piece_da)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
