"""Short names for the array types in signatures, and a typed form of `numpy.bincount`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def sum_by(cells: Ints, values: Floats, size: int = 0) -> Floats:
    """The sum of the values in each cell, of which there are at least `size`."""
    return np.bincount(cells, values, size).astype(np.float64, copy=False)
