"""`msrecon simulate`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import (
    emit,
    emit_json,
    flags_to_suggest,
    labelled,
    printing,
    progress_display,
    report_error,
)
from msrecon.errors import InputError, LimitError
from msrecon.progress import Progress

if TYPE_CHECKING:
    from msrecon.chemistry.polymer import Polymer
    from msrecon.study.round_trip import Experiment

    Run = Callable[..., Experiment]
    Outcome = tuple[str, Experiment] | InputError


@click.command("simulate", cls=GroupedCommand)
@options.mixture_options
@options.fasta_option
@click.option(
    "--p",
    type=options.probability,
    metavar="P",
    help="Set the probability that a bond is cut. The default is that of the laboratory or "
    "the protease, one cut per molecule for a fragment ladder, RNA or DNA, and "
    "otherwise 0.1.",
)
@options.molecules_option
@options.seed_option
@options.lab_option
@options.instrument_option
@options.cleavage_option
@options.polymer_option
@options.modification_options
@options.known_compositions_option
@options.scans_option
@options.intact_mass_option
@options.method_option
@options.time_limit_option
@click.option(
    "--out",
    type=options.FILE,
    metavar="FILE",
    help="Save the spectrum, as .csv, .tsv, .parquet, .mgf, .mzML or .msalign.",
)
@click.option(
    "--envelopes",
    is_flag=True,
    help="Make the file that --out saves hold raw m/z data, with isotopes and charge states.",
)
@options.evidence_options
@options.json_option
def command(
    protein: tuple[str, ...],
    ratio: str | None,
    disulfide: tuple[str, ...],
    fasta: Path | None,
    seed: int | None,
    p: float | None,
    scans: int | None,
    lab: str | None,
    instrument: str,
    cleavage: str,
    polymer: str,
    fixed_mods: tuple[str, ...],
    variable_mods: tuple[str, ...],
    out: Path | None,
    envelopes: bool,
    report: Path | None,
    plot: Path | None,
    assigned: Path | None,
    as_json: bool,
    **conditions: Any,
) -> None:
    """Cut a sequence, measure the pieces, read it back and compare the answer with the input.

    The answer is shown the same way round as the input, and ^ marks where they differ.

    \b
    Example:
      msrecon simulate --protein MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEG --p 0.1

    \b
    Other uses:
      msrecon simulate --fasta proteins.fasta --lab acid-hydrolysate
      msrecon simulate --protein MQIFVKTLTG --protein GLSDGEWQQV --ratio 10:1
      msrecon simulate --protein CYIQNCPLG --disulfide 1-6 --out peaks.mgf
      msrecon simulate --polymer rna --protein AUAGCCCAGU --instrument oligo-tof
    """
    if bool(protein) == (fasta is not None):
        raise click.UsageError("give either --protein SEQ or --fasta FILE")
    if envelopes and (not out or conditions["known_compositions"]):
        raise click.UsageError("--envelopes needs --out, and masses rather than known compositions")

    from msrecon.chemistry.averagine import check_envelopes
    from msrecon.chemistry.mixture import Mixture
    from msrecon.cli.evidence_files import EvidenceFiles
    from msrecon.cli.simulated_file import SimulatedFile
    from msrecon.cli.text.simulate_text import ExperimentTable, experiment_text
    from msrecon.study.protocol import with_lab
    from msrecon.study.reference import read_mixture
    from msrecon.study.round_trip import simulate
    from msrecon.study.seed import draw_seed

    outputs = out, report, plot, assigned
    options.refuse_overwriting(*outputs)
    chemistry = options.chemistry(polymer, fixed_mods, variable_mods)
    if envelopes:
        check_envelopes("--envelopes", chemistry.polymer)
    saved = SimulatedFile(out, envelopes, conditions["known_compositions"])
    evidence = EvidenceFiles(report=report, plot=plot, assigned=assigned)
    seed = draw_seed() if seed is None else seed
    p, loaded_instrument, loaded_cleavage = with_lab(
        lab, p, instrument, cleavage, chemistry.polymer
    )
    run: Run = partial(
        simulate,
        p=p,
        scans=scans or 1,
        instrument=loaded_instrument,
        cleavage=loaded_cleavage,
        chemistry=chemistry,
        **conditions,
    )
    mixture = None
    if protein:
        mixture = Mixture(protein, ratio=ratio, disulfides=disulfide, polymer=chemistry.polymer)
    elif fasta and (ratio is not None or disulfide):
        mixture = read_mixture(fasta, ratio=ratio, disulfides=disulfide, polymer=chemistry.polymer)
    failures, is_table = 0, False
    with progress_display() as progress:
        if mixture:
            outcomes: Iterator[Outcome] = iter([("", run(mixture, seed=seed, progress=progress))])
        elif fasta:
            outcomes, is_table = _from_fasta(fasta, chemistry.polymer, run, seed, progress)
        if is_table and not isinstance(conditions["intact_mass"], bool):
            raise click.UsageError("for several sequences, give --intact-mass with no number")
        table = ExperimentTable(chemistry.polymer)
        for outcome in outcomes:
            if isinstance(outcome, InputError):
                report_error(outcome)
                failures += 1
                continue
            name, experiment = outcome
            with printing(files_follow=any(outputs)):
                if as_json:
                    emit_json({"id": name, **experiment.to_dict()})
                elif is_table:
                    emit(table.add(name, experiment))
                else:
                    emit(experiment_text(name, experiment, flags_to_suggest()))
            saved.add(experiment, name)
            evidence.add_experiment(name, experiment)
    saved.write()
    evidence.write()
    if totals := table.totals(seed):
        emit(totals)
    if failures:
        raise SystemExit(2)


def _from_fasta(
    path: Path, polymer: Polymer, run: Run, seed: int, progress: Progress
) -> tuple[Iterator[Outcome], bool]:
    """Each entry's outcome, and whether there are several. Entry k, from 0, has seed + k."""
    from msrecon.chemistry.mixture import as_analyte
    from msrecon.formats.fasta import read_fasta

    entries = read_fasta(path, polymer=polymer)
    first = list(islice(entries, 2))

    def outcomes() -> Iterator[Outcome]:
        for index, entry in enumerate(chain(first, entries)):
            word = entry.name.partition(" ")[0]
            shown = labelled(progress, f"{index + 1}. {word}")
            protein = None
            try:
                protein = as_analyte(entry.sequence, polymer)
                yield entry.name, run(protein, seed=seed + index, progress=shown)
            except InputError as error:
                if protein and not isinstance(error, LimitError):  # no fault of this entry
                    raise
                yield InputError(f"{word}: {error.cause}", file=path, line=entry.line)

    return outcomes(), len(first) > 1
