"""Rate against p for ubiquitin, myoglobin and albumin: python -m simulations.rate_against_p"""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from scipy.optimize import brentq

from msrecon.figures.rates import plot_rates
from msrecon.figures.style import GREY
from msrecon.model.counts import best_p, chance_all_seen
from msrecon.study.sweep.config import load_sweep
from simulations.sweep_study import CONFIGS, exact_counts, measure, print_table, study_command

CONFIG = CONFIGS / "sweep-three-proteins.toml"
CHANCES = (0.999, 0.85, 0.5, 0.15, 0.001)
EDGE_REPLICATES = 20
PREDICTED = "predicted: every piece is seen"


def edge_of(length: int, molecules: float) -> list[float]:
    """The values of p at which the predicted rate falls through `CHANCES`."""

    def excess(p: float, chance: float) -> float:
        return chance_all_seen(length, p, molecules) - chance

    return [float(f"{brentq(excess, best_p(length), 1, (chance,)):.3g}") for chance in CHANCES]


def measure_edges(*, replicates: int | None, **options: Any) -> list[pl.DataFrame]:
    """The binary reduction where its curve falls, which is too steep for a common grid."""
    sweep = load_sweep(CONFIG)
    return [
        measure(
            f"edge-{member.name}",
            CONFIG,
            protein={member.name: member.protein.sequence},
            p=[p for p in edge_of(member.length, sweep.molecules[0]) if p not in sweep.p],
            method="binary",
            replicates=replicates or EDGE_REPLICATES,
            **options,
        )[0]
        for member in sweep.source.members
    ]


def draw_prediction(axes: Axes, rates: pl.DataFrame) -> None:
    name, length, molecules = rates.select("protein", "length", "molecules").row(0)
    ps = np.geomspace(rates["p"].min(), rates["p"].max(), 600)
    chances = [chance_all_seen(length, p, molecules) for p in ps]
    axes.plot(ps, chances, color=GREY, alpha=0.6, linewidth=6, zorder=1.5, label=PREDICTED)
    axes.set_title(f"{name}, {length} residues")


@study_command
def main(figures: Path, **options: Any) -> None:
    """The binary reduction beside its predicted curve, and assembly, on the same spectra."""
    grid, _ = measure("three-proteins", CONFIG, **options)
    rates = pl.concat([grid, *measure_edges(**options)]).sort("length", "p", maintain_order=True)
    plot_rates(rates, overlay=draw_prediction).savefig(figures / "rate-against-p.png")
    table = exact_counts(rates, rows=["protein", "length", "molecules", "p"], columns="method")
    predicted = [chance_all_seen(*row) for row in table.select("length", "p", "molecules").rows()]
    table = table.with_columns(predicted=pl.Series(predicted).round(2))
    print_table(table.select("protein", "p", "predicted", "binary", "assemble"))


if __name__ == "__main__":
    main()
