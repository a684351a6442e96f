"""``msrecon fit``: learn a laboratory from the measured masses of a known protein."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import emit, emit_json, progress_display
from msrecon.cli.reader import Reader, reading_options

if TYPE_CHECKING:
    from msrecon.model.amounts import Amount


@click.command("fit", cls=GroupedCommand)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--reference",
    required=True,
    metavar="SEQ|FILE",
    help="Give the sequence that was measured, or a FASTA file of its chains.",
)
@click.option(
    "--out", type=options.FILE, metavar="FILE", help="Save the laboratory as a .toml file."
)
@click.option(
    "--plot",
    type=options.FILE,
    metavar="FILE",
    help="Save a figure of the measured masses beside simulated ones, as .png, .svg or .pdf. "
    "The default is a .png file beside the laboratory.",
)
@click.option(
    "--credit",
    metavar="TEXT",
    help="Say where the data come from. The laboratory file keeps this text.",
)
@options.cleavage_option
@options.polymer_option
@options.modification_options
@options.stated_p_option
@click.option(
    "--molecules",
    type=options.amount,
    metavar="AMOUNT",
    help="State how much sample went into each run, as in 10pmol or 1ug. The instrument's "
    "sensitivity follows from it.",
)
@click.option(
    "--tolerance", metavar="WIDTH", help="State how far a mass may be off. The default is 50ppm."
)
@reading_options
@options.json_option
def command(
    files: tuple[str, ...],
    reference: str,
    out: Path | None,
    plot: Path | None,
    credit: str | None,
    cleavage: str,
    polymer: str,
    fixed_mods: tuple[str, ...],
    variable_mods: tuple[str, ...],
    p: float | None,
    molecules: Amount | None,
    tolerance: str | None,
    as_json: bool,
    reader: Reader,
) -> None:
    """Learn how your laboratory cuts and measures, from the masses of a known sequence.

    The other commands can then simulate, plan and read as for that laboratory. Each FILE is a run
    of the same protocol. Fit digests by different proteases one at a time.

    \b
    Example:
      msrecon simulate --protein MQIFVKTLTGKT --out run.csv
      msrecon fit run.csv --reference MQIFVKTLTGKT

    \b
    Other uses:
      msrecon fit run.txt --reference known.fasta --cleavage acid --out lab.toml
      msrecon fit run.csv --reference AUAGCCCAGUCAGUCUACGC --polymer rna
    """
    from msrecon.cli.evidence_files import PLOT_ENDINGS, check_ending
    from msrecon.cli.text.fit_text import fit_text
    from msrecon.formats.lab_file import write_lab
    from msrecon.study.fit.learn import fit

    check_ending(out, (".toml",))
    plot = plot or (out and out.with_suffix(".png"))
    check_ending(plot, PLOT_ENDINGS)
    options.refuse_overwriting(out, plot)
    with progress_display() as progress:
        found = fit(
            files,
            reference,
            cleavage=cleavage,
            chemistry=options.chemistry(polymer, fixed_mods, variable_mods),
            p=p,
            tolerance=tolerance,
            molecules=molecules,
            name=out.stem if out else "fitted",
            merge_scans=reader.merge_scans,
            reading=reader.options,
            progress=progress,
        )
        if credit:
            found = replace(
                found, lab=replace(found.lab, source={"credit": credit, **found.lab.source})
            )
        if out:
            write_lab(out, found.lab)
        if plot:
            from msrecon.figures.fit_plot import plot_fit
            from msrecon.figures.style import save_figure

            save_figure(plot_fit(found), plot)
    if as_json:
        emit_json(found.to_dict() | {"out": out and str(out), "plot": plot and str(plot)})
    else:
        emit(fit_text(found, out, plot))
