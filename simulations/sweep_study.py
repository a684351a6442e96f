"""What the studies that rest on a sweep share: their options, and running it."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import click
import polars as pl

from msrecon.cli.output import progress_display, warn
from msrecon.errors import InputError
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.run import TRIALS, run_sweep
from msrecon.study.sweep.summary import trouble

ROOT = Path(__file__).resolve().parents[1]
CONFIGS = ROOT / "configs"
FOLDER = click.Path(file_okay=False, path_type=Path)


def made(context: click.Context, option: click.Parameter, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def study_command(function: Callable[..., None]) -> click.Command:
    """A command that passes `figures`, and the other options for `measure`."""
    for option in (
        click.option("--figures", type=FOLDER, default=ROOT / "docs" / "figures", callback=made),
        click.option("--out", type=FOLDER, help="Keep the trials here, so that a rerun resumes."),
        click.option("--replicates", type=int, help="Trials per protein and setting."),
        click.option("--seed", type=int, default=1),
        click.option("--jobs", type=int, help="Processes; one per core if omitted."),
    ):
        function = option(function)
    return click.command()(function)


def measure(
    name: str, config: Path | None, *, out: Path | None, jobs: int | None, **keys: object
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rates and the trials of a sweep. Without `out` every trial is run afresh."""
    with tempfile.TemporaryDirectory() as scratch, progress_display() as progress:
        folder = (out or Path(scratch)) / name
        try:
            sweep = load_sweep(config, **keys)
            rates = run_sweep(sweep, folder, jobs=jobs, progress=progress).rates
        except InputError as error:
            raise click.UsageError(str(error)) from None
        trials = pl.read_parquet(folder / TRIALS)
    for entry in sweep.source.skipped:
        click.echo(f"Skipped {entry.protein}: {entry.reason}")
    for problem in trouble(rates):
        warn(problem)
    if len(wrong := trials.filter("false_claim")):
        click.echo("False claims:\n")
        print_table(wrong.select("protein", "p", "molecules", "mass_error_ppm", "method", "seed"))
    return rates, trials


def print_table(table: pl.DataFrame) -> None:
    """Print a whole table in Markdown."""
    click.echo(f"| {' | '.join(table.columns)} |\n{'|---' * table.width}|")
    for row in table.iter_rows():
        cells = ("" if v is None else f"{v:.3g}" if isinstance(v, float) else str(v) for v in row)
        click.echo("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    click.echo()


def exact_counts(rates: pl.DataFrame, *, rows: list[str], columns: str) -> pl.DataFrame:
    """Exact trials out of all, with one column for each value of a setting."""
    shown = rates.with_columns(cell=pl.format("{}/{}", "exact", "trials"))
    return shown.pivot(columns, index=rows, values="cell")
