"""Every peptide that a reference can give, in every state of deamidation and oxidation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.masses import DEAMIDATION, OXIDATION
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.protein import Protein, prefix_masses, sites_before
from msrecon.errors import LimitError
from msrecon.inference.peaks.matching import ranges
from msrecon.limits import MAX_FIT_SPECIES
from msrecon.simulation.weigh import SIDE_REACTION_SITES


def pieces_of(chain: Protein, low_da: float, high_da: float) -> tuple[Ints, Ints, Floats]:
    """The start, end and mass of each piece in a range of masses."""
    before, piece_da = prefix_masses(chain), chain.polymer.piece_da
    first = np.maximum(before.searchsorted(before + low_da - piece_da), np.arange(len(before)) + 1)
    starts, ends = ranges(first, before.searchsorted(before + high_da - piece_da, "right"))
    return starts, ends, before[ends] - before[starts] + piece_da


@dataclass(frozen=True)
class Species:
    """Columns with a row for each species, in order of mass.

    Attributes
    ----------
    starts, ends
        Boundaries, numbered through all chains. A chain of n residues has n + 1.
    amides, deamidated, sulfides, oxidized
        How many N and Q the piece holds and how many of them changed, and the same for M.
    """

    masses: Floats
    chains: Ints
    starts: Ints
    ends: Ints
    amides: Ints
    deamidated: Ints
    sulfides: Ints
    oxidized: Ints

    @classmethod
    def of(cls, chains: Sequence[Protein], low_da: float, high_da: float) -> Species:
        """Those of these chains that lie in a range of masses."""
        parts, first, total = [], 0, 0
        for index, chain in enumerate(chains):
            starts, ends, masses = pieces_of(chain, 0, high_da)
            reacting = SIDE_REACTION_SITES if chain.polymer == PROTEIN else ("", "")
            running = (sites_before(chain, letters) for letters in reacting)
            amides, sulfides = (before[ends] - before[starts] for before in running)
            forms = (amides + 1) * (sulfides + 1)
            if (total := total + forms.sum()) > MAX_FIT_SPECIES:
                raise LimitError(
                    f"the reference gives more than {MAX_FIT_SPECIES:,} peptide forms, the limit "
                    "of a fit: leave out the chains that the sample does not hold"
                )
            piece, form = ranges(np.zeros_like(forms), forms)
            oxidized, deamidated = np.divmod(form, amides[piece] + 1)
            masses = masses[piece] + deamidated * DEAMIDATION + oxidized * OXIDATION
            place = np.full(len(piece), index), starts[piece] + first, ends[piece] + first
            parts.append((masses, *place, amides[piece], deamidated, sulfides[piece], oxidized))
            first += len(chain) + 1
        every = cls(*map(np.concatenate, zip(*parts, strict=True)))
        order = np.argsort(every.masses, kind="stable")
        low, high = every.masses[order].searchsorted([low_da, high_da])
        return every.select(order[low:high])

    def __len__(self) -> int:
        return len(self.masses)

    @property
    def lengths(self) -> Ints:
        """Residues in each."""
        return self.ends - self.starts

    def select(self, which: Ints) -> Species:
        """The rows that a list of indices picks."""
        return Species(*(getattr(self, column.name)[which] for column in fields(self)))
