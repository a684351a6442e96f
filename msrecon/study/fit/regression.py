"""Maximize the likelihood of `list_likelihood` over the parameters of `listing_chance`.

Each round takes a step of Fisher scoring on the parameters, a step of expectation maximization on
the numbers of foreign peaks, and MacKay's update of each random effect's deviation, which follows
Laplace's approximation to the marginal likelihood.

Intensities add a normal term. Given that a species passed the threshold, its log intensity has the
mean ``level + scatter * (m + phi(m) / Phi(m))``. Its variance is that of the truncated noise, plus
a fitted excess for whatever else scatters the reported heights.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, sparse, special

from msrecon._arrays import Floats, Ints
from msrecon.limits import MIN_FIT_PEAKS
from msrecon.study.fit.list_likelihood import ListPosterior, Matching
from msrecon.study.fit.listing_chance import RANDOM, ListingChance, Values, chained

_NEGLIGIBLE = 1e-5  # a species less likely than this adds nothing to a step
_SETTLED = 0.05  # nats that a step may still promise: a third of a standard error
_SETTLED_DEVIATION = 0.01
_LEAST_EXCESS = 0.01  # a tenth in the logarithm: no instrument repeats a height more closely
_MOST_ROUNDS = 60
_MOST_HALVINGS = 12
_FOREIGN_STEPS = 5  # they cost little beside a step of scoring, and converge more slowly
_PSEUDO_EFFECT = 0.2  # one effect of this size joins each group, so that no deviation reaches zero
_LEAST_CORRELATION = 0.2  # below it, the intensities are taken to measure something else


@dataclass(frozen=True)
class _Heights:
    """The log intensities of the species that have a peak to themselves, with their precisions."""

    rows: Ints
    logs: Floats
    shares: Floats
    weights: Floats


class Regression:
    """The estimates so far.

    Attributes
    ----------
    deviations
        Of the prior of each group of parameters.
    foreign
        The expected number of foreign peaks of each kind.
    excess
        The variance of log intensities beyond the model's own. None while they are not used.
    """

    def __init__(self, detection: ListingChance, matching: Matching) -> None:
        self.detection, priors = detection, detection.priors
        self._sizes = [prior.size for prior in priors.values()]
        self._means = np.repeat([prior.mean for prior in priors.values()], self._sizes)
        self._vector, self._variances = self._means.copy(), np.zeros(len(self._means))
        self.deviations = {name: prior.deviation for name, prior in priors.items()}
        self.foreign = matching.first_guess()
        self.excess: float | None = None
        self._start(len(matching) - self.foreign.sum())
        self.match(matching)

    @property
    def values(self) -> Values:
        """The parameters by name."""
        return self._named(self._vector)

    @property
    def standard_errors(self) -> Values:
        """Those of the parameters, from the curvature of the likelihood."""
        return self._named(np.sqrt(self._variances))

    @property
    def q(self) -> Floats:
        """The chance that each distinct mass is listed, before its own match is looked at."""
        return _chances(self.values, self.detection.margins(self.values))

    @property
    def species_listed(self) -> Floats:
        """The probability that each species is listed, shared among isomers by their signals."""
        shares = self.detection.shares(self.values, self.detection.margins(self.values))
        listed: Floats = shares * self.posterior.listed[self.detection.mass_of]
        return listed

    def match(self, matching: Matching) -> None:
        """Go on with these peaks."""
        self.matching = matching
        self.densities = matching.foreign_densities(np.ones(len(matching)))
        self.posterior = self._update_foreign()

    def use_intensities(self) -> bool:
        """Let the intensities count from now on, if they follow the margins or the masses."""
        margins = self.detection.margins(self.values)
        heights = self._heights(margins, excess=1.0)
        if heights.shares.sum() < MIN_FIT_PEAKS:
            return False
        above = _above(margins[heights.rows])[0]
        # Where nearly all is listed, the margins so far know nothing of the fall with the mass.
        expected = above, -self.detection.masses[heights.rows]
        covariance = np.cov([heights.logs, *expected], aweights=heights.shares)
        least = _LEAST_CORRELATION * np.sqrt(covariance[0, 0] * covariance.diagonal()[1:])
        if (covariance[0, 1:] <= least + 1e-9).all():
            return False
        rest = heights.logs - np.exp(self.values["scatter"]) * above
        self.values["level"][:] = np.average(rest, weights=heights.shares)
        self.excess = float(np.cov(rest, aweights=heights.shares))
        return True

    def maximize(self) -> bool:
        """Take rounds until nothing moves, and say whether that came to pass."""
        for _ in range(_MOST_ROUNDS):
            promised = self._score()
            moved = self._update_deviations()
            self.posterior = self._update_foreign()
            if promised < _SETTLED and moved < _SETTLED_DEVIATION:
                return True
        return False

    def _named(self, vector: Floats) -> Values:
        parts = np.split(vector, np.cumsum(self._sizes)[:-1])
        return dict(zip(self.detection.priors, parts, strict=True))

    def _start(self, true_peaks: float) -> None:
        """Set the threshold at which as many species pass as there are true peaks."""
        margins = self.detection.margins(self.values)

        def surplus(shift: float) -> float:
            return float(special.ndtr(margins + shift).sum()) - min(true_peaks, len(margins) / 2)

        self.values["curve"][-1] = optimize.brentq(surplus, -margins.max() - 9, 9 - margins.min())

    def _update_foreign(self) -> ListPosterior:
        q = self.q
        for _ in range(_FOREIGN_STEPS):
            posterior = self.matching.posterior(q, self.foreign, self.densities)
            self.foreign = self.foreign * (self.densities @ (1 / posterior.totals)) + 1e-6
        self.densities = self.matching.foreign_densities(posterior.true + 1e-12)
        return self.matching.posterior(q, self.foreign, self.densities)

    def _score(self) -> float:
        """Take one step, and give the gain that the quadratic model promised."""
        values, margins = self.values, self.detection.margins(self.values)
        heights = None if self.excess is None else self._heights(margins, self.excess)
        scores, inner = self._from_listing(margins)
        if heights:
            more, of_heights = self._from_heights(margins, heights)
            scores, inner = scores + more, inner + of_heights
        precisions = np.repeat([value**-2 for value in self.deviations.values()], self._sizes)
        half, information = self._information(inner)
        covariance = linalg.inv(information + np.diag(precisions), assume_a="pos")
        self._variances = covariance.diagonal().copy()

        # A higher p or scatter gives the random effects more leverage, which the joint maximum
        # takes for a gain. The slope of Laplace's log determinant puts that right.
        tilt = -self.detection.leverage_slope(values, half, covariance)
        if heights:
            parameters_used = float(np.vdot(covariance, self._information(of_heights)[1]))
            self._named(tilt)["scatter"][:] -= parameters_used

        gradient = self.detection.to_parameters(values, scores[:, None])[:, 0]
        gradient += tilt - precisions * (self._vector - self._means)
        step = covariance @ gradient
        share = self._advance(step, tilt, precisions, heights)
        if heights:
            self._update_excess(heights, parameters_used)
        return share * float(step @ gradient) / 2

    def _from_listing(self, margins: Floats) -> tuple[Floats, Floats]:
        """The score and the information from what is listed, by the columns of the slopes."""
        q, listed = _chances(self.values, margins), self.posterior.listed
        rows = np.flatnonzero(q + listed > _NEGLIGIBLE)
        q, listed, chance = q[rows], listed[rows], self.matching.chance[rows]
        of_log_q = chained(
            self.detection.slopes(self.values, margins, rows),
            _above(margins[rows])[0] - margins[rows],
            lost=-special.expit(self.values["lost"]),
        )
        # Fisher's information in a match that may also come about by chance.
        weights = q**2 * (1 - chance) / (1 - q) / (q + chance - q * chance)
        return (listed - q) / (1 - q) @ of_log_q, _outer_products(of_log_q, weights)

    def _from_heights(self, margins: Floats, heights: _Heights) -> tuple[Floats, Floats]:
        """The same for the intensities."""
        above, spread = _above(margins[heights.rows])
        scatter = np.exp(self.values["scatter"])
        slopes = self.detection.slopes(self.values, margins, heights.rows)
        of_mean = chained(slopes, scatter * spread, scatter=scatter * above, level=np.ones(1))
        scores = heights.weights * _residuals(self.values, margins, heights)
        return scores @ of_mean, _outer_products(of_mean, heights.weights)

    def _information(self, inner: Floats) -> tuple[Floats, Floats]:
        """The information with its columns, and then its rows too, carried to the parameters."""
        half = np.ascontiguousarray(self.detection.to_parameters(self.values, inner).T)
        return half, self.detection.to_parameters(self.values, half)

    def _advance(
        self, step: Floats, tilt: Floats, precisions: Floats, heights: _Heights | None
    ) -> float:
        """Halve the step until it gains, take it, and give the share of it that was taken."""

        def objective(vector: Floats) -> float:
            values = self._named(vector)
            margins = self.detection.margins(values)
            q = _chances(values, margins)
            value = self.matching.posterior(q, self.foreign, self.densities).log_likelihood
            if heights:
                value -= float(heights.weights @ _residuals(values, margins, heights) ** 2) / 2
            return float(value + tilt @ vector - precisions @ (vector - self._means) ** 2 / 2)

        before = objective(self._vector)
        with np.errstate(all="ignore"):  # a step that overflows gains nothing, and is halved
            for share in 0.5 ** np.arange(_MOST_HALVINGS):
                if objective(self._vector + share * step) > before:
                    self._vector = self._vector + share * step
                    return float(share)
        return 0.0

    def _heights(self, margins: Floats, excess: float) -> _Heights:
        found = self.matching.heights[self.matching.peak_of]
        rows = np.flatnonzero((self.posterior.alone > _NEGLIGIBLE) & (found > 0))
        own = np.exp(2 * self.values["scatter"]) * _above(margins[rows])[1]
        shares = self.posterior.alone[rows]
        return _Heights(rows, np.log(found[rows]), shares, shares / (own + excess))

    def _update_excess(self, heights: _Heights, parameters_used: float) -> None:
        margins = self.detection.margins(self.values)
        squares = heights.shares @ _residuals(self.values, margins, heights) ** 2
        own = np.exp(2 * self.values["scatter"]) * _above(margins[heights.rows])[1]
        variance = squares / max(heights.shares.sum() - parameters_used, 1)
        excess = float(variance - np.average(own, weights=heights.shares))
        self.excess = max(excess, _LEAST_EXCESS)

    def _update_deviations(self) -> float:
        """Give the largest change."""
        changes = []
        for name in RANDOM:
            effects, old = self.values[name], self.deviations[name]
            determined = len(effects) - (self.standard_errors[name] ** 2).sum() / old**2
            new = math.sqrt((effects @ effects + _PSEUDO_EFFECT**2) / (determined + 1))
            self.deviations[name] = new
            changes.append(abs(new - old))
        return max(changes)


def _outer_products(rows: sparse.csr_array, weights: Floats) -> Floats:
    summed: Floats = (rows.T @ (sparse.diags_array(weights) @ rows)).toarray()
    return summed


def _chances(values: Values, margins: Floats) -> Floats:
    chances: Floats = special.expit(-values["lost"]) * special.ndtr(margins)
    return chances.clip(1e-200, 1 - 1e-12)


def _above(margins: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of a margin plus standard normal noise, given that it is positive."""
    pull = math.sqrt(2 / math.pi) / special.erfcx(-margins.clip(max=30) / math.sqrt(2))
    return margins + pull, 1 - pull * (margins + pull)


def _residuals(values: Values, margins: Floats, heights: _Heights) -> Floats:
    means: Floats = values["level"] + np.exp(values["scatter"]) * _above(margins[heights.rows])[0]
    return heights.logs - means
