"""Hold a chain to all the peaks and all the counts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.complete.ends import Chain
from msrecon.inference.complete.observation import Observation
from msrecon.inference.complete.shortfall import IncompleteError
from msrecon.model.counts import expected_whole
from msrecon.strings.multiset import composition_multiset

_DECISIVE_DEVIANCE = 28.0  # a likelihood ratio of a million


@dataclass(frozen=True, eq=False)
class Pieces:
    """Every piece of a chain: its residues `start` up to `stop`, its bin and its expected count."""

    start: Ints
    stop: Ints
    bin: Ints
    expected: Floats


@dataclass(frozen=True)
class Fit:
    """How a chain whose pieces are exactly the peaks agrees with their counts."""

    chain: Chain
    deviance: float
    counts_agree: bool


def lay_out(observation: Observation, chain: Chain) -> Pieces:
    """Put each piece in its bin; -1 for one that was not seen."""
    length, prefixes = len(chain), chain.prefixes(observation)
    start, stop = np.triu_indices(length + 1, 1)
    p = observation.p(length)
    uncut = expected_whole(np.arange(1.0, length + 1), p, observation.molecules)
    expected = uncut[stop - start - 1] * np.where(start, p, 1.0) * np.where(stop < length, p, 1.0)
    return Pieces(start, stop, observation.bins.find(prefixes[stop] - prefixes[start]), expected)


def fit_chain(observation: Observation, chain: Chain) -> Fit | None:
    """None unless every piece has a peak and every peak a piece."""
    bins, pieces = observation.bins, lay_out(observation, chain)
    if pieces.bin.min() < 0:
        return None
    if (np.bincount(pieces.bin, minlength=len(bins.low)) < bins.peaks).any():
        return None
    expected = np.bincount(pieces.bin, pieces.expected)
    agree = bool((np.abs(bins.counts - expected) <= observation.slack(expected)).all())
    return Fit(chain, _deviance(bins.counts, expected), agree)


def fit_chains(observation: Observation, chains: Iterable[Chain]) -> list[Fit]:
    """Those of the chains whose pieces are exactly the peaks, the likeliest first."""
    fits = filter(None, (fit_chain(observation, chain) for chain in chains))
    return sorted(fits, key=lambda fit: (not fit.counts_agree, fit.deviance))


def best_chain(observation: Observation, chains: Iterable[Chain]) -> Chain | None:
    """The chain that explains the peaks and counts, or None if none explains the peaks.

    Raises
    ------
    IncompleteError
        If the counts refute it, or do not part it from one with another multiset.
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
    limit = best.deviance + _DECISIVE_DEVIANCE * _noise(observation, best)
    close = [fit.chain for fit in rivals if fit.counts_agree and fit.deviance <= limit]
    if close:
        multiset = composition_multiset(best.chain.symbols)
        if any(composition_multiset(chain.symbols) != multiset for chain in close):
            raise IncompleteError(
                "the peaks can be given compositions in several ways, and their counts do not "
                "tell which",
                stage="compositions",
            )
    return best.chain


def _noise(observation: Observation, best: Fit) -> float:
    """The count of one molecule as the residuals show it, taken high where they are few."""
    freedom = len(observation.bins.low) - 2
    if freedom < 1:
        return observation.molecule
    seen = best.deviance / freedom * (2 + 1000 / freedom**2)
    return min(observation.molecule, max(seen, 1e-9 * observation.molecule))


def _deviance(counts: Floats, expected: Floats) -> float:
    """The Poisson deviance in its square-root form, which no count of zero upsets."""
    return float(4 * np.square(np.sqrt(counts) - np.sqrt(expected)).sum())
