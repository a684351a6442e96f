"""What the caller knows of an experiment. Whatever is left out is estimated from the peaks."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The stated part of an experiment.

    Attributes
    ----------
    p
        Probability that a bond is cut.
    tolerance
        How far a mass may lie from the truth.
    intact_mass
        Neutral monoisotopic mass of the whole protein, in daltons.
    """

    p: float | None = None
    tolerance: Tolerance | None = None
    cleavage: Cleavage = field(default_factory=lambda: Cleavage.preset("uniform"))
    chemistry: Chemistry = field(default_factory=Chemistry)
    intact_mass: float | None = None

    def __post_init__(self) -> None:
        if self.p is not None and not 0 <= self.p <= 1:
            raise InputError(f"p is a probability between 0 and 1, not {self.p}")
        if self.intact_mass is not None and not 0 < self.intact_mass < math.inf:
            raise InputError(f"the intact mass must be positive and finite, not {self.intact_mass}")

    def to_dict(self) -> dict[str, Any]:
        """The settings as a result records them."""
        return {
            "p": self.p,
            "tolerance": None if self.tolerance is None else str(self.tolerance),
            "cleavage": self.cleavage.name,
            "fixed_mods": [str(modification) for modification in self.chemistry.fixed],
            "variable_mods": [str(modification) for modification in self.chemistry.variable],
            "intact_mass_da": self.intact_mass,
        }
