"""The prior on sequences: which runs of residues there are, and how likely each mass is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.inference.ladder.clusters import peptide_band
from msrecon.inference.ladder.model import MEAN_RESIDUE_DA
from msrecon.model.cleavage import Cleavage

VARIABLE_ODDS = 0.1
"""Prior odds of a variable modification against the plain form."""

INDEX_STEP_DA = 0.01

_GRID_DA = 0.002
_TABULATED_DA = 800.0  # beyond this the compositions lie closer than a mass can be measured
_UNSTATED = 0.1  # the share of termini with a modification that nobody stated


@dataclass(frozen=True, eq=False)
class Words:
    """Every run of one or two residues, in order of mass, and a table of the longer runs.

    Attributes
    ----------
    letters
        By word and position: a place in `residues`. The second is -1 in a word of one.
    proline
        Likewise: 1 for proline.
    strength
        How readily collisions break the bond inside the word, as a factor.
    first_from
        For each multiple of `INDEX_STEP_DA`, the first word that weighs as much or more.
    longer
        Cumulative on a grid of masses: the chance that three or more residues end there.
    """

    residues: tuple[Residue, ...]
    letters: Ints
    mass_da: Floats
    prior: Floats
    proline: Ints
    strength: Floats
    first_from: Ints
    longer: Floats

    def plausibility(self, mass_da: Floats, variance: Floats) -> Floats:
        """How much likelier than average each mass is for three or more residues."""
        ratio, light = peptide_band(np.abs(mass_da)), np.flatnonzero(mass_da < _TABULATED_DA - 2)
        ratio[light] = 0.0
        for share, sigmas in ((0.9, 2.0), (0.1, 8.0)):  # mostly close by, with a share for tails
            reach = np.minimum(sigmas * np.sqrt(variance[light]) + 2 * _GRID_DA, 1.0)
            low, high = (
                ((mass_da[light] + side).clip(0) / _GRID_DA).astype(int) for side in (-reach, reach)
            )
            density = (self.longer[high] - self.longer[low]) / (2 * reach)
            ratio[light] += share * density * MEAN_RESIDUE_DA
        return (1 - _UNSTATED) * ratio + _UNSTATED


@lru_cache(maxsize=4)
def words_of(chemistry: Chemistry) -> Words:
    """Tabulate the prior for an alphabet."""
    residues, collisions = tuple(chemistry.alphabet()), Cleavage.preset("cid")
    names = [one.letter.replace("I", "L") for one in residues]
    prior = np.array([RESIDUE_FREQUENCIES[name] for name in names])
    prior *= VARIABLE_ODDS ** np.array([one.variable for one in residues])
    prior /= prior.sum()
    masses = np.array([one.mass_da for one in residues])
    letters = np.array([(a, b) for a in range(len(names)) for b in range(-1, len(names))])
    word_da = np.r_[masses, 0.0][letters].sum(axis=1)
    letters, word_da = letters[np.argsort(word_da, kind="stable")], np.sort(word_da)
    after, before = (
        np.array([*(factors.get(name, 1.0) for name in names), 1.0])
        for factors in (collisions.after, collisions.before)
    )
    return Words(
        residues=residues,
        letters=letters,
        mass_da=word_da,
        prior=np.r_[prior, 1.0][letters].prod(axis=1),
        proline=np.array([name == "P" for name in (*names, "")], dtype=np.int64)[letters],
        strength=after[letters[:, 0]] * before[letters[:, 1]],
        first_from=np.searchsorted(word_da, np.arange(0, word_da[-1] + 2, INDEX_STEP_DA)),
        longer=_longer_runs(masses, prior),
    )


def _longer_runs(masses: Floats, prior: Floats) -> Floats:
    cells, steps = round(_TABULATED_DA / _GRID_DA), np.rint(masses / _GRID_DA).astype(np.int64)
    total, length = np.zeros(cells), 0
    cell: Ints = np.zeros(1, dtype=int)
    chance: Floats = np.ones(1)
    while len(cell):
        ends = np.minimum(np.add.outer(cell, steps), cells).ravel()
        reached = np.bincount(ends, np.outer(chance, prior).ravel(), cells + 1)[:cells]
        cell, length = np.flatnonzero(reached > 1e-12), length + 1
        chance = reached[cell].astype(np.float64)
        if length > 2:
            total += reached
    return np.cumsum(total)
