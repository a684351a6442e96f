"""Other ways to connect the same stretches, which short pieces may not tell from the right one.

Two sites with like surroundings can exchange neighbours. Head to head, that turns the stretch
between them round; head to tail, it swaps what follows them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.chain import Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.likelihood import free_ratios
from msrecon.inference.assembly.search.repeats import unspanned_length

_SAFE_LENGTH = 45
"""Where pieces span this much, only an exact repeat can mislead."""
_ARM = 8
_LONGEST_UNIT = 40
_MOST_SCREENED, _MOST_WEIGHED = 120_000, 150
_MISSED_ALLOWED = 14.0


@dataclass(frozen=True)
class Site:
    """A site of one of several chains."""

    chain: int
    at: int


def inversions(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """The stretches that could be turned round without many pieces going missing."""
    for one, other in _plausible(ledger, [chain], turned=True):
        if 1 < other.at - one.at < len(chain):
            turned = chain.cut(one.at, other.at).reversed()
            grades = np.r_[chain.grades[one.at], turned.grades[1:-1], chain.grades[other.at]]
            yield Edit(one.at, other.at, Chain.of(turned.letters, grades))


def duplications(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """A second copy of each stretch whose end, as free peaks show, also meets its own start."""
    if unspanned_length(ledger) >= _SAFE_LENGTH:
        return
    sites = np.arange(len(chain) + 1)
    sizes = np.arange(2, _LONGEST_UNIT)
    start, size = np.nonzero(sites[:, None] + sizes <= len(chain))
    stop = start + sizes[size]
    gains = np.zeros(len(start))
    arms = _arms(ledger, chain, -1)[stop], _arms(ledger, chain, 1)[start]
    for expected, chance, ratios in _pieces_across(ledger, *arms, longest=_ARM):
        gains[expected] += np.log1p(min(chance, 0.9) * (ratios - 1))
    for index in np.argsort(-gains, kind="stable")[:3]:
        if gains[index] > 0:
            unit = chain.letters[start[index] : stop[index]]
            for copies in range(1, max(_LONGEST_UNIT // len(unit), 2)):
                yield Edit(int(stop[index]), int(stop[index]), Chain.of(np.tile(unit, copies)))


def unsettled_sites(ledger: Ledger, chains: list[Chain], close: float) -> set[Site]:
    """The sites whose neighbours could be exchanged for a loss of less than `close` nats.

    Within one chain a swap alone would cut out a ring, so it takes two that interleave.
    """
    found: set[Site] = set()
    rings = []
    for turned in (False, True) if len(chains) > 1 else (False,):
        for one, other in _plausible(ledger, chains, turned=turned):
            within = one.chain == other.chain
            if within and (turned or other.at - one.at < unspanned_length(ledger)):
                continue
            if _weigh(ledger, chains, one, other, turned) > -close:
                rings += [(one, other)] * within
                found |= set() if within else {one, other}
    for (a, b), (c, d) in product(rings, rings):
        if a.chain == c.chain and a.at < c.at <= b.at < d.at and b.at - a.at != d.at - c.at:
            found |= {a, b, c, d}
    return {site for site in found if 0 < site.at < len(chains[site.chain])}


def _weigh(ledger: Ledger, chains: list[Chain], one: Site, other: Site, turned: bool) -> float:
    """Only the pieces near the two sites change, so short copies stand in for the chains."""
    reach = ledger.longest
    if one.chain == other.chain:
        reach = min(reach, other.at - one.at)
    (a, b), (c, d) = (
        (chain.cut(max(at - reach, 0), at), chain.cut(at, min(at + reach, len(chain))))
        for chain, at in ((chains[site.chain], site.at) for site in (one, other))
    )
    old = [a + b, c + d]
    new = [a + c.reversed(), b.reversed() + d] if turned else [a + d, c + b]
    new = [chain for chain in new if len(chain)]
    gain = sum(map(ledger.add, new)) + sum(map(ledger.remove, old))
    for chain in old:
        ledger.add(chain)
    for chain in new:
        ledger.remove(chain)
    return gain


def _plausible(ledger: Ledger, chains: list[Chain], *, turned: bool) -> list[tuple[Site, Site]]:
    """Pairs of sites, in order, whose new joins miss few more peaks than their old ones."""
    unspanned = unspanned_length(ledger)
    if unspanned >= _SAFE_LENGTH:
        return []
    sites = [Site(index, at) for index, chain in enumerate(chains) for at in range(len(chain) + 1)]
    first, second = _alike(chains, sites, unspanned // 8, turned).T
    left, right = (np.vstack([_arms(ledger, c, step) for c in chains]) for step in (-1, 1))
    joins = [(left, left), (right, right)] if turned else [(left, right), (right, left)]
    before = _missed(ledger, left, right)
    excess = sum(_missed(ledger, a[first], b[second]) for a, b in joins)
    excess = excess - before[first] - before[second]
    best = np.argsort(excess, kind="stable")[:_MOST_WEIGHED]
    return [(sites[first[i]], sites[second[i]]) for i in best if excess[i] < _MISSED_ALLOWED]


def _alike(chains: list[Chain], sites: list[Site], depth: int, turned: bool) -> Ints:
    """Indices of pairs that agree in `depth` residues on both sides, or of which one is an end."""
    if depth == 0 and len(sites) ** 2 > 2 * _MOST_SCREENED:
        depth = 1
    words: dict[bytes, list[int]] = {}
    pairs: set[tuple[int, int]] = set()
    for index, site in enumerate(sites):
        chain = chains[site.chain]
        if site.at in (0, len(chain)):
            pairs.update((min(i, index), max(i, index)) for i in range(len(sites)) if i != index)
        word = chain.letters[max(site.at - depth, 0) : site.at + depth]
        key = min(word.tobytes(), word[::-1].tobytes()) if turned else word.tobytes()
        words.setdefault(key, []).append(index)
    for indices in words.values():
        if len(pairs) < _MOST_SCREENED:
            pairs.update(combinations(indices[:500], 2))
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)


def _arms(ledger: Ledger, chain: Chain, step: int) -> Floats:
    """For each site, the mass of the next 1, 2, ... residues to one side. Infinite past the end."""
    masses = ledger.letters.table["mass"][chain.letters[::step]]
    padded = np.r_[masses, np.full(_ARM, np.inf)]
    return np.lib.stride_tricks.sliding_window_view(padded, _ARM).cumsum(axis=1)[::step]


def _missed(ledger: Ledger, one: Floats, other: Floats) -> Floats:
    """The nats lost to pieces across each join that have no peak."""
    lost = np.zeros(len(one))
    for expected, chance, ratios in _pieces_across(ledger, one, other, longest=2 * _ARM):
        lost[expected] -= np.log1p(-chance) * (ratios < 0.2)
    return lost


def _pieces_across(
    ledger: Ledger, one: Floats, other: Floats, *, longest: int
) -> Iterator[tuple[Bools, float, Floats]]:
    """For each pair of arm lengths: which joins expect that piece, how surely, and its ratios."""
    for u, v in product(range(_ARM), repeat=2):
        chance = float(ledger.chance_by_length[u + v + 2])
        if chance > 0.05 and u + v + 2 <= longest:
            masses = one[:, u] + other[:, v] + WATER
            expected = (masses >= ledger.tables.low) & (masses <= ledger.tables.high)
            yield expected, chance, free_ratios(ledger.tables, masses[expected])
