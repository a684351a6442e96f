"""One predicted mass against the peaks.

A piece that has odds o of being seen, and whose mass the peaks fit R times better than foreign
peaks would, multiplies the likelihood by (1 + o R) / (1 + o). It then lays a load on those peaks,
so that a peak pays once: to a later piece, an explained peak counts neither for nor against.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats
from msrecon._jit import inline, lean_kernel
from msrecon.inference.assembly.model.tables import WINDOW, Tables

CLAIM = np.dtype([("peak", "i8"), ("load", "f8")])
"""An entry of a journal, from which loads can be taken off again."""

SHARED_WIDTH = 4.0
"""An explained peak can hide another piece wherever the error's density is above one over this."""


@inline
def first_near(tables: Tables, mass: float) -> int:
    """The first peak whose window may hold this mass, or -1 if none does."""
    cell = np.uint64(mass * tables.cells_per_da)
    word = min(cell >> np.uint64(6), np.uint64(len(tables.occupied) - 1))
    if tables.occupied[word] >> np.int64(cell & np.uint64(63)) & 1:
        return int(tables.first[word])
    return -1


@inline
def scales_from(tables: Tables, index: int, mass: float) -> float:
    """How far a peak lies above a mass, in scales of its error."""
    peak = tables.peaks[np.uint64(index)]
    return float((peak["mass"] - mass) * peak["sharpness"])


@inline
def closeness(scales: float) -> float:
    """The density of an error of so many scales, relative to that of none."""
    tail = 1 / (1 + scales * scales * (1 / 7))
    return tail * tail * tail * tail


@inline
def ratio_at(tables: Tables, index: int, mass: float, blur: float) -> float:
    """R for a new piece, given `first_near` of its mass."""
    free = explained = 0.0
    while scales_from(tables, index, mass) < WINDOW:
        scales = scales_from(tables, index, mass)
        if scales > -WINDOW:
            near, share = closeness(scales * blur), 1 / (1 + tables.peaks[index]["load"])
            free += near * blur * tables.peaks[index]["ratio"] * share * share
            explained += min(SHARED_WIDTH * near, 1.0) * (1 - share)
        index += 1
    return free + min(explained, 1.0)


@inline
def unloaded_ratio(tables: Tables, index: int, mass: float) -> float:
    """R as if no peak were explained."""
    total = 0.0
    while scales_from(tables, index, mass) < WINDOW:
        scales = scales_from(tables, index, mass)
        if scales > -WINDOW:
            total += closeness(scales) * tables.peaks[index]["ratio"]
        index += 1
    return total


@inline
def load_from(odds: float, ratio: float, total: float) -> float:
    """The odds that a piece gave one peak, and neither another of its peaks nor none."""
    return odds * ratio / (1 + odds * (total - ratio))


@inline
def claim(
    tables: Tables, mass: float, odds: float, sign: float, journal: NDArray[np.void], used: int
) -> int:
    """Lay a piece's load on its peaks, or with a `sign` of -1 take it off.

    Unless `used` is negative, the loads go into the journal from there on, as far as it has room.
    Returns how much of it is then used.
    """
    index = first_near(tables, mass)
    if index < 0:
        return used
    total = unloaded_ratio(tables, index, mass)
    while scales_from(tables, index, mass) < WINDOW:
        scales = scales_from(tables, index, mass)
        if scales > -WINDOW and used < len(journal):
            load = load_from(odds, closeness(scales) * tables.peaks[index]["ratio"], total)
            tables.peaks[index]["load"] = max(tables.peaks[index]["load"] + sign * load, 0.0)
            if used >= 0:
                journal[used]["peak"], journal[used]["load"] = index, load
                used += 1
        index += 1
    return used


@inline
def replay(tables: Tables, journal: NDArray[np.void], start: int, stop: int, sign: float) -> None:
    """Lay some of a journal's loads again, or take them off."""
    for entry in range(start, stop):
        peak = tables.peaks[journal[entry]["peak"]]
        peak["load"] = max(peak["load"] + sign * journal[entry]["load"], 0.0)


def ratios(tables: Tables, run: int, masses: Floats) -> Floats:
    """R for new pieces of these masses."""
    out: Floats = np.array(masses, np.float64) + tables.runs[run]["shift"]
    _replace_by_ratios(tables, out.reshape(-1))
    return out


@lean_kernel
def _replace_by_ratios(tables: Tables, masses: Floats) -> None:
    for place in range(len(masses)):
        index = first_near(tables, max(masses[place], 0.0))
        masses[place] = ratio_at(tables, index, masses[place], 1.0) if index >= 0 else 0.0
