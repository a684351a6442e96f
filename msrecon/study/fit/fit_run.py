"""Fit one run, and put the estimates in the simulator's terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import special

from msrecon._arrays import Floats
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.inference.peaks.matching import nearest_index
from msrecon.limits import MAX_FALSE_PEAKS, MIN_FIT_PEAKS
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.model.spectrum import Spectrum
from msrecon.study.fit.background import Background
from msrecon.study.fit.error_distribution import REACH, ErrorDistribution
from msrecon.study.fit.list_likelihood import Matching
from msrecon.study.fit.listing_chance import WEAKEST_BOND, ListingChance
from msrecon.study.fit.recognition import Z_NEEDED, likely_pieces, recognize
from msrecon.study.fit.regression import Regression
from msrecon.study.fit.species import Species

_SATELLITE_Z = 3.0  # of fourteen kinds, a false one is then kept in one fit out of fifty
_LEAST_EXPLAINED = 0.1  # a protein's list then has ten foreign peaks for each true one
_Z_95 = 1.96


@dataclass(frozen=True, kw_only=True)
class RunFit:
    """What one list gave.

    Attributes
    ----------
    explained
        The share of its distinct peaks that are species of the reference, chance allowed for.
    covered
        The share of the reference's residues that lie in a species which is probably listed.
    """

    laboratory: Laboratory
    error: ErrorDistribution
    explained: float
    covered: float
    p_interval: tuple[float, float]
    used_intensities: bool
    converged: bool


def fit_run(
    spectrum: Spectrum,
    chains: Sequence[Protein],
    *,
    cleavage: Cleavage,
    p: float | None,
    reach_ppm: float,
    shifts_da: Mapping[str, float],
    announce: Callable[[str], None],
) -> RunFit:
    """Find the mass error roughly, fit the detection, then both again with what that has shown."""
    masses = spectrum.masses
    announce("Matching the reference")
    # An enzyme may be far less specific than stated, so all bonds alike are tried too.
    found = (recognize(masses, chains, one, reach_ppm) for one in (cleavage, Cleavage()))
    z, error = max(found, key=lambda one: one.z)
    if z < Z_NEEDED:
        raise InputError(
            f"the reference does not explain these masses: within {reach_ppm:.3g} ppm it matches "
            f"them no better than its shuffles do (z = {z:.1f}; {Z_NEEDED:g} is needed). Check the "
            "sequence, --polymer, --cleavage, --fixed-mod and --mass-type"
        )
    background = Background(masses, chains[0].polymer)
    centred = error.calibrated(masses)
    unrelated = np.array([background.peptides(centred), background.even(centred)])
    error = error.refitted(masses, *likely_pieces(chains, cleavage, masses[-1] + 1), unrelated)
    edges = error.calibrated(masses[[0, -1]])
    species = Species.of(chains, *(edges + REACH * error.scale_da(edges) * [-1, 1]))

    detection = ListingChance(chains, species, cleavage, p)

    def matched(error: ErrorDistribution) -> Matching:
        return Matching(spectrum, detection.masses, error, background, shifts_da)

    announce("Fitting the cleavage and the detection")
    regression = Regression(detection, matched(error))
    regression.maximize()
    announce("Refining the fit")
    q = regression.q
    likely = q > q.mean() / 100  # the rest hold under 1% of the weight
    # Satellites fall a few ppm beside other species, and would pass for the tails of the error.
    foreign = regression.foreign @ regression.densities / regression.foreign.sum()
    others = [
        foreign[nearest_index(regression.matching.masses, error.calibrated(masses))],
        unrelated[0],
    ]
    error = error.refitted(masses, detection.masses[likely], q[likely], np.array(others))
    regression.match(matched(error))
    used_intensities = regression.use_intensities()
    converged = regression.maximize()

    true = float(regression.posterior.true.sum())
    explained = true / len(regression.matching)
    # Few monomers give few distinct masses, which are a small part even of a good list.
    least = _LEAST_EXPLAINED if detection.polymer == PROTEIN else 1 / MAX_FALSE_PEAKS
    if true < MIN_FIT_PEAKS or explained < least:
        raise InputError(
            f"the reference explains only about {true:,.0f} of these {len(regression.matching):,} "
            f"distinct masses; a fit needs {MIN_FIT_PEAKS}, and {least:.0%} of the list"
        )
    values = regression.values
    hazard, margin = values["hazard"][0], _Z_95 * regression.standard_errors["hazard"][0]
    low, best, high = (-math.expm1(-math.exp(hazard + step)) for step in (-margin, 0, margin))
    instrument = Instrument(
        **asdict(error),
        **_foreign_peaks(regression, len(masses)),
        mass_range_da=(math.floor(masses[0]), math.ceil(masses[-1])),
        max_peaks=len(masses),
        length_response=_length_response(regression),
        intensity_scatter=min(_scatter(regression), 10),
        region_scatter=min(_scatter(regression) * regression.deviations["region"], 10),
        lost_share=float(special.expit(values["lost"][0])),
    )
    laboratory = Laboratory(
        p=p or best, cleavage=_cleavage(regression, cleavage, p or best), instrument=instrument
    )
    return RunFit(
        laboratory=laboratory,
        error=error,
        explained=explained,
        covered=_covered(species, regression.species_listed) / sum(map(len, chains)),
        p_interval=(low, high),
        used_intensities=used_intensities,
        converged=converged,
    )


def _scatter(regression: Regression) -> float:
    return math.exp(regression.values["scatter"][0])


def _cleavage(regression: Regression, stated: Cleavage, p: float) -> Cleavage:
    values, scatter, polymer = regression.values, _scatter(regression), regression.detection.polymer
    reactions = ("deamidation", "oxidation") if polymer == PROTEIN else ()
    shares: dict[str, Any] = {name: float(special.expit(values[name][0])) for name in reactions}

    def preferences(side: str, prior: Mapping[str, float]) -> dict[str, float]:
        logs = np.log([max(prior.get(letter, 1.0), WEAKEST_BOND) for letter in polymer.masses])
        departures = values[side] - regression.detection.centres[side] @ values[side]
        fitted = np.exp(values["sharpness"] * logs + scatter * departures).clip(1e-100, 1e6)
        return dict(zip(polymer.masses, fitted.tolist(), strict=True))

    return Cleavage(
        name="fitted" if stated.is_uniform else stated.name,
        after=preferences("after", stated.after),
        before=preferences("before", stated.before),
        site_scatter=min(scatter * regression.deviations["bond"], 10),
        missed_cleavages=1 - p if stated.is_protease else None,
        polymer=polymer.name,
        **shares,
    )


def _length_response(regression: Regression) -> dict[int, float]:
    """The response, scaled to 1 at the mean length of what is listed."""
    detection = regression.detection
    logs = _scatter(regression) * detection.response(regression.values)
    usual = np.average(np.log(detection.species.lengths), weights=regression.species_listed)
    logs -= np.interp(usual, np.log(detection.knots), logs)
    responses = np.exp(logs.clip(max=20)).clip(1e-100, 1e6)
    return dict(zip(detection.knots.tolist(), responses.tolist(), strict=True))


def _foreign_peaks(regression: Regression, entries: int) -> dict[str, Any]:
    """The instrument's shares of foreign peaks and repeats. Doubtful satellites count as false."""
    matching, foreign, posterior = regression.matching, regression.foreign, regression.posterior
    true = float(posterior.listed.sum())
    strangers = foreign.sum() + matching.hidden_foreign(foreign, regression.densities)
    strangers = min(strangers, max(entries - true, 0))
    z = foreign * np.linalg.norm(regression.densities / posterior.totals, axis=1)
    names = matching.satellite_names
    counts = zip(names, foreign[-len(names) :], z[-len(names) :], strict=True)
    satellites = {name: min(count / true, 1.0) for name, count, z in counts if z > _SATELLITE_Z}
    # A protein's satellites keep the one height with which its predicted recall was checked.
    is_free = regression.detection.polymer != PROTEIN
    height = matching.satellite_height(satellites, posterior.true) if is_free else 0.0
    return {
        "satellites": satellites,
        "satellite_height": min(height, 10),
        "false_peaks": float(
            np.clip(strangers / true - sum(satellites.values()), 0, MAX_FALSE_PEAKS)
        ),
        "repeats": float(np.clip(entries / (true + strangers) - 1, 0, 100)),
    }


def _covered(species: Species, listed: Floats) -> int:
    """Residues that lie in a species which is probably listed."""
    seen, size = species.select(np.flatnonzero(listed > 0.5)), int(species.ends.max()) + 1
    depth = np.cumsum(np.bincount(seen.starts, minlength=size) - np.bincount(seen.ends, None, size))
    return int(np.count_nonzero(depth))
