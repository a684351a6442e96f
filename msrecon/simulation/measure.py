"""From exact peaks to those that an instrument reports."""

import math
from collections.abc import Sequence

import numpy as np

from msrecon._arrays import Bools, Floats
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.protein import Protein
from msrecon.model.instrument import Instrument
from msrecon.simulation.foreign import false_peaks, repeated, satellites
from msrecon.simulation.peaks import Peaks, joined, merge_unresolved, pool

_SHARE_OF_ISOTOPE_ERRORS_UPWARD = 0.75


def measure(
    peaks: Peaks, instrument: Instrument, rng: np.random.Generator, chains: Sequence[Protein] = ()
) -> Peaks:
    """Lose, merge, invent and displace some sorted peaks, whose heights count molecules.

    The `chains` that gave them say what kind of false peaks and satellites can arise.
    An effect that came after the first release draws no random number while it is off, so that a
    seed gives the spectrum that it gave then.
    """
    if instrument.is_perfect:
        return peaks
    masses, heights = peaks.select(_in_range(peaks.masses, instrument))
    heights = heights * rng.lognormal(0, instrument.intensity_scatter, len(heights))
    peaks = merge_unresolved(Peaks(masses, heights), instrument.resolving_power)
    peaks = _tallest(peaks.select(_detected(peaks.heights, instrument, rng)), instrument)
    polymer = chains[0].polymer if chains else PROTEIN
    false = false_peaks(peaks, instrument.false_peaks, polymer, rng)
    peaks = pool(peaks, false, *satellites(peaks, instrument, chains, rng))
    if instrument.repeats:
        peaks = joined(peaks, repeated(peaks, instrument.repeats, rng))
    peaks = pool(Peaks(_displaced(peaks.masses, instrument, rng), peaks.heights))
    peaks = peaks.select(_in_range(peaks.masses, instrument))
    return _keep(peaks, instrument.max_peaks)  # rounding each share may have added a few


def _in_range(masses: Floats, instrument: Instrument) -> Bools:
    low, high = instrument.mass_range_da
    return (masses > low) & (masses <= high)


def _detected(heights: Floats, instrument: Instrument, rng: np.random.Generator) -> Bools:
    floor = max(instrument.detection_floor * heights.max(initial=0), instrument.min_copies)
    return (heights >= floor) & (rng.random(len(heights)) >= instrument.lost_share)


def _tallest(peaks: Peaks, instrument: Instrument) -> Peaks:
    """As many as the run has room for, beside the foreign peaks and repeats that they bring."""
    return _keep(peaks, instrument.max_peaks / instrument.entries_per_true_peak)


def _keep(peaks: Peaks, room: float) -> Peaks:
    if len(peaks.heights) <= room:
        return peaks
    return peaks.select(np.sort(np.argsort(-peaks.heights, kind="stable")[: math.ceil(room)]))


def _displaced(masses: Floats, instrument: Instrument, rng: np.random.Generator) -> Floats:
    slipped = rng.random(len(masses)) < instrument.isotope_errors
    direction = np.where(rng.random(len(masses)) < _SHARE_OF_ISOTOPE_ERRORS_UPWARD, 1, -1)
    widths: Floats | float = instrument.error_ppm
    if instrument.error_tails:  # Student's t is a normal whose variance is inverse gamma
        half = 0.5 / instrument.error_tails
        widths = widths / np.sqrt(rng.gamma(half, 1 / half, len(masses)))
    errors_ppm = rng.normal(instrument.offset_ppm_at(masses), widths, len(masses))
    picked: Floats = masses + ISOTOPE_SPACING * slipped * direction
    return picked * (1 + errors_ppm * 1e-6)
