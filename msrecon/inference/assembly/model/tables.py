"""The runs and the alphabet, laid out for the compiled code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats, Ints
from msrecon._jit import lean_kernel
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.model.run_model import Run

# A mass error follows Student's t with 7 degrees of freedom, whose tails forgive merged peaks.
SCALE_PER_SIGMA = 0.9  # the scale at which it fits a normal error best
CENTRAL_DENSITY = 0.385  # its density at zero
WINDOW = 5.0  # scales beyond which a peak is not considered: 0.2% of that distribution

GRID = 8
"""A site's strength is summed over this many values. The first stands for a bond that holds."""
_UNCUT_STRENGTH = -12.0

_REGION_LENGTH = 32  # longer pieces average over several regions
_CELLS_PER_PEAK, _FEWEST_CELLS = 128, 2**21  # the smaller index fits a processor's own cache

PEAK = np.dtype([("mass", "f8"), ("sharpness", "f8"), ("ratio", "f8"), ("load", "f8")])
"""``sharpness`` is one over the error's scale, and ``ratio`` how much likelier the peak is as a
piece of just its mass than as a foreign peak. ``load`` is the odds that the draft explains it."""

RUN = np.dtype(
    [
        ("shift", "f8"),
        ("low", "f8"),
        ("high", "f8"),
        ("site_spread", "f8"),
        ("open_spread", "f8"),
        ("region_gain", "f8"),
    ]
)
"""All runs share one mass axis, each moved by its ``shift``, and see pieces from ``low`` to
``high``. Where a chain grows, a site and its region are met together, with ``open_spread``; a
surprise there moves the region's running sum by ``region_gain`` times as much."""

TERM = np.dtype([("mass", "f8"), ("sign", "f8"), ("odds", "f8"), ("counts", "i8"), ("blur", "f8")])
"""A piece that ends at a new site. The monomer before that site is yet to be added, or with a
``sign`` of -1 to be taken off. Its error is that of a peak over ``blur``."""


class Tables(NamedTuple):
    """A bit of `occupied` is set if its cell of the mass axis is within the window of a peak, and
    `first` holds the first such peak for each 64 cells. The last three members are working space.
    """

    peaks: NDArray[np.void]
    occupied: NDArray[np.int64]
    first: NDArray[np.int32]
    cells_per_da: float
    screen: NDArray[np.uint8]
    screen_per_da: float
    screened: Floats
    runs: NDArray[np.void]
    monomers: NDArray[np.void]
    end_groups: float
    mean_mass: float
    usual_counts: Ints
    forms: NDArray[np.void]
    form_odds: Floats
    length_log_odds: Floats
    region_weights: Floats
    preferences: Floats
    strengths: Floats
    factors: Floats
    partners: NDArray[np.void]
    terms: NDArray[np.void]
    sums: Floats


def tabulate(runs: Sequence[Run], alphabet: Alphabet) -> Tables:
    """Tables in which no peak is claimed yet."""
    detections = [run.detection for run in runs]
    reach = max(len(one.by_length) for one in detections) - 1
    span = 2.0 ** np.ceil(np.log2(max(run.masses[-1] for run in runs) * 1.01 + 1000))
    rows = np.array([_run_row(run, k * span) for k, run in enumerate(runs)], RUN)
    sentinel = np.array([(np.inf, 1, 0, 0)], PEAK)
    peaks = np.concatenate([*map(_peak_rows, runs, rows["shift"]), sentinel])
    words = max(_CELLS_PER_PEAK * len(peaks), _FEWEST_CELLS * len(runs)) // 64
    preferences = _preferences(runs, alphabet)
    spreads = [
        np.sqrt(row["open_spread"] ** 2 + (one**2 @ alphabet.shares).sum())
        for one, row in zip(preferences, rows, strict=True)
    ]
    strengths = np.outer(spreads, np.r_[0, np.linspace(-2.4, 2.4, GRID - 1)])
    strengths[:, 0] = _UNCUT_STRENGTH
    axis_da = rows["shift"][-1] + rows["high"][-1] + 1
    finest_da = 0.6 * min(run.error.sigma(run.typical_da) for run in runs)
    screen_cells = int(min(axis_da / finest_da, max(words * 16, 2 * _FEWEST_CELLS * len(runs))))
    tables = Tables(
        peaks=peaks,
        occupied=np.zeros(words + 1, np.int64),
        first=np.full(words + 1, len(peaks) - 1, np.int32),
        cells_per_da=64 * words / axis_da,
        screen=np.zeros(screen_cells + 1, np.uint8),
        screen_per_da=screen_cells / axis_da,
        screened=np.full(len(peaks), -1.0),
        runs=rows,
        monomers=alphabet.monomers,
        end_groups=alphabet.end_groups_da,
        mean_mass=alphabet.mean_da,
        usual_counts=alphabet.usual_counts(np.arange(reach + 1)),
        forms=alphabet.forms,
        form_odds=np.exp([one.by_form for one in detections]),
        length_log_odds=np.array(
            [
                np.r_[one.by_length, [-np.inf] * (reach + 1 - len(one.by_length))]
                for one in detections
            ]
        ),
        region_weights=np.arange(reach + 1).clip(1) ** -0.5,
        preferences=preferences,
        strengths=strengths,
        factors=np.exp(strengths),
        partners=np.empty(2 * reach + 2, TERM),
        terms=np.empty((2 * reach + 2) * len(alphabet.forms), TERM),
        sums=np.empty((4, GRID)),
    )
    _index(tables)
    return tables


def respelt(tables: Tables, runs: Sequence[Run], alphabet: Alphabet) -> Tables:
    """The same peaks and loads, for an alphabet that has grown."""
    return tables._replace(monomers=alphabet.monomers, preferences=_preferences(runs, alphabet))


def _preferences(runs: Sequence[Run], alphabet: Alphabet) -> Floats:
    stated = np.array([run.detection.preferences for run in runs])
    return stated.take(alphabet.monomers["parent"], axis=2)


def _run_row(run: Run, shift: float) -> tuple[float, ...]:
    """The region is followed as a random walk, by a Kalman filter in its steady state."""
    detection, ends = run.detection, run.error.corrected(run.masses[[0, -1]])
    low, high = ends + WINDOW * run.error.sigma(ends) * [-1, 1]
    chance = detection.chance_by_length[:_REGION_LENGTH]
    length = np.average(np.arange(len(chance)), weights=chance)
    step, noise = detection.region_spread**2 / length, detection.site_spread**2 + 1
    unknown = step / 2 + np.sqrt(step**2 / 4 + step * noise)
    total = detection.site_spread**2 + unknown
    return shift, low, high, detection.site_spread, total**0.5, unknown / total * length**0.5


def _peak_rows(run: Run, shift: float) -> NDArray[np.void]:
    rows = np.zeros(len(run.masses), PEAK)
    rows["mass"] = run.error.corrected(run.masses) + shift
    rows["sharpness"] = 1 / (SCALE_PER_SIGMA * run.error.sigma(run.masses))
    rows["ratio"] = CENTRAL_DENSITY * rows["sharpness"] / run.foreign
    return rows


@lean_kernel
def _index(tables: Tables) -> None:
    last_cell = 64 * (len(tables.occupied) - 1) - 1
    for index in range(len(tables.peaks) - 2, -1, -1):
        peak = tables.peaks[index]
        low = max(int((peak["mass"] - WINDOW / peak["sharpness"]) * tables.cells_per_da), 0)
        high = int((peak["mass"] + WINDOW / peak["sharpness"]) * tables.cells_per_da)
        high = min(high, last_cell)
        for word in range(low >> 6, (high >> 6) + 1):
            below, above = max(low - 64 * word, 0), min(high - 64 * word, 63)
            tables.occupied[word] |= (-1 << below) & ~(-2 << above)
            tables.first[word] = index
