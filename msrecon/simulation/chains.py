"""Modify and cut each chain of a mixture."""

from __future__ import annotations

import math
from dataclasses import dataclass

from msrecon._arrays import Floats
from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.disulfides import with_bonded_shift
from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.simulation.fragment import (
    Fragments,
    check_fragments,
    check_molecules,
    cut_probabilities,
    fragment,
)
from msrecon.simulation.proteoform import modify
from msrecon.simulation.response import Response
from msrecon.simulation.streams import Stream


@dataclass(frozen=True, eq=False)
class CutChain:
    """One chain of a sample, with its pieces as they would be without disulfide bonds.

    Attributes
    ----------
    cuts
        The chance that each peptide bond is cut.
    copies
        Of the chain, or per copy of the most abundant chain where `pieces` are expected values.
    """

    protein: Protein
    cuts: Floats
    copies: float
    pieces: Fragments
    response: Response


def modify_chains(mixture: Mixture, chemistry: Chemistry, seed: int) -> Mixture:
    """The mixture with its modifications in place. A bonded cysteine takes none."""
    forms = [
        modify(chain, chemistry, Stream.MODIFICATIONS.rng(seed, chain=kind))
        for chain, kind in zip(mixture.chains, _kinds(mixture), strict=True)
    ]
    return mixture.with_chains(with_bonded_shift(forms, mixture.disulfides, 0.0))


def cut_chains(
    mixture: Mixture,
    *,
    p: float,
    molecules: float,
    seed: int,
    instrument: Instrument,
    cleavage: Cleavage,
    scan: int = 0,
) -> list[CutChain]:
    """Cut `molecules` copies of the most abundant chain, and the others in their ratio."""
    check_molecules(molecules)
    chains: list[CutChain] = []
    each = zip(mixture.bonded_chains, mixture.amounts, _kinds(mixture), strict=True)
    for index, (protein, amount, kind) in enumerate(each):
        copies = amount if math.isinf(molecules) else round(molecules * amount)
        if not copies:
            raise InputError(
                f"at this ratio {molecules:g} molecules hold no copy of {mixture.names[index]}: "
                "use more molecules"
            )
        cuts = cut_probabilities(protein, p, cleavage, Stream.BONDS.rng(seed, chain=kind))
        rng = Stream.CUTS.rng(seed, scan, index)
        pieces = fragment(cuts, molecules if math.isinf(molecules) else copies, rng)
        if math.isinf(molecules):
            pieces = Fragments(pieces.starts, pieces.ends, pieces.counts * amount)
        response = Response.draw(instrument, len(protein), Stream.RESPONSE.rng(seed, chain=kind))
        chains.append(CutChain(protein, cuts, copies, pieces, response))
        check_fragments(sum(len(chain.pieces) for chain in chains))
    return chains


def _kinds(mixture: Mixture) -> list[int]:
    """For each chain, the first with its sequence: they share their lasting random properties."""
    sequences = [chain.sequence for chain in mixture.chains]
    return [sequences.index(sequence) for sequence in sequences]
