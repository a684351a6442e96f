"""Read a protein from the N-terminus, given the fragment ions of the intact molecule."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from msrecon.errors import InputError, LimitError
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.answer import answer, failed
from msrecon.inference.ladder.clusters import strengths
from msrecon.inference.ladder.isoforms import SAME_ISOFORM_DA
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.selection import Posterior, least_intact_da, weigh_readings
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_LADDER_MASS_DA, MAX_LADDER_PEAKS
from msrecon.model.cleavage import Cleavage
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

_FEWEST_PEAKS = 4
_SAME_MASS_DA = 0.5
_WORTH_A_REMARK = 0.2  # the chance of a rival


def read_ladder(
    spectrum: Spectrum,
    settings: Settings,
    deadline: Deadline,
    progress: Progress = silent,
    conclude: Callable[[Posterior], Reconstruction] = answer,
) -> Reconstruction:
    """The stretches that the ladders support, with the gaps between them as masses.

    The mass error, the calibration, the share of each kind of ion and, unless `settings` states
    it, the intact mass are all estimated from the peaks. `conclude` turns them into the result.
    """
    _check(settings)
    usable, remarks = _usable(spectrum), [_on_activation(spectrum, settings.cleavage)]
    if len(usable) < _FEWEST_PEAKS:
        reason = f"too few peaks for a ladder ({len(usable)}): try more sample, or more scans"
        result = failed(reason, {}, stage="masses")
    else:
        posterior = weigh_readings(usable, settings, deadline, progress)
        result = conclude(posterior)
        remarks += _on_masses(posterior, settings) if result.contigs else ()
        if result.contigs and not (settings.intact_mass or _is_weighed(posterior.best, usable)):
            result = _not_whole(result)
            remarks.append("no peak has the mass of the whole, so its length is in doubt")
    result = replace(result, reason="; ".join(filter(None, [*remarks, result.reason])) or None)
    if deadline.was_reached and result.sequences:  # its rivals were not fitted
        return _not_whole(result)
    return result


def _not_whole(result: Reconstruction) -> Reconstruction:
    contigs = tuple(replace(contig, whole=False) for contig in result.contigs)
    return replace(result, status="partial", sequences=(), contigs=contigs, failed_stage="assembly")


def _is_weighed(reading: Reading, spectrum: Spectrum) -> bool:
    """A chain that is cut in solution leaves whole molecules, and its pieces pair up by chance."""
    model = reading.model
    misses_da = np.abs(model.error.corrected(spectrum.masses) - model.intact_da)
    return not (model.mix.in_solution and model.closed) or misses_da.min() < SAME_ISOFORM_DA


def _check(settings: Settings) -> None:
    if settings.intact_mass is None:
        return
    if settings.intact_mass > MAX_LADDER_MASS_DA:
        raise LimitError(
            f"the intact mass is {settings.intact_mass:,.0f} Da; "
            f"the limit for ladders is {MAX_LADDER_MASS_DA:,} Da"
        )
    if settings.intact_mass < least_intact_da(settings.chemistry):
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
    return spectrum.subset(keep)


def _on_activation(spectrum: Spectrum, stated: Cleavage) -> str:
    named = spectrum.activation
    if not named or set(Cleavage.preset(named).ions) & set(stated.ions):
        return ""
    return f"the file gives the activation as {named}, not {stated.name}"


def _on_masses(posterior: Posterior, settings: Settings) -> Iterator[str]:
    """Where the fragments go against what was stated, or leave the intact mass in doubt."""
    best, stated_da = posterior.best.model, settings.intact_mass
    rivals = [(reading.model, chance) for reading, chance in posterior.readings]
    if best.mix.protonated:
        yield "the masses fit best as MH+ and were read so: try stating that they are MH+"
    elif sum(chance for model, chance in rivals if model.mix.protonated) > _WORTH_A_REMARK:
        yield "the masses would also fit as MH+: try stating that they are MH+, if they are"
    found_da = best.intact_da
    elsewhere = sum(c for model, c in rivals if abs(model.span_da - best.span_da) > _SAME_MASS_DA)
    if not best.closed:
        if stated_da:
            yield f"the fragments do not fit the stated intact mass of {stated_da:.3f} Da"
    elif stated_da and abs(found_da - stated_da) > _SAME_MASS_DA:
        yield f"the fragments add up to {found_da:.3f} Da, not the stated {stated_da:.3f}"
    elif not stated_da and elsewhere > _WORTH_A_REMARK:
        yield "the intact mass is in doubt by an isotope or more"
