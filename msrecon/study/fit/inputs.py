"""What a fit is given: runs and a reference, read and held to their limits."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from msrecon import limits
from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.mixture import chemistry_for
from msrecon.chemistry.protein import Protein
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError, InputWarning, LimitError
from msrecon.formats.atomic import FilePath
from msrecon.formats.read import read_spectra
from msrecon.inference.pooling import merge_scans
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulated_protein
from msrecon.study.reference import read_reference

Data = Spectrum | FilePath
Reference = Protein | FilePath | Iterable[Protein | str]


class MassList(NamedTuple):
    """One list of masses. `name` is for a file that may be shared, so it holds no folder."""

    spectrum: Spectrum
    name: str
    place: str


def read_runs(
    data: Data | Iterable[Data],
    reading: Mapping[str, Any],
    merged_within: Tolerance | None,
    *,
    merge: bool,
) -> list[MassList]:
    """Each spectrum is a run, or with `merge` each file is."""

    def every() -> Iterator[MassList]:
        for item in [data] if isinstance(data, Spectrum | str | os.PathLike) else data:
            if isinstance(item, Spectrum):
                yield MassList(item, item.id, item.id)
                continue
            if not isinstance(item, str | os.PathLike):
                raise InputError(f"cannot fit a {type(item).__name__}: give a Spectrum or a file")
            spectra: Iterable[Spectrum] = read_spectra(item, **reading)
            for spectrum in [merge_scans(spectra, tolerance=merged_within)] if merge else spectra:
                yield MassList(spectrum, Path(item).name, os.fspath(item))

    runs = list(islice(every(), limits.MAX_FIT_RUNS + 1))
    if not runs:
        raise InputError("a fit needs at least one list of masses")
    if len(runs) > limits.MAX_FIT_RUNS:
        raise LimitError(
            f"a fit takes each spectrum as a run, and at most {limits.MAX_FIT_RUNS} of them: "
            "pool a file's scans with --merge-scans",
            file=runs[-1].place,
        )
    return [run._replace(spectrum=_usable(run)) for run in runs]


def _usable(run: MassList) -> Spectrum:
    masses, heights = run.spectrum.masses, run.spectrum.intensities
    count = int(masses.searchsorted(limits.MAX_FIT_MASS_DA, "right"))
    if count < limits.MIN_FIT_PEAKS:
        raise InputError(
            f"this list is too small to fit: it has {count:,} masses up to "
            f"{limits.MAX_FIT_MASS_DA:,} Da, and the reference must explain {limits.MIN_FIT_PEAKS}",
            file=run.place,
        )
    if count > limits.MAX_FIT_PEAKS:
        cause = f"a fit takes at most {limits.MAX_FIT_PEAKS:,} masses a run, not {count:,}"
        raise LimitError(cause, file=run.place)
    if count < len(masses):
        remark = (
            f"masses above {limits.MAX_FIT_MASS_DA:,} Da were left out: {len(masses) - count:,}"
        )
        warnings.warn(f"{run.place}: {remark}".removeprefix(": "), InputWarning, stacklevel=4)
    return Spectrum(masses[:count], None if heights is None else heights[:count])


def read_chains(reference: Reference, chemistry: Chemistry) -> list[Protein]:
    """The distinct chains of a reference, with their fixed modifications."""
    given: Iterable[Protein | str]
    if isinstance(reference, str | os.PathLike):
        given = read_reference(reference, chemistry.polymer).values()
    else:
        given = [reference] if isinstance(reference, Protein) else list(reference)
    fixed = chemistry_for(given, chemistry).without_variable()
    chains = list(dict.fromkeys(simulated_protein(one, seed=0, chemistry=fixed) for one in given))
    if not chains:
        raise InputError("the reference holds no sequence")
    if (residues := sum(map(len, chains))) > limits.MAX_FIT_RESIDUES:
        raise LimitError(
            f"the reference has {residues:,} residues, and a fit takes "
            f"{limits.MAX_FIT_RESIDUES:,}: give only the chains that the sample holds"
        )
    return chains
