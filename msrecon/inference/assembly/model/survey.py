"""Reading the ledger back: what became of each piece of a chain."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon._jit import lean_kernel
from msrecon.inference.assembly.model.chain import Chain, Codes
from msrecon.inference.assembly.model.groups import (
    WATER_UNITS,
    Book,
    find_group,
    form_units,
    group_mass,
)
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.likelihood import Tables, reactive_count

PIECE = np.dtype(
    [
        ("start", "i4"),
        ("end", "i4"),
        ("form", "i2"),
        ("reactive", "i2"),
        ("sharers", "i4"),
        ("peak", "i4"),
        ("mass", "f8"),
        ("like_length", "f8"),
        ("odds", "f8"),
        ("ratio", "f8"),
    ],
    align=True,
)
"""``sharers`` counts the pieces of the same formula, which together are as abundant as one inner
piece of ``like_length``. ``ratio`` is R, given the other claims on the peak."""


def survey(ledger: Ledger, chain: Chain, starts: Ints, longest: int) -> NDArray[np.void]:
    """A row for each form of each piece that begins at one of these sites of an entered chain."""
    longest = min(longest, ledger.longest, len(chain))
    rows = np.empty(len(starts) * longest * len(ledger.tables.forms), PIECE)
    filled = _fill(ledger.tables, ledger.book, chain.letters, starts.astype("i8"), longest, rows)
    return rows[:filled]


def piece_gains(rows: NDArray[np.void]) -> Floats:
    """The nats that each surveyed piece earns. Pieces of one formula share their peak's worth."""
    gains = np.log((1 + rows["odds"] * rows["ratio"]) / (1 + rows["odds"]))
    return np.asarray(gains / rows["sharers"])


@lean_kernel
def _fill(
    tables: Tables, book: Book, letters: Codes, starts: Ints, longest: int, rows: NDArray[np.void]
) -> int:
    filled = 0
    for start in starts:
        units, counts = WATER_UNITS, 0
        for end in range(start + 1, min(len(letters), start + longest) + 1):
            units += book.letters[letters[end - 1]]["units"]
            counts += book.letters[letters[end - 1]]["counts"]
            for form in range(len(tables.forms)):
                shifted = form_units(tables, form, units, counts)
                if shifted == 0:
                    continue
                slot = find_group(book, shifted)
                group, row = book.groups[slot], rows[filled]
                row["start"], row["end"], row["form"] = start, end, form
                row["reactive"] = reactive_count(tables, form, counts)
                row["sharers"], row["peak"] = group["pieces"], group["peak"]
                row["mass"], row["odds"] = group_mass(book, slot), group["odds"]
                row["like_length"] = math.log(max(group["abundance"], 1e-300)) / book.slope
                others = max(tables.peaks[group["peak"]]["load"] - group["load"], 0.0)
                row["ratio"] = group["load"] / (group["odds"] * (1 + others))
                filled += 1
    return filled
