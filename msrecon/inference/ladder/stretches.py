"""Choose which runs of called residues are worth reporting."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from msrecon.inference.ladder.calls import Call
from msrecon.inference.ladder.steps import SHORTEST_STEP_DA

LEAST_CONFIDENCE = 0.55
"""A residue less likely than this is left as part of a gap."""

SHORTEST_STRETCH = 5
"""Fewer residues than this between two gaps say little, and are left as part of the gap."""

_LEAST_TAG_CHANCE = 0.35
_DOUBTED_DIRECTION = 0.05
_TURNING = 0.5

Stretch = Sequence[Call]


def likely_runs(calls: Sequence[Call]) -> list[list[Call]]:
    """The unbroken runs of calls that reach `LEAST_CONFIDENCE`."""
    return _runs([call for call in calls if call.confidence >= LEAST_CONFIDENCE])


def sound_stretches(runs: Sequence[Stretch]) -> list[list[Call]]:
    """The parts that are long and sure enough to stand alone, none repeating another."""
    sound = _runs([call for run in runs for call in _in_sound_tags(run)])
    return [one for one in sound if not any(_echoes(one, other) for other in sound)]


def _runs(calls: Sequence[Call]) -> list[list[Call]]:
    runs: list[list[Call]] = []
    for call in calls:
        if not runs or not _continues(runs[-1], call):
            runs.append([])
        runs[-1].append(call)
    return runs


def _continues(run: Stretch, call: Call) -> bool:
    """Whether a call adjoins the run, and the path is not likely to turn round between them."""
    adjoins = call.start_da - ends_at_da(run) < SHORTEST_STEP_DA / 2
    return adjoins and abs(call.mirrored - run[-1].mirrored) < _TURNING


def _in_sound_tags(run: Stretch) -> list[Call]:
    """The calls within some run of `SHORTEST_STRETCH` that may well be right throughout."""
    kept: set[int] = set()
    for first in range(len(run) - SHORTEST_STRETCH + 1):
        tag = range(first, first + SHORTEST_STRETCH)
        if math.prod(run[index].confidence for index in tag) >= _LEAST_TAG_CHANCE:
            kept.update(tag)
    return [run[index] for index in sorted(kept)]


def _echoes(stretch: Stretch, other: Stretch) -> bool:
    """Whether a stretch mostly repeats a better one, as a ladder of internal ions does."""
    if sum(call.confidence for call in stretch) >= sum(call.confidence for call in other):
        return False
    own, text = ("".join(call.residue.letter for call in one) for one in (stretch, other))
    length = max(4, math.ceil(len(own) / 2))
    pieces = (own[at : at + length] for at in range(len(own) - length + 1))
    return any(piece in text or piece[::-1] in text for piece in pieces)


def ends_at_da(stretch: Stretch) -> float:
    """The mass from the N-terminus to the end of the stretch."""
    return stretch[-1].start_da + stretch[-1].residue.mass_da


def residues_da(stretch: Stretch) -> float:
    """The mass of the stretch itself."""
    return sum(call.residue.mass_da for call in stretch)


def starts_at_da(stretch: Stretch) -> float:
    """Where a stretch starts, by the consensus of its first sites."""
    along = np.cumsum([0.0, *(call.residue.mass_da for call in stretch[:-1])])
    return float(np.median((np.array([call.start_da for call in stretch]) - along)[:9]))


def is_directed(stretch: Stretch) -> bool:
    """Whether the stretch surely reads from the N-terminus."""
    return sum(call.mirrored for call in stretch) < _DOUBTED_DIRECTION * len(stretch)
