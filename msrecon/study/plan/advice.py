"""What each method needs of an experiment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import polars as pl

from msrecon._notebook import card
from msrecon._version import __version__
from msrecon.chemistry.polymer import PROTEIN
from msrecon.model.amounts import AVOGADRO


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Advice:
    """A plan for one protein, instrument and method. None stands for "there is none".

    Attributes
    ----------
    p_range
        The lowest and highest cut probability that work with the amount at hand.
    p
        The cut probability to aim for, or the one that the caller stated.
    molecules_needed
        The amount that works at `p`.
    note
        Why something is missing, or what the figures take for granted.
    rates
        The simulated rates behind the advice, if it rests on any.
    """

    p_range: tuple[float, float] | None = None
    p: float | None = None
    molecules_needed: float | None = None
    note: str | None = None
    rates: pl.DataFrame | None = None

    def __str__(self) -> str:
        if self.molecules_needed is None:
            return "has no amount that is known to work"
        return f"needs {self.molecules_needed:.2g} molecules at p = {self.p:.3g}"

    def __repr__(self) -> str:
        return f"<Advice: {self}>"

    def to_dict(self) -> dict[str, Any]:
        """The advice as it stands in JSON."""
        needed = self.molecules_needed
        return {
            "p_range": self.p_range,
            "p": self.p,
            "molecules_needed": needed,
            "moles_needed": None if needed is None else needed / AVOGADRO,
            "note": self.note,
            "rates": [] if self.rates is None else self.rates.to_dicts(),
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan:
    """The result of `plan` for one protein or length.

    Attributes
    ----------
    advice
        The `Advice` for each method: ``binary``, ``assemble`` or both.
    """

    name: str
    length: int
    mass_da: float  # for a length, that of one random protein
    instrument: str
    cleavage: str
    molecules: float
    metric: str
    target: float
    seed: int
    advice: dict[str, Advice]
    polymer: str = PROTEIN.name

    def __repr__(self) -> str:
        return f"<Plan for {self.name}: {'; '.join(f'{k} {v}' for k, v in self.advice.items())}>"

    def _repr_html_(self) -> str:
        facts = {
            "Chain": f"{self.polymer} of {self.length:,} residues, "
            f"{self.molecules:.2g} molecules at hand",
            "Laboratory": f"{self.cleavage} cleavage, {self.instrument} instrument",
            **{f"Note on {method}": advice.note for method, advice in self.advice.items()},
        }
        return card(f"Plan for {self.name}", facts) + self.to_table().drop("note")._repr_html_()

    def to_table(self) -> pl.DataFrame:
        """A row for each method."""
        numbers = dict.fromkeys(("p_low", "p_high", "p", "molecules_needed"), pl.Float64)
        rows = [
            (method, *(one.p_range or (None, None)), one.p, one.molecules_needed, one.note)
            for method, one in self.advice.items()
        ]
        return pl.DataFrame(rows, {"method": pl.String, **numbers, "note": pl.String}, orient="row")

    def to_dict(self) -> dict[str, Any]:
        """The plan as it stands in JSON, with a key for each method."""
        return {
            "id": self.name,
            **({"polymer": self.polymer} if self.polymer != PROTEIN.name else {}),
            "length": self.length,
            "mass_da": self.mass_da,
            "instrument": self.instrument,
            "cleavage": self.cleavage,
            "molecules": self.molecules,
            "moles": self.molecules / AVOGADRO,
            **{method: advice.to_dict() for method, advice in self.advice.items()},
            "metric": self.metric,
            "target": self.target,
            "seed": self.seed,
            "version": __version__,
        }
