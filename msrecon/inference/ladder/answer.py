"""Turn called residues into stretches, gaps of known mass and a status."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.modifications import format_shift
from msrecon.inference.ladder.calls import Call
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.steps import SHORTEST_STEP_DA
from msrecon.model.result import Contig, Reconstruction

LEAST_CONFIDENCE = 0.55
"""A residue less likely than this is left as part of a gap."""

SHORTEST_STRETCH = 5
"""Fewer residues than this between two gaps say little, and are left as part of the gap."""

UNIQUE_CHANCE = 0.95
"""How likely the whole sequence must be to be called unique."""

_LEAST_TAG_CHANCE = 0.35
_DOUBTED_DIRECTION = 0.1
_TURNING = 0.5

Stretch = Sequence[Call]


def failed(reason: str, estimates: dict[str, Any], *, stage: str = "assembly") -> Reconstruction:
    """The result when nothing is supported."""
    return Reconstruction(
        status="failed", method="assemble", reason=reason, failed_stage=stage, estimates=estimates
    )


def answer(reading: Reading, calls: Sequence[Call]) -> Reconstruction:
    """The result for these calls."""
    runs = _runs([call for call in calls if call.confidence >= LEAST_CONFIDENCE])
    whole = len(runs) == 1 and _touches_n(runs[0], reading) and _touches_c(runs[0], reading)
    stretches = runs if whole else _runs([call for run in runs for call in _in_sound_tags(run)])
    stretches = [one for one in stretches if not any(_echoes(one, other) for other in stretches)]
    estimates = _estimates(reading)
    if not stretches:
        return failed(
            f"no run of {SHORTEST_STRETCH} residues stands out from chance; check the ion types "
            "and the mass type, or merge more scans",
            estimates,
        )

    result = Reconstruction(
        status="partial",
        method="assemble",
        contigs=tuple(_contig(stretch, reading) for stretch in stretches),
        directed=all(map(_is_directed, stretches)),
        estimates=estimates,
    )
    if not reading.model.closed:
        after = [_mass_after(stretch, reading) for stretch in stretches]
        return replace(
            result,
            reason="no complementary ions fix the intact mass, so each terminus is read on its "
            "own; state the intact mass to place the stretches",
            failed_stage="assembly",
            estimates=estimates | {"mass_after_contigs_da": after},
        )
    proforma = _proforma(list(filter(_is_directed, stretches)), reading)
    result = replace(result, proforma=proforma if "[" in proforma else None)
    chance = math.prod(call.confidence for call in calls) * (1 - max(c.mirrored for c in calls))
    if whole and chance >= UNIQUE_CHANCE:
        estimates["length"] = len(calls)
        return replace(result, status="unique", sequences=(result.contigs[0].sequence,))
    reason = _shortfall(stretches, reading, chance if whole else None)
    return replace(result, reason=reason, failed_stage="assembly")


def _runs(calls: Sequence[Call]) -> list[list[Call]]:
    runs: list[list[Call]] = []
    for call in calls:
        if not runs or not _continues(runs[-1], call):
            runs.append([])
        runs[-1].append(call)
    return runs


def _continues(run: Stretch, call: Call) -> bool:
    """Whether a call adjoins the run, and the path is not likely to turn round between them."""
    adjoins = call.start_da - _end_da(run) < SHORTEST_STEP_DA / 2
    return adjoins and abs(call.mirrored - run[-1].mirrored) < _TURNING


def _in_sound_tags(run: Stretch) -> list[Call]:
    """The calls within some run of `SHORTEST_STRETCH` that may well be right throughout."""
    kept: set[int] = set()
    for first in range(len(run) - SHORTEST_STRETCH + 1):
        tag = range(first, first + SHORTEST_STRETCH)
        if math.prod(run[index].confidence for index in tag) >= _LEAST_TAG_CHANCE:
            kept.update(tag)
    return [run[index] for index in sorted(kept)]


def _echoes(stretch: Stretch, other: Stretch) -> bool:
    """Whether a stretch mostly repeats a better one, as a ladder of internal ions does."""
    if sum(call.confidence for call in stretch) >= sum(call.confidence for call in other):
        return False
    own, text = ("".join(call.residue.letter for call in one) for one in (stretch, other))
    length = max(4, math.ceil(len(own) / 2))
    pieces = (own[at : at + length] for at in range(len(own) - length + 1))
    return any(piece in text or piece[::-1] in text for piece in pieces)


def _end_da(stretch: Stretch) -> float:
    return stretch[-1].start_da + stretch[-1].residue.mass_da


def _termini_da(reading: Reading) -> tuple[float, float]:
    """Where the residues begin and end, which terminal modifications move."""
    masses = reading.sites.mass_da
    return float(masses[reading.path[0].start]), float(masses[reading.path[-1].end])


def _touches_n(stretch: Stretch, reading: Reading) -> bool:
    return stretch[0].start_da - _termini_da(reading)[0] < SHORTEST_STEP_DA / 2


def _touches_c(stretch: Stretch, reading: Reading) -> bool:
    return _termini_da(reading)[1] - _end_da(stretch) < SHORTEST_STEP_DA / 2


def _is_directed(stretch: Stretch) -> bool:
    return sum(call.mirrored for call in stretch) < _DOUBTED_DIRECTION * len(stretch)


def _from_c_only(stretch: Stretch, reading: Reading) -> bool:
    return not reading.model.closed and stretch[0].start_da > reading.model.span_da / 2


def _offset_da(stretch: Stretch) -> float:
    """Where a stretch starts, by the consensus of its first sites."""
    along = np.cumsum([0.0, *(call.residue.mass_da for call in stretch[:-1])])
    return float(np.median((np.array([call.start_da for call in stretch]) - along)[:9]))


def _residues_da(stretch: Stretch) -> float:
    return sum(call.residue.mass_da for call in stretch)


def _mass_after(stretch: Stretch, reading: Reading) -> float | None:
    if not (_is_directed(stretch) and _from_c_only(stretch, reading)):
        return None
    return round(max(reading.model.span_da - _end_da(stretch), 0.0), 4)


def _tags(reading: Reading) -> tuple[str, str]:
    """The ProForma tags of the two termini."""
    start_da, end_da = _termini_da(reading)
    n_da, c_da = round(start_da, 6), round(reading.model.span_da - end_da, 6)
    return f"[{format_shift(n_da)}]-" if n_da else "", f"-[{format_shift(c_da)}]" if c_da else ""


def _contig(stretch: Stretch, reading: Reading) -> Contig:
    n_tag, c_tag = _tags(reading)
    first = _touches_n(stretch, reading)
    text = n_tag * first + "".join(call.residue.proforma for call in stretch)
    text += c_tag * _touches_c(stretch, reading)
    placed = _is_directed(stretch) and not _from_c_only(stretch, reading)
    offset_da = _termini_da(reading)[0] if first else round(_offset_da(stretch), 4)
    return Contig(
        "".join(call.residue.letter for call in stretch),
        tuple(call.confidence for call in stretch),
        proforma=text if "[" in text else None,
        offset_da=offset_da if placed else None,
    )


def _proforma(stretches: Sequence[Stretch], reading: Reading) -> str:
    """The whole protein, with X[+mass] for each gap."""
    n_tag, c_tag = _tags(reading)
    reached_da, end_da = _termini_da(reading)
    text = ""
    for stretch in stretches:
        if not _touches_n(stretch, reading):
            text += f"X[{_offset_da(stretch) - reached_da:+.4f}]"
            reached_da = _offset_da(stretch)
        text += "".join(call.residue.proforma for call in stretch)
        reached_da += _residues_da(stretch)
    if not (stretches and _touches_c(stretches[-1], reading)):
        text += f"X[{end_da - reached_da:+.4f}]"
    return n_tag + text + c_tag


def _shortfall(stretches: Sequence[Stretch], reading: Reading, chance: float | None) -> str:
    if chance is not None:
        return (
            f"the ladder spans the protein, but the chance that all of it is right is {chance:.2f}; "
            "more scans or better mass accuracy would settle the weak residues"
        )
    share = sum(map(_residues_da, stretches)) / reading.model.span_da
    doubt = (
        "" if all(map(_is_directed, stretches)) else ", and those with no offset may be reversed"
    )
    return (
        f"the stretches cover {share:.0%} of the protein's mass{doubt}; "
        "more scans, or another kind of fragmentation, may fill the gaps"
    )


def _estimates(reading: Reading) -> dict[str, Any]:
    model, clusters = reading.model, reading.clusters
    sites = reading.sites.take(np.array([step.end for step in reading.path]))
    used = sites.origin >= 0
    members = clusters.members[np.unique(sites.cluster[used])]
    ions_da = clusters.spectrum.masses[clusters.apex[sites.cluster[used]]]
    estimates: dict[str, Any] = {"peaks": len(clusters.spectrum)}
    if used.any():
        typical_da = np.median(ions_da, keepdims=True)
        scans = float(np.median(clusters.scans[clusters.apex[sites.cluster[used]]]))
        scatter_da = np.sqrt(model.error.variance(typical_da, scans))
        offset_da = typical_da - model.error.corrected(typical_da)
        estimates |= {
            "explained_peaks": int((members >= 0).sum()),
            "mass_error_ppm": (scatter_da / typical_da).item() * 1e6,
            "mass_offset_ppm": (offset_da / typical_da).item() * 1e6,
            "mass_range_da": [float(ions_da.min()), float(ions_da.max())],
            "ion_shares": {
                series.name: float(count / used.sum())
                for series, count in zip(model.series, used.sum(axis=0), strict=True)
            },
        }
    if model.closed:
        estimates["intact_mass_da"] = model.span_da + WATER
    return estimates
