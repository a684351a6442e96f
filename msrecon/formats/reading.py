"""What the user says about how a file is to be read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from msrecon.errors import InputError

MassType = Literal["neutral", "mh", "mz"]
MASS_TYPES: tuple[MassType, ...] = ("neutral", "mh", "mz")

Column = str | int
"""A column's name, or its position from 1."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_spectra`, which describes them."""

    mass_type: MassType | None = None
    scan: str | int | None = None
    ms_level: int = 1
    deconvolve: bool = False
    precursors: bool = False
    mass_column: Column | None = None
    intensity_column: Column | None = None
    charge_column: Column | None = None

    def __post_init__(self) -> None:
        if self.mass_type is not None and self.mass_type not in MASS_TYPES:
            raise InputError(f"the mass type must be neutral, mh or mz, not {self.mass_type!r}")
        if self.precursors and (self.mass_type or self.deconvolve or self.scan is not None):
            raise InputError(
                "--precursors takes one mass from each scan, as the file states it, so it does "
                "not go with --mass-type, --deconvolve or the choice of a scan"
            )

    @property
    def columns(self) -> dict[str, Column]:
        """The columns that were named, by role."""
        named = {
            "mass": self.mass_column,
            "intensity": self.intensity_column,
            "charge": self.charge_column,
        }
        return {role: column for role, column in named.items() if column is not None}
