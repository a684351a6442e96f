"""Rivals that put a modified monomer in the place of plain ones, or plain ones in its place."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon._arrays import Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.modified import unnamed
from msrecon.inference.assembly.model.monomers import Modified
from msrecon.inference.assembly.support import Support
from msrecon.inference.confidence.levels import DECISIVE, FIRM

_LONGEST = 4  # plain monomers that a search would put for one modified, with no site among them


def merged(draft: Draft, chain: Chain, first: int, last: int) -> list[Ints]:
    """One modified monomer of the same mass as the word."""
    return [np.array([draft.letter_of(one)]) for one in _of_its_mass(draft, chain, first, last)]


def mergeable(draft: Draft, chain: Chain, support: Support) -> Iterator[tuple[int, int]]:
    """The words whose inner sites show so little that a modified monomer could come close."""
    priors, is_weak = draft.alphabet.monomers["log_prior"][chain.letters], support.at_site < FIRM
    for first in np.flatnonzero(is_weak[1:-1]).tolist():
        for last in range(first + 2, min(first + _LONGEST, len(chain)) + 1):
            worth = support.at_site[first + 1 : last].sum() + priors[first:last].sum()
            if is_weak[last - 1] and worth < 0:
                rivals = _of_its_mass(draft, chain, first, last)
                if max(one.log_prior for one in rivals) > worth - DECISIVE:
                    yield first, last


def _of_its_mass(draft: Draft, chain: Chain, first: int, last: int) -> list[Modified]:
    mass_da = float(draft.alphabet.masses[chain.letters[first:last]].sum())
    usual = draft.usual.near(mass_da, 2 * draft.slack_da, at_end=first == 0 or last == len(chain))
    return [*usual, unnamed(draft.alphabet, mass_da)]
