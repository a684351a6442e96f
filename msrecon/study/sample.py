"""The true side of a simulated experiment: what was cut, how, and what arose."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.protein import Protein
from msrecon.limits import MAX_MOLECULES
from msrecon.model import counts
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.simulation.fragment import Fragments
from msrecon.study.protocol import own_mass


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A cut protein. The reconstruction never sees this.

    Attributes
    ----------
    protein
        Of a mixture, its first chain.
    mixture
        None for one chain without disulfide bonds.
    pieces, longest_piece
        How many distinct stretches arose in the first scan, and the residues in the longest.
        Stretches that a disulfide bond joins count apart.
    """

    protein: Protein
    p: float
    molecules: float
    seed: int
    instrument: Instrument
    cleavage: Cleavage
    pieces: int
    longest_piece: int
    mixture: Mixture | None = None

    def __str__(self) -> str:
        chains = f" in {len(self.chains)} chains" * (len(self.chains) > 1)
        return (
            f"{len(self.form):,} residues{chains}, {self.cleavage.name} at p = {self.p:.3g}, "
            f"{self.instrument.name}, seed {self.seed}"
        )

    @classmethod
    def of(cls, form: Protein | Mixture, pieces: Sequence[Fragments], **conditions: Any) -> Sample:
        """The sample whose chains gave these pieces."""
        return cls(
            protein=form.bonded_chains[0] if isinstance(form, Mixture) else form,
            mixture=form if isinstance(form, Mixture) else None,
            pieces=sum(map(len, pieces)),
            longest_piece=max(int((one.ends - one.starts).max()) for one in pieces),
            **conditions,
        )

    @property
    def form(self) -> Protein | Mixture:
        """All that was cut."""
        return self.mixture or self.protein

    @property
    def chains(self) -> tuple[Protein, ...]:
        """Every chain that was cut."""
        return self.mixture.bonded_chains if self.mixture else (self.protein,)

    @property
    def possible_pieces(self) -> int:
        """How many stretches the chains have."""
        return sum(math.comb(len(chain) + 1, 2) for chain in self.chains)

    def advice(self) -> str | None:
        """If the paper's route lacks pieces, or copies of them, a p and an amount that would do."""
        length = len(self.protein)
        needed = counts.molecules_needed(length, self.p)
        is_missing = self.pieces < self.possible_pieces
        if self.mixture or not self.cleavage.is_uniform or length == 1:
            return None
        if self.protein.protected or self.protein.polymer.ladder_forms:  # no p helps, or none need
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
        return f"{problem} To see every piece, you would need {cures}{proviso}."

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
            "protein": self.form.proforma,
            **({"polymer": polymer.name} if (polymer := self.protein.polymer) != PROTEIN else {}),
            "length": len(self.form),
            "mass_da": own_mass(self.form),
            **(_described(self.mixture) if self.mixture else {}),
            "p": self.p,
            "molecules": "inf" if math.isinf(self.molecules) else self.molecules,
            "instrument": self.instrument.to_dict(),
            "cleavage": self.cleavage.to_dict(),
            "pieces": self.pieces,
            "longest_piece": self.longest_piece,
        }


def _described(mixture: Mixture) -> dict[str, Any]:
    chains = zip(mixture.names, mixture.chains, mixture.shares, strict=True)
    return {
        "ratio": list(mixture.ratio),
        "disulfides": list(map(str, mixture.disulfides)),
        "chains": [
            {"name": name, "protein": chain.proforma, "length": len(chain), "share": share}
            for name, chain, share in chains
        ],
    }


def _rounded_up(amount: float) -> str:
    """One digit, as ``--molecules`` takes it.

    >>> _rounded_up(6.1e6), _rounded_up(9.3e10)
    ('7e6', '1e11')
    """
    unit = 10 ** math.floor(math.log10(amount))
    digit, exponent = f"{math.ceil(amount / unit) * unit:.0e}".split("e")
    return f"{digit}e{int(exponent)}"
