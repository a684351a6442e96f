"""What assembly learnt about the experiment, as a result reports it."""

from __future__ import annotations

from math import exp
from typing import Any

import numpy as np

from msrecon.inference.assembly.model.parameters import FINEST_ERROR_DA, MEAN_RESIDUE_DA
from msrecon.inference.assembly.model.survey import survey
from msrecon.inference.assembly.search.draft import Draft

_SHORT_PIECE = 15


def estimates(draft: Draft) -> dict[str, Any]:
    """By names that carry their units. `p` and `molecules` are None where nothing tells them."""
    ledger = draft.ledger
    parameters, peaks = ledger.parameters, ledger.problem.peaks
    error, heights, p = parameters.error, parameters.heights, parameters.p
    explained = peaks.masses[ledger.covered()]
    typical = np.median(peaks.masses, keepdims=True)
    sigma_da = max(float(error.at(typical)[0]) ** 2 - FINEST_ERROR_DA**2, 0) ** 0.5
    molecules = None
    if heights and p:
        molecules = exp(min(heights.intercept + heights.slope + peaks.log_tallest, 650)) / p**2
    return {
        "p": p,
        "molecules": molecules,
        "mass_error_ppm": round(sigma_da / float(typical[0]) * 1e6, 2),
        "mass_offset_ppm": round(float(error.offset_ppm(typical)[0]), 2) + 0.0,
        "mass_range_da": [round(float(mass), 2) for mass in explained[[0, -1]]],
        "lost_share": _lost_share(draft),
        "longest_piece": round(float(explained[-1]) / MEAN_RESIDUE_DA),
        "uneven_sites": parameters.detection.uneven,
        "explained_peaks": len(explained),
    }


def _lost_share(draft: Draft) -> float:
    """The share without a peak, among short pieces of the lengths that are seen best."""
    ledger, chain = draft.ledger, max(draft.chains, key=len)
    chance = ledger.chance_by_length
    best = chance >= 0.8 * chance.max()
    rows = survey(ledger, chain, np.arange(len(chain)), int(np.argmax(best)) + _SHORT_PIECE)
    rows = rows[best[rows["end"] - rows["start"]] & (rows["form"] == 0) & (rows["reactive"] == 0)]
    return round(float((rows["peak"] < 0).sum()) / max(len(rows), 1), 3)
