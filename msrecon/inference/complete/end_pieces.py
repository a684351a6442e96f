"""Find the end pieces: one prefix and one suffix of each length, nested, that make the whole."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.complete.observation import Bins, Observation
from msrecon.inference.complete.walk import TOO_MANY, State, Target, walk
from msrecon.limits import MAX_END_CHAINS, MAX_SEQUENCE_LENGTH

_BASE_WORK = 1_000_000
_WORK_PER_PIECE = 12
_NOISE_SHARES = 10.0 ** np.arange(-8, 1)


@dataclass(frozen=True)
class NestedEnds:
    """Nested end pieces, as the symbol that each adds, and the shifts on the two termini."""

    symbols: str
    shifts: tuple[float, float] = (0.0, 0.0)

    def __len__(self) -> int:
        return len(self.symbols)

    def prefixes(self, observation: Observation) -> Floats:
        """The weight of each prefix, from the empty one to the whole."""
        steps = np.array([0.0, *map(observation.steps.__getitem__, self.symbols)])
        steps[1] += self.shifts[0]
        steps[-1] += self.shifts[1]
        return np.cumsum(steps)


def find_chains(observation: Observation, lengths: Iterable[int]) -> list[NestedEnds] | None:
    """Every chain that accounts for the heavy peaks, or None if there are too many to follow.

    Which peaks exist settles an ordinary protein. Where many pieces share each peak, the counts
    are needed, and with them the length: `lengths` are tried in turn.
    """
    bins = _search_bins(observation)
    chains = _search(observation, bins)
    if chains is not None:
        return chains
    for length in lengths:
        if chains := _search_by_counts(observation, bins, length):
            return chains
    return None


def _search_by_counts(observation: Observation, bins: Bins, length: int) -> list[NestedEnds] | None:
    """Allow more and more noise until a chain fits, then once more so that no rival is missed."""
    chains: list[NestedEnds] | None = []
    for share in _NOISE_SHARES:
        fitted = bool(chains)
        chains = _search(observation, bins, length, share * observation.molecule)
        if chains is None or fitted:
            break
    return chains


def _search_bins(observation: Observation) -> Bins:
    """Heavy pieces are reckoned from the measured whole, so they share its error."""
    widths = observation.widths
    if not widths[-1]:
        return observation.bins
    heavy = observation.weights > observation.total / 2 - 2 * min(observation.steps.values())
    return observation.binned(np.where(heavy, np.hypot(widths, widths[-1]), widths))


def _search(
    observation: Observation, bins: Bins, length: int = 0, noise: float = math.inf
) -> list[NestedEnds] | None:
    symbols = np.array(list(observation.steps))
    steps = np.array(list(observation.steps.values()))
    lowest_shift = min(0.0, *map(min, observation.shifts))
    longest = min(int((observation.total - 2 * lowest_shift) / steps.min()), MAX_SEQUENCE_LENGTH)
    work = _BASE_WORK + _WORK_PER_PIECE * max(len(observation.weights), length * length // 2)
    chains: dict[NestedEnds, None] = {}
    for shifts in observation.shifts:
        rows = np.full((MAX_END_CHAINS, longest + 2), -1, np.int16)
        target = _target(observation, shifts, length, noise)
        found = walk(bins, steps, target, State.empty(longest + 1, len(bins.low)), work, rows)
        if found == TOO_MANY:
            return None
        for row in rows[:found]:
            text = "".join(symbols[row[row >= 0]])
            chains[
                NestedEnds(min(text, text[::-1]) if shifts[0] == shifts[1] else text, shifts)
            ] = None
    return list(chains)


def _target(
    observation: Observation, shifts: tuple[float, float], length: int, noise: float
) -> Target:
    log_whole = log_p = log_q = 0.0
    if 0 < (p := observation.p(length)) < 1 and length:
        log_p, log_q = math.log(p), math.log1p(-p)
        log_whole = math.log(observation.molecules) + (length - 1) * log_q
    return Target(
        total=observation.total,
        total_width=float(observation.widths[-1]),
        lightest_step=min(observation.steps.values()),
        first_shift=shifts[0],
        last_shift=shifts[1],
        log_whole=log_whole,
        log_p=log_p,
        log_q=log_q,
        noise=float(noise),
    )
