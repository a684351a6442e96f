"""Multisets with substrings lost or misread: python -m simulations.damaged_multisets"""

import time
from collections.abc import Iterator
from pathlib import Path
from string import ascii_uppercase

import click
import numpy as np
import polars as pl

import msrecon
from msrecon.figures.style import COLOURS, GREY, MARKERS, paper_figure
from msrecon.strings import Multiset
from msrecon.strings.symbols import encode, prefix_compositions
from simulations.sweep_study import FOLDER, ROOT, made, print_table

LOST = (0.05, 0.2, 0.4, 0.6)
SERIES = ((2, 0.0), (2, 0.02), (2, 0.1), (2, 0.2), (4, 0.02), (20, 0.02))  # symbols, share wrong
CONFIDENCE_EDGES = (0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999)


def damaged(
    string: str, symbols: str, lost: float, wrong: float, rng: np.random.Generator
) -> Multiset:
    """Each substring may have one symbol misread as another, and may be lost."""
    codes = encode(string, symbols)
    prefixes = prefix_compositions(codes, len(symbols))
    start, stop = np.triu_indices(len(prefixes), 1)
    rows = prefixes[stop] - prefixes[start]
    misread = np.flatnonzero(rng.random(len(rows)) < wrong)
    old = codes[rng.integers(start[misread], stop[misread])]
    rows[misread, old] -= 1
    rows[misread, (old + rng.integers(1, len(symbols), len(old))) % len(symbols)] += 1
    return Multiset(tuple(symbols), rows, (rng.random(len(rows)) >= lost).astype(int))


def agreement(answer: str, string: str) -> list[bool]:
    """Which symbols are right, in the direction and from the end at which most are."""
    size = len(answer)
    ways = [
        laid
        for way in (string, string[::-1])
        for laid in (way.ljust(size), way.rjust(size)[-size:])
    ]
    return max(([a == b for a, b in zip(answer, way, strict=False)] for way in ways), key=sum)


def trials(length: int, replicates: int, rng: np.random.Generator) -> Iterator[dict]:
    for size, wrong in SERIES:
        symbols = ascii_uppercase[:size]
        for lost in np.repeat(LOST, replicates).tolist():
            string = "".join(rng.choice(list(symbols), length))
            multiset, ways = damaged(string, symbols, lost, wrong, rng), {string, string[::-1]}
            started = time.process_time()
            result = msrecon.reconstruct(multiset, method="assemble")
            answer = result.contigs[0] if result.contigs else msrecon.Contig("", ())
            yield {
                "symbols": size,
                "wrong": wrong,
                "lost": lost,
                "exact": answer.sequence in ways,
                "claimed": bool(result.sequences),
                "false": bool(result.sequences) and ways.isdisjoint(result.sequences),
                "seconds": time.process_time() - started,
                "stated": list(answer.confidence),
                "right": agreement(answer.sequence, string),
            }


def rates(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by("symbols", "wrong", "lost", maintain_order=True).agg(
        pl.len().alias("trials"),
        pl.col("exact", "claimed", "false").sum(),
        pl.col("seconds").median().round(1),
    )


def reliability(rows: pl.DataFrame) -> pl.DataFrame:
    calls = rows.filter(pl.col("stated").list.len() > 0).explode("stated", "right")
    bands = np.searchsorted(CONFIDENCE_EDGES, calls["stated"].to_numpy())
    means = pl.col("stated", "right").mean()
    return calls.group_by(pl.Series("band", bands)).agg(pl.len(), means).sort("band").drop("band")


def draw(table: pl.DataFrame, bands: pl.DataFrame, path: Path) -> None:
    with paper_figure(9.0, 3.4) as figure:
        exact, claimed, honesty = figure.subplots(1, 3)
        for at, (size, wrong) in enumerate(SERIES):
            rows = table.filter(symbols=size, wrong=wrong)
            style = {
                "color": COLOURS[at],
                "marker": MARKERS[at],
                "linestyle": "-" if size == 2 else "--",
            }
            lost = rows["lost"] + 0.004 * (at - 2.5)  # so that equal rates stay apart
            label = f"{size} symbols, {wrong:.0%} wrong"
            exact.plot(lost, rows["exact"] / rows["trials"], label=label, **style)
            claimed.plot(lost, rows["claimed"] / rows["trials"], **style)
        shared = {"xlabel": "Share of substrings lost", "ylim": (-0.04, 1.04)}
        exact.set(title="The likeliest string is exact", ylabel="Share of trials", **shared)
        claimed.set(title=f"Unique or ambiguous ({table['false'].sum()} false)", **shared)
        honesty.plot([0.4, 1], [0.4, 1], color=GREY, linewidth=0.8)
        honesty.plot(bands["stated"], bands["right"], "o-", color="black")
        honesty.set(title="Confidence", xlabel="Stated", ylabel="Share of symbols right")
        figure.legend(loc="outside lower center", ncols=3)
    figure.savefig(path, dpi=150)


@click.command()
@click.option("--figures", type=FOLDER, default=ROOT / "docs" / "figures", callback=made)
@click.option("--length", default=100, help="Of the random strings.")
@click.option("--replicates", default=3, help="Strings for each point.")
@click.option("--seed", default=1)
def main(figures: Path, length: int, replicates: int, seed: int) -> None:
    """The rate against the shares lost and wrong, and stated against actual confidence."""
    rows = pl.DataFrame(trials(length, replicates, np.random.default_rng(seed)))
    table, bands = rates(rows), reliability(rows)
    print_table(table)
    print_table(bands.with_columns(pl.col("stated", "right").round(4).cast(pl.String)))
    draw(table, bands, figures / "damaged-multisets.png")


if __name__ == "__main__":
    main()
