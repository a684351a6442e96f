"""From a polished draft to a result that claims no more than the peaks support."""

from __future__ import annotations

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.protein import Protein
from msrecon.inference.assembly.confidence import MOST_ANSWERS, open_answers, residue_confidence
from msrecon.inference.assembly.doubts import doubts_about_whole
from msrecon.inference.assembly.estimates import estimates
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.letters import C_CAP, N_CAP, Letters
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.polish import Review
from msrecon.inference.assembly.stretches import Stretch, worth_reporting
from msrecon.inference.assembly.vetting import supported_stretches
from msrecon.model.result import Contig, Reconstruction

METHOD = "assemble"

_OPEN = "the peaks rule out none of these sequences: more sample or longer pieces would decide"

_UNEVEN_TEMPERATURE = 1.5
"""Evidence is divided by this where sites differ: four grades describe real ones only roughly."""


def failure(reason: str) -> Reconstruction:
    """The result when nothing is supported."""
    return Reconstruction(status="failed", method=METHOD, reason=reason, failed_stage="assembly")


def verdict(draft: Draft, reviews: list[Review]) -> Reconstruction:
    """Whole answers if no doubt remains, else the supported stretches."""
    ledger = draft.ledger
    temperature = _UNEVEN_TEMPERATURE if ledger.parameters.detection.uneven else 1.0
    stretches, doubts = supported_stretches(ledger, reviews, temperature)
    if len(reviews) == 1:
        doubts += doubts_about_whole(draft)
    else:
        doubts.append("no piece joins the stretches: a lower p or more sample gives longer pieces")
    answers = None if doubts else open_answers(reviews[0], temperature)
    if answers:
        support = Support(ledger, answers[0])
        best = Stretch(answers[0], residue_confidence(reviews[0], support, temperature))
        return _whole(draft, best, answers)
    doubts = doubts or [
        f"more than {MOST_ANSWERS} sequences fit about equally well: "
        "better mass accuracy or more sample would tell them apart"
    ]
    reason = "; ".join(list(dict.fromkeys(doubts))[:3])
    contigs = tuple(_contig(ledger.letters, stretch) for stretch in worth_reporting(stretches))
    if not contigs:
        return failure(reason)
    return Reconstruction(
        status="partial",
        method=METHOD,
        contigs=contigs,
        reason=reason,
        failed_stage="assembly",
        estimates=estimates(draft),
    )


def _whole(draft: Draft, best: Stretch, answers: list[Chain]) -> Reconstruction:
    ledger, letters = draft.ledger, draft.ledger.letters
    contig = _contig(letters, best)
    distinct: dict[str, str] = {}
    for chain in answers:
        sequence = _protein(
            letters, chain.reversed() if _is_backward(letters, chain) else chain
        ).sequence
        distinct.setdefault(min(sequence, sequence[::-1]), sequence)
    sequences = tuple(distinct.values())
    whole = {"length": len(best.chain), "intact_mass_da": round(ledger.mass(best.chain) + WATER, 5)}
    return Reconstruction(
        status="unique" if len(sequences) == 1 else "ambiguous",
        method=METHOD,
        sequences=sequences,
        contigs=(contig,),
        reason=None if len(sequences) == 1 else _OPEN,
        directed=all(letters.table["cap"][chain.letters].any() for chain in answers),
        proforma=contig.proforma,
        estimates=estimates(draft) | whole,
    )


def _is_backward(letters: Letters, chain: Chain) -> bool:
    """A terminal modification tells the direction."""
    first, last = letters.table["cap"][chain.letters[[0, -1]]]
    return bool(first == C_CAP or last == N_CAP)


def _protein(letters: Letters, chain: Chain) -> Protein:
    residues = [letters.residues[index] for index in chain.letters]
    caps, shifts = letters.table["cap"][chain.letters], letters.cap_shifts[chain.letters]
    return Protein(
        "".join(residue.letter for residue in residues),
        tuple(residue.shift_da for residue in residues),
        n_term_da=float(shifts[caps == N_CAP].sum()),
        c_term_da=float(shifts[caps == C_CAP].sum()),
    )


def _contig(letters: Letters, stretch: Stretch) -> Contig:
    if _is_backward(letters, stretch.chain):
        stretch = Stretch(stretch.chain.reversed(), stretch.confidence[::-1])
    protein = _protein(letters, stretch.chain)
    proforma = protein.proforma if protein.is_modified else None
    return Contig(protein.sequence, tuple(stretch.confidence.tolist()), proforma)
