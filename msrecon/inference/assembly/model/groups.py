"""The full likelihood, kept up to date piece by piece.

Pieces of one formula form a group, which gives at most one peak of their summed height. A group
with odds ``o`` costs ``log(1 + o)`` and adds ``o R`` to the load of the peak that suits it best;
each peak earns ``log(1 + load)``. So a peak pays once, and the total depends on the pieces alone,
not on the order in which they came.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats
from msrecon._jit import inline, lean_kernel
from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.chain import TERMINUS, Codes
from msrecon.inference.assembly.model.letters import UNITS_PER_DA
from msrecon.inference.assembly.model.likelihood import (
    MASS_CELL_DA,
    WINDOW,
    Tables,
    error_scale,
    first_peak,
    peak_ratio,
    reactive_count,
)

GROUP = np.dtype(
    [
        ("key", "i8"),
        ("pieces", "i4"),
        ("peak", "i4"),
        ("abundance", "f8"),
        ("strength", "f8"),
        ("odds", "f8"),
        ("load", "f8"),
    ]
)

WATER_UNITS = round(WATER * UNITS_PER_DA)
_UNITS_PER_KEY = 10**6
_ODD_HEIGHTS = 0.05
_GREATEST_LOAD = 1e9


class Book(NamedTuple):
    """A hash table of groups, with what is needed to work out their heights.

    `abundance` is relative and by length; `height_density` is that of chance peaks, and is empty
    if intensities are not used. The last five are the fields of `Heights`.
    """

    groups: NDArray[np.void]
    letters: NDArray[np.void]
    abundance: Floats
    terminal_boost: float
    height_density: Floats
    intercept: float
    slope: float
    scatter: float
    unit: float
    floor: float


@inline
def find_group(book: Book, units: int) -> int:
    """The slot of the group with this mass: the one it has, or the empty one it would take."""
    key = (units + _UNITS_PER_KEY // 2) // _UNITS_PER_KEY
    mask = len(book.groups) - 1
    slot = ((key * 0x2545F4914F6CDD1D) >> 32) & mask
    while book.groups[slot]["key"] != key and book.groups[slot]["key"] != 0:
        slot = (slot + 1) & mask
    return slot


@inline
def group_mass(book: Book, slot: int) -> float:
    """In daltons."""
    return float(book.groups[slot]["key"] * (_UNITS_PER_KEY / UNITS_PER_DA))


@inline
def _odds(tables: Tables, mass: float, length: float, strength: float) -> float:
    """Odds of a group that is as abundant as one inner piece of this length."""
    place = min(max(length, 0.0), len(tables.length_odds) - 1.001)
    whole = int(place)
    below, above = tables.length_odds[whole], tables.length_odds[whole + 1]
    by_length = below + (place - whole) * (above - below)
    odds = by_length * tables.mass_odds[int(mass / MASS_CELL_DA)] * strength
    return float(min(odds, tables.surest))


@inline
def _height_ratio(tables: Tables, book: Book, index: int, abundance: float, level: float) -> float:
    """How much likelier this peak's intensity is at the expected level than by chance."""
    if len(book.height_density) == 0:
        return 1.0
    mean = book.intercept + level
    spread = math.sqrt(book.scatter**2 + min(book.unit / abundance, 1.0))
    z = (tables.peaks[index]["log_height"] - mean) / spread
    density = 0.3989 * math.exp(-0.5 * z * z) / spread
    if mean < book.floor + 3 * spread:
        density /= max(0.5 * math.erfc((book.floor - mean) / (1.4142 * spread)), 1e-6)
    return float((1 - _ODD_HEIGHTS) * density / book.height_density[index] + _ODD_HEIGHTS)


@inline
def _best_peak(
    tables: Tables, book: Book, mass: float, abundance: float, level: float
) -> tuple[int, float]:
    scale = error_scale(tables, mass, 0.0)
    index = first_peak(tables, mass - WINDOW * scale)
    best, best_ratio = -1, 0.0
    while tables.peaks[index]["mass"] < mass + WINDOW * scale:
        ratio = peak_ratio(tables, index, mass, scale)
        ratio *= _height_ratio(tables, book, index, abundance, level)
        if ratio > best_ratio:
            best, best_ratio = index, ratio
        index += 1
    return best, best_ratio


@inline
def _shift_load(tables: Tables, index: int, change: float) -> float:
    """Returns the factor by which the likelihood changes."""
    if change == 0:
        return 1.0
    peak = tables.peaks[index]
    before = peak["load"]
    peak["load"] = max(before + change, 0.0)
    return float((1 + peak["load"]) / (1 + before))


@inline
def _settle(tables: Tables, book: Book, slot: int) -> float:
    """Withdraw a group's claim and make it anew. Returns the change in log likelihood."""
    group = book.groups[slot]
    factor = (1 + group["odds"]) * _shift_load(tables, group["peak"], -group["load"])
    if group["pieces"] == 0:
        group["abundance"] = group["strength"] = group["odds"] = group["load"] = 0.0
        return math.log(factor)
    mass, abundance = group_mass(book, slot), max(group["abundance"], 1e-300)
    level = math.log(abundance)
    group["odds"] = _odds(tables, mass, level / book.slope, group["strength"] / group["pieces"])
    group["peak"], ratio = _best_peak(tables, book, mass, abundance, level)
    group["load"] = min(group["odds"] * ratio, _GREATEST_LOAD)
    factor *= _shift_load(tables, group["peak"], group["load"]) / (1 + group["odds"])
    return math.log(factor)


@inline
def form_units(tables: Tables, form: int, units: int, counts: int) -> int:
    """The mass of this form of a piece, or zero if the form cannot be seen."""
    shifted = units + tables.forms[form]["units"]
    possible = tables.form_odds[form, reactive_count(tables, form, counts)] > 0
    return int(shifted) if possible and tables.low <= shifted / UNITS_PER_DA <= tables.high else 0


@lean_kernel
def enter_pieces(
    tables: Tables,
    book: Book,
    letters: Codes,
    grades: Codes,
    sites: tuple[int, int],
    spanning: bool,
    longest: int,
    sign: int,
) -> tuple[float, int]:
    """Add or withdraw the pieces that end at one of a range of sites, or that span the range.

    Returns the change in log likelihood and the number of slots newly taken.
    """
    change, taken = 0.0, 0
    for start in range(max(sites[0] - longest, 0), min(sites[1] + 1, len(letters))):
        units, counts = WATER_UNITS, 0
        last = len(letters) if spanning or start >= sites[0] else sites[1]
        for end in range(start + 1, min(last, start + longest) + 1):
            units += book.letters[letters[end - 1]]["units"]
            counts += book.letters[letters[end - 1]]["counts"]
            if end < sites[0]:
                continue
            ends = int(grades[start] == TERMINUS) + int(grades[end] == TERMINUS)
            abundance = book.abundance[end - start] * book.terminal_boost**ends
            strength = tables.strengths[grades[start]] * tables.strengths[grades[end]]
            for form in range(len(tables.forms)):
                shifted = form_units(tables, form, units, counts)
                if shifted == 0:
                    continue
                slot = find_group(book, shifted)
                group = book.groups[slot]
                taken += group["key"] == 0
                group["key"] = (shifted + _UNITS_PER_KEY // 2) // _UNITS_PER_KEY
                group["pieces"] += sign
                group["abundance"] += sign * abundance
                odds = tables.form_odds[form, reactive_count(tables, form, counts)]
                group["strength"] += sign * strength * odds
                change += _settle(tables, book, slot)
    return change, taken


@lean_kernel
def move_groups(groups: NDArray[np.void], book: Book) -> None:
    """Copy groups into an empty, larger table."""
    for index in range(len(groups)):
        book.groups[find_group(book, groups[index]["key"] * _UNITS_PER_KEY)] = groups[index]
