"""What pairs of peaks one residue apart tell before any sequence is known.

Every piece has neighbours that are one residue longer. Decoy steps, a carbon atom heavier or
lighter than a residue, meet peaks by chance as often as the real steps do. The excess of real over
decoy pairs therefore shows whether peaks come from one protein, and its width is the mass error.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.model.parameters import MassError

SIGNIFICANT = 4.5
"""Standard deviations by which the excess must stand out."""

_CARBON_DA = 12.0
_WIDTHS_PPM = np.geomspace(0.003, 200, 65)
_ANCHORS = 1000


@dataclass(frozen=True)
class Excess:
    """How many pairs there are beyond chance, and how many standard deviations that is."""

    pairs: float
    sigmas: float


def estimate_error(masses: Floats, steps: Floats) -> MassError | None:
    """Mass error and calibration offset, or None if the peaks show no residue steps."""
    offset = 0.0
    for anchors in (_ANCHORS, 8 * _ANCHORS):
        starts = _anchors(masses, anchors)
        ppm, sigmas = _width(masses, starts, steps)
        if sigmas > 2 * SIGNIFICANT or len(starts) < anchors:
            break
    if sigmas < SIGNIFICANT:
        return None
    # Rounding to two decimals shortens most steps, which would pass for a calibration error.
    rounded = np.allclose(starts, starts.round(2), rtol=0, atol=1e-7)
    for _ in range(0 if rounded else 2):
        found = _offset(masses, starts, steps * (1 + offset * 1e-6), ppm)
        if not found:
            break
        offset += found
        ppm, _ = _width(masses, starts, steps * (1 + offset * 1e-6))
    return MassError(ppm=ppm, offsets_ppm=(offset,))


def excess(masses: Floats, steps: Floats, error: MassError) -> Excess:
    """The pairs among these peaks that chance does not explain."""
    if len(masses) < 2:
        return Excess(0.0, 0.0)
    starts = masses[:: len(masses) // (20 * _ANCHORS) + 1]
    reach = 2.5 * error.at(starts + steps[:, None])
    real, lighter, heavier = (
        int((np.abs(_misses(masses, starts, steps + shift)) < reach).sum())
        for shift in (0, -_CARBON_DA, _CARBON_DA)
    )
    chance = (lighter + heavier) / 2
    return Excess(real - chance, (real - chance) / np.sqrt(1.5 * chance + 4))


def _anchors(masses: Floats, most: int) -> Floats:
    """Evenly spread peaks, by choice from where masses are neither crowded nor imprecise."""
    middle = masses[np.searchsorted(masses, 500) : np.searchsorted(masses, 4000)]
    pool = middle if len(middle) >= min(most, len(masses)) else masses[: 4 * most]
    return pool[np.linspace(0, len(pool) - 1, min(most, len(pool))).astype(np.int64)]


def _misses(masses: Floats, starts: Floats, steps: Floats) -> Floats:
    """By how much the nearest peak is heavier than each start plus each step."""
    wanted = starts + steps[:, None]
    above = np.clip(np.searchsorted(masses, wanted), 1, len(masses) - 1)
    over, under = masses[above] - wanted, masses[above - 1] - wanted
    return np.where(over < -under, over, under)


def _ppm_of_pair(starts: Floats, steps: Floats) -> Floats:
    """What an error of 1 ppm in each of the two masses does to their difference, in daltons."""
    return np.asarray(1e-6 * np.sqrt(2) * (starts + steps[:, None] / 2))


def _width(masses: Floats, starts: Floats, steps: Floats) -> tuple[float, float]:
    """The error in ppm at which the excess is clearest, and how clear it is."""
    unit = _ppm_of_pair(starts, steps)

    def within(shift: float) -> Ints:
        errors = np.abs(_misses(masses, starts, steps + shift) / unit).ravel()
        return np.searchsorted(np.sort(errors), _WIDTHS_PPM)

    real, chance = within(0), (within(-_CARBON_DA) + within(_CARBON_DA)) / 2
    clarity = (real - chance) / np.sqrt(real + chance / 2 + 4)
    best = int(np.argmax(clarity))
    found = (real - chance) / np.maximum(1 - chance / unit.size, 0.2)
    whole = found[best : best + 4].max()
    return float(_WIDTHS_PPM[np.argmax(found >= 0.68 * whole)]), float(clarity[best])


def _offset(masses: Floats, starts: Floats, steps: Floats, ppm: float) -> float:
    """A calibration error stretches every step alike. Zero unless the pairs clearly show one."""
    unit = ppm * _ppm_of_pair(starts, steps)
    errors = _misses(masses, starts, steps) / unit
    near = np.abs(errors) < 4
    lever = (1e-6 * steps[:, None] / unit)[near]
    offsets = ppm * np.linspace(-45, 45, 31)
    fit = np.exp(-0.5 * (errors[near] - offsets[:, None] * lever) ** 2).sum(axis=1)
    best = int(np.argmax(fit))
    distance = abs(offsets[best]) * np.sqrt((lever**2).sum())
    if distance < 1e-9 or fit[best] - fit[15] < 0.45 * distance:
        return 0.0
    return float(offsets[best])
