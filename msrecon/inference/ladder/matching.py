"""How well two masses of a ladder agree."""

import numpy as np

from msrecon._arrays import Floats, Ints

REACH = 8.0
"""Standard deviations beyond which two masses are not compared."""


def error_density(error_da: Floats, variance: Floats) -> Floats:
    """Density of a mass error: Student's t with 4 degrees of freedom, for deconvolution's tails."""
    spread = 1 + error_da**2 / (4 * variance)
    density: Floats = 0.375 / (spread**2 * np.sqrt(spread * variance))
    return density


def best_of_each(group: Ints, value: Floats) -> Ints:
    """For each group that occurs, in rising order, the index of its first highest value."""
    if not len(group):
        return np.zeros(0, dtype=np.int64)
    highest = np.full(group.max() + 1, -np.inf)
    np.maximum.at(highest, group, value)
    winners = np.flatnonzero(value == highest[group])
    return winners[np.unique(group[winners], return_index=True)[1]]
