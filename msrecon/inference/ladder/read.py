"""Read a protein from the N-terminus, given the fragment ions of the intact molecule."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.errors import InputError, LimitError
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.answer import answer, failed
from msrecon.inference.ladder.calls import call_residues
from msrecon.inference.ladder.clusters import strengths
from msrecon.inference.ladder.selection import weigh_readings
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_LADDER_MASS_DA, MAX_LADDER_PEAKS
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

_FEWEST_PEAKS = 4


def read_ladder(
    spectrum: Spectrum, settings: Settings, deadline: Deadline, progress: Progress = silent
) -> Reconstruction:
    """The stretches that the ladders support, with the gaps between them as masses.

    The mass error, the calibration, the share of each kind of ion and, unless `settings` states
    it, the intact mass are all estimated from the peaks.
    """
    _check(settings)
    usable = _usable(spectrum)
    if len(usable) < _FEWEST_PEAKS:
        reason = f"too few peaks for a ladder ({len(usable)}); merge scans, or choose a richer one"
        result = failed(reason, {}, stage="masses")
    else:
        posterior = weigh_readings(usable, settings, deadline, progress)
        calls = call_residues(posterior.readings, posterior.impartial)
        result = _noting_mass(answer(posterior.readings[0][0], calls), settings)
    if deadline.was_reached and result.sequences:  # its rivals were not fitted
        return replace(result, status="partial", sequences=(), failed_stage="assembly")
    return result


def _check(settings: Settings) -> None:
    if settings.intact_mass is None:
        return
    if settings.intact_mass > MAX_LADDER_MASS_DA:
        raise LimitError(
            f"the intact mass is {settings.intact_mass:,.0f} Da; "
            f"the limit for ladders is {MAX_LADDER_MASS_DA:,} Da"
        )
    chemistry = settings.chemistry
    ends_da = WATER + max(chemistry.n_term_shifts) + max(chemistry.c_term_shifts)
    if settings.intact_mass < ends_da + 2 * min(one.mass_da for one in chemistry.alphabet()):
        raise InputError(
            f"an intact mass of {settings.intact_mass:g} is less than two residues: "
            "give it in daltons"
        )


def _usable(spectrum: Spectrum) -> Spectrum:
    """The peaks within the limits: of too many, the strongest."""
    keep = np.flatnonzero(spectrum.masses <= MAX_LADDER_MASS_DA)
    if len(keep) > MAX_LADDER_PEAKS:
        if spectrum.intensities is None and spectrum.recurrence is None:
            raise LimitError(
                f"the spectrum has {len(keep):,} peaks and no intensities to choose by; "
                f"the limit for ladders is {MAX_LADDER_PEAKS:,}"
            )
        keep = keep[np.argsort(-strengths(spectrum)[keep], kind="stable")[:MAX_LADDER_PEAKS]]
    heights, scans = (
        x if x is None else x[keep] for x in (spectrum.intensities, spectrum.recurrence)
    )
    return Spectrum(spectrum.masses[keep], heights, recurrence=scans)


def _noting_mass(result: Reconstruction, settings: Settings) -> Reconstruction:
    """Say so if the fragments overruled the stated intact mass."""
    stated, found = settings.intact_mass, result.estimates.get("intact_mass_da")
    if stated is None or found is None or not result.contigs or abs(found - stated) < 0.5:
        return result
    note = f"the fragments add up to {found:.3f} Da, not the stated {stated:.3f}"
    return replace(result, reason="; ".join(filter(None, (note, result.reason))))
