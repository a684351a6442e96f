"""`sweep`: the rates over a grid of settings, in one call."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, TypeVar

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.mixture import Mixture, chemistry_for
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputWarning
from msrecon.formats.atomic import FilePath
from msrecon.model.amounts import Amount
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.progress import Progress, silent
from msrecon.study.sweep.config import chains_in, load_sweep
from msrecon.study.sweep.run import SweepResult, run_sweep
from msrecon.study.sweep.summary import trouble

Value = TypeVar("Value")
Axis: TypeAlias = Value | Sequence[Value] | None


def sweep(
    protein: Protein | Mixture | str | Mapping[str, Protein | Mixture | str] | None = None,
    *,
    fasta: FilePath | None = None,
    sample: int | None = None,
    length: Axis[int] = None,
    alphabet: str | None = None,
    p: Axis[float] = None,
    molecules: Axis[Amount | str] = None,
    lab: Laboratory | FilePath | None = None,
    instrument: Axis[Instrument | FilePath] = None,
    mass_error_ppm: Axis[float] = None,
    cleavage: Axis[Cleavage | FilePath] = None,
    method: Axis[str] = None,
    chemistry: Chemistry | None = None,
    scans: int | None = None,
    intact_mass: bool | float | None = None,
    known_compositions: bool | None = None,
    replicates: int | None = None,
    per_protein: bool | None = None,
    time_limit_s: float | None = None,
    seed: int | None = None,
    config: FilePath | None = None,
    out: FilePath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SweepResult:
    """Simulate and reconstruct at every combination of some settings, and give the rates.

    The arguments are the options of ``msrecon sweep``. One that is None takes its value from
    `config`, or else the command's default.

    Parameters
    ----------
    protein
        One sequence or `Mixture`, or several by name, which are tried apart.
        Give this, `fasta` or `length`.
    fasta, sample
        A FASTA file, and the size of a seeded sample of its entries.
    length, alphabet
        Random strings, which are new in each replicate, with every symbol equally likely.
    p, molecules, instrument, mass_error_ppm, cleavage, method
        One value or a list. Every combination is tried.
    chemistry
        Modifications, and the polymer that text is read as. A `Protein` brings its own polymer.
    config
        A TOML file that describes a sweep.
    out
        The folder that keeps the trials, so that a later call resumes or extends them. Without it
        nothing stays on disk.

    Examples
    --------
    >>> found = sweep("MQIFVKTLTG", p=[0.1, 0.3], method="binary", replicates=2, seed=1, jobs=1)
    >>> found.rates["rate"].to_list()
    [1.0, 1.0]
    """
    design = load_sweep(
        None if config is None else Path(config),
        protein=protein,
        fasta=fasta,
        sample=sample,
        length=length,
        alphabet=alphabet,
        p=p,
        molecules=molecules,
        lab=lab,
        instrument=instrument,
        mass_error_ppm=mass_error_ppm,
        cleavage=cleavage,
        method=method,
        polymer=chemistry and chemistry_for(chains_in(protein), chemistry).polymer,
        fixed_mod=chemistry and chemistry.fixed,
        variable_mod=chemistry and chemistry.variable,
        scans=scans,
        intact_mass=intact_mass,
        known_compositions=known_compositions,
        replicates=replicates,
        per_protein=per_protein,
        time_limit_s=time_limit_s,
        seed=seed,
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if out is None else out)
        result = run_sweep(design, folder, jobs=jobs, scheduler=scheduler, progress=progress)
        # Read now, as the folder may go, or be renumbered by a later sweep.
        result = replace(
            result, stored=result.trials.lazy(), folder=None if out is None else folder
        )
    for problem in [*design.source.remarks(), *trouble(result.rates)]:
        warnings.warn(problem, InputWarning, stacklevel=2)
    return result
