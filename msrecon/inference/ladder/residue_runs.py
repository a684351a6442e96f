"""Runs of residues, each residue with the posterior of all paths that agree on it.

One sequence tag can be read from either terminus, an isotope off, or under another intact mass.
No single path need be likely, then, and yet the tag is certain. So the residues are judged first,
and the runs are followed along those that hold.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, fields

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.alphabet import Residue
from msrecon.chemistry.masses import WATER
from msrecon.inference.confidence.calls import SHORTEST_STRETCH
from msrecon.inference.ladder.model import SHIFTS
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.selection import Posterior, Weighed
from msrecon.inference.peaks.matching import pairs_within

LEAST_POSTERIOR = 0.55
"""So that neither of two orders that fit alike is called."""

DOUBTED_DIRECTION = 0.01
"""A stretch that is this likely to be reversed is given no direction."""

_NEGLIGIBLE = 1e-4
_SAME_PLACE_DA = 2.5  # a ladder read one or two isotopes off still holds the same residues
_SAME_PEAKS_DA = WATER + SHIFTS[-1]  # how far a residue moves if its peaks are of another series
_TURNING = 0.5
_TERMINUS_EVIDENCE = 20.0  # nats: it needs no ion, and is as firm as any site


@dataclass(frozen=True)
class Call:
    """A residue, where it starts, and how sure that is.

    Attributes
    ----------
    posterior, confidence
        The chance that it is right, in whichever direction its stretch runs: under the ladder's
        model, and as the fitted map of `confidence` has it.
    mirrored
        The chance that its peaks should be read from the other terminus.
    sites
        The evidence for the bonds before and after it.
    """

    residue: Residue
    start_da: float
    posterior: float
    mirrored: float
    sites: tuple[float, float]
    confidence: float = 0.0


@dataclass(frozen=True, eq=False)
class _Claims:
    """A row for each residue of each word that a reading holds at all likely.

    `row` is the word's place in its reading's steps, and `peaks` the clusters at both its ends.
    """

    row: Ints
    position: Ints
    residue: Ints
    chance: Floats
    from_n_da: Floats
    from_c_da: Floats
    peaks: Ints


def call_runs(posterior: Posterior) -> list[list[Call]]:
    """The unbroken runs of likely residues, as the likeliest reading places them."""
    best, best_share = posterior.readings[0]
    own = _claims(best, best_share)
    total, mirrored, agreeing = _votes(own, posterior.readings)
    chains = _chains(best, own, total, mirrored, agreeing)
    long = [chain for chain in chains if len(chain) >= SHORTEST_STRETCH]
    if any(np.median(mirrored[chain]) < DOUBTED_DIRECTION for chain in long):
        mirrored = np.maximum(mirrored, _votes(own, posterior.impartial())[1])
    evidence = np.log(best.sites.gain).sum(axis=1)
    evidence[: best.roots[0]] = evidence[-best.roots[1] :] = _TERMINUS_EVIDENCE

    def call(claim: int) -> Call:
        row, step = own.row[claim], best.steps.step[own.row[claim]]
        is_double = best.words.letters[best.steps.word[row], 1] >= 0
        bonds = [evidence[best.steps.start[step]], *[0.0] * int(is_double)]
        before, after = [*bonds, evidence[best.steps.end[step]]][own.position[claim] :][:2]
        return Call(
            best.words.residues[own.residue[claim]],
            float(own.from_n_da[claim]),
            float(total[claim]),
            float(mirrored[claim]),
            (float(before), float(after)),
        )

    return sorted((list(map(call, chain)) for chain in chains), key=lambda run: run[0].start_da)


def _votes(own: _Claims, readings: Weighed) -> tuple[Floats, Floats, tuple[Ints, Ints]]:
    """For each claim: the chance of those that agree, and the share that does so in reverse.

    Last come the pairs that agree, counting the readings' claims from those of the first.
    """
    parts = [_claims(reading, share) for reading, share in readings]
    claims = _Claims(
        *(np.concatenate([getattr(one, f.name) for one in parts]) for f in fields(_Claims))
    )
    one, other, is_mirrored = _agreements(own, claims)
    forth, back = (
        np.bincount(one, claims.chance[other] * side, len(own.row))
        for side in (~is_mirrored, is_mirrored)
    )
    within = other < len(own.row)
    mirrored = (back + _NEGLIGIBLE) / (forth + back + 2 * _NEGLIGIBLE)
    return np.minimum(forth + back, 1.0), mirrored, (one[within], other[within])


def _claims(reading: Reading, share: float) -> _Claims:
    steps, words, sites = reading.steps, reading.words, reading.sites
    rows = np.flatnonzero(reading.word_chances * share > _NEGLIGIBLE)
    index, position = np.nonzero(words.letters[steps.word[rows]] >= 0)
    row = rows[index]
    letters, start, end = (
        words.letters[steps.word[row]],
        *(side[steps.step[row]] for side in (steps.start, steps.end)),
    )
    masses = np.array([one.mass_da for one in words.residues])
    residue = letters[np.arange(len(row)), position]
    from_n_da = sites.mass_da[start] + position * masses[letters[:, 0]]
    cluster = sites.cluster
    return _Claims(
        row=row,
        position=position,
        residue=residue,
        chance=reading.word_chances[row] * share,
        from_n_da=from_n_da,
        from_c_da=reading.model.span_da - from_n_da - masses[residue],
        peaks=np.hstack([cluster[start], cluster[end]]),
    )


def _agreements(own: _Claims, claims: _Claims) -> tuple[Ints, Ints, Bools]:
    """The pairs of claims that agree on a residue, and whether they do so in reverse."""
    apart_da = 10 * max(claims.from_n_da.max(initial=0), claims.from_c_da.max(initial=0)) + 100
    found = []
    for theirs, side in ((claims.from_n_da, 0), (claims.from_c_da, 1)):
        keys = claims.residue * apart_da + theirs
        order = np.argsort(keys)
        for mine, own_side in ((own.from_n_da, 0), (own.from_c_da, 1)):
            wanted = own.residue * apart_da + mine
            one, other = pairs_within(keys[order], wanted - _SAME_PEAKS_DA, wanted + _SAME_PEAKS_DA)
            other = order[other]
            agree = (np.abs(mine[one] - theirs[other]) < _SAME_PLACE_DA) & (side == own_side)
            pair, column = np.nonzero((own.peaks[one] >= 0) & ~agree[:, None])
            shared = (claims.peaks[other[pair]] == own.peaks[one[pair], column, None]).any(axis=1)
            agree[pair[shared]] = True
            found.append(2 * (one[agree] * len(keys) + other[agree]) + (side != own_side))
    pairs, is_mirrored = np.divmod(np.sort(np.concatenate(found)), 2)
    is_first = np.diff(pairs, prepend=-1) > 0
    one, other = np.divmod(pairs[is_first], max(len(claims.row), 1))
    return one, other, is_mirrored[is_first] > 0


def _chains(
    reading: Reading, own: _Claims, total: Floats, mirrored: Floats, agreeing: tuple[Ints, Ints]
) -> list[list[int]]:
    """Grow runs of claims from the likeliest, using each residue of the protein once.

    A run ends where the path is likely to turn round.
    """
    steps, is_free = reading.steps, total >= LEAST_POSTERIOR
    free = np.flatnonzero(is_free)
    free = free[np.argsort(-own.chance[free], kind="stable")]
    row, step = own.row[free], steps.step[own.row[free]]
    is_double, is_second = reading.words.letters[steps.word[row], 1] >= 0, own.position[free] > 0
    # The bond inside a word of two gets a number of its own, below those of the sites.
    starts = np.where(is_second, -1 - row, steps.start[step]).tolist()
    ends = np.where(is_double & ~is_second, -1 - row, steps.end[step]).tolist()
    bonds = dict(zip(free.tolist(), zip(starts, ends, strict=True), strict=True))
    beside: dict[tuple[int, int], list[int]] = defaultdict(list)
    for claim, (start, end) in bonds.items():
        beside[start, 1].append(claim)
        beside[end, 0].append(claim)
    bounds = np.searchsorted(agreeing[0], np.arange(len(total) + 1))

    def take(claim: int) -> int:
        is_free[agreeing[1][bounds[claim] : bounds[claim + 1]]] = False
        return claim

    def onward(claim: int, side: int) -> list[int]:
        run = [claim]
        while near := [
            other
            for other in beside[bonds[run[-1]][side], side]
            if is_free[other] and abs(mirrored[other] - mirrored[run[-1]]) < _TURNING
        ]:
            run.append(take(near[0]))
        return run[1:]

    chains = []
    for seed in bonds:
        if is_free[seed]:
            chains.append([*onward(take(seed), 0)[::-1], seed, *onward(seed, 1)])
    return chains
