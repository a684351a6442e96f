"""Looks at a spectrum that need no search, so that an incomplete one is turned away at once."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Bools, Floats
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import IncompleteError
from msrecon.inference.complete.light_peaks import Calibration, sums_by_length
from msrecon.inference.complete.shortfall import ALL_CUT, Outline, explain, one_occurrence
from msrecon.inference.peaks.matching import nearest

_STEPS_SCREENED = 8
_MOST_ENDS = 2_000
_LONG_CHAIN = 250
_OUTLINE_RESIDUES = 440.0 / PROTEIN.mean_da  # about four: takes in every pair and most triples


def has_ends(
    masses: Floats, steps: Floats, shifts: Floats, calibration: Calibration, window: Tolerance
) -> bool:
    """Whether the heaviest peak can be the whole chain.

    The next peak must be one residue lighter, and a few nested short pieces must each have a
    partner that makes them up to the whole.
    """
    scale = 1 + calibration.offset_ppm / 1e6
    total = float(calibration.weights(masses[-1:])[0])
    total_width = window.at(float(masses[-1]))

    def seen(weights: Floats, extra_width: float) -> Bools:
        expected = (weights + calibration.piece_da) * scale
        return np.abs(nearest(masses, expected) - expected) <= window.at(expected) + extra_width

    ends = np.unique(shifts)
    if len(masses) > 1:
        last_step = (masses[-1] - masses[-2]) / scale
        if np.abs(np.add.outer(ends, steps) - last_step).min() > 2 * total_width:
            return False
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
    masses: Floats, counts: Floats, steps: Floats, calibration: Calibration, mean_da: float
) -> IncompleteError:
    """What the single residues and pairs say of a spectrum that no chain explains."""
    light = max(1, int(np.searchsorted(masses, _OUTLINE_RESIDUES * mean_da)))
    weights, widths = calibration.weights(masses[:light]), calibration.windows[0].at(masses[:light])
    holds = np.array(
        [
            np.abs(nearest(sums, weights) - weights) <= widths
            for sums in sums_by_length(steps, weights[-1] + 1)
        ]
    )
    single = holds[0]
    if single.sum() == len(masses):
        return IncompleteError(ALL_CUT)
    if not single.any():
        return explain(None, counts, 0.0)
    pieces, singles = float(counts.sum()), float(counts[:light][single].sum())
    molecule = float(counts.min())

    def one_of_length(length: int) -> float:
        only = holds[length - 1 : length].any(axis=0) & (holds.sum(axis=0) == 1)
        return one_occurrence(counts[:light][only], molecule)

    pair = one_of_length(2)
    if singles > _LONG_CHAIN * pair:  # it may hold every pair several times
        triple = one_of_length(3)
        if triple and (not pair or triple < 0.6 * pair * (1 - singles / pieces)):
            pair = triple / (1 - singles / pieces)
    residue_da = float(np.average(weights[single], weights=counts[:light][single]))
    longest = (float(masses[-1]) - calibration.piece_da) / residue_da
    return explain(Outline.from_totals(pieces, singles, pair), counts, longest)
