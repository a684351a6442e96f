"""The three questions that are put to the beam: what follows, what fills a gap, what a peak is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.model.chain import REGION, Chain
from msrecon.inference.assembly.model.likelihood import reach_of
from msrecon.inference.assembly.model.matches import CLAIM
from msrecon.inference.assembly.model.modified import UNNAMED_LOG_PRIOR
from msrecon.inference.assembly.model.tables import GRID, Tables
from msrecon.inference.assembly.search.beam import NODE, Beam, run_beam
from msrecon.inference.assembly.search.heap import CANDIDATE

_MARGIN = 25.0  # nats: what nine residues cost, so a path can cross as many unseen ones
_SEED_RUNGS = 22  # 11 residues, whose 30 pieces tell a right seed from chance
_SHORT_WORD = 5  # average monomers; longer words have nearly every mass
_MOST_SUMS = 100_000  # a large alphabet has nearly every mass sooner, and by this many
_JOURNAL = 4_000_000  # entries; memory is taken only for those that are written


@dataclass(frozen=True)
class _Paths:
    """The nodes of a finished search, of which those `placed` go on and those `closed` do not."""

    nodes: NDArray[np.void]
    placed: Ints
    closed: Ints

    def best(self, among: Ints, most: int, cost_per_da: float = 0.0) -> list[Ints]:
        """The words that some nodes end, best first."""
        scores = self.nodes["score"][among] - cost_per_da * self.nodes["offset"][among]
        return [
            self.word(node) for node in among[np.argsort(-scores, kind="stable")[:most]].tolist()
        ]

    def word(self, node: int, *middle: int) -> Ints:
        """The monomers of a path, with any others between its two sides."""
        letters, sides, parents = (self.nodes[key] for key in ("letter", "side", "parent"))
        halves: tuple[list[int], list[int]] = [], []
        while (letter := letters[node]) >= 0:
            halves[sides[node]].append(letter)
            node = parents[node]
        return np.array([*halves[0][::-1], *middle, *halves[1]], np.int64)


def sequels(
    tables: Tables,
    chain: Chain,
    mass_da: float,
    *,
    width: int,
    most: int,
    merging: bool = True,
    demand: float = 0.0,
) -> list[Ints]:
    """The best words of up to this mass that could follow a chain."""
    flanks = [_flank(tables, chain, 0)]
    gaps = np.array([[np.inf, 0.0]])
    paths = _search(tables, flanks, gaps, mass_da, width, chain.backward, merging)
    return paths.best(paths.placed, most, demand / tables.mean_mass)


def fillings(
    tables: Tables,
    left: Chain,
    right: Chain,
    gap_da: float,
    slack_da: float,
    *,
    width: int,
    most: int,
) -> list[Ints]:
    """The best words of a known mass between two flanks."""
    flanks = [_flank(tables, right.reversed(), 1), _flank(tables, left, 0)]
    gaps = np.array([[gap_da, slack_da]])
    paths = _search(tables, flanks, gaps, gap_da + slack_da, width, left.backward, False)
    return paths.best(paths.closed, most)


def readings(
    tables: Tables, gaps: Floats, unnamed: Callable[[float], int], *, width: int, most: int
) -> list[Ints]:
    """The best words that any of some peaks could be, all peaks competing in one beam.

    A row of `gaps` holds the mass of a peak's monomers, and how far it may be off.

    Each is read from both ends inward, so that every new site meets all those opposite and the
    evidence grows with the square of the residues read. The best path outruns the rest even if its
    peak holds a modification, so what it leaves open becomes a monomer of that mass: `unnamed`.
    """
    edge = Chain.plain(np.zeros(0, np.int64), len(tables.runs))
    flanks = [_flank(tables, edge, 1), _flank(tables, edge, 0)]
    paths = _search(tables, flanks, gaps, gaps.sum(axis=1).max(), width, False, True, True)
    words, scores = paths.best(paths.closed, most), paths.nodes["score"]
    if scores[paths.placed].max(initial=0) + UNNAMED_LOG_PRIOR > scores[paths.closed].max(
        initial=0
    ):
        node = int(paths.placed[np.argmax(scores[paths.placed])])
        gap, one, other = paths.nodes[node][["gap", "offset", "other_offset"]].tolist()
        words.append(paths.word(node, unnamed(gap - one - other)))
    return words


def _flank(tables: Tables, chain: Chain, side: int) -> tuple[NDArray[np.void], Floats]:
    """The sites of a chain's end that pieces can reach, as nodes and their effects."""
    chain = chain.cut(max(len(chain) - reach_of(tables), 0), len(chain))
    nodes = np.zeros(len(chain) + 1, NODE)
    nodes["letter"], nodes["side"], nodes["length"] = -1, side, np.arange(-len(chain), 1)
    for field, key in (("offset", "mass"), ("counts", "counts")):
        nodes[field][:-1] = -np.cumsum(tables.monomers[key][chain.letters[::-1]])[::-1]
    effects = chain.effects.copy()
    effects[..., REGION] -= effects[-1, :, REGION]
    return nodes, effects


@lru_cache(maxsize=8)
def _sums(masses_da: tuple[float, ...], most_da: float) -> Floats:
    """The sorted masses of all words that are lighter than this, or the lightest of them."""
    sums_da = np.zeros(1)
    for mass_da in masses_da:
        more_da = np.add.outer(sums_da, np.arange(0, most_da, mass_da)).ravel()
        sums_da = np.unique(more_da[more_da < most_da])[:_MOST_SUMS]
        most_da = sums_da[-1] if len(sums_da) == _MOST_SUMS else most_da
    return sums_da


def _search(
    tables: Tables,
    flanks: list[tuple[NDArray[np.void], Floats]],
    gaps: Floats,
    mass_da: float,
    width: int,
    backward: bool,
    merging: bool,
    both_sides: bool = False,
) -> _Paths:
    """A path starts for each gap and its slack, at the last site of the last flank."""
    masses, runs = tables.monomers["mass"][tables.monomers["is_offered"] > 0], len(tables.runs)
    rung_da = float(masses.min())
    rungs, heaps = int(mass_da / rung_da) + 2, int(masses.max() / rung_da) + 4
    starts = sum(len(nodes) for nodes, _ in flanks) - 1
    filled = starts + len(gaps)
    nodes = np.empty(filled + (rungs + 2) * width + 1, NODE)
    effects = np.empty((len(nodes), runs, 2))
    for whole, parts in zip((nodes, effects), zip(*flanks, strict=True), strict=True):
        whole[: starts + 1] = np.concatenate(parts)
        whole[starts:filled] = whole[starts]
    nodes["parent"][:filled] = np.minimum(np.arange(filled), starts) - 1
    nodes["gap"][starts:filled], nodes["slack"][starts:filled] = gaps.T
    short_da = _SHORT_WORD * tables.mean_mass if np.isfinite(gaps).all() else rung_da
    beam = Beam(
        nodes=nodes,
        effects=effects,
        journal=np.empty(min(len(nodes) * len(tables.terms), _JOURNAL), CLAIM),
        waiting=np.empty((heaps, 2 * width), CANDIDATE),
        counts=np.zeros(heaps, np.int64),
        ranked=np.empty(2 * width, CANDIDATE),
        seen=np.zeros(16 * width + 1, np.int64),
        priors=np.empty((runs + 1, 2, len(tables.monomers), GRID)),
        rung_da=rung_da,
        rungs=rungs,
        width=width,
        margin=_MARGIN,
        wide_rungs=_SEED_RUNGS if both_sides else rungs,
        sums_da=_sums(tuple(masses.tolist()), short_da),
        unclosed=UNNAMED_LOG_PRIOR if both_sides else -np.inf,
        merging=merging,
        both_sides=both_sides,
        backward=int(backward),
        blur=0.5**0.5 if both_sides else 1.0,
    )
    placed, closed = run_beam(tables, beam, starts, filled)
    return _Paths(nodes, np.arange(filled, placed), np.arange(placed, closed))
