"""Expected counts when every bond is cut with probability p, and what the paper's route needs."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from msrecon._arrays import Floats

Length = TypeVar("Length", float, Floats)

COPIES_NEEDED = 30.0
"""Expected copies of the rarest piece at which a count tells one occurrence from two."""


def expected_internal(length: Length, p: float, molecules: float = 1.0) -> Length:
    """Copies of one piece that holds neither terminus."""
    return p * p * expected_whole(length, p, molecules)


def expected_terminal(length: Length, p: float, molecules: float = 1.0) -> Length:
    """Copies of one prefix or suffix."""
    return p * expected_whole(length, p, molecules)


def expected_whole(length: Length, p: float, molecules: float = 1.0) -> Length:
    """Copies of the uncut protein."""
    uncut: Length = (1.0 - p) ** (length - 1.0)
    return molecules * uncut


def rarest_piece(length: int, p: float) -> float:
    """Expected copies, per molecule, of the rarest piece of a protein of this length."""
    longest = [expected_whole, expected_terminal, expected_internal][:length]
    return min(expected(float(length - cuts), p) for cuts, expected in enumerate(longest))


def chance_all_seen(length: int, p: float, molecules: float) -> float:
    """Chance that every piece is seen at least once, taking the pieces as independent.

    >>> round(chance_all_seen(76, 0.1, 1e6), 2)
    0.95
    """
    if rarest_piece(length, p) == 0:
        return 0.0
    if math.isinf(molecules):
        return 1.0
    sizes = np.arange(1.0, length)
    shares = np.r_[
        expected_internal(sizes, p), expected_terminal(sizes, p), expected_whole(float(length), p)
    ]
    pieces = np.r_[length - 1 - sizes, np.full(length - 1, 2), 1]
    with np.errstate(divide="ignore"):
        return float(np.prod((-np.expm1(molecules * np.log1p(-shares))) ** pieces))


def molecules_needed(length: int, p: float, *, copies: float = COPIES_NEEDED) -> float:
    """Molecules at which the rarest piece is expected `copies` times; ``inf`` if none will do.

    >>> f"{molecules_needed(76, 0.1):.0e}"
    '7e+06'
    """
    share = rarest_piece(length, p)
    return copies / share if share else math.inf


def best_p(length: int) -> float:
    """The cut probability at which the rarest piece is least rare."""
    return min(0.5, 2 / max(length - 1, 1))


def p_range(
    length: int, molecules: float, *, copies: float = COPIES_NEEDED
) -> tuple[float, float] | None:
    """The lowest and highest p at which every piece is expected `copies` times, if there is one.

    >>> [round(p, 3) for p in p_range(300, 1e12)]
    [0.0, 0.061]
    """

    def enough(p: float) -> bool:
        return molecules_needed(length, p, copies=copies) <= min(molecules, 1e300)

    best = best_p(length)
    return (_edge(enough, best, 0.0), _edge(enough, best, 1.0)) if enough(best) else None


def _edge(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    for _ in range(64):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
