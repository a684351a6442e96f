"""``msrecon sweep``: the reconstruction rate over a grid of settings."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from msrecon._version import __version__
from msrecon.cli import options
from msrecon.cli.output import emit, emit_json, progress_display, warn
from msrecon.model.defaults import Unstated
from msrecon.model.result import METHODS

_RESUME = "Finished trials are kept: the same command resumes."


def _list_option(
    *names: str, read: Callable[[str], Any], help: str
) -> Callable[[options.Command], options.Command]:
    def split(text: str) -> list[Any]:
        return [read(item.strip()) for item in text.split(",")]

    return click.option(*names, type=split, metavar="LIST", help=help)


@click.command()
@click.argument("config", type=options.FILE, required=False)
@options.mixture_options
@options.fasta_option
@click.option("--sample", type=int, metavar="N", help="Take a seeded sample of the FASTA file.")
@_list_option(
    "--length", read=click.INT, help="Cut random strings of these lengths, new each replicate."
)
@click.option("--alphabet", help="Their symbols, as in 01.  [default: the polymer's]")
@_list_option(
    "--p",
    read=options.probability,
    help="Cut probabilities.  [default: the lab's; 0.002 to 0.1 for RNA; else 0.01 to 0.5]",
)
@_list_option("--molecules", read=options.amount, help="As in 1e6,5fmol,1ug,inf.  [default: 1e12]")
@options.lab_option
@_list_option("--instrument", read=str, help="Presets or TOML files.  [default: perfect]")
@_list_option(
    "--mass-error-ppm", read=click.FLOAT, help="Standard deviations that replace the instrument's."
)
@_list_option("--cleavage", read=str, help="Presets or TOML files.  [default: uniform]")
@_list_option("--method", read=str, help=f"Of {', '.join(METHODS)}.  [default: auto]")
@options.polymer_option
@options.modification_options
@options.scans_option
@options.intact_mass_option
@options.known_compositions_option
@click.option(
    "--replicates",
    type=int,
    metavar="N",
    help="Trials per protein and setting.  [default: 20, or 1 for a FASTA file of several]",
)
@click.option("--per-protein", is_flag=True, help="Give each protein its own rates.")
@click.option(
    "--time-limit-s", type=float, metavar="S", help="Seconds allowed per trial.  [default: 300]"
)
@options.seed_option
@options.metric_option("What the figures show: the share of exact trials, or the mean recall.")
@click.option(
    "--out", type=options.FILE, metavar="DIR", help="The folder.  [default: named after the sweep]"
)
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes.  [default: one per core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@options.json_option
def command(
    config: Path | None,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    fixed_mods: tuple[str, ...],
    variable_mods: tuple[str, ...],
    metric: str,
    as_json: bool,
    **flags: Any,
) -> None:
    """Measure the reconstruction rate over a grid of settings, and draw it.

    Lists are separated by commas. Flags override the keys of a TOML file CONFIG. If a sweep is
    interrupted, the same command resumes it. More values of p, or more replicates, extend it.

    \b
    Examples:
      msrecon sweep --length 100 --p 0.05,0.1,0.2,0.3 --method binary,assemble
      msrecon sweep --fasta proteome.fasta --sample 200 --instrument orbitrap
      msrecon sweep --fasta two.fasta --ratio 10:1 --instrument orbitrap --metric recall
      msrecon sweep --polymer rna --length 20,40 --instrument oligo-tof
      msrecon sweep configs/sweep-rate-against-p.toml --out rate-against-p
    """
    if jobs and scheduler:
        raise click.UsageError("--jobs is for local processes; a scheduler has its own workers")
    if config and re.fullmatch(r"[\d.e,+-]+", str(config)) and not config.exists():
        raise click.UsageError(f"{config} is no config: lists take commas and no spaces")
    from msrecon.study.sweep.config import load_sweep
    from msrecon.study.sweep.run import SKIPPED, default_folder, run_sweep
    from msrecon.study.sweep.sandbox import EngineError

    flags |= {"fixed_mod": fixed_mods or None, "variable_mod": variable_mods or None}
    flags |= {key: flags[key] or None for key in ("protein", "disulfide")}
    if isinstance(flags["polymer"], Unstated):
        del flags["polymer"]
    sweep = load_sweep(config, **{key: value for key, value in flags.items() if value is not False})
    folder = out or default_folder(sweep)
    skipped = sweep.source.skipped
    for remark in sweep.source.remarks():
        warn(remark)
    try:
        with progress_display() as progress:
            result = run_sweep(
                sweep,
                folder,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
                notify=partial(emit, err=True),
            )
            progress("Drawing", None)
            from msrecon.figures.sweep import save_sweep_figures

            figures = save_sweep_figures(result.folder_rates, folder, metric)
    except KeyboardInterrupt:
        raise click.ClickException(f"interrupted. {_RESUME}") from None
    except (OSError, EngineError) as error:
        raise click.ClickException(f"{error}. {_RESUME}") from None

    from msrecon.study.sweep.summary import rate_lines, trouble

    if as_json:
        about = {
            "seed": result.seed,
            "skipped": len(skipped),
            "out": str(folder),
            "version": __version__,
        }
        for row in result.rates.iter_rows(named=True):
            emit_json(row | about)
    else:
        click.echo("\n".join(rate_lines(result.rates)))
        if skipped:
            click.echo(f"\nSkipped FASTA entries: {len(skipped):,}, listed in {folder / SKIPPED}")
        click.echo(
            f"\nSeed {result.seed}. Tables in {folder}; see {' and '.join(map(str, figures))}"
        )
    for problem in trouble(result.rates):
        warn(problem)
