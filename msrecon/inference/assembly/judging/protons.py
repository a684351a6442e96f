"""Whether masses that were given as neutral are MH+ values."""

from __future__ import annotations

from msrecon.chemistry.masses import PROTON
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.pieces import chance_seen, list_pieces
from msrecon.inference.peaks.formulas import on_formulas
from msrecon.inference.peaks.pairs import SIGNIFICANT, estimate_error


def has_protonated_pieces(draft: Draft) -> bool:
    """MH+ values read as neutral do give chains, with a residue misread as one dalton more every so
    often. The pieces between those then have their peaks a proton up, and not where expected."""
    plain = shifted = 0.0
    for chain in draft.chains:
        pieces = list_pieces(draft.tables, 0, chain)
        missed = pieces[(chance_seen(pieces) < 0.5) & (pieces["kind"] == 0)]
        up, down = (ratios(draft.tables, 0, missed["mass"] + sign * PROTON) > 2 for sign in (1, -1))
        plain += float(chance_seen(pieces).sum())
        shifted += float(up.sum() - down.sum())
    return shifted > 0.15 * plain > 0


def has_protonated_formulas(draft: Draft) -> bool:
    """Precise MH+ values may give no stretch at all, as no piece has such a formula."""
    run, alphabet = draft.runs[0], draft.alphabet
    if not (error := estimate_error(run.masses, alphabet.steps)):
        return False
    plain, shifted = (
        on_formulas(error, masses, alphabet.masses, alphabet.shares, alphabet.end_groups_da)
        for masses in (run.masses, run.masses - PROTON)
    )
    return bool(shifted - plain > SIGNIFICANT * (shifted + plain) ** 0.5)
