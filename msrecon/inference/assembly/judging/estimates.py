"""What assembly learnt about the experiment, as a result states it. Of several runs, the first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.heights import well_seen
from msrecon.inference.assembly.model.pieces import Pieces, chance_seen, list_pieces
from msrecon.inference.assembly.model.run_model import UNEVEN_SPREAD
from msrecon.inference.peaks.matching import evenly_spread

_FAVOURED = 0.7  # log odds, at which a bond's faint pieces are seen twice as often as usual
_COVERED = 3.0  # nats, about what one piece gains that was expected and is seen
_FEWEST_PIECES, _MOST_PIECES = 20, 5000


def estimates(draft: Draft, by_run: Sequence[Floats]) -> dict[str, Any]:
    """By names that carry their units. `p` and `molecules` are None where nothing tells them.

    `by_run` holds the `Draft.support_by_run` of each contig.
    """
    run, chain = draft.runs[0], max(draft.chains, key=len)
    explained = run.masses[draft.unexplained()[0] < 0.5]
    explained = explained if len(explained) else run.masses
    is_alone = len(draft.runs) == 1
    pieces = draft.support(chain).pieces if is_alone else list_pieces(draft.tables, 0, chain)
    is_inner = (pieces["start"] > 0) & (pieces["end"] < len(chain))
    pieces = well_seen(
        pieces[evenly_spread(np.flatnonzero(is_inner & (pieces["kind"] == 0)), _MOST_PIECES)]
    )
    lost = float(1 - chance_seen(pieces).mean()) if len(pieces) else 0.0
    return {
        **_from_intensities(pieces, run.intensities),
        **run.error.estimates(run.typical_da),
        "mass_range_da": [round(float(mass), 2) for mass in explained[[0, -1]]],
        "lost_share": round(lost, 3),
        "longest_piece": round(float(explained[-1]) / draft.alphabet.mean_da),
        "uneven_sites": run.detection.site_spread > UNEVEN_SPREAD
        or run.expected.preference_spread > 0,
        "runs": _of_each_run(draft, by_run),
    }


def _of_each_run(draft: Draft, by_run: Sequence[Floats]) -> list[dict[str, Any]]:
    """For each run: its mass error, the bonds that it favours, and the residues that it covers.

    Those are ranges from 1, for each contig.
    """
    found, common = [], np.flatnonzero(draft.alphabet.is_common)
    for index, run in enumerate(draft.runs):
        after, before = (
            draft.alphabet.text(common[np.argsort(-side)[: (side > _FAVOURED).sum()]])
            for side in run.detection.preferences[:, common]
        )
        masks = [np.r_[False, one[:, index] > _COVERED, False] for one in by_run]
        covered = [
            (np.flatnonzero(np.diff(mask)).reshape(-1, 2) + np.array([1, 0])).tolist()
            for mask in masks
        ]
        about = {"name": run.name or f"run {index + 1}", **run.error.estimates(run.typical_da)}
        found.append(about | {"cuts_after": after, "cuts_before": before, "covered": covered})
    return found


def _from_intensities(pieces: Pieces, intensities: Floats | None) -> dict[str, float | None]:
    """An inner piece of k residues has N p² (1 - p)^(k - 1) copies, a line in its logarithm."""
    unknown: dict[str, float | None] = {"p": None, "molecules": None}
    own = pieces[pieces["ratio"] > 2]
    if intensities is None or len(own) < _FEWEST_PIECES:
        return unknown
    lengths, heights = (own["end"] - own["start"]) - 1.0, np.log(intensities[own["peak"]])
    weights, expected = np.ones(len(own)), heights
    for _ in range(4):  # the tall are counted more precisely, and merged peaks lie far off
        if np.ptp(lengths[weights > 0.5]) < 3:
            return unknown
        (slope, intercept), covariance = np.polyfit(lengths, heights, 1, w=weights, cov=True)
        expected = intercept + slope * lengths
        misses = np.abs(heights - expected)
        weights = (misses <= 4.5 * np.median(misses)) * (
            expected >= np.quantile(expected, 0.25)
        ) + 1e-9
    if slope > -max(4 * covariance[0, 0] ** 0.5, 1e-4):
        return unknown
    p = float(-np.expm1(slope))
    return {"p": p, "molecules": float(np.exp(min(intercept, 650))) / p**2}
