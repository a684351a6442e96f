"""Whole strings weighed against each other, and the small changes that lead from one to another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from scipy.special import gammaln

from msrecon._arrays import Floats, Ints
from msrecon.inference.damaged.damage_model import Damage, fit_losses, log_composition_prior
from msrecon.inference.damaged.kernel import levels, score_level
from msrecon.inference.damaged.lookup import Cells
from msrecon.inference.deadline import Deadline

_NO_GAIN = 1e-6  # in log probability; equicomposable strings differ by rounding alone


def as_codes(string: bytes) -> Ints:
    """A string is held as bytes, one for each symbol's number."""
    return np.frombuffer(string, np.uint8)


def weigh(cells: Cells, damage: Damage, strings: Iterable[bytes]) -> dict[bytes, float]:
    """The log posterior, up to a constant, of each string together with its reversal.

    The shares lost are fitted to each length, since a longer string must have lost more.
    """
    distinct = sorted({min(one, one[::-1]) for one in strings}, key=lambda one: (len(one), one))
    weights: dict[bytes, float] = {}
    dispersion = damage.dispersion(len(cells.symbols))
    for length, group in groupby(distinct, len):
        alike = list(group)
        codes = np.array([as_codes(one) for one in alike])
        lost, log_fitting = fit_losses(cells, length)
        fits = log_likelihoods(cells, Damage(lost, damage.wrong), codes) + log_fitting
        scores = fits / dispersion + _log_priors(cells, codes)
        weights.update(zip(alike, scores.tolist(), strict=True))
    return weights


def log_likelihoods(cells: Cells, damage: Damage, codes: Ints) -> Floats:
    """`log_likelihood` for many strings of one length, in rows."""
    cuts = np.pad(cells.steps[codes].cumsum(axis=1), ((0, 0), (1, 0)))
    none, scores = np.full((len(codes), 1), -1), np.empty((len(codes), 1))
    lengths = np.arange(1, codes.shape[1] + 1)
    total = np.full(len(codes), lengths[::-1] @ np.log1p(-damage.kept(lengths)))
    for level in levels(cells, damage, len(lengths)):
        score_level(level, cuts, none, scores)
        total += scores[:, 0]
    return total


def climb(cells: Cells, damage: Damage, string: bytes, deadline: Deadline) -> bytes:
    """Take the best small change until none gains."""
    string = min(string, string[::-1])
    while len(string) < cells.longest_string and not deadline.is_past():
        weights = weigh(cells, damage, [string, *neighbours(string, len(cells.symbols))])
        best = max(weights, key=weights.__getitem__)
        if weights[best] < weights[string] + _NO_GAIN:
            break
        string = best
    return string


def neighbours(string: bytes, symbols: int) -> Iterator[bytes]:
    """The changes that alter few substrings, or that the longest substrings cannot show."""
    for way in (string, string[::-1]):
        if len(way) > 1:
            yield way[1:]
        for symbol in range(symbols):
            new = bytes([symbol])
            yield from (new + way, new + way[1:], new + way[:-1])
    for at in range(len(string) - 1):
        yield string[:at] + string[at : at + 2][::-1] + string[at + 2 :]
    for at in range(1, len(string) // 2):
        yield string[:at] + string[at:-at][::-1] + string[-at:]


def _log_priors(cells: Cells, codes: Ints) -> Floats:
    length, symbols = codes.shape[1], len(cells.symbols)
    wholes = np.array([np.bincount(row, minlength=symbols) for row in codes])
    log_orders = gammaln(length + 1) - gammaln(wholes + 1).sum(axis=1)
    ways = 1 + (codes != codes[:, ::-1]).any(axis=1)
    return np.asarray(log_composition_prior(length, symbols) - log_orders + np.log(ways))
