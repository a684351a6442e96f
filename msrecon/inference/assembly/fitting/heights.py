"""How intensity falls with length, which tells p, the amount and the scatter."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.fitting.mass_error import spread
from msrecon.inference.assembly.model.parameters import Heights

_FEWEST, _MOST = 20, 1200
_SCATTERS = np.geomspace(0.01, 4, 22)
_UNITS_PER_FLOOR = np.array([0, 0.01, 0.1, 0.3, 1])


def fit_heights(lengths: Ints, log_heights: Floats, floor: float) -> Heights | None:
    """From inner pieces that have a peak to themselves. None if intensity ignores length."""
    if len(lengths) < _FEWEST or np.ptp(lengths) < 3:
        return None
    pick = np.argsort(lengths, kind="stable")[:: len(lengths) // _MOST + 1]
    x, y = lengths[pick].astype(np.float64), log_heights[pick]
    intercept, slope = _rough_line(x, y, floor)
    for _ in range(3):
        mean = intercept + slope * x
        scatter, unit = _noise(mean, y, floor)
        variance = scatter**2 + np.minimum(unit * np.exp(-mean), 1)
        # Near the floor only the luckiest pieces are seen, which would flatten the line.
        clear = mean - 1.5 * np.sqrt(variance) > floor
        if clear.sum() < _FEWEST or np.ptp(x[clear]) < 3:
            clear = x <= np.median(x) + 2
        weights = clear * ((y - mean) ** 2 < 16 * variance) / variance + 1e-12
        centre = np.average(x, weights=weights)
        leverage = max(float(weights @ (x - centre) ** 2), 1e-12)
        slope = float(weights @ ((x - centre) * y)) / leverage
        intercept = float(np.average(y, weights=weights) - slope * centre)
        if slope > -max(4 / leverage**0.5, 1e-4):
            return None
    return Heights(intercept=intercept, slope=slope, scatter=scatter, unit=unit, floor=floor)


def _rough_line(x: Floats, y: Floats, floor: float) -> tuple[float, float]:
    """The median slope between pieces far apart in length, by choice among the taller ones."""
    tall = x <= np.max(x[y > floor + 2.5], initial=0)
    if tall.sum() >= _FEWEST and np.ptp(x[tall]) >= 3:
        x, y = x[tall], y[tall]
    half = len(x) // 2
    run, rise = x[half : 2 * half] - x[:half], y[half : 2 * half] - y[:half]
    slope = float(np.median(rise[run > 0] / run[run > 0])) if (run > 0).any() else 0.0
    return float(np.median(y - slope * x)), slope


def _noise(mean: Floats, y: Floats, floor: float) -> tuple[float, float]:
    """The scatter, and the intensity of one molecule, that fit the residuals best."""
    tall = mean >= min(floor + 1.5, np.median(mean))
    mean, residuals = mean[tall][::2], (y - mean)[tall][::2]
    scatters = _SCATTERS[3 * spread(residuals) + 0.011 > _SCATTERS][:, None, None]
    units = np.exp(floor) * _UNITS_PER_FLOOR
    variance = scatters**2 + np.minimum(units[:, None] * np.exp(-mean), 1)
    density = np.exp(-0.5 * residuals**2 / variance) / np.sqrt(variance)
    fit = np.log(0.95 * density + 0.03).sum(axis=2)
    best_scatter, best_unit = np.unravel_index(np.argmax(fit), fit.shape)
    return 1.1 * float(scatters.ravel()[best_scatter]), float(units[best_unit])
