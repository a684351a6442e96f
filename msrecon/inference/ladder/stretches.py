"""Choose which runs of called residues are worth reporting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msrecon.inference.confidence.calls import SHORTEST_STRETCH, Calls
from msrecon.inference.ladder.calls import Call
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.steps import SHORTEST_STEP_DA

LEAST_CONFIDENCE = 0.55
"""A residue less likely than this is left as part of a gap."""

_LEAST_POSTERIOR = 0.55  # so that neither of two orders that fit alike is written
_DOUBTED_DIRECTION = 0.05
_TURNING = 0.5

Stretch = Sequence[Call]


def candidate_runs(calls: Sequence[Call]) -> list[list[Call]]:
    """The unbroken runs of the calls that are at all likely."""
    return _runs([call for call in calls if call.posterior >= _LEAST_POSTERIOR])


def described(run: Stretch, reading: Reading) -> Calls:
    """A run as the fitted map takes it."""
    chances = np.array([call.posterior for call in run]).clip(1e-9, 1 - 1e-9)
    return Calls(
        log_odds=np.log(chances / (1 - chances)),
        sites=np.array([run[0].sites[0], *(call.sites[1] for call in run)]),
        repeated=np.zeros(len(run), bool),
        explained_share=reading.explained_share(),
        is_whole=touches_n(run, reading) and touches_c(run, reading),
        is_ladder=True,
    )


def with_confidence(calls: Sequence[Call], reading: Reading) -> list[Call]:
    """The calls that are at all likely, each with its probability."""
    return [
        replace(call, confidence=confidence)
        for run in candidate_runs(calls)
        for call, confidence in zip(run, described(run, reading).confidence().tolist(), strict=True)
    ]


def likely_runs(calls: Sequence[Call]) -> list[list[Call]]:
    """The unbroken runs of calls that reach `LEAST_CONFIDENCE`."""
    return _runs([call for call in calls if call.confidence >= LEAST_CONFIDENCE])


def sound_stretches(runs: Sequence[Stretch]) -> list[list[Call]]:
    """The parts that are long enough to stand alone, none repeating another."""
    sound = [list(run) for run in runs if len(run) >= SHORTEST_STRETCH]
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


def termini_da(reading: Reading) -> tuple[float, float]:
    """Where the residues begin and end, which terminal modifications move."""
    masses = reading.sites.mass_da
    return float(masses[reading.path[0].start]), float(masses[reading.path[-1].end])


def touches_n(stretch: Stretch, reading: Reading) -> bool:
    """Whether no residue fits before the stretch."""
    return stretch[0].start_da - termini_da(reading)[0] < SHORTEST_STEP_DA / 2


def touches_c(stretch: Stretch, reading: Reading) -> bool:
    """Whether no residue fits after the stretch."""
    return termini_da(reading)[1] - ends_at_da(stretch) < SHORTEST_STEP_DA / 2


def is_directed(stretch: Stretch) -> bool:
    """Whether the stretch surely reads from the N-terminus."""
    return sum(call.mirrored for call in stretch) < _DOUBTED_DIRECTION * len(stretch)
