"""N against D, Q against E, and any other monomer against the one that it reacts to weigh as.

The two readings share all their pieces but those in which nothing has reacted. The odds of the
shared forms were fitted to the present reading, so they favour it whether or not it is right. Here
they keep their odds, and only the unreacted pieces vote.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.monomers import LEVELS
from msrecon.inference.assembly.model.pieces import Pieces, gains, list_pieces
from msrecon.inference.assembly.search.growth import LEAST_GAIN, SEARCH_SHARE
from msrecon.inference.assembly.search.rereading import Window
from msrecon.inference.assembly.support import over_residues
from msrecon.inference.confidence.levels import SETTLED

_FURTHEST = 12  # residues between two that are exchanged; further apart, few pieces hold both


def amide_windows(draft: Draft, chain: Chain) -> list[Window]:
    """Each such monomer as its partner, and each amide exchanged with an acid near it."""
    alphabet, letters = draft.alphabet, chain.letters
    acids, amides = (way[letters] for way in alphabet.exchanges)
    partners = np.maximum(acids, amides)
    if (partners < 0).all():
        return []
    pieces = [list_pieces(draft.tables, run, chain) for run in range(len(draft.runs))]
    pieces = [rows.compress(rows["kind"] < LEVELS) for rows in pieces]
    start, end = (np.concatenate([rows[key] for rows in pieces]) for key in ("start", "end"))
    priors = alphabet.monomers["log_prior"][partners] - alphabet.monomers["log_prior"][letters]
    shifts_da = (alphabet.masses[letters] - alphabet.masses[partners]).round(5) * (partners >= 0)

    lost = -np.concatenate([gains(rows) for rows in pieces])
    found: list[tuple[tuple[int, ...], float]] = []
    for shift_da in np.unique(np.r_[-shifts_da[acids >= 0], shifts_da[amides >= 0]]):
        losing, gaining = (np.flatnonzero(shifts_da == sign * shift_da) for sign in (-1, 1))
        gained = np.concatenate([_lighter(draft, *one, shift_da) for one in enumerate(pieces)])
        alone = priors.copy()
        for places, votes in ((losing, lost), (gaining, gained)):
            alone[places] += over_residues(start, end, votes, len(chain))[places]
            found += [((at,), alone[at]) for at in places.tolist()]
        for amide in losing.tolist():  # the pieces that hold both keep their mass, and have no vote
            held = (start <= amide) & (end > amide)
            both = over_residues(start[held], end[held], (lost + gained)[held], len(chain))
            for acid in gaining[np.abs(gaining - amide) < _FURTHEST].tolist():
                found.append(((amide, acid), alone[amide] + alone[acid] - both[acid]))
    return [_window(letters, partners, places, gain) for places, gain in found if gain > -SETTLED]


def _window(letters: Ints, partners: Ints, places: tuple[int, ...], gain: float) -> Window:
    first, last, word = min(places), max(places) + 1, letters.copy()
    word[[*places]] = partners[[*places]]
    return Window(first, last, [word[first:last]], np.array([gain]))


def _lighter(draft: Draft, run: int, pieces: Pieces, shift_da: float) -> Floats:
    """What each piece would gain by a further form, with one more monomer that has not reacted."""
    by_level = draft.runs[run].detection.by_form[0]
    odds = pieces["odds"] * np.exp(np.diff(by_level, append=by_level[-1]))[pieces["kind"]]
    found = ratios(draft.tables, run, pieces["mass"] - shift_da)
    return np.asarray(np.log((1 + odds * found) / (1 + odds)))


def settle_amides(draft: Draft, chain: Chain) -> Chain:
    """Make the changes that gain, the best first. Each place changes once at most."""
    settled: set[int] = set()
    while not draft.deadline.is_past(SEARCH_SHARE):
        windows = [w for w in amide_windows(draft, chain) if not settled & {w.first, w.last - 1}]
        best = max(windows, key=lambda window: window.best_gain, default=None)
        if best is None or best.best_gain < LEAST_GAIN:
            break
        settled |= {best.first, best.last - 1}
        word = replace(chain.cut(best.first, best.last), letters=best.words[0])
        chain = draft.replaced(chain, best.first, best.last, word)
    return chain
