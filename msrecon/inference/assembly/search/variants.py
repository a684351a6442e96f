"""Residues that some of the molecules have in another form, modified or replaced.

Every piece that holds such a residue then has a second peak, all at one distance.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.modified import UNNAMED_LOG_PRIOR
from msrecon.inference.assembly.model.pieces import Pieces, list_pieces
from msrecon.inference.assembly.support import over_residues
from msrecon.inference.confidence.levels import DECISIVE, SETTLED
from msrecon.inference.peaks.matching import commonest_differences, evenly_spread, pairs_within

_WIDEST_DA, _VOTERS, _BEST_VOTED = 500.0, 400, 12
_FACTORS = np.geomspace(1, 0.01, 5)  # on the odds of the pieces, for a form that is rarer
_COST = DECISIVE - UNNAMED_LOG_PRIOR  # nats: an extra form must leave no doubt


@dataclass(frozen=True)
class Variant:
    """Residue `at` of a chain, heavier by `shift_da`. `log_odds` is that of it and no neighbour."""

    chain: Chain
    at: int
    shift_da: float
    log_odds: float


def explain_variants(draft: Draft) -> list[Variant]:
    """Find them afresh among the peaks that the chains leave, and set their peaks aside."""
    draft.set_aside(np.zeros(0, np.int64))
    found: list[Variant] = []
    if not draft.has_unread_pieces():
        return found
    all_pieces = [
        [list_pieces(draft.tables, k, c) for k in range(len(draft.runs))] for c in draft.chains
    ]
    for shift_da in _common_shifts(draft).tolist():
        for chain, pieces in zip(draft.chains, all_pieces, strict=True):
            for variant in _placed(draft, chain, pieces, shift_da):
                found.append(variant)
                peaks = [peaks for _, peaks in matched(draft, variant, pieces)]
                draft.set_aside(np.unique(np.concatenate([draft.aside, *peaks])))
    return found


def matched(
    draft: Draft, variant: Variant, pieces: Sequence[Pieces]
) -> Iterator[tuple[Pieces, Ints]]:
    """For each run, pieces that hold a variant beside the peaks of their other form."""
    for row, run, rows in zip(draft.tables.runs, draft.runs, pieces, strict=True):
        held = rows[(rows["start"] <= variant.at) & (rows["end"] > variant.at)]
        masses = held["mass"] + variant.shift_da
        windows, masses = 3.5 * run.error.sigma(masses), masses + row["shift"]
        piece, peak = pairs_within(draft.tables.peaks["mass"], masses - windows, masses + windows)
        yield held[piece], peak


def _common_shifts(draft: Draft) -> Floats:
    lists = []
    for run, free in zip(draft.runs, draft.unexplained(), strict=True):
        masses = run.error.corrected(run.masses)
        lists.append((masses[free < 0.5], evenly_spread(masses[free > 0.5], _VOTERS)))
    shifts = -commonest_differences(lists, (-_WIDEST_DA, _WIDEST_DA), draft.slack_da, _BEST_VOTED)
    return shifts[np.abs(shifts) > 4 * draft.slack_da]


def _placed(draft: Draft, chain: Chain, pieces: list[Pieces], shift_da: float) -> list[Variant]:
    """The residues that account for a shift, unless it is as well a satellite of every piece."""
    found = np.concatenate(
        [ratios(draft.tables, k, rows["mass"] + shift_da) for k, rows in enumerate(pieces)]
    )
    start, end, odds = (
        np.concatenate([rows[key] for rows in pieces]) for key in ("start", "end", "odds")
    )
    odds = np.outer(_FACTORS, odds)
    gains = np.log((1 + odds * found) / (1 + odds))
    everywhere, total, variants = gains.sum(axis=1).max(), 0.0, []
    while True:
        by_residue = np.max([over_residues(start, end, one, len(chain)) for one in gains], axis=0)
        at = int(np.argmax(by_residue))
        if by_residue[at] < _COST:
            break
        others = np.delete(by_residue[max(at - 3, 0) : at + 4], min(at, 3))
        variants.append(Variant(chain, at, shift_da, by_residue[at] - np.logaddexp.reduce(others)))
        total += by_residue[at] - _COST
        gains[:, (start <= at) & (end > at)] = 0
    own = draft.support(chain).residue if variants else np.zeros(0)
    return [one for one in variants if total > everywhere and own[one.at] >= SETTLED]
