"""How a sweep's settings are named and laid out, in curves and heat maps alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msrecon.errors import InputError
from msrecon.figures.style import literal
from msrecon.model.fields import choice
from msrecon.study.sweep.outcome import UNFINISHED
from msrecon.study.sweep.summaries import amount_column

if TYPE_CHECKING:
    from msrecon.study.sweep.run import SweepResult

MOST_PANELS = 24
AXIS_LABELS = {
    "p": "Cut probability $p$",
    "molecules": "Molecules",
    "grams": "Sample (g)",
    "mass_error_ppm": "Mass error (ppm)",
    "length": "Length",
    "protein": "Sequence",
    "instrument": "Instrument",
    "cleavage": "Cleavage",
    "method": "Method",
}

_IN_TITLE = {
    "p": "$p$ = {}",
    "molecules": "{} molecules",
    "grams": "{} g",
    "mass_error_ppm": "{} ppm",
    "length": "length {}",
}

Panel = tuple[str, pl.DataFrame]


class Metric(NamedTuple):
    """What a figure shows: a column of the rates, which has ``_low`` and ``_high`` beside it."""

    column: str
    label: str


_METRICS = {
    "exact": Metric("rate", "Share recovered exactly"),
    "recall": Metric("recall", "Share of residues read (recall)"),
}


def metric_named(name: str) -> Metric:
    """``exact`` or ``recall``."""
    return _METRICS[choice(name, "metric", _METRICS)]


def table_of(rates: SweepResult | pl.DataFrame) -> pl.DataFrame:
    """The rates of a sweep, or the table itself, which must have a row."""
    table = rates if isinstance(rates, pl.DataFrame) else rates.rates
    if table.is_empty():
        raise InputError("there are no rates to draw")
    return table


def value_label(value: Any) -> str:
    r"""A setting's value as a figure shows it.

    >>> value_label(0.25), value_label(3e9), value_label(1e6), value_label(float("inf"))
    ('0.25', '$3{\\times}10^{9}$', '$10^{6}$', '∞')
    """
    if isinstance(value, str):
        shown = literal(value if len(value) <= 28 else f"{value[:27]}…")
        return f" {shown}" if shown.startswith("_") else shown  # legends drop such labels
    if math.isinf(value):
        return "∞"
    if value < 1e4:
        return f"{value:.4g}"
    digits, power = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
    return f"${factor}10^{{{int(power)}}}$"


def levels(rates: pl.DataFrame, name: str) -> list[Any]:
    """A setting's values: numbers in rising order, names as they were listed."""
    values = rates[name].unique(maintain_order=True)
    return (values.sort() if values.dtype.is_numeric() else values).to_list()


def split_panels(rates: pl.DataFrame, names: Sequence[str]) -> list[Panel]:
    """The rows for each combination of these settings, with a title."""
    if not names:
        return [("", rates)]
    return [
        (describe(rows, names), rows) for rows in rates.partition_by(*names, maintain_order=True)
    ]


def describe(rows: pl.DataFrame, names: Sequence[str]) -> str:
    """These settings of the first row, in a few words."""
    return ", ".join(_IN_TITLE.get(name, "{}").format(value_label(rows[name][0])) for name in names)


def grid_shape(panels: int) -> tuple[int, int]:
    """Rows and columns for this many panels."""
    count = min(panels, MOST_PANELS)
    columns = 2 if count == 4 else min(count, 3 if count <= 12 else 4)
    return math.ceil(count / columns), columns


def add_panels(
    figure: Figure, panels: Sequence[Panel], *, x_label: str, y_label: str
) -> list[tuple[Axes, pl.DataFrame]]:
    """Titled axes for the panels that fit, labelled along the outer edge."""
    rows, columns = grid_shape(len(panels))
    shown = panels[:MOST_PANELS]
    placed = []
    for index, (title, frame) in enumerate(shown):
        axes = figure.add_subplot(rows, columns, index + 1)
        axes.set_title(title)
        axes.set_xlabel(x_label if index + columns >= len(shown) else "")
        axes.set_ylabel(y_label if index % columns == 0 else "")
        axes.tick_params(labelleft=index % columns == 0)
        placed.append((axes, frame))
    return placed


def caption(rates: pl.DataFrame, panels: int, *remarks: str) -> str:
    """What all the panels have in common, and whether some were left out."""
    same = [name for name in ("p", amount_column(rates), "length") if _constant(rates, name)]
    parts = [describe(rates, same)] if same else []
    if _constant(rates, "instrument"):
        has_error = rates["instrument"][0] == "perfect" and (rates["mass_error_ppm"] > 0).any()
        parts.append(f"{'otherwise ' * has_error}{describe(rates, ['instrument'])} instrument")
    if _constant(rates, "mass_error_ppm") and rates["mass_error_ppm"][0]:
        parts.append(describe(rates, ["mass_error_ppm"]))
    if _constant(rates, "cleavage") and rates["cleavage"][0] != "uniform":
        parts.append(f"{describe(rates, ['cleavage'])} cleavage")
    if _constant(rates, "trials"):
        parts.append(f"{rates['trials'][0]:,} trial{'s' * (rates['trials'][0] > 1)} each")
    if unfinished := sum(int(rates[status].sum()) for status in UNFINISHED):
        remarks += (f"{unfinished:,} unfinished and counted as not exact",)
    if panels > MOST_PANELS:
        remarks += (f"the first {MOST_PANELS} of {panels:,} panels",)
    text = ", ".join([*parts, *remarks])
    return text[:1].upper() + text[1:]


def _constant(rates: pl.DataFrame, name: str) -> bool:
    return name in rates.columns and rates[name].n_unique() == 1
