"""Rate against p for ubiquitin, myoglobin and albumin: python -m simulations.rate_against_p"""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from msrecon.figures.rates import save_rate_curves
from msrecon.model.counts import chance_all_seen
from simulations.sweep_study import CONFIGS, exact_counts, measure, print_table, study_command


def draw_prediction(axes: Axes, rates: pl.DataFrame) -> None:
    name, length, molecules = rates.select("protein", "length", "molecules").row(0)
    ps = np.geomspace(rates["p"].min(), rates["p"].max(), 600)
    chances = [chance_all_seen(length, p, molecules) for p in ps]
    axes.plot(ps, chances, "k--", linewidth=1, label="predicted: every piece is seen")
    axes.set_title(f"{name}, {length} residues")


@study_command
def main(figures: Path, **options: Any) -> None:
    """The binary reduction beside its predicted curve, and assembly, on the same spectra."""
    rates, _ = measure("three-proteins", CONFIGS / "sweep-three-proteins.toml", **options)
    save_rate_curves(rates, [figures / "rate-against-p.png"], overlay=draw_prediction)
    table = exact_counts(rates, rows=["protein", "length", "molecules", "p"], columns="method")
    predicted = [chance_all_seen(*row) for row in table.select("length", "p", "molecules").rows()]
    table = table.with_columns(predicted=pl.Series(predicted).round(2))
    print_table(table.select("protein", "p", "predicted", "binary", "assemble"))


if __name__ == "__main__":
    main()
