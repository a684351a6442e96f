"""The masses that the stretches of a result predict."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.ions import Ion
from msrecon.chemistry.masses import DEAMIDATION, ISOTOPE_SPACING, OXIDATION
from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.protein import Protein, parse_protein, prefix_masses, sites_before
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.result import Contig, Reconstruction

PEPTIDE = "peptide"
"""The ion name of a piece made by hydrolysis."""

Place = tuple[float | None, float | None]
"""The masses between a contig and the two termini, where they are known."""

_MOST_DEAMIDATIONS = 3
_MOST_OXIDATIONS = 2
_PIECES_PER_BLOCK = 200_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Predicted:
    """Pieces of one contig in one form. `changes` counts how far it is from the plain form."""

    contig: int
    start: Ints
    end: Ints
    mass_da: Floats
    ion: str = PEPTIDE
    form: str = ""
    changes: int = 0


def as_protein(contig: Contig, polymer: Polymer) -> Protein:
    """The contig with its modifications."""
    return parse_protein(contig.proforma or contig.sequence, polymer=polymer)


def places_da(result: Reconstruction, polymer: Polymer, intact_da: float | None) -> list[Place]:
    """The place of each contig of a ladder. One that may be reversed is taken as it is written."""
    if likeliest := result.estimates.get("likeliest_places_da"):
        return [(before_da, after_da) for before_da, after_da in likeliest]
    masses_after = result.estimates.get("mass_after_contigs_da") or [None] * len(result.contigs)
    places: list[Place] = []
    for contig, after_da in zip(result.contigs, masses_after, strict=True):
        if after_da is None and intact_da and contig.offset_da is not None:
            own_da = float(as_protein(contig, polymer).residue_masses().sum())
            after_da = intact_da - polymer.piece_da - contig.offset_da - own_da
        places.append((contig.offset_da, after_da))
    return places


def predict(
    result: Reconstruction, settings: Settings, *, heaviest_da: float, intact_da: float | None
) -> Iterator[Predicted]:
    """Every piece or ion up to about `heaviest_da` that the contigs give."""
    polymer = settings.chemistry.polymer
    for index, (contig, (before_da, after_da)) in enumerate(
        zip(result.contigs, places_da(result, polymer, intact_da), strict=True)
    ):
        protein = as_protein(contig, polymer)
        if not settings.ladders:
            yield from _peptides(index, protein, settings.cleavage, heaviest_da)
            continue
        for ions in _ions(index, protein, settings.ladders, {"N": before_da, "C": after_da}):
            yield replace(ions, mass_da=ions.mass_da + result.estimates.get("excess_mass_da", 0.0))


def _peptides(
    index: int, protein: Protein, cleavage: Cleavage, heaviest_da: float
) -> Iterator[Predicted]:
    before = prefix_masses(protein)
    amides = sites_before(protein, "NQ" if cleavage.deamidation else "")
    sulfides = sites_before(protein, "M" if cleavage.oxidation else "")
    forms = list(
        itertools.product(
            range(min(amides[-1], _MOST_DEAMIDATIONS) + 1),
            range(min(sulfides[-1], _MOST_OXIDATIONS) + 1),
        )
    )
    for start, end in _spans(before, heaviest_da):
        for deamidated, oxidized in forms:
            able = (amides[end] - amides[start] >= deamidated) & (
                sulfides[end] - sulfides[start] >= oxidized
            )
            extra_da = protein.polymer.piece_da + deamidated * DEAMIDATION + oxidized * OXIDATION
            named = ((deamidated, "deamidated"), (oxidized, "oxidized"))
            yield Predicted(
                contig=index,
                start=start[able],
                end=end[able],
                mass_da=before[end[able]] - before[start[able]] + extra_da,
                form=", ".join(f"{count} {name}" for count, name in named if count),
                changes=deamidated + oxidized,
            )


def _spans(before: Floats, heaviest_da: float) -> Iterator[tuple[Ints, Ints]]:
    """The starts and ends of all pieces that are light enough, a block at a time."""
    starts = np.arange(len(before) - 1)
    sizes = np.maximum(np.searchsorted(before, before[:-1] + heaviest_da) - 1 - starts, 0)
    for block in np.array_split(starts, 1 + int(sizes.sum()) // _PIECES_PER_BLOCK):
        start = np.repeat(block, sizes[block])
        first = np.repeat(np.cumsum(sizes[block]) - sizes[block], sizes[block])
        yield start, start + 1 + np.arange(len(start)) - first


def _ions(
    index: int, protein: Protein, ions: tuple[Ion, ...], beyond_da: dict[str, float | None]
) -> Iterator[Predicted]:
    """`beyond_da` is the mass between the contig and each terminus, where that is known."""
    before = np.r_[0.0, np.cumsum(protein.residue_masses())]
    at_n, at_c = (da is not None and da < protein.polymer.least_da for da in beyond_da.values())
    cuts = np.arange(at_n, len(before) - at_c)
    for ion in ions:
        if (beyond := beyond_da[ion.terminus]) is None:
            continue
        holds_n = ion.terminus == "N"
        held_da = before[cuts] if holds_n else before[-1] - before[cuts]
        forms = [
            ("", 0.0, 0),
            ("isotope +1", ISOTOPE_SPACING, 2),
            ("isotope -1", -ISOTOPE_SPACING, 2),
            *((name, shift_da, 1) for name, shift_da in ion.forms),
        ]
        if ion.transfer_da:
            forms.append(("H gained" if ion.transfer_da > 0 else "H lost", ion.transfer_da, 1))
        for form, shift_da, changes in forms:
            yield Predicted(
                contig=index,
                start=np.zeros_like(cuts) if holds_n else cuts,
                end=cuts if holds_n else np.full_like(cuts, len(protein)),
                mass_da=held_da + (beyond + ion.offset_da + shift_da),
                ion=ion.name,
                form=form,
                changes=changes,
            )
