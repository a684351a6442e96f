"""Sum over all paths through a ladder, letting each peak pay once.

A peak may be an N-terminal ion of one site or a C-terminal ion of that site's mirror image. So a
path grows as two arms, from both termini towards the middle, and the sites of both arms are taken
in one order, by distance from their terminus. Two sites that could share a peak are then the arms'
tips at the same moment, and a table over pairs of tips charges for the sharing exactly. Steps are
short, so the table holds only a band of pairs, and time and memory grow as the number of sites.
This file knows weights only, and nothing of masses or residues.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import helper, inline, lean_kernel

_RESCALE_ABOVE = 1e60
_NEGLIGIBLE = 1e-7

_vectorized = partial(helper, fastmath=True, _nrt=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Graph:
    """Sites in order from the N-terminus to the C-terminus, and the weights of paths over them.

    Attributes
    ----------
    roots
        How many of the first sites, and of the last, are forms of a terminus.
    split
        The first site of the C-terminal arm.
    depth
        Rises along each arm from its terminus. It orders the sites of the two arms.
    peaks, gains
        By site: the peaks that it uses (or -1), and the factor of its weight that each gives. If
        two tips use one peak, the lesser factor is taken back.
    sharing_depth
        Sites that differ in depth by more share no peak.
    start, end, steps
        Each step from a site to a later one, and its weight.
    """

    roots: tuple[int, int]
    split: int
    depth: Floats
    weight: Floats
    peaks: Ints
    gains: Floats
    sharing_depth: float
    start: Ints
    end: Ints
    steps: Floats


class _Band(NamedTuple):
    """The sites in turn. A site's row of the table has a column for each tip of the other arm.

    Those are counted from their terminus, less the site's `low`. The tips from `low` to `high`
    came before the site. `first` and `following` chain the steps that reach it from behind.
    """

    order: Ints
    split: int
    low: Ints
    high: Ints
    first: Ints
    following: Ints
    source: Ints
    steps: Floats


def sum_paths(graph: Graph) -> tuple[float, Floats]:
    """The log of the weight of all paths between the termini, and the chance of each step."""
    size, split = len(graph.weight), graph.split
    on_left, on_right = graph.end < split, graph.start >= split
    across = np.flatnonzero(~on_left & ~on_right)
    left, right = graph.start[across], graph.end[across]
    depth = graph.depth.copy()
    depth[: graph.roots[0]], depth[size - graph.roots[1] :] = -2.0, -1.0
    rank = np.r_[np.arange(split), np.arange(size - split)[::-1]]
    band = _Band(
        np.lexsort((rank, depth)),
        split,
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.full(size, -1),
        np.empty(len(graph.steps), np.int64),
        np.where(on_left, graph.start, graph.end),
        graph.steps,
    )
    width = _lay_out(band, graph.start, graph.end, np.zeros((2, size), np.int64))
    tips, reaching, held = np.zeros((3, size, width))
    log_scale, sites = np.zeros(size), (graph.weight, graph.depth, graph.peaks, graph.gains)
    tables = tips, reaching, log_scale, np.empty(width)
    _forward(band, sum(graph.roots), sites, graph.sharing_depth, tables)

    cells = left, size - 1 - right - band.low[left]
    with np.errstate(divide="ignore"):
        ends = np.log(tips[cells] * graph.steps[across])
    ends += np.maximum(log_scale[left], log_scale[right])
    chance = np.zeros(len(graph.steps))
    if ends.max(initial=-np.inf) == -np.inf:
        return -math.inf, chance
    joins = np.exp(ends - ends.max())
    chance[across] = joins / joins.sum()
    np.add.at(held, cells, chance[across])
    _backward(band, tables, held, chance, np.empty(width))
    return float(ends.max() + np.log(joins.sum())), chance


@lean_kernel
def _lay_out(band: _Band, start: Ints, end: Ints, work: Ints) -> int:
    """Chain the steps and find each site's partners. The result is the width of the table."""
    size, split = len(band.order), band.split
    for turn in range(size):
        work[0, band.order[turn]] = turn
    for step in range(len(start)):  # row 1 holds the last turn at which each site is needed
        if start[step] < split <= end[step]:
            work[1, start[step]] = work[1, end[step]] = size
        else:
            source = band.source[step]
            site = start[step] + end[step] - source
            band.following[step], band.first[site] = band.first[site], step
            work[1, source] = max(work[1, source], work[0, site])
    left = right = oldest_left = oldest_right = width = 0
    for turn in range(size):
        site = band.order[turn]
        if site < split:
            while oldest_right < right and work[1, size - 1 - oldest_right] < turn:
                oldest_right += 1
            band.low[site], band.high[site] = oldest_right, right
            left += 1
            width = max(width, right - oldest_right, left - band.low[size - 1 - oldest_right])
        else:
            while oldest_left < left and work[1, oldest_left] < turn:
                oldest_left += 1
            band.low[site], band.high[site] = oldest_left, left
            right += 1
            width = max(width, left - oldest_left, right - band.low[oldest_left])
    return width


@lean_kernel
def _forward(
    band: _Band,
    roots: int,
    sites: tuple[Floats, Floats, Ints, Floats],
    sharing_depth: float,
    tables: tuple[Floats, Floats, Floats, Floats],
) -> None:
    """Fill in, for each pair of tips, the weight of all partial paths that end there.

    `reaching` is the same without the later site's own weight. A pair stays in the scale that held
    at that site's turn.
    """
    (weight, depth, peaks, gains), (tips, reaching, log_scale, row) = sites, tables
    size, scale = len(weight), 0.0
    for turn in range(size):
        site = band.order[turn]
        low, high, on_left = band.low[site], band.high[site], site < band.split
        log_scale[site], highest, step = scale, 0.0, band.first[site]
        while step >= 0:
            _behind(band, tips, log_scale, site, band.source[step], row)
            _add(reaching[site], row[: high - low], band.steps[step])
            step = band.following[step]
        for column in range(high - low):
            partner = size - 1 - low - column if on_left else low + column
            value = weight[site] * (weight[partner] if turn < roots else reaching[site, column])
            if abs(depth[site] - depth[partner]) < sharing_depth:
                for one in range(peaks.shape[1]):
                    for other in range(peaks.shape[1] if peaks[site, one] >= 0 else 0):
                        if peaks[site, one] == peaks[partner, other]:
                            value /= min(gains[site, one], gains[partner, other])
            tips[site, column] = value
            tips[partner, (site if on_left else size - 1 - site) - band.low[partner]] = value
            highest = max(highest, value)
        if highest > _RESCALE_ABOVE:
            scale += math.log(highest)


@lean_kernel
def _backward(
    band: _Band,
    tables: tuple[Floats, Floats, Floats, Floats],
    held: Floats,
    chance: Floats,
    shares: Floats,
) -> None:
    """Hand the chance of each pair of tips back to the pairs that it grew from."""
    size, (tips, reaching, log_scale, row) = len(band.order), tables
    for turn in range(size - 1, -1, -1):
        site = band.order[turn]
        low, on_left, total = band.low[site], site < band.split, 0.0
        own = site if on_left else size - 1 - site
        for column in range(band.high[site] - low):
            partner = size - 1 - low - column if on_left else low + column
            mine = held[site, column] + held[partner, own - band.low[partner]]
            shares[column] = mine / reaching[site, column] if reaching[site, column] > 1e-290 else 0
            total += mine
        step = band.first[site] if total > _NEGLIGIBLE else -1
        while step >= 0:
            source = band.source[step]
            _behind(band, tips, log_scale, site, source, row)
            onto, behind = held[source, low - band.low[source] :], row[: band.high[site] - low]
            chance[step] = _hand_back(onto, behind, shares, band.steps[step])
            step = band.following[step]


@inline
def _behind(
    band: _Band, tips: Floats, log_scale: Floats, site: int, source: int, row: Floats
) -> None:
    """Put in `row` the pairs of the source with the site's partners, in the site's scale."""
    low, count = band.low[site], band.high[site] - band.low[site]
    shift = low - band.low[source]
    if log_scale[source] == log_scale[site]:
        same = tips[source, shift:]
        for column in range(count):
            row[column] = same[column]
        return
    last, factor = -1.0, 1.0
    for column in range(count):
        partner = len(tips) - 1 - low - column if site < band.split else low + column
        older = max(log_scale[source], log_scale[partner])
        if older != last:
            last, factor = older, math.exp(older - log_scale[site])
        row[column] = tips[source, shift + column] * factor


@_vectorized
def _add(total: Floats, part: Floats, factor: float) -> None:
    for index in range(len(part)):
        total[index] += factor * part[index]


@_vectorized
def _hand_back(onto: Floats, behind: Floats, shares: Floats, factor: float) -> float:
    total = 0.0
    for index in range(len(behind)):
        flow = behind[index] * shares[index] * factor
        onto[index] += flow
        total += flow
    return total
