"""Assembly from end to end."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon.chemistry.masses import PROTON
from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.inference.assembly.model.letters import Letters
from msrecon.inference.assembly.model.pairs import estimate_error
from msrecon.inference.assembly.model.parameters import FINEST_ERROR_DA, MassError
from msrecon.inference.assembly.model.peaks import Peaks
from msrecon.inference.assembly.model.problem import Problem
from msrecon.inference.assembly.search.bootstrap import first_draft
from msrecon.inference.assembly.search.strategy import complete, finish
from msrecon.inference.assembly.verdict import failure, verdict
from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

_FEWEST_PEAKS = 8
_USUAL_TOLERANCE = Tolerance(ppm=10)
_CLEARLY_BETTER = 1.3


def assemble(
    spectrum: Spectrum, settings: Settings, *, progress: Progress = silent
) -> Reconstruction:
    """The sequence, or the stretches of it, that a list of masses supports."""
    result = _assemble(Peaks.of(spectrum), settings, progress)
    return replace(result, estimates={**result.estimates, "peaks": len(spectrum)})


def _assemble(peaks: Peaks, settings: Settings, progress: Progress) -> Reconstruction:
    if len(peaks) < _FEWEST_PEAKS:
        return failure(f"too few peaks: assembly needs at least {_FEWEST_PEAKS}")
    if settings.p == 1:
        return failure("at p = 1 every piece is one residue, which tells no order")

    progress("Estimating the mass error", None)
    letters = Letters.of(settings.chemistry, settings.cleavage)
    measured = estimate_error(peaks.masses, letters.common_masses)
    error = _first_error(measured, settings.tolerance, float(np.median(peaks.masses)))
    problem = Problem(peaks.without_replicates(error), letters, settings)

    progress("Seeding", None)
    result, first_earning = failure(_why_nothing(measured)), 0.0
    if draft := first_draft(problem, error, promising=measured is not None):
        first_earning = draft.ledger.parameters.earning
        complete(draft, progress)
        if reviews := finish(draft, progress):
            result = verdict(draft, reviews)
    if result.sequences or measured is None:
        return result

    progress("Checking the options", None)
    if _earning_without_protons(problem, error) > _CLEARLY_BETTER * first_earning:
        return failure("the masses fit better less one proton each: try --mass-type mh")
    if error.ppm < 0.8 * measured.ppm:
        hint = f"the mass error of about {measured.ppm:.2g} ppm needs a wider tolerance"
        return replace(result, reason=f"{hint}; {result.reason}")
    return result


def _first_error(measured: MassError | None, tolerance: Tolerance | None, at: float) -> MassError:
    if measured is not None:
        return measured.within(tolerance, at)
    tolerance = tolerance or _USUAL_TOLERANCE
    da = max(tolerance.da / SIGMAS_PER_TOLERANCE, FINEST_ERROR_DA)
    return MassError(ppm=tolerance.ppm / SIGMAS_PER_TOLERANCE, da=da)


def _earning_without_protons(problem: Problem, error: MassError) -> float:
    """MH+ values read as neutral do give stretches, around residues misread as one dalton more."""
    neutral = replace(problem.peaks, masses=problem.peaks.masses - PROTON)
    draft = first_draft(replace(problem, peaks=neutral), error, promising=False)
    return draft.ledger.parameters.earning if draft else 0.0


def _why_nothing(measured: MassError | None) -> str:
    if measured is None:
        return (
            "the peaks differ by residue masses no more often than chance: they are not pieces of "
            "one protein, are too few or too imprecise, or are not neutral monoisotopic masses"
        )
    return (
        f"the peaks differ by residue masses, at about {measured.ppm:.2g} ppm, but no stretch "
        "stands out from chance: more sample, better mass accuracy or a lower p would help, unless "
        "the mass type or the cleavage is not as stated"
    )
