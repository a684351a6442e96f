"""The precursors of a file's MS/MS scans, as one list of masses."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from msrecon.errors import InputError
from msrecon.formats.scan import Scan, check_peak_count, fill_intensities
from msrecon.formats.text import Source


def gather_precursors(items: Iterable[object], source: Source) -> Scan:
    """One neutral mass for each scan of level 2. Those of higher levels are fragments."""
    peaks, average = [], None
    for scan in items:
        if (
            isinstance(scan, Scan)
            and scan.level in (None, 2)
            and (ion := scan.precursor)
            and ion.value
        ):
            mass = ion.neutral_mass(negative=scan.negative)
            peaks.append((mass, ion.intensity or np.nan, ion.has_mass))
            average = average or scan.average
            check_peak_count(len(peaks), file=source.name)
    if not peaks:
        cause = "it states no precursors of MS/MS scans; read it without --precursors"
        raise InputError(cause, file=source.name)
    masses, intensities, known = np.array(peaks, np.float64).T
    kept, notes = known > 0, []
    if not kept.any():  # as in MALDI
        kept, notes = ~kept, ["no precursor has a charge, so all are read as singly charged"]
    elif not kept.all():
        notes = [f"precursors without one known charge are left out: {np.sum(~kept):,}"]
    heights, gaps = fill_intensities(intensities[kept])
    return Scan(
        file=source.name,
        id=source.stem,
        number=1,
        values=masses[kept],
        intensities=heights,
        mass_type="neutral",
        average=average,
        centroided=True,
        deconvolved=True,
        notes=(*notes, *gaps),
        left_out=int(np.sum(~kept)),
    )
