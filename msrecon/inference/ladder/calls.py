"""The residues along the likeliest path, each with the posterior of all paths that agree on it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from msrecon.chemistry.alphabet import Residue
from msrecon.inference.ladder.search import Reading, Step

_SAME_PLACE_DA = 2.5  # a ladder read one or two isotopes off still holds the same residues
_LONGEST_CHECK = 6  # steps
_STRAIN_SIGMAS = 6.0
_TERMINUS_EVIDENCE = 20.0  # nats: it needs no ion, and is as firm as any site


@dataclass(frozen=True)
class Call:
    """A residue, where it starts, and how sure that is.

    Attributes
    ----------
    posterior, confidence
        The chance that it is right, in whichever direction its stretch runs: under the ladder's
        model, and as the fitted map of `confidence` has it.
    sites
        The evidence for the bonds before and after it.
    mirrored
        The chance that its peaks should be read from the other terminus.
    """

    residue: Residue
    start_da: float
    posterior: float
    mirrored: float
    sites: tuple[float, float]
    confidence: float = 0.0


@dataclass(frozen=True)
class _Claim:
    """One step's claim that a residue stands at a place. `peaks` are its two sites' clusters."""

    residue: Residue
    chance: float
    from_n_da: float
    from_c_da: float
    word: tuple[Residue, ...]
    position: int
    peaks: tuple[frozenset[int], frozenset[int]]


def call_residues(readings: Sequence[tuple[Reading, float]], impartial: Reading) -> list[Call]:
    """Call the first reading's path. Each comes with its chance; `impartial` judges direction."""
    best = readings[0][0]
    claims, second_opinion = _all_claims(readings), _all_claims([(impartial, 1.0)])
    strained, calls = _strained(best), []
    for step in best.path:
        if step.word and not best.is_open(step) and step.start not in strained:
            inner = [0.0] * (len(step.word) - 1)
            bonds = [_evidence(best, step.start), *inner, _evidence(best, step.end)]
            for own, sites in zip(
                _claims(best, step, step.word, 0.0), pairwise(bonds), strict=True
            ):
                votes = [_votes(own, table[own.residue]) for table in (claims, second_opinion)]
                posterior = min(sum(votes[0]), 1.0)
                mirrored = max(back / (forth + back + 0.01) for forth, back in votes)
                calls.append(Call(own.residue, own.from_n_da, posterior, mirrored, sites))
    return calls


def _evidence(reading: Reading, site: int) -> float:
    is_terminus = (reading.sites.origin[site] < 0).all()
    return _TERMINUS_EVIDENCE if is_terminus else float(reading.sites.gain[site].sum())


def _all_claims(readings: Sequence[tuple[Reading, float]]) -> dict[Residue, list[_Claim]]:
    claims: dict[Residue, list[_Claim]] = defaultdict(list)
    for reading, share in readings:
        for step in reading.steps:
            for word, part in step.words.items():
                if share * step.chance * part > 1e-5:
                    for claim in _claims(reading, step, word, share * step.chance * part):
                        claims[claim.residue].append(claim)
    return claims


def _strained(reading: Reading) -> set[int]:
    """The sites that begin steps whose residues do not add up to the distance they span.

    Each step is judged by its own two sites, so a wrong mass can slip through vague sites that lie
    between two sharp ones. Here the sharp ones are compared directly.
    """
    mass, variance = reading.sites.mass_da, reading.sites.variance
    strained: set[int] = set()
    for first, opening in enumerate(reading.path):
        start, expected_da, sharpest = opening.start, 0.0, math.inf
        for last, step in enumerate(reading.path[first : first + _LONGEST_CHECK], first):
            if not step.words or reading.is_open(step):
                break
            expected_da += sum(residue.mass_da for residue in step.word)
            allowed = variance[start] + variance[step.end]
            error_da = mass[step.end] - mass[start] - expected_da
            if allowed < sharpest < math.inf and error_da**2 > _STRAIN_SIGMAS**2 * allowed:
                strained.update(one.start for one in reading.path[first : last + 1])
            sharpest = min(sharpest, variance[step.end])
    return strained


def _claims(
    reading: Reading, step: Step, word: tuple[Residue, ...], chance: float
) -> Iterator[_Claim]:
    before, after = (reading.sites.clusters_of[site] for site in (step.start, step.end))
    start_da = float(reading.sites.mass_da[step.start])
    for position, residue in enumerate(word):
        from_c_da = reading.model.span_da - start_da
        yield _Claim(residue, chance, start_da, from_c_da, word, position, (before, after))
        start_da += residue.mass_da


def _votes(own: _Claim, claims: list[_Claim]) -> tuple[float, float]:
    """The chance of the claims that agree with this one, and of those that agree in reverse."""
    agreeing = mirrored = 0.0
    for other in claims:
        apart_da = min(abs(own.from_n_da - other.from_n_da), abs(own.from_c_da - other.from_c_da))
        if apart_da < _SAME_PLACE_DA or _same_peaks(own, other, 1):
            agreeing += other.chance
        elif _same_peaks(own, other, -1):
            mirrored += other.chance
    return agreeing, mirrored


def _same_peaks(own: _Claim, other: _Claim, direction: int) -> bool:
    """Whether two claims read the same word between the same peaks, in this direction."""
    return (
        own.word == other.word[::direction]
        and own.position == range(len(other.word))[::direction][other.position]
        and all(a & b for a, b in zip(own.peaks, other.peaks[::direction], strict=True))
    )
