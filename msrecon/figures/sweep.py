"""The figures in a sweep's folder."""

from __future__ import annotations

from pathlib import Path

import polars as pl

from msrecon.figures.heatmap import save_heat_map
from msrecon.figures.rates import save_rate_curves
from msrecon.study.sweep.run import CURVES, HEAT_MAP
from msrecon.study.sweep.tables import varying


def save_sweep_figures(rates: pl.DataFrame, folder: Path) -> list[Path]:
    """Draw the curves, and a heat map if two settings vary. Gives the PNG files; PDFs join them."""
    save_rate_curves(rates, [folder / name for name in CURVES])
    if len(varying(rates)) < 2:
        for name in HEAT_MAP:  # left by a run that reported each protein apart
            (folder / name).unlink(missing_ok=True)
        return [folder / CURVES[0]]
    save_heat_map(rates, [folder / name for name in HEAT_MAP])
    return [folder / CURVES[0], folder / HEAT_MAP[0]]
