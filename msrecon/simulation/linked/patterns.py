"""Which bonded cysteines stay together when a molecule is cut.

The stretch between two bonded cysteines of a chain is cut somewhere or nowhere, independently of
every other. A pattern is a set of cysteines that the bonds and the uncut stretches connect.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from msrecon.errors import LimitError
from msrecon.limits import MAX_LINK_PATTERNS
from msrecon.simulation.binomial import Counts, thin
from msrecon.simulation.linked.molecule import MASS, Molecule


@dataclass(frozen=True, eq=False)
class Pattern:
    """Connected cysteines. A stretch goes by the index of the cysteine on its N side.

    Attributes
    ----------
    uncut, cut
        The stretches beside the cysteines whose fate is settled.
    count
        One number: the molecules in which it arises.
    """

    cysteines: frozenset[int]
    uncut: frozenset[int]
    cut: frozenset[int]
    count: Counts


def patterns(molecule: Molecule, heaviest_da: float, rng: np.random.Generator) -> list[Pattern]:
    """Every pattern that arises and may weigh no more than this.

    Each grows from its first cysteine, and a binomial draw divides its molecules at each stretch.
    """
    chain = molecule.chains[0]
    copies = np.array([chain.copies], chain.pieces.counts.dtype)
    growing = [
        Pattern(frozenset((index, one.partner)), frozenset(), frozenset(), copies)
        for index, one in enumerate(molecule.cysteines)
        if index < one.partner
    ]
    found: list[Pattern] = []
    for _ in range(MAX_LINK_PATTERNS):
        if not growing:
            return found
        pattern = growing.pop()
        if _least_mass(molecule, pattern) > heaviest_da:
            continue
        stretch = next(_unsettled(molecule, pattern), None)
        if stretch is None:
            found.append(pattern)
        else:
            growing += [one for one in _fates(molecule, pattern, stretch, rng) if one.count[0] > 0]
    raise LimitError(
        f"the disulfide bonds join pieces in more than {MAX_LINK_PATTERNS:,} patterns, the limit: "
        "use an instrument with a narrower mass range, fewer molecules or fewer bonds"
    )


def _unsettled(molecule: Molecule, pattern: Pattern) -> Iterator[int]:
    for cysteine in sorted(pattern.cysteines):
        for step in (-1, 1):
            if (other := molecule.neighbour(cysteine, step)) is not None:
                stretch = min(cysteine, other)
                if stretch not in pattern.cut and stretch not in pattern.uncut:
                    yield stretch


def _fates(
    molecule: Molecule, pattern: Pattern, stretch: int, rng: np.random.Generator
) -> Iterator[Pattern]:
    """The pattern with this stretch cut, and with it uncut unless an earlier cysteine owns that."""
    left, right = molecule.cysteines[stretch], molecule.cysteines[stretch + 1]
    survival = np.prod(1 - molecule.chains[left.chain].cuts[left.residue : right.residue])
    spared = thin(pattern.count, float(survival), rng)
    yield replace(pattern, cut=pattern.cut | {stretch}, count=pattern.count - spared)
    reached = pattern.cysteines | {stretch, stretch + 1, left.partner, right.partner}
    if min(reached) == min(pattern.cysteines):
        yield replace(pattern, cysteines=reached, uncut=pattern.uncut | {stretch}, count=spared)


def _least_mass(molecule: Molecule, pattern: Pattern) -> float:
    """That of the residues inside its uncut stretches."""
    total = 0.0
    for stretch in pattern.uncut:
        left, right = molecule.cysteines[stretch], molecule.cysteines[stretch + 1]
        before = molecule.before[left.chain][:, MASS]
        total += before[right.residue] - before[left.residue + 1]
    return total
