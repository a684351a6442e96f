"""Fit the mass scale, the scatter and the intact mass to the stretches that are read securely.

Within a stretch the residues fix every site's mass up to one unknown constant, so the ions'
errors can be regressed on their masses.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.ladder.matching import error_density
from msrecon.inference.ladder.model import SHIFTS
from msrecon.inference.ladder.search import Reading
from msrecon.inference.peaks.mass_error import MassError

_SECURE = 0.6
_FEWEST_IONS = 8
_PRIOR_PPM = np.array([10.0, 3.0, 10.0])  # offset, its change over the mass range, intact mass
_CAUTION = 1.15  # ions are chosen for fitting well, so their scatter understates the truth


@dataclass(frozen=True, eq=False)
class _Ions:
    """The ions of the secure stretches. A terminus counts as an exact ion of no mass."""

    stretch: Ints
    sign: Floats  # 1 for those that hold the N-terminus, else -1
    mass_da: Floats
    scans: Floats
    error_da: Floats  # of the site, plus the stretch's constant


def recalibrate(reading: Reading) -> tuple[MassError, float]:
    """The mass error and the model's span, refitted. With too few ions they stay as they are."""
    model, ions = reading.model, _secure_ions(reading)
    real = ions.mass_da > 0
    freedom = len(ions.mass_da) - len(np.unique(ions.stretch)) - len(_PRIOR_PPM)
    if freedom < _FEWEST_IONS:
        return model.error, model.span_da

    top_da = model.range_da[1]
    design = 1e-6 * np.column_stack(
        [
            ions.sign * ions.mass_da,
            ions.sign * ions.mass_da**2 / top_da,
            (ions.sign < 0) * -model.span_da * model.closed,
        ]
    )
    so_far = np.array([model.error.offset_ppm, model.error.slope_ppm_per_da * top_da, 0.0])
    variance = np.where(real, model.error.variance(ions.mass_da, ions.scans), model.error.da**2)
    change, residual = _regress(design, ions, variance, so_far)
    offset_ppm, drift_ppm, span_ppm = (so_far + change).tolist()
    error = replace(model.error, offset_ppm=offset_ppm, slope_ppm_per_da=drift_ppm / top_da)
    residual *= _CAUTION * np.sqrt(real.sum() / freedom)
    error = _fit_scatter(error, residual[real], ions.mass_da[real], ions.scans[real])
    return error, model.span_da * (1 + span_ppm / 1e6)


def _secure_sites(reading: Reading) -> dict[int, tuple[int, float]]:
    """For each site in a stretch of secure single residues: the stretch, and the mass along it."""
    found: dict[int, tuple[int, float]] = {}
    for step in reading.path:
        word = step.word
        if len(word) == 1 and step.chance * step.words[word] > _SECURE:
            stretch, mass_da = found.setdefault(step.start, (step.start, 0.0))
            found[step.end] = stretch, mass_da + word[0].mass_da
    return found


def _secure_ions(reading: Reading) -> _Ions:
    model, sites, clusters = reading.model, reading.sites, reading.clusters
    masses, scans = model.error.corrected(clusters.spectrum.masses), clusters.scans
    explained = sites.explained
    rows = []
    for site, (stretch, along_da) in _secure_sites(reading).items():
        if (sites.origin[site] < 0).all():
            sign = 1.0 if site == reading.path[0].start else -1.0
            rows.append((stretch, sign, 0.0, 1.0, sites.mass_da[site] - along_da))
        for series, origin, chance in zip(
            model.series, sites.origin[site], explained[site], strict=True
        ):
            peak = clusters.members[divmod(origin, len(SHIFTS))]
            if origin >= 0 and peak >= 0 and chance > _SECURE:
                held = masses[peak] - series.offset_da
                sign, site_da = (1.0, held) if series.holds_n else (-1.0, model.span_da - held)
                rows.append((stretch, sign, masses[peak], scans[peak], site_da - along_da))
    stretches, *columns = np.array(rows).reshape(-1, 5).T
    return _Ions(np.unique(stretches, return_inverse=True)[1], *columns)


def _regress(
    design: Floats, ions: _Ions, variance: Floats, so_far: Floats
) -> tuple[Floats, Floats]:
    """Reweighted least squares, with a free constant for each stretch."""
    weight = 1 / variance
    for _ in range(5):
        total = np.bincount(ions.stretch, weight)
        *columns, error = (
            x - (np.bincount(ions.stretch, weight * x) / total)[ions.stretch]
            for x in (*design.T, ions.error_da)
        )
        centred = np.array(columns)
        normal = (centred * weight) @ centred.T + np.diag(_PRIOR_PPM**-2)
        change = np.linalg.solve(normal, centred @ (weight * error) - so_far / _PRIOR_PPM**2)
        residual = error - change @ centred
        weight = 5 / (4 * variance + residual**2)
    return change, residual


def _fit_scatter(error: MassError, residual: Floats, mass_da: Floats, scans: Floats) -> MassError:
    """The likeliest scatter on a grid, within a factor of four of the last."""
    ppms = np.clip(error.ppm * np.geomspace(0.25, 4, 17), 0.05, 100).tolist()
    lastings = (0.1, 0.25, 0.5, 1.0) if scans.max() > 1 else (error.lasting,)
    return max(
        (
            replace(error, ppm=ppm, da=da, lasting=lasting)
            for ppm, da, lasting in product(ppms, (0.0003, 0.001, 0.003, 0.01, 0.03), lastings)
        ),
        key=lambda one: np.log(error_density(residual, one.variance(mass_da, scans))).sum(),
    )
