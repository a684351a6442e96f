"""Everything that stands between a chain and the claim that it is the whole protein."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon.chemistry.masses import WATER
from msrecon.inference.assembly.model.chain import ORDINARY, TERMINUS, Chain, Edit
from msrecon.inference.assembly.model.ledger import TERMINUS_LOG_PRIOR, Ledger
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.gaps import site_beyond
from msrecon.inference.assembly.search.polish import CLOSE

_STRONGEST = 1
_AVERAGE_PER_MONOISOTOPIC = 1.00062


def doubts_about_whole(draft: Draft) -> Iterator[str]:
    """Reasons to think that the protein goes on beyond the draft's one chain."""
    ledger, [chain] = draft.ledger, draft.chains
    if ledger.has_intact_mass(chain):
        return
    if (stated := ledger.problem.settings.intact_mass) is not None:
        found = ledger.mass(chain) + WATER
        average = abs(stated / found - _AVERAGE_PER_MONOISOTOPIC) < 1e-4
        hint = ", which looks like its average mass: give the monoisotopic one" * average
        yield f"the stretch weighs {found:.3f} Da, not the stated {stated:.3f} Da{hint}"
    for facing in (chain, chain.reversed()):
        yield from _doubts_about_end(ledger, facing)
    if draft.leftovers_are_structured():
        yield (
            "unexplained peaks still differ by residue masses: there is more sequence, another "
            "protein, or a modification that was not stated"
        )


def _doubts_about_end(ledger: Ledger, chain: Chain) -> Iterator[str]:
    if gap := site_beyond(ledger, chain):
        yield (
            f"one end goes on by {gap.mass_da:.3f} Da, which no residues explain: "
            "state the modification with --fixed-mod or --variable-mod"
        )
    elif (
        chain.grades[-1] != TERMINUS
        or _terminus_evidence(ledger, chain) + _silence_evidence(ledger) < CLOSE
    ):
        yield (
            "nothing shows that the protein ends where the stretch does: "
            "--intact-mass would settle it"
        )


def _terminus_evidence(ledger: Ledger, chain: Chain) -> float:
    """Nats by which the last site is an end of the protein rather than a well-cut inner site."""
    inner = _STRONGEST if ledger.parameters.detection.uneven else ORDINARY
    opened = Edit(len(chain), len(chain), Chain.of([], [inner]))
    return -ledger.weigh(chain, opened) - TERMINUS_LOG_PRIOR


def _silence_evidence(ledger: Ledger) -> float:
    """Nats against a further site that left no peak. Where some sites are faint, there are none."""
    if ledger.parameters.detection.uneven:
        return 0.0
    return float(-np.log1p(-ledger.chance_by_length).sum())
