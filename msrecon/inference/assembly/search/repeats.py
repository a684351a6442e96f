"""Repeats too long for the pieces to span: where they lie, and how many copies the counts allow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Bools
from msrecon.inference.assembly.model.chain import Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger

_SPANNING_PIECES = 8.0
_MOST_MORE_RESIDUES = 160


@dataclass(frozen=True)
class Repeat:
    """A stretch of a chain that recurs `period` residues on, or, if that is zero, elsewhere."""

    start: int
    stop: int
    period: int = 0


def unspanned_length(ledger: Ledger) -> int:
    """The shortest stretch that too few pieces are expected to span."""
    holding = np.cumsum(np.cumsum(ledger.chance_by_length[::-1]))[::-1]
    return max(int(np.argmax(holding[2:] < _SPANNING_PIECES)), 3)


def find_repeats(chains: list[Chain], length: int) -> list[list[Repeat]]:
    """For each chain, the stretches of at least this length that recur, in either direction."""
    places: dict[bytes, list[tuple[int, int]]] = {}
    for index, chain in enumerate(chains):
        text = chain.letters.astype(np.uint8).tobytes()
        for start in range(len(text) - length + 1):
            word = text[start : start + length]
            places.setdefault(min(word, word[::-1]), []).append((index, start))
    recurring = [np.zeros(len(chain) + 1, bool) for chain in chains]
    for found in places.values():
        if len(found) > 1 and not _is_palindrome(chains, found[0], found[-1], length):
            for index, start in found:
                recurring[index][start : start + length] = True
    return [
        _stretches(chain, marks, length) for chain, marks in zip(chains, recurring, strict=True)
    ]


def short_tandems(chain: Chain, unspanned: int) -> Iterator[Repeat]:
    """The tandem repeats that pieces do span, but not so amply that a copy could not slip."""
    letters = chain.letters
    for period in range(1, min(unspanned, len(chain) // 2 + 1)):
        same = np.r_[False, letters[period:] == letters[:-period], False]
        for start, stop in np.flatnonzero(np.diff(same)).reshape(-1, 2).tolist():
            if max(period / 2, unspanned / 8, 2) <= stop - start < unspanned:
                twice = np.tile(letters[start : start + period], 2).tolist()
                if not _period(twice, period + 1):
                    yield Repeat(start, stop + period, period)


def copy_number_edits(chain: Chain, repeat: Repeat, unspanned: int) -> list[Edit]:
    """A tandem repeat with every other plausible number of copies, from fewest to most."""
    period, start, size = repeat.period, repeat.start, repeat.stop - repeat.start
    fewer = max((size - unspanned // 2) // period - 1, 1)
    more = max(_MOST_MORE_RESIDUES // period, 3) if 2 * size > unspanned else 2
    unit, after = chain.letters[start : start + period], start + period
    edits = [Edit(start, start + n * period, chain.cut(start, start)) for n in range(fewer, 0, -1)]
    return edits + [Edit(after, after, Chain.of(np.tile(unit, n + 1))) for n in range(more)]


def _is_palindrome(
    chains: list[Chain], first: tuple[int, int], last: tuple[int, int], length: int
) -> bool:
    """Whether a word only overlaps its own reversal. Such a stretch reads alike both ways."""
    one, other = (chains[index].letters[at : at + length] for index, at in (first, last))
    return first[0] == last[0] and last[1] - first[1] < length and not np.array_equal(one, other)


def _stretches(chain: Chain, marks: Bools, length: int) -> list[Repeat]:
    edges = np.flatnonzero(np.diff(marks, prepend=False)).reshape(-1, 2).tolist()
    return [Repeat(a, b, _period(chain.letters[a:b].tolist(), length)) for a, b in edges]


def _period(letters: list[int], length: int) -> int:
    """The smallest period that leaves an overlap of `length` and two whole copies, or zero."""
    limit = min(len(letters) - length, len(letters) // 2)
    return next((u for u in range(1, limit + 1) if letters[u:] == letters[:-u]), 0)
