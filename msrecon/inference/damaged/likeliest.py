"""Search, fit the damage to the best string, and search more widely until little is given up.

The first search starts from every plausible length and composition of the whole, and only estimates
the shares that are lost and wrong, so an answer needs two. Each further search is four times as
wide, up to 8,192 strings, and a time limit gives the answer of the last one that was finished.
The chance that dropped strings had counts against a claim, and against the confidence of each
symbol in which they differ or which they had not reached.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from msrecon.errors import LimitError
from msrecon.inference.complete.route import reconstruct_multiset
from msrecon.inference.damaged.backtracking_beam import search
from msrecon.inference.damaged.damage_model import Damage, fit_damage, fit_losses
from msrecon.inference.damaged.lookup import Cells
from msrecon.inference.damaged.rival_strings import as_codes, climb
from msrecon.inference.damaged.status import DOUBT, judge
from msrecon.inference.damaged.wholes import likely_lengths, likely_wholes
from msrecon.inference.deadline import Deadline
from msrecon.limits import MAX_DAMAGED_LENGTH
from msrecon.model.result import Reconstruction
from msrecon.progress import Progress
from msrecon.strings.multiset import Multiset

_FIRST_WRONG = 0.05  # steers only the first search, which serves to estimate the share
_WIDTHS = (128, 512, 2_048, 8_192)  # the last takes about a second on 100 symbols
_WORK = 2e8  # look-ups in a search that is not widened further: a few seconds
_LOOK_UPS_PER_SYMBOL = 8  # trying one symbol takes about so many passes over the beam


class _Candidate(NamedTuple):
    string: bytes
    damage: Damage
    fit: float


def reconstruct_damaged(
    multiset: Multiset, deadline: Deadline, progress: Progress
) -> Reconstruction:
    """The likeliest string. A multiset that some string has exactly is taken to be undamaged."""
    exact = reconstruct_multiset(multiset)
    if exact.sequences:
        estimates = {**exact.estimates, "lost_share": 0.0, "wrong_share": 0.0}
        return replace(exact, method="assemble", estimates=estimates)
    if multiset.length > MAX_DAMAGED_LENGTH:
        raise LimitError(
            f"the longest composition has {multiset.length:,} symbols; with substrings missing or "
            f"wrong the limit is {MAX_DAMAGED_LENGTH:,}"
        )
    if not multiset.length:
        return _failure("the multiset is empty")
    return _assemble(Cells.of(multiset), deadline, progress)


def _assemble(cells: Cells, deadline: Deadline, progress: Progress) -> Reconstruction:
    lengths = likely_lengths(cells).tolist()
    wholes = {length: likely_wholes(cells, length) for length in lengths}
    damage = Damage(fit_losses(cells, lengths[0])[0], _FIRST_WRONG)
    best = informed = None
    for width in _WIDTHS:
        progress(f"Following {width:,} strings", None)
        if not (found := search(cells, damage, wholes, width, deadline)):
            break
        string = climb(cells, damage, found.finished[0], deadline)
        candidate = _Candidate(string, *fit_damage(cells, as_codes(string)))
        informed = found if best else None
        if not best or candidate.fit > best.fit:
            best, damage = candidate, candidate.damage
            wholes |= {n: likely_wholes(cells, n) for n in _around(len(string)) if n not in wholes}
        elif found.kept > 1 - DOUBT / 10:
            break
        if informed and width * _cost(cells, len(best.string)) > _WORK:
            break
    if not (best and informed):
        return _failure("no search was finished")
    if damage.wrong >= 0.5:
        return _failure("no string was found that explains even half of the entries")
    result = judge(cells, damage, best.string, informed)
    return replace(result, estimates=_estimates(cells, damage, len(result.contigs[0].sequence)))


def _cost(cells: Cells, length: int) -> int:
    return length * (length + _LOOK_UPS_PER_SYMBOL * len(cells.symbols))


def _around(length: int) -> range:
    return range(max(length - 1, 1), length + 2)


def _estimates(cells: Cells, damage: Damage, length: int) -> dict[str, Any]:
    held = np.arange(length, 0, -1)
    lost = max(1 - float(cells.counts_by_length(length).sum() / held.sum()), 0.0)
    return {"length": length, "lost_share": round(lost, 4), "wrong_share": round(damage.wrong, 4)}


def _failure(reason: str) -> Reconstruction:
    return Reconstruction(
        status="failed", method="assemble", reason=reason, failed_stage="assembly"
    )
