"""From exact peaks to those that an instrument reports."""

import numpy as np

from msrecon._arrays import Bools, Floats
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.model.instrument import Instrument
from msrecon.simulation.peaks import Peaks, merge_unresolved, pool, unrelated_peptides

_SHARE_OF_ISOTOPE_ERRORS_UPWARD = 0.75


def measure(peaks: Peaks, instrument: Instrument, rng: np.random.Generator) -> Peaks:
    """Lose, merge, invent and displace some sorted peaks, whose heights count molecules."""
    if instrument.is_perfect:
        return peaks
    masses, heights = peaks.select(_in_range(peaks.masses, instrument))
    heights = heights * rng.lognormal(0, instrument.intensity_scatter, len(heights))
    peaks = merge_unresolved(Peaks(masses, heights), instrument.resolving_power)
    peaks = peaks.select(_detected(peaks.heights, instrument, rng))
    false = unrelated_peptides(peaks, instrument.false_peaks, rng)
    masses, heights = pool(peaks, false)
    peaks = pool(Peaks(_displaced(masses, instrument, rng), heights))
    return peaks.select(_in_range(peaks.masses, instrument))


def _in_range(masses: Floats, instrument: Instrument) -> Bools:
    low, high = instrument.mass_range_da
    return (masses > low) & (masses <= high)


def _detected(heights: Floats, instrument: Instrument, rng: np.random.Generator) -> Bools:
    floor = max(instrument.detection_floor * heights.max(initial=0), instrument.min_copies)
    return (heights >= floor) & (rng.random(len(heights)) >= instrument.lost_share)


def _displaced(masses: Floats, instrument: Instrument, rng: np.random.Generator) -> Floats:
    slipped = rng.random(len(masses)) < instrument.isotope_errors
    direction = np.where(rng.random(len(masses)) < _SHARE_OF_ISOTOPE_ERRORS_UPWARD, 1, -1)
    errors_ppm = rng.normal(instrument.offset_ppm, instrument.error_ppm, len(masses))
    picked: Floats = masses + ISOTOPE_SPACING * slipped * direction
    return picked * (1 + errors_ppm * 1e-6)
