"""The prior of a sequence given its template: the likeliest edits that lead to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import log

SUBSTITUTED, INSERTED_OR_DELETED = 0.02, 0.001
"""Shares of the residues. An antibody differs from its germline at a few in a hundred, and about
one change in twenty adds or removes a residue."""

_KINDS = 18  # residues that could stand in for one, with I and L as one
SUBSTITUTION, DELETION = log(SUBSTITUTED / _KINDS), log(INSERTED_OR_DELETED)
INSERTION = DELETION - log(_KINDS + 1)


@dataclass(frozen=True)
class Alignment:
    """`origins` holds, for each site of the word, the template's site that it stands for."""

    log_prior: float
    origins: tuple[int, ...]


@lru_cache(maxsize=4096)
def align(template: str, word: str) -> Alignment:
    """From end to end. It is meant for short windows, as its time grows with both lengths.

    >>> align("GAVL", "GSVL").origins, align("GAVL", "GAL").origins, align("GA", "GKA").origins
    ((0, 1, 2, 3, 4), (0, 1, 3, 4), (0, 1, 1, 2))
    """
    row: list[tuple[float, tuple[int, ...]]]
    row = [(at * DELETION, (0,)) for at in range(len(template) + 1)]
    for letter in word:
        above, row = row, [(row[0][0] + INSERTION, (*row[0][1], 0))]
        for at, expected in enumerate(template, 1):
            score, path = max(
                (above[at - 1][0] + SUBSTITUTION * (letter != expected), above[at - 1][1]),
                (above[at][0] + INSERTION, above[at][1]),
                (row[-1][0] + DELETION, row[-1][1][:-1]),
                key=lambda way: way[0],
            )
            row.append((score, (*path, at)))
    return Alignment(row[-1][0], row[-1][1])


def edits(template: str, word: str, origins: Sequence[int]) -> Iterator[tuple[int, int, str, str]]:
    """The place in the word and in the template, and the residues there in each.

    >>> list(edits("GAVLK", "SALK", (0, 1, 3, 4, 5)))
    [(0, 0, 'G', 'S'), (1, 2, 'V', '')]
    """
    for at, letter in enumerate(word):
        first, last = origins[at], origins[at + 1]
        if first == last:
            yield at, first, "", letter
            continue
        kept = first + max(template.find(letter, first, last) - first, 0)
        for place in range(first, last):
            if place != kept or template[place] != letter:
                yield at, place, template[place], letter if place == kept else ""
