"""What pairs of peaks one residue apart tell before any sequence is known.

Every piece has neighbours that are one residue longer. Decoy steps, a carbon atom heavier or
lighter than a residue, meet peaks by chance as often as the real steps do. The excess of real over
decoy pairs therefore shows whether peaks come from one chain, and its width is the mass error.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.peaks.mass_error import MassError, least_error_da
from msrecon.inference.peaks.matching import evenly_spread

SIGNIFICANT = 4.5
"""Standard deviations that chance reaches in about one list in 10,000, over all widths tried."""

_DECOY_SHIFTS_DA = (-12.0, 12.0)
_WIDTHS_PPM = np.geomspace(0.002, 200, 52)  # from exact masses to a poor instrument
_OFFSETS = np.linspace(-4, 4, 41)  # in standard deviations of what is known of the offset
_USUAL_OFFSET_PPM = 4.0
_STARTS = (500, 2_000, 8_000)  # a list with few true pairs among its peaks needs a larger sample
_AMPLE = 15.0  # standard deviations of excess, at which the offset is known to within the scatter


@dataclass(frozen=True)
class _Pairs:
    """For starts and steps, by how much the peaks on either side miss the start plus the step."""

    miss_da: Floats
    start_da: Floats
    step_da: Floats

    @classmethod
    def of(cls, masses: Floats, starts: Floats, steps: Floats) -> _Pairs:
        wanted = np.add.outer(steps, starts).ravel()
        padded = np.r_[-np.inf, -np.inf, masses, np.inf, np.inf]
        miss = padded[np.searchsorted(padded, wanted) + np.arange(-2, 2)[:, None]] - wanted
        which, pair = np.nonzero(np.abs(miss) < np.minimum(0.5, wanted * 5e-4 + 0.03))
        step, start = np.divmod(pair, len(starts))
        return cls(miss[which, pair], starts[start], steps[step])

    def stretched(self, ppm: float) -> _Pairs:
        """With every step longer by so much."""
        return replace(self, miss_da=self.miss_da - ppm / 1e6 * self.step_da)

    def closeness(self, error: MassError) -> Floats:
        """From 1 for a pair that fits exactly, falling as the density of its error does."""
        variance = error.variance(self.start_da) + error.variance(self.start_da + self.step_da)
        return np.exp(-0.5 * self.miss_da**2 / variance)

    def closeness_by_width(self, widths: Floats) -> Floats:
        """The sum of `closeness` for each of some errors in ppm."""
        unit = 1e-6 * np.hypot(self.start_da, self.start_da + self.step_da)
        edges = np.geomspace(_WIDTHS_PPM[0] / 4, _WIDTHS_PPM[-1] * 4, 200)
        places = np.log(np.abs(self.miss_da / unit).clip(edges[0], edges[-1]) / edges[0])
        cells = np.rint(places / np.log(edges[1] / edges[0])).astype(np.int64)
        counts = np.bincount(cells, minlength=len(edges))
        return np.asarray(np.exp(-0.5 * (edges / widths[:, None]) ** 2) @ counts)


def estimate_error(masses: Floats, steps: Floats) -> MassError | None:
    """Mass error and calibration offset, or None if the peaks show no residue steps."""
    least_da = least_error_da(masses)
    for most in _STARTS:
        starts = evenly_spread(masses, most)
        pairs = _with_decoys(masses, starts, steps)
        error, sigmas = _scatter(pairs, least_da)
        if sigmas > _AMPLE or len(starts) == len(masses):
            break
    if sigmas < SIGNIFICANT:
        return None
    offset, doubt = 0.0, _USUAL_OFFSET_PPM + error.ppm / 2
    for _ in range(2):  # the offset blurs the scatter, and the scatter the offset
        change, doubt = _offset(pairs, error, offset, doubt)
        offset, pairs = offset + change, [some.stretched(change) for some in pairs]
        error, _ = _scatter(pairs, least_da)
    return replace(error, offset_ppm=offset, offset_doubt_ppm=doubt)


def excess_sigmas(masses: Floats, steps: Floats, error: MassError) -> float:
    """By how many standard deviations these peaks hold more pairs than chance, unless by ample."""
    sigmas = 0.0
    for most in _STARTS[::2] if len(masses) > 1 else ():
        starts = evenly_spread(masses, most)
        real, *decoys = (
            some.closeness(error).sum() for some in _with_decoys(masses, starts, steps)
        )
        sigmas = float(_significance(real, np.mean(decoys)))
        if sigmas > 2 * SIGNIFICANT or len(starts) == len(masses):
            break
    return sigmas


def _with_decoys(masses: Floats, starts: Floats, steps: Floats) -> list[_Pairs]:
    return [_Pairs.of(masses, starts, steps + shift) for shift in (0.0, *_DECOY_SHIFTS_DA)]


def _significance(real: Floats, chance: Floats) -> Floats:
    """Closeness has a variance of 1/√2 of its mean, and the decoys' mean adds half as much."""
    return np.asarray((real - chance) / np.sqrt(1.5 * (chance + 2) / 2**0.5))


def _scatter(pairs: list[_Pairs], least_da: float) -> tuple[MassError, float]:
    """The error at which the excess is clearest, and how clear it is.

    An excess of width s, summed with width w, grows as w / √(w² + s²). Over √w that peaks at w = s.
    """
    starts = pairs[0].start_da
    widths = np.hypot(_WIDTHS_PPM, 1e6 * least_da / starts.mean() if len(starts) else 0.0)
    real, *decoys = (some.closeness_by_width(widths) for some in pairs)
    chance = np.mean(decoys, axis=0)
    sigmas = _significance(real, chance)
    is_clear = sigmas >= min(SIGNIFICANT, sigmas.max())
    best = int(np.argmax(np.where(is_clear, (real - chance) / np.sqrt(widths), -np.inf)))
    return MassError(ppm=float(_WIDTHS_PPM[best]), da=least_da), float(sigmas[best])


def _offset(
    pairs: list[_Pairs], error: MassError, mean: float, doubt: float
) -> tuple[float, float]:
    """The posterior mean and spread of what is left of the calibration error, beyond `mean`."""
    real, *decoys = pairs
    chance = np.mean([some.closeness(error).sum() for some in decoys]) + 1
    signal = 2**0.5 * max(real.closeness(error).sum() / chance - 1, 0.0)
    changes = _OFFSETS * doubt
    near = np.abs(real.miss_da) < 8 * error.sigma(real.start_da) + changes[-1] * real.step_da / 1e6
    near = evenly_spread(np.flatnonzero(near), len(real.miss_da) // 20 + 1000)
    moved = real.miss_da[near] - changes[:, None] * real.step_da[near] / 1e6
    closeness = _Pairs(moved, real.start_da[near], real.step_da[near]).closeness(error)
    prior = -0.5 * ((mean + changes) / (_USUAL_OFFSET_PPM + error.ppm / 2)) ** 2
    log_posterior = np.log1p(signal * closeness).sum(axis=1) + prior
    posterior = np.exp(log_posterior - log_posterior.max())
    change = np.average(changes, weights=posterior)
    variance = np.average((changes - change) ** 2, weights=posterior)
    return float(change), float(np.sqrt(variance + (changes[1] - changes[0]) ** 2 / 12))
