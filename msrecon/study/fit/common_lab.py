"""One laboratory from several runs of one protocol."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from msrecon.chemistry.polymer import Polymer
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory

_DIGITS = 3  # finer than any estimate here is known


def typical(labs: Sequence[Laboratory], polymer: Polymer) -> Laboratory:
    """The mean of each value, geometric for factors, rounded as a lab file shows it."""
    instruments = [lab.instrument for lab in labs]
    lows, highs = zip(*(one.mass_range_da for one in instruments), strict=True)
    # A response is known only where every run had pieces, and is level beyond.
    longest = min(max(one.length_response) for one in instruments)
    knots = np.array(
        [knot for knot in instruments[0].length_response if knot < longest] + [longest]
    )
    responses = _geometric([one.response_at(knots) for one in instruments])
    kinds = dict.fromkeys(name for one in instruments for name in one.satellites)
    heights = [{"satellite_height": h} for one in instruments if (h := one.satellite_height)]
    instrument = Instrument(
        **_means([one.to_dict() for one in instruments]) | _means(heights or [{}]),
        max_peaks=round(sum(one.max_peaks for one in instruments) / len(instruments)),
        mass_range_da=(min(lows), max(highs)),
        length_response=dict(zip(knots.tolist(), responses, strict=True)),
        satellites=_means([{k: one.satellites.get(k, 0.0) for k in kinds} for one in instruments]),
    )
    cleavages = [lab.cleavage for lab in labs]
    factors = [_factors(one, polymer) for one in cleavages]
    after, before = (
        dict(zip(polymer.masses, _geometric([one[side] for one in factors]), strict=True))
        for side in (0, 1)
    )
    means = _means([one.to_dict() for one in cleavages])
    cleavage = replace(cleavages[0], **means, after=after, before=before)
    return Laboratory(
        **_means([{"p": lab.p} for lab in labs]), cleavage=cleavage, instrument=instrument
    )


def least_agreement(cleavages: Sequence[Cleavage], polymer: Polymer) -> float:
    """The lowest cosine between two runs' strengths of all kinds of bond."""
    factors = (_factors(one, polymer) for one in cleavages)
    strengths = np.array([np.outer(after, before).ravel() for after, before in factors])
    strengths /= np.linalg.norm(strengths, axis=1, keepdims=True)
    return float((strengths @ strengths.T).min())


def rounded(value: float) -> float:
    """To the digits that a lab file shows. A share just below 1 stays below it.

    >>> rounded(0.012345), rounded(0.99996)
    (0.0123, 0.99996)
    """
    short = float(f"{value:.{_DIGITS}g}")
    return float(value) if value < short == 1 else short


def _factors(cleavage: Cleavage, polymer: Polymer) -> list[list[float]]:
    sides = cleavage.after, cleavage.before
    return [[side.get(a, 1.0) for a in polymer.masses] for side in sides]


def _geometric(rows: Sequence[Any]) -> list[float]:
    return [rounded(value) for value in np.exp(np.log(rows).mean(axis=0))]


def _means(tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Of the entries that are floats."""
    keys = [key for key, value in tables[0].items() if isinstance(value, float)]
    return {key: rounded(sum(table[key] for table in tables) / len(tables)) for key in keys}
