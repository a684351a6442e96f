"""The residues along the likeliest path, each with the posterior of all paths that agree on it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msrecon.chemistry.alphabet import Residue
from msrecon.inference.ladder.search import Reading, Step

_SAME_PLACE_DA = 2.5  # a ladder read one or two isotopes off still holds the same residues
_LONGEST_CHECK = 6  # steps
_STRAIN_SIGMAS = 6.0

# Unexplained peaks are modelled as independent, but many are related ions that can mimic a step.
# The log odds of a call shrink by this share when nothing else is explained.
_CLUTTER_DOUBT = 0.35

# Neighbouring steps share a site's error but are weighed apart, which matters once that error
# nears the difference between K and Q.
_BLUR_DOUBT = 0.4
_BLUR_DA = 0.04

_DANGLING_CONFIDENCE = 0.9  # a lone ion at a stretch's edge is often an internal one


@dataclass(frozen=True)
class Call:
    """A residue, where it starts, and how sure that is.

    Attributes
    ----------
    confidence
        The chance that it is right, in whichever direction its stretch runs.
    mirrored
        The chance that its peaks should be read from the other terminus.
    """

    residue: Residue
    start_da: float
    confidence: float
    mirrored: float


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
    strained, power = _strained(best), 1 - _CLUTTER_DOUBT * (1 - best.explained_share())
    calls = []
    for index, step in enumerate(best.path):
        if not best.is_open(step) and step.start not in strained:
            for own in _claims(best, step, step.word, 0.0):
                votes = [_votes(own, table[own.residue]) for table in (claims, second_opinion)]
                confidence = _tempered(min(sum(votes[0]), 1.0), power * _sharpness(best, step))
                if _dangles(best, index):
                    confidence = min(confidence, _DANGLING_CONFIDENCE)
                mirrored = max(back / (forth + back + 0.01) for forth, back in votes)
                calls.append(Call(own.residue, own.from_n_da, confidence, mirrored))
    return calls


def _sharpness(reading: Reading, step: Step) -> float:
    """From 1 for a step of exact mass down to `1 - _BLUR_DOUBT` for a vague one."""
    variance = reading.sites.variance[step.start] + reading.sites.variance[step.end]
    return 1 - _BLUR_DOUBT * float(variance / (variance + _BLUR_DA**2))


def _dangles(reading: Reading, index: int) -> bool:
    """Whether this step of the path hangs on one ion, beyond which the ladder breaks off."""
    step, path = reading.path[index], reading.path
    sides = (step.start, path[max(index - 1, 0) : index]), (step.end, path[index + 1 : index + 2])
    return any(
        len(reading.sites.clusters_of[site]) == 1 and not beyond[0].is_settled
        for site, beyond in sides
        if beyond
    )


def _tempered(chance: float, power: float) -> float:
    """The chance with its odds raised to a power."""
    return float(chance**power / (chance**power + (1 - chance) ** power))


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
