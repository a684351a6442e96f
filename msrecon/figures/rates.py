"""The exact rate or the recall against a setting, with its 95% interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from msrecon.figures import axes as layout
from msrecon.figures.style import COLOURS, MARKERS, paper_figure
from msrecon.study.sweep.summaries import varying

if TYPE_CHECKING:
    from msrecon.study.sweep.run import SweepResult

_METHOD_ORDER = ("binary", "assemble", "auto", "backtrack", "factor")
_MOST_LINES = 6
_MOST_NAMES_ON_AXIS = 40


def plot_rates(
    rates: SweepResult | pl.DataFrame,
    *,
    metric: str = "exact",
    overlay: Callable[[Axes, pl.DataFrame], None] | None = None,
) -> Figure:
    """Draw the ``exact`` rate or the ``recall`` against p, or else against a setting that varies.

    Each method has a line, and further settings have panels. With one method, the lines go to a
    second setting instead. `overlay` is called with each panel and its rows, to add to it.
    """
    rates, shown = layout.table_of(rates), layout.metric_named(metric)
    names = varying(rates) or ["p"]
    if names[0] == "protein" and rates["protein"].n_unique() > _MOST_NAMES_ON_AXIS:
        names[0] = "length"
    x, others = names[0], names[1:]
    line = "method"
    if others and rates[line].n_unique() == 1 and rates[others[0]].n_unique() <= _MOST_LINES:
        line = others.pop(0)
    panels = layout.split_panels(rates, others)
    rows, columns = layout.grid_shape(len(panels))
    size = (6.0, 3.8) if len(panels) == 1 else (0.6 + 2.9 * columns, 0.9 + 2.3 * rows)
    styles = _line_styles(line, layout.levels(rates, line))
    with paper_figure(*size) as figure:
        legend: dict[str, Any] = {}
        for axes, frame in layout.add_panels(
            figure, panels, x_label=layout.AXIS_LABELS[x], y_label=shown.label
        ):
            _draw_panel(axes, frame, x, layout.levels(rates, x), line, styles, shown.column)
            if overlay:
                overlay(axes, frame)
            legend |= {label: h for h, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        figure.legend(
            legend.values(),
            list(legend),
            loc="outside lower center",
            ncols=len(legend) if len(legend) <= 4 else 3,
        )
        method = [] if line == "method" else [f"method {rates['method'][0]}"]
        figure.suptitle(layout.caption(rates, len(panels), *method, "95% intervals"), wrap=True)
    return figure


def _line_styles(name: str, values: list[Any]) -> dict[Any, dict[str, Any]]:
    """A method keeps its colour from figure to figure, and numbers run along one colour scale."""
    colours: Sequence[Any] = COLOURS
    if not isinstance(values[0], str):
        colours = list(mpl.colormaps["viridis"](np.linspace(0.85, 0, len(values))))
    styles = {}
    for index, value in enumerate(values):
        slot = _METHOD_ORDER.index(value) if name == "method" else index
        styles[value] = {
            "color": colours[slot],
            "marker": MARKERS[slot],
            "markersize": 3.5 + 0.8 * min(len(values) - 1 - index, 3),  # lines often coincide
            "markerfacecolor": "white",
        }
    return styles


def _draw_panel(
    axes: Axes,
    frame: pl.DataFrame,
    x: str,
    x_values: list[Any],
    line: str,
    styles: dict[Any, dict[str, Any]],
    y: str,
) -> None:
    places = _set_x_axis(axes, x_values)
    for index, (value, style) in enumerate(styles.items()):
        rows = frame.filter(pl.col(line) == value)
        if rows.is_empty():
            continue
        rows = rows.with_columns(at=pl.Series([float(places[v]) for v in rows[x]])).sort("at")
        at, rate, low, high = rows.select("at", y, f"{y}_low", f"{y}_high").to_numpy().T
        label = layout.describe(rows, [line])
        if isinstance(x_values[0], str) or len(x_values) == 1 or len(set(at)) < len(at):
            beside = 0.12 * (index - (len(styles) - 1) / 2)
            axes.errorbar(
                at + beside, rate, (rate - low, high - rate), ls="", capsize=2, label=label, **style
            )
        else:
            axes.fill_between(at, low, high, color=style["color"], alpha=0.16, linewidth=0)
            axes.plot(at, rate, label=label, **style)
    axes.set_ylim(-0.04, 1.04)


def _set_x_axis(axes: Axes, values: list[Any]) -> dict[Any, float]:
    """Choose an even, linear or logarithmic scale, and give each value's place on it."""
    labels = [layout.value_label(value) for value in values]
    if isinstance(values[0], str) or len(values) == 1 or math.isinf(values[-1]):
        slanted: dict[str, Any] = (
            {"rotation": 40, "ha": "right"} if sum(map(len, labels)) > 60 else {}
        )
        axes.set_xticks(range(len(values)), labels, **slanted)
        axes.set_xlim(-0.5, len(values) - 0.5)
        return {value: index for index, value in enumerate(values)}
    if values[0] > 0 and values[-1] / values[0] >= 20:
        axes.set_xscale("log")
        if values[-1] / values[0] <= 1000:
            axes.xaxis.set_minor_locator(NullLocator())
            ticks = _round_ticks(values[0], values[-1])
            axes.set_xticks(ticks, [layout.value_label(tick) for tick in ticks])
    return {value: value for value in values}


def _round_ticks(low: float, high: float) -> list[float]:
    """Ticks at 1, 2 and 5 times the powers of ten, or at the powers alone if labels are long."""
    steps = (1, 2, 5) if low >= 0.005 and high / low <= 150 else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [step * 10.0**power for power in powers for step in steps]
    return [tick for tick in ticks if 0.999 * low <= tick <= 1.001 * high]
