"""`msrecon reconstruct`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from msrecon.cli import options
from msrecon.cli.output import emit, emit_json, printing, progress_display, report_error
from msrecon.cli.reader import Reader, reading_options
from msrecon.errors import InputError
from msrecon.model.defaults import Unstated

_FOR_LADDERS = ("auto", "assemble")


@click.command("reconstruct")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.method_option
@options.time_limit_option
@click.option("--p", type=options.probability, help="Chance that a bond is cut. Else estimated.")
@click.option("--tolerance", metavar="WIDTH", help="As in 10ppm or 0.02Da. Else estimated.")
@options.lab_option
@options.cleavage_option
@options.polymer_option
@options.modification_options
@click.option(
    "--intact-mass", type=float, metavar="DA", help="Neutral monoisotopic mass of the protein."
)
@reading_options
@click.option(
    "--group-precursors", is_flag=True, help="Pool the MS/MS scans of each precursor in a file."
)
@click.option("--joint", is_flag=True, help="Read the files as runs of one sample, for one result.")
@click.option(
    "--template",
    type=options.FILE,
    metavar="FASTA",
    help="Sequences that the sample should resemble. The search starts from them.",
)
@click.option(
    "--reference",
    metavar="SEQ|FILE",
    help="A sequence or FASTA file to score the result against, after the search.",
)
@click.option(
    "--out", type=options.FILE, metavar="FILE", help="Save the results: .fasta, .json or .csv."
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
    """Recover a sequence from each spectrum or multiset table. A FILE of - is standard input.

    \b
    Examples:
      msrecon reconstruct peaks.csv --tolerance 5ppm --report peaks.html
      msrecon reconstruct *.tsv --joint --cleavage protease --template relative.fasta
      msrecon reconstruct compounds.csv --polymer rna
      msrecon reconstruct run_ms2.msalign --group-precursors --out tags.csv
      msrecon reconstruct run.mzML --cleavage ethcd --merge-scans --intact-mass 8559.617
    """
    from msrecon.cli.batch import Batch, common_folder
    from msrecon.cli.evidence_files import EvidenceFiles
    from msrecon.cli.text.reconstruct_text import outcome_text
    from msrecon.formats.spool import Spool
    from msrecon.formats.templates import read_templates
    from msrecon.formats.write import check_output, write_results
    from msrecon.inference.settings import Settings

    if group_precursors and (reader.merge_scans or "scan" in reader.options):
        raise click.UsageError("--group-precursors does not go with --scan or --merge-scans")
    outputs = out, report, plot, assigned
    options.refuse_overwriting([*files, lab, template, polymer], outputs)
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

    failures, gap, folder = 0, "", common_folder(files)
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
                    emit(gap + outcome_text(outcome))
            gap = "\n"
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
    if failures:
        raise SystemExit(2)
