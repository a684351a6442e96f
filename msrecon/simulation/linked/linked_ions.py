"""The ions of a molecule with disulfide bonds, which do not break.

A piece comes free only if no bond ties it to the rest of its own chain. Other chains that hang on
it come along, and it is an ion of the ladder only while those are uncut.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.model.cleavage import Cleavage
from msrecon.simulation.binomial import thin
from msrecon.simulation.fragment import Fragments
from msrecon.simulation.linked.molecule import LENGTH, MASS, LinkedSpecies, Molecule
from msrecon.simulation.weigh import ions


def ladder_species(
    molecule: Molecule, cleavage: Cleavage, rng: np.random.Generator
) -> Iterator[LinkedSpecies]:
    """The ions of each chain, with what hangs on them. The uncut molecule is the first chain's."""
    for index, chain in enumerate(molecule.chains):
        own = [at for at, one in enumerate(molecule.cysteines) if one.chain == index]
        residues = np.array([molecule.cysteines[at].residue for at in own])
        before, pieces = molecule.before[index], chain.pieces
        if index:
            pieces = pieces.select(pieces.ends - pieces.starts < len(chain.protein))
        # Pieces are of one kind if they hold the same cysteines: own[first:last].
        first, last = residues.searchsorted(pieces.starts), residues.searchsorted(pieces.ends)
        carried = np.zeros((len(own) + 1, len(own) + 1, before.shape[1]))
        counts = np.zeros_like(pieces.counts)
        for kind in np.unique(first * (len(own) + 1) + last):
            low, high = divmod(int(kind), len(own) + 1)
            if (hanging := _hanging(molecule, index, own[low:high])) is None:
                continue
            survival = 1.0
            for other in hanging:
                carried[low, high] += molecule.before[other][-1] - molecule.before[other][0]
                carried[low, high, MASS] += WATER
                survival *= np.prod(1 - molecule.chains[other].cuts)
            alike = (first == low) & (last == high)
            counts[alike] = thin(pieces.counts[alike], survival, rng)
        lengths = pieces.ends - pieces.starts + carried[first, last, LENGTH]
        free = Fragments(pieces.starts, pieces.ends, counts)
        free = free.select((counts > 0) & (lengths >= cleavage.min_length))
        found, extra_da = ions(chain.protein.sequence, free, cleavage, rng)
        sums = before[found.ends] - before[found.starts]
        sums += carried[residues.searchsorted(found.starts), residues.searchsorted(found.ends)]
        sums[:, MASS] += extra_da
        yield LinkedSpecies(sums, found.counts)


def _hanging(molecule: Molecule, chain: int, held: list[int]) -> list[int] | None:
    """The other chains on a piece with these cysteines, or None if it is tied to its own chain."""
    hanging: list[int] = []
    following = list(held)
    while following:
        partner = molecule.cysteines[following.pop()].partner
        other = molecule.cysteines[partner].chain
        if other == chain and partner not in held:
            return None
        if other != chain and other not in hanging:
            hanging.append(other)
            following += [at for at, one in enumerate(molecule.cysteines) if one.chain == other]
    return hanging
