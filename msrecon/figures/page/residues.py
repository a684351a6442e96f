"""The report's sequences, each residue marked with its confidence and with what was seen there."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from msrecon.figures.entry import ReportEntry
from msrecon.figures.page.changes_at import answer_changes, placed_differences
from msrecon.figures.page.fasta_link import fasta_link
from msrecon.figures.page.markup import Html, button, join, tag
from msrecon.inference.evidence import Evidence
from msrecon.inference.predicted import as_protein
from msrecon.model.result import CONFIDENT, Contig, Reconstruction, is_checked, proforma_texts
from msrecon.study.scoring import Score

_GRADES = {"a": 0.99, "b": CONFIDENT, "c": 0.8, "d": 0.0}  # style class: the least confidence
_CHECKS = {"a": "confirmed by the masses", "open": "not confirmed", "differs": "differs"}
_BLOCK = 10


def rounded_down(confidence: float) -> str:
    """Never more than is known.

    >>> rounded_down(0.99996), rounded_down(0.95), rounded_down(1.0)
    ('0.999', '0.950', '1.000')
    """
    return f"{math.floor(confidence * 1000) / 1000:.3f}"


def contig_name(result: Reconstruction, index: int) -> str:
    """What the page calls it."""
    contig = result.contigs[index]
    if result.sequences:
        return "Answer 1" if result.sequences[1:] else "Whole chain"
    return contig.template or f"{'Whole chain' if contig.whole else 'Stretch'} {index + 1}"


def shifts_da(entry: ReportEntry, contig: Contig) -> dict[int, float]:
    """What modifications add to its residues, by their places."""
    shifts = as_protein(contig, entry.settings.chemistry.polymer).shifts if contig.proforma else ()
    return {at: shift for at, shift in enumerate(shifts) if shift}


def sequences(entry: ReportEntry, evidence: Evidence | None, scored: Score | None) -> Html:
    """The contigs under a legend, with the means to copy and to save them."""
    result, stretches = entry.result, []
    for index in range(len(result.contigs)):
        residues = list(_residues(entry, index, evidence, scored.marks[index] if scored else None))
        blocks = (
            tag("span", *residues[at : at + _BLOCK], data_first=str(at + 1))
            for at in range(0, len(residues), _BLOCK)
        )
        caption = tag("div", _caption(result, index), " ", button("Copy", "copy"), class_="note")
        letters = tag("div", *blocks, class_="sequence")
        stretches.append(tag("div", caption, letters, class_="stretch"))
    is_sure = min(min(contig.confidence) for contig in result.contigs) >= CONFIDENT
    tools = (
        tag("h3", "Sequence"),
        Html() if is_sure and not result.differences else button("Next to check", "doubt"),
        fasta_link([entry], "Save as FASTA", name=entry.title),
    )
    about = "Sequence. The arrow keys choose a residue."
    box = tag("div", *stretches, class_="stretches", tabindex="0", role="group", aria_label=about)
    return join([tag("div", *tools, class_="tools"), _legend(result, evidence, scored), box])


def proforma(result: Reconstruction) -> Html:
    """The answer with its modifications and gaps, or else those contigs that have any."""
    lines = [tag("p", tag("code", text)) for text in proforma_texts(result) if text]
    return join([tag("h3", "In ProForma"), *lines]) if lines else Html()


def other_answers(result: Reconstruction) -> Html:
    """The whole sequences that fit beside the first."""
    if not (others := result.sequences[1:]):
        return Html()
    changes = list(answer_changes(result))
    items = (
        tag("li", tag("code", text), tag("div", f"It has {change}.", class_="note"))
        for text, (_, _, change) in zip(others, changes, strict=False)
    )
    more = f" (the first {len(changes)})" if len(others) > len(changes) else ""
    heading = tag("h3", f"Other sequences that fit: {len(others):,}{more}")
    return join([heading, tag("ol", *items, start="2")])


def _legend(result: Reconstruction, evidence: Evidence | None, scored: Score | None) -> Html:
    if is_checked(result):
        lead, keys = "The template's letter stands above a difference.", dict(_CHECKS)
    else:
        lead = "Confidence:"
        keys = {grade: f"≥ {least:g}" if least else "less" for grade, least in _GRADES.items()}
    if result.modifications or any(contig.proforma for contig in result.contigs):
        keys["modified"] = "modified"
    if scored and scored.correct < scored.called:
        keys["wrong"] = "not in the reference"
    parts = [tag("i", text, class_=kind) for kind, text in keys.items()]
    termini = {} if evidence is None else evidence.termini
    for end in dict.fromkeys(termini.values()):
        series = " or ".join(ion for ion, held in termini.items() if held == end)
        parts.append(tag("i", tag("b", class_=end), f" {series} ion", class_="flag"))
    return tag("p", lead, *parts, class_="legend")


def _caption(result: Reconstruction, index: int) -> str:
    contig = result.contigs[index]
    size = len(contig.sequence)
    confirmed = contig.confirmed and f"{sum(contig.confirmed):,} of {size:,} confirmed"
    facts = (
        confirmed or f"{size:,} residues",
        f"{contig.share:.0%} of the molecules" if contig.share else "",
        f"after {contig.offset_da:,.3f} Da" if contig.offset_da else "",
    )
    is_directed = result.directed or contig.offset_da is not None
    way = " to ".join(result.settings.get("ends", "NC")) if is_directed else "may be reversed"
    return f"{contig_name(result, index)}: {', '.join(filter(None, (*facts, way)))}"


def _residues(
    entry: ReportEntry, index: int, evidence: Evidence | None, marks: Sequence[bool] | None
) -> Iterator[Html]:
    """Each with the marks at the bond after it, and the first with those before it too."""
    result, contig = entry.result, entry.result.contigs[index]
    modified = shifts_da(entry, contig).keys() | {
        one.position - 1 for one in result.modifications if one.contig == index + 1
    }
    was, at_cut = {}, defaultdict(list)
    for at, one in placed_differences(result, index):
        if one.found:
            was[at] = one.expected or "+"
        else:  # its letters are no text, so they are not copied
            at_cut[at].append(tag("del", data_was=one.expected))
    for cut, end in () if evidence is None else _ions_seen(evidence, index):
        at_cut[cut].append(tag("b", class_=end))

    for at, (letter, chance) in enumerate(zip(contig.sequence, contig.confidence, strict=True)):
        kind = next(grade for grade, least in _GRADES.items() if chance >= least)
        if contig.confirmed:
            kind = "differs" if at in was else "a" if contig.confirmed[at] else "open"
        kind += " modified" * (at in modified) + " wrong" * bool(marks and not marks[at])
        hint = f"{letter}{at + 1}: {rounded_down(chance)}"
        residue = tag("i", letter, class_=kind, title=hint, data_was=was.get(at))
        yield join([*at_cut.pop(at, ()), residue, *at_cut.pop(at + 1, ())])


def _ions_seen(evidence: Evidence, index: int) -> list[tuple[int, str]]:
    """The cuts of a ladder that have an ion, each with the end that the ion holds."""
    if not evidence.termini:
        return []
    rows, cuts = evidence.cuts(index)
    ends = (evidence.termini[ion] for ion in evidence.ion[rows].tolist())
    return sorted(set(zip(cuts.tolist(), ends, strict=True)))
