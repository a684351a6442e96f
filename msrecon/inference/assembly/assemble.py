"""Assembly from end to end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.fitting.runs import first_run
from msrecon.inference.assembly.judging.judge import judge
from msrecon.inference.assembly.judging.protons import (
    has_protonated_formulas,
    has_protonated_pieces,
)
from msrecon.inference.assembly.judging.verdict import failure, verdict
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.search.strategy import search
from msrecon.inference.deadline import Deadline
from msrecon.inference.joint import check_one_sample, run_names
from msrecon.inference.peaks.formulas import calibrated
from msrecon.inference.peaks.mass_error import MassError, least_error_da
from msrecon.inference.peaks.pairs import estimate_error
from msrecon.inference.peaks.replicates import replicate_groups
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_ASSEMBLED_MASS_DA
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

_FEWEST_PEAKS = 8
_USUAL_TOLERANCE = Tolerance(ppm=10)


def assemble(
    spectra: Sequence[Spectrum], settings: Settings, deadline: Deadline, progress: Progress = silent
) -> Reconstruction:
    """The sequence, or the stretches of it, that some runs of one sample support."""
    if why := unreadable(spectra, settings):
        return failure(why)
    draft, [error, *_] = empty_draft(spectra, settings, deadline, progress)
    result = verdict(draft, judge(draft, search(draft, progress)))
    result = result or failure(_why_nothing(error, draft.runs[0].typical_da, deadline))
    if result.sequences or not error:
        return result
    if has_protonated_pieces(draft) or (not result.contigs and has_protonated_formulas(draft)):
        return failure("the masses fit better less one proton each: try stating that they are MH+")
    typical_da = draft.runs[0].typical_da
    if error.within(settings.tolerance, typical_da).ppm < 0.8 * error.ppm:
        ppm = error.estimates(typical_da)["mass_error_ppm"]
        hint = f"the mass error of about {ppm:.2g} ppm needs a wider tolerance"
        return replace(result, reason=f"{hint}; {result.reason}")
    return result


def shown_error(spectrum: Spectrum, alphabet: Alphabet) -> MassError | None:
    """The mass error as the peaks alone show it, if they differ by monomers at all."""
    error = estimate_error(spectrum.masses, alphabet.steps)
    if error is None:
        return None
    distinct = spectrum.masses[replicate_groups(spectrum.masses, error)]
    return calibrated(error, distinct, alphabet.masses, alphabet.shares, alphabet.end_groups_da)


def unreadable(spectra: Sequence[Spectrum], settings: Settings) -> str | None:
    """Why no search need start."""
    alphabet = Alphabet.of(settings.chemistry, settings.cleavage)
    for name, spectrum in zip(run_names(spectra), spectra, strict=True):
        if len(_usable(spectrum, alphabet)) < _FEWEST_PEAKS:
            where = f" in {name}" * (len(spectra) > 1)
            return f"too few peaks{where}: assembly needs at least {_FEWEST_PEAKS}"
    return "at p = 1 every piece is one residue, which tells no order" if settings.p == 1 else None


def empty_draft(
    spectra: Sequence[Spectrum], settings: Settings, deadline: Deadline, progress: Progress = silent
) -> tuple[Draft, list[MassError | None]]:
    """Also returns the mass error that each run's peaks show by themselves."""
    progress("Estimating the mass error", None)
    alphabet = Alphabet.of(settings.chemistry, settings.cleavage)
    usable = [_usable(spectrum, alphabet) for spectrum in spectra]
    errors = [shown_error(spectrum, alphabet) for spectrum in usable]
    if not settings.cleavage.is_protease:
        check_one_sample(usable, errors)
    runs = [
        first_run(one, _first_error(one, error, settings.tolerance), alphabet, settings.cleavage)
        for one, error in zip(usable, errors, strict=True)
    ]
    return Draft(runs, alphabet, deadline, settings.intact_mass), errors


def _usable(spectrum: Spectrum, alphabet: Alphabet) -> Spectrum:
    masses, heights = spectrum.masses, spectrum.intensities
    keep = (masses >= alphabet.masses.min()) & (masses <= MAX_ASSEMBLED_MASS_DA)
    return Spectrum(masses[keep], None if heights is None else heights[keep], id=spectrum.id)


def _first_error(
    spectrum: Spectrum, shown: MassError | None, stated: Tolerance | None
) -> MassError:
    if shown:
        return shown.within(stated, float(np.median(spectrum.masses)))
    stated = stated or _USUAL_TOLERANCE
    da = max(stated.da / SIGMAS_PER_TOLERANCE, least_error_da(spectrum.masses))
    return MassError(ppm=stated.ppm / SIGMAS_PER_TOLERANCE, da=da)


def _why_nothing(error: MassError | None, typical_da: float, deadline: Deadline) -> str:
    if deadline.was_reached:
        return "no stretch was found in that time"
    if error is None:
        return (
            "the peaks differ by residue masses no more often than chance: they are not pieces of "
            "one chain, are too few or too imprecise, or are not neutral monoisotopic masses"
        )
    ppm = error.estimates(typical_da)["mass_error_ppm"]
    return (
        f"the peaks differ by residue masses, at about {ppm:.2g} ppm, but no stretch stands out "
        "from chance: more sample, better mass accuracy or a lower p would help, unless the mass "
        "type or the cleavage is not as stated"
    )
