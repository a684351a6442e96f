"""Binomial draws that stay exact up to 1e18 trials.

Library samplers hold the draw in a float, so past 2^53 trials its last digits are always zero.
Here only the distance from the mode is a float.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Ints
from msrecon._jit import helper, kernel

Counts = NDArray[Any]
"""Molecules: int64 where they were drawn, float64 where they are expected values."""

_SMALLEST_MEAN_FOR_REJECTION = 10.0
_HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)


@helper
def binomial(trials: int, p: float, rng: np.random.Generator) -> int:
    """Successes among `trials`, each with probability p."""
    rarer = p if p <= 0.5 else 1.0 - p
    if rarer == 0.0:
        draw = 0
    elif trials * rarer < _SMALLEST_MEAN_FOR_REJECTION:
        draw = _by_inversion(trials, rarer, rng)
    else:
        draw = _by_rejection(trials, rarer, rng)
    return draw if p <= 0.5 else trials - draw


@helper
def _by_inversion(trials: int, p: float, rng: np.random.Generator) -> int:
    odds = p / (1.0 - p)
    while True:
        left = rng.random()
        draw, chance = 0, math.exp(trials * math.log1p(-p))
        while chance > 0.0:
            if left < chance:
                return draw
            left -= chance
            chance *= odds * (trials - draw) / (draw + 1)
            draw += 1


@helper
def _by_rejection(trials: int, p: float, rng: np.random.Generator) -> int:
    """Transformed rejection with a squeeze, Hörmann's BTRS, for p up to a half."""
    mean = trials * p
    spread = math.sqrt(mean * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    mode = int(mean + p)
    centre = (mean - mode) + 0.5
    while True:
        u, v = rng.random() - 0.5, rng.random()
        edge = 0.5 - abs(u)
        distance = (2.0 * a / edge + b) * u + centre
        if not -mode <= distance < trials - mode + 1:
            continue
        step = math.floor(distance)
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return mode + step
        height = v * (2.83 + 5.1 / b) * spread / (a / (edge * edge) + b)
        if math.log(height) <= _log_chance_over_mode(trials, p, mode, step):
            return mode + step


@helper
def _log_chance_over_mode(trials: int, p: float, mode: int, step: int) -> float:
    """log P(mode + step) - log P(mode), with no difference of two huge terms."""
    rest = trials - mode
    return (
        step * math.log((rest + 1) * p / ((mode + 1) * (1.0 - p)))
        - (mode + step + 0.5) * math.log1p(step / (mode + 1))
        - (rest - step + 0.5) * math.log1p(-step / (rest + 1))
        + (_stirling_error(mode) - _stirling_error(mode + step))
        + (_stirling_error(rest) - _stirling_error(rest - step))
    )


@helper
def _stirling_error(k: int) -> float:
    """What Stirling's formula for log k! leaves out."""
    x = k + 1.0
    if k < 30:
        return math.lgamma(x) - (x - 0.5) * math.log(x) + x - _HALF_LOG_TWO_PI
    return (1 / 12 - (1 / 360 - 1 / 1260 / (x * x)) / (x * x)) / x


@kernel
def _draw_each(trials: Ints, p: float, rng: np.random.Generator, draws: Ints) -> None:
    for i in range(len(trials)):
        draws[i] = binomial(trials[i], p, rng)


def thin(counts: Counts, share: float, rng: np.random.Generator) -> Counts:
    """The part of each count that takes a chance of `share`.

    Whole counts are drawn. Floats are expected values, and are multiplied.
    """
    if counts.dtype.kind == "f":
        return counts * share
    draws = np.empty(len(counts), np.int64)
    _draw_each(np.ascontiguousarray(counts, np.int64), float(share), rng, draws)
    return draws
