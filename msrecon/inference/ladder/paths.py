"""Sum over all paths through a ladder, letting each peak pay once.

A peak may be an N-terminal ion of one site or a C-terminal ion of that site's mirror image. So a
path grows as two arms, from both termini towards the middle, and the sites of both arms are taken
in one order, by distance from their terminus. Two sites that could share a peak are then the arms'
tips at the same moment, and a table over pairs of tips charges for the sharing exactly. This file
knows weights only, and nothing of masses or residues.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import helper, kernel

_RESCALE_ABOVE = 1e60
_HOPELESS = 1e-30  # tips this far below the best are not extended
_NEGLIGIBLE = 2e-6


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
    steps
        Weight of the step from the site in a row to the later site in a column.
    sharing
        Symmetric: the factor on a path that holds these two sites, one on each arm.
    """

    roots: tuple[int, int]
    split: int
    depth: Floats
    weight: Floats
    steps: Floats
    sharing: Floats


@dataclass(frozen=True, eq=False)
class Paths:
    """The log of all paths' weight, the chance of each step, and the sites of one likely path."""

    log_total: float
    chance: Floats
    best: list[int]


@np.errstate(divide="ignore")  # a weight of zero has the logarithm -inf
def sum_paths(graph: Graph) -> Paths:
    """Weigh every path from a form of the N-terminus to a form of the C-terminus."""
    size, split = len(graph.weight), graph.split
    turns = _turns(graph)
    steps = graph.steps + graph.steps.T
    entry = graph.sharing * graph.weight[:, None]
    tips = np.zeros((size, size))
    first, last = np.s_[: graph.roots[0]], np.s_[size - graph.roots[1] :]
    tips[first, last] = np.outer(graph.weight[first], graph.weight[last])
    tips[last, first] = tips[first, last].T
    log_tips = np.full((size, size), -np.inf)
    log_tips[tips > 0] = np.log(tips[tips > 0])
    _forward(turns, steps, entry, tips, tips.max(axis=1), log_tips)

    across = np.s_[:split, split:]
    ends = log_tips[across] + np.log(steps[across])
    joins = np.exp(ends - ends.max())
    log_total = float(ends.max() + np.log(joins.sum()))
    pairs, chance = np.zeros((size, size)), np.zeros((size, size))
    pairs[across] = chance[across] = joins / joins.sum()
    _backward(turns, steps, entry, log_tips, pairs, chance)
    left, right = divmod(int(joins.argmax()), size - split)
    return Paths(log_total, chance, _trace(turns, steps, log_tips, left, split + right))


def _turns(graph: Graph) -> Ints:
    """By depth: each site, and the ranges of the earlier sites on its arm and on the other."""
    size = len(graph.weight)
    low, high = graph.roots[0], size - graph.roots[1]
    rows = []
    for on_left in (np.argsort(graph.depth[low:high], kind="stable") + low < graph.split).tolist():
        if on_left:
            rows.append((low, 0, low, high, size))
            low += 1
        else:
            rows.append((high - 1, high, size, 0, low))
            high -= 1
    return np.array(rows, dtype=np.int64).reshape(-1, 5)


@kernel
def _forward(
    turns: Ints, steps: Floats, entry: Floats, tips: Floats, peak: Floats, log_tips: Floats
) -> None:
    """Fill in, for each pair of tips, the weight of all partial paths that end there."""
    highest, log_scale = 1.0, 0.0
    for turn in range(len(turns)):
        site, low, high = turns[turn, 0], turns[turn, 3], turns[turn, 4]
        while high - low > 1 and peak[low] < _HOPELESS * highest:
            low += 1
        while high - low > 1 and peak[high - 1] < _HOPELESS * highest:
            high -= 1
        for source in range(turns[turn, 1], turns[turn, 2]):
            if peak[source] * steps[site, source] > _HOPELESS**2 * highest:
                _add_scaled(tips[site, low:high], tips[source, low:high], steps[site, source])
        for partner in range(low, high):
            weight = tips[site, partner] * entry[site, partner]
            tips[site, partner] = tips[partner, site] = weight
            log_tips[site, partner] = log_tips[partner, site] = np.log(weight) + log_scale
            peak[site], peak[partner] = max(peak[site], weight), max(peak[partner], weight)
        highest = max(highest, peak[site])
        if highest > _RESCALE_ABOVE:
            for row in range(len(tips)):
                _rescale(tips[row], highest)
            _rescale(peak, highest)
            highest, log_scale = 1.0, log_scale + math.log(highest)


@helper
def _add_scaled(total: Floats, part: Floats, factor: float) -> None:
    for index in range(len(total)):
        total[index] += factor * part[index]


@helper
def _rescale(values: Floats, highest: float) -> None:
    for index in range(len(values)):
        scaled = values[index] / highest
        values[index] = scaled if scaled > _HOPELESS**3 else 0.0


@kernel
def _backward(
    turns: Ints, steps: Floats, entry: Floats, log_tips: Floats, pairs: Floats, chance: Floats
) -> None:
    """Hand the chance of each pair of tips back to the pairs that it grew from."""
    for turn in range(len(turns) - 1, -1, -1):
        site = turns[turn, 0]
        for partner in range(turns[turn, 3], turns[turn, 4]):
            held = pairs[site, partner] + pairs[partner, site]
            if held < _NEGLIGIBLE:
                continue
            for source in range(turns[turn, 1], turns[turn, 2]):
                log_ratio = log_tips[partner, source] - log_tips[partner, site]
                if log_ratio > -80 and steps[site, source] > 0:
                    flow = held * math.exp(log_ratio) * steps[site, source] * entry[site, partner]
                    pairs[partner, source] += flow
                    chance[min(site, source), max(site, source)] += flow


def _trace(turns: Ints, steps: Floats, log_tips: Floats, left: int, right: int) -> list[int]:
    """From the likeliest join, take the likeliest step back each time."""
    tips, visited = {left, right}, [left, right]
    for site, low, high, _, _ in turns[::-1].tolist():
        if site in tips:
            [partner] = tips - {site}
            source = low + int(
                np.argmax(log_tips[partner, low:high] + np.log(steps[site, low:high]))
            )
            tips = {source, partner}
            visited.append(source)
    return sorted(visited)
