"""`msrecon reconstruct`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import click

from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import (
    emit,
    emit_json,
    flags_to_suggest,
    printing,
    progress_display,
    report_error,
)
from msrecon.cli.reader import Reader, reading_options
from msrecon.cli.text.layout import RULE
from msrecon.errors import InputError
from msrecon.model.defaults import Unstated
from msrecon.model.result import Status

_FOR_LADDERS = ("auto", "assemble")


@click.command("reconstruct", cls=GroupedCommand)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.method_option
@options.time_limit_option
@options.stated_p_option
@click.option(
    "--tolerance",
    metavar="WIDTH",
    help="State how far a mass may be off, as in 10ppm or 0.02Da. Without this, it is "
    "estimated from the peaks.",
)
@options.lab_option
@options.cleavage_option
@options.polymer_option
@options.modification_options
@click.option(
    "--intact-mass",
    type=float,
    metavar="DA",
    help="State the neutral monoisotopic mass of the whole chain, in daltons.",
)
@reading_options
@click.option(
    "--group-precursors",
    is_flag=True,
    help="Merge the MS/MS scans of each precursor in a file, and give one result for each.",
)
@click.option(
    "--joint", is_flag=True, help="Read all the files as runs of one sample, and give one result."
)
@click.option(
    "--template",
    type=options.FILE,
    metavar="FASTA",
    help="Start from the sequences in this FASTA file, which the sample should resemble, and "
    "report where it differs from them.",
)
@click.option(
    "--reference",
    metavar="SEQ|FILE",
    help="Score the result against this known sequence or FASTA file. The search does not see it.",
)
@click.option(
    "--out",
    type=options.FILE,
    metavar="FILE",
    help="Save the results, as .fasta, .json, .jsonl, .csv or .tsv.",
)
@options.evidence_options
@options.jobs_option
@options.json_option
def command(
    files: tuple[str, ...],
    method: str,
    time_limit_s: float | None,
    p: float | None,
    tolerance: str | None,
    lab: str | None,
    cleavage: str,
    polymer: str,
    fixed_mods: tuple[str, ...],
    variable_mods: tuple[str, ...],
    intact_mass: float | None,
    group_precursors: bool,
    joint: bool,
    template: Path | None,
    reference: str | None,
    out: Path | None,
    report: Path | None,
    plot: Path | None,
    assigned: Path | None,
    jobs: int,
    as_json: bool,
    reader: Reader,
) -> None:
    """Read a sequence from each spectrum in each FILE, and say how far to trust it.

    A FILE is a mass list, a file of spectra, or a table that msrecon multiset wrote. Give - for
    standard input.

    \b
    Example:
      msrecon simulate --protein MQIFVKTLTGKTITLEVEPS --out peaks.csv
      msrecon reconstruct peaks.csv --out answer.fasta

    \b
    Other uses:
      msrecon reconstruct masses.txt --cleavage acid --report report.html
      msrecon reconstruct *.tsv --joint --cleavage protease --template ab.fasta
      msrecon reconstruct compounds.csv --polymer rna
      msrecon reconstruct run_ms2.msalign --group-precursors --out tags.csv
      msrecon reconstruct run.mzML --cleavage ethcd --merge-scans
    """
    from msrecon.cli.batch import Batch, common_folder
    from msrecon.cli.evidence_files import EvidenceFiles
    from msrecon.cli.text.reconstruct_text import outcome_text, totals_text
    from msrecon.formats.spool import Spool
    from msrecon.formats.templates import read_templates
    from msrecon.formats.write import check_output, write_results
    from msrecon.inference.settings import Settings

    if group_precursors and (reader.merge_scans or "scan" in reader.options):
        raise click.UsageError("--group-precursors does not go with --scan or --merge-scans")
    outputs = out, report, plot, assigned
    options.refuse_overwriting(*outputs)
    if out:
        check_output(out, "results")
    evidence = EvidenceFiles(report=report, plot=plot, assigned=assigned)
    chemistry = options.chemistry(polymer, fixed_mods, variable_mods)
    settings = Settings(
        p=p,
        tolerance=tolerance,
        chemistry=chemistry,
        intact_mass=intact_mass,
        template=read_templates(template, polymer=chemistry.polymer) if template else None,
        **options.lab_settings(lab, cleavage),
    )
    batch = Batch(
        settings=settings,
        method=method,
        time_limit_s=time_limit_s,
        reference=reference,
        reader=reader,
        grouped=group_precursors,
        joint=joint,
        follows_activation=isinstance(cleavage, Unstated) and not lab and method in _FOR_LADDERS,
    )

    failures, folder, statuses = 0, common_folder(files), Counter[Status]()
    with Spool[dict[str, Any]]() as records, progress_display() as progress:
        for outcome in batch.run(files, jobs=jobs, progress=progress):
            if isinstance(outcome, InputError):
                report_error(outcome)
                failures += 1
                continue
            if outcome.fault:
                report_error(outcome.fault)
                failures += 1
            with printing(files_follow=any(outputs)):
                if as_json:
                    emit_json(outcome.to_dict())
                else:
                    text = outcome_text(outcome, flags_to_suggest(), has_report=bool(report))
                    emit(f"{RULE}\n{text}" if statuses else text)
            statuses[outcome.result.status] += 1
            if out:
                records.append(outcome.to_dict())
            evidence.add(
                outcome.input.data,
                title=outcome.input.title_from(folder),
                result=outcome.result,
                settings=outcome.settings,
                reference=outcome.comparison and outcome.comparison.shown,
            )
        if out and records:
            write_results(out, records)
    evidence.write()
    if statuses.total() > 1 and not as_json:
        with printing(files_follow=any(outputs)):
            emit(f"{RULE}\n{totals_text(statuses)}")
    if failures:
        raise SystemExit(2)
