"""How far a measured mass may lie from the true one."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import TypeVar

from msrecon._arrays import Floats
from msrecon.errors import InputError

Mass = TypeVar("Mass", float, Floats)

SIGMAS_PER_TOLERANCE = 4.0
"""A tolerance is taken to span this many standard deviations of the mass error."""

_TERM = r"\s*((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(ppm|mda|da)\s*"


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """A half-width in parts per million, in daltons, or the sum of both.

    Examples
    --------
    >>> Tolerance.parse("10ppm").at(2000.0)
    0.02
    """

    ppm: float = 0.0
    da: float = 0.0

    def __post_init__(self) -> None:
        if not all(math.isfinite(part) and part >= 0 for part in (self.ppm, self.da)):
            raise InputError("a tolerance must be finite and not negative")

    @classmethod
    def parse(cls, text: str | Tolerance) -> Tolerance:
        """Read ``10ppm``, ``0.02Da``, ``5mDa``, or a sum such as ``5ppm + 0.001Da``."""
        if isinstance(text, Tolerance):
            return text
        if not re.fullmatch(rf"{_TERM}(?:\+{_TERM})?", str(text), re.IGNORECASE):
            raise InputError(f"cannot read the tolerance {text!r}: write it as 10ppm or 0.02Da")
        parts = {"ppm": 0.0, "da": 0.0, "mda": 0.0}
        for value, unit in re.findall(_TERM, text.lower()):
            parts[unit] += float(value)
        return cls(ppm=parts["ppm"], da=parts["da"] + parts["mda"] / 1000)

    def at(self, mass: Mass) -> Mass:
        """The half-width in daltons at this mass."""
        return mass * self.ppm / 1e6 + self.da

    def __str__(self) -> str:
        if self.ppm and self.da:
            return f"{self.ppm:g}ppm + {self.da:g}Da"
        return f"{self.da:g}Da" if self.da else f"{self.ppm:g}ppm"
