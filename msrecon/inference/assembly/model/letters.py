"""The residues that a chain is spelt with, and the forms in which its pieces may appear."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb, log

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.chemistry.masses import DEAMIDATION, OXIDATION
from msrecon.model.cleavage import Cleavage

UNITS_PER_DA = 10**11
"""Masses are summed as integers, so that pieces of one formula come out exactly equal."""

COUNT_BITS = 12
COUNT_LEVELS = 4
"""A piece holds none, one, two, or three and more of the residues that a reaction can change."""

NO_CAP, N_CAP, C_CAP = 0, 1, 2

LETTER = np.dtype(
    [("mass", "f8"), ("units", "i8"), ("log_prior", "f8"), ("counts", "i8"), ("cap", "i8")]
)

LIKELY_REACTION = 0.2
"""Above this share, a piece is looked for with more than one of its residues changed."""

_MOST_REACTIONS = 5
_MODIFIED_PRIOR = 0.05


@dataclass(frozen=True)
class Reaction:
    """A change that happens to some of the molecules, so that a piece appears in several forms."""

    shift_da: float
    letters: str
    share: float


@dataclass(frozen=True)
class Form:
    """A piece's mass plus `shift_da`.

    `log_odds` says how readily the form is seen, by the number of residues that the piece offers
    to reaction number `reaction`.
    """

    shift_da: float
    reaction: int
    log_odds: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Letters:
    """Residue forms by index. From `inner` on they carry a terminal modification.

    In `table`, ``counts`` packs one counter for each reaction into an integer, so a sum over a
    piece counts its reactive residues of every kind at once.
    """

    residues: tuple[Residue, ...]
    cap_shifts: Floats
    table: NDArray[np.void]
    inner: int
    reactions: tuple[Reaction, ...]
    required_caps: frozenset[int]

    @classmethod
    def of(cls, chemistry: Chemistry, cleavage: Cleavage) -> Letters:
        """The alphabet that the stated chemistry allows."""
        reactions = _reactions(chemistry, cleavage)
        ends = {N_CAP: chemistry.n_term_shifts, C_CAP: chemistry.c_term_shifts}
        caps = [(cap, shift) for cap, shifts in ends.items() for shift in shifts if shift]
        plain = chemistry.alphabet()
        entries = [(one, cap, shift) for cap, shift in [(NO_CAP, 0.0), *caps] for one in plain]
        return cls(
            residues=tuple(residue for residue, _, _ in entries),
            cap_shifts=np.array([shift for _, _, shift in entries]),
            table=np.array([_row(*entry, reactions) for entry in entries], LETTER),
            inner=len(plain),
            reactions=reactions,
            required_caps=frozenset(cap for cap, shifts in ends.items() if shifts[0]),
        )

    @property
    def common_masses(self) -> Floats:
        """Masses of the unmodified residues that proteins are usually made of."""
        inner = self.table[: self.inner]
        return np.array(inner["mass"][inner["log_prior"] > log(0.008)])

    def forms(self) -> tuple[Form, ...]:
        """The plain piece, then what each reaction makes of it, before anything is measured."""
        if not self.reactions:
            return (Form(0.0, 0, (0.0,) * COUNT_LEVELS),)
        return tuple(
            Form(times * reaction.shift_da, index, _binomial_log_odds(times, reaction.share))
            for index, reaction in enumerate(self.reactions)
            for times in range(index > 0, COUNT_LEVELS if reaction.share > LIKELY_REACTION else 2)
        )


def _reactions(chemistry: Chemistry, cleavage: Cleavage) -> tuple[Reaction, ...]:
    found = [
        Reaction(DEAMIDATION, "NQ", min(cleavage.deamidation, 0.9)),
        Reaction(OXIDATION, "M", min(cleavage.oxidation, 0.9)),
    ]
    found = [reaction for reaction in found if reaction.share]
    on_residues = [one for one in chemistry.variable if len(one.site) == 1]
    for shift in dict.fromkeys(one.mass_da for one in on_residues):
        if all(abs(shift - reaction.shift_da) > 1e-3 for reaction in found):
            sites = "".join(one.site for one in on_residues if one.mass_da == shift)
            found.append(Reaction(shift, sites.replace("I", "L"), 0.05))
    return tuple(found[:_MOST_REACTIONS])


def _row(
    residue: Residue, cap: int, cap_shift: float, reactions: tuple[Reaction, ...]
) -> tuple[float, int, float, int, int]:
    mass = residue.mass_da + cap_shift
    prior = RESIDUE_FREQUENCIES.get(residue.letter, RESIDUE_FREQUENCIES["L"])
    counts = sum(
        1 << (COUNT_BITS * index)
        for index, reaction in enumerate(reactions)
        if residue.letter in reaction.letters and not residue.variable
    )
    log_prior = log(prior * (_MODIFIED_PRIOR if residue.variable else 1))
    return mass, round(mass * UNITS_PER_DA), log_prior, counts, cap


def _binomial_log_odds(times: int, share: float) -> tuple[float, ...]:
    return tuple(
        log(comb(sites, times) * share**times * (1 - share) ** (sites - times))
        if sites >= times
        else -np.inf
        for sites in range(COUNT_LEVELS)
    )
