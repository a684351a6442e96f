"""Count pieces by composition, for when the mass step is taken as given."""

import numpy as np

from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_MULTISET_CELLS
from msrecon.model.cleavage import Cleavage
from msrecon.model.fragments import CompositionCounts
from msrecon.simulation.fragment import Fragments


def count_by_composition(sequence: str, pieces: Fragments, cleavage: Cleavage) -> CompositionCounts:
    """Pool the pieces that hold the same symbols, whatever their order."""
    if cleavage.is_ladder:
        raise InputError(f"{cleavage.name} gives ions, which known compositions cannot stand for")
    if cleavage.min_length > 1:
        pieces = pieces.select(pieces.ends - pieces.starts >= cleavage.min_length)
    symbols = tuple(sorted(set(sequence)))
    if len(pieces) * len(symbols) > MAX_MULTISET_CELLS:
        raise LimitError(
            f"{len(pieces):,} pieces of {len(symbols)} symbols pass the limit of "
            f"{MAX_MULTISET_CELLS:,} table cells: raise p, or use fewer molecules"
        )
    holds = np.array(list(sequence))[:, None] == np.array(symbols)
    kind = np.min_scalar_type(holds.sum(axis=0).max())
    before = np.vstack([np.zeros(len(symbols), kind), holds.cumsum(axis=0, dtype=kind)])

    # Whole rows sort slowly. Packed into a few words each, they sort as plain integers.
    keys = [word[pieces.ends] - word[pieces.starts] for word in _packed(before)]
    order = np.lexsort(keys)
    is_new = np.zeros(len(order), bool)
    is_new[:1] = True
    for key in keys:
        is_new[1:] |= np.diff(key[order]) != 0
    first = np.flatnonzero(is_new)
    shown = order[first]
    compositions = before[pieces.ends[shown]]
    compositions -= before[pieces.starts[shown]]
    counts = np.add.reduceat(pieces.counts[order].astype(np.float64), first)
    return CompositionCounts(symbols, compositions, counts)


def _packed(before: np.ndarray) -> list[np.ndarray]:
    """The running counts as the digits of mixed-radix numbers, as few as will hold them."""
    words, place = [np.zeros(len(before), np.int64)], 1
    for column in before.T.astype(np.int64):
        radix = int(column[-1]) + 1
        if place * radix >= 2**63:
            words.append(np.zeros(len(before), np.int64))
            place = 1
        words[-1] += column * place
        place *= radix
    return words
