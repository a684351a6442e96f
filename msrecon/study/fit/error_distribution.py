"""A run's calibration and the spread of its mass errors."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

import numpy as np
from scipy import optimize, special

from msrecon._arrays import Floats, sum_by
from msrecon.inference.peaks.matching import pairs_within
from msrecon.model.instrument import DRIFT_PIVOT_DA, Instrument

FINEST_PPM = 0.01  # far below any instrument; keeps the densities of exact masses finite
REACH = 8.0  # scales within which a match is considered: 99.6% of t with 3 degrees of freedom

_TAILS = (0.001, 1 / 3)  # heavier tails than that cannot be told from chance matches


@dataclass(frozen=True, kw_only=True)
class ErrorDistribution:
    """Student's t about a line in the mass. The attributes are those of an `Instrument`."""

    offset_ppm: float
    error_ppm: float
    drift_ppm: float = 0.0
    error_tails: float = 0.1

    @classmethod
    def of(cls, instrument: Instrument) -> ErrorDistribution:
        """The errors that an instrument makes."""
        return cls(**{one.name: getattr(instrument, one.name) for one in fields(cls)})

    def calibrated(self, masses: Floats) -> Floats:
        """Measured masses with the calibration error taken out."""
        offsets_ppm = self.offset_ppm + self.drift_ppm * (masses / DRIFT_PIVOT_DA - 1)
        return masses / (1 + 1e-6 * offsets_ppm)

    def scale_da(self, masses: Floats) -> Floats:
        """The scale of the error at these masses."""
        return masses * self.error_ppm * 1e-6

    def density(self, errors_da: Floats, scales_da: Floats) -> Floats:
        """The density per dalton of these errors."""
        freedom = 1 / self.error_tails
        top = 1 / (math.sqrt(freedom) * special.beta(0.5, freedom / 2))
        shape: Floats = top * (1 + (errors_da / scales_da) ** 2 / freedom) ** (-(freedom + 1) / 2)
        return shape / scales_da

    def refitted(
        self, masses: Floats, known: Floats, weights: Floats, others: Floats
    ) -> ErrorDistribution:
        """The likeliest errors if each mass is one of `known`, by its weight, or else foreign.

        `others` has two rows, each a density of foreign masses at every mass. Their mix is fitted.

        A weight must not depend on whether that one mass has a match, or chance matches would pull
        the errors towards those that they were found with.
        """
        centred = self.calibrated(masses)
        reach = 2 * REACH * self.scale_da(centred)
        peaks, partners = pairs_within(known, centred - reach, centred + reach)
        expected, shares = known[partners], weights[partners] / weights.sum()

        def moved(steps: Floats) -> ErrorDistribution:
            return ErrorDistribution(
                offset_ppm=self.offset_ppm + steps[0] * self.error_ppm,
                drift_ppm=self.drift_ppm + steps[1] * self.error_ppm,
                error_ppm=self.error_ppm * math.exp(steps[2]),
                error_tails=steps[3],
            )

        def cost(steps: Floats) -> float:
            error, mix = moved(steps), special.softmax([0, *steps[4:]])
            each = error.density(
                error.calibrated(masses)[peaks] - expected, error.scale_da(expected)
            )
            true = sum_by(peaks, shares * each, len(masses))
            return -float(np.log(mix[0] * true + mix[1:] @ others).mean())

        finest = math.log(FINEST_PPM / self.error_ppm)
        bounds = [(-4, 4), (-4, 4), (max(finest, -3), 1), _TAILS, (-9, 9), (-9, 9)]
        start = [0, 0, 0, self.error_tails, 0, -1]
        return moved(optimize.minimize(cost, start, method="L-BFGS-B", bounds=bounds).x.tolist())
