"""The prior on sequences: which runs of residues there are, and how likely each mass is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.inference.ladder.scale import Scale, scale_of
from msrecon.model.cleavage import Cleavage

VARIABLE_ODDS = 0.1
"""Prior odds of a variable modification against the plain form."""

INDEX_STEP_DA = 0.01

_GRID_DA = 0.002
_USUAL_ODDS = 0.003  # of each usual modification: between a synthetic RNA and a tRNA, with 0.05
_UNSTATED = 0.1  # the share of termini with a modification that nobody stated


@dataclass(frozen=True, eq=False)
class Words:
    """Every run of one or two residues, in order of mass, and a table of the longer runs.

    Attributes
    ----------
    residues, stated
        The first so many were stated, and the rest are usual modifications.
    letters
        By word and position: a place in `residues`. The second is -1 in a word of one.
    proline
        Likewise: 1 for proline.
    strength
        How readily collisions break the bond inside the word, as a factor.
    is_protected
        Whether the bond after the first residue cannot break.
    first_from
        For each multiple of `INDEX_STEP_DA`, the first word that weighs as much or more.
    longer
        Cumulative on a grid of masses: the chance that three or more residues end there.
    """

    residues: tuple[Residue, ...]
    stated: int
    scale: Scale
    letters: Ints
    mass_da: Floats
    prior: Floats
    proline: Ints
    strength: Floats
    is_protected: Bools
    first_from: Ints
    longer: Floats

    def plausibility(self, mass_da: Floats, variance: Floats) -> Floats:
        """How much likelier than average each mass is for three or more residues."""
        ratio = self.scale.band(np.abs(mass_da))
        light = np.flatnonzero(mass_da < self.scale.tabulated_da - 2)
        ratio[light] = 0.0
        for share, sigmas in ((0.9, 2.0), (0.1, 8.0)):  # mostly close by, with a share for tails
            reach = np.minimum(sigmas * np.sqrt(variance[light]) + 2 * _GRID_DA, 1.0)
            low, high = (
                ((mass_da[light] + side).clip(0) / _GRID_DA).astype(int) for side in (-reach, reach)
            )
            density = (self.longer[high] - self.longer[low]) / (2 * reach)
            ratio[light] += share * density * self.scale.mean_da
        return (1 - _UNSTATED) * ratio + _UNSTATED


@lru_cache(maxsize=4)
def words_of(chemistry: Chemistry, *, with_usual: bool = False) -> Words:
    """Tabulate the prior for an alphabet, if need be with the polymer's usual modifications."""
    polymer, stated, scale = chemistry.polymer, chemistry.alphabet(), scale_of(chemistry.polymer)
    usual = _usual(chemistry) if with_usual else []
    residues = (*stated, *(residue for residue, _ in usual))
    collisions = Cleavage.preset("uniform" if with_usual else "cid")
    names = [polymer.as_read(one.letter) for one in residues]
    prior = np.array([polymer.shares[name] for name in names])
    prior *= [VARIABLE_ODDS**one.variable for one in stated] + [_USUAL_ODDS] * len(usual)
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
        stated=len(stated),
        scale=scale,
        letters=letters,
        mass_da=word_da,
        prior=np.r_[prior, 1.0][letters].prod(axis=1),
        proline=np.array([name == "P" for name in (*names, "")], dtype=np.int64)[letters],
        strength=after[letters[:, 0]] * before[letters[:, 1]],
        is_protected=np.array([False] * len(stated) + [flag for _, flag in usual])[letters[:, 0]],
        first_from=np.searchsorted(word_da, np.arange(0, word_da[-1] + 2, INDEX_STEP_DA)),
        longer=_longer_runs(masses, prior, scale.tabulated_da),
    )


def _usual(chemistry: Chemistry) -> list[tuple[Residue, bool]]:
    """The modified residues that were not stated, each with whether it protects its bond."""
    polymer, stated = chemistry.polymer, [one.mass_da for one in chemistry.alphabet()]
    return [
        (Residue(letter, mass_da, one.mass_da, variable=True), one.protects)
        for one in polymer.modifications
        for letter in one.letters
        for mass_da in [polymer.masses[letter] + one.mass_da]
        if one.protects or np.abs(np.subtract(stated, mass_da)).min() > _GRID_DA
    ]


def _longer_runs(masses: Floats, prior: Floats, most_da: float) -> Floats:
    cells, steps = round(most_da / _GRID_DA), np.rint(masses / _GRID_DA).astype(np.int64)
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
