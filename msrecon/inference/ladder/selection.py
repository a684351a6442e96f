"""Choose the mix of ions and the intact mass by their evidence, and fit the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.masses import PROTON
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.calibration import starting_error
from msrecon.inference.ladder.clusters import find_clusters
from msrecon.inference.ladder.fitting import refit
from msrecon.inference.ladder.intact import Hint, candidates, intact_candidates
from msrecon.inference.ladder.isoforms import SAME_ISOFORM_DA, isoform_masses, without_adducts
from msrecon.inference.ladder.model import LadderModel
from msrecon.inference.ladder.search import BROAD, NARROW, Reading, search
from msrecon.inference.ladder.series import Mix, end_pieces, ion_mixes
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_LADDER_MASS_DA
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress

_MOST_ROUNDS = 6
_SETTLED_NATS, _SETTLED_SHARE = 1.5, 0.02  # a fit is done when a round adds less evidence
_HOPELESS = 6.0  # nats behind the best, which leaves a chance of 1 in 400
_WORTH_READING = 0.02  # the chance of a model
# Fitting raises all rivals much alike. These bound how far it may raise one above the others.
_FIRST_ROUND_SHARE = 0.15  # of its evidence
_LATER_ROUNDS_SHARE = 0.1  # of what the round before gained
_FITTING_SHARE = 0.8  # of a time limit, leaving room for the steps after

Weighed = list[tuple[Reading, float]]
"""Readings, each with its chance, the likeliest first."""


@dataclass(frozen=True)
class Posterior:
    """The readings that remain plausible."""

    readings: Weighed
    chemistry: Chemistry

    @property
    def best(self) -> Reading:
        """The likeliest."""
        return self.readings[0][0]

    def impartial(self) -> Weighed:
        """The likeliest again, under a model in which no single site prefers a direction.

        A model that was fitted to one direction of reading confirms that direction. What is left
        without that is the tie of a stretch to a terminus, or to other stretches.
        """
        model = self.best.model.impartial()
        return [(search(self.best.clusters, model, self.chemistry, BROAD), 1.0)]


@dataclass(frozen=True)
class _Entry:
    """A model in the contest. `leeway` is how far further fitting may raise it among the rest."""

    reading: Reading
    log_priors: tuple[float, ...]
    leeway: float = 0.0

    @property
    def score(self) -> float:
        return self.reading.log_evidence + float(np.logaddexp.reduce(self.log_priors))


def least_intact_da(chemistry: Chemistry) -> float:
    """The mass of the termini and two of the lightest residues."""
    ends_da = (
        chemistry.polymer.piece_da + max(chemistry.n_term_shifts) + max(chemistry.c_term_shifts)
    )
    return ends_da + 2 * min(one.mass_da for one in chemistry.alphabet())


def weigh_readings(
    spectrum: Spectrum, settings: Settings, deadline: Deadline, progress: Progress
) -> Posterior:
    """Fit the model under each plausible intact mass, and weigh the outcomes.

    Past the deadline, the rounds of fitting that are left are skipped.
    """
    progress("choosing the intact mass", None)
    field, chemistry = _entries(spectrum, settings), settings.chemistry
    for done in range(_MOST_ROUNDS):
        field = _in_contention(field)
        if not any(entry.leeway for entry in field) or deadline.is_past(_FITTING_SHARE):
            break
        progress("reading the ladder", done / _MOST_ROUNDS)
        field = [_refitted(entry, chemistry) if entry.leeway else entry for entry in field]
    field = _in_contention([replace(entry, leeway=0.0) for entry in field])
    field = _one_isoform(field) if field[0].reading.model.mix.in_solution else field
    field = _in_contention([one for entry in field for one in _by_mass_type(entry, chemistry)])
    scores = np.array([entry.score for entry in field])
    chances = np.exp(scores - np.logaddexp.reduce(scores))
    chances = chances[chances >= min(_WORTH_READING, chances[0])]
    readings = (_in_full(entry.reading, chemistry) for entry in field)
    shares = (chances / chances.sum()).tolist()
    return Posterior([(next(readings), share) for share in shares], chemistry)


def _one_isoform(field: list[_Entry]) -> list[_Entry]:
    """That of the best entry. The others are in the sample too, so they are no rivals."""
    best_da = field[0].reading.model.span_da
    return [one for one in field if abs(one.reading.model.span_da - best_da) < SAME_ISOFORM_DA]


def _in_full(reading: Reading, chemistry: Chemistry) -> Reading:
    """Inner pieces count only now, as they would speak for every isoform's bonds alike."""
    known_da = reading.sure_bonds_da if reading.model.mix.in_solution else None
    return search(reading.clusters, refit(reading), chemistry, BROAD, known_da)


def _refitted(entry: _Entry, chemistry: Chemistry) -> _Entry:
    reading = search(entry.reading.clusters, refit(entry.reading), chemistry, NARROW)
    gain = reading.log_evidence - entry.reading.log_evidence
    is_settled = gain < _SETTLED_NATS + _SETTLED_SHARE * abs(reading.log_evidence)
    return _Entry(reading, entry.log_priors, 0.0 if is_settled else _LATER_ROUNDS_SHARE * gain)


def _by_mass_type(entry: _Entry, chemistry: Chemistry) -> list[_Entry]:
    """The entry as it is, and with MH+ peaks. Only the termini tell the two apart."""
    model, (plain, protonated) = entry.reading.model, entry.log_priors
    mix, span_da = replace(model.mix, protonated=True), model.span_da - 2 * PROTON
    other = search(
        entry.reading.clusters, replace(model, mix=mix, span_da=span_da), chemistry, NARROW
    )
    return [_Entry(entry.reading, (plain,)), _Entry(other, (protonated,))]


def _in_contention(field: list[_Entry]) -> list[_Entry]:
    """Best first, the entries that further fitting might still bring near the best."""
    field = sorted(field, key=lambda entry: -entry.score)
    return [entry for entry in field if entry.score + entry.leeway >= field[0].score - _HOPELESS]


def _hint(spectrum: Spectrum, settings: Settings) -> Hint | None:
    """What is known of the intact mass. A stated one takes the place of the file's."""
    if settings.intact_mass is not None:
        return Hint(settings.intact_mass, is_stated=True)
    mass_da = spectrum.precursor_mass
    return Hint(mass_da, is_stated=False) if mass_da and mass_da <= MAX_LADDER_MASS_DA else None


def _entries(spectrum: Spectrum, settings: Settings) -> list[_Entry]:
    """A first reading for each candidate mass, under each mix that suits its likeliest mass."""
    chemistry = settings.chemistry
    error = starting_error(spectrum, chemistry, settings.tolerance)
    if ions := settings.cleavage.ions:
        mixes = ion_mixes(ions, spectrum.activation)
    else:
        mixes = [end_pieces(chemistry.polymer)]
        spectrum = without_adducts(spectrum, error, mixes[0])
    clusters, hint = find_clusters(spectrum, error, mixes[0]), _hint(spectrum, settings)
    isoforms, tall = ([], []) if ions else isoform_masses(clusters, mixes[0], error)

    def readings(mix: Mix) -> Iterator[_Entry]:
        is_known = isoforms and not hint
        for one in (
            candidates(isoforms, hint)
            if is_known
            else intact_candidates(clusters, mix, error, hint, [*isoforms, *tall])
        ):
            shifts = [mass_da - one.mass_da for mass_da in isoforms if one.mass_da]
            own = mix.with_isoforms([da for da in shifts if abs(da) > SAME_ISOFORM_DA])
            range_da = clusters.usable_range(one.mass_da if ions else None)
            model = LadderModel.vague(own, error, range_da, one.mass_da)
            if model.intact_da >= least_intact_da(chemistry):
                yield _Entry(search(clusters, model, chemistry, NARROW), one.log_priors)

    by_mix = [readings(mix) for mix in mixes]
    field = [next(entries) for entries in by_mix]
    best = max(entry.score for entry in field)
    for first, entries in zip(field[:], by_mix, strict=True):
        if first.score + 2 * _first_leeway(first) >= best:
            field += entries
    # A closed model expects complementary ions until it is fitted, so an open one leads unduly.
    closed = [entry.score for entry in field if entry.reading.model.closed]
    lead = max(entry.score for entry in field) - max(closed, default=field[0].score)
    return [replace(entry, leeway=_first_leeway(entry) + lead) for entry in field]


def _first_leeway(entry: _Entry) -> float:
    return _HOPELESS + _FIRST_ROUND_SHARE * abs(entry.score)
