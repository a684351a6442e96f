"""Whether several runs can be of one sample, and their peaks as one list."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import formula_mass
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError
from msrecon.inference.peaks.mass_error import MassError
from msrecon.inference.peaks.matching import evenly_spread, nearest
from msrecon.inference.pooling import MOST_ISOTOPES, merge_scans
from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum

_DECOY_SHIFTS_DA = np.outer([formula_mass("C2H4"), formula_mass("CO2")], [-1, 1]).ravel()
"""These lead from one likely formula to another, so they meet peaks as often as a stranger does."""

_OFFSETS_PPM = np.linspace(-12, 12, 13)  # by which the calibration of a thin run can be mistaken
_LEAST_SHARED = 0.06  # of their heavy masses: simulated runs of 1,500 masses share more
_MOST_PEAKS = 3000


def run_names(spectra: Sequence[Spectrum]) -> list[str]:
    """Their ids, or their numbers."""
    return [one.id or f"run {number}" for number, one in enumerate(spectra, 1)]


def merged_ladders(spectra: Sequence[Spectrum], tolerance: Tolerance | None) -> Spectrum:
    """Scans of one precursor. Those of different ones are refused."""
    named = zip(run_names(spectra), spectra, strict=True)
    masses = sorted((one.precursor_mass, name) for name, one in named if one.precursor_mass)
    if masses and masses[-1][0] - masses[0][0] > 2 * MOST_ISOTOPES + 0.5:
        (low, first), (high, last) = masses[0], masses[-1]
        raise InputError(
            f"{first} has a precursor of {low:.2f} Da and {last} one of {high:.2f} Da, so they are "
            "not scans of one protein: read them apart"
        )
    return merge_scans(spectra, tolerance=tolerance)


def as_one_list(
    spectra: Sequence[Spectrum], result: Reconstruction, settings: Settings
) -> Spectrum:
    """The peaks that a result was read from, with every run calibrated as the first is."""
    if len(spectra) == 1:
        return spectra[0]
    if settings.ladders:
        return merged_ladders(spectra, settings.tolerance)
    offsets = [run["mass_offset_ppm"] for run in result.estimates.get("runs", ())] or [0] * len(
        spectra
    )
    masses = [
        one.masses * (1 + (offsets[0] - ppm) / 1e6)
        for one, ppm in zip(spectra, offsets, strict=True)
    ]
    heights = [one.intensities for one in spectra if one.intensities is not None]
    return Spectrum(
        np.concatenate(masses), np.concatenate(heights) if len(heights) == len(masses) else None
    )


def check_one_sample(spectra: Sequence[Spectrum], errors: Sequence[MassError | None]) -> None:
    """Refuse runs that each show a chain cut at random, but share no more masses than chance."""
    given = zip(run_names(spectra), spectra, errors, strict=True)
    runs = [(name, error.corrected(one.masses), error) for name, one, error in given if error]
    groups = list(range(len(runs)))
    for (i, (_, one, error)), (j, (_, other, second)) in combinations(enumerate(runs), 2):
        if groups[i] != groups[j] and not _are_strangers(one, other, error, second):
            groups = [groups[i] if group == groups[j] else group for group in groups]
    if len(set(groups)) > 1:
        usual = max(groups, key=groups.count)
        first, odd = groups.index(usual), next(k for k, g in enumerate(groups) if g != usual)
        raise InputError(
            f"{runs[first][0]} and {runs[odd][0]} share no more masses than chance gives, so they "
            "are not runs of one sample: try reading them apart, or stating the cleavage as "
            "'protease' if different proteases cut them"
        )


def _are_strangers(one: Floats, other: Floats, error: MassError, second: MassError) -> bool:
    """Light pieces are left out, as any two proteins share those. So are runs too thin to tell."""
    heavy = one[(one > max(np.quantile(one, 0.2), other[0])) & (one < other[-1])]
    heavy = evenly_spread(heavy, _MOST_PEAKS)
    wanted = np.add.outer(np.r_[0, _DECOY_SHIFTS_DA], np.outer(1 + _OFFSETS_PPM / 1e6, heavy))
    windows = 2 * np.sqrt(error.variance(wanted) + second.variance(wanted))
    real, *decoys = (np.abs(nearest(other, wanted) - wanted) < windows).sum(axis=2).max(axis=1)
    chance = np.mean(decoys)
    return bool(real - chance < 2 * np.sqrt(1.25 * chance + 1) < _LEAST_SHARED * len(heavy) / 2)
