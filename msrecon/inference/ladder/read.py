"""Read a protein from the N-terminus, given the fragment ions of the intact molecule."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE
from msrecon.errors import InputError, LimitError
from msrecon.inference.ladder.answer import answer, failed
from msrecon.inference.ladder.calls import call_residues
from msrecon.inference.ladder.clusters import Clusters, find_clusters, strengths
from msrecon.inference.ladder.fitting import refit
from msrecon.inference.ladder.intact import Candidate, intact_candidates
from msrecon.inference.ladder.model import LadderModel, MassError, series_of
from msrecon.inference.ladder.search import Reading, search
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_LADDER_MASS_DA, MAX_LADDER_PEAKS
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

_FEWEST_PEAKS = 4
_TRIAL_PPM = (2.0, 6.0, 18.0)
_CONTEST_MARGINS = (0.3, 0.1)
_MOST_RIVALS = 4  # in the first round, and one fewer in each after it
_FINAL_ROUNDS = 2
_LOG_PRIOR_NOISE = 8.0  # fitting the model to noise earns some evidence too
_CLOSE_RIVAL = 10.0  # in log evidence


def read_ladder(
    spectrum: Spectrum, settings: Settings, *, progress: Progress = silent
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
        readings = _weighed_readings(usable, settings, progress)
        result = _noting_mass(answer(readings[0][0], call_residues(readings)), settings)
    estimates = {**result.estimates, "peaks": len(spectrum)}
    return replace(result, estimates=estimates, settings=settings.to_dict())


def _check(settings: Settings) -> None:
    if not settings.cleavage.is_ladder:
        raise InputError(
            f"{settings.cleavage.name} cleavage gives no ladder: use cid, etd or ethcd"
        )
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
            f"an intact mass of {settings.intact_mass:g} is less than two residues: give it in daltons"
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


def _weighed_readings(
    spectrum: Spectrum, settings: Settings, progress: Progress
) -> list[tuple[Reading, float]]:
    """The readings under each plausible intact mass with their posteriors, the likeliest first.

    What the posteriors leave of 1 is the chance that the peaks hold no ladder.
    """
    progress("estimating the mass error", None)
    first, candidates = max(
        (_first_look(spectrum, settings, error) for error in _trial_errors(settings)),
        key=lambda look: look[0].log_evidence,
    )
    error, chemistry = first.model.error, settings.chemistry
    field = [(first, candidates[0].log_prior)]
    for candidate in candidates[1:]:
        reading = _vague_reading(first.clusters, settings, error, candidate)
        field.append((reading, candidate.log_prior))

    rounds = len(_CONTEST_MARGINS) + _FINAL_ROUNDS
    for done, margin in enumerate(_CONTEST_MARGINS):
        progress("choosing the intact mass", done / rounds)
        # Free to learn shifts, a mass one isotope off would fit as well as the right one.
        field = [
            (search(r.clusters, replace(refit(r), shifts=r.model.shifts), chemistry), log_prior)
            for r, log_prior in _leaders(field, margin)[: _MOST_RIVALS - done]
        ]
    field = _leaders(field, 0.0)
    scores = np.array([reading.log_evidence + log_prior for reading, log_prior in field])
    chances = np.exp(scores - np.logaddexp.reduce(np.r_[scores, _LOG_PRIOR_NOISE]))

    readings = [reading for reading, _ in field]
    for done in range(len(_CONTEST_MARGINS), rounds):
        progress("reading the ladder", done / rounds)
        readings = [search(r.clusters, refit(r), chemistry) for r in readings]
    return list(zip(readings, chances.tolist(), strict=True))


def _leaders(field: list[tuple[Reading, float]], margin: float) -> list[tuple[Reading, float]]:
    """Best first, the readings that trail by little more than this share of the best's evidence."""
    field = sorted(field, key=lambda entry: -entry[0].log_evidence - entry[1])
    best = field[0][0].log_evidence + field[0][1]
    least = best - _CLOSE_RIVAL - margin * abs(best)
    return [entry for entry in field if entry[0].log_evidence + entry[1] >= least]


def _trial_errors(settings: Settings) -> list[MassError]:
    tolerance = settings.tolerance
    if tolerance is None:
        return [MassError(ppm=ppm) for ppm in _TRIAL_PPM]
    ppm, da = tolerance.ppm / SIGMAS_PER_TOLERANCE, tolerance.da / SIGMAS_PER_TOLERANCE
    return [MassError(ppm=min(max(ppm, 0.1), 100.0), da=min(max(da, 0.0005), 0.1))]


def _first_look(
    spectrum: Spectrum, settings: Settings, error: MassError
) -> tuple[Reading, list[Candidate]]:
    """The candidates for the intact mass at this accuracy, and a reading under the first."""
    series = series_of(settings.cleavage.ions)
    clusters = find_clusters(spectrum, error)
    candidates = intact_candidates(clusters, series, error, settings.intact_mass)
    return _vague_reading(clusters, settings, error, candidates[0]), candidates


def _vague_reading(
    clusters: Clusters, settings: Settings, error: MassError, candidate: Candidate
) -> Reading:
    series, range_da = series_of(settings.cleavage.ions), clusters.usable_range(candidate.mass_da)
    model = LadderModel.vague(series, error, range_da, candidate.mass_da)
    return search(clusters, model, settings.chemistry)


def _noting_mass(result: Reconstruction, settings: Settings) -> Reconstruction:
    """Say so if the fragments overruled the stated intact mass."""
    stated, found = settings.intact_mass, result.estimates.get("intact_mass_da")
    if stated is None or found is None or not result.contigs or abs(found - stated) < 0.5:
        return result
    note = f"the fragments add up to {found:.3f} Da, not the stated {stated:.3f}"
    return replace(result, reason="; ".join(filter(None, (note, result.reason))))
