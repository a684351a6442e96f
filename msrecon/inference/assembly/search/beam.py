"""Beam search over sites on the mass axis: the one loop behind seeding, growing and refilling.

A path places sites one residue apart. A new site is scored by every piece between it and a site
already known, on the path or in the flanks. Paths compete only with others that have covered about
the same mass, so GG and N meet on equal terms.

Each side measures ``offset`` inward from its own edge of the gap; flank sites lie below zero.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon._jit import inline, lean_kernel
from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.likelihood import (
    Tables,
    free_ratio,
    piece_odds,
    reactive_count,
)
from msrecon.inference.assembly.model.parameters import MEAN_RESIDUE_DA

NODE = np.dtype(
    [
        ("score", "f8"),
        ("offset", "f8"),
        ("other_offset", "f8"),
        ("strength", "f8"),
        ("counts", "i8"),
        ("trail", "i8"),
        ("parent", "i4"),
        ("length", "i2"),
        ("letter", "i2"),
        ("grade", "i2"),
        ("side", "i2"),
    ],
    align=True,
)

STEP_DA = 57.0
"""Paths are sorted into rungs of this much mass, a little less than the lightest residue."""

_FAINT_FORM = 0.02
_LEAST_PATIENCE = 4.0
_RESCALE = 1e100
_TRAIL_MASK = 2**24 - 1


class Beam(NamedTuple):
    """One search.

    `nodes` holds `width` places for each rung, then the known sites. Rung 0 takes the paths that
    close the gap, which is infinite when a chain is grown. `gap_variance` is the uncertainty of the
    gap's mass and `slack` the misfit allowed on closing it. Paths that trail by `margin` go,
    but a lead shrinks by `patience` on each rung.
    """

    nodes: NDArray[np.void]
    filled: Ints
    weakest: Ints
    width: int
    letters: NDArray[np.void]
    grade_priors: Floats
    products: Floats
    gap: float
    gap_variance: float
    slack: float
    both_sides: bool
    margin: float
    patience: float
    longest: int


@inline
def _multiply_in(
    tables: Tables, beam: Beam, odds: float, mass: float, counts: int, variance: float
) -> float:
    """Multiply each grade's likelihood by one piece, in all its forms. Returns the largest."""
    for form in range(len(tables.forms)):
        form_odds = tables.form_odds[form, reactive_count(tables, form, counts)]
        if form_odds > _FAINT_FORM:
            ratio = free_ratio(tables, mass + tables.forms[form]["shift"], variance)
            for grade in range(len(beam.products)):
                seen = min(odds * form_odds * tables.strengths[grade], tables.surest)
                beam.products[grade] *= (1 + seen * ratio) / (1 + seen)
    largest = 0.0
    for grade in range(len(beam.products)):
        largest = max(largest, beam.products[grade])
    return largest


@inline
def _score_site(
    tables: Tables, beam: Beam, known: int, side: int, letter: int, last: int, needed: float
) -> float:
    """The log likelihood ratio of a new site. Leaves each grade's posterior in `products`.

    Gives up as soon as the site has lost more than its path can afford, which is `needed`.
    """
    for grade in range(len(beam.products)):
        beam.products[grade] = beam.grade_priors[grade]
    offset = beam.nodes[last]["offset"] + beam.letters[letter]["mass"]
    counts = beam.nodes[last]["counts"] + beam.letters[letter]["counts"]
    length = beam.nodes[last]["length"] + 1
    log_scale, hopeless = 0.0, math.exp(min(needed, -_LEAST_PATIENCE))
    while known >= 0:
        site = beam.nodes[known]
        known = site["parent"]
        if site["letter"] == letter and (site["side"] == side or site["length"] < 0):
            continue  # The piece one residue back has the same mass, and has been paid for.
        if site["side"] == side:
            mass, variance = offset - site["offset"], 0.0
            residues, reactive = length - site["length"], counts - site["counts"]
        else:
            mass, variance = beam.gap - offset - site["offset"], beam.gap_variance
            residues, reactive = int(mass / MEAN_RESIDUE_DA + 0.5), max(-site["counts"], 0)
        if residues > beam.longest and beam.gap == math.inf:
            break
        odds = piece_odds(tables, residues, mass + WATER) * site["strength"]
        if odds > 0:
            largest = _multiply_in(tables, beam, odds, mass + WATER, reactive, variance)
            if largest < hopeless and log_scale == 0:
                return -math.inf
            if largest > _RESCALE:
                log_scale += math.log(_RESCALE)
                for grade in range(len(beam.products)):
                    beam.products[grade] /= _RESCALE
    total = 1e-300
    for grade in range(len(beam.products)):
        total += beam.products[grade]
    for grade in range(len(beam.products)):
        beam.products[grade] /= total
    return log_scale + math.log(total)


@inline
def _twin(beam: Beam, rung: int, trail: int, offset: float) -> int:
    """A growing path that has reached this mass by the same last residues, or -1."""
    if beam.gap == math.inf:
        for place in range(rung * beam.width, rung * beam.width + beam.filled[rung]):
            node = beam.nodes[place]
            if node["trail"] == trail and abs(node["offset"] - offset) < 1e-6:
                return place
    return -1


@inline
def _admit(beam: Beam, rung: int, score: float, trail: int, offset: float) -> int:
    """The place that a path takes on a rung, or -1 if the rung has none for it.

    Of twins only the better stays, or the orders of one doubtful stretch would fill the beam.
    """
    base, full = rung * beam.width, beam.filled[rung] == beam.width
    if full and score <= beam.nodes[beam.weakest[rung]]["score"]:
        return -1
    place = _twin(beam, rung, trail, offset)
    if place >= 0 and score <= beam.nodes[place]["score"]:
        return -1
    if place < 0:
        place = beam.weakest[rung] if full else base + beam.filled[rung]
        beam.filled[rung] += not full
    beam.nodes[place]["score"] = score
    if beam.filled[rung] == beam.width:
        weakest = base
        for other in range(base + 1, base + beam.width):
            if beam.nodes[other]["score"] < beam.nodes[weakest]["score"]:
                weakest = other
        beam.weakest[rung] = weakest
    return int(place)


@inline
def _grade(tables: Tables, beam: Beam, place: int) -> None:
    """Give a new site its likeliest grade and its expected strength."""
    best, log_strength = 0, 0.0
    for grade in range(len(beam.products)):
        log_strength += beam.products[grade] * math.log(tables.strengths[grade])
        if beam.products[grade] > beam.products[best]:
            best = grade
    beam.nodes[place]["grade"], beam.nodes[place]["strength"] = best, math.exp(log_strength)


@inline
def _last_on_side(beam: Beam, known: int, side: int) -> int:
    while beam.nodes[known]["side"] != side:
        known = beam.nodes[known]["parent"]
    return known


@inline
def _branch(tables: Tables, beam: Beam, parent: int, rung: int, floor: float) -> None:
    """Try every residue after one path."""
    node = beam.nodes[parent]
    turn = beam.both_sides and node["other_offset"] < node["offset"]
    side = 1 - node["side"] if turn else node["side"]
    other_offset = node["offset"] if turn else node["other_offset"]
    latest = _last_on_side(beam, parent, side)
    last = beam.nodes[latest]
    for letter in range(len(beam.letters)):
        residue = beam.letters[letter]
        offset, counts = last["offset"] + residue["mass"], last["counts"] + residue["counts"]
        room = beam.gap - offset - other_offset
        score, target = node["score"] + residue["log_prior"], 0
        if abs(room) > beam.slack:
            target = max(int((offset + other_offset) / STEP_DA), rung) + 1
            if room < STEP_DA - beam.slack or target >= len(beam.filled):
                continue
            full = beam.filled[target] == beam.width
            bar = max(floor, beam.nodes[beam.weakest[target]]["score"]) if full else floor
            score += _score_site(tables, beam, parent, side, letter, latest, bar - score)
        trail = (node["trail"] << 8 | letter) & _TRAIL_MASK
        place = _admit(beam, target, score, trail, offset) if score > floor else -1
        if place >= 0:
            child = beam.nodes[place]
            child["offset"], child["other_offset"], child["counts"] = offset, other_offset, counts
            child["parent"], child["length"] = parent, last["length"] + 1
            child["letter"], child["side"], child["trail"] = letter, side, trail
            _grade(tables, beam, place)


@lean_kernel
def run_beam(tables: Tables, beam: Beam) -> None:
    """Fill the rungs, starting from the single path on rung 1."""
    best = 0.0
    for rung in range(1, len(beam.filled)):
        base, best = rung * beam.width, best - beam.patience
        for place in range(base, base + beam.filled[rung]):
            best = max(best, beam.nodes[place]["score"])
        for place in range(base, base + beam.filled[rung]):
            node = beam.nodes[place]
            capped = rung > 1 and beam.letters[node["letter"]]["cap"] != 0
            if node["score"] > best - beam.margin and not capped:
                _branch(tables, beam, place, rung, best - beam.margin)
