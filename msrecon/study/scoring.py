"""Compare a finished reconstruction with the true sequence."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import numpy as np

from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.model.result import Reconstruction

SHORTEST_STRETCH = 5
"""Shorter agreements arise by chance, so they earn nothing."""

_TAKEN = "\0"
_AS_MASSES = str.maketrans(f"{ascii_lowercase}I", f"{ascii_uppercase}I".replace("I", "L"))

_Stretch = tuple[int, int, int]
"""Start in the contig, start in the truth, and length."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Score:
    """How a result compares with the truth.

    Attributes
    ----------
    exact
        The true sequence, in either direction, is among the full answers.
    false_claim
        The status is ``unique`` or ``ambiguous``, yet no answer is the true sequence.
    length
        Residues in the true sequence.
    marks
        For each contig, in the result's order, whether each residue is correct.
    """

    exact: bool
    false_claim: bool
    length: int
    marks: tuple[tuple[bool, ...], ...]

    def __str__(self) -> str:
        verdict = "exact" if self.exact else "a false claim" if self.false_claim else "not exact"
        return f"{verdict}, recall {self.recall:.2f}, precision {self.precision:.2f}"

    def __repr__(self) -> str:
        return f"<Score {self}>"

    @property
    def called(self) -> int:
        """Residues that the result writes."""
        return sum(map(len, self.marks))

    @property
    def correct(self) -> int:
        """Written residues that are right."""
        return sum(map(sum, self.marks))

    @property
    def recall(self) -> float:
        """Share of the true residues that were found."""
        return self.correct / self.length

    @property
    def precision(self) -> float:
        """Share of the written residues that are right; 0 if none was written."""
        return self.correct / max(self.called, 1)

    def to_dict(self) -> dict[str, Any]:
        """The totals as they stand in JSON."""
        names = ("exact", "false_claim", "recall", "precision", "length", "called", "correct")
        return {name: getattr(self, name) for name in names}


def score(result: Reconstruction, truth: Protein | str, *, isobaric: bool = True) -> Score:
    """Score a result against the true sequence.

    A residue is correct inside a stretch of five or more that matches the truth exactly. Longer
    contigs are placed first, each in its better direction with its stretches in order, and each
    true residue is credited once. A truth shorter than five must match whole.

    Parameters
    ----------
    isobaric
        Compare as masses do, with I and L as one letter and case ignored. Turn it off for a
        result from compositions.

    Examples
    --------
    >>> from msrecon.model.result import Contig
    >>> contig = Contig("GWTLTKVF", (1.0,) * 8)
    >>> found = Reconstruction(status="partial", method="assemble", contigs=(contig,))
    >>> scored = score(found, "MQIFVKTITG")
    >>> scored.recall, scored.precision
    (0.6, 0.75)
    """
    if not truth:
        raise InputError("the sequence to score against is empty")
    fold = _AS_MASSES if isobaric else {}
    truth = (truth.sequence if isinstance(truth, Protein) else truth).translate(fold)
    exact = any(answer.translate(fold) in (truth, truth[::-1]) for answer in result.sequences)

    contigs = [contig.sequence.translate(fold) for contig in result.contigs]
    marks: list[tuple[bool, ...]] = [()] * len(contigs)
    free = truth
    for index in sorted(range(len(contigs)), key=lambda i: -len(contigs[i])):
        marks[index], free = _place(contigs[index], free)
    return Score(
        exact=exact,
        false_claim=result.status in ("unique", "ambiguous") and not exact,
        length=len(truth),
        marks=tuple(marks),
    )


def shuffled_control(
    result: Reconstruction, truth: str, *, seed: int, isobaric: bool = True
) -> Score:
    """The score against the same residues in random order: what chance alone earns."""
    shuffled = "".join(np.random.default_rng(seed).permutation(list(truth)))
    return score(result, shuffled, isobaric=isobaric)


def _place(contig: str, free: str) -> tuple[tuple[bool, ...], str]:
    """The contig's marks, and the truth with the residues that it matched struck out."""
    readings = [(step, list(_shared_stretches(contig[::step], free))) for step in (1, -1)]
    step, stretches = max(readings, key=lambda reading: sum(size for *_, size in reading[1]))
    marks = [False] * len(contig)
    for start, true_start, size in stretches:
        marks[start : start + size] = [True] * size
        free = free[:true_start] + _TAKEN * size + free[true_start + size :]
    return tuple(marks[::step]), free


def _shared_stretches(contig: str, truth: str) -> Iterator[_Stretch]:
    """The longest common stretch, then the same again to its left and to its right."""
    shortest = min(SHORTEST_STRETCH, len(truth))
    regions = [(0, len(contig), 0, len(truth))]
    while regions:
        low, high, true_low, true_high = regions.pop()
        found = _longest_shared(contig[low:high], truth[true_low:true_high], shortest)
        if found is None:
            continue
        start, true_start, size = low + found[0], true_low + found[1], found[2]
        yield start, true_start, size
        regions.append((low, start, true_low, true_start))
        regions.append((start + size, high, true_start + size, true_high))


def _longest_shared(text: str, truth: str, shortest: int) -> _Stretch | None:
    """Slide a window along the text, and widen it whenever the truth holds it."""
    best = None
    start, size = 0, shortest
    while start + size <= len(text):
        true_start = truth.find(text[start : start + size])
        if true_start < 0:
            start += 1
        else:
            best = (start, true_start, size)
            size += 1
    return best
