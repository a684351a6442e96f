"""Choose the accuracy, the mix of ions and the intact mass by their evidence, and fit the rest."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.clusters import Clusters, find_clusters
from msrecon.inference.ladder.fitting import refit
from msrecon.inference.ladder.intact import Candidate, intact_candidates
from msrecon.inference.ladder.model import LadderModel
from msrecon.inference.ladder.search import Reading, search
from msrecon.inference.ladder.series import Series, evened, ion_mixes
from msrecon.inference.peaks.mass_error import MassError
from msrecon.inference.settings import Settings
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress

_USUAL_ERROR = MassError(ppm=2.0, da=0.0005, lasting=0.5)
_TRIAL_PPM = (2.0, 6.0, 18.0)
_CONTEST_MARGINS = (0.3, 0.1)  # by round: the share of the best evidence that a rival may lack
_MOST_RIVALS = 4  # in the first round, and one fewer in each after it
_FINAL_ROUNDS = 2
_CONTEST_SHARE, _FITTING_SHARE = 0.5, 0.8  # of a time limit, leaving room for the steps after
_LOG_PRIOR_NOISE = 8.0  # fitting the model to noise earns some evidence too
_FIT_NOISE = 5.0  # how much the log evidence of two fits differs for no good reason
_CLOSE_RIVAL = 10.0  # in log evidence


@dataclass(frozen=True)
class _Entry:
    reading: Reading
    log_prior: float

    @property
    def score(self) -> float:
        return self.reading.log_evidence + self.log_prior


@dataclass(frozen=True)
class Posterior:
    """The readings that remain plausible.

    Attributes
    ----------
    readings
        Each with its chance, the likeliest first. What they leave of 1 is the chance of no ladder.
    impartial
        The search repeated with the main series all alike. A model fitted to one direction of
        reading confirms that direction, so this one judges it instead.
    """

    readings: list[tuple[Reading, float]]
    impartial: Reading


def weigh_readings(
    spectrum: Spectrum, settings: Settings, deadline: Deadline, progress: Progress
) -> Posterior:
    """Fit the model under each plausible intact mass, and weigh the outcomes.

    Past the deadline, the rounds of fitting that are left are skipped.
    """
    progress("estimating the mass error", None)
    field, rounds = _entries(spectrum, settings), len(_CONTEST_MARGINS) + _FINAL_ROUNDS
    for done, margin in enumerate(_CONTEST_MARGINS):
        if deadline.is_past(_CONTEST_SHARE):
            break
        progress("choosing the intact mass", done / rounds)
        field = [
            replace(entry, reading=_refitted(entry.reading, settings, learn_shifts=False))
            for entry in _leaders(field, margin)[: _MOST_RIVALS - done]
        ]
    field = _leaders(field, 0.0)
    scores = np.array([entry.score for entry in field])
    chances = np.exp(scores - np.logaddexp.reduce(np.r_[scores, _LOG_PRIOR_NOISE]))

    # Clusters made for too wide an error join ions that do not belong together.
    clusters = find_clusters(spectrum, field[0].reading.model.error)
    impartial = search(clusters, _impartial(field[0].reading.model), settings.chemistry)
    models = [refit(reading) for reading in (*(entry.reading for entry in field), impartial)]
    readings = [search(clusters, model, settings.chemistry) for model in models]
    for done in range(len(_CONTEST_MARGINS), rounds):
        if deadline.is_past(_FITTING_SHARE):
            break
        progress("reading the ladder", done / rounds)
        readings = [_refitted(reading, settings) for reading in readings]
    # The best mass has now been fitted from two starts, which share its chance.
    lead = (readings[0].log_evidence - readings[-1].log_evidence) / _FIT_NOISE
    share = (1 + np.tanh(lead / 2)) / 2
    chances = np.r_[chances[0] * share, chances[1:], chances[0] * (1 - share)]
    weighed = sorted(zip(readings, chances.tolist(), strict=True), key=lambda pair: -pair[1])
    return Posterior(weighed, impartial)


def _impartial(model: LadderModel) -> LadderModel:
    vague = LadderModel.vague(evened(model.series), model.error, model.range_da, None)
    return replace(vague, series=model.series, span_da=model.span_da, closed=model.closed)


def _refitted(reading: Reading, settings: Settings, *, learn_shifts: bool = True) -> Reading:
    """One more round. With shifts learnt, a mass one isotope off fits as well as the right one."""
    model = refit(reading)
    if not learn_shifts:
        model = replace(model, shifts=reading.model.shifts)
    return search(reading.clusters, model, settings.chemistry)


def _leaders(field: list[_Entry], margin: float) -> list[_Entry]:
    """Best first, the entries that trail by little more than this share of the best's score."""
    field = sorted(field, key=lambda entry: -entry.score)
    least = field[0].score - _CLOSE_RIVAL - margin * abs(field[0].score)
    return [entry for entry in field if entry.score >= least]


def _entries(spectrum: Spectrum, settings: Settings) -> list[_Entry]:
    """A first reading for each candidate mass, at the accuracy and mix that suit the likeliest."""

    def enter(
        clusters: Clusters, mix: tuple[Series, ...], error: MassError, mass: Candidate
    ) -> _Entry:
        model = LadderModel.vague(mix, error, clusters.usable_range(mass.mass_da), mass.mass_da)
        return _Entry(search(clusters, model, settings.chemistry), mass.log_prior)

    mixes, trials = ion_mixes(settings.cleavage.ions), []
    for error in _trial_errors(settings.tolerance):
        clusters = find_clusters(spectrum, error)
        masses = intact_candidates(clusters, mixes[0], error, settings.intact_mass)
        trials.append((enter(clusters, mixes[0], error, masses[0]), masses))
    first, masses = max(trials, key=lambda trial: trial[0].score)
    clusters, error = first.reading.clusters, first.reading.model.error
    others = [enter(clusters, mix, error, masses[0]) for mix in mixes[1:]]
    first = max([first, *others], key=lambda entry: entry.score)
    return [first, *(enter(clusters, first.reading.model.series, error, one) for one in masses[1:])]


def _trial_errors(tolerance: Tolerance | None) -> list[MassError]:
    if tolerance is None:
        return [replace(_USUAL_ERROR, ppm=ppm) for ppm in _TRIAL_PPM]
    ppm, da = tolerance.ppm / SIGMAS_PER_TOLERANCE, tolerance.da / SIGMAS_PER_TOLERANCE
    return [replace(_USUAL_ERROR, ppm=min(max(ppm, 0.1), 100.0), da=min(max(da, 0.0005), 0.1))]
