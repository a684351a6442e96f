"""From parameters and peaks to the tables that the compiled code reads."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.letters import UNITS_PER_DA, Letters
from msrecon.inference.assembly.model.likelihood import (
    FORM,
    MASS_CELL_DA,
    PEAK,
    WINDOW,
    Tables,
    free_ratios,
)
from msrecon.inference.assembly.model.parameters import (
    LENGTH_KNOTS,
    LONGEST_PIECE,
    MASS_KNOTS,
    SCALE_PER_SIGMA,
    Parameters,
)
from msrecon.inference.assembly.model.peaks import Peaks

_SHARED_FORMULA = 0.005
"""However exact the masses, an unrelated piece has a peak's formula about this often."""
_LEAST_UNEXPLAINED = 0.02
_DECOY_STRETCHES, _DECOYS_PER_STRETCH = 10, 300


def tabulate(
    peaks: Peaks, letters: Letters, parameters: Parameters, unexplained: Floats | None = None
) -> Tables:
    """The tables, with no peak claimed.

    Chance is the density of the peaks weighed by `unexplained`, or of all of them.
    """
    error, detection = parameters.error, parameters.detection
    masses = error.corrected(peaks.masses)
    scales = SCALE_PER_SIGMA * error.at(masses)
    density = peaks.density
    rows = np.zeros(len(peaks) + 1, PEAK)
    rows["mass"] = np.append(masses, np.inf)
    rows["chance"][:-1] = density + _SHARED_FORMULA * 0.385 / scales
    if peaks.log_heights is not None:
        rows["log_height"][:-1] = peaks.log_heights

    high = float(masses[-1] + WINDOW * scales[-1])
    cells_per_da = max(3 * len(peaks) / high, 1.0)
    per_cell = np.bincount((masses * cells_per_da).astype(np.int64) + 1)
    mass_cells = MASS_CELL_DA * (np.arange(high // MASS_CELL_DA + 1) + 0.5)
    shifts = [(f.shift_da, round(f.shift_da * UNITS_PER_DA), f.reaction) for f in detection.forms]
    tables = Tables(
        peaks=rows,
        first=np.cumsum(per_cell, dtype=np.int32),
        cells_per_da=cells_per_da,
        low=float(masses[0] - WINDOW * scales[0]),
        high=high,
        relative_variance=(SCALE_PER_SIGMA * error.ppm * 1e-6) ** 2,
        absolute_variance=(SCALE_PER_SIGMA * error.da) ** 2,
        length_odds=np.exp(np.interp(range(LONGEST_PIECE + 2), LENGTH_KNOTS, detection.by_length)),
        mass_odds=np.exp(np.interp(mass_cells, MASS_KNOTS, detection.by_mass)),
        forms=np.array(shifts, FORM),
        form_odds=np.exp([form.log_odds for form in detection.forms]),
        strengths=np.exp(detection.log_strengths),
        surest=detection.surest,
    )
    rows["chance"][:-1] *= _crowding(tables, masses, letters.common_masses)
    if unexplained is not None:
        rows["chance"][:-1] *= peaks.weighted_density(unexplained) / density + _LEAST_UNEXPLAINED
    return tables


def _crowding(tables: Tables, masses: Floats, residues: Floats) -> Floats:
    """How much more often a wrong piece meets a peak than the smooth density says.

    Light peptides share few formulas. Decoys measure the effect: their mean ratio must be one.
    """
    edges = np.geomspace(masses[0], masses[-1] + 1, _DECOY_STRETCHES + 1)
    excess = np.maximum(decoy_ratios(tables, residues, edges[:-1], edges[1:]).mean(axis=1), 1)
    return np.asarray(np.interp(masses, np.sqrt(edges[:-1] * edges[1:]), excess))


def decoy_ratios(tables: Tables, residues: Floats, lows: Floats, highs: Floats) -> Floats:
    """For each range of mass, the ratios of wrong pieces: peaks with one residue exchanged."""
    rng, masses = np.random.default_rng(0), np.array(tables.peaks["mass"][:-1])
    first, last = (np.searchsorted(masses, edges)[:, None] for edges in (lows, highs))
    shape = (len(lows), _DECOYS_PER_STRETCH)
    picks = np.minimum(first + (rng.random(shape) * (last - first)).astype("i8"), len(masses) - 1)
    out = rng.integers(len(residues), size=shape)
    into = (out + rng.integers(1, len(residues), size=shape)) % len(residues)
    return free_ratios(tables, masses[picks] + residues[into] - residues[out])
