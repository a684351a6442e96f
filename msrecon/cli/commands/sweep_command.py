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
from msrecon.cli.grouped_help import GroupedCommand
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


@click.command("sweep", cls=GroupedCommand)
@click.argument("config", type=options.FILE, required=False)
@options.mixture_options
@options.fasta_option
@click.option(
    "--sample",
    type=int,
    metavar="N",
    help="Take only this many entries of the FASTA file, at random.",
)
@_list_option(
    "--length",
    read=click.INT,
    help="Cut random sequences of these lengths, with a new one for each replicate.",
)
@click.option(
    "--alphabet",
    metavar="SYMBOLS",
    help="Make the random sequences from these symbols, as in 01. The default is the "
    "polymer's own.",
)
@_list_option(
    "--p",
    read=options.probability,
    help="Try these cut probabilities. The default is the laboratory's own, 0.002 to 0.1 for "
    "RNA, and otherwise 0.01 to 0.5.",
)
@_list_option(
    "--molecules",
    read=options.amount,
    help="Try these amounts of sample, as in 1e6,5fmol,inf or 1ng,1ug. The default is 1e12 "
    "molecules.",
)
@options.lab_option
@_list_option(
    "--instrument",
    read=str,
    help="Try these instruments, each a name or a TOML file. The default is perfect.",
)
@_list_option(
    "--mass-error-ppm",
    read=click.FLOAT,
    help="Replace the instrument's mass error with each of these standard deviations.",
)
@_list_option(
    "--cleavage",
    read=str,
    help="Try these cleavages, each a name or a TOML file. The default is uniform.",
)
@_list_option(
    "--method",
    read=str,
    help=f"Try these methods, out of {', '.join(METHODS)}. The default is auto.",
)
@options.polymer_option
@options.modification_options
@options.scans_option
@options.intact_mass_option
@options.known_compositions_option
@click.option(
    "--replicates",
    type=int,
    metavar="N",
    help="Run this many trials for each sequence and setting. The default is 20, or 1 for a "
    "FASTA file of several sequences.",
)
@click.option("--per-protein", is_flag=True, help="Give each sequence its own rates.")
@click.option(
    "--time-limit-s",
    type=float,
    metavar="S",
    help="End a trial after this many seconds. The default is 300.",
)
@options.seed_option
@options.metric_option("Draw the share of exact answers, or the mean share of residues found.")
@click.option(
    "--out",
    type=options.FILE,
    metavar="DIR",
    help="Save the tables and figures in this folder. The default is named after the sweep.",
)
@options.trial_jobs_option
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run the trials on the workers of this Dask scheduler."
)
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
    """Measure how often a sequence is read correctly over a grid of settings, and draw the rates.

    Lists are separated by commas. Options override the keys of a TOML file CONFIG. If a sweep is
    interrupted, the same command resumes it. More values of p, or more replicates, extend it.

    \b
    Example:
      msrecon sweep --length 20 --p 0.1,0.9 --method binary --replicates 3

    \b
    Other uses:
      msrecon sweep --fasta proteome.fasta --sample 200 --instrument orbitrap
      msrecon sweep --fasta two.fasta --ratio 10:1 --metric recall
      msrecon sweep --polymer rna --length 20,40 --instrument oligo-tof
      msrecon sweep configs/sweep-rate-against-p.toml --out rate-against-p
    """
    if jobs and scheduler:
        raise click.UsageError("--jobs is for local processes; a scheduler has its own workers")
    if config and re.fullmatch(r"[\d.e,+-]+", str(config)) and not config.exists():
        raise click.UsageError(f"{config} is no config: lists take commas and no spaces")
    from msrecon.study.sweep.config import load_sweep
    from msrecon.study.sweep.run import default_folder, run_sweep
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

    from msrecon.cli.text.sweep_text import sweep_text
    from msrecon.study.sweep.summary import trouble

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
        emit(
            sweep_text(
                result.rates, seed=result.seed, skipped=len(skipped), folder=folder, figures=figures
            )
        )
    for problem in trouble(result.rates):
        warn(problem)
