"""Fit the confidence map on hostile simulations, and test it on those and on measured files.

python -m simulations.confidence fit PROTEOME.fasta --calls FOLDER [--route ladder]
python -m simulations.confidence test MEASURED_FOLDER --calls FOLDER [--route ladder]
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
from msrecon.inference.confidence.calls import WEIGHTS_FILE, fitted_weights
from simulations.confidence.battery import CASES, labelled_calls
from simulations.confidence.changes import MODIFIED_CASES, labelled_changes, modifications_found
from simulations.confidence.measured import measured_calls
from simulations.confidence.regression import by_map, fit_weights, held_out
from simulations.confidence.reliability import draw_reliability, reliability_table
from simulations.confidence.rna import labelled_bases

calls_option = click.option(
    "--calls",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder of the battery's labelled calls, with a file for each route.",
)
routes_option = click.option(
    "--route", "routes", type=click.Choice(list(CASES)), multiple=True, default=list(CASES)
)


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("fasta", type=click.Path(exists=True, dir_okay=False))
@calls_option
@routes_option
@click.option("--cases", type=int, help=f"For each route.  [default: {CASES}]")
@click.option("--jobs", default=2, show_default=True)
def fit(fasta: str, calls: Path, routes: tuple[str, ...], cases: int | None, jobs: int) -> None:
    """Run the battery on proteins from FASTA, and rewrite the package's weights of these routes."""
    proteins = [entry.sequence for entry in msrecon.read_fasta(fasta)]
    proteins = [protein for protein in proteins if set(protein) <= set(STANDARD_RESIDUES)]
    weights = dict(fitted_weights())
    calls.mkdir(parents=True, exist_ok=True)
    for route in routes:
        with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
            seeds = range(cases or CASES[route])
            own = {"template": partial(labelled_changes, proteins), "hydrolysis": labelled_bases}
            label = own.get(route, partial(labelled_calls, proteins, route))
            table = pl.concat([one for one in pool.map(label, seeds, chunksize=3) if len(one)])
        table.write_parquet(calls / f"{route}.parquet")
        weights |= {name: fit_weights(own) for name, own in by_map(route, table).items()}
    lines = [
        "# The weight of each feature of a call, in log odds, as simulations/confidence fits them."
    ]
    for route, fitted in weights.items():
        lines += ["", f"[{route}]", *(f"{name} = {value:.3f}" for name, value in fitted.items())]
    with atomic_path(Path(confidence.__file__).with_name(WEIGHTS_FILE)) as temporary:
        temporary.write_text("\n".join(lines) + "\n")
    if "assembly" in routes:
        with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
            found = pool.map(partial(modifications_found, proteins), range(MODIFIED_CASES))
            pl.concat(found).write_parquet(calls / "modifications.parquet")


@main.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@calls_option
@routes_option
@click.option("--figure", default="docs/figures/confidence.png", show_default=True)
def test(folder: Path, calls: Path, routes: tuple[str, ...], figure: str) -> None:
    """Draw the reliability on held-out simulations, and on the measured files in FOLDER."""
    maps = (by_map(route, pl.read_parquet(calls / f"{route}.parquet")) for route in routes)
    simulated = [held_out(own) for tables in maps for own in tables.values()]
    if "assembly" in routes:
        simulated.append(pl.read_parquet(calls / "modifications.parquet"))
    panels = {
        "Simulated, held out": pl.concat(
            [one.select("data", "confidence", "right") for one in simulated]
        ),
        "Measured": measured_calls(folder, routes),
    }
    for title, table in panels.items():
        click.echo(f"{title}\n\n{reliability_table(table)}\n")
    draw_reliability(panels, figure)


if __name__ == "__main__":
    main()
