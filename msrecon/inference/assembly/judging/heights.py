"""What the heights of the peaks tell: termini, and the shares of chains and of forms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.pieces import Pieces, chance_seen, list_pieces
from msrecon.inference.assembly.search.variants import Variant, matched

_WELL_SEEN = 0.85  # of the share seen at the best length
_LONGEST = 48  # longer pieces add nothing on one site


def log_heights(draft: Draft) -> Floats | None:
    """Of all runs' peaks, each run to its tallest. None unless every run has intensities."""
    measured = [run.intensities for run in draft.runs if run.intensities is not None]
    if len(measured) < len(draft.runs):
        return None
    return np.asarray(np.log(np.concatenate([one / one.max() for one in measured])))


def well_seen(pieces: Pieces) -> Pieces:
    """Those of the lengths that are seen about as often as any, so clear of the detection limit."""
    lengths = _lengths(pieces)
    size = int(lengths.max(initial=0)) + 1
    seen, all_pieces = (
        np.convolve(sum_by(lengths, values, size), np.ones(5))[2:-2]
        for values in (chance_seen(pieces), np.ones(len(pieces)))
    )
    shares = seen / (all_pieces + 3)
    return pieces.compress(shares[lengths] >= _WELL_SEEN * shares.max())


def site_heights(draft: Draft, chain: Chain) -> Floats | None:
    """By how much the pieces of each site are taller than others of their length. NaN if none."""
    if (heights := log_heights(draft)) is None:
        return None
    own = _own(draft.support(chain).pieces)
    heights, lengths, ends = heights[own["peak"]], _lengths(own), np.r_[own["start"], own["end"]]
    heights -= (np.bincount(lengths, heights) / np.bincount(lengths).clip(1))[lengths]
    counts = np.bincount(ends, minlength=len(chain) + 1)
    return np.where(counts, sum_by(ends, np.tile(heights, 2), len(counts)) / (counts + 1), np.nan)


def chain_shares(draft: Draft, chains: Sequence[Chain]) -> Floats | None:
    """Of the molecules, from pieces of the lengths at which every chain is well seen."""
    if (heights := log_heights(draft)) is None:
        return None
    means = []
    for chain in chains:
        pieces = draft.support(chain).pieces
        own = _own(well_seen(pieces[(pieces["start"] > 0) & (pieces["end"] < len(chain))]))
        counts = np.bincount(_lengths(own), minlength=_LONGEST + 1)
        sums = sum_by(_lengths(own), heights[own["peak"]], len(counts))
        means.append(np.where(counts, sums / counts.clip(1), np.nan))
    shared = np.array(means)[:, np.isfinite(means).all(axis=0)]
    amounts = np.exp(shared.mean(axis=1)) if shared.size else None
    return None if amounts is None else amounts / amounts.sum()


def variant_share(draft: Draft, variant: Variant) -> float | None:
    """Of the molecules. The taller half of the pairs counts, as both forms of those are seen."""
    if (heights := log_heights(draft)) is None:
        return None
    pieces = [_own(list_pieces(draft.tables, k, variant.chain)) for k in range(len(draft.runs))]
    own, other = np.hstack(
        [heights[[rows["peak"], peaks]] for rows, peaks in matched(draft, variant, pieces)]
    )
    if not len(own):
        return None
    is_tall = own + other >= np.median(own + other)
    return float(1 / (1 + np.exp(np.median((own - other)[is_tall]))))


def _own(pieces: Pieces) -> Pieces:
    """The plain ones that have a peak to themselves."""
    is_own = (pieces["ratio"] > 2) & (pieces["kind"] == 0)
    return pieces.compress(is_own & (_lengths(pieces) <= _LONGEST))


def _lengths(pieces: Pieces) -> Ints:
    return np.asarray(pieces["end"] - pieces["start"], np.int64)
