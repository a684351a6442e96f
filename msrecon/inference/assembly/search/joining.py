"""Join chains that share a stretch, by going from one into the other there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, product

from msrecon._arrays import Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.search.growth import SEARCH_SHARE
from msrecon.inference.confidence.levels import SETTLED

JOIN_COST = 6.0
"""Nats that a join must gain: a chain's end could meet any of a few hundred places."""

SHORTEST_CHAIN = 5

COPY = 6
"""Residues, which a protein of 1,000 repeats by chance about one time in ten."""

_TWIN_OVERLAP = 20  # residues; paralogs differ more often than once in so many
_FLANK = 30  # residues on either side of a shared stretch, whose pieces decide the join
_READ_TWICE = 2 * _FLANK
"""Residues. So long a shared stretch is one region, whatever it gains: each of its many pieces
gains a trifle from a second copy, and together those outweigh the flanks."""

_FIRMLY = 30.0
_OVERLAP = 3  # residues that two chains must share
_LOOSE_PER_SHARED = 5  # each one more lets the stretch lie so many residues further from the ends


def join(draft: Draft) -> None:
    """Make every join that gains. What is cut off beyond the shared stretch stays as a chain."""
    refused = set()
    while not draft.deadline.is_past(SEARCH_SHARE):
        pair = next((pair for pair in combinations(draft.chains, 2) if pair not in refused), None)
        if pair is None:
            return
        refused.add(pair)
        for chain in _as_one(draft, *sorted(pair, key=len, reverse=True)) or _best_join(
            draft, *pair
        ):
            draft.chains = [*(other for other in draft.chains if other not in pair), chain]


def shared_stretches(first: Ints, second: Ints, least: int) -> Iterator[tuple[int, int, int]]:
    """The start in each, and the length, of every longest stretch that two words share.

    >>> import numpy as np
    >>> list(shared_stretches(np.array([1, 2, 3, 4, 9]), np.array([7, 2, 3, 4]), 2))
    [(1, 1, 3)]
    """
    one, other, places = first.tolist(), second.tolist(), defaultdict(list)
    for at in range(len(other) - least + 1):
        places[tuple(other[at : at + least])].append(at)
    for start in range(len(one) - least + 1):
        for at in places.get(tuple(one[start : start + least]), ()):
            if not (start and at and one[start - 1] == other[at - 1]):
                size, most = least, min(len(one) - start, len(other) - at)
                while size < most and one[start + size] == other[at + size]:
                    size += 1
                yield start, at, size


def shares_a_stretch(chain: Chain, others: Iterable[Chain], least: int) -> bool:
    """Whether any of the others holds so many of its monomers in a row, in either direction."""
    words = (other.letters[::step] for other in others for step in (1, -1))
    return any(next(shared_stretches(chain.letters, word, least), None) for word in words)


def _as_one(draft: Draft, one: Chain, other: Chain) -> list[Chain]:
    """Two chains that overlap but for a residue or two are forms of one molecule. The chain that
    takes their place follows the first, and leaves the second's form to be found as a variant."""
    for turned in (other, other.reversed()):
        for start, at, _ in shared_stretches(one.letters, turned.letters, SHORTEST_CHAIN):
            first, last = max(start - at, 0), min(len(one), len(turned) + start - at)
            same = one.letters[first:last] == turned.letters[first + at - start : last + at - start]
            if len(same) >= _TWIN_OVERLAP and 0 < (~same).sum() <= len(same) // _TWIN_OVERLAP + 1:
                joined = one.spliced(len(one), len(one), turned.cut(last + at - start, len(turned)))
                joined = joined.spliced(0, 0, turned.cut(0, first + at - start))
                for chain, sign in ((one, -1.0), (other, -1.0), (joined, 1.0)):
                    draft.lay(chain, sign)
                return [joined]
    return []


def _best_join(draft: Draft, one: Chain, other: Chain) -> list[Chain]:
    """The chains that take the place of these two, with their loads laid; or none."""
    crossings = [
        crossing
        for turned in (other, other.reversed())
        for crossing in _crossings(draft.alphabet.kin, one, turned)
        if crossing.key not in draft.hopeless_joins
    ]
    if not crossings:
        return []
    for chain in (one, other):
        draft.lay(chain, -1.0)
    gains = [_gain(draft, crossing.within(_FLANK)) for crossing in crossings]
    draft.hopeless_joins |= {
        c.key for c, gain in zip(crossings, gains, strict=True) if gain < -2 * SETTLED
    }
    ranks = [(c.size >= _READ_TWICE, gain) for c, gain in zip(crossings, gains, strict=True)]
    chains = crossings[ranks.index(max(ranks))].made() if max(ranks) > (False, JOIN_COST) else []
    for chain in chains or (one, other):
        draft.lay(chain)
    return chains


def _crossings(kin: Ints, one: Chain, other: Chain) -> Iterator[_Crossing]:
    """Those that leave little loose. Where the stretch is long, one loose end may be long too."""
    for *starts, size in shared_stretches(kin[one.letters], kin[other.letters], _OVERLAP):
        allowed = _LOOSE_PER_SHARED * (size - 1) ** 2
        for ways in product((0, 1), repeat=2):
            crossing = _Crossing((one, other), tuple(starts), size, ways)
            loose = [len(end) for end in crossing.loose_ends()]
            is_branch = (
                ways[0] != ways[1] and size >= SHORTEST_CHAIN and min(loose) < SHORTEST_CHAIN
            )
            if is_branch or sum(loose) <= min(allowed, (len(one) + len(other)) // 2 - size):
                yield crossing


@dataclass(frozen=True)
class _Crossing:
    """Two chains, the start in each and the length of a stretch that they share, and which of them
    leads into it and which out. If one does both, the other is absorbed."""

    chains: tuple[Chain, ...]
    starts: tuple[int, ...]
    size: int
    ways: tuple[int, ...]

    @property
    def key(self) -> bytes:
        """The same for crossings that differ only far from the stretch."""
        near = self.within(2 * SHORTEST_CHAIN)
        return b"|".join([bytes(self.ways), *(chain.letters.tobytes() for chain in near.chains)])

    def loose_ends(self) -> list[Chain]:
        """The parts on either side that are not taken."""
        head, tail = (1 - way for way in self.ways)
        before, after = self.chains[head], self.chains[tail]
        return [
            before.cut(0, self.starts[head]),
            after.cut(self.starts[tail] + self.size, len(after)),
        ]

    def made(self) -> list[Chain]:
        """The joined chain, then the loose ends that could stand alone."""
        (left, cut), (right, resume) = (
            (self.chains[way], self.starts[way] + self.size // 2) for way in self.ways
        )
        joined = left.spliced(cut, len(left), right.cut(resume, len(right)))
        joined = replace(joined, backward=(left if cut > len(right) - resume else right).backward)
        return [joined, *(end for end in self.loose_ends() if len(end) >= SHORTEST_CHAIN)]

    def within(self, reach: int) -> _Crossing:
        """Only the parts that are so near the stretch."""
        chains = tuple(
            chain.cut(max(start - reach, 0), start + self.size + reach)
            for chain, start in zip(self.chains, self.starts, strict=True)
        )
        return replace(self, chains=chains, starts=tuple(min(at, reach) for at in self.starts))


def _gain(draft: Draft, crossing: _Crossing) -> float:
    """Both ways are scored afresh, as the two copies of the stretch have shared its peaks.

    A made-up loose end costs as much in either, or any join would gain by dropping it.
    """
    apart = sorted(crossing.chains, key=len, reverse=True)
    return sum(_scores(draft, crossing.made())) - sum(_scores(draft, apart))


def _scores(draft: Draft, chains: list[Chain]) -> list[float]:
    """Each given those before it."""
    scores, laid = [], []
    for chain in chains:
        [score], [found] = draft.score_alone([chain.letters], chain.backward)
        scores.append(float(score))
        if chain is not chains[-1]:
            draft.lay(found, _FIRMLY)
            laid.append(found)
    for found in laid:
        draft.lay(found, -_FIRMLY)
    return scores
