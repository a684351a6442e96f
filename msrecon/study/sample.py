"""The true side of a simulated experiment: what was cut, how, and what arose."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from msrecon.chemistry.protein import Protein
from msrecon.limits import MAX_MOLECULES
from msrecon.model import counts
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.simulation.fragment import Fragments


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A cut protein. The reconstruction never sees this.

    Attributes
    ----------
    pieces, longest_piece
        How many distinct stretches arose in the first scan, and the residues in the longest.
    """

    protein: Protein
    p: float
    molecules: float
    seed: int
    instrument: Instrument
    cleavage: Cleavage
    pieces: int
    longest_piece: int

    def __str__(self) -> str:
        return (
            f"{len(self.protein):,} residues, {self.cleavage.name} at p = {self.p:.3g}, "
            f"{self.instrument.name}, seed {self.seed}"
        )

    @classmethod
    def of(cls, protein: Protein, pieces: Fragments, **conditions: Any) -> Sample:
        """The sample that gave these pieces."""
        longest = int((pieces.ends - pieces.starts).max())
        return cls(protein=protein, pieces=len(pieces), longest_piece=longest, **conditions)

    @property
    def possible_pieces(self) -> int:
        """How many stretches the protein has."""
        return math.comb(len(self.protein) + 1, 2)

    def advice(self) -> str | None:
        """If the paper's route lacks pieces, or copies of them, a p and an amount that would do."""
        length = len(self.protein)
        needed = counts.molecules_needed(length, self.p)
        is_missing = self.pieces < self.possible_pieces
        if not self.cleavage.is_uniform or length == 1:
            return None
        if not is_missing and needed <= self.molecules:
            return None
        if self.p == 0:
            problem = "At p = 0 nothing is cut."
        elif not is_missing:
            problem = "The longest pieces are too rare to count."
        else:
            problem = "Long pieces are missing."
        cures = " or ".join(self._cures(needed))
        proviso = "" if self.instrument.is_perfect else ", on an instrument that loses none"
        return f"{problem} The binary reduction would need {cures}{proviso}."

    def _cures(self, needed: float) -> list[str]:
        length = len(self.protein)
        best = float(f"{counts.best_p(length):.2g}")
        needed_at_best = counts.molecules_needed(length, best)
        cures = [f"p = {best:g}"]
        if needed_at_best > self.molecules:
            cures[0] += f" with {_rounded_up(needed_at_best)} molecules"
        if needed < MAX_MOLECULES / 2 and best != self.p:
            cures.append(f"{_rounded_up(needed)} molecules at this p")
        return cures

    def to_dict(self) -> dict[str, Any]:
        """The sample as it stands in JSON."""
        return {
            "protein": self.protein.proforma,
            "length": len(self.protein),
            "mass_da": self.protein.mass,
            "p": self.p,
            "molecules": "inf" if math.isinf(self.molecules) else self.molecules,
            "instrument": self.instrument.to_dict(),
            "cleavage": self.cleavage.to_dict(),
            "pieces": self.pieces,
            "longest_piece": self.longest_piece,
        }


def _rounded_up(amount: float) -> str:
    """One digit, as ``--molecules`` takes it.

    >>> _rounded_up(6.1e6), _rounded_up(9.3e10)
    ('7e6', '1e11')
    """
    unit = 10 ** math.floor(math.log10(amount))
    digit, exponent = f"{math.ceil(amount / unit) * unit:.0e}".split("e")
    return f"{digit}e{int(exponent)}"
