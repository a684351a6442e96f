"""Stretches that stand twice in a draft. A chain could leave one by the way out of the other.

That covers swapped neighbours, an inversion between opposite copies, and another number or phase of
tandem copies. Only pieces that span a whole copy rule these out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np

from msrecon._arrays import Bools
from msrecon.inference.assembly.judging.doubts import Doubt
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.search.joining import COPY, shared_stretches, shares_a_stretch
from msrecon.inference.assembly.search.rereading import Review
from msrecon.inference.confidence.levels import DECISIVE

_SHORTEST = 4  # `Support.across_word` deals with shorter ones, wherever they stand
_TWIN = 12  # residues, which unrelated proteins hardly ever share
_REPEATS = "the sequence repeats itself over more than the pieces span"

Repeats = dict[tuple[int, int], int]
"""By its first and last site, the period of a tandem repeat, or 0 for any other."""


def find_repeats(chains: Sequence[Chain], alphabet: Alphabet) -> list[Repeats]:
    """For each chain, in either direction. Copies that overlap are one repeat."""
    found: list[Repeats] = [{} for _ in chains]
    words = [alphabet.kin[chain.letters] for chain in chains]
    for (i, one), (j, other) in combinations_with_replacement(enumerate(words), 2):
        for step in (1, -1):
            for start, at, size in shared_stretches(one, other[::step], _SHORTEST):
                at = at if step == 1 else len(other) - at - size
                if i != j or abs(at - start) > size:
                    found[i][start, start + size] = found[j][at, at + size] = 0
                elif at > start:
                    found[i].setdefault((start, at + size), (at - start) * (step == 1))
                elif at == start and step == -1 and size >= 2 * _SHORTEST:  # it mirrors itself
                    found[i].setdefault((start, start + size), 0)
    return found


def unspanned(review: Review, repeats: Repeats) -> Repeats:
    """Those that pieces do not tie to both their flanks, less any within another."""
    kept, reached = {}, 0
    for (first, last), period in sorted(
        repeats.items(), key=lambda item: (item[0][0], -item[0][1])
    ):
        if last > reached and review.support.spanning(first, last) < 2 * DECISIVE:
            kept[first, last], reached = period, last
    return kept


def repeat_doubts(chain: Chain, repeats: Repeats, alphabet: Alphabet) -> Iterator[Doubt]:
    """For repeats that are not spanned. One at an end of the chain is that end's doubt."""
    for (first, last), period in repeats.items():
        if first > 0 and last < len(chain):
            unit = alphabet.text(chain.letters[first : first + min(period, 12)])
            what = f"the number of copies in the run of {unit} is unsettled" if period else _REPEATS
            yield Doubt(f"{what}: try milder cleavage (a lower p)", ((first + last) // 2,))


def doubts_about_hairpins(review: Review, alphabet: Alphabet) -> Iterator[Doubt]:
    """A chain can turn back into its own mirror image, by a loop that suits either direction."""
    word = alphabet.kin[review.chain.letters]
    for start, mirrored, size in shared_stretches(word, word[::-1], COPY):
        end = len(word) - mirrored
        loop = start + size, end - size
        if 0 < loop[1] - loop[0] < size and review.support.spanning(start, end) < 2 * DECISIVE:
            yield Doubt(f"{_REPEATS}: try milder cleavage (a lower p)", loop)


def doubts_about_twins(chain: Chain, chains: Sequence[Chain]) -> Iterator[Doubt]:
    """Two molecules that share a long stretch share its peaks, and either may hold the other's."""
    if shares_a_stretch(chain, (other for other in chains if other is not chain), _TWIN):
        yield Doubt("two stretches are alike in part: the molecules may differ by an insertion")


def copied_share(all_repeats: Sequence[Repeats], residues: int) -> float:
    """Of the residues, those in a long stretch that stands twice and is no tandem repeat.

    Pieces that are two stretches joined, by a proteasome or a disulfide bond, give such copies.
    """
    copied = {
        (chain, at)
        for chain, repeats in enumerate(all_repeats)
        for (first, last), period in repeats.items()
        if last - first >= COPY and not period
        for at in range(first, last)
    }
    return len(copied) / max(residues, 1)


def repeated_residues(review: Review, repeats: Repeats) -> Bools:
    """Those that lie in a repeat."""
    mask = np.zeros(len(review.chain), bool)
    for first, last in repeats:
        mask[first:last] = True
    return mask
