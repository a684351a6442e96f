"""A reconstruction in words, as `simulate` and `reconstruct` print it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from msrecon._arrays import Floats
from msrecon.cli.text.layout import Row, counted
from msrecon.cli.text.sample_text import contig_label, sample_rows
from msrecon.model.result import CONFIDENT, Reconstruction, direction_text, estimated, hidden_text
from msrecon.study.scoring import Score

_RESIDUES_PER_LINE = 60
_ANSWERS_SHOWN = 8

_ESTIMATES = {
    "p": "p = {:.3g}",
    "molecules": "amount {:.2g}",
    "length": "length {:,.0f}",
    "intact_mass_da": "intact mass {:.3f} Da",
    "mass_error_ppm": "mass error {:.2f} ppm",
    "mass_offset_ppm": "offset {:+z.2f} ppm",
    "mass_range_da": "range {0[0]:.0f} to {0[1]:.0f} Da",
    "lost_share": "{:.0%} of peaks lost",
    "damage": "{0[0]:.1%} of substrings lost, {0[1]:.1%} wrong",
}


def peak_summary(masses: Floats) -> str:
    """How many sorted masses there are, and their range."""
    span = f" from {masses[0]:.1f} to {masses[-1]:.1f} Da" if len(masses) > 1 else ""
    return counted(len(masses), "peak") + span


def result_rows(result: Reconstruction, *, most_lines: int | None = None) -> list[Row]:
    """What was estimated, by which method, and the answer in at most `most_lines` lines."""
    answer = _answer_lines(result)
    if most_lines and len(answer) > most_lines:
        hidden = counted(len(answer) - most_lines + 1, "more line")
        answer[most_lines - 1 :] = [f"... and {hidden}; --json has all"]
    return [
        ("Estimates", _estimates(estimated(result))),
        ("Method", ", because ".join(filter(None, (result.method, result.method_reason)))),
        ("Result", _verdict(result)),
        *(("", line) for line in answer),
        *sample_rows(result),
        ("Why", result.reason or ""),
    ]


def caveats(result: Reconstruction, *, from_masses: bool) -> str:
    """What the answer leaves open whatever its status."""
    if not result.contigs:
        may_assemble = from_masses and result.method != "assemble"
        return "--method assemble does not need every piece." if may_assemble else ""
    is_unsure = result.status != "ambiguous" and any(
        min(contig.confidence) < CONFIDENT for contig in result.contigs
    )
    has_digits = any(symbol.isdigit() for contig in result.contigs for symbol in contig.sequence)
    is_checked = bool(result.contigs[0].template)
    lower = "what the masses do not confirm" if is_checked else f"confidence below {CONFIDENT}"
    notes = [
        hidden_text(result) if from_masses else "",
        direction_text(result),
        f"Lower case marks {lower}." if is_unsure and from_masses and not has_digits else "",
        f"Some symbols have a {lower}: --json has each." if is_unsure and has_digits else "",
    ]
    return " ".join(filter(None, notes))


def score_text(score: Score) -> str:
    """Recall and precision with the counts behind them."""
    return (
        f"recall {score.recall:.2f} ({score.correct:,} of {counted(score.length, 'residue')}), "
        f"precision {score.precision:.2f}"
    )


def match_text(score: Score, result: Reconstruction) -> str:
    """Whether the answer is the known sequence."""
    if score.exact:
        return "yes" if result.status == "unique" else "yes, one of the answers"
    if score.false_claim:
        return f"NO, the answer is wrong: {score_text(score)}"
    if score.correct == score.length:
        return f"every residue, though not claimed as the whole: {score_text(score)}"
    return f"in part: {score_text(score)}" if score.correct else "no"


def _estimates(estimates: Mapping[str, Any]) -> str:
    known = {key: value for key, value in estimates.items() if value is not None}
    if known.get("uneven_sites"):  # most missing pieces were then never cut, rather than lost
        del known["lost_share"]
    if "wrong_share" in known:
        known["damage"] = known.pop("lost_share"), known["wrong_share"]
    parts = [form.format(known[key]) for key, form in _ESTIMATES.items() if key in known]
    if {"peaks", "explained_peaks"} <= known.keys():
        parts.append(f"{known['explained_peaks']:,} of {counted(known['peaks'], 'peak')} explained")
    return ", ".join(parts)


def _verdict(result: Reconstruction) -> str:
    residues = counted(sum(len(contig.sequence) for contig in result.contigs), "residue")
    if result.status == "unique":
        return f"unique, {residues}"
    if result.status == "ambiguous":
        return f"ambiguous, one of {counted(len(result.sequences), 'sequence')}"
    if result.status == "partial":
        return f"partial, {residues} in {counted(len(result.contigs), 'stretch')}"
    return f"failed at the {result.failed_stage} stage" if result.failed_stage else "failed"


def _answer_lines(result: Reconstruction) -> list[str]:
    if result.status == "ambiguous":
        texts = list(result.sequences[:_ANSWERS_SHOWN])
    else:
        texts = [contig.marked() for contig in result.contigs]
    lines = []
    for number, text in enumerate(texts, 1):
        parts = _folded(text)
        label = (
            contig_label(number, result.contigs[number - 1])
            if not result.sequences
            else f"({number})"
        )
        if label != f"({number})":
            parts.insert(0, label)
        elif len(texts) > 1:
            parts[0] = f"{parts[0]}  {label}"
        lines += parts
    if len(result.sequences) > _ANSWERS_SHOWN:
        lines.append(f"... and {len(result.sequences) - _ANSWERS_SHOWN:,} more; --json has all")
    modified = [result.proforma] if result.proforma else [one.proforma for one in result.contigs]
    if any(modified):
        lines += ["In ProForma:", *(line for text in modified if text for line in _folded(text))]
    return lines


def _folded(text: str) -> list[str]:
    """Lines that never break inside a ProForma tag or before it."""
    lines = [""]
    for word in re.findall(r".(?:\[[^]]*\]|(?<=\[)[^]]*\])*", text):
        if len(lines[-1]) + len(word) > _RESIDUES_PER_LINE:
            lines.append("")
        lines[-1] += word
    return lines
