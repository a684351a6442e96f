"""Mass error and calibration, from the pieces of a draft and the peaks that they claim."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.parameters import FINEST_ERROR_DA, MassError

_FEWEST = 12
_ENOUGH = 500
_CROWDED = 0.08


def fit_mass_error(
    expected: Floats, measured: Floats, density: Floats, before: MassError
) -> MassError:
    """Robust estimates. `density` is that of all peaks, per dalton, around each measured mass."""
    if len(expected) < _FEWEST:
        return before
    # Among crowded peaks the nearest one is too near, so the error would come out too small.
    crowding = density * before.at(expected)
    keep = crowding <= max(_CROWDED, np.sort(crowding)[min(_ENOUGH, len(crowding)) - 1])
    order = np.argsort(expected[keep])
    expected, measured = expected[keep][order], measured[keep][order]
    errors_ppm = (measured / expected - 1) * 1e6
    knots, offsets = _calibration(expected, errors_ppm)
    residuals = errors_ppm - np.interp(expected, knots, offsets)
    ppm, da = _scatter(expected, residuals)
    caution = 1 + 3 / len(expected) ** 0.75
    return MassError(
        ppm=ppm * caution,
        da=da * caution,
        offset_masses=knots,
        offsets_ppm=offsets,
        offset_uncertainty_ppm=1.25 * spread(residuals) * (len(knots) / len(expected)) ** 0.5,
    )


def spread(values: Floats) -> float:
    """The standard deviation around zero that the median deviation implies."""
    return 1.4826 * float(np.median(np.abs(values)))


def _calibration(masses: Floats, errors_ppm: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """One offset, or one for each third of the range if they clearly differ."""
    centre = float(np.median(errors_ppm))
    thirds = [float(np.median(part)) for part in np.array_split(errors_ppm, 3)]
    uncertainty = 1.25 * spread(errors_ppm - centre) * np.sqrt(6 / len(masses))
    if len(masses) < _ENOUGH or abs(thirds[2] - thirds[0]) <= 3.5 * uncertainty:
        return (0.0,), (centre,)
    return tuple(float(np.median(part)) for part in np.array_split(masses, 3)), tuple(thirds)


def _scatter(masses: Floats, errors_ppm: Floats) -> tuple[float, float]:
    """The parts in ppm and in daltons. The second is used only where light masses need it."""
    light, _, heavy = np.array_split(np.arange(len(masses)), 3)
    light_ppm, heavy_ppm = spread(errors_ppm[light]), spread(errors_ppm[heavy])
    if light_ppm <= heavy_ppm * (1.1 + 8 / np.sqrt(len(masses))):
        return spread(errors_ppm), FINEST_ERROR_DA
    light_da, heavy_da = float(np.median(masses[light])), float(np.median(masses[heavy]))
    variances = (light_ppm * light_da) ** 2, (heavy_ppm * heavy_da) ** 2
    relative = max((variances[1] - variances[0]) / max(heavy_da**2 - light_da**2, 1e-9), 0.0)
    absolute = max(variances[0] - relative * light_da**2, 0.0)
    return relative**0.5, max(absolute**0.5 * 1e-6, FINEST_ERROR_DA)
