"""The prior on sequences, as the density of the mass between two neighbouring sites.

A step is one residue, two residues around a bond that left no trace, or a longer gap. Its error is
judged by the variance of its own two sites. Every residue pays its frequency, so a path earns
nothing by splitting R into V and G unless a peak between them pays for it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.inference.ladder.matching import REACH, error_density
from msrecon.inference.ladder.model import MEAN_RESIDUE_DA, LadderModel
from msrecon.inference.ladder.sites import Sites, proline_factor
from msrecon.inference.peaks.matching import pairs_within

VARIABLE_ODDS = 0.1
"""Prior odds of a variable modification against the plain form."""

SHORTEST_STEP_DA = 50.0

_UNKNOWN_DENSITY = 1e-5  # per dalton: a residue with a modification that nobody stated
_RUN_ON = 0.3  # least chance that the bond after a missed one is missed too
_GRID_DA = 0.002
_TABULATED_DA = 1200.0


@dataclass(frozen=True, eq=False)
class Words:
    """Every run of one or two residues, in order of mass, and a table of the longer runs.

    `longer` is cumulative on a grid of masses: the chance that three or more residues end there.
    """

    residues: tuple[tuple[Residue, ...], ...]
    mass_da: Floats
    prior: Floats
    length: Ints
    proline: Ints  # by word and position: 1 for proline
    longer: Floats


@dataclass(frozen=True, eq=False)
class Steps:
    """The density of each step, from the site in a row to the site in a column.

    The flat arrays list the words that fit a step, each with its part of that density.
    """

    density: Floats
    start: Ints
    end: Ints
    word: Ints
    part: Floats


@lru_cache(maxsize=4)
def words_of(chemistry: Chemistry) -> Words:
    """Tabulate the prior for an alphabet."""
    prior = {
        one: RESIDUE_FREQUENCIES[one.letter.replace("I", "L")] * VARIABLE_ODDS**one.variable
        for one in chemistry.alphabet()
    }
    total = sum(prior.values())
    runs = sorted(
        (run for length in (1, 2) for run in product(prior, repeat=length)),
        key=lambda run: sum(one.mass_da for one in run),
    )
    return Words(
        tuple(runs),
        np.array([sum(one.mass_da for one in run) for run in runs]),
        np.array([np.prod([prior[one] / total for one in run]) for run in runs]),
        np.array([len(run) for run in runs]),
        np.array([[run[0].letter == "P", run[-1].letter == "P"] for run in runs], dtype=int),
        _longer_runs({one: share / total for one, share in prior.items()}),
    )


def _longer_runs(prior: dict[Residue, float]) -> Floats:
    cells = round(_TABULATED_DA / _GRID_DA)
    total = np.zeros(cells)
    cell: Ints = np.zeros(1, dtype=int)
    chance: Floats = np.ones(1)
    steps = np.array([round(one.mass_da / _GRID_DA) for one in prior])
    for length in range(1, round(_TABULATED_DA / SHORTEST_STEP_DA)):
        reached = np.bincount(
            np.minimum(np.add.outer(cell, steps), cells).ravel(),
            np.outer(chance, list(prior.values())).ravel(),
            cells + 1,
        )[:cells]
        cell = np.flatnonzero(reached > 1e-12)
        chance = reached[cell].astype(np.float64)
        if length > 2:
            total += reached
    return np.cumsum(total)


def weigh_steps(sites: Sites, words: Words, model: LadderModel) -> Steps:
    """The density of every step between sites that are in order of mass."""
    mass = sites.mass_da
    start, end = pairs_within(mass, mass + SHORTEST_STEP_DA, mass + _TABULATED_DA - 2)
    width, variance = mass[end] - mass[start], sites.variance[start] + sites.variance[end]

    density = np.where(mass - mass[:, None] > _TABULATED_DA - 2, 1 / MEAN_RESIDUE_DA, 0.0)
    density[start, end] = _tabulated(words.longer, width, variance)
    density *= _missed_runs(mass, model)
    density[start, end] += _UNKNOWN_DENSITY * (width < 4 * MEAN_RESIDUE_DA)

    short = np.flatnonzero(width < words.mass_da[-1] + 1)
    reach = np.minimum(REACH * np.sqrt(variance[short]), 0.5)
    step, word = pairs_within(words.mass_da, width[short] - reach, width[short] + reach)
    step = short[step]
    start, end = start[step], end[step]
    part = words.prior[word] * error_density(width[step] - words.mass_da[word], variance[step])
    part *= np.where(words.proline[word, 0], proline_factor(sites, model)[start], 1.0)
    inner = mass + MEAN_RESIDUE_DA
    missed = np.array([model.missed_at(inner), model.missed_at(inner, before_proline=True)])
    part *= np.where(words.length[word] == 2, missed[words.proline[word, 1], start], 1.0)
    np.add.at(density, (start, end), part)
    return Steps(density, start, end, word, part)


def _tabulated(cumulative: Floats, width: Floats, variance: Floats) -> Floats:
    """The table's mean density around each width: mostly close by, with a share for the tails."""
    density = np.zeros(len(width))
    for share, sigmas in ((0.9, 2.0), (0.1, REACH)):
        reach = np.minimum(sigmas * np.sqrt(variance) + 2 * _GRID_DA, 1.0)
        low, high = (((width + side) / _GRID_DA).astype(int) for side in (-reach, reach))
        density += share * (cumulative[high] - cumulative[low]) / (2 * reach)
    return density


def _missed_runs(mass: Floats, model: LadderModel) -> Floats:
    """By step: the chance that every bond inside it left no trace."""
    grid = np.arange(0, model.span_da + MEAN_RESIDUE_DA, MEAN_RESIDUE_DA)
    run = np.cumsum(np.log(np.maximum(model.missed_at(grid), _RUN_ON)))
    first, last = mass + MEAN_RESIDUE_DA, mass - MEAN_RESIDUE_DA
    exponent = np.interp(last, grid, run) - np.interp(first, grid, run)[:, None]
    chance: Floats = np.exp(np.clip(exponent, -200.0, 0.0)) * model.missed_at(first)[:, None]
    return chance
