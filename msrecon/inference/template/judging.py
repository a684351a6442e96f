"""Which residues the masses bear out by themselves, and how sure each difference is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.search.amides import amide_windows
from msrecon.inference.confidence.levels import DECISIVE, FIRM
from msrecon.inference.template.alignment import align, edits
from msrecon.inference.template.editing import Shifts, distinct, rivals, window, with_unnamed_shift
from msrecon.inference.template.match import Match
from msrecon.inference.template.to_result import STATED, Checked, Edit, changes

_SHIFTS_WEIGHED = 6


def judged(draft: Draft, match: Match) -> Checked:
    """With the odds of each residue, and of each difference and modification."""
    chain = draft.chains[match.index]
    shifts, found = Shifts.of(draft, chain), _edits(draft, match.text, chain.letters, match.origins)
    residues, sites = _residue_log_odds(draft, match, shifts), draft.support(chain).at_site
    kin = np.full(len(chain) + 1, np.inf)  # against the partner that a reaction gives one mass
    for one in amide_windows(draft, chain):
        if one.last == one.first + 1:
            kin[one.first] = -one.best_gain
    residues = np.minimum(residues, kin[:-1])
    weighed = [
        (edit, min(_edit_log_odds(draft, match, shifts, edit), kin[edit[0] if edit[3] else -1]))
        for edit in found
    ]
    called = changes(weighed, draft.alphabet.is_unnamed(chain.letters), residues, sites)
    contested = tuple(np.flatnonzero(kin < -DECISIVE).tolist())
    return Checked(
        match.template, chain.letters, match.origins, residues, called, contested=contested
    )


def _residue_log_odds(draft: Draft, match: Match, shifts: Shifts) -> Floats:
    """With no credit from the template: against every other monomer, against a swap with either
    neighbour, and against the residue's pieces being chance matches."""
    chain, alphabet = draft.chains[match.index], draft.alphabet
    common, log_priors = np.flatnonzero(alphabet.is_common), alphabet.monomers["log_prior"]
    apart = alphabet.masses[common, None] - alphabet.masses[chain.letters]
    others = shifts.gains[shifts.row(apart), np.arange(len(chain))]
    others += log_priors[common, None] - log_priors[alphabet.monomers["parent"][chain.letters]]
    is_scanned = np.abs(shifts.shifts_da[shifts.row(apart)] - apart) < 1e-3
    against = np.logaddexp.reduce(np.where(is_scanned, others, -np.inf), axis=0)
    support = draft.support(chain)
    against = np.logaddexp(against, FIRM - support.residue)
    could_swap = (support.at_site[1:-1] < 2 * FIRM) & (np.diff(chain.letters) != 0)
    for at in np.flatnonzero(could_swap & (np.minimum(against[:-1], against[1:]) < 0)).tolist():
        pair, gain = chain.letters[at : at + 2], 0.0
        if not draft.deadline.is_past():
            gain = np.diff(match.scores(draft, at, at + 2, [pair, pair[::-1]])[0]).item()
        against[at : at + 2] = np.logaddexp(against[at : at + 2], gain)
    return np.asarray(-against)


def _edit_log_odds(draft: Draft, match: Match, shifts: Shifts, edit: Edit) -> float:
    """Against every word around it that lacks it."""
    if draft.deadline.is_past():
        return 0.0
    first, last = window(draft.chains[match.index], edit[0])
    likeliest = shifts.shifts_da[np.argsort(-shifts.gains[:, edit[0]])[:_SHIFTS_WEIGHED]]
    words = rivals(draft, match, first, last, likeliest)
    own = match.letters[match.origins[first] : match.origins[last]]
    missing_da = draft.alphabet.masses[words[0]].sum() - draft.alphabet.masses[own].sum()
    words = distinct([*words, *with_unnamed_shift(draft, own, missing_da)])
    likelihoods, priors, _ = match.scores(draft, first, last, words)
    expected, wanted = match.expected(first, last), (edit[1] - match.origins[first], *edit[2:])

    def has_it(word: Ints) -> bool:
        origins = align(expected, draft.alphabet.text(word)).origins
        return wanted in [one[1:] for one in _edits(draft, expected, word, origins)]

    is_for, scores = np.array([True, *map(has_it, words[1:])]), likelihoods + priors
    return float(np.logaddexp.reduce(scores[is_for]) - np.logaddexp.reduce(scores[~is_for]))


def _edits(draft: Draft, template: str, letters: Ints, origins: Sequence[int] | Ints) -> list[Edit]:
    alphabet, text = draft.alphabet, draft.alphabet.text(letters)
    modified = [
        (at, int(origins[at]), text[at], text[at])
        for at in np.flatnonzero(letters >= alphabet.stated).tolist()
        if alphabet.found[letters[at] - alphabet.stated].name != STATED
    ]
    return [*edits(template, text, list(origins)), *modified]
