"""The report's sequences, each residue coloured by its confidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from msrecon.chemistry.polymer import Polymer
from msrecon.figures.markup import Html, join, tag
from msrecon.inference.evidence import Evidence
from msrecon.inference.predicted import as_protein
from msrecon.model.result import Contig, Reconstruction
from msrecon.study.scoring import Score

_GRADES = {"a": 0.99, "b": 0.95, "c": 0.8, "d": 0.0}  # style class: the least confidence
_BLOCK = 10
_MOST_ALTERNATIVES = 64


def sequences(
    result: Reconstruction, polymer: Polymer, evidence: Evidence | None, scored: Score | None
) -> Html:
    """The contigs with a legend, and then any other sequence that fits as well."""
    parts = [tag("h3", "Sequence"), _legend(result, scored)]
    for index, contig in enumerate(result.contigs):
        support = None if evidence is None else evidence.support(index).tolist()
        caption = _caption(index, contig, support) if result.status == "partial" else ""
        residues = list(
            _residues(contig, polymer, support, scored.marks[index] if scored else None)
        )
        blocks = (
            tag("span", tag("small", str(at + 1)), *residues[at : at + _BLOCK])
            for at in range(0, len(residues), _BLOCK)
        )
        letters = tag("div", *blocks, class_="sequence")
        parts.append(tag("div", tag("div", caption, class_="note"), letters, class_="stretch"))
    if result.proforma:
        parts.append(tag("p", "ProForma: ", tag("code", result.proforma)))
    if others := result.sequences[1:]:
        shown = (tag("li", tag("code", text)) for text in others[:_MOST_ALTERNATIVES])
        more = f" (the first {_MOST_ALTERNATIVES})" if len(others) > _MOST_ALTERNATIVES else ""
        parts += [tag("h3", f"Other sequences that fit: {len(others):,}{more}"), tag("ul", *shown)]
    return join(parts)


def _legend(result: Reconstruction, scored: Score | None) -> Html:
    keys = [
        tag("i", f"{least:g} or more" if least else "less", class_=grade)
        for grade, least in _GRADES.items()
    ]
    if any(contig.proforma for contig in result.contigs):
        keys.append(tag("i", "modified", class_="modified"))
    if scored and scored.correct < scored.called:
        keys.append(tag("i", "not in the reference", class_="wrong"))
    basis = ", by the masses alone" * any(contig.template is not None for contig in result.contigs)
    return tag("p", f"Chance that the residue is right{basis}:", *keys, class_="legend")


def _caption(index: int, contig: Contig, support: Sequence[int] | None) -> str:
    place = "" if contig.offset_da is None else f", {contig.offset_da:,.3f} Da from the start"
    unplaced = (
        ", with no known place, so no ions are matched" if support and not any(support) else ""
    )
    about = ", a whole chain" * contig.whole
    about += f", {contig.share:.0%} of the molecules" if contig.share else ""
    name = contig.template or f"Stretch {index + 1}"
    return f"{name}: {len(contig.sequence):,} residues{about}{place or unplaced}"


def _residues(
    contig: Contig, polymer: Polymer, support: Sequence[int] | None, marks: Sequence[bool] | None
) -> Iterator[Html]:
    shifts = as_protein(contig, polymer).shifts if contig.proforma else ()
    for at, (letter, chance) in enumerate(zip(contig.sequence, contig.confidence, strict=True)):
        classes = [next(grade for grade, least in _GRADES.items() if chance >= least)]
        hint = f"{letter}{at + 1}: {chance:.3f}"
        if shifts and shifts[at]:
            classes.append("modified")
            hint += f", {shifts[at]:+.4f} Da"
        if support:
            hint += f"; matches {support[at]} before, {support[at + 1]} after"
        if marks and not marks[at]:
            classes.append("wrong")
        yield tag("i", letter, class_=" ".join(classes), title=hint)
