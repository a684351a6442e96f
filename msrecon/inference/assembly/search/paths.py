"""Setting up a beam search between known flanks, and reading its paths back as chains."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Ints
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.search.beam import NODE, STEP_DA, Beam, run_beam

MARGIN = 22.0
"""Nats by which a path may trail the best and still be followed."""

_SEED_PATIENCE = 0.6
"""A seed pays for its first residues before it has pieces enough to earn anything."""

NO_FLANK = Chain.of([])


@dataclass(frozen=True)
class Gap:
    """A stretch of known residue mass. `sigma_da` is zero if that mass is exact."""

    mass_da: float
    slack_da: float
    sigma_da: float = 0.0


def continuations(
    ledger: Ledger, chain: Chain, reach_da: float, *, width: int, most: int, capped: bool = False
) -> list[Chain]:
    """The likeliest stretches to follow a chain, best first. One may be empty."""
    flank = chain.cut(max(len(chain) - ledger.longest, 0), len(chain))
    beam = _search(ledger, flank, None, Gap(math.inf, 0.0), reach_da, width, capped)
    places = np.flatnonzero((np.arange(width) < beam.filled[:, None]).ravel())
    return [_trace(beam, place, closing=None) for place in _leaders(beam, places, most)]


def fillings(
    ledger: Ledger, left: Chain, right: Chain, gap: Gap, *, width: int, most: int
) -> list[Chain]:
    """The likeliest stretches to lie between two chains, best first."""
    beam = _search(ledger, left, right, gap, gap.mass_da + gap.slack_da, width, capped=False)
    places = _leaders(beam, np.arange(beam.filled[0]), most)
    return [_trace(beam, place, closing=int(right.grades[0])) for place in places]


def _search(
    ledger: Ledger,
    left: Chain,
    right: Chain | None,
    gap: Gap,
    reach_da: float,
    width: int,
    capped: bool,
) -> Beam:
    rungs = int(reach_da / STEP_DA) + 3
    known = _known_sites(ledger, left, right)
    nodes = np.empty(rungs * width + len(known), NODE)
    known["parent"] = rungs * width + np.arange(1, len(known) + 1)
    known["parent"][-1] = -1
    nodes[rungs * width :], nodes[width] = known, known[0]
    filled = np.zeros(rungs, np.int64)
    filled[1] = 1
    from_nothing = right is not None and not len(left) and not len(right)
    beam = Beam(
        nodes=nodes,
        filled=filled,
        weakest=np.zeros(rungs, np.int64),
        width=width,
        letters=ledger.book.letters[: None if capped else ledger.letters.inner],
        grade_priors=np.exp(ledger.grade_log_priors),
        products=np.empty(len(ledger.grade_log_priors)),
        gap=gap.mass_da,
        gap_variance=gap.sigma_da**2,
        slack=gap.slack_da,
        both_sides=from_nothing,
        margin=MARGIN + ledger.toll,
        patience=(_SEED_PATIENCE + ledger.toll / 2) * from_nothing,
        longest=ledger.longest,
    )
    run_beam(ledger.tables, beam)
    return beam


def _known_sites(ledger: Ledger, left: Chain, right: Chain | None) -> NDArray[np.void]:
    """The sites of the flanks, nearest first, so that a wrong path soon shows.

    Each holds the residue to its left.
    """
    outward = [(left.letters[::-1], left.grades[::-1])]
    if right is not None:
        outward.append((right.letters, right.grades))
    known = np.zeros(sum(len(grades) for _, grades in outward), NODE)
    start = 0
    for side, (letters, grades) in enumerate(outward):
        sites, rows = known[start : start + len(grades)], ledger.letters.table[letters]
        sites["offset"][1:], sites["counts"][1:] = -rows["mass"].cumsum(), -rows["counts"].cumsum()
        sites["length"], sites["side"] = -np.arange(len(grades)), side
        sites["grade"], sites["strength"] = grades, ledger.tables.strengths[grades]
        sites["letter"] = np.concatenate(([-1], letters) if side else (letters, [-1]))
        start += len(grades)
    return known.take(np.argsort(-known["length"], kind="stable"))


def _leaders(beam: Beam, places: Ints, most: int) -> list[int]:
    scores = beam.nodes["score"][places]
    order = np.argsort(-scores, kind="stable")[:most]
    return [int(places[index]) for index in order if scores[index] > scores[order[0]] - MARGIN]


def _trace(beam: Beam, place: int, *, closing: int | None) -> Chain:
    """The path that ends at a node. If it closes a gap, `closing` is the far site's grade."""
    letters, grades, sides, parents = (beam.nodes[f] for f in ("letter", "grade", "side", "parent"))
    middle: list[int] = []
    if closing is not None:
        middle, place = [letters[place]], parents[place]
    paths: tuple[list[int], list[int]] = ([], [])
    while place != beam.width:
        paths[sides[place]].append(place)
        place = parents[place]
    left, right = paths[0][::-1], paths[1]
    far = [] if closing is None else [closing]
    return Chain.of(
        [*letters[left], *middle, *letters[right]],
        [grades[place], *grades[left], *grades[right], *far],
    )
