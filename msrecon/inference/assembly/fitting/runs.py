"""A run's parameters: from its peaks alone at first, and then from a draft."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.fitting.detection import (
    ChainSites,
    DetectionFit,
    expected_detection,
    within_reach,
)
from msrecon.inference.assembly.fitting.foreign_density import foreign_density, with_recurrence
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.modified import reweighed
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.model.pieces import Pieces, chance_seen
from msrecon.inference.assembly.model.run_model import Run
from msrecon.inference.peaks.density import PeakDensity
from msrecon.inference.peaks.mass_error import MassError, least_error_da, refit_error
from msrecon.inference.peaks.matching import evenly_spread
from msrecon.inference.peaks.replicates import replicate_groups
from msrecon.model.cleavage import Cleavage
from msrecon.model.spectrum import Spectrum

_LIGHT_STRETCH = 0.85  # of the mean monomer: few long pieces of an ordinary protein are lighter
_MOST_MATCHES, _FEWEST_MATCHES = 4000, 10  # for a fit of the mass error


def first_run(spectrum: Spectrum, error: MassError, alphabet: Alphabet, cleavage: Cleavage) -> Run:
    """A mass that was measured several times stands once, and how often counts for nothing."""
    masses, intensities = spectrum.masses, spectrum.intensities
    groups = replicate_groups(masses, error)
    masses = np.add.reduceat(masses, groups) / np.diff(groups, append=len(masses))
    expected = expected_detection(masses, alphabet, cleavage)
    run = Run(
        name=spectrum.id,
        masses=masses,
        intensities=None if intensities is None else np.add.reduceat(intensities, groups),
        density=PeakDensity(masses, alphabet.band_spacing_da),
        error=error,
        foreign=np.ones(len(masses)),
        detection=within_reach(expected, _longest(masses[-1], alphabet, [])),
        expected=expected,
    )
    return replace(run, foreign=foreign_density(run, alphabet, [], np.ones(len(masses))))


def refit_runs(
    runs: Sequence[Run],
    alphabet: Alphabet,
    chains: Sequence[Chain],
    pieces: Sequence[Pieces],
    unexplained: Sequence[Floats],
    turning: bool,
) -> tuple[list[Run], list[Chain]]:
    """The runs, and the chains with their effects and direction, estimated again.

    `pieces` holds, for each run, those of all the chains, with the sites numbered through.
    """
    effects = np.concatenate([chain.effects for chain in chains])
    fits = [
        DetectionFit(run.detection, run.expected, rows, effects[:, index])
        for index, (run, rows) in enumerate(zip(runs, pieces, strict=True))
    ]
    chains = _oriented(chains, alphabet, fits) if turning else chains
    sites, refitted = ChainSites.of(chains, alphabet), []
    for run, fit, rows, free in zip(runs, fits, pieces, unexplained, strict=True):
        fit.fit(sites)
        detection = within_reach(fit.detection, _longest(run.masses[-1], alphabet, chains))
        run = replace(run, detection=detection, error=_refit_error(run, rows))
        refitted.append(replace(run, foreign=foreign_density(run, alphabet, chains, free)))
    effects = np.stack([fit.effects for fit in fits], axis=1)
    parts = np.split(effects, np.flatnonzero(np.diff(sites.chain)) + 1)
    return with_recurrence(refitted, unexplained), [
        replace(c, effects=part) for c, part in zip(chains, parts, strict=True)
    ]


def refit_alphabet(
    alphabet: Alphabet, chains: Sequence[Chain], pieces: Sequence[Pieces]
) -> Alphabet:
    """The priors of the modifications that were found, and the masses of the unnamed ones."""
    letters = np.concatenate([np.r_[chain.letters, -1] for chain in chains])
    misses, weights = np.zeros((2, len(alphabet.masses)))
    for site in np.flatnonzero(letters >= alphabet.stated):
        for rows in pieces:
            held = rows[(rows["start"] <= site) & (rows["end"] > site) & (rows["own"] > 0)]
            sure = _chance_own(held) / held["mass"] ** 2
            misses[letters[site]] += sure @ held["error"]
            weights[letters[site]] += sure.sum()
    uses = np.bincount(letters[letters >= 0], minlength=len(misses)).astype(np.float64)
    return reweighed(alphabet, uses, misses / (weights + 1e-300))


def _chance_own(matched: Pieces) -> Floats:
    """That each has a peak of its own."""
    return np.asarray(chance_seen(matched) * matched["own"] / matched["ratio"])


def _oriented(
    chains: Sequence[Chain], alphabet: Alphabet, fits: Sequence[DetectionFit]
) -> list[Chain]:
    """Each in the direction in which the cleavage preferences fit its sites better."""
    ways = list(chains), [replace(chain, backward=not chain.backward) for chain in chains]
    misfits = [
        np.bincount(sites.chain, sum(fit.site_misfit(sites) for fit in fits))
        for sites in (ChainSites.of(way, alphabet) for way in ways)
    ]
    return [ways[way][index] for index, way in enumerate(np.argmin(misfits, axis=0))]


def _longest(heaviest_da: float, alphabet: Alphabet, chains: Sequence[Chain]) -> float:
    """The most residues that the heaviest peak could hold, in the lightest stretch read so far."""
    lightest = _LIGHT_STRETCH * alphabet.mean_da
    for chain in chains:
        before = np.r_[0, np.cumsum(alphabet.masses[chain.letters])]
        size = min(int(heaviest_da / lightest) + 1, len(chain))
        lightest = min(lightest, float((before[size:] - before[:-size]).min()) / size)
    return heaviest_da / lightest + 1


def _refit_error(run: Run, pieces: Pieces) -> MassError:
    """Each piece counts by the chance that it has a peak of its own.

    To keep only the good matches would narrow the error at every round.
    """
    matched = pieces[evenly_spread(np.flatnonzero(pieces["own"] > 0), _MOST_MATCHES)]
    own = _chance_own(matched)
    if own.sum() < _FEWEST_MATCHES:
        return run.error
    residuals, squares = (matched[key].astype(np.float64) for key in ("error", "square"))
    least_da = least_error_da(run.masses)
    return refit_error(
        run.error, matched["mass"], residuals, own, squares=squares, least_da=least_da
    )
