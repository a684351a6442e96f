"""Checked templates as a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.alphabet import Chemistry
from msrecon.inference.assembly.judging.naming import modifications_in
from msrecon.inference.assembly.judging.verdict import METHOD, failure
from msrecon.inference.assembly.model.monomers import INNER, Alphabet, Modified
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
    `ends_da` are modifications of the two ends that the letters do not carry. At the `contested`
    residues the masses favour the partner in a reaction, as N for D.
    """

    template: Template
    letters: Ints
    origins: Ints
    log_odds: Floats
    changes: list[Change]
    ends_da: tuple[float, float] = (0.0, 0.0)
    contested: tuple[int, ...] = ()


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
    """With the fixed modifications, and with any that the template's residues carry instead."""
    caps = alphabet.monomers["cap"]
    plain = {
        residue.letter: letter
        for letter, residue in enumerate(alphabet.residues)
        if not residue.variable and caps[letter] == INNER
    }
    pairs = zip(template.protein.sequence, template.as_read, strict=True)
    letters = np.array([plain[own if own in plain else other] for own, other in pairs], np.int64)
    for at, shift in enumerate(template.protein.shifts):
        if shift and abs(more_da := shift - alphabet.residues[letters[at]].shift_da) > 1e-3:
            letters[at] = letter_of(stated(alphabet, int(letters[at]), more_da, INNER))
    return letters


def stated(alphabet: Alphabet, letter: int, shift_da: float, cap: int) -> Modified:
    """A monomer that is heavier by a shift which was given, and so pays nothing for it."""
    mass_da, log_prior, parent = alphabet.monomers[letter][["mass", "log_prior", "parent"]].tolist()
    return Modified(parent, mass_da + shift_da, log_prior, cap, STATED)


def end_shifts(template: Template, chemistry: Chemistry) -> list[tuple[float, ...]]:
    """All that each end may add to a piece: what the template carries there, or else the usual."""
    protein, usual = template.protein, (chemistry.n_term_shifts, chemistry.c_term_shifts)
    given = zip((protein.n_term_da, protein.c_term_da), protein.ends_da, usual, strict=True)
    return [(own_da,) if is_carried else others for is_carried, own_da, others in given]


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
        "and the template supplies any others and shows where a chain ends"
        + "".join(_contested(alphabet, one) for one in found if one.contested),
        failed_stage="assembly",
        estimates=estimates,
    )


def _contested(alphabet: Alphabet, one: Checked) -> str:
    """Not given as differences, since any residue of the same pieces could account for them."""
    text, partners = alphabet.text(one.letters), np.maximum(*alphabet.exchanges)[one.letters]
    places = (
        f"{text[at]}{one.origins[at] + 1} as {alphabet.text(partners[at : at + 1])}"
        for at in one.contested
    )
    return f"; some pieces of {one.template.name} fit better with {', or '.join(places)}"


def unrelated() -> Reconstruction:
    """The result when no template is chosen."""
    return failure(
        "the masses match no template, so the sample may be unrelated: try checking the cleavage, "
        "the fixed modifications and the mass type"
    )


def _contig(alphabet: Alphabet, one: Checked) -> Contig:
    """Masses cannot tell I from L, so the template's choice stands."""
    protein, own = alphabet.protein(one.letters), one.template.protein.sequence + " "
    first_da, last_da = np.add(one.ends_da, (protein.n_term_da, protein.c_term_da)).tolist()
    protein = replace(protein, n_term_da=round(first_da, 6), c_term_da=round(last_da, 6))
    pairs, as_read = zip(one.origins, protein.sequence, strict=False), protein.polymer.as_read
    text = "".join(own[at] if as_read(own[at]) == letter else letter for at, letter in pairs)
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
