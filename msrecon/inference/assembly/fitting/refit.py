"""One round of estimation: from a ledger with a draft entered, to better parameters."""

from __future__ import annotations

from dataclasses import replace
from math import expm1, log

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Floats
from msrecon.chemistry.masses import AMMONIA, ISOTOPE_SPACING, WATER
from msrecon.inference.assembly.fitting.detection import fit_detection, guess_detection
from msrecon.inference.assembly.fitting.heights import fit_heights
from msrecon.inference.assembly.fitting.mass_error import fit_mass_error
from msrecon.inference.assembly.model.chain import ORDINARY, TERMINUS, Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.letters import COUNT_LEVELS, Form
from msrecon.inference.assembly.model.likelihood import free_ratios
from msrecon.inference.assembly.model.parameters import (
    LONGEST_PIECE,
    Detection,
    Heights,
    MassError,
    Parameters,
)
from msrecon.inference.assembly.model.survey import piece_gains, survey

_SAMPLE = 5000
_GRADING_LENGTH = 60
_UNEVEN_SIGMAS = 4.0
_CLEAR_GAIN = 8.0
_MOSTLY_FREE = 0.8
_SATELLITES_DA = (ISOTOPE_SPACING, -ISOTOPE_SPACING, -WATER, -AMMONIA)


def refit(
    ledger: Ledger, chains: list[Chain], *, uneven: bool | None = None
) -> tuple[Parameters, list[Chain]]:
    """New parameters, and the chains with their sites graded anew.

    Whether sites differ in strength is decided from the peaks unless `uneven` says.
    """
    problem, before = ledger.problem, ledger.parameters
    if not chains or not len(rows := _sample(ledger, chains, every_site=False)):
        return before, chains
    grades = np.concatenate([chain.grades for chain in chains])
    edges = np.cumsum([0] + [len(chain) + 1 for chain in chains])
    plain = rows[(rows["form"] == 0) & (rows["odds"] * rows["ratio"] > 1)]
    inner = plain[~np.isin(plain["start"], edges) & ~np.isin(plain["end"] + 1, edges)]

    guess = guess_detection(problem.peaks.masses, before.detection.forms)
    if not uneven:
        detection, _, sigmas = fit_detection(rows, grades, guess, uneven=False)
        uneven = uneven is None and sigmas > _UNEVEN_SIGMAS
    if uneven:
        rows = _sample(ledger, chains, every_site=True)
        detection, grades, _ = fit_detection(rows, grades, guess, uneven=True)
    else:
        grades = np.where(grades == TERMINUS, TERMINUS, ORDINARY).astype(np.int16)

    heights = _heights(ledger, inner[inner["sharers"] == 1])
    p = problem.settings.p
    if p is None:
        p = -expm1(heights.slope) if heights else _p_from_ends(ledger, max(chains, key=len))
    parameters = Parameters(
        error=_mass_error(ledger, plain),
        detection=_with_satellites(ledger, detection, rows),
        heights=heights,
        p=p,
        earning=float(piece_gains(rows).sum()) / len(np.unique(rows["start"])),
    )
    regraded = np.split(grades, edges[1:-1])
    return parameters, [Chain(c.letters, g) for c, g in zip(chains, regraded, strict=True)]


def _sample(ledger: Ledger, chains: list[Chain], *, every_site: bool) -> NDArray[np.void]:
    """Pieces from evenly spread starts, their sites numbered through all the chains."""
    pieces = sum(len(chain) * min(ledger.longest, len(chain) // 2 + 1) for chain in chains)
    stride = pieces // _SAMPLE + 1
    parts, first_site = [], 0
    for chain in chains:
        starts = np.arange(len(chain))
        sampled = starts % stride == min(stride, len(chain)) // 2
        surveys = [survey(ledger, chain, starts[sampled], LONGEST_PIECE)]
        if every_site:
            surveys.append(survey(ledger, chain, starts[~sampled], _GRADING_LENGTH))
        for rows in surveys:
            rows["start"] += first_site
            rows["end"] += first_site
        parts += surveys
        first_site += len(chain) + 1
    return np.concatenate(parts)


def _mass_error(ledger: Ledger, seen: NDArray[np.void]) -> MassError:
    peaks, tolerance = ledger.problem.peaks, ledger.problem.settings.tolerance
    index, first = np.unique(seen["peak"], return_index=True)
    expected = seen["mass"][first]
    error = fit_mass_error(
        expected, peaks.masses[index], peaks.density[index], ledger.parameters.error
    )
    return error.within(tolerance, float(np.median(peaks.masses)))


def _heights(ledger: Ledger, alone: NDArray[np.void]) -> Heights | None:
    log_heights = ledger.problem.peaks.log_heights
    if log_heights is None:
        return None
    lengths = alone["end"] - alone["start"]
    return fit_heights(lengths, log_heights[alone["peak"]], float(log_heights.min()))


def _with_satellites(ledger: Ledger, detection: Detection, rows: NDArray[np.void]) -> Detection:
    """Adds the forms one isotope off, or short of water or ammonia, that free peaks call for."""
    forms = list(detection.forms)
    if ledger.unexplained().mean() > _MOSTLY_FREE:
        return detection  # The free peaks are still plain pieces of the regions not yet read.
    plain = rows[(rows["form"] == 0) & (rows["sharers"] == 1)]
    chance = plain["odds"] / (1 + plain["odds"])
    shares = np.geomspace(0.01, 0.5, 9)[:, None]
    for shift in _SATELLITES_DA:
        if not len(plain) or any(form.shift_da == shift for form in forms):
            continue
        ratios = free_ratios(ledger.tables, plain["mass"] + shift)
        gains = np.log1p(shares * chance * (ratios - 1)).sum(axis=1)
        if gains.max() > _CLEAR_GAIN + 0.003 * len(plain):
            share = float(shares[np.argmax(gains), 0])
            log_odds = log(share * chance.mean() / float(plain["odds"].mean()))
            forms.append(Form(shift, 0, (log_odds,) * COUNT_LEVELS))
    return replace(detection, forms=tuple(forms))


def _p_from_ends(ledger: Ledger, chain: Chain) -> float | None:
    """Without intensities, p shows in how much longer the terminal pieces run than the others."""
    residues = ledger.letters.table["mass"][chain.letters]
    ends = [residues[::step] for step, at in ((1, 0), (-1, -1)) if chain.grades[at] == TERMINUS]
    if not ends:
        return None
    masses = np.concatenate([np.cumsum(end) + WATER for end in ends])
    lengths = np.tile(np.arange(1.0, len(chain) + 1), len(ends))
    inside = (masses >= ledger.tables.low) & (masses <= ledger.tables.high + 300)
    found = free_ratios(ledger.tables, masses[inside]) >= 1

    def fit(head_start: float) -> float:
        odds: Floats = np.exp(
            ledger.parameters.detection.log_odds(lengths[inside] - head_start, masses[inside])
        )
        chance = 0.03 + 0.95 * odds / (1 + odds)
        return float(np.log(np.where(found, chance, 1 - chance)).sum())

    candidates = np.geomspace(0.01, 0.6, 40)
    fits = np.array([fit(log(p) / log(1 - p)) for p in candidates])
    # A flat fit towards small p means that the mass range, not abundance, ends the pieces.
    if fits.max() - max(fit(0.0), fits[0]) < 3:
        return None
    weights = np.exp(fits - fits.max())
    return float(np.exp(np.average(np.log(candidates), weights=weights)))
