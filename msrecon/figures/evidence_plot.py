"""The figure that shows how a result rests on its spectrum."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msrecon.errors import InputError
from msrecon.figures.entry import ReportEntry
from msrecon.figures.fragment_map import draw_fragment_map, lay_out
from msrecon.figures.labelled_spectrum import draw_labelled_spectrum
from msrecon.figures.piece_map import draw_pieces, draw_support
from msrecon.figures.style import BLUE, GREY, VERMILION, literal, paper_figure
from msrecon.inference.evidence import Evidence, assign_peaks

if TYPE_CHECKING:
    from msrecon.study.round_trip import Experiment

_WIDTH_IN = 9.6
_ROW_IN = 0.5
_STICKS = 1_200
_HISTOGRAM_BARS = 120
_MOST_POINTS = 4_000
_LONGEST_TITLE = 110


def plot_evidence(shown: Experiment | ReportEntry) -> Figure:
    """Draw the map of pieces or of a ladder's fragments, the spectrum and the mass errors."""
    entry = ReportEntry.of(shown)
    if entry.spectrum is None:
        raise InputError("there is no spectrum to plot: this result came from compositions")
    with evidence_figure(assign_peaks(entry.spectrum, entry.result, entry.settings)) as figure:
        title = "".join(filter(str.isprintable, entry.title))[:_LONGEST_TITLE]
        figure.suptitle(literal(f"{title}: {entry.result.status}"))
    return figure


@contextmanager
def evidence_figure(evidence: Evidence) -> Iterator[Figure]:
    """The figure, to be saved inside the ``with`` block. With no match it is the spectrum alone."""
    layout = lay_out(evidence) if len(evidence) and evidence.places_da else None
    map_in = 0.2 + _ROW_IN * layout.rows if layout else 0.0
    height_in = map_in + 5.0 if layout else 7.2 if len(evidence) else 2.8
    with paper_figure(_WIDTH_IN, height_in) as figure:
        if layout:
            flags, ions, errors = figure.subplots(3, 1, height_ratios=(map_in, 2.6, 1.0))
            errors.sharex(ions)
            draw_fragment_map(flags, evidence, layout)
            draw_labelled_spectrum(ions, evidence)
            _draw_errors(errors, evidence)
        elif len(evidence):
            along, by_mass = figure.subfigures(2, 1, squeeze=False)[:, 0]
            support, pieces = along.subplots(2, 1, sharex=True, height_ratios=(1, 3.2))
            draw_support(support, evidence)
            draw_pieces(pieces, evidence)
            above, below, errors = by_mass.subplots(3, 1, sharex=True, height_ratios=(1, 1, 1.1))
            _draw_peaks(above, evidence, explained=True)
            _draw_peaks(below, evidence, explained=False)
            _draw_errors(errors, evidence)
        else:
            errors = figure.subplots()
            _draw_peaks(errors, evidence, explained=False)
        errors.set_xlabel("Neutral mass (Da)")
        yield figure


def _draw_peaks(axes: Axes, evidence: Evidence, *, explained: bool) -> None:
    """Sticks, of which the tallest stands for those too close to tell apart, or a histogram."""
    masses, heights = evidence.spectrum.masses, evidence.spectrum.intensities
    chosen = evidence.explained == explained
    colour, name = (BLUE, "Explained") if explained else (VERMILION, "Unexplained")
    axes.set_title(f"{name} peaks: {chosen.sum():,} of {len(masses):,}")
    if not len(masses):
        return
    if heights is None:
        totals, edges = np.histogram(masses, _HISTOGRAM_BARS)
        axes.stairs(np.histogram(masses[chosen], edges)[0], edges, fill=True, color=colour)
        axes.set(ylabel="Peaks", ylim=(0, totals.max()))
        return
    decades = np.log10(heights)
    floor = decades.min() - 0.05 * np.ptp(decades) - 0.2
    columns = ((masses[chosen] - masses[0]) / (np.ptp(masses) or 1) * _STICKS).astype(int)
    first = np.flatnonzero(np.diff(columns, prepend=-1))
    tallest = np.maximum.reduceat(decades[chosen], first)
    axes.vlines(masses[chosen][first], floor, tallest, colour, linewidth=0.7)
    axes.set(ylabel="log$_{10}$ intensity", ylim=(floor, decades.max() + 0.2))


def _draw_errors(axes: Axes, evidence: Evidence) -> None:
    step = -(-len(evidence) // _MOST_POINTS)
    size = 3.0 if len(evidence) < 500 else 1.5
    masses, errors = evidence.expected_da[::step], evidence.error_ppm[::step]
    axes.plot(masses, errors, "o", color=BLUE, markersize=size, alpha=0.6, markeredgewidth=0)
    axes.axhline(evidence.offset_ppm, color=GREY, linewidth=0.8)
    reach = max(1.15 * float(np.abs(errors - evidence.offset_ppm).max()), 0.01)
    sample = f", one match in {step:,}" if step > 1 else ""
    axes.set(title=f"Mass errors, within {evidence.tolerance}{sample}", ylabel="ppm")
    axes.set_ylim(evidence.offset_ppm - reach, evidence.offset_ppm + reach)
