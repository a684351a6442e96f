"""For each chain: whole answers if no doubt remains, and else the stretches that hold together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.digests import doubts_about_ladders
from msrecon.inference.assembly.judging.doubts import Doubt, doubts_near_ends, doubts_within
from msrecon.inference.assembly.judging.forms import Form, form_of
from msrecon.inference.assembly.judging.heights import shorter_form
from msrecon.inference.assembly.judging.naming import likeliest_parent
from msrecon.inference.assembly.judging.repeats import (
    copied_share,
    doubts_about_hairpins,
    doubts_about_twins,
    find_repeats,
    repeat_doubts,
    repeated_residues,
    unspanned,
)
from msrecon.inference.assembly.judging.rivals import MOST_ANSWERS, open_answers, residue_log_odds
from msrecon.inference.assembly.judging.stretches import Stretch, stretches_of
from msrecon.inference.assembly.judging.termini import doubts_about_ends
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.search.rereading import Review
from msrecon.inference.assembly.search.variants import explain_variants
from msrecon.inference.confidence.levels import DECISIVE

_AVERAGE_PER_MONOISOTOPIC = 1.00062  # for an average protein
_GUESS = -2.0  # log odds of a letter that only Unimod suggests, about as in simulations


@dataclass(frozen=True)
class JudgedChain:
    """One chain's stretches, and either its whole answers or the reasons why there are none.

    `twin` is the same molecule with one residue replaced, if the sample holds that too.
    """

    chain: Chain
    stretches: list[Stretch]
    answers: list[Ints]
    reasons: list[str]
    twin: Form | None = None


@dataclass(frozen=True)
class Judgement:
    """The readings, and the reasons why the sample is not one of them alone."""

    readings: list[JudgedChain]
    reasons: list[str]

    @property
    def stretches(self) -> list[Stretch]:
        """Of all chains."""
        return [stretch for reading in self.readings for stretch in reading.stretches]


def judge(draft: Draft, reviews: Sequence[Review]) -> Judgement:
    """Weigh the far rivals of the chains, whose near ones are in their reviews."""
    all_repeats = find_repeats([review.chain for review in reviews], draft.alphabet)
    masks = list(map(repeated_residues, reviews, all_repeats))
    shares = (
        sum(int(mask.sum()) for mask in masks) / max(draft.residues, 1),
        copied_share(all_repeats, draft.residues),
    )
    readings, variants = [], explain_variants(draft)
    for review, repeats, mask in zip(reviews, all_repeats, masks, strict=True):
        forms = [f for one in variants if one.chain is review.chain and (f := form_of(draft, one))]
        open_repeats = repeat_doubts(review.chain, unspanned(review, repeats), draft.alphabet)
        doubts = [*open_repeats, *doubts_within(draft, review), *_about_forms(draft, forms)]
        doubts += doubts_about_hairpins(review, draft.alphabet)
        doubts += doubts_about_ladders(review) if draft.is_digest else ()
        doubts += doubts_about_twins(review.chain, draft.chains)
        reasons = [doubt.reason for doubt in doubts]
        if len(reviews) == 1 or not reasons:
            reasons += _about_whole(draft, review.chain)
        if not reasons:
            doubts = list(doubts_near_ends(draft, review.chain))
            reasons = [doubt.reason for doubt in doubts]
        answers, reasons = ([], reasons) if reasons else _answers(draft, review)
        letters, log_odds = _as_written(draft, review, forms)
        unsure = [at for doubt in doubts for at in doubt.unsure]
        unsure += [f.variant.at for f in forms if f.kind == "substitution" and not answers]
        log_odds[unsure] = log_odds[unsure].clip(max=0)
        cut = stretches_of(draft, review, letters, log_odds, doubts, mask, shares)
        stretches = [replace(s, calls=replace(s.calls, is_whole=bool(answers))) for s in cut]
        twin = next((form for form in forms if form.kind == "substitution" and answers), None)
        readings.append(JudgedChain(review.chain, stretches, answers, reasons, twin))
    if not draft.is_cut_evenly and not all(one.answers for one in readings):
        readings = [_as_a_part(draft, one) for one in readings]
    return Judgement(readings, list(_about_sample(draft, readings)))


def _as_a_part(draft: Draft, reading: JudgedChain) -> JudgedChain:
    """Two strong bonds look like termini, so beside unfinished chains it may be part of those."""
    if draft.has_intact_mass(draft.alphabet.mass_of(reading.chain.letters)):
        return reading
    stretches = [replace(s, calls=replace(s.calls, is_whole=False)) for s in reading.stretches]
    return replace(reading, stretches=stretches, answers=[], twin=None)


def _answers(draft: Draft, review: Review) -> tuple[list[Ints], list[str]]:
    """Those of a chain that has no far rival, or why there are none."""
    if draft.deadline.was_reached:
        return [], []
    if (answers := open_answers(review)) is None:
        crowd = f"more than {MOST_ANSWERS} sequences fit about equally well"
        return [], [f"{crowd}: try more sample or better mass accuracy"]
    for answer in answers:
        if len(unnamed := np.flatnonzero(draft.alphabet.is_unnamed(answer))):
            pair = draft.alphabet.text(answers[0][unnamed[0] : unnamed[0] + 2])
            cause = "a bond that hardly breaks, or one residue with an unusual modification"
            return [], [f"no piece shows the bond within {pair}: {cause}"]
    return answers, []


def _as_written(draft: Draft, review: Review, forms: Sequence[Form]) -> tuple[Ints, Floats]:
    """The monomers with their partial modifications, and the log odds of each."""
    letters, log_odds = review.chain.letters.copy(), residue_log_odds(review, draft.alphabet)
    for at in np.flatnonzero(draft.alphabet.is_unnamed(letters)).tolist():
        one = draft.alphabet.found[letters[at] - draft.alphabet.stated]
        letters[at] = draft.letter_of(
            replace(one, parent=likeliest_parent(draft.alphabet, draft.slack_da, one))
        )
        log_odds[at] = min(log_odds[at], _GUESS)
    for form in forms:
        at = form.variant.at
        if form.kind in ("usual", "unnamed"):
            letters[at], log_odds[at] = form.letter, min(log_odds[at], form.variant.log_odds)
    return letters, log_odds


def _about_forms(draft: Draft, forms: Sequence[Form]) -> Iterator[Doubt]:
    """A usual modification leaves no doubt, nor does one substitution whose place is sure."""
    swaps = sum(form.kind == "substitution" for form in forms)
    for form in forms:
        variant, here = form.variant, range(form.variant.at, form.variant.at + 1)
        own, other = list(
            draft.alphabet.text(np.r_[variant.chain.letters[variant.at], form.letter])
        )
        if form.kind in ("unnamed", "other"):
            reason = f"some molecules differ by {variant.shift_da:+.3f} Da at or near one {own}"
            yield Doubt(f"{reason}, which is no usual modification", (), here)
        elif form.kind == "substitution" and (swaps > 1 or variant.log_odds < DECISIVE):
            reason = f"some molecules have {other} for one {own}"
            yield Doubt(f"{reason}, and the peaks do not tell the variants apart", (), here)


def _about_whole(draft: Draft, chain: Chain) -> Iterator[str]:
    found_da = draft.alphabet.mass_of(chain.letters)
    if not draft.alphabet.has_valid_ends(chain.letters):
        yield "the ends of the stretch do not carry the terminal modifications that were stated"
    if draft.has_intact_mass(found_da):
        return
    if (stated := draft.intact_mass) is not None and len(draft.chains) == 1:
        is_average = abs(stated / found_da - _AVERAGE_PER_MONOISOTOPIC) < 1e-4
        hint = ", which looks like its average mass: try the monoisotopic one" * is_average
        yield f"the stretch weighs {found_da:.3f} Da, not the stated {stated:.3f} Da{hint}"
    yield from doubts_about_ends(draft, chain)


def _about_sample(draft: Draft, readings: Sequence[JudgedChain]) -> Iterator[str]:
    whole = sum(bool(one.answers) + bool(one.twin) for one in readings)
    if whole > 1 or (whole and len(readings) > 1):
        yield "the sample holds more than one chain"
    for chain in (one.chain for one in readings if one.answers):
        if sites := shorter_form(draft, chain):
            lost = len(chain) - (sites[1] - sites[0])
            mass_da = draft.alphabet.mass_of(chain.letters[slice(*sites)])
            yield (
                f"the heights of the peaks show a shorter form too, of {mass_da:.3f} Da, which "
                f"lacks {lost} residue{'s' * (lost > 1)} at one end"
            )
    if sum(not one.answers for one in readings) > 1:
        yield "no piece joins the stretches: try milder cleavage (a lower p); try more sample"
    is_weighed = any(
        draft.has_intact_mass(draft.alphabet.mass_of(r.chain.letters)) for r in readings
    )
    if whole >= len(readings) > 0 and not is_weighed and draft.has_unread_pieces():
        yield (
            "unexplained peaks still differ by residue masses: there is more sequence, another "
            "chain, or a modification that was not found"
        )
