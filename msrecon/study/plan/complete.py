"""What the paper's route needs, in closed form: every piece, in enough copies to count."""

from __future__ import annotations

import math

from msrecon.chemistry.protein import Protein
from msrecon.model import counts
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.study.plan.advice import Advice

_BEYOND_REACH = 1e24  # more than a mole


def plan_complete(
    protein: Protein,
    *,
    instrument: Instrument,
    molecules: float,
    p: float | None = None,
    cleavage: Cleavage | None = None,
) -> Advice:
    """The range of p for this amount, and the amount for this p or the best one.

    >>> advice = plan_complete(Protein("A" * 76), instrument=Instrument(), molecules=1e12, p=0.1)
    >>> f"{advice.molecules_needed:.0e} molecules; p up to {advice.p_range[1]:.2f}"
    '7e+06 molecules; p up to 0.26'
    """
    if cleavage and not cleavage.is_uniform:
        return Advice(note=f"it needs every bond cut alike, and {cleavage.name} cleavage is not so")
    if not Cleavage().bond_strengths(protein).all():
        return Advice(note="it needs every bond cut alike, and a protected bond never breaks")
    if obstacle := _obstacle(protein, instrument):
        return Advice(note=f"it needs every piece, and this instrument {obstacle}")
    copies = max(counts.COPIES_NEEDED, 2 * instrument.min_copies)
    p = counts.best_p(len(protein)) if p is None else p
    needed = counts.molecules_needed(len(protein), p, copies=copies)
    caveat = (
        "these figures hold for exact masses and counts; a sweep shows what this instrument costs"
    )
    return Advice(
        p_range=counts.p_range(len(protein), molecules, copies=copies),
        p=p,
        molecules_needed=needed if needed <= _BEYOND_REACH else None,
        note=None if instrument.is_perfect else caveat,
    )


def _obstacle(protein: Protein, instrument: Instrument) -> str | None:
    low, high = instrument.mass_range_da
    if low > protein.residue_masses().min() + protein.polymer.piece_da:
        return f"sees nothing below {low:,.0f} Da"
    if high < protein.mass:
        return f"sees nothing above {high:,.0f} Da"
    if instrument.max_peaks < math.comb(len(protein) + 1, 2):
        return f"lists at most {instrument.max_peaks:,} masses"
    if instrument.lost_share:
        return f"loses {instrument.lost_share:.0%} of them"
    return None
