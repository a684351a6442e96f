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
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.strategy import complete, finish
from msrecon.inference.assembly.verdict import failure, verdict
from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

_PROTONATED = "the masses look one proton too heavy: try --mass-type mh"
_FEWEST_PEAKS = 8
_USUAL_TOLERANCE = Tolerance(ppm=10)


def assemble(
    spectrum: Spectrum, settings: Settings, *, progress: Progress = silent
) -> Reconstruction:
    """The sequence, or the stretches of it, that a list of masses supports."""
    counted = {"peaks": len(spectrum)}
    peaks, letters = Peaks.of(spectrum), Letters.of(settings.chemistry, settings.cleavage)
    if len(peaks) < _FEWEST_PEAKS:
        return failure(f"too few peaks: assembly needs at least {_FEWEST_PEAKS}", counted)
    if settings.p == 1:
        return failure("at p = 1 every piece is one residue, which tells no order", counted)

    progress("Estimating the mass error", None)
    measured = estimate_error(peaks.masses, letters.common_masses)
    error = _first_error(measured, settings.tolerance, float(np.median(peaks.masses)))
    problem = Problem(peaks.without_replicates(error), letters, settings)

    progress("Seeding", None)
    draft = first_draft(problem, error, promising=measured is not None)
    if draft is None:
        return failure(_why_nothing(problem, measured), counted)
    complete(draft, progress)
    reviews = finish(draft, progress)
    if not reviews:
        return failure(_why_nothing(problem, measured), counted)
    result = verdict(draft, reviews)
    if result.status == "partial" and (hint := _likely_cause(draft, error, measured)):
        result = replace(result, reason=f"{hint}; {result.reason}")
    return replace(result, estimates={**result.estimates, **counted})


def _first_error(
    measured: MassError | None, tolerance: Tolerance | None, at_da: float
) -> MassError:
    if measured is not None:
        return measured.within(tolerance, at_da)
    tolerance = tolerance or _USUAL_TOLERANCE
    da = max(tolerance.da / SIGMAS_PER_TOLERANCE, FINEST_ERROR_DA)
    return MassError(ppm=tolerance.ppm / SIGMAS_PER_TOLERANCE, da=da)


def _likely_cause(draft: Draft, allowed: MassError, measured: MassError | None) -> str | None:
    """A wrong option that would explain an incomplete result."""
    if measured is not None and allowed.ppm < 0.8 * measured.ppm:
        return f"the mass error of about {measured.ppm:.2g} ppm needs a wider tolerance"
    forms = draft.ledger.parameters.detection.forms
    if any(abs(form.shift_da - PROTON) < 0.01 and form.log_odds[0] > 0 for form in forms):
        return _PROTONATED
    return None


def _why_nothing(problem: Problem, measured: MassError | None) -> str:
    if measured is None:
        return (
            "the peaks differ by residue masses no more often than chance: they are not pieces of "
            "one protein, are too few or too imprecise, or are not neutral monoisotopic masses"
        )
    neutral = replace(problem.peaks, masses=problem.peaks.masses - PROTON)
    if first_draft(replace(problem, peaks=neutral), measured, promising=False):
        return _PROTONATED
    return (
        f"the peaks differ by residue masses, at about {measured.ppm:.2g} ppm, but no stretch "
        "stands out from chance: check --mass-type and --cleavage; better mass accuracy, a lower p "
        "or more sample would help"
    )
