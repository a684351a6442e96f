"""Crossing a weak spot: its mass from the votes of free peaks, then the residues that fill it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.chain import Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.likelihood import free_ratios
from msrecon.inference.assembly.model.parameters import MEAN_RESIDUE_DA
from msrecon.inference.assembly.search.growth import WIDTH
from msrecon.inference.assembly.search.paths import NO_FLANK, Gap, fillings

_GAP_RANGE_DA = (50.0, 1500.0)
_SELF_SUPPORTING_DA, _WIDE = 800.0, 4 * WIDTH
_MOST_VOTES = 400_000
_FOUND_GAP, _FOUND_SITE = 12.0, 18.0
"""Nats that a gap's mass must earn. Some e**12 masses are tried."""


def site_beyond(ledger: Ledger, chain: Chain) -> Gap | None:
    """The gap from a chain's last site to a further one that the free peaks show, if any."""
    return find_gap(ledger, chain, NO_FLANK, _FOUND_SITE)


def jump(ledger: Ledger, chain: Chain) -> Chain:
    """An entered chain, extended over sites too weak to follow one by one to a strong one."""
    gap = site_beyond(ledger, chain)
    if gap is None:
        return chain
    options = gap_fillings(ledger, chain, NO_FLANK, gap)
    edits = [Edit(len(chain), len(chain), option) for option in options]
    best = max(edits, key=lambda edit: ledger.weigh(chain, edit), default=None)
    if best is None or ledger.weigh(chain, best) <= 0:
        return chain
    ledger.change(chain, best)
    return chain.edited(best)


def gap_fillings(ledger: Ledger, left: Chain, right: Chain, gap: Gap) -> list[Chain]:
    """The votes for a gap may have come from pieces in which its residues had reacted."""
    left = left.cut(max(len(left) - ledger.longest, 0), len(left))
    right = right.cut(0, min(ledger.longest, len(right)))
    forms = ledger.parameters.detection.forms
    shifts = [0.0] + [form.shift_da for form in forms if form.log_odds[0] < -3 < form.log_odds[2]]
    gaps = [replace(gap, mass_da=gap.mass_da - shift) for shift in shifts]
    found = [one for g in gaps for one in fillings(ledger, left, right, g, width=WIDTH, most=3)]
    if ledger.parameters.detection.uneven and gap.mass_da > _SELF_SUPPORTING_DA:
        # Few pieces may reach into the gap, which can then still be read from those within it.
        inner = [
            one
            for g in gaps
            for one in fillings(ledger, NO_FLANK, NO_FLANK, g, width=_WIDE, most=3)
        ]
        found += inner + [one.reversed() for one in inner]
    return found


def find_gap(ledger: Ledger, left: Chain, right: Chain, needed: float = _FOUND_GAP) -> Gap | None:
    """Each free peak, read as a piece from a site on the left to one on the right, casts a vote."""
    depth = 20 if len(right) else 40
    masses = ledger.letters.table["mass"]
    reaches = [
        np.cumsum(np.r_[0, masses[side[:depth]]]) for side in (left.letters[::-1], right.letters)
    ]
    outside = np.sort(np.add.outer(*reaches).ravel()) + WATER
    sigma = ledger.parameters.error.at(float(np.median(outside)) + 500)
    gaps = _most_voted(ledger, outside, 3 * sigma)
    if not len(gaps):
        return None
    pieces = gaps[:, None] + outside
    log_odds = ledger.parameters.detection.log_odds(pieces / MEAN_RESIDUE_DA, pieces)
    odds = (
        np.minimum(np.exp(log_odds), 2)
        * (pieces > ledger.tables.low)
        * (pieces < ledger.tables.high)
    )
    scores = np.log((1 + odds * free_ratios(ledger.tables, pieces)) / (1 + odds)).sum(axis=1)
    if scores.max() < needed:
        return None
    return Gap(float(gaps[np.argmax(scores)]), slack_da=2 * sigma, sigma_da=sigma / 3)


def _most_voted(ledger: Ledger, outside: Floats, width_da: float) -> Floats:
    peaks = ledger.tables.peaks[:-1]
    free = peaks["mass"][peaks["load"] <= 1]
    first, last = (np.searchsorted(free, outside + edge) for edge in _GAP_RANGE_DA)
    affordable = np.cumsum(last - first) <= _MOST_VOTES
    spans = zip(outside[affordable], first, last, strict=False)
    votes = np.sort(np.concatenate([free[:0], *(free[a:b] - mass for mass, a, b in spans)]))
    support = np.searchsorted(votes, votes + width_da) - np.arange(len(votes))
    leaders = np.argsort(-support)[:300]
    leaders = leaders[support[leaders] >= 3]
    return np.unique(votes[leaders + support[leaders] // 2])
