"""Where assembly stops working.

python -m simulations.assembly_limits FASTA
"""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from multiprocessing import get_context

import click
import numpy as np
import polars as pl

import msrecon
from msrecon import Instrument, Settings, Spectrum
from msrecon.chemistry.masses import STANDARD_RESIDUES
from simulations.sweep_study import print_table

LENGTHS = range(80, 201)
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


@click.command()
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@click.option("--proteins", default=8, help="Proteins per condition.")
@click.option("--seed", default=2)
@click.option("--jobs", type=int, help="Processes; one per core if omitted.")
def main(fasta: str, proteins: int, seed: int, jobs: int | None) -> None:
    """Assemble a sample of a FASTA file's proteins under ever harder conditions."""
    sequences = (entry.sequence for entry in msrecon.read_fasta(fasta))
    pool = [s for s in sequences if len(s) in LENGTHS and set(s) <= set(STANDARD_RESIDUES)]
    sample = np.random.default_rng(seed).choice(pool, proteins, replace=False).tolist()
    names, chosen = zip(*product(CONDITIONS, sample), strict=True)
    with ProcessPoolExecutor(jobs, get_context("spawn")) as executor:
        rows = list(executor.map(trial, names, chosen, range(seed, seed + len(names))))
    trials = pl.DataFrame(rows, infer_schema_length=None)
    print_table(by_condition(trials))


if __name__ == "__main__":
    main()
