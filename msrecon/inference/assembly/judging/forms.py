"""What a variant is: a modification that only some molecules carry, or another sequence."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.heights import variant_share
from msrecon.inference.assembly.model.monomers import INNER, Modified
from msrecon.inference.assembly.search.variants import Variant
from msrecon.model.satellites import SATELLITE_SHIFTS_DA

_SATELLITES_DA = np.array(list(SATELLITE_SHIFTS_DA.values()))


@dataclass(frozen=True)
class Form:
    """The other monomer of a variant, and its share of the molecules if anything tells it.

    A modification is written in the place of the plain monomer, and a substitution beside it. Any
    other difference, such as a residue more or less, is only a doubt.
    """

    variant: Variant
    letter: int
    share: float | None
    kind: Literal["usual", "unnamed", "substitution", "other"] = "usual"


def form_of(draft: Draft, variant: Variant) -> Form | None:
    """A usual modification is likelier than the substitution that weighs as much.

    Any other shift that is a known satellite, or sits on the tall pieces of a terminus, is none.
    """
    alphabet, share = draft.alphabet, variant_share(draft, variant)
    letter, usual = variant.chain.letters[variant.at], draft.usual
    own_da = float(alphabet.masses[letter])
    other_da, is_end = own_da + variant.shift_da, variant.at in (0, len(variant.chain) - 1)
    for one in (*usual.monomers, *usual.disguised, *alphabet.found):
        pair = np.array([alphabet.masses[one.parent], one.mass_da])
        for step, occupancy in ((1, share), (-1, share and 1 - share)):
            fits = np.abs(pair[::step] - [own_da, other_da]).max() < draft.slack_da
            if fits and (is_end or one.cap == INNER) and (one.name or step < 0):
                return Form(variant, draft.letter_of(replace(one, occupancy=occupancy)), occupancy)
    misses = np.abs(alphabet.masses - other_da) + 1e6 * ~alphabet.is_common
    if misses.min() < draft.slack_da:
        return Form(variant, int(np.argmin(misses)), share, "substitution")
    if is_end or np.abs(_SATELLITES_DA - variant.shift_da).min() < draft.slack_da:
        return None
    words_da = np.add.outer(np.r_[0, alphabet.steps], alphabet.steps)
    is_indel = np.abs(words_da - abs(variant.shift_da)).min() < draft.slack_da
    if is_indel or other_da < alphabet.lightest_da:
        return Form(variant, letter, share, "other")
    other = Modified(
        int(alphabet.monomers["parent"][letter]), other_da, 0.0, name="", occupancy=share
    )
    return Form(variant, draft.letter_of(other), share, "unnamed")
