"""Every piece of a chain that has laid its loads, with what the peaks say of it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon._jit import inline, lean_kernel
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.likelihood import odds_between, reach_of
from msrecon.inference.assembly.model.matches import (
    SHARED_WIDTH,
    closeness,
    first_near,
    load_from,
    scales_from,
    unloaded_ratio,
)
from msrecon.inference.assembly.model.monomers import LEVELS
from msrecon.inference.assembly.model.site_likelihood import form_level, form_odds
from msrecon.inference.assembly.model.tables import WINDOW, Tables

PIECE = np.dtype(
    [
        ("start", "i4"),
        ("end", "i4"),
        ("kind", "i4"),
        ("peak", "i4"),
        ("mass", "f8"),
        ("odds", "f4"),
        ("ratio", "f4"),
        ("own", "f4"),
        ("error", "f4"),
        ("square", "f4"),
    ]
)
"""``kind`` is the place of the piece's form and level in `Detection.by_form`, flattened. ``ratio``
is R given the loads of all other pieces, and ``own`` the part of it from peaks that those leave.
``peak`` is the likeliest one, or -1; ``error`` and ``square`` are the mean and mean square of the
peaks' distances from ``mass``."""

Pieces = NDArray[np.void]


def list_pieces(tables: Tables, run: int, chain: Chain, *, ending: bool = False) -> Pieces:
    """A row for each form of each piece that the run could show, or of those `ending` the chain."""
    room = len(chain) * (1 if ending else min(reach_of(tables), len(chain))) * len(tables.forms)
    rows = np.empty(room, PIECE)
    return rows[: _fill(tables, run, chain.letters, chain.effects, len(chain) * ending, rows)]


def gains(pieces: Pieces) -> Floats:
    """The log likelihood that would be lost with each piece alone."""
    odds = pieces["odds"].astype(np.float64)
    return np.asarray(np.log((1 + odds * pieces["ratio"]) / (1 + odds)))


def chance_seen(pieces: Pieces) -> Floats:
    """The posterior chance that each piece gave a peak."""
    return np.asarray(1 - 1 / (1 + pieces["odds"].astype(np.float64) * pieces["ratio"]))


@lean_kernel
def _fill(
    tables: Tables, run: int, letters: Ints, effects: Floats, first_end: int, rows: Pieces
) -> int:
    filled, reach = 0, len(tables.region_weights) - 1
    for start in range(len(letters)):
        mass, counts = tables.end_groups, 0
        for end in range(start + 1, min(start + reach, len(letters)) + 1):
            mass += tables.monomers[letters[end - 1]]["mass"]
            counts += tables.monomers[letters[end - 1]]["counts"]
            if end < first_end:
                continue
            plain = odds_between(tables, run, effects, start, end)
            for form in range(len(tables.forms)):
                odds = plain * form_odds(tables, run, form, mass, counts)
                if odds > 0:
                    row = rows[filled]
                    row["start"], row["end"], row["odds"] = start, end, odds
                    row["kind"] = form * LEVELS + form_level(tables, form, counts)
                    row["mass"] = mass + tables.forms[form]["shift"]
                    _match(tables, row, row["mass"] + tables.runs[run]["shift"], odds)
                    filled += 1
    return filled


@inline
def _match(tables: Tables, row: np.void, mass: float, odds: float) -> None:
    free = explained = error = square = best = total = 0.0
    row["peak"], index = -1, first_near(tables, mass)
    if index >= 0:
        total = unloaded_ratio(tables, index, mass)
    while total > 0 and scales_from(tables, index, mass) < WINDOW:
        peak, scales = tables.peaks[index], scales_from(tables, index, mass)
        if scales > -WINDOW:
            near, miss = closeness(scales), peak["mass"] - mass
            ratio = near * peak["ratio"]
            share = 1 / (1 + max(peak["load"] - load_from(odds, ratio, total), 0.0))
            own = ratio * share * share
            free += own
            explained += min(SHARED_WIDTH * near, 1.0) * (1 - share)
            error, square = error + miss * own, square + miss * miss * own
            if ratio > best:
                row["peak"], best = index, ratio
        index += 1
    row["ratio"], row["own"] = free + min(explained, 1.0), free
    row["error"], row["square"] = error / (free + 1e-300), square / (free + 1e-300)
