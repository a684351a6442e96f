"""Whole answers if no doubt remains, and else the stretches that the peaks support."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.doubts import (
    doubts_about_end,
    doubts_within,
)
from msrecon.inference.assembly.judging.estimates import estimates
from msrecon.inference.assembly.judging.repeats import (
    find_repeats,
    repeat_doubts,
    repeated_residues,
    unspanned,
)
from msrecon.inference.assembly.judging.rivals import MOST_ANSWERS, open_answers
from msrecon.inference.assembly.judging.stretches import Stretch, stretches_of, without_overlaps
from msrecon.inference.assembly.model.alphabet import INNER, Alphabet
from msrecon.inference.assembly.search.rereading import Review
from msrecon.model.result import Contig, Reconstruction

METHOD = "assemble"

_AVERAGE_PER_MONOISOTOPIC = 1.00062  # for an average protein
_REASONS_SHOWN = 3


@dataclass(frozen=True)
class Judgement:
    """The stretches, and either the whole answers or the reasons why there are none."""

    stretches: list[Stretch]
    answers: list[Ints]
    reasons: list[str]


def judge(draft: Draft, reviews: Sequence[Review]) -> Judgement:
    """Weigh the far rivals of the chains, whose near ones are in their reviews."""
    stretches: list[Stretch] = []
    reasons = []
    all_repeats = find_repeats([review.chain for review in reviews], draft.alphabet)
    masks = list(map(repeated_residues, reviews, all_repeats))
    share = sum(int(mask.sum()) for mask in masks) / max(draft.residues, 1)
    for review, repeats, mask in zip(reviews, all_repeats, masks, strict=True):
        open_repeats = repeat_doubts(review.chain, unspanned(review, repeats), draft.alphabet)
        doubts = [*open_repeats, *doubts_within(draft, review)]
        stretches += stretches_of(draft, review, doubts, mask, share)
        reasons += [doubt.reason for doubt in doubts]
    if len(reviews) == 1:
        reasons += _doubts_about_whole(draft, reviews[0])
    else:
        reasons.insert(
            0, "no piece joins the stretches: a lower p or more sample gives longer ones"
        )
    if reasons or draft.deadline.was_reached:
        return Judgement(stretches, [], list(dict.fromkeys(reasons)))
    if answers := open_answers(reviews[0]):
        whole = [replace(one, calls=replace(one.calls, is_whole=True)) for one in stretches]
        return Judgement(whole, answers, [])
    crowd = f"more than {MOST_ANSWERS} sequences fit about equally well"
    return Judgement(stretches, [], [f"{crowd}: better mass accuracy or more sample would decide"])


def _doubts_about_whole(draft: Draft, review: Review) -> Iterator[str]:
    chain, alphabet = review.chain, draft.alphabet
    found_da = alphabet.mass_of(chain.letters)
    if not alphabet.has_valid_ends(chain.letters):
        yield "the ends of the stretch do not carry the terminal modifications that were stated"
    if draft.has_intact_mass(found_da):
        return
    if (stated := draft.intact_mass) is not None:
        is_average = abs(stated / found_da - _AVERAGE_PER_MONOISOTOPIC) < 1e-4
        hint = ", which looks like its average mass: give the monoisotopic one" * is_average
        yield f"the stretch weighs {found_da:.3f} Da, not the stated {stated:.3f} Da{hint}"
    for end in (0, -1):
        yield from (doubt.reason for doubt in doubts_about_end(draft, review, end))
    if draft.has_unread_pieces():
        yield (
            "unexplained peaks still differ by residue masses: there is more sequence, another "
            "protein, or a modification that was not stated"
        )


def failure(reason: str) -> Reconstruction:
    """The result when nothing is supported."""
    return Reconstruction(status="failed", method=METHOD, reason=reason, failed_stage="assembly")


def verdict(draft: Draft, judgement: Judgement) -> Reconstruction | None:
    """The result, unless no stretch is worth writing."""
    alphabet = draft.alphabet
    if judgement.answers:
        return _whole(draft, judgement)
    parts = without_overlaps([part for one in judgement.stretches for part in one.likely_parts()])
    if not parts:
        return None
    return Reconstruction(
        status="partial",
        method=METHOD,
        contigs=tuple(_contig(alphabet, *part) for part in parts),
        reason="; ".join(judgement.reasons[:_REASONS_SHOWN]),
        failed_stage="assembly",
        estimates=estimates(draft),
    )


def _whole(draft: Draft, judgement: Judgement) -> Reconstruction:
    alphabet, [best] = draft.alphabet, judgement.stretches
    contig = _contig(alphabet, best.letters, best.confidence)
    distinct: dict[str, str] = {}
    for letters in judgement.answers:
        text = alphabet.text(letters)
        text = text[::-1] if alphabet.is_backward(letters, draft.chains[0].backward) else text
        distinct.setdefault(min(text, text[::-1]), text)
    whole = {
        "length": len(best.letters),
        "intact_mass_da": round(alphabet.mass_of(best.letters), 5),
    }
    undecided = (
        "the peaks rule out none of these sequences: more sample or longer pieces would decide"
    )
    return Reconstruction(
        status="unique" if len(distinct) == 1 else "ambiguous",
        method=METHOD,
        sequences=tuple(distinct.values()),
        contigs=(contig,),
        reason=None if len(distinct) == 1 else undecided,
        directed=all((alphabet.monomers["cap"][one] != INNER).any() for one in judgement.answers),
        proforma=contig.proforma,
        estimates=estimates(draft) | whole,
    )


def _contig(alphabet: Alphabet, letters: Ints, confidence: Floats) -> Contig:
    protein = alphabet.protein(letters)
    proforma = protein.proforma if protein.is_modified else None
    return Contig(protein.sequence, tuple(confidence.tolist()), proforma)
