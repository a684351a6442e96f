"""What a reconstruction read: its sequences, their modifications, and where a template differs."""

from __future__ import annotations

import re
from collections.abc import Iterator

from msrecon._plural import counted
from msrecon.cli.against_input import Overlay, TrueChains
from msrecon.cli.text.layout import Row, under
from msrecon.model.result import (
    Contig,
    Difference,
    FoundModification,
    Reconstruction,
    is_checked,
    proforma_texts,
)

_RESIDUES_PER_LINE = 60
_ANSWERS_SHOWN = 8


def answer_rows(
    result: Reconstruction, *, title: str = "", truth: TrueChains | None = None
) -> list[Row]:
    """A headline and the sequences. With the `truth`, each is set beside it."""
    headline = f"{_headline(result)} ({result.status})"
    differences = [_difference(one) for one in result.differences]
    if not differences and is_checked(result):
        differences = ["nowhere, as far as the masses show"]
    return [
        ("Answer", f"{title}: {headline}" if title else headline),
        *_sequence_rows(result, truth),
        *under("Differs", differences),
        *under("Modified", (_modification(one, result) for one in result.modifications)),
        *under("ProForma", _proforma_lines(result)),
    ]


def _proforma_lines(result: Reconstruction) -> Iterator[str]:
    """Of the modified stretches, each under its number if there are several.

    Those of a template would repeat whole chains for the sake of the fixed modifications.
    """
    if is_checked(result):
        return
    texts = proforma_texts(result)
    for number, text in enumerate(texts, 1):
        yield from [f"({number})"] * (len(texts) > 1) + _folded(text) if text else ()


def _headline(result: Reconstruction) -> str:
    contigs = result.contigs
    residues = counted(sum(len(contig.sequence) for contig in contigs), "residue")
    if result.status == "unique":
        return f"the whole sequence, {residues}"
    if result.status == "ambiguous":
        return f"one of {counted(len(result.sequences), 'sequence')}"
    if not contigs:
        return "no sequence could be read"
    if is_checked(result):
        differences = counted(len(result.differences), "difference")
        return f"{counted(len(contigs), 'template')} checked, {differences} found"
    whole = sum(contig.whole for contig in contigs)
    kinds = {"whole chain": whole, "stretch": len(contigs) - whole}
    return f"{residues} in {' and '.join(counted(n, kind) for kind, n in kinds.items() if n)}"


def _sequence_rows(result: Reconstruction, truth: TrueChains | None) -> Iterator[Row]:
    entries: list[tuple[str, bool, list[str]]]
    if result.status == "ambiguous":
        entries = [(text, True, []) for text in result.sequences[:_ANSWERS_SHOWN]]
    else:
        entries = [
            (contig.marked(), contig.whole or bool(result.sequences), _facts(contig, result))
            for contig in result.contigs
        ]
    for number, (text, is_whole, facts) in enumerate(entries, 1):
        overlay = truth.overlay(text, is_whole=is_whole) if truth else None
        place = _place(text, overlay, truth, is_whole) if truth else ""
        heading = ", ".join(filter(None, [*facts, place]))
        lines = [("", line) for line in [heading] * bool(heading)]
        lines += _compared(overlay) if overlay else [("", line) for line in _folded(text)]
        yield f"  ({number})" * (len(entries) > 1), lines[0][1]
        yield from lines[1:]
    if len(result.sequences) > _ANSWERS_SHOWN:
        yield "", f"... and {len(result.sequences) - _ANSWERS_SHOWN:,} more; --json has all"


def _facts(contig: Contig, result: Reconstruction) -> list[str]:
    """What is known of a stretch beyond its letters. The headline says all of a whole answer."""
    if result.sequences:
        return []
    offset = contig.offset_da
    return [
        contig.template or "",
        "a whole chain" * contig.whole,
        f"{contig.share:.0%} of the molecules" if contig.share else "",
        "" if offset is None else f"offset {offset:.3f} Da",
    ]


def _place(text: str, overlay: Overlay | None, truth: TrueChains, is_whole: bool) -> str:
    if not overlay:
        return "in the input only if reversed" if truth.is_backward(text) else "not in the input"
    if len(truth.chains) == 1:
        return "" if is_whole else f"residues {overlay.first} to {overlay.last} of the input"
    return f"residues {overlay.first} to {overlay.last} of {overlay.chain}"


def _compared(overlay: Overlay) -> Iterator[Row]:
    """The input stands only under the lines that differ from it."""
    for start in range(0, len(overlay.read), _RESIDUES_PER_LINE):
        line = slice(start, start + _RESIDUES_PER_LINE)
        yield "", overlay.read[line]
        if any(overlay.differs[line]):
            yield "  input", overlay.truth[line]
            yield "  differs", "".join(" ^"[differs] for differs in overlay.differs[line])


def _folded(text: str) -> list[str]:
    """Lines that never break inside a ProForma tag or before it."""
    lines = [""]
    for word in re.findall(r".(?:\[[^]]*\]|(?<=\[)[^]]*\])*", text):
        if len(lines[-1]) + len(word) > _RESIDUES_PER_LINE:
            lines.append("")
        lines[-1] += word
    return lines


def _difference(one: Difference) -> str:
    what = {
        "substitution": f"{one.expected}{one.position}{one.found}",
        "insertion": f"{one.found} inserted before {one.position}",
        "deletion": f"{one.expected} missing at {one.position}",
    }[one.kind]
    return f"{one.template}: {what}, confidence {one.confidence:.2f}"


def _modification(one: FoundModification, result: Reconstruction) -> str:
    where = f"{result.contigs[one.contig - 1].sequence[one.position - 1]}{one.position}"
    where += f" of ({one.contig})" * (len(result.contigs) > 1)
    share = "some" if one.occupancy is None else f"{one.occupancy:.0%}"
    extent = f", on {share} of the molecules" * (len(one.forms) > 1)
    names = " or ".join(one.names[:3]) or "no name"
    return f"{where} {one.shift_da:+.4f} Da, {names}{extent}, confidence {one.confidence:.2f}"
