"""``msrecon plan``: the cut probability and amount that a protein needs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from msrecon.cli import options
from msrecon.cli.output import emit_json, progress_display, warn

_MANY_PROTEINS = 10


@click.command()
@options.protein_option
@options.fasta_option
@click.option("--length", type=int, metavar="N", help="Plan for random proteins of this length.")
@options.instrument_option
@click.option(
    "--molecules",
    type=options.amount,
    default="1e12",
    show_default=True,
    metavar="AMOUNT",
    help="The sample at hand, in molecules or as in 5fmol.",
)
@click.option(
    "--p", type=options.probability, metavar="P", help="Find the amount for this p, not the best."
)
@click.option(
    "--method",
    type=click.Choice(["binary", "assemble"], case_sensitive=False),
    help="Plan for this one only. binary needs no simulation.",
)
@click.option(
    "--target",
    type=click.FloatRange(0, 1, min_open=True),
    default=0.9,
    show_default=True,
    metavar="SHARE",
    help="Share of assemblies that must be exact.",
)
@click.option(
    "--replicates", type=int, default=10, show_default=True, metavar="N", help="Trials per setting."
)
@options.seed_option
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes.  [default: one per core]"
)
@options.json_option
def command(
    fasta: Path | None,
    p: float | None,
    method: str | None,
    target: float,
    jobs: int | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Find which cut probabilities work for a protein, and how much sample it takes.

    The paper's route is planned in closed form, and assembly by a short simulation.

    \b
    Examples:
      msrecon plan --length 150 --molecules 5fmol
      msrecon plan --protein MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEG --instrument orbitrap
      msrecon plan --fasta proteome.fasta --method binary --p 0.1 --json
    """
    if sum(given is not None for given in (flags["protein"], fasta, flags["length"])) != 1:
        raise click.UsageError("give one of --protein, --fasta or --length")
    from msrecon.cli.plan_text import plan_lines, plan_record
    from msrecon.study.plan.planner import Planner
    from msrecon.study.sweep.config import load_sweep
    from msrecon.study.sweep.engine import local_engine
    from msrecon.study.sweep.sandbox import EngineError

    experiment = load_sweep(fasta=fasta, p=0.1, **flags)
    for entry in experiment.source.skipped:
        warn(f"skipping {entry.protein!r} on line {entry.line}: {entry.reason}")
    if len(experiment.source) > _MANY_PROTEINS and method != "binary":
        warn(f"simulating {len(experiment.source):,} proteins takes long; --method binary is quick")
    with local_engine(jobs) as engine:
        planner = Planner(experiment, engine, p=p, method=method, target=target)
        for index, subject in enumerate(experiment.source.members):
            try:
                with progress_display() as progress:
                    plan = planner.plan(subject, progress)
            except EngineError as error:
                raise click.ClickException(str(error)) from None
            if as_json:
                emit_json(plan_record(plan))
            else:
                click.echo("\n" * (index > 0) + "\n".join(plan_lines(plan)))
