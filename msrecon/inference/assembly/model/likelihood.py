"""The likelihood ratio of one piece: a peak near its mass, against chance.

A piece with odds ``o`` of being seen, whose mass the peaks fit ``R`` times better than chance,
multiplies the likelihood by ``(1 + o R) / (1 + o)``.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats
from msrecon._jit import inline, lean_kernel
from msrecon.inference.assembly.model.letters import COUNT_BITS, COUNT_LEVELS

PEAK = np.dtype([("mass", "f8"), ("chance", "f8"), ("load", "f8"), ("log_height", "f8")])
"""``chance`` is the density of chance peaks there; ``load`` sums ``o R`` over its claimants."""

FORM = np.dtype([("shift", "f8"), ("units", "i8"), ("reaction", "i8")])

WINDOW = 6.0
"""A peak further from a mass than this many scales of the error is not considered."""

MASS_CELL_DA = 16.0


class Tables(NamedTuple):
    """A setting of the model, laid out for the compiled code.

    `peaks` ends in a sentinel of infinite mass, and ``first[i]`` is the first of them at or above
    ``i / cells_per_da``. Pieces are expected from `low` to `high` daltons.
    """

    peaks: NDArray[np.void]
    first: NDArray[np.int32]
    cells_per_da: float
    low: float
    high: float
    relative_variance: float
    absolute_variance: float
    length_odds: Floats
    mass_odds: Floats
    forms: NDArray[np.void]
    form_odds: Floats
    strengths: Floats
    surest: float


@inline
def error_scale(tables: Tables, mass: float, extra_variance: float) -> float:
    """The scale of the error at this mass, in daltons."""
    variance = mass * mass * tables.relative_variance + tables.absolute_variance
    return math.sqrt(variance + extra_variance)


@inline
def first_peak(tables: Tables, mass: float) -> int:
    """The index of the first peak at or above this mass."""
    index = int(tables.first[min(max(int(mass * tables.cells_per_da), 0), len(tables.first) - 1)])
    while tables.peaks[index]["mass"] < mass:
        index += 1
    return index


@inline
def peak_ratio(tables: Tables, index: int, mass: float, scale: float) -> float:
    """How much likelier this peak is as that mass than by chance."""
    peak = tables.peaks[index]
    z = (peak["mass"] - mass) / scale
    tail = 1 + z * z / 7
    return float(0.385 / (tail * tail * tail * tail * scale * peak["chance"]))


@inline
def free_ratio(tables: Tables, mass: float, extra_variance: float) -> float:
    """R for a new piece. A peak pays once: one already claimed counts neither for nor against."""
    scale = error_scale(tables, mass, extra_variance)
    index = first_peak(tables, mass - WINDOW * scale)
    free = claimed = 0.0
    while tables.peaks[index]["mass"] < mass + WINDOW * scale:
        ratio = peak_ratio(tables, index, mass, scale)
        if tables.peaks[index]["load"] > 1:
            claimed += ratio
        else:
            free += ratio
        index += 1
    return free + min(claimed, 1.0)


@inline
def reactive_count(tables: Tables, form: int, counts: int) -> int:
    """How many of a piece's residues this form depends on, up to the highest level."""
    count = (counts >> (COUNT_BITS * tables.forms[form]["reaction"])) & ((1 << COUNT_BITS) - 1)
    return int(min(count, COUNT_LEVELS - 1))


@inline
def piece_odds(tables: Tables, length: int, mass: float) -> float:
    """The odds that a plain piece between sites of unit strength is seen."""
    if not tables.low <= mass <= tables.high:
        return 0.0
    by_length = tables.length_odds[min(length, len(tables.length_odds) - 1)]
    return float(by_length * tables.mass_odds[int(mass / MASS_CELL_DA)])


@lean_kernel
def _fill_ratios(tables: Tables, masses: Floats, out: Floats) -> None:
    for index in range(len(masses)):
        out[index] = free_ratio(tables, masses[index], 0.0)


def free_ratios(tables: Tables, masses: Floats) -> Floats:
    """`free_ratio` of each mass."""
    out = np.empty(masses.shape)
    _fill_ratios(tables, np.ascontiguousarray(masses).reshape(-1), out.reshape(-1))
    return out
