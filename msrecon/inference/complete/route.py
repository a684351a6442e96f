"""The paper's route from end to end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.protein import Protein
from msrecon.errors import IncompleteError
from msrecon.inference.complete.agreement import fit_chains
from msrecon.inference.complete.assign import Assignment, assign_compositions
from msrecon.inference.complete.end_pieces import NestedEnds
from msrecon.inference.complete.normalize import multiset_of, normalize, observe
from msrecon.inference.complete.observation import Observation
from msrecon.inference.complete.shortfall import ALL_CUT, NOTHING_CUT
from msrecon.inference.complete.stated import check_lone_symbol
from msrecon.inference.settings import Settings
from msrecon.model.fragments import CompositionCounts
from msrecon.model.result import Reconstruction, consensus
from msrecon.model.spectrum import Spectrum
from msrecon.strings.multiset import Multiset
from msrecon.strings.solver import solve


def reconstruct_complete(
    spectrum: Spectrum, settings: Settings | None = None, *, method: str = "binary"
) -> Reconstruction:
    """Every sequence, up to reversal, that has the composition multiset behind this spectrum.

    A spectrum that lacks a piece or holds a false peak gives ``failed``, with the reason.
    """
    settings = settings or Settings()
    try:
        assignment = assign_compositions(spectrum, settings)
        multiset = normalize(assignment)
        strings = _solve(multiset, method)
        strings = _check(strings, assignment.observation, assignment.terminal_shifts)
        return _as_chains(strings, assignment, settings.chemistry.polymer, method)
    except IncompleteError as error:
        return _failure(error, method)


def reconstruct_counts(
    counts: CompositionCounts, settings: Settings | None = None, *, method: str = "binary"
) -> Reconstruction:
    """The same from pieces whose compositions are known, over any alphabet."""
    settings = settings or Settings()
    try:
        if settings.p in (0, 1):
            raise IncompleteError(ALL_CUT if settings.p else NOTHING_CUT)
        counted = observe(counts)
        strings = _solve(multiset_of(counted), method)
        observation, length = counted.observation, len(strings[0])
        if length == 1:
            check_lone_symbol(observation, settings.p)
        estimates = {
            "p": observation.p(length) if length > 1 else None,
            "molecules": observation.molecules,
            "length": length,
            "longest_piece": length,
        }
        return _answer(_check(strings, observation), method, estimates)
    except IncompleteError as error:
        return _failure(error, method)


def reconstruct_multiset(multiset: Multiset, *, method: str = "binary") -> Reconstruction:
    """Every string, up to reversal, that has this multiset; ``failed`` if none does.

    >>> from msrecon.strings.multiset import composition_multiset
    >>> reconstruct_multiset(composition_multiset("01001101")).sequences
    ('01001101', '01101001')
    """
    try:
        return _answer(_solve(multiset, method), method, {"length": multiset.length})
    except IncompleteError as error:
        return _failure(error, method)


def _solve(multiset: Multiset, method: str) -> list[str]:
    length, held = multiset.length, int(multiset.counts.sum())
    if held != (needed := length * (length + 1) // 2) or not length:
        raise IncompleteError(
            f"the multiset holds {held:,} substrings, and a string of length {length:,} has "
            f"{needed:,}"
            if length
            else "the multiset is empty"
        )
    if strings := solve(multiset, method=method):
        return strings
    raise IncompleteError("no string has this composition multiset", stage="reconstruction")


def _check(
    strings: Sequence[str], observation: Observation, shifts: tuple[float, float] = (0.0, 0.0)
) -> list[str]:
    """The strings whose pieces are exactly the peaks, the one that fits the counts best first."""
    if shifts[0] != shifts[1]:
        strings = list(dict.fromkeys(way for text in strings for way in (text, text[::-1])))
    fits = fit_chains(observation, (NestedEnds(text, shifts) for text in strings))
    if not fits or not fits[0].counts_agree:
        reason = "the counts are not those of any string with this multiset, cut alike at each bond"
        raise IncompleteError(reason, stage="reconstruction")
    return [fit.chain.symbols for fit in fits]


def _as_chains(
    strings: Sequence[str], assignment: Assignment, polymer: Polymer, method: str
) -> Reconstruction:
    """Write modified residues as their letters. A shift that only one end can carry orients it."""
    shifts, chains = assignment.terminal_shifts, []
    first_da, last_da = np.subtract(shifts, polymer.plain_ends_da).tolist()
    for text in strings:
        residues = [assignment.residues[symbol] for symbol in text]
        letters = "".join(residue.letter for residue in residues)
        shifts_da = tuple(one.shift_da for one in residues)
        chains.append(Protein(letters, shifts_da, first_da, last_da, polymer=polymer))
    result = _answer([chain.sequence for chain in chains], method, assignment.estimates)
    proforma = chains[0].proforma if chains[0].is_modified else None
    return replace(
        result,
        contigs=(replace(result.contigs[0], proforma=proforma),),
        proforma=proforma,
        directed=shifts[::-1] not in assignment.observation.shifts,
    )


def _answer(strings: Sequence[str], method: str, estimates: Mapping[str, Any]) -> Reconstruction:
    reason = (
        f"{len(strings):,} sequences, and their reversals, give pieces of the same compositions"
    )
    return Reconstruction(
        status="unique" if len(strings) == 1 else "ambiguous",
        method=method,
        sequences=tuple(strings),
        contigs=(consensus(strings),),
        reason=None if len(strings) == 1 else reason,
        estimates=estimates,
    )


def _failure(error: IncompleteError, method: str) -> Reconstruction:
    return Reconstruction(
        status="failed",
        method=method,
        reason=error.cause,
        failed_stage=error.stage,
        estimates=error.estimates,
    )
