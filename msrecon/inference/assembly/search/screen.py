"""A quick, rough likelihood of a site, by which the beam chooses the few that it scores exactly.

It reads R from a table of the mass axis and tries three strengths, so that its loop has no branch.
"""

from __future__ import annotations

import math

import numpy as np

from msrecon._arrays import Floats
from msrecon._jit import inline, part
from msrecon.inference.assembly.model.matches import SHARED_WIDTH, closeness
from msrecon.inference.assembly.model.tables import GRID, Tables

_CODES_PER_NAT, _CODE_OF_ONE = 16, 48  # a byte spans R from 0.05 to 400,000
_RATIOS = np.r_[0, np.exp((np.arange(1, 256) - _CODE_OF_ONE) / _CODES_PER_NAT)]
# A logarithm for each cell is slow, so the code is looked up by the leading bits of R as a float.
_DROPPED_BITS, _FLOATS = 16, 2**15 - 2**7  # all that are positive and finite
_LEADING = ((np.arange(_FLOATS) + 0.5) * 2**_DROPPED_BITS).astype(np.int32).view(np.float32)
_CODES = np.rint(np.log(_LEADING) * _CODES_PER_NAT + _CODE_OF_ONE).clip(0, 255).astype(np.uint8)
_WINDOW = 4.0  # scales; further matches are too faint to choose a site by
_BLOCK = 24  # terms whose product cannot overflow
_WEAK, _USUAL, _STRONG = GRID // 2 - 2, GRID // 2, GRID // 2 + 2
_STALE = 0.1  # the change in a peak's chance of being explained at which its cells are redrawn


@part
def refresh_screen(tables: Tables) -> None:
    """Bring the table in step with the loads. A cell holds the highest R of any peak within it."""
    for index in range(len(tables.peaks) - 1):
        share = 1 / (1 + tables.peaks[index]["load"])
        if abs(share - tables.screened[index]) > _STALE:
            is_new, tables.screened[index] = tables.screened[index] < 0, share
            low, high = _cells(tables, index)
            first = last = index
            if not is_new:  # its neighbours are drawn again where its old values are wiped
                for cell in range(low, high):
                    tables.screen[cell] = 0
                while first > 0 and _cells(tables, first - 1)[1] > low:
                    first -= 1
                while last + 2 < len(tables.peaks) and _cells(tables, last + 1)[0] < high:
                    last += 1
            for near in range(first, last + 1):
                _draw(tables, near, low, high)


@inline
def _cells(tables: Tables, index: int) -> tuple[int, int]:
    mass, reach = tables.peaks[index]["mass"], _WINDOW / tables.peaks[index]["sharpness"]
    high = int((mass + reach) * tables.screen_per_da) + 1
    return max(int((mass - reach) * tables.screen_per_da), 0), min(high, len(tables.screen) - 1)


@inline
def _draw(tables: Tables, index: int, low: int, high: int) -> None:
    peak, own = tables.peaks[index], _cells(tables, index)
    share, centre = 1 / (1 + peak["load"]), peak["mass"] * tables.screen_per_da - 0.5
    scales_per_cell = peak["sharpness"] / tables.screen_per_da
    for cell in range(max(low, own[0]), min(high, own[1])):
        near = closeness(max(abs(cell - centre) - 0.5, 0.0) * scales_per_cell)
        ratio = near * peak["ratio"] * share * share + min(SHARED_WIDTH * near, 1.0) * (1 - share)
        code = _CODES[np.uint64(int(np.float32(ratio).view(np.int32)) >> _DROPPED_BITS)]
        tables.screen[np.uint64(cell)] = max(tables.screen[np.uint64(cell)], code)


@part
def rough_likelihood(tables: Tables, run: int, terms: int, step: float, prior: Floats) -> float:
    """As `site_likelihood`, after `list_terms`."""
    factors, unseen = tables.factors[run], tables.sums[1]
    weak, usual, strong = factors[_WEAK], factors[_USUAL], factors[_STRONG]
    last, per_da = np.uint64(len(tables.screen) - 1), tables.screen_per_da
    low = (prior[_WEAK - 1] + prior[_WEAK] + prior[_WEAK + 1] / 2) * math.exp(
        unseen[_USUAL] - unseen[_WEAK]
    )
    middle = (prior[_USUAL - 1] + prior[_USUAL + 1]) / 2 + prior[_USUAL]
    high = (prior[_STRONG - 1] / 2 + prior[_STRONG] + prior[_STRONG + 1]) * math.exp(
        unseen[_USUAL] - unseen[_STRONG]
    )
    total = -unseen[_USUAL]
    for start in range(0, terms, _BLOCK):
        for place in range(start, min(start + _BLOCK, terms)):
            term = tables.terms[np.uint64(place)]
            cell = np.uint64(np.int64((term["mass"] + term["sign"] * step) * per_da))
            odds = term["odds"] * _RATIOS[tables.screen[min(cell, last)]]
            low, middle, high = (
                low * (1 + odds * weak),
                middle * (1 + odds * usual),
                high * (1 + odds * strong),
            )
        if low + middle + high > 1e50:
            scale = low + middle + high
            total, low, middle, high = (
                total + math.log(scale),
                low / scale,
                middle / scale,
                high / scale,
            )
    seen = total + math.log(low + middle + high)
    return max(seen, math.log(prior[0]))
