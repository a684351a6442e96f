"""The monomers that a chain is spelt with, and the forms in which its pieces appear."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, log

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.chemistry.masses import DEAMIDATION, OXIDATION
from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.protein import Protein
from msrecon.model.cleavage import Cleavage

COUNT_BITS = 12
"""A monomer's `counts` holds a counter of this many bits for each reaction, so that one sum counts
a piece's reactive residues of every kind. Five counters fit."""

LEVELS = 6
"""Pieces with five reactive residues or more are not told apart by their number."""

INNER, N_CAP, C_CAP = 0, 1, 2

MONOMER = np.dtype(
    [
        ("mass", "f8"),
        ("log_prior", "f8"),
        ("counts", "i8"),
        ("cap", "i2"),
        ("is_offered", "i2"),
        ("parent", "i4"),
    ]
)
"""The beam tries those that are offered. ``parent`` is the stated monomer that each is cut like."""

FORM = np.dtype([("shift", "f8"), ("reaction", "i8")])

_MODIFIED_SHARE = 0.05  # of the sites of a variable modification, and of a site's molecules
_RARE_SHARE = 0.008  # below the share of W, the rarest of the usual residues
_MASS_GRAIN_DA = 2.0**-30  # multiples add without rounding, so a piece weighs the same in any order


@dataclass(frozen=True)
class Reaction:
    """A change that befalls a share of the molecules at each of some residues."""

    shift_da: float
    letters: str
    share: float


@dataclass(frozen=True)
class Modified:
    """A stated monomer, the `parent`, with a modification that was not stated.

    Its `name` is None if it is known by its mass alone, and empty if its parent is known too.
    `occupancy` is the share of the molecules that
    carry it, or None if some do not and nothing tells how many.
    """

    parent: int
    mass_da: float
    log_prior: float
    cap: int = INNER
    name: str | None = None
    occupancy: float | None = 1.0

    @property
    def grains_da(self) -> float:
        """Its mass as the likelihood takes it."""
        return _in_grains(self.mass_da)


@dataclass(frozen=True, eq=False)
class Alphabet:
    """A polymer as assembly sees it.

    Attributes
    ----------
    monomers
        The stated ones, then those `found`. One with a `cap` carries a terminal modification, and
        can only end a chain.
    residues, cap_shifts
        By stated monomer.
    forms, form_log_odds
        The plain piece and each way in which reactions change it; and by the number of residues
        that a piece offers to the form's reaction, how readily the form is seen.
    end_groups_da
        What a piece weighs beyond its monomers.
    """

    polymer: Polymer
    residues: tuple[Residue, ...]
    cap_shifts: Floats
    monomers: NDArray[np.void]
    forms: NDArray[np.void]
    form_log_odds: Floats
    required_caps: frozenset[int]
    end_groups_da: float
    found: tuple[Modified, ...] = ()

    @classmethod
    def of(cls, chemistry: Chemistry, cleavage: Cleavage) -> Alphabet:
        """The polymer's monomers, with the modifications and reactions that were stated."""
        polymer, reactions = chemistry.polymer, _reactions(chemistry, cleavage)
        ends = {N_CAP: chemistry.n_term_shifts, C_CAP: chemistry.c_term_shifts}
        caps = [(cap, shift) for cap, shifts in ends.items() for shift in shifts if shift]
        required = frozenset(cap for cap, shifts in ends.items() if shifts[0])
        kinds = [(one, *cap) for cap in [(INNER, 0.0), *caps] for one in chemistry.alphabet()]
        monomers = np.array(
            [_monomer(*kind, polymer, reactions, required) for kind in kinds], MONOMER
        )
        order = np.argsort(monomers["counts"], kind="stable")
        monomers["parent"][order], forms = np.arange(len(order)), _forms(reactions)
        return cls(
            polymer=polymer,
            residues=tuple(kinds[index][0] for index in order),
            cap_shifts=np.array([kinds[index][2] for index in order]),
            monomers=monomers[order],
            forms=np.array([(_in_grains(shift), which) for shift, which, _ in forms], FORM),
            form_log_odds=np.array([log_odds for *_, log_odds in forms]),
            required_caps=required,
            end_groups_da=_in_grains(polymer.piece_da),
        )

    def with_monomer(self, one: Modified) -> Alphabet:
        """With one more at its end, which takes part in no reaction."""
        row = np.array([(one.grains_da, one.log_prior, 0, one.cap, False, one.parent)], MONOMER)
        return replace(self, monomers=np.r_[self.monomers, row], found=(*self.found, one))

    @property
    def stated(self) -> int:
        """How many monomers were."""
        return len(self.residues)

    @cached_property
    def masses(self) -> Floats:
        """By monomer."""
        return np.array(self.monomers["mass"])

    @cached_property
    def shares(self) -> Floats:
        """How often each monomer is expected inside a chain, before any is read."""
        weights = np.exp(self.monomers["log_prior"]) * (self.monomers["cap"] == INNER)
        weights[self.stated :] = 0
        return np.asarray(weights / weights.sum())

    @cached_property
    def mean_da(self) -> float:
        """The mass of an average monomer."""
        return float(self.shares @ self.masses)

    @property
    def lightest_da(self) -> float:
        """The mass of the lightest stated monomer."""
        return float(self.masses[: self.stated].min())

    @property
    def is_common(self) -> Bools:
        """By monomer."""
        return self.shares > _RARE_SHARE

    @cached_property
    def steps(self) -> Floats:
        """The masses of the common monomers."""
        return self.masses[self.is_common]

    def usual_counts(self, lengths: Ints) -> Ints:
        """The ``counts`` of average words of these lengths."""
        places = COUNT_BITS * np.unique(self.forms["reaction"])
        shares = self.shares @ (self.monomers["counts"][:, None] >> places & 1)
        return np.asarray((np.rint(np.outer(lengths, shares)).astype(np.int64) << places).sum(1))

    @cached_property
    def exchanges(self) -> tuple[Ints, Ints]:
        """For each monomer, the one that it weighs as after a reaction (D for N), and the one that
        then weighs as it does (N for D). -1 stands for none."""
        found = np.full(len(self.masses), -1)
        for shift, reaction in self.forms[1:][::-1].tolist():
            fits = np.abs(self.masses[: self.stated] - self.masses[:, None] - shift) < 1e-4
            reacts = (self.monomers["counts"] >> COUNT_BITS * reaction) & 1
            found = np.where(fits.any(axis=1) & (reacts > 0), fits.argmax(axis=1), found)
        back = np.full(len(found), -1)
        back[found[found >= 0]] = np.flatnonzero(found >= 0)
        return found, back

    @cached_property
    def kin(self) -> Ints:
        """A number that the two monomers of an exchange share."""
        return np.where(self.exchanges[0] >= 0, self.exchanges[0], np.arange(len(self.masses)))

    def nearest_in_any_form(self, letter: int) -> Floats:
        """How near in daltons a piece with each monomer comes to that with this one."""
        shifts = np.subtract.outer(self.forms["shift"], self.forms["shift"]).ravel()
        return np.asarray(np.abs((self.masses - self.masses[letter])[:, None] - shifts).min(axis=1))

    @property
    def band_spacing_da(self) -> float:
        """The mass of an average piece for each unit of its nominal mass."""
        return self.mean_da / float(self.shares @ np.rint(self.masses))

    def splits(self, slack_da: float) -> Ints:
        """Rows of a monomer and two that together weigh about as much, such as N, G and G."""
        common = np.flatnonzero(self.shares > _RARE_SHARE / 100)
        pairs = np.add.outer(self.masses[common], self.masses[common])
        whole, first, second = np.nonzero(np.abs(self.masses[:, None, None] - pairs) < slack_da)
        return np.column_stack([whole, common[first], common[second]])

    def mass_of(self, letters: Ints) -> float:
        """The mass of a piece."""
        return float(self.masses[letters].sum()) + self.end_groups_da

    def is_backward(self, letters: Ints, otherwise: bool) -> bool:
        """Whether a chain runs from the C-terminus, as far as a terminal modification tells."""
        first, last = self.monomers["cap"][letters[[0, -1]]]
        return bool(first == C_CAP or last == N_CAP) if first or last else otherwise

    def has_valid_ends(self, letters: Ints) -> bool:
        """Whether a whole chain has each terminal modification at most once, and the fixed ones."""
        caps = [cap for cap in self.monomers["cap"][letters].tolist() if cap != INNER]
        return len(set(caps)) == len(caps) and self.required_caps <= set(caps)

    def text(self, letters: Ints) -> str:
        """The plain letters of some monomers."""
        return "".join(self.residues[index].letter for index in self.monomers["parent"][letters])

    def is_unnamed(self, letters: Ints) -> Bools:
        """Whether each of some monomers is known by its mass alone."""
        return np.array([False] * self.stated + [one.name is None for one in self.found])[letters]

    def protein(self, letters: Ints) -> Protein:
        """The monomers with their modifications."""
        caps, parents = (self.monomers[key][letters] for key in ("cap", "parent"))
        found = (self.masses[letters] - self.masses[parents]).round(6)
        shifts = self.cap_shifts[parents] + found * (caps != INNER)
        stated = np.array([residue.shift_da for residue in self.residues])[parents]
        first_da, last_da = (
            round(float((shifts - plain_da)[caps == cap].sum()), 6)
            for cap, plain_da in zip((N_CAP, C_CAP), self.polymer.plain_ends_da, strict=True)
        )
        return Protein(
            self.text(letters),
            tuple((stated + found * (caps == INNER)).tolist()),
            n_term_da=first_da,
            c_term_da=last_da,
            polymer=self.polymer,
        )


def _in_grains(mass_da: float) -> float:
    return round(mass_da / _MASS_GRAIN_DA) * _MASS_GRAIN_DA


def _reactions(chemistry: Chemistry, cleavage: Cleavage) -> list[Reaction]:
    stated = (DEAMIDATION, "NQ", cleavage.deamidation), (OXIDATION, "M", cleavage.oxidation)
    found = [Reaction(shift, sites, min(share, 0.9)) for shift, sites, share in stated if share]
    on_residues = [one for one in chemistry.variable if len(one.site) == 1]
    for shift in dict.fromkeys(one.mass_da for one in on_residues):
        if all(abs(shift - reaction.shift_da) > 1e-3 for reaction in found):
            sites = "".join(one.site for one in on_residues if one.mass_da == shift)
            found.append(Reaction(shift, chemistry.polymer.as_read(sites), _MODIFIED_SHARE))
    return found[: 63 // COUNT_BITS]


def _monomer(
    residue: Residue,
    cap: int,
    cap_shift: float,
    polymer: Polymer,
    reactions: list[Reaction],
    required: frozenset[int],
) -> tuple[float, float, int, int, bool, int]:
    share = polymer.shares[polymer.as_read(residue.letter)]
    counts = sum(
        1 << (COUNT_BITS * index)
        for index, reaction in enumerate(reactions)
        if residue.letter in reaction.letters and not residue.variable
    )
    log_prior = log(share * (_MODIFIED_SHARE if residue.variable else 1))
    if cap != INNER:  # a chain that stops has ended or faded, and only an end has a fixed cap
        log_prior += -log(_MODIFIED_SHARE) if cap in required else log(0.5)
    return _in_grains(residue.mass_da + cap_shift), log_prior, counts, cap, True, 0


def _forms(reactions: list[Reaction]) -> list[tuple[float, int, list[float]]]:
    """A reaction is followed through as many changes as the richest pieces show at all often."""
    if not reactions:
        return [(0.0, 0, [0.0] * LEVELS)]
    forms = []
    for index, reaction in enumerate(reactions):
        for changes in range(index > 0, LEVELS):
            chances = [_binomial(changes, sites, reaction.share) for sites in range(LEVELS)]
            if changes < 2 or chances[-1] > 2 * _MODIFIED_SHARE:
                log_odds = [log(chance) if chance else -np.inf for chance in chances]
                forms.append((changes * reaction.shift_da, index, log_odds))
    return forms


def _binomial(changes: int, sites: int, share: float) -> float:
    return comb(sites, changes) * share**changes * (1 - share) ** max(sites - changes, 0)
