"""The near alternatives to a chain, each weighed under the full model.

A rival that gains replaces the chain; those that lose say how sure each residue is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from msrecon.inference.assembly.model.chain import TERMINUS, Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.paths import Gap, continuations, fillings

_WINDOW, _WINDOW_STEP = 8, 4
_WINDOW_WIDTH = 48
_FLANK = 40
_END_TRIM = 6
_END_REACH_DA = 1400.0
_PER_PLACE = 12
_PAIRED_WITHIN = 12
_K_FOR_Q_DA = 0.045
_HELD_IN_PLACE = 40.0
_CONVINCING_SHARE, _CONVINCING_MARGIN = 0.7, 15.0


@dataclass(frozen=True, eq=False)
class Rival:
    """An edit, and the nats that it would gain."""

    edit: Edit
    gain: float


def weigh_all(ledger: Ledger, chain: Chain, edits: Iterable[Edit]) -> list[Rival]:
    """Each distinct edit with its gain."""
    distinct = {
        (edit.start, edit.stop, edit.new.letters.tobytes(), edit.new.grades.tobytes()): edit
        for edit in edits
    }
    return [Rival(edit, ledger.weigh(chain, edit)) for edit in distinct.values()]


def inner_edits(ledger: Ledger, chain: Chain, residues: range | None = None) -> Iterator[Edit]:
    """Other readings of each short window: swapped neighbours, N for GG, Q for AG and the like."""
    slack_da = _slack_da(ledger)
    yield from _merges(ledger, chain)
    residues = range(len(chain)) if residues is None else residues
    last = max(residues.stop - _WINDOW + _WINDOW_STEP, residues.start + 1)
    for start in range(residues.start, last, _WINDOW_STEP):
        stop = min(start + _WINDOW, len(chain))
        left = chain.cut(max(start - _FLANK, 0), start)
        right = chain.cut(stop, min(stop + _FLANK, len(chain)))
        gap = Gap(ledger.mass(chain.cut(start, stop)), slack_da)
        with ledger.releasing(chain, start + 1, stop - 1, _FLANK + _WINDOW):
            options = fillings(ledger, left, right, gap, width=_WINDOW_WIDTH, most=_PER_PLACE)
        for option in options:
            if not np.array_equal(option.letters, chain.letters[start:stop]):
                yield Edit(start, stop, option).narrowed(chain)


def substitutions(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """A residue read as one that weighs about the same, or that a reaction makes of it.

    K and Q are one such pair, N and D another. Two faults in opposite directions hide each other,
    so they are tried together too.
    """
    masses = ledger.letters.table["mass"][: ledger.letters.inner]
    shifts = np.array([reaction.shift_da for reaction in ledger.letters.reactions])
    change = masses - ledger.letters.table["mass"][chain.letters][:, None]
    alike = (np.abs(np.abs(change)[..., None] - np.abs(shifts)) < _K_FOR_Q_DA).any(axis=2)
    alike |= (np.abs(change) < min(_slack_da(ledger), _K_FOR_Q_DA)) & (change != 0)
    singles = [(int(at), int(new)) for at, new in np.argwhere(alike)]
    yield from (_substituted(chain, [single]) for single in singles)
    for index, first in enumerate(singles):
        for second in singles[index + 1 : index + 3 * _PAIRED_WITHIN]:
            cancels = abs(change[first] + change[second]) < 1e-3
            if cancels and 0 < second[0] - first[0] <= _PAIRED_WITHIN:
                yield _substituted(chain, [first, second])


def site_moves(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """Every other pair of residues around each site that few peaks of its own hold in place.

    In a repeat the peaks are claimed many times over, which leaves the beam blind.
    """
    masses = ledger.letters.table["mass"]
    sums = np.add.outer(*[masses[: ledger.letters.inner]] * 2)
    loose = Support(ledger, chain).at_site(unshared=True)[1:-1] < _HELD_IN_PLACE
    for at in np.flatnonzero(loose).tolist():
        pair = chain.cut(at, at + 2)
        for letters in np.argwhere(np.abs(sums - masses[pair.letters].sum()) < 1e-4):
            if not np.array_equal(letters, pair.letters):
                yield Edit(at, at + 2, Chain.of(letters, pair.grades))


def slip_edits(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """A residue or two more or fewer, wherever the pieces across a site are not fully convincing.

    Where one residue is frequent, a chain that slips by it still meets many peaks.
    """
    support = Support(ledger, chain)
    doubtful = support.earnings(less_share=_CONVINCING_SHARE).across < _CONVINCING_MARGIN
    letters = chain.letters.tolist()
    slips = {}
    for site in (np.flatnonzero(doubtful[1:-1]) + 1).tolist():
        nearby = letters[max(site - 3, 0) : site + 3]
        options = [
            (site, site, [a]) for a in set(nearby) if nearby.count(a) > 1 or a == letters[site]
        ]
        options += [(site, site + n, []) for n in (1, 2) if site + n < len(letters)]
        options.append((site, site, letters[site : site + 2]))
        for start, stop, new in options:
            grades = np.full(len(new) + 1, chain.grades[site])
            edit = Edit(start, stop, Chain.of(new, grades))
            slips[hash(chain.edited(edit).letters.tobytes())] = edit
    yield from slips.values()


def end_edits(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """`right_end_edits` on both sides."""
    yield from right_end_edits(ledger, chain)
    yield from (edit.mirrored(len(chain)) for edit in right_end_edits(ledger, chain.reversed()))


def right_end_edits(ledger: Ledger, chain: Chain) -> list[Edit]:
    """Other ways for the chain to end: sooner, later, or with other residues."""
    start = len(chain) - min(_END_TRIM, len(chain) // 2)
    with ledger.releasing(chain, start + 1, len(chain), ledger.longest):
        options = continuations(
            ledger,
            chain.cut(0, start),
            _END_REACH_DA,
            width=_WINDOW_WIDTH,
            most=_PER_PLACE,
            capped=True,
        )
    options += [
        chain.cut(start, stop) for stop in range(max(start, len(chain) - 2), len(chain) + 1)
    ]
    edits = []
    for option in options:
        capped = len(option) and ledger.letters.table["cap"][option.letters[-1]]
        open_grade = option.grades[-1] % TERMINUS
        grades = [TERMINUS] if capped else [TERMINUS, open_grade]
        edits += [Edit(start, len(chain), option.ending(g)).narrowed(chain) for g in grades]
    return edits


def _slack_da(ledger: Ledger) -> float:
    """A change of mass that single pieces would hardly show."""
    return 4 * ledger.parameters.error.at(min(ledger.tables.high, max(2000.0, ledger.tables.low)))


def _merges(ledger: Ledger, chain: Chain) -> Iterator[Edit]:
    """Two residues as one. The beam can miss these, as it may pay two sites from one peak."""
    masses = ledger.letters.table["mass"]
    pairs = masses[chain.letters[:-1]] + masses[chain.letters[1:]]
    misfits = np.abs(pairs[:, None] - masses[: ledger.letters.inner])
    for at, letter in np.argwhere(misfits <= min(_slack_da(ledger), _K_FOR_Q_DA)).tolist():
        yield Edit(at, at + 2, Chain.of([letter], chain.grades[[at, at + 2]]))


def _substituted(chain: Chain, changes: list[tuple[int, int]]) -> Edit:
    start, stop = changes[0][0], changes[-1][0] + 1
    letters = chain.letters[start:stop].copy()
    for at, letter in changes:
        letters[at - start] = letter
    return Edit(start, stop, replace(chain.cut(start, stop), letters=letters))
