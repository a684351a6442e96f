"""Assembly from end to end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msrecon.chemistry.masses import PROTON
from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.fitting.runs import first_run
from msrecon.inference.assembly.judging.judge import Judgement, judge
from msrecon.inference.assembly.judging.verdict import failure, verdict
from msrecon.inference.assembly.model.alphabet import Alphabet
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.pieces import chance_seen, list_pieces
from msrecon.inference.assembly.search.strategy import search
from msrecon.inference.deadline import Deadline
from msrecon.inference.peaks.formulas import calibrated
from msrecon.inference.peaks.mass_error import MassError, least_error_da
from msrecon.inference.peaks.pairs import estimate_error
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
    alphabet = Alphabet.of(settings.chemistry, settings.cleavage)
    usable = [_usable(spectrum, alphabet) for spectrum in spectra]
    if min(map(len, usable)) < _FEWEST_PEAKS:
        return failure(f"too few peaks: assembly needs at least {_FEWEST_PEAKS}")
    if settings.p == 1:
        return failure("at p = 1 every piece is one residue, which tells no order")

    progress("Estimating the mass error", None)
    errors = [shown_error(spectrum, alphabet) for spectrum in usable]
    draft, judgement = read(usable, errors, alphabet, settings, deadline, progress)
    result = verdict(draft, judgement) or failure(_why_nothing(errors[0], usable[0], deadline))
    if result.sequences or not errors[0]:
        return result
    if _is_protonated(draft):
        return failure("the masses fit better less one proton each: try --mass-type mh")
    typical_da = draft.runs[0].typical_da
    if errors[0].within(settings.tolerance, typical_da).ppm < 0.8 * errors[0].ppm:
        ppm = errors[0].estimates(typical_da)["mass_error_ppm"]
        hint = f"the mass error of about {ppm:.2g} ppm needs a wider tolerance"
        return replace(result, reason=f"{hint}; {result.reason}")
    return result


def shown_error(spectrum: Spectrum, alphabet: Alphabet) -> MassError | None:
    """The mass error as the peaks alone show it, if they differ by monomers at all."""
    error = estimate_error(spectrum.masses, alphabet.steps)
    polymer = alphabet.masses, alphabet.shares, alphabet.end_groups_da
    return error and calibrated(error, spectrum.masses, *polymer)


def read(
    spectra: Sequence[Spectrum],
    errors: Sequence[MassError | None],
    alphabet: Alphabet,
    settings: Settings,
    deadline: Deadline,
    progress: Progress = silent,
) -> tuple[Draft, Judgement]:
    """Search and judge, given the `shown_error` of each spectrum."""
    runs = [
        first_run(one, _first_error(one, error, settings.tolerance), alphabet, settings.cleavage)
        for one, error in zip(spectra, errors, strict=True)
    ]
    draft = Draft(runs, alphabet, deadline, settings.intact_mass)
    return draft, judge(draft, search(draft, progress))


def _usable(spectrum: Spectrum, alphabet: Alphabet) -> Spectrum:
    masses, heights = spectrum.masses, spectrum.intensities
    keep = (masses >= alphabet.masses.min()) & (masses <= MAX_ASSEMBLED_MASS_DA)
    return Spectrum(masses[keep], None if heights is None else heights[keep])


def _first_error(
    spectrum: Spectrum, shown: MassError | None, stated: Tolerance | None
) -> MassError:
    if shown:
        return shown.within(stated, float(np.median(spectrum.masses)))
    stated = stated or _USUAL_TOLERANCE
    da = max(stated.da / SIGMAS_PER_TOLERANCE, least_error_da(spectrum.masses))
    return MassError(ppm=stated.ppm / SIGMAS_PER_TOLERANCE, da=da)


def _is_protonated(draft: Draft) -> bool:
    """MH+ values read as neutral do give chains, with a residue misread as one dalton more every so
    often. The pieces between those then have their peaks a proton up, and not where expected."""
    plain = shifted = 0.0
    for chain in draft.chains:
        pieces = list_pieces(draft.tables, 0, chain)
        missed = pieces[(chance_seen(pieces) < 0.5) & (pieces["kind"] == 0)]
        up, down = (ratios(draft.tables, 0, missed["mass"] + sign * PROTON) > 2 for sign in (1, -1))
        plain += float(chance_seen(pieces).sum())
        shifted += float(up.sum() - down.sum())
    return shifted > 0.15 * plain > 0


def _why_nothing(error: MassError | None, spectrum: Spectrum, deadline: Deadline) -> str:
    if deadline.was_reached:
        return "no stretch was found in that time"
    if error is None:
        return (
            "the peaks differ by residue masses no more often than chance: they are not pieces of "
            "one protein, are too few or too imprecise, or are not neutral monoisotopic masses"
        )
    ppm = error.estimates(float(np.median(spectrum.masses)))["mass_error_ppm"]
    return (
        f"the peaks differ by residue masses, at about {ppm:.2g} ppm, but no stretch stands out "
        "from chance: more sample, better mass accuracy or a lower p would help, unless the mass "
        "type or the cleavage is not as stated"
    )
