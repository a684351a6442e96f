"""Print the tables of docs/results/paper.md: python -m simulations.paper [STUDY...]"""

from pathlib import Path

import click
import numpy as np

from msrecon.formats.fasta import read_fasta
from simulations.paper import census, families, forks, pieces
from simulations.paper.sampling import AMINO_ACIDS, random_string

STUDIES = ("census", "towers", "forks", "share", "pieces")


@click.command()
@click.argument("studies", nargs=-1, type=click.Choice(STUDIES))
@click.option("--quick", is_flag=True, help="Small sizes that take seconds.")
@click.option("--seed", default=1, show_default=True)
@click.option("--fasta", type=Path, help="Real proteins for the pieces study.")
@click.option("--figure", type=Path, help="Where to save the figure of the forks study.")
def main(
    studies: tuple[str, ...], quick: bool, seed: int, fasta: Path | None, figure: Path | None
) -> None:
    """Run the named studies, or all of them."""
    chosen = studies or STUDIES
    if "census" in chosen:
        print(census.census_table(14 if quick else 23))
    if "towers" in chosen:
        print(families.towers_table(4 if quick else 6))
    if "forks" in chosen:
        lengths, samples = ([30, 100], 50) if quick else ([30, 100, 300, 1000, 3000], 1000)
        points = [forks.measure(k, n, samples, 5, seed) for k in forks.ALPHABETS for n in lengths]
        print(forks.forks_table(points))
        if figure:
            forks.save_forks_figure(points, figure)
    if "share" in chosen:
        print(families.share_table([23, 35, 63], 100 if quick else 100_000, seed))
    if "pieces" in chosen:
        print(pieces.binary_table([10] if quick else [10, 14, 18, 22]))
        print(pieces.sampled_table(piece_samples(quick, seed, fasta)))


def piece_samples(quick: bool, seed: int, fasta: Path | None) -> dict[str, list[str]]:
    rng, size = np.random.default_rng(seed), 5 if quick else 50
    shapes = [(20, 30)] if quick else [(4, 30), (4, 50), (20, 30), (20, 100), (20, 300)]
    groups = {
        f"Random, {k} symbols, n = {n}": [
            random_string(rng, n, AMINO_ACIDS[:k]) for _ in range(size)
        ]
        for k, n in shapes
    }
    proteins = [entry.sequence for entry in read_fasta(fasta)] if fasta else []
    for low, high in ((80, 120), (250, 350)):
        if fitting := [protein for protein in proteins if low <= len(protein) <= high]:
            picks = rng.permutation(len(fitting))[:size]
            groups[f"Proteins, n = {low} to {high}"] = [fitting[pick] for pick in picks]
    return groups


if __name__ == "__main__":
    main()
