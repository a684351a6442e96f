"""The report's tables of settings, estimates, scores and matches."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from msrecon.figures.page.markup import Html, table, tag
from msrecon.inference.evidence import Evidence
from msrecon.study.scoring import SHORTEST_STRETCH, Score

_MOST_MATCHES = 200
_LONGEST_PIECE_SHOWN = 40
_LONGEST_VALUE = 400
_UNITS = {"_da": " (Da)", "_ppm": " (ppm)"}
_LABELS = {
    "p": "Cut probability p",
    "molecules": "Amount, in units of intensity",
    "mass_error_ppm": "Mass error, one standard deviation (ppm)",
    "mass_range_da": "Masses of the pieces that are explained (Da)",
    "lost_share": "Share of the pieces that are lost",
    "uneven_sites": "Some bonds are cut far more than others",
    "fixed_mods": "Fixed modifications",
    "variable_mods": "Variable modifications",
}


def facts(title: str, values: Mapping[str, Any]) -> Html:
    """Named values under a heading; nothing if there are none."""
    rows = [
        (_label(key), _text(value, " to " if "range" in key else ", "))
        for key, value in values.items()
    ]
    rows = [(label, text[:_LONGEST_VALUE]) for label, text in rows if text]
    return tag("div", tag("h3", title), table(rows)) if rows else Html()


def reference_table(scored: Score, control: Score) -> Html:
    """The score beside what chance alone earns."""
    rows = [
        ("Exact", *("yes" if one.exact else "no" for one in (scored, control))),
        ("Recall", *(f"{one.recall:.3f}" for one in (scored, control))),
        ("Precision", *(f"{one.precision:.3f}" for one in (scored, control))),
        ("Right", *(f"{one.correct:,} of {one.called:,}" for one in (scored, control))),
    ]
    note = (
        f"The reference has {scored.length:,} residues and took no part in the search. A residue "
        f"is right inside an exact stretch of {SHORTEST_STRETCH} or more."
    )
    return tag(
        "div",
        tag("h3", "Against the reference"),
        table(rows, header=("", "Reference", "Shuffled")),
        tag("p", note, class_="note"),
    )


def matches_table(evidence: Evidence) -> Html:
    """The strongest matches, or an even sample if there are no intensities, folded away."""
    if not len(evidence):
        return Html()
    masses, heights = evidence.spectrum.masses, evidence.spectrum.intensities
    if heights is None:
        shown, which = (
            np.arange(0, len(evidence), -(-len(evidence) // _MOST_MATCHES)),
            "a sample of",
        )
    else:
        shown = np.argsort(-heights[evidence.peak], kind="stable")[:_MOST_MATCHES]
        which = "the strongest"
    rows = []
    for row in shown:
        peak, contig = evidence.peak[row], evidence.contig[row]
        start, end = evidence.start[row], evidence.end[row]
        rows.append(
            (
                f"{masses[peak]:.5f}",
                "" if heights is None else f"{heights[peak]:.3g}",
                f"{evidence.error_ppm[row]:+z.2f}",
                ", ".join(filter(None, evidence.kinds[evidence.kind[row]])),
                f"{contig + 1}: " + (f"{start + 1}–{end}" if end > start else "its edge"),
                tag("code", _shortened(evidence.contigs[contig].sequence[start:end])),
            )
        )
    part = f"{which} {len(rows)} of " if len(rows) < len(evidence) else ""
    header = ("Mass (Da)", "Intensity", "Error (ppm)", "Ion", "Stretch: residues", "Piece")
    summary = tag("summary", f"Assigned peaks: {part}{len(evidence):,} matches")
    return tag("details", summary, table(rows, header=header))


def _shortened(piece: str) -> str:
    half = _LONGEST_PIECE_SHOWN // 2
    return piece if len(piece) <= _LONGEST_PIECE_SHOWN else f"{piece[:half]}…{piece[-half:]}"


def _label(key: str) -> str:
    if key in _LABELS:
        return _LABELS[key]
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    return key.removesuffix(ending).replace("_", " ").capitalize() + _UNITS.get(ending, "")


def _text(value: Any, between: str = ", ") -> str:
    if isinstance(value, Mapping):
        texts = {key: _text(part) for key, part in value.items()}
        return ", ".join(f"{key} {text}" for key, text in texts.items() if text)
    if isinstance(value, list | tuple):
        return between.join(filter(None, map(_text, value)))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3f}" if 50 <= abs(value) < 1e6 else f"{round(value, 8):z.3g}"
    return "" if value is None else str(value)
