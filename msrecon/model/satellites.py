"""Peaks that stand at a fixed distance from a true one: adducts, losses and isotope errors."""

from __future__ import annotations

import re

from msrecon.chemistry.masses import ISOTOPE_SPACING, formula_mass
from msrecon.model.fields import choice

_FORMULAS = {
    "water_loss": "H-2O-1",
    "ammonia_loss": "H-3N-1",
    "sodium": "NaH-1",
    "potassium": "KH-1",
    "calcium": "CaH-2",
    "iron": "FeH-3",
    "oxidation": "O",
    "dioxidation": "O2",
    "formylation": "CO",
    "carbamylation": "CHNO",
    "carbamidomethylation": "C2H3NO",
    "carboxymethylation": "C2H2O2",
}

SATELLITE_SHIFTS_DA = {
    **{name: formula_mass(formula) for name, formula in _FORMULAS.items()},
    "isotope_up": ISOTOPE_SPACING,
    "isotope_down": -ISOTOPE_SPACING,
}


def satellite_shift_da(name: str) -> float:
    """The shift of a named satellite, or of one that is written as a signed mass.

    >>> round(satellite_shift_da("sodium"), 4), satellite_shift_da("-43.99")
    (21.9819, -43.99)
    """
    if re.fullmatch(r"[+-]\d{1,5}(\.\d+)?", name):
        return float(name)
    return SATELLITE_SHIFTS_DA[choice(name, "satellite", SATELLITE_SHIFTS_DA)]
