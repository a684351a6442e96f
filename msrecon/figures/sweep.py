"""The figures in a sweep's folder."""

from __future__ import annotations

from pathlib import Path

import polars as pl

from msrecon.figures.heatmap import plot_heat_map
from msrecon.figures.rates import plot_rates
from msrecon.figures.style import save_figure
from msrecon.study.sweep.run import CURVES, HEAT_MAP
from msrecon.study.sweep.summaries import varying


def save_sweep_figures(rates: pl.DataFrame, folder: Path, metric: str = "exact") -> list[Path]:
    """Draw the curves, and a heat map if two settings vary. Gives the PNG files; PDFs join them."""
    figures = {CURVES: plot_rates(rates, metric=metric)}
    if len(varying(rates)) >= 2:
        figures[HEAT_MAP] = plot_heat_map(rates, metric=metric)
    else:
        for name in HEAT_MAP:  # left by a run that reported each protein apart
            (folder / name).unlink(missing_ok=True)
    for names, figure in figures.items():
        for name in names:
            save_figure(figure, folder / name)
    return [folder / names[0] for names in figures]
