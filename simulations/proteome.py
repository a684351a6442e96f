"""A whole proteome at p = 0.1 with the defaults: python -m simulations.proteome FASTA"""

from itertools import pairwise
from pathlib import Path
from typing import Any

import click
import numpy as np
import polars as pl

from msrecon.figures.axes import metric_named
from msrecon.figures.style import BLUE, VERMILION, paper_figure, save_figure
from msrecon.study.sweep.summaries import wilson
from simulations.sweep_study import measure, print_table, study_command

LENGTH_EDGES = [50, 100, 150, 200, 300, 400, 600, 1000]
LENGTH_LABELS = [
    f"≤ {LENGTH_EDGES[0]}",
    *(f"{a + 1}–{b}" for a, b in pairwise(LENGTH_EDGES)),
    f"> {LENGTH_EDGES[-1]}",
]


def totals() -> list[pl.Expr]:
    exact = pl.col("exact")
    low, high = wilson(exact.sum(), pl.len())
    return [
        pl.len().alias("proteins"),
        exact.sum(),
        exact.mean().alias("rate"),
        low.alias("rate_low"),
        high.alias("rate_high"),
        (exact & (pl.col("method_used") == "binary")).sum().alias("by binary"),
        (pl.col("status") == "unique").sum().alias("unique"),
        pl.col("false_claim").sum().alias("false claims"),
        pl.col("seconds").mean(),
    ]


def by_length(trials: pl.DataFrame) -> pl.DataFrame:
    band = pl.Series(np.searchsorted(LENGTH_EDGES, trials["length"]))
    table = trials.with_columns(band=band).group_by("band").agg(totals()).sort("band")
    return table.select(
        pl.Series("length", [LENGTH_LABELS[i] for i in table["band"]]), pl.exclude("band")
    )


def draw(table: pl.DataFrame, path: Path) -> None:
    proteins, exact, binary = table.select("proteins", "exact", "by binary").to_numpy().T
    rate, low, high = table.select("rate", "rate_low", "rate_high").to_numpy().T
    labels = [f"{band}\n{count:,}" for band, count in table.select("length", "proteins").rows()]
    share = binary / proteins
    with paper_figure(7.0, 3.8) as figure:
        axes = figure.add_subplot()
        axes.bar(labels, share, color=BLUE, label="by the binary reduction")
        bars = axes.bar(labels, rate - share, bottom=share, color=VERMILION, label="by assembly")
        axes.bar_label(bars, [f"{value:.1%}" for value in rate], padding=8)
        axes.errorbar(labels, rate, (rate - low, high - rate), ls="", color="black", capsize=3)
        axes.set_ylim(0, 1.1)
        axes.grid(axis="x", visible=False)
        axes.set(
            xlabel="Length in residues, and number of proteins", ylabel=metric_named("exact").label
        )
        axes.set_title(
            f"{exact.sum():,} of {proteins.sum():,} proteins at $p$ = 0.1, 95% intervals"
        )
        figure.legend(loc="outside lower center", ncols=2)
        save_figure(figure, path)


@study_command
@click.argument("fasta", type=click.Path(path_type=Path))
@click.option("--sample", type=int, help="Take a seeded sample of the entries.")
def main(figures: Path, **options: Any) -> None:
    """Reconstruct every protein of FASTA once, and list each that does not come back exactly."""
    _, trials = measure("proteome", None, p=0.1, **options)
    table = by_length(trials)
    draw(table, figures / "proteome.png")
    print_table(pl.concat([table, trials.select(pl.lit("all").alias("length"), *totals())]))
    failures = trials.filter(~pl.col("exact")).sort("false_claim", "length", descending=True)
    click.echo(f"Not exact: {len(failures):,}\n")
    columns = ("length", "status", "false_claim", "recall", "seed", "reason")
    print_table(failures.select(pl.col("protein").alias("entry"), *columns))


if __name__ == "__main__":
    main()
