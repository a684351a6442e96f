"""Predicted against measured recall: python -m simulations.predicted_recall MEASURED

MEASURED is a folder with myoglobin_acid_hydrolysate.txt and truth.fasta.
"""

from pathlib import Path

import click
import numpy as np
import polars as pl

import msrecon
from msrecon.cli.output import progress_display
from msrecon.figures.style import BLUE, paper_figure
from simulations.laboratories import HYDROLYSATE, fit_hydrolysate, myoglobin
from simulations.sweep_study import FOLDER, ROOT, made, print_table

SHARES = (1.0, 0.6, 0.35, 0.2)
AIM = 0.1
COLOURS = {"measured": "black", "predicted": BLUE}


def recall_of(masses: np.ndarray, protein: str) -> float:
    """Both kinds of list are read alike: from masses alone, told only that the cuts are acid's."""
    result = msrecon.reconstruct(msrecon.Spectrum(masses), msrecon.Settings(cleavage="acid"))
    return msrecon.score(result, protein).recall


def draw(trials: pl.DataFrame, path: Path) -> None:
    with paper_figure(6.0, 3.6) as figure:
        axes = figure.subplots()
        for kind, colour in COLOURS.items():
            rows = trials.filter(list=kind)
            means = rows.group_by("share").agg(pl.col("recall").mean()).sort("share")
            axes.plot(rows["share"], rows["recall"], "o", color=colour, alpha=0.35)
            axes.plot(means["share"], means["recall"], color=colour, label=kind.capitalize())
        axes.set(xlabel="Share of the masses kept", ylabel="Recall", ylim=(-0.04, 1.04))
        axes.set_title("Myoglobin in acid: each list, and the mean")
        axes.legend(loc="lower right")
    figure.savefig(path, dpi=150)


@click.command()
@click.argument("measured", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--figures", type=FOLDER, default=ROOT / "docs" / "figures", callback=made)
@click.option("--replicates", default=2, help="Thinnings of the measured list, and simulations.")
@click.option("--share", "shares", type=float, multiple=True, default=SHARES, help="Repeatable.")
@click.option("--seed", default=1)
def main(measured: Path, figures: Path, replicates: int, shares: list[float], seed: int) -> None:
    """Fit the hydrolysate, then thin it and its simulations in steps, and reconstruct each."""
    protein, lab = myoglobin(measured), fit_hydrolysate(measured).lab
    [spectrum] = msrecon.read_spectra(measured / HYDROLYSATE)
    how = {"p": lab.p, "cleavage": lab.cleavage, "instrument": lab.instrument}
    rng, rows = np.random.default_rng(seed), []
    with progress_display() as progress:
        for replicate in range(replicates):
            simulated = msrecon.simulate_spectrum(protein, seed=seed + replicate, **how)
            for kind, masses in zip(COLOURS, (spectrum.masses, simulated.masses), strict=True):
                lots = rng.random(len(masses))
                for share in shares:
                    if kind == "measured" and share == 1 and replicate:
                        continue  # the same list again
                    progress(f"{kind} list, {share:.0%} kept", replicate / replicates)
                    recall = recall_of(masses[lots < share], protein)
                    rows.append({"list": kind, "share": share, "recall": recall})
    trials = pl.DataFrame(rows)
    draw(trials, figures / "predicted-recall.png")

    means = trials.pivot("list", index="share", values="recall", aggregate_function="mean")
    each = trials.group_by("share", "list", maintain_order=True).agg(
        pl.col("recall").round(2).cast(str).str.join(", ")
    )
    table = means.with_columns(difference=pl.col("predicted") - pl.col("measured"))
    table = table.join(each.pivot("list", index="share"), "share", suffix=", each list")
    print_table(table.with_columns(pl.col(pl.Float64).round(2)))
    agreeing = (table["difference"].abs() <= AIM).sum()
    click.echo(f"The means agree within {AIM} at {agreeing} of {len(table)} steps.")


if __name__ == "__main__":
    main()
