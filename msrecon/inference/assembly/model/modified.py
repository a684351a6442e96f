"""Monomers with a modification that nobody stated. They join the alphabet when a search asks.

Each pays a prior cost, so it never replaces a plain reading that fits as well.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.alphabet import Residue
from msrecon.chemistry.shifts import C_TERM, N_TERM
from msrecon.inference.assembly.model.monomers import C_CAP, INNER, N_CAP, Alphabet, Modified

UNNAMED_LOG_PRIOR = -18.0
"""Of a residue with one given mass that no usual modification explains: one residue in 3,000 is
taken to have such a mass, and some 20,000 of them can be told apart."""

_CAPS = {"": (INNER, 1e-3), N_TERM: (N_CAP, 1e-2), C_TERM: (C_CAP, 1e-2)}
"""With the share of the residues, or of the termini, that carry one given modification."""

USUAL_SHIFT_DA = 150.0  # Unimod's short list has a mean of 90, and glycans lie far beyond
_SAME_DA = 1e-4


@dataclass(frozen=True)
class Usual:
    """The usual modifications of an alphabet's monomers.

    `disguised` are those that weigh as a stated monomer does in some form, as D and deamidated N.
    """

    monomers: tuple[Modified, ...]
    masses: Floats
    disguised: tuple[Modified, ...]

    @classmethod
    def of(cls, alphabet: Alphabet) -> Usual:
        """Of an alphabet that holds the stated monomers alone."""
        reacted = alphabet.masses[alphabet.monomers["counts"] > 0]
        stated = np.r_[alphabet.masses, np.add.outer(reacted, alphabet.forms["shift"]).ravel()]
        kinds: tuple[list[Modified], list[Modified]] = [], []
        for one in _usual(alphabet):
            kinds[int(np.abs(stated - one.mass_da).min() < _SAME_DA)].append(one)
        return cls(tuple(kinds[0]), np.array([one.mass_da for one in kinds[0]]), tuple(kinds[1]))

    def near(self, mass_da: float, slack_da: float, *, at_end: bool = False) -> list[Modified]:
        """Those of about this mass. Terminal ones need the end of a chain."""
        found = np.flatnonzero(np.abs(self.masses - mass_da) < slack_da)
        return [self.monomers[k] for k in found if at_end or self.monomers[k].cap == INNER]


def unnamed(alphabet: Alphabet, mass_da: float, parent: int | None = None) -> Modified:
    """A residue that is known by its mass alone. Its parent is the nearest, unless one is known."""
    if parent is None:
        parent = int(np.argmin(np.abs(alphabet.masses - mass_da) + 1e6 * ~alphabet.is_common))
    shift_da = abs(mass_da - float(alphabet.masses[parent]))
    return Modified(parent, mass_da, UNNAMED_LOG_PRIOR - shift_da / USUAL_SHIFT_DA)


def _usual(alphabet: Alphabet) -> Iterator[Modified]:
    """One takes the place of a fixed modification, and so may none at all."""
    for parent, residue in enumerate(alphabet.residues):
        if residue.variable or alphabet.monomers["cap"][parent] != INNER:
            continue
        plain, log_prior = _unmodified(residue), alphabet.monomers["log_prior"][parent]
        if residue.shift_da:
            yield Modified(parent, plain, log_prior + log(_CAPS[""][1]), name="unmodified")
        for name, shift_da, letters, terminus, _ in alphabet.polymer.modifications:
            cap, share = _CAPS[terminus]
            if residue.letter in letters and cap not in alphabet.required_caps:
                mass_da = (residue.mass_da if terminus else plain) + shift_da
                yield Modified(parent, mass_da, log_prior + log(share), cap, name)


def _unmodified(residue: Residue) -> float:
    return residue.mass_da - residue.shift_da


def reweighed(alphabet: Alphabet, uses: Floats, corrections_da: Floats) -> Alphabet:
    """Given how often each monomer stands in a draft, and by how much its pieces are too light.

    A modification that was found is offered to the beam. A named one is likelier for each further
    use, but no unnamed one is, or it would stand in for every pair of its mass.
    """
    monomers, first = alphabet.monomers.copy(), alphabet.stated
    found = tuple(
        one if one.name else replace(one, mass_da=one.mass_da + change)
        for one, change in zip(alphabet.found, corrections_da[first:].tolist(), strict=True)
    )
    again = (uses[first:] - 1).clip(0) * [bool(one.name) for one in found] / max(uses.sum(), 1)
    monomers["log_prior"][first:] = np.log(np.exp([one.log_prior for one in found]) + again)
    monomers["mass"][first:] = [one.grains_da for one in found]
    monomers["is_offered"][first:] = uses[first:] > 0
    return replace(alphabet, monomers=monomers, found=found)
