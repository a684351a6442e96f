"""Where a contig lies on the true chains, and which of its residues are right there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

SHORTEST_STRETCH = 5
"""Shorter agreements arise by chance, so they earn nothing."""

_TAKEN = "\0"

_Stretch = tuple[int, int, int]
"""Start in the contig, start in the truth, and length."""


class Placement(NamedTuple):
    """Whether each residue of a contig is right, and its chain if any is."""

    marks: tuple[bool, ...]
    chain: int | None


def place_contigs(
    contigs: Sequence[str], chains: Sequence[str], steps: Sequence[int] = (1, -1)
) -> list[Placement]:
    """Put each contig, longest first, on the chain where most of it is right and not yet credited.

    Of chains that are alike in that, the shortest takes it, so a whole chain is found as itself.
    A contig is read forwards or backwards, as far as `steps` has 1 and -1.
    """
    placed = [Placement((), None)] * len(contigs)
    free = list(chains)
    for index in sorted(range(len(contigs)), key=lambda i: -len(contigs[i])):
        tries = [_place(contigs[index], chain, steps) for chain in free]
        best = max(range(len(free)), key=lambda i: (sum(tries[i][0]), -len(free[i])))
        marks, free[best] = tries[best]
        placed[index] = Placement(marks, best if any(marks) else None)
    return placed


def _place(contig: str, free: str, steps: Sequence[int]) -> tuple[tuple[bool, ...], str]:
    """The contig's marks, and the truth with the residues that it matched struck out."""
    readings = [(step, list(_shared_stretches(contig[::step], free))) for step in steps]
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
