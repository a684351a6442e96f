"""What the page's script is told of one result: JSON, compressed and written in base 64.

In that form no user's text can be taken for markup.
"""

from __future__ import annotations

import base64
import gzip
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from msrecon.figures.entry import ReportEntry
from msrecon.figures.labelled_spectrum import ion_label
from msrecon.figures.page.changes_at import answer_changes, placed_differences
from msrecon.figures.page.markup import Html, tag
from msrecon.figures.page.residues import contig_name, rounded_down, shifts_da
from msrecon.figures.page.thinning import thinned
from msrecon.inference.evidence import Evidence
from msrecon.inference.isobars import isobars
from msrecon.limits import MAX_REPORT_PEAKS

_STEPS_PER_DA = 100_000


def payload(entry: ReportEntry, evidence: Evidence | None) -> Html:
    """The element that holds it. Places count from 0, and a span leaves out its end."""
    result = entry.result
    contigs: list[dict[str, Any]] = [
        {
            "name": contig_name(result, index),
            "isChecked": contig.template is not None,
            "confidence": list(map(rounded_down, contig.confidence)),
            "remarks": list(_remarks(entry, index)),
            "rivals": list(_rivals(entry, index)),
        }
        for index, contig in enumerate(result.contigs)
    ]
    if evidence is not None:
        for index, found in enumerate(isobars(evidence, result, entry.settings)):
            contigs[index]["support"] = evidence.support(index).tolist()
            contigs[index]["isobars"] = found
    twins = () if entry.spectrum is None else entry.settings.chemistry.polymer.read_as
    data = {
        "contigs": contigs,
        "twins": twins,
        "spectrum": None if evidence is None else _spectrum(evidence),
    }
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    return tag("script", base64.b64encode(packed).decode(), type="application/gzip")


def _remarks(entry: ReportEntry, index: int) -> Iterator[tuple[int, int, str]]:
    """Spans of a contig, each with a sentence on its modification."""
    found = {one.position - 1: one for one in entry.result.modifications if one.contig == index + 1}
    for at, shift_da in shifts_da(entry, entry.result.contigs[index]).items():
        if at not in found:
            yield at, at + 1, f"Modified by {shift_da:+.4f} Da."
    for at, one in found.items():
        share = "some" if one.occupancy is None else f"{one.occupancy:.0%}"
        text = (
            f"Modified by {one.shift_da:+.4f} Da ({' or '.join(one.names) or 'no known name'}) in "
            f"{share} of the molecules, with confidence {rounded_down(one.confidence)}."
        )
        yield at, at + 1, text


def _rivals(entry: ReportEntry, index: int) -> Iterator[tuple[int, int, str]]:
    """Spans of a contig, each with a sentence on what the template or another answer has there."""
    for at, one in placed_differences(entry.result, index):
        what = {
            "substitution": f"has {one.expected} here, at its position {one.position}",
            "insertion": "lacks this residue",
            "deletion": f"has {one.expected} beside this residue, at its position {one.position}",
        }[one.kind]
        text = f"The template {what}. The {one.kind} has confidence {rounded_down(one.confidence)}."
        yield at - (not one.found), at + 1, text
    for number, (start, end, change) in enumerate(answer_changes(entry.result), 2):
        yield start, end, f"Answer {number} has {change}."


def _spectrum(evidence: Evidence) -> dict[str, Any]:
    """Columns of peaks and of matches. Rising ones hold their steps, which compress better."""
    peaks, rows = thinned(evidence, MAX_REPORT_PEAKS)
    masses, heights = evidence.spectrum.masses, evidence.spectrum.intensities
    steps = np.rint(masses[peaks] * _STEPS_PER_DA).astype(np.int64)
    return {
        "total": len(masses),
        "offsetPpm": evidence.offset_ppm,
        "stepsPerDa": _STEPS_PER_DA,
        "massSteps": np.diff(steps, prepend=0).tolist(),
        "intensity": None if heights is None else [float(f"{x:.3g}") for x in heights[peaks]],
        "fits": np.bincount(evidence.peak, minlength=len(masses))[peaks].tolist(),
        "kinds": [(form, evidence.termini.get(ion)) for ion, form in evidence.kinds],
        "peakSteps": np.diff(np.searchsorted(peaks, evidence.peak[rows]), prepend=0).tolist(),
        "contig": evidence.contig[rows].tolist(),
        "start": evidence.start[rows].tolist(),
        "length": (evidence.end - evidence.start)[rows].tolist(),
        "kind": evidence.kind[rows].tolist(),
        "errorPpm": evidence.error_ppm[rows].round(2).tolist(),
        "ion": [ion_label(evidence, row) for row in rows] if evidence.termini else None,
    }
