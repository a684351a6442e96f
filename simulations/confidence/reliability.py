"""Stated confidence against the share that is right, as a table and a diagram."""

from collections.abc import Mapping

import polars as pl

from msrecon.figures.style import GREY, paper_figure, save_figure

EDGES = (0.2, 0.4, 0.6, 0.8, 0.95, 0.99)


def _bands(calls: pl.DataFrame) -> pl.DataFrame:
    band = sum((pl.col("confidence") >= edge).cast(int) for edge in EDGES).alias("band")
    totals = calls.group_by("data", band).agg(
        residues=pl.len(), stated=pl.col("confidence").mean(), right=pl.col("right").mean()
    )
    return totals.sort("data", "band")


def reliability_table(calls: pl.DataFrame) -> str:
    """In Markdown, a row for each kind of data and band of confidence."""
    bounds = (0, *EDGES, 1)
    rows = (
        f"| {data} | {bounds[band]} to {bounds[band + 1]} | {n:,} | {stated:.3f} | {right:.3f} |"
        for data, band, n, stated, right in _bands(calls).iter_rows()
    )
    return "\n".join(["| Data | Confidence | Calls | Stated | Right |", "|---" * 5 + "|", *rows])


def draw_reliability(panels: Mapping[str, pl.DataFrame], path: str) -> None:
    """A panel for each table. A mark's area grows with the residues behind it."""
    with paper_figure(7.6, 3.7) as figure:
        for axes, (title, calls) in zip(
            figure.subplots(1, len(panels)), panels.items(), strict=True
        ):
            axes.plot([0, 1], [0, 1], color=GREY, linestyle="--", linewidth=1)
            for (data,), bands in _bands(calls).group_by("data", maintain_order=True):
                label = f"{data}, {bands['residues'].sum():,} calls"
                [line] = axes.plot(bands["stated"], bands["right"], label=label)
                sizes = 2 * bands["residues"].to_numpy() ** 0.45
                axes.scatter(bands["stated"], bands["right"], sizes, color=line.get_color())
            axes.set(xlabel="Stated confidence", ylabel="Share right", title=title)
            axes.legend(loc="lower right", fontsize=7)
        save_figure(figure, path)
