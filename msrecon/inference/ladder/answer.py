"""Turn called residues into stretches, gaps of known mass and a status."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.modifications import format_shift
from msrecon.inference.confidence.calls import SHORTEST_STRETCH
from msrecon.inference.ladder.calls import Call
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.stretches import (
    Stretch,
    ends_at_da,
    is_directed,
    likely_runs,
    residues_da,
    sound_stretches,
    starts_at_da,
    termini_da,
    touches_c,
    touches_n,
    with_confidence,
)
from msrecon.model.result import Contig, Reconstruction

UNIQUE_CHANCE = 0.95
"""How likely the whole sequence must be to be called unique."""


def failed(reason: str, estimates: dict[str, Any], *, stage: str = "assembly") -> Reconstruction:
    """The result when nothing is supported."""
    return Reconstruction(
        status="failed", method="assemble", reason=reason, failed_stage=stage, estimates=estimates
    )


def answer(reading: Reading, calls: Sequence[Call]) -> Reconstruction:
    """The result for these calls."""
    runs = likely_runs(with_confidence(calls, reading))
    whole = len(runs) == 1 and touches_n(runs[0], reading) and touches_c(runs[0], reading)
    stretches = runs if whole else sound_stretches(runs)
    estimates = _estimates(reading)
    if not stretches:
        estimates.pop("intact_mass_da", None)
        return failed(
            f"no run of {SHORTEST_STRETCH} residues stands out from chance; check the cleavage "
            "and the mass type, or merge more scans",
            estimates,
        )

    result = Reconstruction(
        status="partial",
        method="assemble",
        contigs=tuple(_contig(stretch, reading) for stretch in stretches),
        directed=all(map(is_directed, stretches)),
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
    placed = list(filter(is_directed, stretches))
    proforma = _proforma(placed, reading) if placed else ""
    result = replace(result, proforma=proforma if "[" in proforma else None)
    chance = math.prod(call.posterior for call in calls) * (1 - max(c.mirrored for c in calls))
    chance = min(chance, *(call.confidence for stretch in stretches for call in stretch))
    if whole and chance >= UNIQUE_CHANCE:
        estimates["length"] = len(calls)
        return replace(result, status="unique", sequences=(result.contigs[0].sequence,))
    reason = _shortfall(stretches, reading, chance if whole else None)
    return replace(result, reason=reason, failed_stage="assembly")


def _from_c_only(stretch: Stretch, reading: Reading) -> bool:
    return not reading.model.closed and stretch[0].start_da > reading.model.span_da / 2


def _mass_after(stretch: Stretch, reading: Reading) -> float | None:
    if not (is_directed(stretch) and _from_c_only(stretch, reading)):
        return None
    return round(max(reading.model.span_da - ends_at_da(stretch), 0.0), 4)


def _tags(reading: Reading) -> tuple[str, str]:
    """The ProForma tags of the two termini."""
    start_da, end_da = termini_da(reading)
    n_da, c_da = round(start_da, 6), round(reading.model.span_da - end_da, 6)
    return f"[{format_shift(n_da)}]-" if n_da else "", f"-[{format_shift(c_da)}]" if c_da else ""


def _contig(stretch: Stretch, reading: Reading) -> Contig:
    n_tag, c_tag = _tags(reading)
    first = touches_n(stretch, reading)
    text = n_tag * first + "".join(call.residue.proforma for call in stretch)
    text += c_tag * touches_c(stretch, reading)
    placed = is_directed(stretch) and not _from_c_only(stretch, reading)
    offset_da = termini_da(reading)[0] if first else round(starts_at_da(stretch), 4)
    return Contig(
        "".join(call.residue.letter for call in stretch),
        tuple(call.confidence for call in stretch),
        proforma=text if "[" in text else None,
        offset_da=offset_da if placed else None,
    )


def _proforma(stretches: Sequence[Stretch], reading: Reading) -> str:
    """The whole protein, with X[+mass] for each gap."""
    n_tag, c_tag = _tags(reading)
    reached_da, end_da = termini_da(reading)
    text = ""
    for stretch in stretches:
        if not touches_n(stretch, reading):
            text += f"X[{starts_at_da(stretch) - reached_da:+.4f}]"
            reached_da = starts_at_da(stretch)
        text += "".join(call.residue.proforma for call in stretch)
        reached_da += residues_da(stretch)
    if not touches_c(stretches[-1], reading):
        text += f"X[{end_da - reached_da:+.4f}]"
    return n_tag + text + c_tag


def _shortfall(stretches: Sequence[Stretch], reading: Reading, chance: float | None) -> str:
    if chance is not None:
        return (
            f"the ladder is whole, but the chance that all of it is right is {chance:.2f}; "
            "more scans or better mass accuracy would settle the weak residues"
        )
    if not any(map(is_directed, stretches)):
        return (
            "no stretch is tied to a terminus, so each may be reversed and the intact mass is "
            "doubtful; check the cleavage, or merge more scans"
        )
    share = sum(map(residues_da, stretches)) / reading.model.span_da
    doubt = "" if all(map(is_directed, stretches)) else ", and those with no offset may be reversed"
    return (
        f"the stretches cover {share:.0%} of the protein's mass{doubt}; "
        "more scans, or another kind of fragmentation, may fill the gaps"
    )


def _estimates(reading: Reading) -> dict[str, Any]:
    model, clusters = reading.model, reading.clusters
    sites = reading.sites.take(np.array([step.end for step in reading.path]))
    used = sites.origin >= 0
    ions_da = clusters.spectrum.masses[clusters.apex[sites.cluster[used]]]
    estimates: dict[str, Any] = {}
    if used.any():
        typical_da = np.median(ions_da, keepdims=True)
        scans = float(np.median(clusters.scans[clusters.apex[sites.cluster[used]]]))
        scatter_da = np.sqrt(model.error.variance(typical_da, scans))
        offset_da = typical_da - model.error.corrected(typical_da)
        estimates |= {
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
