"""Fit the confidence map on hostile simulations, and test it on those and on measured files.

python -m simulations.confidence fit PROTEOME.fasta --calls calls.parquet
python -m simulations.confidence test MEASURED_FOLDER --calls calls.parquet
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import click
import polars as pl

import msrecon
from msrecon.chemistry.masses import STANDARD_RESIDUES
from msrecon.formats.atomic import atomic_path
from msrecon.inference import confidence
from msrecon.inference.confidence.calls import WEIGHTS_FILE
from simulations.confidence.battery import labelled_calls
from simulations.confidence.measured import measured_calls
from simulations.confidence.regression import fit_weights, held_out
from simulations.confidence.reliability import draw_reliability, reliability_table

calls_option = click.option(
    "--calls", type=click.Path(path_type=Path), required=True, help="The battery's labelled calls."
)


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@calls_option
@click.option("--cases", default=420, show_default=True)
@click.option("--jobs", default=2, show_default=True)
def fit(fasta: str, calls: Path, cases: int, jobs: int) -> None:
    """Run the battery on proteins from FASTA, and rewrite the package's weights."""
    proteins = [entry.sequence for entry in msrecon.read_fasta(fasta)]
    proteins = [protein for protein in proteins if set(protein) <= set(STANDARD_RESIDUES)]
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        tables = pool.map(partial(labelled_calls, proteins), range(cases), chunksize=5)
        table = pl.concat([one for one in tables if len(one)])
    table.write_parquet(calls)
    lines = [
        "# The weight of each feature in `Calls.features`, in log odds.",
        f"# Fitted by simulations/confidence to {len(table):,} calls in {cases} simulated cases.",
        "[weights]",
        *(f"{name} = {weight:.3f}" for name, weight in fit_weights(table).items()),
    ]
    with atomic_path(Path(confidence.__file__).with_name(WEIGHTS_FILE)) as temporary:
        temporary.write_text("\n".join(lines) + "\n")


@main.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@calls_option
@click.option("--figure", default="docs/figures/confidence.png", show_default=True)
def test(folder: Path, calls: Path, figure: str) -> None:
    """Draw the reliability on held-out simulations, and on the measured files in FOLDER."""
    panels = {
        "Simulated, held out": held_out(pl.read_parquet(calls)),
        "Measured": measured_calls(folder),
    }
    for title, table in panels.items():
        click.echo(f"{title}\n\n{reliability_table(table)}\n")
    draw_reliability(panels, figure)


if __name__ == "__main__":
    main()
