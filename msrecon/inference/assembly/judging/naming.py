"""The modifications that were found, with the names that Unimod has for them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry import unimod
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.shifts import C_TERM, N_TERM
from msrecon.inference.assembly.model.monomers import C_CAP, N_CAP, Alphabet, Modified
from msrecon.model.result import FoundModification

_TERMINI = {N_CAP: N_TERM, C_CAP: C_TERM}


def modifications_in(
    alphabet: Alphabet, slack_da: float, contig: int, letters: Ints, confidence: Floats
) -> Iterator[FoundModification]:
    """Those of one contig that were not stated."""
    for at in np.flatnonzero(letters >= alphabet.stated).tolist():
        one = alphabet.found[letters[at] - alphabet.stated]
        names = [name for name, _ in _fitting(alphabet, slack_da, one, one.parent)]
        both = np.array([[one.parent], [letters[at]]])[int(one.occupancy == 1) :]
        yield FoundModification(
            contig=contig,
            position=at + 1,
            shift_da=round(one.mass_da - float(alphabet.masses[one.parent]), 6),
            names=tuple(sorted(dict.fromkeys(names), key=lambda name: name != one.name)),
            confidence=float(confidence[at]),
            forms=tuple(alphabet.protein(form).proforma for form in both),
            occupancy=one.occupancy,
        )


def likeliest_parent(alphabet: Alphabet, slack_da: float, one: Modified) -> int:
    """For a monomer known by its mass alone: the residue that Unimod best brings to it."""
    weights = np.zeros(alphabet.stated)
    for parent in np.flatnonzero(alphabet.is_common).tolist():
        fitting = sum(weight for _, weight in _fitting(alphabet, slack_da, one, parent))
        weights[parent] = alphabet.shares[parent] * fitting
    return int(np.argmax(weights)) if weights.any() else one.parent


def _fitting(
    alphabet: Alphabet, slack_da: float, one: Modified, parent: int
) -> list[tuple[str, float]]:
    """Unimod's names, likeliest first. Its short list counts ten times, and isotope labels not."""
    residue = alphabet.residues[parent]
    shift_da, found = one.mass_da - residue.mass_da + residue.shift_da * (not one.cap), []
    if alphabet.polymer != PROTEIN:  # Unimod knows amino acids only
        return [
            (other.name, 1.0)
            for other in alphabet.polymer.modifications
            if residue.letter in other.letters and abs(other.mass_da - shift_da) < slack_da / 4
            if other.name == one.name or not other.protects
        ]
    for site in filter(None, (residue.letter, _TERMINI.get(one.cap))):
        for entry, place in unimod.matching(shift_da, max(slack_da / 4, 1e-3), site):
            is_modification = place.classification not in ("AA substitution", "Isotopic label")
            if (is_modification or entry.name == one.name) and place.terminus == _TERMINI.get(
                one.cap, ""
            ):
                found.append((entry.name, 10.0 if place.is_common else 1.0))
    return sorted(found, key=lambda item: -item[1])
