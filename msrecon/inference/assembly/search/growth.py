"""Starting a chain from one peak, and growing it both ways."""

from __future__ import annotations

from itertools import count

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.chain import ORDINARY, TERMINUS, Chain, Edit
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.search.paths import NO_FLANK, Gap, continuations, fillings
from msrecon.limits import MAX_SEQUENCE_LENGTH

WIDTH = 64
"""Paths kept on each rung. Clear spectra need only a few of them."""

_STRIDES_DA = (2000.0, 8000.0)
_FIRST_REACH_DA = 2000.0
_UNSURE_TAIL = 4
_PROMISING = -3.0


def sprout(ledger: Ledger, anchor_da: float, width: int) -> Chain | None:
    """A short chain around the piece that a peak stands for, if one fits. It is not left entered.

    The piece is read from both ends inward, so that every new site meets all those opposite.
    """
    sigma = ledger.parameters.error.at(anchor_da)
    gap = Gap(anchor_da - WATER, slack_da=4 * sigma, sigma_da=sigma)
    seeds = fillings(ledger, NO_FLANK, NO_FLANK, gap, width=width, most=4)
    gain, seed = max(
        ((worth(ledger, s), s) for s in seeds), key=_first, default=(-np.inf, NO_FLANK)
    )
    if gain < _PROMISING:
        return None
    grown = _grown_alone(ledger, seed, width)
    # A fault in the seed would stay in the middle for good, so try reading through it afresh.
    third = len(grown) // 3
    options = [grown]
    if third >= 8 and gain < 40:
        parts = grown.cut(0, third), grown.cut(len(grown) - third, len(grown))
        options += [_grown_alone(ledger, part, width) for part in parts]
    return max(options, key=lambda chain: worth(ledger, chain))


def worth(ledger: Ledger, chain: Chain) -> float:
    """What entering a chain would gain."""
    gain = ledger.add(chain)
    ledger.remove(chain)
    return gain


def _first(pair: tuple[float, Chain]) -> float:
    return pair[0]


def _grown_alone(ledger: Ledger, chain: Chain, width: int) -> Chain:
    ledger.add(chain)
    for _ in range(2):
        chain = grow_right(ledger, chain, _FIRST_REACH_DA, width).reversed()
    ledger.remove(chain)
    return chain


def grow_right(ledger: Ledger, chain: Chain, reach_da: float = np.inf, width: int = WIDTH) -> Chain:
    """Extend an entered chain for as long as the peaks support it.

    It grows in strides, each entered before the next, so that it cannot live on its own peaks.
    """
    if ledger.letters.table["cap"][chain.letters[-1]]:
        return chain
    stride = min(reach_da, float(np.clip(ledger.longest * 60, *_STRIDES_DA)))
    for strides in count(1):
        inner = chain.ending(ORDINARY) if chain.grades[-1] == TERMINUS else chain
        [sequel] = continuations(ledger, inner, stride, width=width, most=1)
        goes_on = ledger.mass(sequel) > stride - 400
        sequel = sequel.cut(0, len(sequel) - _UNSURE_TAIL * goes_on)
        before, chain = len(chain), _append(ledger, chain, sequel)
        done = strides * stride >= reach_da or len(chain) > MAX_SEQUENCE_LENGTH
        if not goes_on or len(chain) == before or done:
            break
    return chain


def _append(ledger: Ledger, chain: Chain, sequel: Chain) -> Chain:
    """The chain with as much of the sequel as the full model accepts."""
    while len(sequel):
        edit = Edit(len(chain), len(chain), sequel)
        if ledger.change(chain, edit) > 0:
            return chain.edited(edit)
        ledger.change(chain.edited(edit), edit.undoing(chain))
        sequel = sequel.cut(0, len(sequel) // 2)
    return chain
