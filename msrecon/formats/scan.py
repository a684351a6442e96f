"""One spectrum as its file stores it, before anything becomes a neutral mass."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msrecon import limits
from msrecon._arrays import Bools, Floats, Ints
from msrecon.errors import InputError, LimitError
from msrecon.formats.reading import MassType


class Precursor(NamedTuple):
    """The ion that an MS/MS scan was taken of. Its charge and intensity are 0 where unknown."""

    value: float
    mass_type: MassType
    charge: int = 0
    intensity: float = 0.0

    @property
    def has_mass(self) -> bool:
        """Whether the file gives enough to tell the neutral mass."""
        return self.value > 0 and (self.mass_type != "mz" or self.charge > 0)

    def neutral_mass(self, *, negative: bool) -> float:
        """In daltons. An unknown charge counts as one."""
        if self.mass_type == "neutral":
            return self.value
        from msrecon.chemistry.masses import PROTON  # slow to load, and neutral masses do without

        uncharged = self.value + (PROTON if negative else -PROTON)
        return uncharged if self.mass_type == "mh" else uncharged * max(self.charge, 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Scan:
    """Peaks in the file's order and units, with what the file says about them.

    Attributes
    ----------
    number
        The scan number that the file gives, or else the position in the file, from 1.
    mass_type
        What `values` are, or None if the file leaves it open.
    is_type_assumed
        Whether they count as neutral masses only because nothing says otherwise.
    average
        The file's words, if it says that they are average masses.
    charges
        One per peak: 0 where unknown. They count only for m/z values.
    lines
        The line of each peak, in formats that have lines.
    centroided
        None if the file does not say.
    deconvolved
        Whether the file vouches that each peak is one monoisotopic mass.
    activation
        As `Spectrum` names it.
    columns
        For a table, the name of the column behind each role.
    notes
        What a rule decided, or what was passed over, in reading it.
    left_out
        How many more peaks the file has, whose masses it does not give.
    """

    file: str
    id: str
    number: int
    values: Floats
    mass_type: MassType | None
    is_type_assumed: bool = False
    average: str | None = None
    intensities: Floats | None = None
    charges: Floats | None = None
    lines: Ints | None = None
    negative: bool = False
    level: int | None = None
    centroided: bool | None = None
    deconvolved: bool = False
    precursor: Precursor | None = None
    activation: str | None = None
    columns: dict[str, str] | None = None
    notes: tuple[str, ...] = ()
    left_out: int = 0

    def __post_init__(self) -> None:
        arrays = {"mass": self.values, "intensity": self.intensities, "charge": self.charges}
        for name, array in arrays.items():
            if array is None:
                continue
            if len(array) != len(self):
                raise self.error(f"it has {len(self)} masses but {len(array)} {name} values")
            self.refuse(~np.isfinite(array), f"the {name} is not a finite number")
        self.refuse(self.values < 0, "the mass is negative")
        if self.charges is not None:
            self.refuse(self.charges % 1 != 0, "the charge is not a whole number")
            too_high = np.abs(self.charges) > limits.MAX_CHARGE
            self.refuse(too_high, f"the charge is past the limit of {limits.MAX_CHARGE:,}")

    def __len__(self) -> int:
        return len(self.values)

    def heights_or_zeros(self) -> Floats:
        """Intensities for formats that must have them. All zeros read back as none."""
        return np.zeros(len(self)) if self.intensities is None else self.intensities

    def error(self, cause: str) -> InputError:
        """An error about the spectrum as a whole."""
        return InputError(f"spectrum {self.id!r}: {cause}", file=self.file)

    def refuse(self, bad: Bools, cause: str) -> None:
        """Raise an error that points at the first of the `bad` peaks, if there is one."""
        if not bad.any():
            return
        peak = int(bad.argmax())
        if self.lines is None:
            raise self.error(f"peak {peak + 1}: {cause}")
        raise InputError(cause, file=self.file, line=int(self.lines[peak]))


class Unusable(NamedTuple):
    """A spectrum that cannot be read, in a file that can be read on past it."""

    id: str
    number: int
    error: InputError
    level: int | None = None


def scan_or_fault(
    build: Callable[[], Scan], id: str, number: int, level: int | None = None
) -> Scan | Unusable:
    """The scan, or what is wrong with it."""
    try:
        return build()
    except InputError as error:
        return Unusable(id, number, error, level)


def fill_intensities(heights: Floats | None) -> tuple[Floats | None, list[str]]:
    """Intensities with the weakest in place of each NaN, and the note that this needs."""
    if heights is None or not (gaps := np.isnan(heights)).any():
        return heights, []
    if not (heights[~gaps] != 0).any():
        return None, []
    weakest = np.abs(heights[~gaps & (heights != 0)]).min()
    note = "peaks without an intensity are kept, and given that of the weakest peak"
    return np.where(gaps, weakest, heights), [note]


def check_peak_count(count: int, *, file: str, line: int | None = None) -> None:
    """Refuse more peaks than the limit."""
    if count > limits.MAX_FILE_PEAKS:
        cause = f"there are more peaks than the limit of {limits.MAX_FILE_PEAKS:,}"
        raise LimitError(cause, file=file, line=line)
