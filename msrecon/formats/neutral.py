"""Turn stored peaks into neutral monoisotopic masses."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from msrecon._arrays import Floats
from msrecon.formats.notices import quoted
from msrecon.formats.raw.envelope_check import has_envelopes, has_isotope_rows
from msrecon.formats.raw.profiles import is_profile, is_sampled
from msrecon.formats.reading import MassType, ReadOptions
from msrecon.formats.scan import Scan
from msrecon.model.spectrum import Spectrum

_HEAVIEST_PROTEIN_DA = 1e7
_USE_DECONVOLVE = "add --deconvolve, or deconvolve it first with a tool such as TopFD"


def is_centroided(scan: Scan) -> bool:
    """What the file says, or else what the spacing of the points shows."""
    return (
        not is_profile(scan.values, scan.intensities)
        if scan.centroided is None
        else scan.centroided
    )


def is_negative(scan: Scan) -> bool:
    """Whether the file or the signs of the charges say that the ions are negative."""
    charges = np.zeros(0) if scan.charges is None else scan.charges
    return scan.negative or bool((charges < 0).any() and not (charges > 0).any())


def to_spectrum(scan: Scan, reading: ReadOptions, note: Callable[[str], None]) -> Spectrum:
    """The neutral masses of a scan. `note` is told each assumption that was made."""
    peaks, ion = _neutral_peaks(scan, reading, note), scan.precursor
    mass = ion.neutral_mass(negative=scan.negative) if ion and ion.has_mass else 0.0
    is_stand_in = mass == peaks.masses.max(initial=0.0)  # as earlier releases wrote for none
    return Spectrum(
        peaks.masses,
        peaks.intensities,
        id=peaks.id,
        precursor_mass=mass if 0 < mass < np.inf and not is_stand_in else None,
        activation=scan.activation,
    )


def _neutral_peaks(scan: Scan, reading: ReadOptions, note: Callable[[str], None]) -> Spectrum:
    mass_type, deconvolve = reading.mass_type, reading.deconvolve
    for remark in scan.notes:
        note(remark)
    if scan.average:
        cause = f"the file says that these are average masses ({quoted(scan.average)})"
        if not mass_type and reading.mass_column is None:
            raise scan.error(
                f"{cause}, but monoisotopic ones are needed; export those, "
                "or give --mass-type if these are monoisotopic after all"
            )
        note(f"{cause}; they are read as monoisotopic")
    heights = scan.intensities if scan.intensities is not None and scan.intensities.any() else None
    if deconvolve and _may_be_raw(scan, mass_type):
        from msrecon.formats.raw.deconvolve import deconvolve_scan

        return deconvolve_scan(scan, centroided=is_centroided(scan), negative=is_negative(scan))
    if deconvolve:
        note("it holds deconvolved masses already, so --deconvolve does nothing")
    kind = mass_type or scan.mass_type
    if kind is None:
        raise scan.error(
            "there is no header and the third column looks like charges, so the first may be "
            "m/z or neutral mass; give --mass-type mz or --mass-type neutral"
        )
    _refuse_raw(scan, heights, mass_type, note)
    if scan.is_type_assumed and not mass_type and reading.ms_level > 1:
        note("fragments without a header are read as neutral; if they are MH+, add --mass-type mh")
    if heights is not None:
        scan.refuse(heights < 0, "the intensity is negative")
    masses = scan.values if kind == "neutral" else _uncharged(scan, kind, note)
    seen = np.ones(len(scan), bool) if heights is None else heights > 0
    scan.refuse(seen & (masses <= 0), "the neutral mass is not above zero")
    if not seen.all():
        note("peaks of zero intensity are left out")
    if masses.max(initial=0) > _HEAVIEST_PROTEIN_DA:
        note("some masses are far above that of any chain; check which column holds them")
    return Spectrum(masses[seen], None if heights is None else heights[seen], id=scan.id)


def _may_be_raw(scan: Scan, mass_type: MassType | None) -> bool:
    """Bare lists and columns called ``mass`` hold m/z too, but only envelopes show it."""
    if scan.deconvolved or mass_type == "neutral":
        return False
    is_uncharged_mz = (mass_type or scan.mass_type) == "mz" and scan.charges is None
    return (
        is_uncharged_mz
        or has_isotope_rows(scan.values, scan.charges)
        or not is_centroided(scan)
        or has_envelopes(scan.values, scan.intensities)
    )


def _refuse_raw(
    scan: Scan, heights: Floats | None, mass_type: MassType | None, note: Callable[[str], None]
) -> None:
    if scan.deconvolved or mass_type == "neutral":
        return
    if not is_centroided(scan):
        raise scan.error(f"this is raw profile data, not a list of masses; {_USE_DECONVOLVE}")
    if scan.centroided is None and is_sampled(scan.values, heights):
        note("many peaks stand as several points of their profile; centroid them if you can")
    if not has_envelopes(scan.values, heights):
        if has_isotope_rows(scan.values, scan.charges):
            note("many peaks look like isotopes of the peak before; if they are, add --deconvolve")
        return
    if mass_type != "mh":
        raise scan.error(
            f"this is raw m/z data with isotope envelopes; {_USE_DECONVOLVE} "
            "(if these are monoisotopic masses after all, give --mass-type neutral or mh)"
        )
    note("some peaks look like isotope envelopes; if this is raw data, add --deconvolve")


def _uncharged(scan: Scan, kind: MassType, note: Callable[[str], None]) -> Floats:
    from msrecon.chemistry.masses import PROTON  # slow to load, and neutral masses do without

    charges = np.zeros(len(scan)) if scan.charges is None else scan.charges
    signs = np.where((charges < 0) | is_negative(scan), -1.0, 1.0)
    if kind == "mh":
        return scan.values - signs * PROTON
    if not charges.all():
        note(
            "m/z values without a charge are read as singly charged; "
            "--mass-type or --deconvolve says otherwise"
        )
    return (scan.values - signs * PROTON) * np.maximum(np.abs(charges), 1)
