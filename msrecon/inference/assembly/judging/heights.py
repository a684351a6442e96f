"""What the heights of the peaks tell: termini, and the shares of chains and of forms."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.pieces import Pieces, chance_seen, list_pieces
from msrecon.inference.assembly.search.variants import Variant, matched

FEWEST_SITES = 10
"""To compare one with."""

_FEWEST_PIECES = 5  # on one side of a site, or one merged peak would decide
_LEAST_STEP = 1.0  # in log height; the sites of 115 simulated single chains reach 0.7
_TERMINUS_SIGMAS = 4.0  # robust ones, for heights that scatter more than those did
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
    if (sides := _by_side(draft, chain)) is None:
        return None
    sums, counts = (both.sum(axis=0) for both in sides)
    return np.where(counts, sums / (counts + 1), np.nan)


def shorter_form(draft: Draft, chain: Chain) -> tuple[int, int] | None:
    """The sites between which lies a truncated form of the chain, if the heights show one.

    Its pieces are all the chain's too. But those that hold its terminus need no cut there, so
    they are taller on one side of that site, where a bond that breaks readily raises both.
    """
    if not draft.is_cut_evenly or (sides := _by_side(draft, chain)) is None:
        return None
    sums, counts = (both[:, 1:-1] for both in sides)
    means, is_shown = sums / (counts + 1), counts >= _FEWEST_PIECES
    if len(steps := (means[0] - means[1])[is_shown.all(axis=0)]) < FEWEST_SITES:
        return None
    excess = (means - means[::-1].clip(0)) * is_shown
    spread = 1.48 * np.median(np.abs(steps)) / 2**0.5
    side, site = np.unravel_index(np.argmax(excess), excess.shape)
    if excess[side, site] < max(_TERMINUS_SIGMAS * spread, _LEAST_STEP):
        return None
    return (0, int(site) + 1) if side else (int(site) + 1, len(chain))


def _by_side(draft: Draft, chain: Chain) -> tuple[Floats, Floats] | None:
    """The summed log heights beyond those usual for the length, and the counts, of the pieces that
    start at each site (row 0) and of those that end there."""
    if (heights := log_heights(draft)) is None:
        return None
    own, size = _own(draft.support(chain).pieces), len(chain) + 1
    heights, lengths = heights[own["peak"]], _lengths(own)
    heights -= (np.bincount(lengths, heights) / np.bincount(lengths).clip(1))[lengths]
    sums, counts = (
        np.array([sum_by(own[key].astype(np.int64), values, size) for key in ("start", "end")])
        for values in (heights, np.ones(len(own)))
    )
    return sums, counts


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
