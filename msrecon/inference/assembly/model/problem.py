"""What stays fixed while one spectrum is assembled."""

from __future__ import annotations

from dataclasses import dataclass

from msrecon.chemistry.masses import ISOTOPE_SPACING, WATER
from msrecon.inference.assembly.model.letters import Letters
from msrecon.inference.assembly.model.parameters import MassError
from msrecon.inference.assembly.model.peaks import Peaks
from msrecon.inference.settings import Settings

_INTACT_PPM = 10.0


@dataclass(frozen=True, eq=False)
class Problem:
    """The peaks, the alphabet and what the caller stated."""

    peaks: Peaks
    letters: Letters
    settings: Settings

    def has_intact_mass(self, residue_mass: float, error: MassError) -> bool:
        """Whether a chain weighs what the whole is said to, allowing a wrongly picked isotope."""
        stated = self.settings.intact_mass
        if stated is None:
            return False
        allowed = max(5 * error.at(stated), stated * _INTACT_PPM * 1e-6)
        miss = residue_mass + WATER - stated
        return any(abs(miss + step * ISOTOPE_SPACING) <= allowed for step in (-1, 0, 1))
