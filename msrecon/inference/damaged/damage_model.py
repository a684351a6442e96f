"""The model of damage, and its fit to a string.

Each substring is lost, or else misread, or else kept. A composition that occurs m times is
therefore seen Binomial(m, kept) + Poisson(wrong * exposure) times. Log likelihoods are relative
to that of no string at all, under which every entry is a misreading.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, gammaln, logsumexp

from msrecon._arrays import Floats, Ints
from msrecon.inference.damaged.lookup import Cells
from msrecon.inference.peaks.matching import ranges

# The grids on which the likelihood is maximized. Their steps are finer than the estimates are sure.
_WRONG_LOGITS = np.arange(-14, 5, 0.1)
_EVENNESS = 2.0 ** np.arange(0, 25)


@dataclass(frozen=True, eq=False)
class Damage:
    """The share lost of each length from 1, and the share wrong of those that were not lost.

    Substrings longer than `lost` goes are lost as often as the longest there.
    """

    lost: Floats
    wrong: float

    def kept(self, lengths: Ints | int) -> Floats:
        """The chance that a substring of each of these lengths is seen as it is."""
        lost = self.lost[np.minimum(lengths, len(self.lost)) - 1]
        return np.asarray((1 - lost) * (1 - self.wrong))

    def dispersion(self, symbols: int) -> float:
        """What log likelihoods are divided by, as in a quasi-likelihood.

        A misreading empties one cell as it fills the next, while the model takes cells as
        independent. This is the true variance of two neighbours' difference over the model's.
        """
        ways = max(symbols * (symbols - 1), 2)
        return 1 + 2 * self.wrong / ways / (float(self.lost.mean()) + 2 * self.wrong)

    def log_odds(self, cells: Cells) -> Floats:
        """For each cell, of a substring being kept in it against being unseen and made up for."""
        kept = self.kept(cells.lengths)
        return np.asarray(np.log(kept / (1 - kept) / (self.wrong * cells.exposure)))


def log_matches(multiplicities: Ints, counts: Ints, log_odds: Floats) -> Floats:
    """For each cell, the log of the sum over all ways of pairing substrings with its entries."""
    most = np.minimum(multiplicities, counts)
    cell, paired = ranges(np.zeros_like(most), most + 1)
    terms = paired * log_odds[cell] - gammaln(paired + 1)
    for total in (multiplicities, counts):
        terms += gammaln(total + 1)[cell] - gammaln(total[cell] - paired + 1)
    return np.asarray(np.logaddexp.reduceat(terms, np.flatnonzero(paired == 0)))


def log_likelihood(cells: Cells, damage: Damage, multiplicities: Ints, length: int) -> float:
    """That of a string of this length, which has these `multiplicities` in the cells."""
    lengths = np.arange(1, length + 1)
    unseen = lengths[::-1] @ np.log1p(-damage.kept(lengths))
    return float(unseen + log_matches(multiplicities, cells.counts, damage.log_odds(cells)).sum())


def log_composition_prior(length: int, symbols: int) -> float:
    """Before the data all lengths are alike, as are the compositions of each, and their orders."""
    return -math.log(math.comb(length + symbols - 1, length))


def fit_damage(cells: Cells, codes: Ints) -> tuple[Damage, float]:
    """The likeliest damage to this string, and a log likelihood that compares across damages."""
    lost, log_prior = fit_losses(cells, len(codes))
    multiplicities, seen = cells.multiplicities(codes), int(cells.counts.sum())
    shares = 1 / (1 + np.exp(-_WRONG_LOGITS))

    def posterior(index: int) -> float:
        wrong = float(shares[index])
        no_string = seen * (np.log(wrong) - wrong)
        uniform_prior = np.log(wrong * (1 - wrong))  # on the scale of logits
        fit = log_likelihood(cells, Damage(lost, wrong), multiplicities, len(codes))
        return float(fit + no_string + uniform_prior)

    low, high = 0, len(shares) - 1
    while low < high:  # it has one summit
        middle = (low + high) // 2
        low, high = (
            (middle + 1, high) if posterior(middle + 1) > posterior(middle) else (low, middle)
        )
    return Damage(lost, float(shares[low])), posterior(low) + log_prior


def fit_losses(cells: Cells, length: int) -> tuple[Floats, float]:
    """The share lost of each length, and the log of the factor that having to fit them costs.

    The shares come from one beta distribution. It is narrow if the losses are even, and they then
    all equal the overall share.
    """
    held = np.arange(length, 0.0, -1)
    lost = np.maximum(held - cells.counts_by_length(length), 0)
    mean = (lost.sum() + 1) / (held.sum() + 2)
    a, b = mean * _EVENNESS[:, None], (1 - mean) * _EVENNESS[:, None]
    evidence = (betaln(a + lost, b + held - lost) - betaln(a, b)).sum(axis=1)
    best = int(np.argmax(evidence))
    shares = (a[best] + lost) / (_EVENNESS[best] + held)
    fitted = lost @ np.log(shares) + (held - lost) @ np.log1p(-shares)
    return shares, float(logsumexp(evidence) - np.log(len(evidence)) - fitted)
