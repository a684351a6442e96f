"""The result that a judgement allows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from msrecon._arrays import Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.estimates import estimates
from msrecon.inference.assembly.judging.heights import chain_shares
from msrecon.inference.assembly.judging.judge import JudgedChain, Judgement
from msrecon.inference.assembly.judging.naming import modifications_in
from msrecon.inference.assembly.judging.stretches import Part, without_overlaps
from msrecon.inference.assembly.model.monomers import INNER, Alphabet
from msrecon.model.result import Contig, Reconstruction

METHOD = "assemble"

_REASONS_SHOWN = 3


def failure(reason: str) -> Reconstruction:
    """The result when nothing is supported."""
    return Reconstruction(status="failed", method=METHOD, reason=reason, failed_stage="assembly")


def verdict(draft: Draft, judgement: Judgement) -> Reconstruction | None:
    """The result, unless no stretch is worth writing."""
    readings = judgement.readings
    is_all = bool(readings) and all(one.answers for one in readings)
    shares = chain_shares(draft, draft.chains) if is_all and judgement.reasons else None
    whole = [
        part
        for index, one in enumerate(readings)
        if one.answers
        for part in _whole_parts(draft.alphabet, one, None if shares is None else shares[index])
    ]
    rest = [
        p for one in readings if not one.answers for s in one.stretches for p in s.likely_parts()
    ]
    parts = sorted([*whole, *without_overlaps(rest)], key=lambda part: -len(part.letters))
    if not parts:
        return None
    reasons = [*judgement.reasons, *(reason for one in readings for reason in one.reasons)]
    result = replace(
        _written(draft, parts),
        reason="; ".join(list(dict.fromkeys(reasons))[:_REASONS_SHOWN]),
    )
    return _vouched(draft.alphabet, readings[0], result) if is_all and not reasons else result


def _written(draft: Draft, parts: list[Part]) -> Reconstruction:
    """A partial result of these parts, in their order."""
    return Reconstruction(
        status="partial",
        method=METHOD,
        contigs=tuple(_contig(draft.alphabet, part) for part in parts),
        modifications=tuple(
            one
            for number, part in enumerate(parts, 1)
            for one in modifications_in(
                draft.alphabet, draft.slack_da, number, part.letters, part.confidence
            )
        ),
        failed_stage="assembly",
        estimates=estimates(draft, [part.by_run for part in parts]),
    )


def _whole_parts(alphabet: Alphabet, reading: JudgedChain, share: float | None) -> Iterator[Part]:
    [best] = reading.stretches
    part = replace(best.part, is_whole=len(_distinct(alphabet, reading)) == 1, share=share)
    if not (twin := reading.twin):
        yield part
        return
    is_backward = alphabet.is_backward(reading.chain.letters, reading.chain.backward)
    letters = best.letters.copy()
    letters[-1 - twin.variant.at if is_backward else twin.variant.at] = twin.letter
    both = np.array([1 - twin.share, twin.share]) * share if twin.share and share else None
    for way in (0, 1) if (twin.share or 0) <= 0.5 else (1, 0):
        yield replace(
            part, letters=(best.letters, letters)[way], share=None if both is None else both[way]
        )


def _distinct(alphabet: Alphabet, reading: JudgedChain) -> tuple[str, ...]:
    def text(letters: Ints) -> str:
        is_backward = alphabet.is_backward(letters, reading.chain.backward)
        return alphabet.text(letters[::-1] if is_backward else letters)

    distinct: dict[str, str] = {}
    for one in (alphabet.text(reading.stretches[0].letters), *map(text, reading.answers[1:])):
        distinct.setdefault(min(one, one[::-1]), one)
    return tuple(distinct.values())


def _vouched(alphabet: Alphabet, reading: JudgedChain, result: Reconstruction) -> Reconstruction:
    sequences, letters = _distinct(alphabet, reading), reading.stretches[0].letters
    whole = {"length": len(letters), "intact_mass_da": round(alphabet.mass_of(letters), 5)}
    undecided = "all of these fit the peaks: try more sample; try milder cleavage (a lower p)"
    return replace(
        result,
        status="unique" if len(sequences) == 1 else "ambiguous",
        sequences=sequences,
        reason=None if len(sequences) == 1 else undecided,
        failed_stage=None,
        directed=all((alphabet.monomers["cap"][one] != INNER).any() for one in reading.answers),
        proforma=result.contigs[0].proforma,
        estimates={**result.estimates, **whole},
    )


def _contig(alphabet: Alphabet, part: Part) -> Contig:
    protein = alphabet.protein(part.letters)
    return Contig(
        protein.sequence,
        tuple(part.confidence.tolist()),
        protein.proforma if protein.is_modified else None,
        whole=part.is_whole,
        share=None if part.share is None else round(float(part.share), 4),
    )
