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

_PATTERN = re.compile(r"\s*([0-9.]+(?:e[+-]?\d+)?)\s*(ppm|mda|da)\s*", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """A half-width in parts per million, in daltons, or the sum of both.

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
        """Read ``10ppm``, ``0.02Da`` or ``5mDa``."""
        if isinstance(text, Tolerance):
            return text
        problem = InputError(f"cannot read the tolerance {text!r}: write it as 10ppm or 0.02Da")
        match = _PATTERN.fullmatch(str(text))
        if not match:
            raise problem
        try:
            value = float(match[1])
        except ValueError:
            raise problem from None
        unit = match[2].lower()
        return cls(ppm=value) if unit == "ppm" else cls(da=value / 1000 if unit == "mda" else value)

    def at(self, mass: Mass) -> Mass:
        """The half-width in daltons at this mass."""
        return mass * self.ppm / 1e6 + self.da

    def __str__(self) -> str:
        if self.ppm and self.da:
            return f"{self.ppm:g}ppm + {self.da:g}Da"
        return f"{self.da:g}Da" if self.da else f"{self.ppm:g}ppm"
