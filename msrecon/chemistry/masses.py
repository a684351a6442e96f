"""Monoisotopic masses in daltons, all from pyteomics' tables."""

from pyteomics import mass as _mass

STANDARD_RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
RARE_RESIDUES = "UO"

RESIDUE_MASSES: dict[str, float] = {
    letter: _mass.std_aa_mass[letter] for letter in STANDARD_RESIDUES + RARE_RESIDUES
}


def formula_mass(formula: str) -> float:
    """Mass of an elemental formula such as ``H2O`` or ``H-1N-1O``."""
    return float(_mass.calculate_mass(formula=formula))


WATER = formula_mass("H2O")
AMMONIA = formula_mass("NH3")
HYDROGEN = formula_mass("H")
PROTON: float = _mass.nist_mass["H+"][0][0]
ISOTOPE_SPACING: float = _mass.nist_mass["C"][13][0] - _mass.nist_mass["C"][12][0]
DEAMIDATION = formula_mass("H-1N-1O")
OXIDATION = formula_mass("O")
