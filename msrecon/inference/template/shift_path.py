"""A fragment ladder against a template.

Each bond lies at the template's prefix mass plus a shift, which changes only where the sample
differs. The shifts are the states of a hidden Markov model that runs along the template.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.model.modified import (
    unnamed,
)
from msrecon.inference.assembly.model.monomers import Alphabet, Modified
from msrecon.inference.assembly.search.growth import CHAIN_COST
from msrecon.inference.confidence.levels import DECISIVE, FIRM
from msrecon.inference.ladder.search import Reading
from msrecon.inference.ladder.sites import site_evidence
from msrecon.inference.peaks.matching import commonest_differences, nearest
from msrecon.inference.template.shift_changes import ShiftChanges, Word

_SHIFTS, _VOTERS = 24, 400  # the shifts that are tried, and the sites that vote on them
_TRIMMED = log(0.01)  # for each length that an end may have lost, as a signal peptide is
_LONGEST_TRIM = 60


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
    `ends_da` is what its two ends add to a piece.
    """

    first: int
    last: int
    trimmed: tuple[float, float]
    ends_da: tuple[float, float]
    sites: Floats
    edits: list[Edit]
    slack_da: float


def naming(alphabet: Alphabet) -> float:
    """The nats that it takes to name a monomer, which is all that a real bond says for one."""
    return log(len(alphabet.polymer.common))


def likeliest_template(reading: Reading, residues_da: Sequence[Floats]) -> int:
    """That with the best run of bonds from the N-terminus, less a methionine or not, and from the
    C-terminus."""
    before, (start_da, end_da) = [np.cumsum(one)[:-1] for one in residues_da], reading.termini_da
    ways = [
        (bonds + start_da, bonds + start_da - one[0], bonds + end_da - one.sum())
        for bonds, one in zip(before, residues_da, strict=True)
    ]
    masses = np.concatenate([np.concatenate(way) for way in ways])
    found = np.split(
        site_evidence(reading.clusters, reading.model, masses.clip(1.0)),
        3 * np.cumsum([len(bonds) for bonds in before])[:-1],
    )
    runs = [(one.reshape(3, -1)[:2], one.reshape(3, -1)[2, ::-1]) for one in found]
    return int(np.argmax([sum(np.cumsum(x, axis=-1).max(initial=0) for x in two) for two in runs]))


def follow(
    reading: Reading,
    alphabet: Alphabet,
    word: Ints,
    end_shifts: Sequence[Sequence[float]],
    choice: float,
) -> Course | None:
    """None unless the template gains as much as a chain must, and the nats of its `choice`."""
    model, before = reading.model, np.r_[0, np.cumsum(alphabet.masses[word])]
    sigma_da = float(model.error.sigma(min(model.span_da, before[-1]) / 2))
    edges = np.array(end_shifts[0]), model.span_da - np.array(end_shifts[1])
    shifts_da = _shifts(reading, before, edges, 3 * sigma_da)
    masses = before[:, None] + shifts_da
    sites = site_evidence(reading.clusters, model, masses.ravel().clip(1.0)).reshape(masses.shape)
    sites = sites.clip(max=FIRM)  # a real bond's ions are no chance peaks even if it is missed
    sites[(masses < edges[0].max() + 1) | (masses > edges[1].min() - 1)] = 0
    steps = ShiftChanges(alphabet, shifts_da, sigma_da, is_closed=model.closed)
    options = [
        steps.options(letter, (at == 0, at == len(word) - 1), sites[at + 1])
        for at, letter in enumerate(word.tolist())
    ]
    moves = [np.logaddexp.reduce(scores) for _, scores in options]
    trims = np.arange(len(before))
    starts, ends = (
        np.where(
            (np.abs(masses[..., None] - edge) < 3 * sigma_da).any(axis=2)
            & (lost <= _LONGEST_TRIM)[:, None],
            _TRIMMED * (lost > 0)[:, None],
            -np.inf,
        )
        for edge, lost in zip(edges, (trims, trims[::-1]), strict=True)
    )
    forward = _sweep(np.logaddexp, starts, sites, moves)
    backward = _sweep(np.logaddexp, ends[::-1], sites[::-1], [move.T for move in moves[::-1]])
    backward, total = backward[::-1], float(np.logaddexp.reduce(forward + ends, axis=None))
    if not total > CHAIN_COST + choice:
        return None

    best = _sweep(np.maximum, starts, sites, moves)
    last, state = divmod(int(np.argmax(best + ends)), len(shifts_da))
    end_da = float(nearest(np.sort(edges[1]), masses[last, state]))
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
    # That protein would pay for the same usual modifications.
    usual = [one for edit in edits for one in edit.word if isinstance(one, Modified) and one.name]
    paid = sum(one.log_prior - alphabet.monomers["log_prior"][one.parent] for one in usual)
    log_prior = (best + ends).max() - path.sum() - paid
    if path.clip(0, naming(alphabet)).sum() + log_prior < DECISIVE + choice:
        return None
    kept_from = float(np.exp(np.logaddexp.reduce((backward + starts)[at]) - total))
    path[[at, last]] = np.inf
    ends_da = float(nearest(np.sort(edges[0]), masses[at, state])), model.span_da - end_da
    return Course(at, last, (kept_from, kept_to), ends_da, path, edits[::-1], 3 * sigma_da)


def _shifts(
    reading: Reading, before: Floats, edges: tuple[Floats, Floats], width_da: float
) -> Floats:
    """Those that put a bond at either terminus, those that most sites vote for, and those that
    lead along the sure bonds, as a few between two changes outvote nothing."""
    sites = reading.sites
    voters = np.sort(sites.mass_da[np.argsort(-sites.weight)[:_VOTERS]])
    reach_da = _LONGEST_TRIM * before[-1] / len(before)
    voted = commonest_differences([(voters, before)], (-reach_da, reach_da), width_da, _SHIFTS)
    ends = [
        np.subtract.outer(edge, way).T
        for edge, way in zip(edges, (before, before[::-1]), strict=True)
    ]
    exact, usual = (
        np.concatenate([one[:most] for one in ends], axis=None) for most in (_LONGEST_TRIM + 1, 2)
    )
    is_voted = np.abs(exact[:, None] - voted) < width_da
    is_kept = is_voted.any(axis=1) | np.isin(exact, usual)
    found = np.sort(np.r_[exact[is_kept], voted[~is_voted.any(axis=0)]])
    found = found[np.diff(found, prepend=-np.inf) > width_da / 100].tolist()
    for shift_da in _along_sure_bonds(reading, before, width_da):
        if len(found) < 3 * _SHIFTS and np.abs(np.subtract(found, shift_da)).min() > width_da:
            found.append(shift_da)
    return np.sort(found)


def _along_sure_bonds(reading: Reading, before: Floats, width_da: float) -> Iterator[float]:
    """From where the bonds fit the template best, the nearest shift that suits each next one."""
    bonds_da, (start_da, end_da) = reading.sure_bonds_da, reading.termini_da
    walks = [(start_da, bonds_da), (end_da - before[-1], bonds_da[::-1])]
    bounds = -before[-1], reading.model.span_da
    for shift_da in commonest_differences([(bonds_da, before)], bounds, width_da, 2).tolist():
        fitting = np.abs(nearest(before, bonds_da - shift_da) + shift_da - bonds_da) < width_da
        middle = int(np.median(np.flatnonzero(fitting)))
        walks[:0] = (shift_da, bonds_da[middle:]), (shift_da, bonds_da[middle::-1])
    for shift_da, way in walks:
        for bond_da in way.tolist():
            yield (shift_da := bond_da - float(nearest(before, bond_da - shift_da)))


def _sweep(add: np.ufunc, starts: Floats, sites: Floats, moves: Sequence[Floats]) -> Floats:
    """By site and shift, the sum or the best of the paths that end there."""
    table = starts + sites
    for at, move in enumerate(moves, 1):
        table[at] = add(table[at], add.reduce(table[at - 1][:, None] + move) + sites[at])
    return table
