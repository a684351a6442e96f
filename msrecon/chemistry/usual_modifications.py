"""The modifications that are looked for although nobody stated them.

They are those of Unimod that cells make, or that sample preparation leaves, most often. Their
masses stand here so that no search waits for Unimod to load, and a test holds them to it.
"""

from __future__ import annotations

from typing import NamedTuple

from msrecon.chemistry.masses import STANDARD_RESIDUES
from msrecon.chemistry.shifts import C_TERM, N_TERM


class UsualModification(NamedTuple):
    """It befalls any of `letters`, or with a `terminus` only one that stands there.

    One that `protects` keeps the bond after its residue from breaking.
    """

    name: str
    mass_da: float
    letters: str
    terminus: str = ""
    protects: bool = False


USUAL_MODIFICATIONS = tuple(
    UsualModification(*row)
    for row in (
        ("Phospho", 79.966331, "STY"),
        ("Sulfo", 79.956815, "Y"),
        ("Acetyl", 42.010565, "K"),
        ("Methyl", 14.01565, "KRHE"),
        ("Dimethyl", 28.0313, "KR"),
        ("Trimethyl", 42.04695, "K"),
        ("Formyl", 27.994915, "K"),
        ("Carbamyl", 43.005814, "K"),
        ("Succinyl", 100.016044, "K"),
        ("Malonyl", 86.000394, "K"),
        ("Crotonyl", 68.026215, "K"),
        ("GG", 114.042927, "K"),
        ("Biotin", 226.077599, "K"),
        ("TMT6plex", 229.162932, "K"),
        ("Hex", 162.052823, "K"),
        ("HexNAc", 203.079373, "NST"),
        ("Oxidation", 15.994915, "MWPK"),
        ("Dioxidation", 31.989829, "MWC"),
        ("Trioxidation", 47.984744, "C"),
        ("Deamidated", 0.984016, "NQR"),
        ("Nitro", 44.985078, "Y"),
        ("Carboxy", 43.989829, "E"),
        ("Carbamidomethyl", 57.021464, "C"),
        ("Carboxymethyl", 58.005479, "C"),
        ("Propionamide", 71.037114, "C"),
        ("Methylthio", 45.987721, "C"),
        ("Nethylmaleimide", 125.047678, "C"),
        ("Pyridylethyl", 105.057849, "C"),
        ("Cysteinyl", 119.004099, "C"),
        ("Glutathione", 305.068156, "C"),
        ("Palmitoyl", 238.229666, "C"),
        ("Acetyl", 42.010565, STANDARD_RESIDUES, N_TERM),
        ("Formyl", 27.994915, "M", N_TERM),
        ("Myristoyl", 210.198365, "G", N_TERM),
        ("Gln->pyro-Glu", -17.026549, "Q", N_TERM),
        ("Glu->pyro-Glu", -18.010565, "E", N_TERM),
        ("Amidated", -0.984016, STANDARD_RESIDUES, C_TERM),
    )
)
