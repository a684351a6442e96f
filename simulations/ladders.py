"""How well ladders are read: the top-down tables of docs/results/.

python -m simulations.ladders simulated PROTEOME.fasta
python -m simulations.ladders measured FOLDER
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click
import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.masses import STANDARD_RESIDUES
from msrecon.chemistry.protein import Protein
from msrecon.formats.fasta import read_fasta
from msrecon.formats.read import read_spectra
from msrecon.inference.pooling import merge_scans
from msrecon.inference.reconstruct import reconstruct
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_spectrum
from msrecon.study.scoring import score, shuffled_control
from simulations.confidence.measured import single_scans

Trial = tuple[Reconstruction, str]

SCORES = (
    "Recall",
    "Precision",
    "Right at 0.95 or more",
    "Backwards",
    "False `unique`",
    "Shuffled recall",
)
RUNS = {"myoglobin": (), "histone_h4": (), "c3a": ("C+57.021464",)}


@dataclass(frozen=True)
class Condition:
    """One row of the simulated table."""

    name: str
    cleavage: str
    scans: int
    error_ppm: float = 2.0
    mass_stated: bool = True
    intensities: bool = True
    scrambled: bool = False


CONDITIONS = (
    Condition("CID, 1 scan", "cid", 1),
    Condition("CID, 10 scans", "cid", 10),
    Condition("ETD, 1 scan", "etd", 1),
    Condition("ETD, 10 scans", "etd", 10),
    Condition("EThcD, 1 scan", "ethcd", 1),
    Condition("EThcD, 10 scans", "ethcd", 10),
    Condition("EThcD, 1 scan, no intact mass", "ethcd", 1, mass_stated=False),
    Condition("EThcD, 1 scan, no intensities", "ethcd", 1, intensities=False),
    Condition("EThcD, 1 scan, 10 ppm", "ethcd", 1, error_ppm=10.0),
    Condition("EThcD, 1 scan, scrambled into noise", "ethcd", 1, scrambled=True),
)


def simulate_trial(protein: str, condition: Condition, seed: int) -> Trial:
    """Simulate the scans of one protein, and read them."""
    cleavage = Cleavage.preset(condition.cleavage)
    instrument = replace(Instrument.preset("top-down"), error_ppm=condition.error_ppm)
    how = {"p": 1 / len(protein), "seed": seed, "instrument": instrument, "cleavage": cleavage}
    spectrum = merge_scans(
        simulate_spectrum(protein, **how, scan=k) for k in range(condition.scans)
    )
    masses = spectrum.masses
    if condition.scrambled:  # by whole steps of the spacing that peptide masses keep
        rng = np.random.default_rng(seed)
        masses = masses + rng.integers(-40, 41, len(masses)) * 1.0005
        masses += rng.normal(0, 0.02, len(masses))
    heights = spectrum.intensities if condition.intensities else None
    intact_mass = Protein(protein).mass if condition.mass_stated else None
    settings = Settings(cleavage=cleavage, intact_mass=intact_mass)
    return reconstruct(Spectrum(masses, heights, recurrence=spectrum.recurrence), settings), protein


def residues(trials: Iterable[Trial]) -> tuple[np.ndarray, np.ndarray]:
    """The stated confidence of every written residue, and whether it is right."""
    stated, right = [], []
    for result, truth in trials:
        stated += [value for contig in result.contigs for value in contig.confidence]
        right += [mark for marks in score(result, truth).marks for mark in marks]
    return np.array(stated), np.array(right, dtype=bool)


def backwards(result: Reconstruction, truth: str) -> tuple[int, int]:
    """Of the stretches that are given a direction: those that fit better reversed, and all."""

    def fit(text: str) -> int:
        tags = (text[at : at + 5] for at in range(len(text) - 4))
        return sum(tag in truth.replace("I", "L") for tag in tags)

    after = result.estimates.get("mass_after_contigs_da") or [None] * len(result.contigs)
    pairs = zip(result.contigs, after, strict=True)
    texts = [one.sequence for one, da in pairs if one.offset_da is not None or da is not None]
    return sum(fit(text[::-1]) > fit(text) for text in texts), len(texts)


def summary(trials: Sequence[Trial]) -> list[str]:
    """The cells under `SCORES`."""
    stated, right = residues(trials)
    length = sum(len(truth) for _, truth in trials)
    chance = sum(shuffled_control(*trial, seed=0).correct for trial in trials)
    return [
        f"{right.sum() / length:.2f}",
        f"{right.mean():.2f}" if len(right) else "none written",
        f"{right[stated >= 0.95].sum()} of {(stated >= 0.95).sum()}",
        "{} of {}".format(*np.sum([backwards(*trial) for trial in trials], axis=0)),
        str(sum(score(*trial).false_claim for trial in trials)),
        f"{chance / length:.2f}",
    ]


def print_table(title: str, rows: Iterable[tuple[str, Sequence[Trial]]]) -> None:
    """Print a Markdown table as its rows arrive."""
    click.echo(f"| {' | '.join((title, *SCORES))} |\n{'|---' * (1 + len(SCORES))}|")
    for name, trials in rows:
        click.echo(f"| {' | '.join((name, *summary(trials)))} |")


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@click.option("--count", default=10, show_default=True, help="Proteins for each row.")
def simulated(fasta: str, count: int) -> None:
    """Proteins of 50 to 200 residues, drawn from FASTA."""
    pool = [e.sequence for e in read_fasta(fasta) if 50 <= len(e.sequence) <= 200]
    pool = [protein for protein in pool if set(protein) <= set(STANDARD_RESIDUES)]
    proteins = [pool[i] for i in np.random.default_rng(0).permutation(len(pool))[:count]]
    rows = (
        (one.name, [simulate_trial(protein, one, seed) for seed, protein in enumerate(proteins)])
        for one in CONDITIONS
    )
    print_table("Spectra", rows)


@main.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--draws", default=4, show_default=True, help="Random subsets of each run's scans.")
def measured(folder: Path, draws: int) -> None:
    """FOLDER holds truth.fasta, NAME_top_down.mzML.gz for each of `RUNS`, and single_scans."""
    truths = {entry.name: entry.sequence for entry in read_fasta(folder / "truth.fasta")}
    runs = {n: list(read_spectra(folder / f"{n}_top_down.mzML.gz", mass_type="mh")) for n in RUNS}
    rng = np.random.default_rng(0)

    def trial(name: str, scans: int | None = None, *, mass_stated: bool = True) -> Trial:
        chemistry, truth = Chemistry(fixed=RUNS[name]), truths[name]
        mass = Protein(truth, tuple(chemistry.shifts(letter)[0] for letter in truth)).mass
        chosen = np.sort(rng.permutation(len(runs[name]))[:scans])
        settings = Settings(
            cleavage=Cleavage.preset("ethcd"),
            chemistry=chemistry,
            intact_mass=mass if mass_stated else None,
        )
        return reconstruct(merge_scans(runs[name][i] for i in chosen), settings), truth

    whole = {name: [trial(name)] for name in RUNS}
    rows = {f"{name}, all scans": trials for name, trials in whole.items()}
    rows["All three, all scans"] = [trials[0] for trials in whole.values()]
    rows["All three, no intact mass"] = [trial(name, mass_stated=False) for name in RUNS]
    for scans in (10, 3, 1):
        rows[f"All three, {scans} at random"] = [
            trial(n, scans) for n in RUNS for _ in range(draws)
        ]
    names = {"ecoli_cid": "E. coli", "salmonella_cid": "Salmonella", "aquaporin": "Aquaporin Z"}
    for name, scan, truth in single_scans(folder):
        result = reconstruct(scan, Settings(cleavage="cid"))
        rows.setdefault(f"{names[name]}, single scans", []).append((result, truth))
    print_table("Run", rows.items())


if __name__ == "__main__":
    main()
