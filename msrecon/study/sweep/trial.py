"""One trial: all that a worker needs to know, and its row in the tables."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.protein import Protein
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.seeds import digest


@dataclass(frozen=True)
class Conditions:
    """How a spectrum is made. The method is not among them, so methods share spectra.

    Attributes
    ----------
    grams
        The weight that `molecules` was worked out from, if it differs from protein to protein.
    """

    p: float
    molecules: float
    instrument: Instrument
    cleavage: Cleavage
    known_compositions: bool = False
    chemistry: Chemistry = UNMODIFIED
    scans: int = 1
    grams: float | None = None

    @cached_property
    def identity(self) -> str:
        """What seeds derive from: the values, and not the names given to them."""
        models = non_default(self.instrument), non_default(self.cleavage)
        later = sample_keys(self.chemistry, self.scans)
        return digest(float(self.p), float(self.molecules), *models, *later.items())


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One simulated experiment and one method to try on it.

    Attributes
    ----------
    truth
        A protein, a mixture, or a random string over any alphabet.
    """

    number: int
    name: str
    truth: Protein | Mixture | str
    replicate: int
    seed: int
    conditions: Conditions
    method: str
    time_limit_s: float
    intact_mass: bool | float = False

    @property
    def sequence(self) -> str:
        """The plain letters of the truth, with ``//`` between the chains of a mixture."""
        if isinstance(self.truth, Mixture):
            return "//".join(chain.sequence for chain in self.truth.chains)
        return self.truth if isinstance(self.truth, str) else self.truth.sequence

    def row(self, outcome: Outcome) -> dict[str, Any]:
        """The trial and its outcome by column name."""
        return {
            "trial": self.number,
            "protein": self.name,
            "length": len(self.truth),
            "p": self.conditions.p,
            "molecules": self.conditions.molecules,
            "instrument": self.conditions.instrument.name,
            "mass_error_ppm": self.conditions.instrument.error_ppm,
            "cleavage": self.conditions.cleavage.name,
            "method": self.method,
            "replicate": self.replicate,
            "seed": self.seed,
            "sequence": self.truth if isinstance(self.truth, str) else None,
            "grams": self.conditions.grams,
            **vars(outcome),
        }


def sample_keys(chemistry: Chemistry, scans: int) -> dict[str, Any]:
    """The modifications and the scans as JSON holds them. Defaults are left out, as below."""
    keys = {
        "fixed_mod": sorted(map(str, chemistry.fixed)),
        "variable_mod": list(map(str, chemistry.variable)),
        "scans": scans if scans > 1 else None,
    }
    return {key: value for key, value in keys.items() if value}


def non_default(model: Instrument | Cleavage) -> dict[str, Any]:
    """The values that set a model apart, as JSON holds them, with infinity as ``"inf"``.

    Defaults are left out, so that an attribute added later changes no seed and no stored sweep.

    >>> non_default(Instrument(name="mine", mass_range_da=(300, float("inf"))))
    {'mass_range_da': [300.0, 'inf']}
    """
    defaults = type(model)(name=model.name).to_dict()
    apart = {key: value for key, value in model.to_dict().items() if value != defaults[key]}
    plain: dict[str, Any] = json.loads(json.dumps(apart), parse_constant=lambda _: "inf")
    return plain
