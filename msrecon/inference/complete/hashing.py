"""Compositions as weights, so that they are searched and checked as masses are."""

import numpy as np

from msrecon._arrays import Floats

_EXACT_BELOW = 2**53


def hash_steps(symbols: int, length: int) -> Floats:
    """A whole-number weight per symbol, such that sums of up to `length` are exact floats.

    The weights lie close together, so that long pieces are heavy, and are otherwise random, so
    that two compositions almost never weigh the same.
    """
    highest = _EXACT_BELOW // (2 * length)
    return np.random.default_rng(0).integers(highest * 7 // 8, highest, symbols).astype(float)
