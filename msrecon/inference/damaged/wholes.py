"""What the whole string may hold, since its own entry may be lost or misread."""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Ints
from msrecon.inference.damaged.lookup import Cells

_DECISIVE_DEVIANCE = 28.0  # a likelihood ratio of a million
_WITNESSES = 66  # the substrings of the 11 greatest lengths; shorter ones add only misreadings
_WHOLES = 256  # per length; one symbol of the largest alphabet may then be quite unknown
_EXCHANGES = 4  # symbols by which a whole may differ from the best, each one unseen or misread


def likely_lengths(cells: Cells) -> Ints:
    """The lengths n, the likeliest first, for which each length k has a share of n - k + 1 entries.

    The entries are taken as Poisson counts, which scatter more than they do.
    """
    lengths = np.arange(1, cells.longest_string + 1)
    seen = cells.counts_by_length(len(lengths))
    held = lengths * (lengths + 1) / 2
    shares = np.minimum(np.cumsum(seen) / held, 1)
    overlaps = np.convolve(np.sqrt(seen), np.sqrt(lengths))[: len(lengths)]
    deviances = 4 * (shares * held - 2 * np.sqrt(shares) * overlaps)
    order = np.argsort(deviances, kind="stable")
    likely = deviances[order] <= deviances.min() + _DECISIVE_DEVIANCE
    return np.asarray(lengths[order[likely]])


def likely_wholes(cells: Cells, length: int) -> Ints:
    """The compositions of this length that cover most of what the longest entries hold."""
    stop = max(int(np.searchsorted(cells.lengths, length, "right")), 1)
    witnesses = cells.compositions[max(stop - _WITNESSES, 0) : stop]
    # The worth of the t-th copy of a symbol is the number of witnesses that have so many.
    copies = np.arange(1, length + 1)
    worth = np.array([(column[:, None] >= copies).sum(axis=0) for column in witnesses.T])
    worth = np.pad(worth, ((0, 0), (0, 1)))
    symbols = np.arange(len(worth))
    best = np.argsort(-worth[:, :length].T, axis=None, kind="stable")[:length] % len(symbols)
    pool: Ints = np.bincount(best, minlength=len(symbols))[None]
    covered = np.pad(worth.cumsum(axis=1), ((0, 0), (1, 0)))

    def best_of(rows: Ints) -> Ints:
        rows = rows[np.unique(rows @ cells.steps, return_index=True)[1]]
        return rows[np.argsort(-covered[symbols, rows].sum(axis=1), kind="stable")[:_WHOLES]]

    def changed(rows: Ints, by: int) -> Ints:
        row, symbol = np.nonzero(rows + by >= 0)
        gains = covered[symbol, rows[row, symbol] + by] - covered[symbol, rows[row, symbol]]
        scores = covered[symbols, rows].sum(axis=1)[row] + gains
        _, first = np.unique((rows @ cells.steps)[row] + by * cells.steps[symbol], True)
        kept = first[np.argsort(-scores[first], kind="stable")[:_WHOLES]]
        return np.asarray(rows[row[kept]] + by * (symbols == symbol[kept, None]))

    for _ in range(_EXCHANGES):
        pool = best_of(np.r_[pool, changed(changed(pool, -1), 1)])
    return pool
