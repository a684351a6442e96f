"""Looks at a spectrum that need no search, so that an incomplete one is turned away at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon._arrays import Bools, Floats
from msrecon.chemistry.masses import WATER
from msrecon.chemistry.tolerance import Tolerance
from msrecon.inference.complete.calibration import Calibration
from msrecon.inference.complete.shortfall import (
    ALL_CUT,
    IncompleteError,
    Outline,
    explain,
    one_occurrence,
)
from msrecon.inference.nearest import nearest

_STEPS_SCREENED = 8
_MOST_ENDS = 2_000
_LONG_PROTEIN = 250


def has_ends(
    masses: Floats, steps: Floats, shifts: Floats, calibration: Calibration, window: Tolerance
) -> bool:
    """Whether a few nested short pieces each have a partner that completes the heaviest peak."""
    scale = 1 + calibration.offset_ppm / 1e6
    total = float(calibration.weights(masses[-1:])[0])
    total_width = window.at(float(masses[-1]))

    def seen(weights: Floats, extra_width: float) -> Bools:
        expected = (weights + WATER) * scale
        return np.abs(nearest(masses, expected) - expected) <= window.at(expected) + extra_width

    ends = np.unique(shifts)
    for _ in range(_STEPS_SCREENED):
        ends = np.unique(np.add.outer(ends, steps).round(9))
        if (
            len(ends) > _MOST_ENDS
            or (np.abs(np.add.outer(ends, shifts) - total) <= total_width).any()
        ):
            return True
        ends = ends[seen(ends, 0.0) & seen(total - ends, total_width)]
    return bool(len(ends))


def diagnose(
    masses: Floats, counts: Floats, steps: Floats, calibration: Calibration
) -> IncompleteError:
    """What the single residues and pairs say of a spectrum that no chain explains."""
    light = np.searchsorted(masses, 3 * steps.max() + WATER + 1)
    weights, widths = calibration.weights(masses[:light]), calibration.windows[0].at(masses[:light])

    def lengths() -> Iterator[Bools]:
        """The peaks that may hold one residue, those that may hold two, and so on."""
        sums = np.sort(steps)
        while True:
            yield np.abs(nearest(sums, weights) - weights) <= widths
            sums = np.unique(np.add.outer(sums, steps).round(9))

    holds = lengths()
    single = next(holds)
    if single.sum() == len(masses):
        return IncompleteError(ALL_CUT)
    if not single.any():
        return explain(None, counts, 0.0)
    pieces, singles = float(counts.sum()), float(counts[:light][single].sum())
    molecule, two, three = float(counts.min()), next(holds), next(holds)
    pair = one_occurrence(counts[:light][two & ~single & ~three], molecule)
    if singles > _LONG_PROTEIN * pair:  # it may hold every pair several times
        triple = one_occurrence(counts[:light][three & ~two & ~next(holds)], molecule)
        if triple and (not pair or triple < 0.6 * pair * (1 - singles / pieces)):
            pair = triple / (1 - singles / pieces)
    residue_da = float(np.average(weights[single], weights=counts[:light][single]))
    longest = (float(masses[-1]) - WATER) / residue_da
    return explain(Outline.from_totals(pieces, singles, pair), counts, longest)
