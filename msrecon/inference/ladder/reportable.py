"""Choose which runs of called residues are worth reporting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from statistics import median

import numpy as np

from msrecon.inference.confidence.calls import SHORTEST_STRETCH, Calls
from msrecon.inference.ladder.residue_runs import DOUBTED_DIRECTION, Call
from msrecon.inference.ladder.search import Reading

LEAST_CONFIDENCE = 0.55
"""A residue less likely than this is left as part of a gap."""

Stretch = Sequence[Call]


def candidates(runs: Sequence[Stretch], reading: Reading) -> list[tuple[Stretch, Calls]]:
    """The runs that could be written, each also as the fitted map takes it."""
    long = [run for run in runs if len(run) >= SHORTEST_STRETCH or is_whole(run, reading)]
    return [(run, _described(run, reading)) for run in long if not _is_echo(run, long)]


def _described(run: Stretch, reading: Reading) -> Calls:
    chances = np.array([call.posterior for call in run]).clip(1e-9, 1 - 1e-9)
    return Calls(
        log_odds=np.log(chances / (1 - chances)),
        sites=np.array([run[0].sites[0], *(call.sites[1] for call in run)]),
        repeated=np.zeros(len(run), bool),
        explained_share=1 - reading.model.noise_share,
        is_whole=is_whole(run, reading),
        route="hydrolysis" if reading.model.mix.in_solution else "ladder",
    )


def sound_stretches(runs: Sequence[Stretch], reading: Reading) -> list[Stretch]:
    """The parts of the runs that reach `LEAST_CONFIDENCE` and are long enough to stand alone."""
    parts: list[Stretch] = []
    for run, calls in candidates(runs, reading):
        judged = [
            replace(call, confidence=confidence)
            for call, confidence in zip(run, calls.confidence().tolist(), strict=True)
        ]
        groups = groupby(judged, key=lambda call: call.confidence >= LEAST_CONFIDENCE)
        parts += [list(part) for is_likely, part in groups if is_likely]
    return [part for part in parts if len(part) >= SHORTEST_STRETCH or is_whole(part, reading)]


def _is_echo(run: Stretch, runs: Sequence[Stretch]) -> bool:
    """Whether a run mostly repeats a better one, as a ladder of internal ions or of losses does."""

    def worth(one: Stretch) -> float:
        return sum(call.posterior for call in one)

    def text(one: Stretch) -> str:
        return "".join(call.residue.letter for call in one)

    own, length = text(run), max(4, math.ceil(len(run) / 2))
    better = " ".join(text(other) for other in runs if worth(other) > worth(run))
    pieces = (own[at : at + length] for at in range(len(own) - length + 1))
    return any(piece in better or piece[::-1] in better for piece in pieces)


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


def touches_n(stretch: Stretch, reading: Reading) -> bool:
    """Whether no residue fits before the stretch."""
    return stretch[0].start_da - reading.termini_da[0] < reading.words.scale.shortest_step_da / 2


def touches_c(stretch: Stretch, reading: Reading) -> bool:
    """Whether no residue fits after the stretch."""
    return reading.termini_da[1] - ends_at_da(stretch) < reading.words.scale.shortest_step_da / 2


def is_whole(stretch: Stretch, reading: Reading) -> bool:
    """Whether the stretch runs from one terminus to the other."""
    return touches_n(stretch, reading) and touches_c(stretch, reading)


def is_directed(stretch: Stretch) -> bool:
    """Whether the stretch surely reads from the N-terminus."""
    return median(call.mirrored for call in stretch) < DOUBTED_DIRECTION
