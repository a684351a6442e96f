"""A list of neutral masses: all that inference is given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msrecon._arrays import Bools, Floats, Ints
from msrecon._notebook import clipped
from msrecon.errors import InputError
from msrecon.model.fields import choice, number

ACTIVATIONS = ("cid", "etd", "ethcd")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Spectrum:
    """Neutral monoisotopic masses in daltons, with intensities if they were measured.

    The peaks are sorted by mass and each mass stands once. A peak that is repeated exactly counts
    once; peaks that share a mass but differ in intensity are added. Peaks of zero intensity go.

    Attributes
    ----------
    masses, intensities
        Arrays of one length. The intensities are None if there are none.
    id
        Its name in its file.
    recurrence
        Of a spectrum that was merged from several scans: how many held each mass.
    precursor_mass
        Of a fragment spectrum: the neutral mass, if its file gives one.
    activation
        Likewise: ``cid`` (also for HCD), ``etd`` (also for ECD) or ``ethcd``.

    Examples
    --------
    >>> Spectrum([300.2, 150.1, 300.2], [5, 7, 5]).masses
    array([150.1, 300.2])
    """

    masses: Floats
    intensities: Floats | None
    id: str
    recurrence: Floats | None
    precursor_mass: float | None
    activation: str | None

    def __init__(
        self,
        masses: ArrayLike,
        intensities: ArrayLike | None = None,
        *,
        id: str = "",
        recurrence: ArrayLike | None = None,
        precursor_mass: float | None = None,
        activation: str | None = None,
    ) -> None:
        weights = given = _column(masses, "masses")
        if (weights <= 0).any():
            raise InputError("masses must be positive")
        heights = None
        if intensities is None:
            weights = np.unique(weights)
        else:
            heights = _column(intensities, "intensities")
            if len(heights) != len(weights):
                raise InputError(f"{len(weights)} masses but {len(heights)} intensities")
            if (heights < 0).any():
                raise InputError("intensities must not be negative")
            weights, heights = _merge_repeats(weights[heights > 0], heights[heights > 0])
        object.__setattr__(self, "masses", weights)
        object.__setattr__(self, "intensities", heights)
        object.__setattr__(self, "id", id)
        scans = None if recurrence is None else _recurrence_at(weights, given, recurrence)
        object.__setattr__(self, "recurrence", scans)
        if precursor_mass is not None:
            precursor_mass = number(precursor_mass, "the precursor mass")
        object.__setattr__(self, "precursor_mass", precursor_mass or None)
        if activation is not None:
            activation = choice(activation, "the activation", ACTIVATIONS)
        object.__setattr__(self, "activation", activation)

    def subset(self, kept: Bools | Ints) -> Spectrum:
        """Some of the peaks, with all that is known of the scan."""
        heights, scans = (x if x is None else x[kept] for x in (self.intensities, self.recurrence))
        return Spectrum(
            self.masses[kept],
            heights,
            id=self.id,
            recurrence=scans,
            precursor_mass=self.precursor_mass,
            activation=self.activation,
        )

    def __len__(self) -> int:
        return len(self.masses)

    def __repr__(self) -> str:
        name = f" {clipped(self.id)!r}" if self.id else ""
        span = f", {self.masses[0]:.1f} to {self.masses[-1]:.1f} Da" if len(self) else ""
        return f"<Spectrum{name}: {len(self):,} peak{'s' * (len(self) != 1)}{span}>"


def _column(values: ArrayLike, name: str) -> Floats:
    try:
        column = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers") from None
    if column.ndim != 1 or not np.isfinite(column).all():
        raise InputError(f"{name} must be a flat list of finite numbers")
    return column


def _recurrence_at(kept: Floats, given: Floats, recurrence: ArrayLike) -> Floats:
    """The recurrence of each kept mass: the highest that was given for it."""
    scans = _column(recurrence, "recurrence")
    if len(scans) != len(given) or (scans < 1).any():
        raise InputError("recurrence must give one count of at least 1 for each mass")
    order = np.lexsort((scans, given))
    return scans[order][np.searchsorted(given[order], kept, side="right") - 1]


def _merge_repeats(masses: Floats, heights: Floats) -> tuple[Floats, Floats]:
    if (np.diff(masses) > 0).all():
        return masses, heights
    order = np.lexsort((heights, masses))
    masses, heights = masses[order], heights[order]
    new_mass = np.r_[True, np.diff(masses) > 0]
    new_row = new_mass | np.r_[True, np.diff(heights) != 0]
    first = np.flatnonzero(new_mass)
    return masses[first], np.add.reduceat(heights * new_row, first)
