"""What a chain is made of: its monomers, its end groups and its usual modifications."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.chemistry.masses import RESIDUE_MASSES, WATER
from msrecon.chemistry.usual_modifications import USUAL_MODIFICATIONS, UsualModification

_RARE_SHARE = 1e-4


class Group(NamedTuple):
    """Something with a name that adds to a mass."""

    name: str
    mass_da: float


class Monomer(NamedTuple):
    """`share` is how often it is expected in a chain."""

    symbol: str
    mass_da: float
    share: float


@dataclass(frozen=True, kw_only=True)
class Polymer:
    """What a chain is made of. `load_polymer` gives the shipped ones, and reads a file.

    Pass it in a `Chemistry`, and text is read as a chain of it. A `Protein` or a `Mixture` carries
    its own polymer, and a `Chemistry` that states another is then an `InputError`.

    Attributes
    ----------
    name
        What results and lab files call it.
    """

    name: str
    monomers: tuple[Monomer, ...] = field(repr=False)
    # Pairs of a symbol and the one of equal mass that answers write in its place.
    read_as: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    # What a piece from inside a chain weighs beyond its monomers.
    piece_da: float = field(default=WATER, repr=False)
    # For the first end and the last: its name, and the groups that it usually has, each by what it
    # adds to `piece_da`. The first group is the one that a plain sequence has.
    end_names: tuple[str, str] = field(default=("first", "last"), repr=False)
    end_groups: tuple[tuple[Group, ...], ...] = field(default=((Group("", 0.0),),) * 2, repr=False)
    # For each end, the other forms in which the pieces that hold it appear. With these the polymer
    # is taken to be cut seldom, and is read from its two ladders.
    ladder_forms: tuple[tuple[Group, ...], ...] = field(default=(), repr=False)
    modifications: tuple[UsualModification, ...] = field(default=(), repr=False)
    hidden: str = field(default="", repr=False)  # what masses cannot show, as a sentence

    @cached_property
    def masses(self) -> Mapping[str, float]:
        """The mass of each monomer within a chain, in daltons, by its symbol."""
        return {one.symbol: one.mass_da for one in self.monomers}

    @cached_property
    def shares(self) -> Mapping[str, float]:
        """How often answers hold each symbol. They sum to one, and lack those `read_as` another."""
        return {one.symbol: one.share for one in self.monomers if one.share}

    @cached_property
    def common(self) -> str:
        """The symbols but for the very rare ones."""
        shares = {symbol: self.shares[self.as_read(symbol)] for symbol in self.masses}
        return "".join(symbol for symbol, share in shares.items() if share > _RARE_SHARE)

    @cached_property
    def mean_da(self) -> float:
        """The mass of an average monomer."""
        return sum(one.mass_da * one.share for one in self.monomers)

    @cached_property
    def least_da(self) -> float:
        """A round figure below every monomer, modified or not. Less is an end group."""
        modified = (
            self.masses[letter] + one.mass_da
            for one in self.modifications
            for letter in one.letters
        )
        return min(*self.masses.values(), *modified) // 10 * 10

    @property
    def swaps_da(self) -> list[float]:
        """What a chain gains if one monomer takes the place of another."""
        return [one - other for one, other in permutations(self.masses.values(), 2)]

    @property
    def adducts(self) -> tuple[Group, ...]:
        """The `ladder_forms` that both ends have."""
        first, last = self.ladder_forms or ((), ())
        return tuple(form for form in first if form in last)

    @property
    def plain_ends_da(self) -> tuple[float, float]:
        """What the first and the last end of a plain sequence add to a piece that holds them."""
        first, last = (groups[0].mass_da for groups in self.end_groups)
        return first, last

    def as_read(self, sequence: str) -> str:
        """The sequence as masses show it.

        >>> PROTEIN.as_read("KILL")
        'KLLL'
        """
        return sequence.translate(str.maketrans(dict(self.read_as)))


PROTEIN = Polymer(
    name="protein",
    monomers=tuple(
        Monomer(symbol, mass_da, RESIDUE_FREQUENCIES.get(symbol, 0.0))
        for symbol, mass_da in RESIDUE_MASSES.items()
    ),
    read_as=(("I", "L"),),
    end_names=("N", "C"),
    modifications=USUAL_MODIFICATIONS,
)
