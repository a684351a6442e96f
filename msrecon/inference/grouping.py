"""Find the scans of one precursor in a whole run, and pool each such group."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.chemistry.tolerance import Tolerance
from msrecon.inference.peaks.mass_error import rounding_step
from msrecon.inference.peaks.matching import nearest
from msrecon.inference.pooling import MOST_ISOTOPES, merge_scans
from msrecon.model.spectrum import Spectrum

ELUTION_SCANS = 300
"""A group ends when so many scans pass without a member: some minutes of an LC run."""

_MOST_SCANS = 1_000  # in a group, which bounds the memory that an infusion takes
_USUAL_TOLERANCE = Tolerance(ppm=15.0)  # TopPIC's default, for precursors and fragments
_BANDS_SHARE = 0.25  # of each dalton, in which the masses of peptides fall
_SIGMAS = 4.0
_NAMED_SCANS = 8


@dataclass
class _Group:
    scans: list[Spectrum]
    richest: dict[str | None, Spectrum]  # by activation
    precursor_mass: float
    rounding_da: float
    last_seen: int = 0

    def takes(self, scan: Spectrum, mass_da: float, tolerance: Tolerance) -> bool:
        """Whether the precursors agree, and the fragments too where they can be compared."""
        isotopes = round(mass_da - self.precursor_mass)
        miss_da = abs(mass_da - self.precursor_mass - isotopes * ISOTOPE_SPACING)
        if abs(isotopes) > MOST_ISOTOPES or miss_da > tolerance.at(mass_da) + self.rounding_da:
            return False
        if scan.activation not in self.richest:
            return not isotopes
        return _share_fragments(scan, self.richest[scan.activation], tolerance)

    def add(self, scan: Spectrum, position: int) -> None:
        self.scans.append(scan)
        self.richest[scan.activation] = max(self.richest.get(scan.activation, scan), scan, key=len)
        self.last_seen = position


def group_by_precursor(
    spectra: Iterable[Spectrum], *, tolerance: Tolerance | str | None = None
) -> Iterator[Spectrum]:
    """One merged spectrum for each precursor of a run, given out as soon as it has eluted.

    Scans belong together if their precursor masses agree, up to three isotopes apart, and they
    share more fragments than chance gives. A scan without a precursor mass stays alone. A scan of
    another activation needs the same precursor mass only. A group is given out once 300 scans have
    passed without a member, and its `id` names its scans.

    Parameters
    ----------
    tolerance
        As for `merge_scans`. Precursors and fragments are compared within 15 ppm if it is omitted.

    Examples
    --------
    >>> one, other = [500.2, 900.4, 1300.7, 1800.9], [610.3, 720.4, 1500.8, 1700.9]
    >>> run = [Spectrum(m, id=n, precursor_mass=5000.55) for n, m in zip("abc", (one, other, one))]
    >>> [spectrum.id for spectrum in group_by_precursor(run)]
    ['a + c', 'b']
    """
    stated = None if tolerance is None else Tolerance.parse(tolerance)
    width = stated if stated and stated.at(1.0) else _USUAL_TOLERANCE
    groups: list[_Group] = []
    for position, scan in enumerate(spectra):
        if not (mass_da := scan.precursor_mass) or not len(scan):
            yield scan
            continue
        group = next((one for one in groups if one.takes(scan, mass_da, width)), None)
        if group is None:
            groups.append(group := _Group([], {}, mass_da, rounding_step(np.array([0, mass_da]))))
        group.add(scan, position)
        still_open = []
        for one in groups:
            if position - one.last_seen < ELUTION_SCANS and len(one.scans) < _MOST_SCANS:
                still_open.append(one)
            else:
                yield _merged(one.scans, stated)
        groups = still_open
    yield from (_merged(group.scans, stated) for group in groups)


def _share_fragments(one: Spectrum, other: Spectrum, tolerance: Tolerance) -> bool:
    """Whether more masses agree than would among unrelated proteins. The precursor is left out."""
    masses = one.masses[one.masses < 0.95 * (one.precursor_mass or np.inf)]
    reach_da = tolerance.at(masses)
    shared = np.count_nonzero(np.abs(nearest(other.masses, masses) - masses) < reach_da)
    near = np.searchsorted(other.masses, masses + 100) - np.searchsorted(other.masses, masses - 100)
    expected = float(np.sum(near / 200 * np.minimum(2 * reach_da / _BANDS_SHARE, 1.0)))
    return bool(shared > expected + _SIGMAS * (expected + 0.25) ** 0.5)


def _merged(scans: list[Spectrum], tolerance: Tolerance | None) -> Spectrum:
    pooled = merge_scans(scans, tolerance=tolerance)
    names = [scan.id for scan in scans[:_NAMED_SCANS]]
    names += [f"{len(scans) - _NAMED_SCANS} more"] * (len(scans) > _NAMED_SCANS)
    return Spectrum(
        pooled.masses,
        pooled.intensities,
        id=" + ".join(names),
        recurrence=pooled.recurrence,
        precursor_mass=pooled.precursor_mass,
        activation=pooled.activation,
    )
