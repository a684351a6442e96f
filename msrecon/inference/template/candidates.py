"""Which of many candidate sequences the peaks speak for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.search.growth import CHAIN_COST, SEARCH_SHARE
from msrecon.inference.confidence.calls import SHORTEST_STRETCH
from msrecon.model.template import Template

_LENGTHS = range(6, 25)  # shorter pieces have formulas that any protein gives
_OFFSETS = np.linspace(-10, 10, 41)  # in standard deviations of a mass, or in ppm if those are less
_SEEN = np.array([0.003, 0.02, 0.1, 0.4])  # shares of the pieces that a run might show


def chosen(draft: Draft, templates: Sequence[Template], masses: Sequence[Floats]) -> Iterator[int]:
    """The places of the templates that explain most, given the residue masses of each.

    The caller lays each before asking for the next, so that no peak speaks for two.
    """
    cost, gains = CHAIN_COST + np.log(len(templates)), dict.fromkeys(range(len(templates)), np.inf)
    while True:
        for index in sorted(gains, key=gains.__getitem__, reverse=True):
            if gains[index] < np.inf and gains[index] < max(gains.values()):
                break  # a gain only falls as peaks are explained
            gains[index] = (
                0.0 if draft.deadline.is_past(SEARCH_SHARE) else _gain(draft, masses[index])
            )
        gains = {index: gain for index, gain in gains.items() if gain > cost}
        if not gains:
            return
        best = max(gains, key=gains.__getitem__)
        yield best
        own = _tags(templates[best])
        gains = {k: gain for k, gain in gains.items() if not _is_akin(_tags(templates[k]), own)}


def recalibrate(draft: Draft, masses: Sequence[Floats]) -> None:
    """Give each run of an empty draft the offset at which it fits these sequences best.

    A digest has few pairs of peaks to tell its offset by, and the pieces of a template are many.
    """
    pieces = np.concatenate([_pieces(draft, one) for one in masses])
    for index, run in enumerate(draft.runs):
        sigma_ppm = 1e6 * run.error.sigma(run.typical_da) / run.typical_da
        changes = _OFFSETS * max(sigma_ppm, 1.0)
        gains = [_run_gain(draft, index, pieces * (1 + ppm / 1e6)) for ppm in changes]
        if max(gains) > _run_gain(draft, index, pieces) + CHAIN_COST:
            offset_ppm = run.error.offset_ppm + changes[np.argmax(gains)]
            draft.runs[index] = replace(run, error=replace(run.error, offset_ppm=offset_ppm))


def _gain(draft: Draft, residues_da: Floats) -> float:
    """The log likelihood ratio of its pieces, over that of a shuffle's."""
    real, shuffled = (
        sum(_run_gain(draft, run, pieces) for run in range(len(draft.runs)))
        for pieces in (
            _pieces(draft, order)
            for order in (residues_da, np.random.default_rng(0).permutation(residues_da))
        )
    )
    return real - shuffled


def _pieces(draft: Draft, residues_da: Floats) -> Floats:
    before = np.r_[0, np.cumsum(residues_da)]
    pieces = np.concatenate([before[size:] - before[:-size] for size in _LENGTHS])
    return np.asarray(np.unique(pieces.round(5)) + draft.alphabet.end_groups_da)


def _run_gain(draft: Draft, run: int, pieces: Floats) -> float:
    """With all of them seen at the one rate that fits best."""
    row = draft.tables.runs[run]
    found = ratios(draft.tables, run, pieces[(pieces > row["low"]) & (pieces < row["high"])])
    gains = np.log1p(np.outer(_SEEN, found[found > 0] - 1)).sum(axis=1)
    return float((gains + (found == 0).sum() * np.log1p(-_SEEN)).max(initial=0))


def _tags(template: Template) -> set[str]:
    text = template.as_read
    return {text[at : at + SHORTEST_STRETCH] for at in range(len(text) - SHORTEST_STRETCH + 1)}


def _is_akin(tags: set[str], chosen_tags: set[str]) -> bool:
    """A relative of a chosen template would only repeat it. Differences tell the rest."""
    return 3 * len(tags & chosen_tags) >= min(len(tags), len(chosen_tags))
