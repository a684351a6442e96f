"""How measured masses differ from true ones, and how that is fitted to matched peaks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.tolerance import Mass, Tolerance

FINEST_DA = 2e-5
"""Tables of atomic masses differ by about this much in a peptide, so no list is more exact."""

_OFFSET_PRIOR_PPM = 10.0  # a poorly calibrated instrument
_SLOPE_PRIOR_PPM = 1.0  # the change of the offset over the mass range, usually far smaller
_ROUNDS = 6


@dataclass(frozen=True, kw_only=True)
class MassError:
    """Scatter and calibration of the measured masses.

    Attributes
    ----------
    ppm, da
        Standard deviations that grow with the mass, and that do not. Rounding is part of `da`.
    offset_ppm, slope_ppm_per_da
        The systematic error, as a straight line in mass.
    offset_doubt_ppm
        The standard error of the offset, which a prediction must allow for.
    lasting
        Share of the relative variance that averaging over scans does not remove.
    """

    ppm: float
    da: float = FINEST_DA
    offset_ppm: float = 0.0
    slope_ppm_per_da: float = 0.0
    offset_doubt_ppm: float = 0.0
    lasting: float = 1.0

    def variance(self, masses: Mass, scans: Floats | float = 1.0) -> Mass:
        """Of a corrected mass that is the mean of so many scans."""
        share = self.lasting + (1 - self.lasting) / scans
        relative = (self.ppm**2 * share + self.offset_doubt_ppm**2) * 1e-12
        return masses**2 * relative + self.da**2  # type: ignore[return-value]

    def sigma(self, masses: Mass) -> Mass:
        """The standard deviation in daltons."""
        sigma: Mass = self.variance(masses) ** 0.5
        return sigma

    def offset_ppm_at(self, masses: Mass) -> Mass:
        """How far too heavy these masses are measured."""
        return self.offset_ppm + self.slope_ppm_per_da * masses

    def corrected(self, masses: Mass) -> Mass:
        """The masses less their systematic error."""
        return masses / (1 + self.offset_ppm_at(masses) / 1e6)

    def within(self, tolerance: Tolerance | None, typical_da: float) -> MassError:
        """Scaled down, if need be, so that a stated tolerance spans two standard deviations."""
        scatter_da = replace(self, offset_doubt_ppm=0.0).sigma(typical_da)
        factor = tolerance.at(typical_da) / (2 * scatter_da) if tolerance else 1.0
        if factor >= 1:
            return self
        return replace(self, ppm=self.ppm * factor, da=max(self.da * factor, FINEST_DA))

    def estimates(self, typical_da: float) -> dict[str, float]:
        """The scatter and the offset at one mass, as a result states them."""
        scatter = self.ppm**2 + (self.da**2 - FINEST_DA**2) / typical_da**2 * 1e12
        return {
            "mass_error_ppm": round(max(scatter, 0.0) ** 0.5, 2),
            "mass_offset_ppm": round(self.offset_ppm_at(typical_da), 2) + 0.0,
        }


def error_density(error_da: Mass, variance: Mass) -> Mass:
    """Density of a mass error: Student's t with 4 degrees of freedom, for deconvolution's tails."""
    spread = 1 + error_da**2 / (4 * variance)
    density: Mass = 0.375 / (spread**2 * np.sqrt(spread * variance))
    return density


def rounding_step(masses: Floats) -> float:
    """The last decimal place that the masses were written to, or 0 if it is too fine to matter.

    Differences show it even after a proton was taken off each mass.

    >>> rounding_step(np.array([500.27, 613.35, 770.45]) - 1.007276)
    0.01
    """
    apart = masses[1:200] - masses[0] if len(masses) > 1 else masses
    steps = (10.0**-decimals for decimals in range(5)) if len(apart) else ()
    return next((s for s in steps if (np.abs(apart / s - np.rint(apart / s)) < 1e-4).all()), 0.0)


def least_error_da(masses: Floats) -> float:
    """The standard deviation that rounding alone gives: that of a uniform error."""
    return float(np.hypot(rounding_step(masses) / 12**0.5, FINEST_DA))


def refit_error(
    error: MassError,
    masses: Floats,
    residuals_da: Floats,
    weights: Floats,
    *,
    squares: Floats | None = None,
    least_da: float = FINEST_DA,
) -> MassError:
    """The likeliest error, given what is left of it in some matched peaks.

    Parameters
    ----------
    residuals_da
        Masses corrected by `error`, less the expected ones.
    weights
        The chance that each match is real.
    squares
        The mean squared residuals, where each of `residuals_da` is a mean over several peaks.
    """
    centre = float(np.average(masses, weights=weights))
    span = float(np.ptp(masses)) + 1
    design = 1e-6 * np.array([masses, masses * (masses - centre) / span])
    so_far = np.array([error.offset_ppm_at(centre), error.slope_ppm_per_da * span])
    prior = np.array([_OFFSET_PRIOR_PPM, _SLOPE_PRIOR_PPM + error.ppm]) ** -2
    spread = 0.0 if squares is None else np.maximum(squares - residuals_da**2, 0)

    # The two parts of the variance, in daltons squared for a value of one.
    parts = np.array([(masses * 1e-6) ** 2, np.ones(len(masses))])
    least = np.array([0.0, least_da**2])
    sizes = np.array([error.ppm**2, error.da**2])
    for _ in range(_ROUNDS):
        variance = sizes @ parts
        weighted = design * weights / variance
        covariance = np.linalg.inv(weighted @ design.T + np.diag(prior))
        change = covariance @ (weighted @ residuals_da - prior * so_far)
        left = (residuals_da - change @ design) ** 2 + spread
        left += np.einsum("in,ij,jn->n", design, covariance, design)
        sizes = least + _non_negative_fit(parts, left - least_da**2, weights / variance**2)
    offset, slope = (so_far + change).tolist()
    return replace(
        error,
        ppm=float(sizes[0] ** 0.5),
        da=float(sizes[1] ** 0.5),
        offset_ppm=offset - slope * centre / span,
        slope_ppm_per_da=slope / span,
        offset_doubt_ppm=float(covariance[0, 0] ** 0.5),
    )


def refit_scatter(
    error: MassError,
    masses: Floats,
    squares: Floats,
    weights: Floats,
    *,
    scans: Floats | float = 1.0,
    least_da: float = FINEST_DA,
) -> MassError:
    """The likeliest scatter under `error_density`, given squared residuals and their chances."""
    share = error.lasting + (1 - error.lasting) / scans
    parts = np.array([(masses * 1e-6) ** 2 * share, np.ones(len(masses))])
    least, sizes = np.array([0.0, least_da**2]), np.array([error.ppm**2, error.da**2])
    for _ in range(_ROUNDS // 2):
        variance = sizes @ parts
        damped = squares * 5 / (4 + squares / variance)
        sizes = least + _non_negative_fit(parts, damped - least_da**2, weights / variance**2)
    return replace(error, ppm=float(sizes[0] ** 0.5), da=float(sizes[1] ** 0.5))


def _non_negative_fit(parts: Floats, values: Floats, weights: Floats) -> Floats:
    """Weighted least squares for two sizes, neither of which may be negative."""
    weighted = parts * weights
    normal, moments = weighted @ parts.T, weighted @ values
    scale = np.sqrt(np.diag(normal))
    both = np.linalg.lstsq(normal / np.outer(scale, scale), moments / scale, rcond=1e-9)[0] / scale
    if (both >= 0).all():
        return np.asarray(both)
    alone = np.maximum(moments, 0) / np.diag(normal)
    return np.asarray(alone * (np.arange(2) == np.argmax(alone * moments)))
