"""The chains that disulfide bonds hold together, and what a set of their pieces adds up to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.disulfides import Disulfide
from msrecon.chemistry.protein import prefix_masses, sites_before
from msrecon.simulation.binomial import Counts
from msrecon.simulation.chains import CutChain
from msrecon.simulation.weigh import SIDE_REACTION_SITES

MASS, LENGTH, SCORE, FIRST_SITES = range(4)
"""The columns of a table of sums. The sites of each side reaction follow from `FIRST_SITES`."""


class LinkedSpecies(NamedTuple):
    """Sets of pieces that stay together: a row of sums for each, and its copies."""

    sums: Floats
    counts: Counts

    def select(self, which: np.ndarray) -> LinkedSpecies:
        """The species that a mask or a list of indices picks."""
        return LinkedSpecies(self.sums[which], self.counts[which])


class Cysteine(NamedTuple):
    """A bonded cysteine. `chain` and `residue` count from 0, and `partner` is another's index."""

    chain: int
    residue: int
    partner: int


@dataclass(frozen=True, eq=False)
class Molecule:
    """Chains with the same number of copies, joined by bonds.

    Attributes
    ----------
    cysteines
        The bonded ones, chain by chain from the N-terminus.
    before
        For each chain, the running sums whose differences are those of its pieces, without water.
    """

    chains: Sequence[CutChain]
    cysteines: Sequence[Cysteine]
    before: Sequence[Floats]

    @classmethod
    def of(
        cls, members: list[int], chains: Sequence[CutChain], bonds: Sequence[Disulfide]
    ) -> Molecule:
        """The molecule of these chains of a mixture, counted from 0."""
        partners = {a: b for bond in bonds for a, b in (bond, bond[::-1]) if a.chain - 1 in members}
        sites = sorted(partners)
        cysteines = [
            Cysteine(members.index(site.chain - 1), site.position - 1, sites.index(partners[site]))
            for site in sites
        ]
        own = [chains[index] for index in members]
        return cls(own, cysteines, [_running_sums(chain) for chain in own])

    def neighbour(self, cysteine: int, step: int) -> int | None:
        """The next bonded cysteine on the same chain, towards the C-terminus for a step of 1."""
        other = cysteine + step
        is_there = 0 <= other < len(self.cysteines)
        is_beside = is_there and self.cysteines[other].chain == self.cysteines[cysteine].chain
        return other if is_beside else None


def _running_sums(chain: CutChain) -> Floats:
    protein = chain.protein
    sites = (sites_before(protein, letters) for letters in SIDE_REACTION_SITES)
    lengths = np.arange(len(protein) + 1)
    return np.column_stack([prefix_masses(protein), lengths, chain.response.scores_before, *sites])
