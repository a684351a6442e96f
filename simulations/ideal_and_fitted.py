"""Rate against p in an ideal and in a fitted laboratory: python -m simulations.ideal_and_fitted"""

from pathlib import Path
from typing import Any

import polars as pl
from matplotlib.axes import Axes

from msrecon.figures.axes import AXIS_LABELS
from msrecon.figures.style import BLUE, GREEN, VERMILION, paper_figure
from simulations.sweep_study import CONFIGS, measure, print_table, study_command

CONFIG = CONFIGS / "sweep-rate-against-p.toml"
LAB = "acid-hydrolysate"
IDEAL_P = (0.01, 0.03, 0.07, 0.1, 0.13, 0.15, 0.2, 0.3, 0.6)
FITTED_P = (0.01, 0.07, 0.3, 0.6)
FITTED_REPLICATES = 3
LINES = {
    "Binary reduction: exact": ("binary", "rate", BLUE, "o"),
    "Assembly: residues read": ("assemble", "recall", GREEN, "^"),
    "Assembly: exact": ("assemble", "rate", VERMILION, "s"),
}


def draw(axes: Axes, rates: pl.DataFrame, trials: pl.DataFrame, title: str) -> None:
    each = trials.filter(method="assemble")
    axes.plot(each["p"], each["recall"], ".", color=GREEN, alpha=0.45)
    for index, (label, (method, y, colour, marker)) in enumerate(LINES.items()):
        rows = rates.filter(method=method).sort("p")
        style = {"color": colour, "marker": marker, "markersize": 6.5 - 1.5 * index}
        axes.plot(rows["p"], rows[y], label=label, markerfacecolor="white", **style)
    ticks = (0.01, 0.03, 0.1, 0.3, 0.6)
    axes.set(xscale="log", xlabel=AXIS_LABELS["p"], ylim=(-0.04, 1.04))
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.set_title(f"{title}, {rates['trials'][0]} trials each")


@study_command
def main(figures: Path, replicates: int | None, **options: Any) -> None:
    """Myoglobin with exact masses of every piece, and as the measured hydrolysate was taken."""
    ideal = measure("ideal", CONFIG, p=IDEAL_P, replicates=replicates, **options)
    count = replicates or FITTED_REPLICATES
    fitted = measure("fitted", CONFIG, p=FITTED_P, lab=LAB, replicates=count, **options)
    with paper_figure(8.0, 3.5) as figure:
        left, right = figure.subplots(1, 2, sharey=True)
        draw(left, *ideal, "Ideal laboratory")
        draw(right, *fitted, "Fitted to a measured acid run")
        left.set_ylabel("Share of trials or residues")
        figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
        figure.suptitle("Myoglobin from $10^{12}$ molecules; the dots are single assemblies")
    figure.savefig(figures / "ideal-and-fitted.png", dpi=150)
    columns = "instrument", "p", "method", "trials", "exact", "recall", "precision"
    print_table(pl.concat([ideal[0], fitted[0]]).select(columns))


if __name__ == "__main__":
    main()
