"""Checked templates as a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.assembly.judging.naming import modifications_in
from msrecon.inference.assembly.judging.verdict import METHOD, failure
from msrecon.inference.assembly.model.alphabet import C_CAP, INNER, N_CAP, Alphabet, Modified
from msrecon.inference.confidence.changes import AROUND, ChangeCall
from msrecon.model.result import CONFIDENT, Contig, Difference, Reconstruction
from msrecon.model.template import Template

STATED = "template"
"""The name of a modification that the template carries, or that is fixed at a terminus."""

Edit = tuple[int, int, str, str]
"""The first four fields of a `Change`."""


@dataclass(frozen=True)
class Change:
    """Residue `at` of a chain, where the template has `expected` at `place` and the sample `found`.

    For a modification both are its letter.
    """

    at: int
    place: int
    expected: str
    found: str
    call: ChangeCall


@dataclass(frozen=True)
class Checked:
    """A template as the masses leave it.

    `origins` is as in `Alignment`, and `log_odds` holds each residue's by the masses alone.
    """

    template: Template
    letters: Ints
    origins: Ints
    log_odds: Floats
    changes: list[Change]


def changes(
    edits: Sequence[tuple[Edit, float]],
    is_unnamed: Bools,
    residues: Floats,
    sites: Floats,
    *,
    is_ladder: bool = False,
) -> list[Change]:
    """From a chain's edits, each with its log odds, and from the evidence as in `ChangeCall`."""
    found = []
    for (at, place, expected, letter), log_odds in edits:
        call = ChangeCall(
            at=min(at, len(residues) - 1),
            log_odds=log_odds,
            residues=residues,
            sites=sites,
            neighbours=sum(abs(other[0] - at) <= AROUND for other, _ in edits) - 1,
            is_substitution=bool(expected and letter) and expected != letter,
            is_unnamed=expected == letter and bool(is_unnamed[at]),
            is_ladder=is_ladder,
        )
        found.append(Change(at, place, expected, letter, call))
    return found


def spelt(alphabet: Alphabet, template: Template, letter_of: Callable[[Modified], int]) -> Ints:
    """With the fixed modifications, and with any that the template carries in their place."""
    protein, caps = template.protein, alphabet.monomers["cap"][: alphabet.stated]
    plain = {
        residue.letter: letter
        for letter, residue in enumerate(alphabet.residues)
        if not residue.variable and caps[letter] == INNER
    }
    letters = np.array([plain.get(one, plain["L"]) for one in protein.sequence], np.int64)
    changes = {
        at: (shift - alphabet.residues[letters[at]].shift_da, INNER)
        for at, shift in enumerate(protein.shifts)
        if shift
    }
    for at, cap, shift in (
        (0, N_CAP, protein.n_term_da),
        (len(letters) - 1, C_CAP, protein.c_term_da),
    ):
        fixed = alphabet.cap_shifts[caps == cap][0] if cap in alphabet.required_caps else 0.0
        if shift or fixed:
            changes[at] = changes.get(at, (0.0,))[0] + (shift or fixed), cap
    for at, (shift, cap) in changes.items():
        if abs(shift) > 1e-3:
            parent = int(letters[at])
            mass_da, log_prior = alphabet.monomers[parent][["mass", "log_prior"]].tolist()
            letters[at] = letter_of(Modified(parent, mass_da + shift, log_prior, cap, STATED))
    return letters


def template_result(
    alphabet: Alphabet, slack_da: float, found: Sequence[Checked], estimates: Mapping[str, Any]
) -> Reconstruction:
    """Each chain in full, with the template's residues wherever the masses do not overrule them."""
    contigs = tuple(_contig(alphabet, one) for one in found)
    modifications, differences = [], []
    for number, one in enumerate(found, 1):
        sure = {
            change.at: change.call.confidence()
            for change in one.changes
            if change.expected == change.found
        }
        confidence = np.array([sure.get(at, 0.0) for at in range(len(one.letters))])
        all_found = modifications_in(alphabet, slack_da, number, one.letters, confidence)
        modifications += [found for found in all_found if found.position - 1 in sure]
        differences += [_difference(one.template, c) for c in one.changes if c.expected != c.found]
    confirmed = sum(sum(contig.confirmed or ()) for contig in contigs)
    residues = sum(len(contig.sequence) for contig in contigs)
    return Reconstruction(
        status="partial",
        method=METHOD,
        contigs=contigs,
        modifications=tuple(modifications),
        differences=tuple(differences),
        directed=True,
        reason=f"the masses confirm {confirmed:,} of {residues:,} residues by themselves, "
        "and the others and the ends are the template's",
        failed_stage="assembly",
        estimates=estimates,
    )


def unrelated() -> Reconstruction:
    """The result when no template is chosen."""
    return failure(
        "the masses speak for no template: the sample is unrelated to it, or the cleavage, the "
        "fixed modifications or the mass type is not as stated"
    )


def _contig(alphabet: Alphabet, one: Checked) -> Contig:
    """Masses cannot tell I from L, so the template's choice stands."""
    protein, own = alphabet.protein(one.letters), one.template.protein.sequence + " "
    pairs = zip(one.origins, protein.sequence, strict=False)
    text = "".join("I" if own[at] + letter == "IL" else letter for at, letter in pairs)
    confidence = np.exp(-np.logaddexp(0, -one.log_odds))
    return Contig(
        text,
        tuple(confidence.tolist()),
        replace(protein, sequence=text).proforma if protein.is_modified else None,
        template=one.template.name,
        confirmed=tuple((confidence >= CONFIDENT).tolist()),
    )


def _difference(template: Template, change: Change) -> Difference:
    return Difference(
        template=template.name,
        position=int(change.place) + 1,
        expected=template.protein.sequence[change.place : change.place + len(change.expected)],
        found=change.found,
        confidence=change.call.confidence(),
    )
