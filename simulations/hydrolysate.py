"""A measured mass list, whole and thinned at random.

python -m simulations.hydrolysate MASSES SEQUENCE
"""

import click
import numpy as np
import polars as pl

import msrecon
from msrecon.study.scoring import shuffled_control
from simulations.sweep_study import print_table

SHARES = (1.0, 0.75, 0.5, 0.35)


@click.command()
@click.argument("masses", type=click.Path(exists=True, dir_okay=False))
@click.argument("sequence")
@click.option("--seed", default=1)
def main(masses: str, sequence: str, seed: int) -> None:
    """Assemble from distinct masses alone, then score against the true sequence."""
    [spectrum] = msrecon.read_spectra(masses)
    draws, rows = np.random.default_rng(seed).random(len(spectrum)), []
    for share in SHARES:
        kept = msrecon.Spectrum(spectrum.masses[draws < share])
        result = msrecon.reconstruct(kept, msrecon.Settings(cleavage="acid"))
        score = msrecon.score(result, sequence)
        rows.append(
            {
                "masses": len(kept),
                "stretches": len(result.contigs),
                "recall": score.recall,
                "precision": score.precision,
                "recall against a shuffle": shuffled_control(result, sequence, seed=seed).recall,
            }
        )
    print_table(pl.DataFrame(rows))


if __name__ == "__main__":
    main()
