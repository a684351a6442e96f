"""Cut many molecules at a cost that does not depend on how many.

The molecules in which a piece starts at a given residue form a cohort. At each bond a binomial draw
says how many of the cohort are cut, and those join the cohort of the next residue. Of N molecules a
cohort runs out after about ln(N) / p residues, so the work is linear in the length of a long chain.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon._jit import kernel
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_FRAGMENTS, MAX_MOLECULES
from msrecon.model.cleavage import Cleavage
from msrecon.model.fields import number
from msrecon.simulation.binomial import Counts, binomial

_RAREST_EXPECTED = 1e-300
_BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class Fragments:
    """Every piece that arose when many molecules were cut.

    Attributes
    ----------
    starts, ends
        Piece i is ``sequence[starts[i]:ends[i]]``.
    counts
        Whole molecules, or expected copies per molecule where the amount was ``inf``. A piece that
        can arise is then listed even if it is too rare for a float, with a count of zero.
    """

    starts: Ints
    ends: Ints
    counts: Counts

    def __len__(self) -> int:
        return len(self.counts)

    def select(self, which: Counts) -> Fragments:
        """The pieces that a mask or a list of indices picks."""
        return Fragments(self.starts[which], self.ends[which], self.counts[which])


def cut_probabilities(
    chain: Protein | str, p: float, cleavage: Cleavage, rng: np.random.Generator
) -> Floats:
    """The chance that each bond is cut. `rng` draws the bonds' own strengths."""
    p = number(p, "p", high=1)
    if isinstance(chain, Protein):
        cleavage.check_polymer(chain.polymer)
    strengths = cleavage.bond_strengths(chain)
    strengths *= rng.lognormal(0, cleavage.site_scatter, len(strengths))
    strengths *= rng.random(len(strengths)) >= cleavage.missing_bonds
    if p == 1:
        return (strengths > 0).astype(np.float64)
    return np.where(strengths == 1, p, -np.expm1(strengths * math.log1p(-p)))


def fragment(cuts: Floats, molecules: float, rng: np.random.Generator) -> Fragments:
    """Cut bond i of each molecule independently with probability `cuts[i]`.

    The counts follow the exact joint distribution. With ``inf`` molecules they are the expected
    copies per molecule.

    >>> fragment(np.array([0.0, 1.0]), 5, np.random.default_rng(1)).counts
    array([5, 5])
    """
    cuts = np.asarray(cuts, dtype=np.float64)
    if not ((cuts >= 0) & (cuts <= 1)).all():
        raise InputError("each cut probability must be between 0 and 1")
    check_molecules(molecules)
    closing = np.append(cuts, 1.0)
    if math.isinf(molecules):
        return _expected(closing)
    return _sampled(closing, int(molecules), rng)


def check_molecules(molecules: float) -> None:
    """Refuse an amount that cannot be simulated."""
    if number(molecules, "molecules", low=1, infinite=True) == math.inf:
        return
    if molecules > MAX_MOLECULES:
        raise LimitError(
            f"the limit is {MAX_MOLECULES:.0e} molecules, not {molecules:g}; "
            "inf gives expected values"
        )
    if molecules != int(molecules):
        raise InputError(f"molecules must be a whole number, not {molecules:g}")


def check_fragments(count: int) -> None:
    """Refuse a simulation that would hold too many distinct pieces."""
    if count > MAX_FRAGMENTS:
        raise LimitError(
            f"this would make more than {MAX_FRAGMENTS:,} distinct pieces, the limit: "
            "use fewer molecules, a higher p or a shorter chain"
        )


def _expected(closing: Floats) -> Fragments:
    """`closing[i]` is the chance that a piece which reaches residue i ends with it."""
    opening = np.r_[1.0, closing[:-1]]
    starts, possible, certain = map(np.flatnonzero, (opening, closing, closing == 1))
    first = possible.searchsorted(starts)
    last = possible.searchsorted(certain[certain.searchsorted(starts)], "right")
    check_fragments(int((last - first).sum()))
    parts = []
    for start, low, high in zip(starts, first, last, strict=True):
        lasts = possible[low:high].astype(np.int32)
        counts = np.cumprod(np.r_[opening[start], 1 - closing[lasts[:-1]]]) * closing[lasts]
        parts.append((np.full_like(lasts, start), lasts + 1, counts * (counts > _RAREST_EXPECTED)))
    return Fragments(*map(np.concatenate, zip(*parts, strict=True)))


def _pieces_above(closing: Floats, share: float) -> int:
    """About how many pieces arise in at least this share of the molecules."""
    chances = closing[closing > 0]
    hazard = np.r_[0.0, np.cumsum(-np.log(np.maximum(1 - chances[:-1], _RAREST_EXPECTED)))]
    budget = np.log(np.r_[1.0, chances[:-1]]) + math.log(chances.mean() / share)
    reach = np.searchsorted(hazard, hazard + budget) - np.arange(len(hazard))
    return int(reach.clip(0).sum())


def _sampled(closing: Floats, molecules: int, rng: np.random.Generator) -> Fragments:
    length = len(closing)
    if length * length > MAX_FRAGMENTS:
        check_fragments(_pieces_above(closing, 1 / molecules))
    cohorts = np.zeros(length + 1, np.int64)
    cohorts[0] = molecules
    parts, start, total = [], 0, 0
    while start < length:
        room = _BLOCK + length
        block = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int64)
        start, filled = _cut_cohorts(closing, cohorts, start, rng, *block)
        parts.append([column[:filled] for column in block])
        total += filled
        check_fragments(total)
    return Fragments(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _cut_cohorts(
    closing: Floats,
    cohorts: Ints,
    start: int,
    rng: np.random.Generator,
    starts: Ints,
    ends: Ints,
    counts: Ints,
) -> tuple[int, int]:
    """Follow each cohort until none of it is left, or the block is full.

    `cohorts[i]` counts the molecules in which a piece starts at residue i. Bonds are independent,
    so where those pieces end does not depend on what came before. Returns the next start and the
    number of pieces written.
    """
    filled = 0
    while start < len(closing) and filled < _BLOCK:
        uncut, end = cohorts[start], start
        while uncut > 0:
            cut = binomial(uncut, closing[end], rng)
            end += 1
            if cut > 0:
                starts[filled], ends[filled], counts[filled] = start, end, cut
                filled += 1
                cohorts[end] += cut
                uncut -= cut
        start += 1
    return start, filled
