"""Hold a chain to all the peaks and all the counts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.errors import IncompleteError
from msrecon.inference.complete.end_pieces import NestedEnds
from msrecon.inference.complete.observation import Observation
from msrecon.model.counts import best_p, expected_whole, rarest_piece
from msrecon.strings.multiset import composition_multiset

_DECISIVE_DEVIANCE = 28.0  # a likelihood ratio of a million
_ARITHMETIC_ERROR = 1e-5  # relative; below it a residual is no evidence
_BINS_FOR_NOISE = 100
_VARIED_LENGTH = 12
_VARIED_SHARE = 0.7
_COPIES_OF_RAREST = 5.0
_COPIES_OF_LONGER = 20.0


@dataclass(frozen=True, eq=False)
class Pieces:
    """Every piece of a chain: its residues `start` up to `stop`, its bin and its expected count."""

    start: Ints
    stop: Ints
    bin: Ints
    expected: Floats


@dataclass(frozen=True)
class Agreement:
    """How a chain whose pieces are exactly the peaks agrees with their counts.

    `noise` is the count of one molecule, as the scatter of the weakest counts shows it.
    """

    chain: NestedEnds
    deviance: float
    noise: float
    counts_agree: bool


def lay_out(observation: Observation, chain: NestedEnds) -> Pieces:
    """Put each piece in its bin; -1 for one that was not seen."""
    length, prefixes = len(chain), chain.prefixes(observation)
    start, stop = np.triu_indices(length + 1, 1)
    p = observation.p(length)
    uncut = expected_whole(np.arange(1.0, length + 1), p, observation.molecules)
    expected = uncut[stop - start - 1] * np.where(start, p, 1.0) * np.where(stop < length, p, 1.0)
    return Pieces(start, stop, observation.bins.find(prefixes[stop] - prefixes[start]), expected)


def fit_chain(observation: Observation, chain: NestedEnds) -> Agreement | None:
    """None unless every piece has a peak and every peak a piece."""
    bins, pieces = observation.bins, lay_out(observation, chain)
    if pieces.bin.min() < 0:
        return None
    if (np.bincount(pieces.bin, minlength=len(bins.low)) < bins.peaks).any():
        return None
    expected = sum_by(pieces.bin, pieces.expected)
    agree = bool((np.abs(bins.counts - expected) <= observation.slack(expected)).all())
    deviances = count_deviances(bins.counts, expected)
    return Agreement(chain, float(deviances.sum()), count_noise(observation, deviances), agree)


def fit_chains(observation: Observation, chains: Iterable[NestedEnds]) -> list[Agreement]:
    """Those of the chains whose pieces are exactly the peaks, the likeliest first."""
    fits = filter(None, (fit_chain(observation, chain) for chain in chains))
    return sorted(fits, key=lambda fit: (not fit.counts_agree, fit.deviance))


def best_chain(observation: Observation, chains: Iterable[NestedEnds]) -> NestedEnds | None:
    """The chain that explains the peaks and counts, or None if none explains the peaks.

    Raises
    ------
    IncompleteError
        If the counts refute it, are too low to vouch for it, or do not part it from a rival.
    """
    fits = fit_chains(observation, chains)
    if not fits:
        return None
    best, *rivals = fits
    if not best.counts_agree:
        raise IncompleteError(
            "the intensities are not those of bonds cut alike, so they cannot be read as counts",
            stage="multiset",
        )
    if not is_evident(observation, len(best.chain), best.noise):
        raise IncompleteError(
            "so short or repetitive a sequence looks complete even when pieces are missing, and "
            "the counts are too low to rule that out: try more sample, or p near "
            f"{best_p(len(best.chain)):.1g}"
        )
    limit = best.deviance + _DECISIVE_DEVIANCE * best.noise
    close = [fit.chain.symbols for fit in rivals if fit.counts_agree and fit.deviance <= limit]
    if any(composition_multiset(s) != composition_multiset(best.chain.symbols) for s in close):
        raise IncompleteError(
            "the peaks can be given compositions in several ways, and their counts do not tell "
            "which: try more sample or better mass accuracy",
            stage="compositions",
        )
    return best.chain


def is_evident(observation: Observation, length: int, noise: float) -> bool:
    """Whether peaks that look complete must be so. `noise` is the count of one molecule."""
    return is_varied(observation, length) or _is_ample(observation, length, noise)


def is_varied(observation: Observation, length: int) -> bool:
    """Whether so many pieces have a peak to themselves that no lost piece could go unnoticed."""
    pieces = length * (length + 1) / 2
    return length >= _VARIED_LENGTH and len(observation.weights) >= _VARIED_SHARE * pieces


def _is_ample(observation: Observation, length: int, noise: float) -> bool:
    """Whether every piece was likely to be seen, and so was a longer one if there were any."""
    molecules = observation.molecules
    if length == 1 and molecules <= 1:
        return True
    p = observation.p(length)
    rarest, longer = rarest_piece(length, p), expected_whole(length + 1.0, p)
    return molecules * min(rarest / _COPIES_OF_RAREST, longer / _COPIES_OF_LONGER) >= noise


def count_noise(observation: Observation, deviances: Floats) -> float:
    """Whole numbers are taken for molecules. Otherwise the estimate errs high on few bins."""
    counts = observation.bins.counts
    used = min(_BINS_FOR_NOISE, len(counts))
    freedom = used - 2
    weakest = np.argpartition(counts, used - 1)[:used]
    seen = float(deviances[weakest].sum()) / freedom if freedom > 0 else 0.0
    if not (counts[weakest] % 1).any():
        return min(observation.molecule, max(seen, 1.0))
    cautious = seen * (1.5 + 1000 / max(freedom, 1) ** 2)
    return min(observation.molecule, max(cautious, 1e-9 * observation.molecule))


def count_deviances(counts: Floats, expected: Floats) -> Floats:
    """The Poisson deviance in its square-root form, which no count of zero upsets."""
    root = np.sqrt(expected)
    residuals: Floats = np.abs(np.sqrt(counts) - root) - _ARITHMETIC_ERROR * root
    return np.where(residuals > 0, 4 * residuals**2, 0.0)
