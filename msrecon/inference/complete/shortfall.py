"""Why the multiset is not complete, and what would make it so."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.errors import IncompleteError
from msrecon.inference.complete.observation import LEAST_COUNT
from msrecon.limits import MAX_MOLECULES, MAX_SEQUENCE_LENGTH
from msrecon.model.counts import best_p, expected_internal, molecules_needed, p_range

NOTHING_CUT = "nothing was cut, and the whole alone does not give the order: try a p above 0"
ALL_CUT = "every bond was cut, and single residues do not give the order: try a p below 1"

_COPIES_TO_BE_SEEN = 5.0
_PEAKS_FOR_UNIT = 3
_LENGTH_MARGIN = 1.05


@dataclass(frozen=True)
class Outline:
    """An experiment as its shortest pieces show it. `molecules` is in the unit of the counts."""

    p: float
    molecules: float
    length: int

    @classmethod
    def from_totals(cls, pieces: float, singles: float, pair: float) -> Outline | None:
        """From the counts of all pieces, of all single residues and of one internal pair.

        The expected counts give ``pieces p^2 - singles p + pair = 0``, and p is the larger root.

        >>> Outline.from_totals(pieces=10.9, singles=1.18, pair=0.009).length
        100
        """
        share = singles / pieces
        if not 0 < 4 * pair / pieces <= share**2:
            return None
        p = (share + math.sqrt(share**2 - 4 * pair / pieces)) / 2
        if p >= 1:
            return None
        molecules = pair / (p * p * (1 - p))
        length = round(1 + (pieces / molecules - 1) / p)
        return cls(p, molecules, length) if 2 < length <= MAX_SEQUENCE_LENGTH else None


def one_occurrence(counts: Floats, molecule: float) -> float:
    """The count that the weakest few peaks agree on, or 0 if they scatter more than counts do."""
    counts = np.sort(counts)
    alike = np.searchsorted(counts, 1.4 * counts, side="right") - np.arange(len(counts))
    if not (alike >= _PEAKS_FOR_UNIT).any():
        return 0.0
    first = int(np.argmax(alike >= _PEAKS_FOR_UNIT))
    weakest = counts[first : first + alike[first]]
    unit = float(np.median(weakest))
    spread = float(np.median(np.abs(weakest - unit)))
    return unit if spread <= 0.01 * unit + 2 * math.sqrt(molecule * unit) else 0.0


def explain(outline: Outline | None, counts: Floats, longest: float) -> IncompleteError:
    """The error for counts that no chain explains. `longest` is the longest piece, in residues."""
    outline = outline or _barely_cut(counts, longest)
    if outline is None or outline.length < 0.8 * longest:
        return IncompleteError(
            "no sequence has exactly these pieces: some are missing, or some peaks are false"
        )
    estimates = {"p": outline.p, "molecules": outline.molecules, "length": outline.length}
    estimates["longest_piece"] = min(round(longest), outline.length)
    if counts.min() < LEAST_COUNT:
        reason = (
            f"pieces of more than {longest:.0f} residues are too rare even for floating point in "
            f"a chain of about {outline.length:,}; try p = {best_p(outline.length):.1g}"
        )
    elif molecule := _one_molecule(counts):
        reason = _too_rare(outline, outline.molecules / molecule, is_counted=molecule == 1)
    elif longest < 0.8 * outline.length:
        reason = (
            f"long pieces are missing: the longest seen has about {longest:.0f} of about "
            f"{outline.length:,} residues; try p = {best_p(outline.length):.2g}, and a mass range "
            "that takes in the whole chain"
        )
    else:
        reason = (
            "no sequence has exactly these pieces: some are missing, some peaks are false, or a "
            "modification was not stated"
        )
    return IncompleteError(reason, estimates=estimates)


def _barely_cut(counts: Floats, longest: float) -> Outline | None:
    """If most molecules are whole, the others were cut about once and gave two pieces each."""
    whole, length = float(counts[-1]), round(longest)
    cut = float(counts[:-1].sum()) / 2
    if length < 3 or not 0 < cut < whole / 4:
        return None
    return Outline(cut / (whole + cut) / (length - 1), whole + cut, length)


def _one_molecule(counts: Floats) -> float | None:
    """The count of one molecule, if the weakest peaks hold only a few."""
    least = float(counts.min())
    if least.is_integer() and 1 <= least <= _COPIES_TO_BE_SEEN:
        return 1.0
    return least if np.count_nonzero(counts == least) > 1 else None


def _too_rare(outline: Outline, molecules: float, *, is_counted: bool) -> str:
    """Unless the intensities count molecules, `molecules` is in units of the weakest peak."""
    p, length = outline.p, outline.length
    copies = expected_internal(np.arange(1.0, length - 1), p, molecules)
    sure = int(np.count_nonzero(copies >= _COPIES_TO_BE_SEEN))
    missing = f"pieces of more than about {sure:,} residues" if sure else "pieces of all lengths"

    def amount(count: float) -> str:
        if is_counted:
            return f"{count:.1g} molecules"
        return "this signal" if count == molecules else f"{count / molecules:.1g} times the signal"

    return (
        f"{'long' if sure else 'many'} pieces are missing: at p = {p:.{2 if p < 0.9 else 4}g} with "
        f"{amount(molecules)}, {missing} are too rare in a chain of about "
        f"{length:,}; {_remedy(math.ceil(_LENGTH_MARGIN * length), p, molecules, amount)}"
    )


def _remedy(length: int, p: float, molecules: float, amount: Callable[[float], str]) -> str:
    best = float(f"{best_p(length):.1g}")
    needed = molecules_needed(length, p)
    remedies = [f"{amount(needed)} at this p"] if needed <= MAX_MOLECULES else []
    if p_range(length, molecules):
        remedies.insert(0, f"p = {best:g} with this amount")
    elif not remedies or needed > 10 * molecules_needed(length, best):
        remedies.insert(0, f"p = {best:g} with {amount(molecules_needed(length, best))}")
    return f"try {' or '.join(remedies)}"
