"""The likelihood of a new site: the product over its pieces, summed over its unknown strength.

The caller lists the pieces in `tables.partners`. The rows of `tables.sums` then hold, for each
strength on the grid, the parts named below.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats
from msrecon._jit import inline, part
from msrecon.inference.assembly.model.matches import claim, first_near, ratio_at
from msrecon.inference.assembly.model.monomers import COUNT_BITS, LEVELS
from msrecon.inference.assembly.model.tables import GRID, Tables

UNCUT_CHANCE = 1e-5
"""The prior chance of a bond that never breaks, beyond what the spread of the strengths allows."""

_PRODUCT, _LOG_UNSEEN, _LOG_TOTAL = 0, 1, 2
_LARGE = 1e200  # a product goes into its logarithm before it can overflow


@inline
def piece_odds(tables: Tables, run: int, length: int, strength: float, region: float) -> float:
    """The odds that a piece is seen, given the sums of its sites' and its residues' effects."""
    effects = strength + region * tables.region_weights[length]
    return math.exp(tables.length_log_odds[run, length] + effects)


@inline
def form_level(tables: Tables, form: int, counts: int) -> int:
    """How many residues a piece offers to this form's reaction."""
    count = (counts >> (COUNT_BITS * tables.forms[form]["reaction"])) & ((1 << COUNT_BITS) - 1)
    return int(min(count, LEVELS - 1))


@inline
def form_odds(tables: Tables, run: int, form: int, mass: float, counts: int) -> float:
    """The factor on a piece's odds for one form. It is 0 outside the run's mass range."""
    if (
        not tables.runs[run]["low"]
        <= mass + tables.forms[form]["shift"]
        <= tables.runs[run]["high"]
    ):
        return 0.0
    return float(tables.form_odds[run, form, form_level(tables, form, counts)])


@part
def list_terms(
    tables: Tables, run: int, partners: int, step: float, counts: int, least_odds: float
) -> int:
    """Put every form of the partners into `tables.terms`, and return how many there are.

    `step` and `counts` are those of the monomer that the partners lack.
    """
    filled = 0
    _start(tables.sums, _LOG_UNSEEN)
    for place in range(partners):
        piece = tables.partners[place]
        mass, held = piece["mass"] + piece["sign"] * step, piece["counts"]
        held += counts if piece["sign"] > 0 else 0
        for form in range(len(tables.forms)):
            odds = piece["odds"] * form_odds(tables, run, form, mass, held)
            if odds > least_odds:
                term = tables.terms[filled]
                term["mass"] = (
                    piece["mass"] + tables.forms[form]["shift"] + tables.runs[run]["shift"]
                )
                term["sign"], term["odds"], term["blur"] = piece["sign"], odds, piece["blur"]
                filled += 1
                _multiply(tables, run, odds, _LOG_UNSEEN)
    _flush(tables.sums, _LOG_UNSEEN)
    return filled


@part
def site_likelihood(
    tables: Tables, run: int, terms: int, step: float, prior: Floats
) -> tuple[float, float]:
    """The log likelihood ratio of a site `step` daltons on, and its posterior mean strength."""
    sums = tables.sums
    _start(sums, _LOG_TOTAL)
    for place in range(terms):
        term = tables.terms[place]
        mass = max(term["mass"] + term["sign"] * step, 0.0)
        index = first_near(tables, mass)
        if index >= 0:
            ratio = ratio_at(tables, index, mass, term["blur"])
            _multiply(tables, run, term["odds"] * ratio, _LOG_TOTAL)
    _flush(sums, _LOG_TOTAL)
    top = -math.inf
    for grade in range(GRID):
        sums[_LOG_TOTAL, grade] -= sums[_LOG_UNSEEN, grade]
        top = max(top, sums[_LOG_TOTAL, grade])
    total = strength = 0.0
    for grade in range(GRID):
        weight = prior[grade] * math.exp(sums[_LOG_TOTAL, grade] - top)
        total += weight
        strength += weight * tables.strengths[run, grade]
    return top + math.log(total), strength / total


@part
def strength_prior(tables: Tables, run: int, mean: float, spread: float, prior: Floats) -> None:
    """Fill in the weights of Student's t with 5 degrees of freedom, no narrower than the grid.

    A normal tail would count a bond that is weak in every run as that many surprises.
    """
    spread = max(spread, (tables.strengths[run, 2] - tables.strengths[run, 1]) / 2)
    total = 0.0
    for grade in range(1, GRID):
        tail = 1 / (1 + ((tables.strengths[run, grade] - mean) / spread) ** 2 / 4)
        prior[grade] = tail * tail * tail
        total += prior[grade]
    for grade in range(1, GRID):
        prior[grade] /= total
    prior[0] = UNCUT_CHANCE


@part
def claim_terms(
    tables: Tables, terms: int, step: float, strength: float, journal: NDArray[np.void], used: int
) -> int:
    """Lay the loads of a new site's pieces, and return how much of the journal is used."""
    factor = math.exp(strength)
    for place in range(terms):
        term = tables.terms[place]
        mass = max(term["mass"] + term["sign"] * step, 0.0)
        used = claim(tables, mass, term["odds"] * factor, 1.0, journal, used)
    return used


@inline
def apportion(tables: Tables, run: int, surprise: float) -> tuple[float, float]:
    """Of what a growing chain's new site shows beyond its mean: its own part, and the region's."""
    row = tables.runs[run]
    return surprise * (row["site_spread"] / row["open_spread"]) ** 2, surprise * row["region_gain"]


@inline
def _start(sums: Floats, row: int) -> None:
    for grade in range(GRID):
        sums[_PRODUCT, grade], sums[row, grade] = 1.0, 0.0


@inline
def _multiply(tables: Tables, run: int, odds: float, row: int) -> None:
    for grade in range(GRID):
        tables.sums[_PRODUCT, grade] *= 1 + odds * tables.factors[run, grade]
    if tables.sums[_PRODUCT, GRID - 1] > _LARGE:
        _flush(tables.sums, row)


@inline
def _flush(sums: Floats, row: int) -> None:
    for grade in range(GRID):
        sums[row, grade] += math.log(sums[_PRODUCT, grade])
        sums[_PRODUCT, grade] = 1.0
