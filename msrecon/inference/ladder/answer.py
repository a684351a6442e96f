"""Turn called residues into stretches, gaps of known mass and a status."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrecon.chemistry.masses import PROTON, WATER
from msrecon.chemistry.modifications import format_shift
from msrecon.inference.confidence.calls import SHORTEST_STRETCH
from msrecon.inference.ladder.calls import call_runs
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.selection import Posterior
from msrecon.inference.ladder.stretches import (
    Stretch,
    is_directed,
    is_whole,
    residues_da,
    sound_stretches,
    starts_at_da,
    touches_c,
    touches_n,
)
from msrecon.model.result import Contig, Reconstruction

UNIQUE_CHANCE = 0.95
"""How likely the whole sequence must be to be called unique."""


def failed(reason: str, estimates: dict[str, Any], *, stage: str = "assembly") -> Reconstruction:
    """The result when nothing is supported."""
    return Reconstruction(
        status="failed", method="assemble", reason=reason, failed_stage=stage, estimates=estimates
    )


def answer(posterior: Posterior) -> Reconstruction:
    """The result for these readings."""
    reading = posterior.best
    stretches = sound_stretches(call_runs(posterior), reading)
    estimates = ladder_estimates(reading)
    if not stretches:
        for key in ("intact_mass_da", "excess_mass_da"):
            estimates.pop(key, None)
        return failed(
            f"no run of {SHORTEST_STRETCH} residues stands out from chance; check the cleavage "
            "and the mass type, or merge more scans",
            estimates,
        )

    estimates["likeliest_places_da"] = [_place(stretch, reading) for stretch in stretches]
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
    calls, whole = stretches[0], len(stretches) == 1 and is_whole(stretches[0], reading)
    chance = math.prod(call.posterior for call in calls) * (1 - max(c.mirrored for c in calls))
    chance = min(chance, *(call.confidence for call in calls))
    if whole and chance >= UNIQUE_CHANCE:
        estimates["length"] = len(calls)
        return replace(result, status="unique", sequences=(result.contigs[0].sequence,))
    reason = _shortfall(stretches, reading, chance if whole else None)
    return replace(result, reason=reason, failed_stage="assembly")


def _from_c_only(stretch: Stretch, reading: Reading) -> bool:
    return not reading.model.closed and stretch[0].start_da > reading.model.span_da / 2


def _place(stretch: Stretch, reading: Reading) -> list[float | None]:
    """The masses before and after the stretch, if it runs as it is written."""
    before_da = reading.termini_da[0] if touches_n(stretch, reading) else starts_at_da(stretch)
    after_da = max(reading.model.span_da - before_da - residues_da(stretch), 0.0)
    from_c = _from_c_only(stretch, reading)
    return [
        None if from_c else round(before_da, 4),
        round(after_da, 4) if from_c or reading.model.closed else None,
    ]


def _mass_after(stretch: Stretch, reading: Reading) -> float | None:
    return _place(stretch, reading)[1] if is_directed(stretch) else None


def _tags(reading: Reading) -> tuple[str, str]:
    """The ProForma tags of the two termini."""
    start_da, end_da = reading.termini_da
    n_da, c_da = round(start_da, 6), round(reading.model.span_da - end_da, 6)
    return f"[{format_shift(n_da)}]-" if n_da else "", f"-[{format_shift(c_da)}]" if c_da else ""


def _contig(stretch: Stretch, reading: Reading) -> Contig:
    n_tag, c_tag = _tags(reading)
    first = touches_n(stretch, reading)
    text = n_tag * first + "".join(call.residue.proforma for call in stretch)
    text += c_tag * touches_c(stretch, reading)
    placed = is_directed(stretch) and not _from_c_only(stretch, reading)
    offset_da = reading.termini_da[0] if first else round(starts_at_da(stretch), 4)
    return Contig(
        "".join(call.residue.letter for call in stretch),
        tuple(call.confidence for call in stretch),
        proforma=text if "[" in text else None,
        offset_da=offset_da if placed else None,
    )


def _proforma(stretches: Sequence[Stretch], reading: Reading) -> str:
    """The whole protein, with X[+mass] for each gap."""
    n_tag, c_tag = _tags(reading)
    reached_da, end_da = reading.termini_da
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
            "no stretch is tied to a terminus, so each may be reversed; more scans, or another "
            "kind of fragmentation, may settle that"
        )
    share = sum(map(residues_da, stretches)) / reading.model.span_da
    doubt = "" if all(map(is_directed, stretches)) else ", and those with no offset may be reversed"
    return (
        f"the stretches cover {share:.0%} of the protein's mass{doubt}; "
        "more scans, or another kind of fragmentation, may fill the gaps"
    )


def ladder_estimates(reading: Reading) -> dict[str, Any]:
    """What was learnt about the experiment, as a result states it."""
    model, clusters = reading.model, reading.clusters
    seen = reading.site_chances[:, None] * reading.sites.explained
    site, series = np.nonzero(seen)
    shares = np.bincount(reading.sites.cluster[site, series], seen[site, series], len(clusters))
    peaks = clusters.apex[shares > 0.5]
    estimates: dict[str, Any] = {}
    if len(peaks):
        ions_da = clusters.spectrum.masses[peaks]
        typical_da = np.median(ions_da, keepdims=True)
        scans = float(np.median(clusters.scans[peaks]))
        scatter_da = np.sqrt(model.error.variance(typical_da, scans))
        offset_da = typical_da - model.error.corrected(typical_da)
        estimates |= {
            "mass_error_ppm": (scatter_da / typical_da).item() * 1e6,
            "mass_offset_ppm": (offset_da / typical_da).item() * 1e6,
            "mass_range_da": [float(ions_da.min()), float(ions_da.max())],
            "ion_shares": dict(
                zip(model.mix.names, (seen.sum(axis=0) / seen.sum()).tolist(), strict=True)
            ),
        }
    if model.mix.protonated:
        estimates["excess_mass_da"] = PROTON
    if model.closed:
        estimates["intact_mass_da"] = model.span_da + WATER
    return estimates
