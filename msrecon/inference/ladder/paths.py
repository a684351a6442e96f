"""Sum over all paths through a ladder, letting each peak pay once.

A peak may be an N-terminal ion of one site or a C-terminal ion of that site's mirror image. So a
path grows from both termini towards the middle, and the sites of both arms are taken in one order,
by distance from their terminus. Two sites that could share a peak are then the arms' tips at the
same moment, and a table over pairs of tips charges for the sharing exactly. This file knows
weights only, and nothing of masses or residues.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints

_RESCALE_ABOVE = 1e60
_HOPELESS = 1e-40  # tips this far below the best are not extended
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class Arm:
    """The sites on one side of the middle, from the terminus inwards.

    Attributes
    ----------
    roots
        How many of the first sites are forms of the terminus. A path starts at one of them.
    depth
        Rising; it sets the order in which the sites of the two arms are taken.
    steps
        Weight of going from the site in a row to the later site in a column.
    """

    roots: int
    depth: Floats
    weight: Floats
    steps: Floats


@dataclass(frozen=True, eq=False)
class Paths:
    """The log of all paths' weight, the chance of each step and join, and one likely path."""

    log_total: float
    steps: tuple[Floats, Floats]
    joins: Floats
    best: tuple[list[int], list[int]]


def sum_paths(arms: tuple[Arm, Arm], sharing: Floats, joins: Floats) -> Paths:
    """Weigh every pair of chains, one up each arm.

    Parameters
    ----------
    sharing
        Factor on a path that holds both the first arm's site in a row and the second's in a column.
    joins
        Weight of ending with these two sites as the tips.
    """
    turns = _turns(arms)
    log_tips = _forward(arms, sharing, turns)
    with np.errstate(divide="ignore"):
        ends = log_tips + np.log(joins)
    chance = np.exp(ends - ends.max())
    total = chance.sum()
    chance /= total
    steps = _backward(arms, log_tips, chance.copy(), turns)
    best = _trace(arms, log_tips, chance, turns)
    return Paths(float(ends.max() + np.log(total)), steps, chance, best)


def _turns(arms: tuple[Arm, Arm]) -> list[tuple[int, int, int]]:
    """In order: the arm, its site, and how many of the other arm's sites came before."""
    order = sorted(
        (depth, side) for side, arm in enumerate(arms) for depth in arm.depth[arm.roots :].tolist()
    )
    taken = [arm.roots for arm in arms]
    turns = []
    for _, side in order:
        turns.append((side, taken[side], taken[1 - side]))
        taken[side] += 1
    return turns


def _facing(table: Floats, side: int) -> Floats:
    """A view of the table with this arm's sites as rows."""
    return table.T if side else table


def _forward(arms: tuple[Arm, Arm], sharing: Floats, turns: list[tuple[int, int, int]]) -> Floats:
    """By pair of tips: the log of the weight of all partial paths that end there."""
    tips, log_tips = np.zeros(sharing.shape), np.full(sharing.shape, -np.inf)
    roots = np.s_[: arms[0].roots, : arms[1].roots]
    tips[roots] = np.outer(arms[0].weight, arms[1].weight)[roots]
    log_tips[roots] = np.log(tips[roots])
    peaks = [tips.max(axis=1), tips.max(axis=0)]
    highest, log_scale = float(tips.max()), 0.0
    for side, site, others in turns:
        first, first_other = (
            int((peaks[s] > _HOPELESS * highest).argmax()) for s in (side, 1 - side)
        )
        live = np.s_[first_other:others]
        row = arms[side].steps[first:site, site] @ _facing(tips, side)[first:site, live]
        row *= _facing(sharing, side)[site, live] * arms[side].weight[site]
        _facing(tips, side)[site, live] = row
        with np.errstate(divide="ignore"):
            _facing(log_tips, side)[site, live] = np.log(row) + log_scale
        peaks[side][site] = row.max()
        np.maximum(peaks[1 - side][live], row, out=peaks[1 - side][live])
        highest = max(highest, peaks[side][site])
        if highest > _RESCALE_ABOVE:
            for array in (tips, *peaks):
                array /= highest
                array[array < _HOPELESS**2] = 0.0
            highest, log_scale = 1.0, log_scale + np.log(highest)
    return log_tips


def _sources(arm: Arm, log_tips: Floats, site: int, partners: Ints) -> Floats:
    """By earlier site and partner: the chance that the arm came from there."""
    with np.errstate(divide="ignore"):
        log_weight = log_tips[:site, partners] + np.log(arm.steps[:site, site, None])
    weight: Floats = np.exp(log_weight - log_weight.max(axis=0))
    return weight / weight.sum(axis=0)


def _backward(
    arms: tuple[Arm, Arm], log_tips: Floats, chance: Floats, turns: list[tuple[int, int, int]]
) -> tuple[Floats, Floats]:
    """Hand the chance of each pair of tips back to the pairs it grew from."""
    steps = np.zeros(arms[0].steps.shape), np.zeros(arms[1].steps.shape)
    for side, site, others in reversed(turns):
        table = _facing(chance, side)
        partners = np.flatnonzero(table[site, :others] > _NEGLIGIBLE)
        if len(partners):
            flow = _sources(arms[side], _facing(log_tips, side), site, partners)
            flow *= table[site, partners]
            table[:site, partners] += flow
            steps[side][:site, site] = flow.sum(axis=1)
    return steps


def _trace(
    arms: tuple[Arm, Arm], log_tips: Floats, joins: Floats, turns: list[tuple[int, int, int]]
) -> tuple[list[int], list[int]]:
    """From the likeliest join, take the likeliest step back each time."""
    first, second = divmod(int(joins.argmax()), joins.shape[1])
    chains = [first], [second]
    for side, site, _ in reversed(turns):
        if chains[side][-1] == site:
            partner = np.array(chains[1 - side][-1:])
            chains[side].append(
                int(_sources(arms[side], _facing(log_tips, side), site, partner).argmax())
            )
    return chains[0][::-1], chains[1][::-1]
