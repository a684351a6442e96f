"""Which residues the masses bear out by themselves, and how sure each difference is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.support import FIRM
from msrecon.inference.template.alignment import align, edits
from msrecon.inference.template.editing import Shifts, distinct, rivals, window, with_unnamed_shift
from msrecon.inference.template.match import Match


@dataclass(frozen=True)
class Change:
    """Residue `at` of a chain, where the template has `expected` at `place` and the sample `found`.

    For a modification both are its letter. `log_odds` is that against every rival that lacks it.
    """

    at: int
    place: int
    expected: str
    found: str
    log_odds: float


def residue_log_odds(draft: Draft, match: Match, shifts: Shifts) -> Floats:
    """With no credit from the template: against every other monomer, against a swap with either
    neighbour, and against the residue's pieces being chance matches."""
    chain, alphabet = draft.chains[match.index], draft.alphabet
    common, log_priors = np.flatnonzero(alphabet.is_common), alphabet.monomers["log_prior"]
    apart = alphabet.masses[common, None] - alphabet.masses[chain.letters]
    others = shifts.gains[shifts.row(apart), np.arange(len(chain))]
    others += log_priors[common, None] - log_priors[alphabet.monomers["parent"][chain.letters]]
    against = np.logaddexp.reduce(np.where(np.abs(apart) > 1e-3, others, -np.inf), axis=0)
    support = draft.support(chain)
    against = np.logaddexp(against, FIRM - support.residue)
    for at in np.flatnonzero(
        (support.at_site[1:-1] < 2 * FIRM) & (np.diff(chain.letters) != 0)
    ).tolist():
        pair = chain.letters[at : at + 2]
        if against[at : at + 2].min() < 0:
            kept, swapped = (
                match.scores(draft, at, at + 2, [pair, pair[::-1]])[0]
                if not draft.deadline.is_past()
                else (0, 0)
            )
            against[at : at + 2] = np.logaddexp(against[at : at + 2], swapped - kept)
    return np.asarray(-against)


def changes(draft: Draft, match: Match, shifts: Shifts) -> Iterator[Change]:
    """The differences from the template, and the modifications."""
    chain = draft.chains[match.index]
    for at, *edit in _edits(draft, match.text, chain.letters, match.origins):
        first, last = window(chain, at)
        near = shifts.gains[:, at]
        words = rivals(draft, match, first, last, shifts.shifts_da[np.argsort(-near)[:6]])
        own = match.letters[match.origins[first] : match.origins[last]]
        missing_da = draft.alphabet.masses[words[0]].sum() - draft.alphabet.masses[own].sum()
        words = distinct([*words, *with_unnamed_shift(draft, own, missing_da)])
        likelihoods, priors, _ = match.scores(draft, first, last, words)
        expected, start = match.expected(first, last), int(match.origins[first])
        wanted = edit[0] - start, *edit[1:]
        has_it = np.array(
            [
                index == 0
                or wanted
                in [
                    one[1:]
                    for one in _edits(
                        draft, expected, word, align(expected, draft.alphabet.text(word)).origins
                    )
                ]
                for index, word in enumerate(words)
            ]
        )
        scores = likelihoods + priors
        log_odds = np.logaddexp.reduce(scores[has_it]) - np.logaddexp.reduce(scores[~has_it])
        yield Change(at, *edit, float(log_odds))


def _edits(
    draft: Draft, template: str, letters: Ints, origins: Sequence[int]
) -> list[tuple[int, int, str, str]]:
    text = draft.alphabet.text(letters)
    modified = np.flatnonzero(letters >= draft.alphabet.stated).tolist()
    return [
        *edits(template, text, origins),
        *((at, origins[at], text[at], text[at]) for at in modified),
    ]
