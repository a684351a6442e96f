"""The density of the peaks that a draft does not give, against which every match is weighed.

These are pieces not yet read, other chains, satellites and noise, and none of them is
structureless. So the density is measured where the answer cannot be: with decoys, each two
stretches of the draft joined into one piece, just as a wrong step would join them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats, Ints, sum_by
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.matches import SHARED_WIDTH, closeness
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.model.run_model import Run
from msrecon.inference.assembly.model.tables import CENTRAL_DENSITY, SCALE_PER_SIGMA, WINDOW
from msrecon.inference.peaks.matching import evenly_spread, nearest, pairs_within
from msrecon.model.satellites import SATELLITE_SHIFTS_DA

_DECOYS, _BINS = 12_000, 12  # about 50 chance matches to a bin, which fixes its scale to 15%
_LEAST_SHARE = 0.01  # of all peaks, taken as foreign however many are explained
_SAME_SIGMAS = 2.5
_REFUTING = 3.0  # the exponential prior of a factor has a twentieth of its weight beyond this
_FIRST_FORM_SHARE, _FORM_STEPS = 0.05, 10  # enough steps to reach any share from there
_DECOY_SHIFT_DA = 12.0  # a carbon atom, which leads to another likely mass

_closeness = closeness.py_func  # type: ignore[attr-defined]


def foreign_density(
    run: Run, alphabet: Alphabet, chains: Sequence[Chain], unexplained: Floats
) -> Floats:
    """At each peak, given the chance that each is not explained by the chains."""
    masses = run.error.corrected(run.masses)
    plain = run.density.of(unexplained + _LEAST_SHARE)
    sigmas = run.error.sigma(masses)
    satellites = _satellite_density(masses, sigmas, plain, unexplained)
    for shift in alphabet.forms["shift"][1:].tolist():
        satellites += _form_density(masses, sigmas, shift, plain + satellites, unexplained)
    unrelated = unexplained * plain / (plain + satellites)
    plain = run.density.of(unrelated + _LEAST_SHARE)
    decoys = _decoys(alphabet, [chain.letters for chain in chains], masses[0], masses[-1])
    return plain * _excess(run, masses, decoys, plain, unrelated, unexplained) + satellites


def with_recurrence(runs: Sequence[Run], unexplained: Sequence[Floats]) -> list[Run]:
    """A piece that is not yet read shows in several runs, and a wrong match must not gain in each.

    A foreign peak recurs as often as the unexplained ones are seen to. The runs that share a peak
    then share its surprise.
    """
    masses, found = [run.error.corrected(run.masses) for run in runs], []
    for run, own, free in zip(runs, masses, unexplained, strict=True):
        twins, log_excess = np.zeros((2, len(own)))
        for other, theirs in zip(runs, masses, strict=True):
            if other is not run:
                scales = SCALE_PER_SIGMA * np.sqrt(
                    run.error.variance(own) + other.error.variance(own)
                )
                real, decoy = (
                    _closeness((nearest(theirs, own + shift) - own - shift) / scales)
                    for shift in (0.0, _DECOY_SHIFT_DA)
                )
                share = max(free @ (real - decoy), 0) / (free.sum() + 1) * 2**0.5
                excess = share * CENTRAL_DENSITY * real / scales / run.foreign
                twins += excess / (1 + excess)
                log_excess = np.maximum(log_excess, np.log1p(excess))
        found.append(replace(run, foreign=run.foreign * np.exp(log_excess * twins / (1 + twins))))
    return found


def _satellite_density(
    masses: Floats, sigmas: Floats, plain: Floats, unexplained: Floats
) -> Floats:
    """Each kind is as common beside every peak as it is seen to be beside the explained ones."""
    density = np.zeros(len(masses))
    parents = evenly_spread(np.flatnonzero(unexplained < 0.5), 1500)
    windows = _SAME_SIGMAS * 2**0.5 * sigmas[parents]
    expected, free = 2 * windows @ plain[parents], np.flatnonzero(unexplained > 0.1)
    for shift in SATELLITE_SHIFTS_DA.values():
        wanted = masses[parents] + shift
        found = free[pairs_within(masses[free], wanted - windows, wanted + windows)[1]]
        seen = unexplained[found].sum()
        if seen > 1.1 * expected + 3 * np.sqrt(expected + 1):
            scales = SCALE_PER_SIGMA * 2**0.5 * sigmas
            near = _closeness((nearest(masses, masses - shift) + shift - masses) / scales)
            density += (seen - expected) / len(parents) * CENTRAL_DENSITY * near / scales
    return density


def _form_density(
    masses: Floats, sigmas: Floats, shift: float, others: Floats, unexplained: Floats
) -> Floats:
    """An unread piece shows in several forms, and a wrong match that meets one meets them all.

    How often an unexplained peak has this form beside it is fitted by expectation maximization.
    """
    scales = SCALE_PER_SIGMA * 2**0.5 * sigmas
    wanted, windows = masses - shift, WINDOW * scales
    form, parent = pairs_within(masses, wanted - windows, wanted + windows)
    near = CENTRAL_DENSITY * _closeness((wanted[form] - masses[parent]) / scales[form])
    beside = sum_by(form, unexplained[parent] * near, len(masses)) / scales
    share = _FIRST_FORM_SHARE
    for _ in range(_FORM_STEPS):
        share *= np.average(beside / (share * beside + others), weights=unexplained + 1e-9)
    return np.asarray(share * beside)


def _decoys(alphabet: Alphabet, words: list[Ints], low_da: float, high_da: float) -> Floats:
    """Sorted masses, spread evenly in their logarithm. Random monomers pad a short draft."""
    rng = np.random.default_rng(0)
    spread = np.geomspace(
        max(low_da / alphabet.mean_da, 2), high_da / alphabet.mean_da + 2, _DECOYS
    )
    lengths = np.rint(spread).astype(np.int64)
    padding = max(lengths[-1] + 1 - sum(map(len, words)), 0) if words else 3000
    letters = np.concatenate([*words, rng.choice(len(alphabet.shares), padding, p=alphabet.shares)])
    before = np.r_[0, np.cumsum(alphabet.masses[letters])]
    first = rng.integers(1, lengths)
    sizes = np.array([first, lengths - first])
    starts = rng.integers(0, len(before) - sizes)
    return np.sort((before[starts + sizes] - before[starts]).sum(axis=0) + alphabet.end_groups_da)


def _excess(
    run: Run, masses: Floats, decoys: Floats, plain: Floats, unrelated: Floats, unexplained: Floats
) -> Floats:
    """The factor on `plain` at which decoys gain nothing on average."""
    decoys = decoys[(decoys >= masses[0]) & (decoys <= masses[-1])]
    scales = SCALE_PER_SIGMA * run.error.sigma(decoys)
    decoy, peak = pairs_within(masses, decoys - WINDOW * scales, decoys + WINDOW * scales)
    near = _closeness((masses[peak] - decoys[decoy]) / scales[decoy])
    ratios = CENTRAL_DENSITY * near / scales[decoy] * unrelated[peak] / plain[peak]
    hidden = np.minimum(SHARED_WIDTH * near, 1) * (1 - unexplained[peak])

    centres = np.geomspace(masses[0], masses[-1] + 1, _BINS)
    bins = np.rint(np.interp(decoys, centres, np.arange(_BINS))).astype(np.int64)
    room = sum_by(bins, 1 - np.minimum(sum_by(decoy, hidden, len(decoys)), 1), _BINS)
    # One chance match of the usual worth stands for the prior, which is a factor of one. Masses
    # that are precise enough to part the formulas refute it, and the factor of all bins stands in.
    usual = np.interp(centres, masses, plain) * run.error.sigma(centres) / CENTRAL_DENSITY
    worth = sum_by(bins[decoy], ratios, _BINS)
    common = float((worth @ usual - 1) / (room @ usual + 1e-300))
    common = common if common > _REFUTING else 1.0
    factors = (worth + 1 / usual) / (room + 1 / (common * usual))
    return np.asarray(np.interp(masses, centres, factors))
