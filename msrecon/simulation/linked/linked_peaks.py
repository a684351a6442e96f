"""The exact peaks of a molecule with disulfide bonds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.polymer import PROTEIN
from msrecon.errors import LimitError
from msrecon.limits import MAX_LINKED_SPECIES
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.simulation.fragment import Fragments, check_fragments
from msrecon.simulation.linked.ends import PatternOutline
from msrecon.simulation.linked.linked_ions import ladder_species
from msrecon.simulation.linked.molecule import (
    FIRST_SITES,
    LENGTH,
    MASS,
    SCORE,
    LinkedSpecies,
    Molecule,
)
from msrecon.simulation.linked.patterns import patterns
from msrecon.simulation.peaks import Peaks, pool
from msrecon.simulation.response import signal
from msrecon.simulation.weigh import after_side_reactions, with_foreign

_BLOCK = 1 << 18  # species weighed at a time, since side reactions give each many forms


def weigh_linked(
    molecule: Molecule, cleavage: Cleavage, instrument: Instrument, rng: np.random.Generator
) -> Peaks:
    """Linked pieces share a peak. Those past the instrument's mass range may be left out."""
    if cleavage.is_ladder:
        groups = ladder_species(molecule, cleavage, rng)
    else:
        groups = _digest_species(molecule, instrument.mass_range_da[1], rng)
    parts = [Peaks(np.empty(0), np.empty(0))]
    for sums, counts in groups:
        for start in range(0, len(counts), _BLOCK):
            block = LinkedSpecies(sums[start : start + _BLOCK], counts[start : start + _BLOCK])
            parts.append(_peaks(block, cleavage, instrument, rng))
            if sum(len(part.masses) for part in parts[1:]) > max(len(parts[0].masses), _BLOCK):
                parts = [pool(*parts)]
                check_fragments(len(parts[0].masses))
    residues = np.concatenate([np.diff(before[:, MASS]) for before in molecule.before])
    return with_foreign(pool(*parts), np.r_[0.0, np.cumsum(residues)], cleavage, PROTEIN, rng)


def _digest_species(
    molecule: Molecule, heaviest_da: float, rng: np.random.Generator
) -> Iterator[LinkedSpecies]:
    """The pieces without a bonded cysteine, and then each pattern's species."""
    outlines = [PatternOutline.of(molecule, one) for one in patterns(molecule, heaviest_da, rng)]
    if sum(outline.estimated_size(heaviest_da) for outline in outlines) > MAX_LINKED_SPECIES:
        raise LimitError(
            f"the disulfide bonds would join pieces in more than {MAX_LINKED_SPECIES:,} ways, the "
            "limit: use fewer molecules, an instrument with a narrower mass range or fewer bonds"
        )
    for index, (chain, before) in enumerate(zip(molecule.chains, molecule.before, strict=True)):
        bonded = np.array([one.residue for one in molecule.cysteines if one.chain == index])
        pieces = chain.pieces
        free = pieces.select(bonded.searchsorted(pieces.starts) == bonded.searchsorted(pieces.ends))
        sums = before[free.ends] - before[free.starts]
        sums[:, MASS] += WATER
        yield LinkedSpecies(sums, free.counts)
    for outline in outlines:
        yield outline.species(heaviest_da, rng)


def _peaks(
    species: LinkedSpecies, cleavage: Cleavage, instrument: Instrument, rng: np.random.Generator
) -> Peaks:
    sums, counts = species.select(
        (species.sums[:, LENGTH] >= cleavage.min_length) & (species.counts > 0)
    )
    # Side reactions take pieces of a chain, so each species stands as one link of a made-up chain.
    rows = np.arange(len(counts), dtype=np.int32)
    running = (np.r_[0, np.cumsum(sites, dtype=np.int64)] for sites in sums[:, FIRST_SITES:].T)
    forms = Fragments(rows, rows + 1, counts), sums[:, MASS]
    taken, masses = after_side_reactions(forms, running, cleavage, rng)
    lengths, scores = sums[taken.starts, LENGTH].astype(np.int64), sums[taken.starts, SCORE]
    return pool(Peaks(masses, signal(instrument, taken.counts, lengths, scores)))
