"""Where assembly stops working, and what its confidence is worth.

python -m simulations.assembly_limits FASTA
"""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise, product
from multiprocessing import get_context
from pathlib import Path

import click
import numpy as np
import polars as pl

import msrecon
from msrecon import Instrument, Settings, Spectrum
from msrecon.chemistry.masses import STANDARD_RESIDUES
from msrecon.figures.style import BLUE, GREY, paper_figure, save_figure
from msrecon.study.sweep.tables import wilson
from simulations.sweep_study import FOLDER, ROOT, print_table

LENGTHS = range(80, 201)
EDGES = [0, 0.6, 0.8, 0.95, 0.99, 0.999, 1.01]
BASE = Instrument(
    error_ppm=2,
    mass_range_da=(450, 4000),
    detection_floor=1e-3,
    lost_share=0.2,
    intensity_scatter=0.5,
    false_peaks=0.2,
    isotope_errors=0.02,
)


@dataclass(frozen=True)
class Condition:
    instrument: Instrument = BASE
    p: float = 0.2
    molecules: float = 1e9
    cleavage: str = "uniform"
    intensities: bool = True


CONDITIONS = {
    "the base case": Condition(),
    "no intensities": Condition(intensities=False),
    "10 ppm": Condition(replace(BASE, error_ppm=10)),
    "25 ppm": Condition(replace(BASE, error_ppm=25)),
    "55% of peaks lost": Condition(replace(BASE, lost_share=0.55)),
    "70% of peaks lost": Condition(replace(BASE, lost_share=0.7)),
    "3 false peaks per true one": Condition(replace(BASE, false_peaks=3)),
    "nothing above 1,200 Da": Condition(replace(BASE, mass_range_da=(450, 1200))),
    "nothing above 850 Da": Condition(replace(BASE, mass_range_da=(450, 850))),
    "p = 0.55": Condition(p=0.55),
    "200 molecules": Condition(molecules=200),
    "40 molecules": Condition(molecules=40),
    "acid, no intensities": Condition(p=0.1, cleavage="acid", intensities=False),
}


def trial(name: str, protein: str, seed: int) -> dict:
    condition = CONDITIONS[name]
    spectrum = msrecon.simulate_spectrum(
        protein,
        p=condition.p,
        molecules=condition.molecules,
        instrument=condition.instrument,
        cleavage=condition.cleavage,
        seed=seed,
    )
    spectrum = spectrum if condition.intensities else Spectrum(spectrum.masses)
    began = time.process_time()
    result = msrecon.reconstruct(spectrum, Settings(cleavage=condition.cleavage), method="assemble")
    score = msrecon.score(result, protein)
    return {
        "condition": name,
        "seconds": time.process_time() - began,
        **{key: getattr(score, key) for key in ("exact", "false_claim", "length")},
        "stated": [value for contig in result.contigs for value in contig.confidence],
        "right": [mark for marks in score.marks for mark in marks],
    }


def by_condition(trials: pl.DataFrame) -> pl.DataFrame:
    right, written = pl.col("right").list.sum().sum(), pl.col("right").list.len().sum()
    return trials.group_by("condition", maintain_order=True).agg(
        pl.format("{}/{}", pl.col("exact").sum(), pl.len()).alias("exact"),
        (right / pl.col("length").sum()).alias("recall"),
        (right / written).fill_nan(None).alias("precision"),
        pl.col("false_claim").sum().alias("false claims"),
        pl.col("seconds").median().alias("median seconds"),
    )


def by_confidence(trials: pl.DataFrame) -> pl.DataFrame:
    residues = trials.select(pl.col("stated", "right").list.explode()).drop_nulls()
    bands = np.searchsorted(EDGES, residues["stated"], side="right") - 1
    labels = [f"{low:g} to {min(high, 1):g}" for low, high in pairwise(EDGES)]
    low, high = wilson(pl.col("right").sum(), pl.len())
    return (
        residues.with_columns(confidence=pl.Series([labels[band] for band in bands]))
        .group_by("confidence")
        .agg(
            pl.len().alias("residues"),
            (~pl.col("right")).sum().alias("wrong"),
            pl.col("stated", "right").mean(),
            low.alias("low"),
            high.alias("high"),
        )
        .sort("stated")
    )


def draw(table: pl.DataFrame, path: Path) -> None:
    """On a logit scale, where 0.999 and 0.99 can be told apart."""
    columns = table.select("stated", "right", "low", "high").to_numpy().T
    stated, right, low, high = np.clip(columns, 0.05, 0.99995)
    with paper_figure(4.8, 4.2) as figure:
        axes = figure.add_subplot(xscale="logit", yscale="logit")
        axes.plot([0.2, 0.99995], [0.2, 0.99995], color=GREY, label="as stated")
        errors = (right - low, high - right)
        axes.errorbar(stated, right, errors, fmt="o", color=BLUE, label="observed, 95% interval")
        ticks = [0.5, 0.9, 0.99, 0.999, 0.9999]
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
            axis.set_ticks([], minor=True)
        axes.set(xlabel="Stated confidence", ylabel="Share of residues that are right")
        axes.legend()
        save_figure(figure, path)


@click.command()
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@click.option("--proteins", default=8, help="Proteins per condition.")
@click.option("--seed", default=2)
@click.option("--jobs", type=int, help="Processes; one per core if omitted.")
@click.option("--figures", type=FOLDER, default=ROOT / "docs" / "figures")
def main(fasta: str, proteins: int, seed: int, jobs: int | None, figures: Path) -> None:
    """Assemble a sample of a FASTA file's proteins under ever harder conditions."""
    sequences = (entry.sequence for entry in msrecon.read_fasta(fasta))
    pool = [s for s in sequences if len(s) in LENGTHS and set(s) <= set(STANDARD_RESIDUES)]
    sample = np.random.default_rng(seed).choice(pool, proteins, replace=False).tolist()
    names, chosen = zip(*product(CONDITIONS, sample), strict=True)
    with ProcessPoolExecutor(jobs, get_context("spawn")) as executor:
        rows = list(executor.map(trial, names, chosen, range(seed, seed + len(names))))
    trials = pl.DataFrame(rows, infer_schema_length=None)
    print_table(by_condition(trials))
    calibration = by_confidence(trials)
    print_table(calibration.drop("low", "high"))
    draw(calibration, figures / "assembly-confidence.png")


if __name__ == "__main__":
    main()
