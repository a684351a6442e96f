"""Turn called residues into stretches, gaps of known mass and a status."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrecon.chemistry.masses import PROTON
from msrecon.chemistry.modifications import format_shift
from msrecon.inference.confidence.calls import SHORTEST_STRETCH
from msrecon.inference.ladder.reportable import (
    Stretch,
    is_directed,
    is_whole,
    residues_da,
    sound_stretches,
    starts_at_da,
    touches_c,
    touches_n,
)
from msrecon.inference.ladder.residue_runs import call_runs
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.selection import Posterior
from msrecon.model.result import Contig, FoundModification, Reconstruction

UNIQUE_CHANCE = 0.95
"""How likely the whole sequence must be to be called unique."""

_MS_MS_CHECKS = "cleavage and the mass type, or merging more scans"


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
            f"no run of {SHORTEST_STRETCH} residues stands out from chance: try checking the "
            + ("polymer and the mass type" if reading.model.mix.in_solution else _MS_MS_CHECKS),
            estimates,
        )

    estimates["likeliest_places_da"] = [_place(stretch, reading) for stretch in stretches]
    result = Reconstruction(
        status="partial",
        method="assemble",
        contigs=tuple(_contig(stretch, reading) for stretch in stretches),
        directed=all(map(is_directed, stretches)),
        modifications=tuple(_modifications(stretches, reading)),
        estimates=estimates,
    )
    if not reading.model.closed:
        after = [_mass_after(stretch, reading) for stretch in stretches]
        return replace(
            result,
            reason="no complementary ions fix the intact mass, so each terminus is read on its "
            "own: try stating the intact mass, to place the stretches",
            failed_stage="assembly",
            estimates=estimates | {"mass_after_contigs_da": after},
        )
    placed = list(filter(is_directed, stretches))
    proforma = _proforma(placed, reading) if placed else ""
    result = replace(result, proforma=proforma if "[" in proforma else None)
    calls, whole = stretches[0], len(stretches) == 1 and is_whole(stretches[0], reading)
    chance = math.prod(call.posterior for call in calls) * (1 - max(c.mirrored for c in calls))
    chance = min(chance, *(call.confidence for call in calls))
    reasons = list(_on_isoforms(reading))
    if not (whole and chance >= UNIQUE_CHANCE):
        reasons.insert(0, _shortfall(stretches, reading, chance if whole else None))
    elif reasons:
        result = replace(result, contigs=(replace(result.contigs[0], whole=True),))
    else:
        estimates["length"] = len(calls)
        return replace(result, status="unique", sequences=(result.contigs[0].sequence,))
    return replace(result, reason="; ".join(reasons), failed_stage="assembly")


def _on_isoforms(reading: Reading) -> Iterator[str]:
    """The end is named where one of an isoform's two series has most of its peaks."""
    mix, shifts = reading.model.mix, []
    seen = (reading.site_chances @ reading.sites.explained)[len(mix) - 2 * len(mix.isoforms_da) :]
    for shift_da, pair in zip(mix.isoforms_da, seen.reshape(-1, 2), strict=True):
        end = f" at the {mix.polymer.end_names[pair.argmax()]} end"
        shifts.append(f"{shift_da:+.3f} Da" + end * bool(pair.max() > 3 * pair.min()))
    if shifts:
        yield f"isoforms or labelled copies in the sample differ by {' or '.join(shifts)}"


def _modifications(stretches: Sequence[Stretch], reading: Reading) -> Iterator[FoundModification]:
    """Those that were not stated. One that protects its bond is named only if that did not show."""
    stated, polymer = reading.words.residues[: reading.words.stated], reading.model.mix.polymer
    for number, stretch in enumerate(stretches, 1):
        for position, call in enumerate(stretch, 1):
            if (residue := call.residue) not in stated:
                fitting = (
                    one
                    for one in polymer.modifications
                    if residue.letter in one.letters and one.mass_da == residue.shift_da
                )
                yield FoundModification(
                    contig=number,
                    position=position,
                    shift_da=residue.shift_da,
                    names=tuple(
                        one.name for one in fitting if not (one.protects and call.sites[1])
                    ),
                    confidence=call.confidence,
                    forms=(residue.proforma,),
                )


def _from_c_only(stretch: Stretch, reading: Reading) -> bool:
    return not reading.model.closed and stretch[0].start_da > reading.model.span_da / 2


def _place(stretch: Stretch, reading: Reading) -> list[float | None]:
    """The masses before and after the stretch, if it runs as it is written."""
    before_da = reading.termini_da[0] if touches_n(stretch, reading) else starts_at_da(stretch)
    end_da = reading.termini_da[1] if touches_c(stretch, reading) else None
    after_da = reading.model.span_da - (end_da or before_da + residues_da(stretch))
    from_c = _from_c_only(stretch, reading)
    return [
        None if from_c else round(before_da, 4),
        round(after_da, 4) if from_c or reading.model.closed else None,
    ]


def _mass_after(stretch: Stretch, reading: Reading) -> float | None:
    return _place(stretch, reading)[1] if is_directed(stretch) else None


def _tags(reading: Reading, start_da: float, end_da: float) -> tuple[str, str]:
    """The ProForma tags of the two termini."""
    plain = reading.model.mix.polymer.plain_ends_da
    n_da, c_da = round(start_da - plain[0], 6), round(reading.model.span_da - end_da - plain[1], 6)
    return f"[{format_shift(n_da)}]-" if n_da else "", f"-[{format_shift(c_da)}]" if c_da else ""


def _contig(stretch: Stretch, reading: Reading) -> Contig:
    n_tag, c_tag = _tags(reading, *reading.termini_da)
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
    """The whole protein, with X[+mass] for each gap. A gap at an end hides its end group."""
    seen, usual = reading.termini_da, reading.usual_termini_da
    reached_da = (seen if touches_n(stretches[0], reading) else usual)[0]
    end_da = (seen if touches_c(stretches[-1], reading) else usual)[1]
    n_tag, c_tag = _tags(reading, reached_da, end_da)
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
    is_solution = reading.model.mix.in_solution
    more = "more sample" if is_solution else "more scans"
    help_ = more if is_solution else f"{more}, or another kind of fragmentation"
    if chance is not None:
        return (
            f"the ladder is whole, but the chance that all of it is right is {chance:.2f}: "
            f"try {more} or better mass accuracy, to settle the weak residues"
        )
    if not any(map(is_directed, stretches)):
        return f"no stretch is tied to a terminus, so each may be reversed: try {help_}"
    share = sum(map(residues_da, stretches)) / reading.model.span_da
    doubt = "" if all(map(is_directed, stretches)) else ", and those with no offset may be reversed"
    protecting = [one.name for one in reading.model.mix.polymer.modifications if one.protects]
    but = f" (but not one that a {' or '.join(protecting)} leaves)" * bool(protecting)
    return (
        f"the stretches cover {share:.0%} of the molecule's mass{doubt}: "
        f"try {help_}, to fill the gaps{but}"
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
        estimates["intact_mass_da"] = model.intact_da
    if model.mix.isoforms_da:
        estimates["isoform_shifts_da"] = [round(da, 4) for da in model.mix.isoforms_da]
    return estimates
