"""A fragment spectrum with its matched ions coloured and named."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from msrecon.figures.fragment_map import ion_colour
from msrecon.figures.style import literal
from msrecon.inference.evidence import Evidence
from msrecon.inference.peaks.matching import best_of_each

_STICKS = 1_200
_LABELS_ACROSS = 85  # upright labels that fit side by side
_UNMATCHED = "#BDBDBD"


def ion_label(evidence: Evidence, row: int) -> str:
    """The series and the ion's number of residues, as in ``y12``.

    Beyond a gap that number is unknown, so the bond is named: ``y 2:5`` follows the fifth residue
    of the second stretch.
    """
    ion, contig = evidence.kinds[evidence.kind[row]][0], evidence.contig[row]
    holds_n = evidence.termini[ion] == "N"
    beyond_da = evidence.places_da[contig][0 if holds_n else 1]
    if beyond_da is not None and beyond_da < evidence.polymer.least_da:
        return f"{ion}{evidence.end[row] - evidence.start[row]}"
    return f"{ion} {contig + 1}:{evidence.end[row] if holds_n else evidence.start[row]}"


def draw_labelled_spectrum(axes: Axes, evidence: Evidence) -> None:
    """Of ions that lie too close to label, the tallest is named."""
    masses, heights = evidence.spectrum.masses, evidence.spectrum.intensities
    tall = np.ones(len(masses)) if heights is None else np.sqrt(heights / heights.max())
    across = (masses - masses[0]) / (np.ptp(masses) or 1)
    rest = np.flatnonzero(~evidence.explained)
    rest = rest[best_of_each((across[rest] * _STICKS).astype(np.int64), tall[rest])]
    axes.vlines(masses[rest], 0, tall[rest], _UNMATCHED, linewidth=0.7)

    peak = evidence.peak
    rows = best_of_each((across[peak] * _STICKS).astype(np.int64), tall[peak])
    colours = [ion_colour(ion) for ion in evidence.ion[rows].tolist()]
    axes.vlines(masses[peak[rows]], 0, tall[peak[rows]], colours, linewidth=0.9)
    taken: list[float] = []
    for at in np.argsort(-tall[peak[rows]], kind="stable"):
        row = rows[at]
        if all(abs(across[peak[row]] - other) > 1 / _LABELS_ACROSS for other in taken):
            taken.append(across[peak[row]])
            place = masses[peak[row]], tall[peak[row]] + 0.015
            label = literal(ion_label(evidence, row))
            axes.text(*place, label, rotation=90, ha="center", size=6.5, color=colours[at])

    matched = f"{evidence.explained.sum():,} of {len(masses):,} peaks matched"
    ion = literal(next((ion for ion, end in evidence.termini.items() if end == "C"), "y"))
    axes.set_title(
        f"Ions: {matched}. Beyond a gap, {ion} 2:5 is the {ion} ion after residue 5 of stretch 2"
    )
    axes.set_ylim(0, 1.22)
    axes.grid(False)
    if heights is None:
        axes.set_yticks([])
    else:
        percents = (0, 5, 25, 50, 100)
        axes.set_yticks(np.sqrt(percents) / 10, map(str, percents))
        axes.set_ylabel("Intensity (%), root scale")
