"""A fragment ladder against a template.

Each bond lies at the template's prefix mass plus a shift, which changes only where the sample
differs. The shifts are the states of a hidden Markov model that runs along the template.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.inference.assembly.model.alphabet import INNER, Alphabet, Modified
from msrecon.inference.assembly.model.modified import (
    UNNAMED_LOG_PRIOR,
    USUAL_SHIFT_DA,
    Usual,
    unnamed,
)
from msrecon.inference.assembly.search.growth import CHAIN_COST
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.sites import site_evidence
from msrecon.inference.peaks.matching import commonest_differences
from msrecon.inference.template.alignment import DELETION, INSERTION, SUBSTITUTION

NAMING = 3.0
"""Nats that it takes to name one of twenty residues, and so all that a real bond says for the
template's residue before it."""

_SHIFTS, _VOTERS = 24, 400  # the shifts that are tried, and the sites that vote on them
_TRIMMED = log(0.01)  # for each length that an end may have lost, as a signal peptide is
_ISOTOPE_ERROR = log(0.001)  # at each residue: a wrong intact mass moves one terminus's ions
_LONGEST_TRIM = 60

Word = tuple[int | Modified, ...]


@dataclass(frozen=True)
class Edit:
    """What stands for residue `at` of the template: plain monomers, or one that is modified."""

    at: int
    word: Word
    posterior: float


@dataclass(frozen=True)
class Course:
    """The likeliest shifts along a template, of which the residues `first` to `last` are there.

    `sites` holds the evidence for each of its bonds, and `edits` all that departs from it.
    """

    first: int
    last: int
    trimmed: tuple[float, float]
    sites: Floats
    edits: list[Edit]
    slack_da: float


def likeliest_template(reading: Reading, residues_da: Sequence[Floats]) -> int:
    """That with the best run of bonds from the N-terminus, less a methionine or not, and from the
    C-terminus."""
    before = [np.cumsum(one)[:-1] for one in residues_da]
    ways = [
        (bonds, bonds - one[0], bonds + reading.model.span_da - one.sum())
        for bonds, one in zip(before, residues_da, strict=True)
    ]
    masses = np.concatenate([np.concatenate(way) for way in ways])
    found = np.split(
        site_evidence(reading.clusters, reading.model, masses.clip(1.0)),
        3 * np.cumsum([len(bonds) for bonds in before])[:-1],
    )
    runs = [(one.reshape(3, -1)[:2], one.reshape(3, -1)[2, ::-1]) for one in found]
    return int(np.argmax([sum(np.cumsum(x, axis=-1).max(initial=0) for x in two) for two in runs]))


def follow(reading: Reading, alphabet: Alphabet, word: Ints, choice: float) -> Course | None:
    """None unless the template gains as much as a chain must, and the nats of its `choice`."""
    model, before = reading.model, np.r_[0, np.cumsum(alphabet.masses[word])]
    sigma_da = float(model.error.sigma(min(model.span_da, before[-1]) / 2))
    shifts_da = _shifts(reading, before, 3 * sigma_da)
    masses = before[:, None] + shifts_da
    sites = site_evidence(reading.clusters, model, masses.ravel().clip(1.0)).reshape(masses.shape)
    sites[(masses < 1) | (masses > model.span_da - 1)] = 0
    steps = _Steps(alphabet, shifts_da, sigma_da, is_closed=model.closed)
    options = [
        steps.options(letter, (at == 0, at == len(word) - 1), sites[at + 1])
        for at, letter in enumerate(word.tolist())
    ]
    moves = [np.logaddexp.reduce(scores) for _, scores in options]
    trims = np.arange(len(before))
    starts, ends = (
        np.where(
            (np.abs(masses - edge) < 3 * sigma_da) & (lost <= _LONGEST_TRIM)[:, None],
            _TRIMMED * (lost > 0)[:, None],
            -np.inf,
        )
        for edge, lost in ((0.0, trims), (model.span_da, trims[::-1]))
    )
    forward = _sweep(np.logaddexp, starts, sites, moves)
    backward = _sweep(np.logaddexp, ends[::-1], sites[::-1], [move.T for move in moves[::-1]])
    backward, total = backward[::-1], float(np.logaddexp.reduce(forward + ends, axis=None))
    if not total > CHAIN_COST + choice:
        return None

    best = _sweep(np.maximum, starts, sites, moves)
    last, state = divmod(int(np.argmax(best + ends)), len(shifts_da))
    path, edits, at = np.zeros(len(before)), [], last
    kept_to = float(np.exp(np.logaddexp.reduce((forward + ends)[at]) - total))
    while at > 0 and best[at, state] > starts[at, state] + sites[at, state]:
        path[at], source = sites[at, state], int(np.argmax(best[at - 1] + moves[at - 1][:, state]))
        at -= 1
        words, scores = options[at][0], options[at][1][:, source, state]
        mass_da = float(alphabet.masses[word[at]] + steps.apart_da[source, state])
        found = [*words, (unnamed(alphabet, mass_da, int(word[at])),)][int(np.argmax(scores))]
        share = float(np.exp(scores.max() - moves[at][source, state]))
        if found != (word[at],):
            is_alike = np.abs(steps.apart_da - steps.apart_da[source, state]) < 3 * sigma_da
            through = forward[at][:, None] + moves[at] + backward[at + 1]
            edits.append(Edit(at, found, share * float(np.exp(through[is_alike] - total).sum())))
        state = source
    # The ions of any other protein are real too, and a path could leap from one to the next.
    log_prior = (best + ends).max() - path.sum()
    if path.clip(0, NAMING).sum() + log_prior < CHAIN_COST + choice:
        return None
    kept_from = float(np.exp(np.logaddexp.reduce((backward + starts)[at]) - total))
    path[[at, last]] = np.inf
    return Course(at, last, (kept_from, kept_to), path, edits[::-1], 3 * sigma_da)


def _shifts(reading: Reading, before: Floats, width_da: float) -> Floats:
    """None, those that put a bond at either terminus, and those that most sites vote for."""
    span_da, sites = reading.model.span_da, reading.sites
    voters = np.sort(sites.mass_da[np.argsort(-sites.weight)[:_VOTERS]])
    reach_da = _LONGEST_TRIM * before[-1] / len(before)
    voted = commonest_differences([(voters, before)], (-reach_da, reach_da), width_da, _SHIFTS)
    exact = np.r_[-before[: _LONGEST_TRIM + 1], span_da - before[::-1][: _LONGEST_TRIM + 1]]
    is_voted = np.abs(exact[:, None] - voted) < width_da
    is_kept = is_voted.any(axis=1) | np.isin(exact, [0, -before[1], *(span_da - before[-2:])])
    found = np.sort(np.r_[exact[is_kept], voted[~is_voted.any(axis=0)]])
    return np.asarray(found[np.diff(found, prepend=-np.inf) > width_da / 100])


def _sweep(add: np.ufunc, starts: Floats, sites: Floats, moves: Sequence[Floats]) -> Floats:
    """By site and shift, the sum or the best of the paths that end there."""
    table = starts + sites
    for at, move in enumerate(moves, 1):
        table[at] = add(table[at], add.reduce(table[at - 1][:, None] + move) + sites[at])
    return table


class _Steps:
    """What a change of the shift within one residue can be."""

    def __init__(
        self, alphabet: Alphabet, shifts_da: Floats, sigma_da: float, *, is_closed: bool
    ) -> None:
        self.apart_da = shifts_da - shifts_da[:, None]
        self._alphabet, self._usual = alphabet, Usual.of(alphabet)
        self._sigma_da, self._is_closed = sigma_da, is_closed
        self._known: dict[tuple[int, tuple[bool, bool]], tuple[list[Word], Floats]] = {}

    def options(
        self, letter: int, ends: tuple[bool, bool], after: Floats
    ) -> tuple[list[Word], Floats]:
        """`_priors`, given the evidence for the site after the residue. Where the residue is
        missing, that site is the one before it, and must not count twice."""
        words, scores = self._priors(letter, ends)
        scores = scores.copy()
        scores[words.index(())] -= after
        return words, scores

    def _priors(self, letter: int, ends: tuple[bool, bool]) -> tuple[list[Word], Floats]:
        """The words that could stand for a residue, and their scores, then an unnamed shift's."""
        if (letter, ends) in self._known:
            return self._known[letter, ends]
        alphabet, own_da = self._alphabet, float(self._alphabet.masses[letter])
        plain, own = (
            np.flatnonzero(alphabet.is_common).tolist(),
            alphabet.monomers["log_prior"][letter],
        )
        options: list[tuple[Word, float, float]] = [
            ((letter,), 0.0, 0.0),
            *(((letter,), k * ISOTOPE_SPACING, _ISOTOPE_ERROR * abs(k)) for k in (-2, -1, 1, 2)),
            ((), -own_da, DELETION),
            *(
                ((one,), alphabet.masses[one] - own_da, SUBSTITUTION)
                for one in plain
                if one != letter
            ),
            *(((one, letter), alphabet.masses[one], INSERTION) for one in plain),
            *(
                ((one,), one.mass_da - own_da, one.log_prior - own)
                for one in self._usual.monomers
                if one.parent == letter and (one.cap == INNER or ends[one.cap - 1])
            ),
        ]
        words, shifts_da, priors = zip(*options, strict=True)
        misses = (self.apart_da - np.array(shifts_da)[:, None, None]) / self._sigma_da
        scores = np.array(priors)[:, None, None] - 3 * np.log1p(misses**2 / 5)
        scores[0] = np.where(self.apart_da == 0, 0.0, scores[0] + SUBSTITUTION)
        other = UNNAMED_LOG_PRIOR - np.abs(self.apart_da) / USUAL_SHIFT_DA
        other = np.where(self.apart_da + own_da > alphabet.lightest_da, other, -np.inf)
        if not self._is_closed:  # the two termini's ions are then read apart
            scores[0] = np.where(self.apart_da > 1000, 0.0, scores[0])
        self._known[letter, ends] = list(words), np.r_[scores, other[None]]
        return self._known[letter, ends]
