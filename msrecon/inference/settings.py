"""What the caller knows of an experiment. Whatever is left out is estimated from the peaks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.ions import IONS, Ion, end_ions
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage, as_cleavage
from msrecon.model.defaults import UNIFORM, Unstated
from msrecon.model.fields import number
from msrecon.model.laboratory import Laboratory
from msrecon.model.template import Template, Templates, as_templates


@dataclass(frozen=True, init=False)
class Settings:
    """What is known of an experiment. `reconstruct` estimates what is left out.

    Attributes
    ----------
    p
        Probability that a bond is cut.
    tolerance
        How far a mass may lie from the truth. It may be given as text, such as ``10ppm``.
    cleavage
        It may be given as the name of a preset.
    chemistry
        Modifications, and the polymer.
    intact_mass
        Neutral monoisotopic mass of the whole protein, in daltons.
    template
        Sequences that the sample is expected to resemble, which the search starts from. They may be
        given as one sequence, or as a mapping from names to sequences.

    Notes
    -----
    A `lab`, as from `load_lab`, supplies the cleavage and the tolerance, where they are not stated.

    Examples
    --------
    >>> Settings(tolerance="10ppm", cleavage="etd").cleavage.ions
    ('c', 'z')
    """

    p: float | None
    tolerance: Tolerance | None
    cleavage: Cleavage
    chemistry: Chemistry
    intact_mass: float | None
    template: tuple[Template, ...]

    def __init__(
        self,
        *,
        p: float | None = None,
        tolerance: Tolerance | str | None = None,
        cleavage: Cleavage | str = UNIFORM,
        chemistry: Chemistry = UNMODIFIED,
        intact_mass: float | None = None,
        lab: Laboratory | None = None,
        template: Templates | None = None,
    ) -> None:
        if lab is not None:
            if not isinstance(lab, Laboratory):
                raise InputError(f"lab must be a Laboratory, as from load_lab({lab!r})")
            tolerance = lab.tolerance if tolerance is None else tolerance
            cleavage = lab.cleavage if isinstance(cleavage, Unstated) else cleavage
            lab.check_polymer(chemistry.polymer)
        cleavage = as_cleavage(cleavage)
        cleavage.check_polymer(chemistry.polymer)
        checked = {
            "p": None if p is None else number(p, "p", high=1),
            "tolerance": None if tolerance is None else Tolerance.parse(tolerance),
            "cleavage": cleavage,
            "chemistry": chemistry,
            "intact_mass": None if intact_mass is None else _positive(intact_mass),
            "template": ()
            if template is None or template == ()
            else as_templates(template, chemistry.polymer),
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    @property
    def ladders(self) -> tuple[Ion, ...]:
        """The series that the sample is read from, unless it is read from all its pieces."""
        return tuple(IONS[name] for name in self.cleavage.ions) or end_ions(self.chemistry.polymer)

    def to_dict(self) -> dict[str, Any]:
        """The settings as a result records them."""
        polymer = self.chemistry.polymer
        of_polymer = {
            "polymer": polymer.name,
            "ends": list(polymer.end_names),
            "hidden": polymer.hidden,
        }
        return {
            "p": self.p,
            "tolerance": None if self.tolerance is None else str(self.tolerance),
            "cleavage": self.cleavage.name,
            "fixed_mods": [str(modification) for modification in self.chemistry.fixed],
            "variable_mods": [str(modification) for modification in self.chemistry.variable],
            "intact_mass_da": self.intact_mass,
            **(of_polymer if polymer != PROTEIN else {}),
            **({"templates": len(self.template)} if self.template else {}),
        }


def _positive(mass: object) -> float:
    if isinstance(mass, Real) and (mass <= 0 or not mass < math.inf):
        raise InputError(f"the intact mass must be a positive number of daltons, not {mass}")
    return number(mass, "the intact mass")
