"""``msrecon plan``: the cut probability and amount that a protein needs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import emit, emit_json, progress_display, warn
from msrecon.cli.text.layout import RULE

_MANY_PROTEINS = 10


@click.command("plan", cls=GroupedCommand)
@options.protein_option
@options.fasta_option
@click.option("--length", type=int, metavar="N", help="Plan for random chains of this length.")
@options.lab_option
@options.instrument_option
@click.option(
    "--mass-error-ppm",
    type=float,
    metavar="PPM",
    help="Replace the instrument's mass error with this standard deviation.",
)
@options.cleavage_option
@options.polymer_option
@options.modification_options
@options.scans_option
@options.intact_mass_option
@click.option(
    "--molecules",
    type=options.amount,
    default="1e12",
    show_default=True,
    metavar="AMOUNT",
    help="State how much sample you have: a number of molecules, or an amount such as 5fmol "
    "or 1ug.",
)
@click.option(
    "--p",
    type=options.probability,
    metavar="P",
    help="Find the amount for this cut probability, in place of the best one.",
)
@click.option(
    "--method",
    type=click.Choice(["binary", "assemble"], case_sensitive=False),
    help="Plan for this method only. The binary method needs every piece, and its plan takes "
    "no simulation.",
)
@options.metric_option(
    "Judge assembly by the share of exact answers, or by the mean share of residues found."
)
@click.option(
    "--target",
    type=click.FloatRange(0, 1, min_open=True),
    default=0.9,
    show_default=True,
    metavar="SHARE",
    help="Set the least value of the metric that counts as success.",
)
@click.option(
    "--replicates",
    type=int,
    default=10,
    show_default=True,
    metavar="N",
    help="Run this many trials at each setting.",
)
@click.option(
    "--time-limit-s",
    type=float,
    metavar="S",
    help="Stop after this many seconds, and give the plan as far as it is known.",
)
@options.seed_option
@options.trial_jobs_option
@options.json_option
def command(
    fasta: Path | None,
    polymer: str,
    fixed_mods: tuple[str, ...],
    variable_mods: tuple[str, ...],
    time_limit_s: float | None,
    jobs: int | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Find which cut probabilities work for a sequence, and how much sample it takes.

    The binary method, which needs every piece, is planned by a formula. Assembly, which does not,
    is planned by a short simulation.

    \b
    Example:
      msrecon plan --length 150 --molecules 5fmol --method binary

    \b
    Other uses:
      msrecon plan --protein MQIFVKTLTGKTITLEVEPSDTIENVKAK --instrument orbitrap
      msrecon plan --length 120 --lab acid-hydrolysate --metric recall
      msrecon plan --polymer rna --length 30 --instrument oligo-tof
      msrecon plan --fasta proteome.fasta --method binary --p 0.1 --json
    """
    if sum(given is not None for given in (flags["protein"], fasta, flags["length"])) != 1:
        raise click.UsageError("give one of --protein, --fasta or --length")
    from msrecon.cli.text.plan_text import plan_text
    from msrecon.study.plan.planner import Planner
    from msrecon.study.sweep.sandbox import EngineError

    chemistry = options.chemistry(polymer, fixed_mods, variable_mods)
    planner = Planner(
        fasta=fasta,
        polymer=chemistry.polymer,
        fixed_mod=chemistry.fixed,
        variable_mod=chemistry.variable,
        **flags,
    )
    for entry in planner.source.skipped:
        warn(f"skipping {entry.protein!r} on line {entry.line}: {entry.reason}")
    if len(planner.source) > _MANY_PROTEINS and flags["method"] != "binary":
        warn(f"simulating {len(planner.source):,} entries takes long; --method binary is quick")
    try:
        with progress_display() as progress:
            plans = planner.plans(time_limit_s=time_limit_s, jobs=jobs, progress=progress)
            for index, plan in enumerate(plans):
                if as_json:
                    emit_json(plan.to_dict())
                else:
                    emit(f"{RULE}\n" * (index > 0) + plan_text(plan))
    except EngineError as error:
        raise click.ClickException(str(error)) from None
