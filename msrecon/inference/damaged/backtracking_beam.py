"""The paper's backtracking as a beam search, which keeps account of what it gives up.

The substrings of length n - j depend only on the whole and on j symbols at each end. So the lengths
are read from the longest down, and each adds a symbol to both ends of every string in the beam.
Strings of all lengths compete, as each is scored on the same entries.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.damaged.damage_model import Damage, log_composition_prior
from msrecon.inference.damaged.kernel import Level, levels, score_level
from msrecon.inference.damaged.lookup import Cells
from msrecon.inference.deadline import Deadline

_DECISIVE = math.log(1e10)  # a million strings this far behind still leave `unique` its margin
_TRACE = 1e-100  # keeps a direction open that is followed only if the other was given up
_SAMPLED = 8  # strings that stand for those given up in one step, of which there are n
_FINISHED = 256  # strings handed on; more would be no list for a person to read


class Proposals(NamedTuple):
    """Strings of one length in rows, with -1 for a symbol that is unread, and their chances."""

    codes: Ints
    chances: Floats


@dataclass(frozen=True, eq=False)
class Search:
    """The strings that were read to the end, the best first, and a sample of the others.

    Those have the chance that they had when they were given up. `kept` is the chance that is left.
    """

    finished: list[bytes]
    given_up: list[Proposals]
    kept: float


class _Beam(NamedTuple):
    cuts: Ints  # prefix hashes, -1 where unknown
    lengths: Ints
    unplaced: Ints  # the composition of the middle
    mirrored: Bools  # whether the two ends read alike so far
    scores: Floats  # log of the prior and of the likelihood of the lengths read so far


def search(
    cells: Cells, damage: Damage, wholes: Mapping[int, Ints], width: int, deadline: Deadline
) -> Search | None:
    """Follow at most `width` strings, or give None at the deadline.

    `wholes` holds the compositions to try, by their length.
    """
    longest, symbols = max(wholes), len(cells.symbols)
    waiting = {n: _start(cells, rows, n, longest) for n, rows in wholes.items()}
    beam, dispersion = waiting.pop(longest), damage.dispersion(symbols)
    given_up, kept_chance = [], 1.0
    for level in levels(cells, damage, longest):
        if deadline.is_past():
            return None
        length = level.length
        if length in waiting:
            beam = _Beam._make(map(np.concatenate, zip(beam, waiting.pop(length), strict=True)))
        log_unseen = math.log1p(-float(damage.kept(length)))
        log_waiting = [math.log(len(one.scores)) + one.scores[0] for one in waiting.values()]
        for is_front in (True, False) if 2 * length >= beam.lengths.min() else (False,):
            cut = _next_cut(beam, length, is_front)
            before = beam.scores[:, None] + _log_priors(cells, beam, cut, is_front)
            fits = _log_matches(cells, beam, level, cut, is_front)
            fits += (beam.lengths[:, None] - length + 1) * log_unseen
            scores = (before + fits / dispersion).ravel()
            most = _FINISHED if length == 1 and not is_front else width
            # The other end piece may yet gain as much as this one did.
            margin = _DECISIVE + (np.ptp(fits, axis=1).max() if is_front else 0.0)
            kept, sample, share = _prune(scores, log_waiting, most, margin)
            if len(sample):
                dropped = _place(cells, beam, cut, sample, is_front)
                given_up += _readings(cells, dropped, kept_chance * share / len(sample))
                kept_chance *= 1 - share
            # The step at the back scores this length afresh, with both end pieces.
            carried = before.ravel() if is_front else scores
            beam = _place(cells, beam, cut, kept, is_front)._replace(scores=carried[kept])
    codes = cells.codes(beam.cuts).astype(np.uint8)
    finished = [codes[row, : beam.lengths[row]].tobytes() for row in np.argsort(-beam.scores)]
    return Search(finished, given_up, kept_chance)


def _start(cells: Cells, wholes: Ints, length: int, longest: int) -> _Beam:
    cuts = np.full((len(wholes), longest + 1), -1)
    cuts[:, 0], cuts[:, length] = 0, wholes @ cells.steps
    scores = np.full(len(wholes), log_composition_prior(length, len(cells.symbols)))
    return _Beam(cuts, np.full(len(wholes), length), wholes, np.ones(len(wholes), bool), scores)


def _next_cut(beam: _Beam, length: int, is_front: bool) -> Ints:
    """The cut that gives each string its suffix, or prefix, of this length; -1 if it has one."""
    cut = beam.lengths - length if is_front else np.full(len(beam.lengths), length)
    return np.where(beam.cuts[np.arange(len(cut)), cut] < 0, cut, -1)


def _hashes_at(cells: Cells, beam: _Beam, cut: Ints, is_front: bool) -> Ints:
    """The prefix hash at each string's next cut, for each symbol that may be placed there."""
    inward = 1 if is_front else -1
    return np.asarray(beam.cuts[np.arange(len(cut)), cut - inward][:, None] + inward * cells.steps)


def _log_matches(cells: Cells, beam: _Beam, level: Level, cut: Ints, is_front: bool) -> Floats:
    pieces = _hashes_at(cells, beam, cut, is_front)
    if is_front:
        pieces = beam.cuts[np.arange(len(cut)), beam.lengths][:, None] - pieces
    pieces[cut < 0] = -1
    scores = np.empty(pieces.shape)
    score_level(level, beam.cuts, pieces, scores)
    return scores


def _log_priors(cells: Cells, beam: _Beam, cut: Ints, is_front: bool) -> Floats:
    """All orders of the middle are alike. A string that places no cut goes on as its option 0.

    Where the two ends first differ, one direction takes the chance of both.
    """
    ways = np.where(cut[:, None] < 0, np.arange(len(cells.steps)) == 0, beam.unplaced)
    chances = ways / np.einsum("ij->i", ways)[:, None]
    if not is_front:
        rows = np.flatnonzero(beam.mirrored & (cut >= 0))
        chances[rows] *= (
            np.sign(cells.steps - _opposite_step(beam, cut, rows)[:, None]) + 1 + _TRACE
        )
    return np.asarray(np.log(chances, out=np.full(ways.shape, -np.inf), where=chances > 0))


def _opposite_step(beam: _Beam, cut: Ints, rows: Ints) -> Ints:
    """The step of the front symbol that faces the one after `cut`."""
    front = beam.lengths[rows] - cut[rows]
    return np.asarray(beam.cuts[rows, front] - beam.cuts[rows, front - 1])


def _place(cells: Cells, beam: _Beam, cut: Ints, options: Ints, is_front: bool) -> _Beam:
    parent, symbol = np.divmod(options, len(cells.symbols))
    children, cut = _Beam._make(field.take(parent, axis=0) for field in beam), cut[parent]
    rows = np.flatnonzero(cut >= 0)
    children.cuts[rows, cut[rows]] = _hashes_at(cells, children, cut, is_front)[rows, symbol[rows]]
    children.unplaced[rows, symbol[rows]] -= 1
    if not is_front:
        children.mirrored[rows] &= cells.steps[symbol[rows]] == _opposite_step(children, cut, rows)
    return children


def _prune(
    scores: Floats, log_waiting: list[float], width: int, margin: float
) -> tuple[Ints, Ints, float]:
    """The options to keep, a fair sample of the others, and the share of the chance they had."""
    top = max([scores.max(), *log_waiting])
    chances = np.exp(scores - top)
    total = chances.sum() + sum(math.exp(one - top) for one in log_waiting)
    kept = np.flatnonzero(scores >= scores.max() - margin)
    if len(kept) > width:
        kept = kept[np.argpartition(-scores[kept], width)[:width]]
    chances[kept] = 0
    running = np.cumsum(chances)
    share = float(running[-1] / total)
    marks = (np.arange(_SAMPLED if share else 0) + 0.5) / _SAMPLED * running[-1]
    return kept, np.searchsorted(running, marks), share


def _readings(cells: Cells, beam: _Beam, chance: float) -> list[Proposals]:
    codes = cells.codes(beam.cuts)
    groups = [codes[beam.lengths == length, :length] for length in set(beam.lengths.tolist())]
    return [Proposals(rows, np.full(len(rows), chance)) for rows in groups]
