"""Where along a contig its template, or another answer, departs from it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile
from operator import eq

from msrecon._notebook import clipped
from msrecon.model.result import Difference, Reconstruction

_MOST_ANSWERS = 64


def placed_differences(result: Reconstruction, index: int) -> Iterator[tuple[int, Difference]]:
    """Each difference of a contig after its place in it. A deletion lies before that place."""
    own = [one for one in result.differences if one.template == result.contigs[index].template]
    gained = 0
    for one in sorted(own, key=lambda one: (one.position, bool(one.expected))):
        yield one.position - 1 + gained, one
        gained += len(one.found) - len(one.expected)


def answer_changes(result: Reconstruction) -> Iterator[tuple[int, int, str]]:
    """For the answers next after the first: the span of it that each changes, and how, in words.

    An answer of unknown direction is taken the way round that changes less.
    """
    for other in result.sequences[1 : 1 + _MOST_ANSWERS]:
        first = result.sequences[0]
        ways = {"": _change(first, other)}
        if not result.directed:
            ways[", once reversed"] = _change(first, other[::-1])
        way, (start, end, word) = min(ways.items(), key=lambda item: item[1][1] - item[1][0])
        text = f"{clipped(word)} for {clipped(first[start:end])} at {start + 1}–{end}{way}"
        yield start, end, text


def _change(first: str, other: str) -> tuple[int, int, str]:
    """The least that `first` must have replaced, and by what. Neither is ever empty.

    >>> _change("AGGKV", "ANKV")
    (1, 3, 'N')
    """
    most = min(len(first), len(other)) - 1
    start = min(_shared(first, other), most)
    after = min(_shared(first[::-1], other[::-1]), most - start)
    return start, len(first) - after, other[start : len(other) - after]


def _shared(one: str, other: str) -> int:
    """The length of their common start."""
    return len(list(takewhile(bool, map(eq, one, other))))
