"""The fragment ions of an intact protein, as neutral masses."""

from dataclasses import dataclass
from typing import Literal

from msrecon.chemistry.masses import AMMONIA, HYDROGEN, WATER
from msrecon.chemistry.polymer import Group, Polymer


@dataclass(frozen=True)
class Ion:
    """One series of a ladder.

    Attributes
    ----------
    terminus
        The end of the protein that the ion holds.
    offset_da
        The ion's neutral mass less the sum of its residues.
    transfer_da
        What hydrogen transfer adds: a c ion gives an atom to its z ion. Zero for b and y.
    forms
        Adducts and losses that it also appears with.
    """

    name: str
    terminus: Literal["N", "C"]
    offset_da: float
    transfer_da: float = 0.0
    forms: tuple[Group, ...] = ()


IONS = {
    "b": Ion("b", "N", 0.0),
    "y": Ion("y", "C", WATER),
    "c": Ion("c", "N", AMMONIA, -HYDROGEN),
    "z": Ion("z", "C", WATER - AMMONIA + HYDROGEN, HYDROGEN),
}
"""The series by name. ``z`` is the radical, z-dot."""


def end_ions(polymer: Polymer) -> tuple[Ion, ...]:
    """The ladders of a polymer that is cut in solution, each named after the end that it holds."""
    sides: tuple[Literal["N", "C"], ...] = "N", "C"
    return tuple(
        Ion(name, side, polymer.piece_da, forms=forms)
        for name, side, forms in zip(polymer.end_names, sides, polymer.ladder_forms, strict=False)
    )
