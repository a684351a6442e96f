"""Where the route through the complete multiset stops working, for docs/results/simulated.md.

python -m simulations.complete_limits PROTEOME.fasta
"""

import time
from collections.abc import Iterable

import click
import numpy as np

from msrecon.chemistry.masses import STANDARD_RESIDUES
from msrecon.formats.fasta import read_fasta
from msrecon.inference.complete.route import reconstruct_complete
from msrecon.model.counts import chance_all_seen
from msrecon.model.instrument import Instrument
from msrecon.simulation.experiment import simulate_spectrum
from msrecon.study.scoring import score

COLUMNS = ("Residues", "p", "Molecules", "Error (ppm)", "Complete", "Exact", "False", "CPU (ms)")
CONDITIONS = [
    *(((100, 300), 0.03, 1e12, error_ppm) for error_ppm in (0, 1, 5, 10, 15, 20)),
    *(((70, 80), 0.1, molecules, 1) for molecules in (1e5, 3e5, 1e6, 1e7)),
    *(((70, 80), 0.027, molecules, 1) for molecules in (3e4, 1e5)),
    ((190, 230), 0.1, 1e12, 1),
    ((300, 600), 0.1, 1e12, 1),
    ((300, 600), 0.01, 1e12, 1),
]


def measure(proteins: list[str], p: float, molecules: float, error_ppm: float) -> list[str]:
    """The share expected to be complete, the share read exactly, false claims and median time."""
    scores, seconds = [], []
    instrument = Instrument(error_ppm=error_ppm)
    for seed, protein in enumerate(proteins):
        spectrum = simulate_spectrum(
            protein, p=p, molecules=molecules, seed=seed, instrument=instrument
        )
        started = time.process_time()
        result = reconstruct_complete(spectrum)
        seconds.append(time.process_time() - started)
        scores.append(score(result, protein))
    return [
        f"{np.mean([chance_all_seen(len(protein), p, molecules) for protein in proteins]):.2f}",
        f"{np.mean([one.exact for one in scores]):.2f}",
        str(sum(one.false_claim for one in scores)),
        f"{1000 * np.median(seconds):.0f}",
    ]


def print_row(cells: Iterable[str]) -> None:
    """One line of a Markdown table."""
    click.echo(f"| {' | '.join(cells)} |")


@click.command(help=__doc__)
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@click.option("--count", default=50, show_default=True, help="Proteins for each row.")
def main(fasta: str, count: int) -> None:
    proteome = [e.sequence for e in read_fasta(fasta) if set(e.sequence) <= set(STANDARD_RESIDUES)]
    print_row(COLUMNS)
    print_row("---" for _ in COLUMNS)
    for (shortest, longest), p, molecules, error_ppm in CONDITIONS:
        pool = [protein for protein in proteome if shortest <= len(protein) <= longest]
        proteins = [pool[i] for i in np.random.default_rng(0).permutation(len(pool))[:count]]
        if proteins:
            setting = [f"{shortest}–{longest}", f"{p:g}", f"{molecules:.0e}", f"{error_ppm:g}"]
            print_row(setting + measure(proteins, p, molecules, error_ppm))


if __name__ == "__main__":
    main()
