"""Beam search over sites on the mass axis: the one loop that proposes every word.

A path places sites one monomer apart, and a new site is scored by the pieces between it and every
site known so far, on the path or in the flanks. Paths compete with those that have covered about
the same mass, so GG and N meet on equal terms. Each side of a gap counts mass, residues and effects
inward from its own edge, so its flank lies below zero.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon._jit import inline, lean_kernel, part
from msrecon.inference.assembly.model.chain import REGION, STRENGTH
from msrecon.inference.assembly.model.matches import replay
from msrecon.inference.assembly.model.monomers import INNER
from msrecon.inference.assembly.model.site_likelihood import (
    apportion,
    claim_terms,
    list_terms,
    piece_odds,
    site_likelihood,
    strength_prior,
)
from msrecon.inference.assembly.model.tables import Tables
from msrecon.inference.assembly.search.heap import pop, push
from msrecon.inference.assembly.search.screen import refresh_screen, rough_likelihood

NODE = np.dtype(
    [
        ("score", "f8"),
        ("gap", "f8"),
        ("slack", "f8"),
        ("offset", "f8"),
        ("other_offset", "f8"),
        ("counts", "i8"),
        ("parent", "i8"),
        ("length", "i4"),
        ("claims_from", "i4"),
        ("claims_to", "i4"),
        ("letter", "i2"),
        ("side", "i2"),
    ],
    align=True,
)
"""A site, linked to the one placed before it. A path closes its ``gap``, which is infinite where a
chain grows, to within ``slack``. Flank sites and the starts of paths have no ``letter``: -1."""

_FAINT_ODDS = 0.015  # such a piece is seen too seldom to steer a path
_NARROWEST, _NARROWING = 16, 8  # on thinned lists, this seeds as often in half the time


class Beam(NamedTuple):
    """One search. `nodes` begins with the flanks, then the starts; the rest fills as it runs.

    Attributes
    ----------
    waiting, counts
        A heap of candidates for each rung of `rung_da` daltons, used in turn, and last a heap of
        the paths that closed their gap; and how many each holds.
    width, margin
        Each rung expands so many paths at most, and none that trails the best by this much.
    wide_rungs
        Beyond so many rungs a right path leads, and the beam keeps only a share of its width.
    sums_da, unclosed
        The sorted masses of the short words, and the log odds of a path whose gap is none of them.
    merging
        Whether a path gives way to a better one that reached the same sites by the same monomer.
    blur
        As in `TERM`, for the pieces whose mass depends on the gap's.
    """

    nodes: NDArray[np.void]
    effects: Floats
    journal: NDArray[np.void]
    waiting: NDArray[np.void]
    counts: Ints
    ranked: NDArray[np.void]
    seen: Ints
    priors: Floats
    rung_da: float
    rungs: int
    width: int
    margin: float
    wide_rungs: int
    sums_da: Floats
    unclosed: float
    merging: bool
    both_sides: bool
    backward: int
    blur: float


@lean_kernel
def run_beam(tables: Tables, beam: Beam, starts: int, filled: int) -> tuple[int, int]:
    """Search from the nodes `starts` to `filled`. Returns the range of the closed paths' nodes."""
    for run in range(len(tables.runs)):
        row = tables.runs[run]
        spread = row["open_spread"] if _is_open(beam, starts) else row["site_spread"]
        for side in range(2):
            for letter in range(len(tables.monomers)):
                if tables.monomers[letter]["is_offered"]:
                    mean = tables.preferences[run, side ^ beam.backward, letter]
                    strength_prior(tables, run, mean, spread, beam.priors[run, side, letter])
    refresh_screen(tables)
    for node in range(starts, filled):
        _expand(tables, beam, node, 0, -math.inf)
    best, used, laid, closed = 0.0, 0, starts, len(beam.counts) - 1
    narrow = min(beam.width, _NARROWEST + beam.width // _NARROWING)
    for rung in range(1, beam.rungs):
        expanded, width = 0, beam.width if rung <= beam.wide_rungs else narrow
        for rank in range(_rank(beam, rung % closed)):
            candidate = beam.ranked[rank]
            if expanded == width or candidate["score"] < best - beam.margin:
                break
            _place(tables, beam, filled, candidate)
            if beam.merging and _was_seen(beam, filled):
                continue
            _move_loads(tables, beam, laid, candidate["parent"])
            used, laid = _settle(tables, beam, filled, used), filled
            best = max(best, beam.nodes[filled]["score"])
            is_inner = tables.monomers[candidate["letter"]]["cap"] == INNER
            if is_inner and beam.nodes[filled]["score"] > best - beam.margin:
                _expand(tables, beam, filled, rung, best - beam.margin)
            filled, expanded = filled + 1, expanded + 1
    _move_loads(tables, beam, laid, starts)
    closings = _rank(beam, closed)
    for rank in range(closings):
        _place(tables, beam, filled + rank, beam.ranked[rank])
    return filled, filled + closings


@inline
def _is_open(beam: Beam, node: int) -> bool:
    """Whether the path enters a region of which the flanks tell nothing."""
    return beam.both_sides or beam.nodes[node]["gap"] == math.inf


@inline
def _rank(beam: Beam, heap: int) -> int:
    """Empty a heap into `ranked`, best first."""
    count = beam.counts[heap]
    for size in range(count, 0, -1):
        pop(beam.waiting[heap], size, beam.ranked[size - 1])
    beam.counts[heap] = 0
    return int(count)


@inline
def _next_side(beam: Beam, node: int) -> int:
    """The side that has covered less, if both grow."""
    last = beam.nodes[node]
    turns = beam.both_sides and last["other_offset"] < last["offset"]
    return int(1 - last["side"] if turns else last["side"])


@inline
def _tip(beam: Beam, node: int, side: int) -> int:
    while node >= 0 and beam.nodes[node]["side"] != side:
        node = beam.nodes[node]["parent"]
    return node


@inline
def _place(tables: Tables, beam: Beam, node: int, candidate: np.void) -> None:
    parent, side = beam.nodes[candidate["parent"]], _next_side(beam, candidate["parent"])
    tip, new = beam.nodes[_tip(beam, candidate["parent"], side)], beam.nodes[node]
    monomer = tables.monomers[candidate["letter"]]
    new["score"], new["parent"] = candidate["score"], candidate["parent"]
    new["gap"], new["slack"] = parent["gap"], parent["slack"]
    new["letter"], new["side"], new["length"] = candidate["letter"], side, tip["length"] + 1
    new["offset"], new["counts"] = (
        tip["offset"] + monomer["mass"],
        tip["counts"] + monomer["counts"],
    )
    new["other_offset"] = parent["other_offset"] if side == parent["side"] else parent["offset"]


@inline
def _was_seen(beam: Beam, node: int) -> bool:
    """A slot holds the last key that fell into it, so a rare clash only lets a twin through."""
    new = beam.nodes[node]
    key = (
        int(new["offset"] * 1e6) * 1_000_003 + int(new["other_offset"] * 1e6) * 257 + new["letter"]
    )
    key += int(new["gap"] * 1e6) * 7_919 if new["gap"] < math.inf else 0
    slot = key % len(beam.seen)
    was_seen, beam.seen[slot] = beam.seen[slot] == key, key
    return bool(was_seen)


@part
def _move_loads(tables: Tables, beam: Beam, old: int, new: int) -> None:
    """Change the loads from those of one path to those of another, back to where they part."""
    while old != new:
        site, is_old = beam.nodes[max(old, new)], old > new
        if site["letter"] < 0:
            break
        replay(
            tables, beam.journal, site["claims_from"], site["claims_to"], -1.0 if is_old else 1.0
        )
        old, new = (site["parent"], new) if is_old else (old, site["parent"])


@part
def _list_partners(tables: Tables, beam: Beam, run: int, node: int, side: int) -> int:
    """The pieces between the next site on one side and each site known to a path.

    Those that cross the unread part of a gap take it for an average word, and so have its forms.
    """
    tip, opposite = _tip(beam, node, side), _tip(beam, node, 1 - side)
    near, far, gap = beam.nodes[tip], beam.nodes[opposite], beam.nodes[node]["gap"]
    unread = 0
    if opposite >= 0:
        unread = max(int((gap - near["offset"] - far["offset"]) / tables.mean_mass - 0.5), 1)
    filled = 0
    while node >= 0:
        known, piece = beam.nodes[node], tables.partners[filled]
        if known["side"] == side:
            edge, length = tip, near["length"] - known["length"] + 1
            piece["mass"], piece["sign"], piece["blur"] = near["offset"] - known["offset"], 1, 1
        else:
            edge, length = opposite, far["length"] - known["length"] + unread
            piece["mass"] = gap - near["offset"] - known["offset"]
            piece["sign"], piece["blur"] = -1, beam.blur
        if length < len(tables.region_weights):
            region = beam.effects[edge, run, REGION] - beam.effects[node, run, REGION]
            piece["odds"] = piece_odds(
                tables, run, length, beam.effects[node, run, STRENGTH], region
            )
            piece["counts"] = beam.nodes[edge]["counts"] - known["counts"]
            piece["counts"] += tables.usual_counts[unread] if known["side"] != side else 0
            piece["mass"] += tables.end_groups
            filled += 1
        node = known["parent"]
    return filled


@part
def _settle(tables: Tables, beam: Beam, node: int, used: int) -> int:
    """Give a new site its effects and lay its loads. Returns how much of the journal is used."""
    new = beam.nodes[node]
    monomer, side = tables.monomers[new["letter"]], int(new["side"])
    new["claims_from"], tip = used, _tip(beam, int(new["parent"]), side)
    new["score"] = beam.nodes[new["parent"]]["score"] + monomer["log_prior"]
    for run in range(len(tables.runs)):
        partners = _list_partners(tables, beam, run, int(new["parent"]), side)
        terms = list_terms(tables, run, partners, monomer["mass"], monomer["counts"], _FAINT_ODDS)
        prior = beam.priors[run, side, new["letter"]]
        gain, strength = site_likelihood(tables, run, terms, monomer["mass"], prior)
        new["score"] += gain
        used = claim_terms(tables, terms, monomer["mass"], strength, beam.journal, used)
        region = 0.0
        if _is_open(beam, node):
            mean = tables.preferences[run, side ^ beam.backward, new["letter"]]
            own, region = apportion(tables, run, strength - mean)
            strength = mean + own
        beam.effects[node, run, STRENGTH] = strength
        beam.effects[node, run, REGION] = beam.effects[tip, run, REGION] + region
    new["claims_to"] = used
    return used


@part
def _expand(tables: Tables, beam: Beam, node: int, rung: int, floor: float) -> None:
    """Try every monomer after a path whose loads are laid."""
    last, side, closed = beam.nodes[node], _next_side(beam, node), len(beam.counts) - 1
    covered, scores = last["offset"] + last["other_offset"], beam.priors[-1, 0, :, 0]
    for letter in range(len(tables.monomers)):
        monomer = tables.monomers[letter]
        scores[letter] = last["score"] + monomer["log_prior"]
        room = last["gap"] - covered - monomer["mass"]
        is_allowed = monomer["is_offered"] and (monomer["cap"] == INNER or room == math.inf)
        if is_allowed and abs(room) <= last["slack"]:
            beam.counts[closed] = push(
                beam.waiting[closed], beam.counts[closed], scores[letter], node, letter
            )
        if not is_allowed or room < beam.rung_da - last["slack"]:
            scores[letter] = -math.inf
        elif room < beam.sums_da[-1]:
            lightest = beam.sums_da[np.searchsorted(beam.sums_da, room - last["slack"])]
            if lightest > room + last["slack"]:
                scores[letter] += beam.unclosed
    for run in range(len(tables.runs)):
        partners, terms, counts = _list_partners(tables, beam, run, node, side), 0, -1
        for letter in range(len(tables.monomers)):
            monomer = tables.monomers[letter]
            if scores[letter] == -math.inf:
                continue
            if monomer["counts"] != counts:  # monomers are sorted by it
                counts = monomer["counts"]
                terms = list_terms(tables, run, partners, tables.mean_mass, counts, _FAINT_ODDS)
            prior = beam.priors[run, side, letter]
            scores[letter] += rough_likelihood(tables, run, terms, monomer["mass"], prior)
    for letter in range(len(tables.monomers)):  # one that gains half as much stays, as G beside N
        gain = scores[letter] - last["score"]
        floor = max(floor, last["score"] + min(gain - 2 * beam.margin, gain / 2))
    for letter in range(len(tables.monomers)):
        target = max(int((covered + tables.monomers[letter]["mass"]) / beam.rung_da), rung + 1)
        if scores[letter] > floor and target < beam.rungs:
            heap = target % closed
            beam.counts[heap] = push(
                beam.waiting[heap], beam.counts[heap], scores[letter], node, letter
            )
