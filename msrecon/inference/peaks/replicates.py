"""Lists that hold one mass several times, as those of MS/MS precursors do."""

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.peaks.mass_error import MassError

_SAME_SIGMAS = 2.5  # two measurements of a mass differ by less in nine cases of ten


def replicate_groups(masses: Floats, error: MassError) -> Ints:
    """The first peak of each group that measures one mass. Without replicates, every peak.

    Distinct masses are as often within the error of each other as twice that far apart. A list has
    replicates if its close neighbours clearly outnumber those.
    """
    steps = np.diff(masses) / error.sigma(masses[1:]) / _SAME_SIGMAS
    close, control = (steps < 1).sum(), ((steps > 1.6) & (steps < 2.6)).sum()
    if close < 2.5 * control + 20 + 0.02 * len(masses):
        return np.arange(len(masses))
    return np.flatnonzero(np.r_[True, steps > 1])
