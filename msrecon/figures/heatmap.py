"""The exact rate or the recall over two settings."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from msrecon.errors import InputError
from msrecon.figures import axes as layout
from msrecon.figures.style import paper_figure
from msrecon.study.sweep.summaries import varying

if TYPE_CHECKING:
    from msrecon.study.sweep.run import SweepResult

_MOST_LABELS = 12


def plot_heat_map(rates: SweepResult | pl.DataFrame, *, metric: str = "exact") -> Figure:
    """Colour a metric over the first two settings that vary. Methods and the rest have panels."""
    rates, shown = layout.table_of(rates), layout.metric_named(metric)
    names = varying(rates)
    if len(names) < 2:
        raise InputError("a heat map needs two settings that vary")
    x, y, *others = names
    xs, ys = layout.levels(rates, x), layout.levels(rates, y)
    panels = layout.split_panels(rates, [*others, "method"])
    rows, columns = layout.grid_shape(len(panels))
    width = max(0.42 * min(len(xs), _MOST_LABELS), 4.2 if columns == 1 else 2.4)
    height = 0.6 + max(0.32 * min(len(ys), _MOST_LABELS), 1.6)
    with paper_figure(1.7 + width * columns, 0.6 + height * rows) as figure:
        placed = layout.add_panels(
            figure, panels, x_label=layout.AXIS_LABELS[x], y_label=layout.AXIS_LABELS[y]
        )
        for axes, frame in placed:
            mesh = _draw_cells(axes, frame.select(x, y, shown.column), xs, ys)
        figure.colorbar(mesh, ax=[axes for axes, _ in placed], label=shown.label, aspect=25)
        figure.suptitle(layout.caption(rates, len(panels)), wrap=True)
    return figure


def _draw_cells(axes: Axes, cells: pl.DataFrame, xs: list[Any], ys: list[Any]) -> QuadMesh:
    columns, rows = ({value: i for i, value in enumerate(values)} for values in (xs, ys))
    grid = np.full((len(ys), len(xs)), np.nan)
    for x, y, rate in cells.iter_rows():
        grid[rows[y], columns[x]] = rate
        if max(len(xs), len(ys)) <= _MOST_LABELS:
            ink = "white" if rate < 0.55 else "black"
            axes.text(
                columns[x], rows[y], _short(rate), color=ink, ha="center", va="center", size=7.5
            )
    for axis, values in ((axes.xaxis, xs), (axes.yaxis, ys)):
        ticks = range(0, len(values), math.ceil(len(values) / _MOST_LABELS))
        axis.set_ticks(ticks, [layout.value_label(values[tick]) for tick in ticks])
    axes.grid(visible=False)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, labelsize=8)
    return axes.pcolormesh(range(len(xs)), range(len(ys)), grid, cmap="viridis", vmin=0, vmax=1)


def _short(rate: float) -> str:
    """Two decimals, but never 0 or 1 for a rate that is neither.

    >>> _short(1.0), _short(0.998), _short(0.5), _short(0.001)
    ('1', '>.99', '.50', '<.01')
    """
    if rate in (0, 1):
        return f"{rate:g}"
    return ">.99" if rate > 0.99 else "<.01" if rate < 0.01 else f"{rate:.2f}"[1:]
