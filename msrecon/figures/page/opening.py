"""The verdict that a result opens with: what was read, how far to trust it, what to try next."""

from __future__ import annotations

from collections.abc import Iterator

from msrecon._plural import counted
from msrecon.figures.entry import ReportEntry
from msrecon.figures.page.markup import Html, tag
from msrecon.inference.evidence import Evidence, explained_by_chance
from msrecon.model.reasons import findings, remedies_in, sentence
from msrecon.model.result import CONFIDENT, Reconstruction, direction_text, hidden_text, is_checked
from msrecon.study.scoring import Score


def opening(entry: ReportEntry, evidence: Evidence | None, scored: Score | None) -> Html:
    """A headline over labelled sentences. A claim that the reference refutes is said first."""
    result = entry.result
    headline, tone = _headline(result), result.status
    if scored and scored.false_claim:
        headline = "What is given here as a whole sequence is not in the reference."
        tone = "failed"
    rows = {
        "How far to trust it": [*_trust(result), *_peaks(entry, evidence)],
        "What stays open" if result.contigs else "Why": list(_open(entry)),
        "Against the reference": list(_comparison(result, scored)),
        "What to try next": list(_advice(entry)),
    }
    pairs = (
        tag(name, text)
        for label, sentences in rows.items()
        if sentences
        for name, text in (("dt", label), ("dd", " ".join(sentences)))
    )
    return tag("div", tag("p", headline), tag("dl", *pairs), class_=f"verdict {tone}")


def _headline(result: Reconstruction) -> str:
    if not result.contigs:
        return "No sequence could be read."
    size = sum(len(contig.sequence) for contig in result.contigs)
    if result.status == "unique":
        return f"The whole sequence was read: {counted(size, 'residue')}."
    if result.status == "ambiguous":
        return f"{len(result.sequences):,} whole sequences fit, and the data do not tell which."
    if is_checked(result):
        confirmed = sum(sum(contig.confirmed or ()) for contig in result.contigs)
        sure = sum(one.confidence >= CONFIDENT for one in result.differences)
        found = [counted(sure, "confident difference")] * bool(sure)
        if unsure := len(result.differences) - sure:
            found.append(counted(unsure, "possible difference"))
        return (
            f"The masses confirm {confirmed:,} of {counted(size, 'residue')}, "
            f"and show {' and '.join(found) or 'no difference'} from the template."
        )
    whole = sum(contig.whole for contig in result.contigs)
    rest = len(result.contigs) - whole
    parts = [counted(whole, "whole chain")] * bool(whole)
    parts += [counted(rest, "stretch")] * bool(rest)
    kind = "The reading holds" if whole else "A partial reading:"
    sure = sum(chance >= CONFIDENT for contig in result.contigs for chance in contig.confidence)
    which = {0: "none", size: "all"}.get(sure, f"{sure:,}")
    return f"{kind} {' and '.join(parts)} with {counted(size, 'residue')}, {which} confident."


def _trust(result: Reconstruction) -> Iterator[str]:
    chances = [chance for contig in result.contigs for chance in contig.confidence]
    if not chances:
        return
    if is_checked(result):
        yield "A difference at an unconfirmed residue may have been missed."
        if result.differences:
            yield f"Confident means {CONFIDENT} or more."
        return
    if result.status == "unique":
        yield "No other sequence was found to fit."
    sure = sum(chance >= CONFIDENT for chance in chances)
    which = {0: "No residue has", len(chances): "Every residue has"}.get(
        sure, f"{sure:,} of {len(chances):,} residues have"
    )
    yield f"{which} a confidence of {CONFIDENT} or more."
    if wrong := round(len(chances) - sum(chances)):
        yield f"Going by the confidences, about {wrong:,} may be wrong."


def _peaks(entry: ReportEntry, evidence: Evidence | None) -> Iterator[str]:
    if evidence is None or not entry.result.contigs or not (peaks := len(evidence.spectrum)):
        return
    explained = int(evidence.explained.sum())
    chance = explained_by_chance(evidence.spectrum, entry.result, entry.settings)
    heights, share = evidence.spectrum.intensities, ""
    if heights is not None:
        share = f", with {heights[evidence.explained].sum() / heights.sum():.1%} of the intensity"
    yield f"The result explains {explained:,} of {peaks:,} peaks ({explained / peaks:.1%}){share}."
    yield f"With its residues shuffled it would explain {chance:,} ({chance / peaks:.1%})."


def _open(entry: ReportEntry) -> Iterator[str]:
    result = entry.result
    yield from map(sentence, findings(result.reason).split("; ") if result.reason else ())
    if result.contigs and not result.directed:
        yield direction_text(result)
    if result.contigs and entry.spectrum is not None and (hidden := hidden_text(result)):
        yield hidden


def _comparison(result: Reconstruction, scored: Score | None) -> Iterator[str]:
    if scored and scored.exact:
        yield "One of the answers matches it." if result.sequences[1:] else "The result matches it."
    elif scored and scored.called:
        yield (
            f"It bears out {scored.correct:,} of the {counted(scored.called, 'residue')} "
            f"that were read, and has {scored.length:,} in all."
        )


def _advice(entry: ReportEntry) -> Iterator[str]:
    """The reason's own remedies, and with masses some more: a multiset may be of any symbols."""
    result = entry.result
    yield from map(sentence, remedies_in(result.reason))
    if entry.spectrum is None:
        return
    if not result.contigs:
        yield (
            "Check that the masses are monoisotopic and were read as the right type, and that the "
            "polymer, the cleavage and the modifications are stated as they are in the sample."
        )
    elif is_checked(result):
        yield "Further runs that cut at other bonds may confirm more residues."
    else:
        what = "sequence" if len(result.contigs) == 1 and not result.sequences[1:] else "sequences"
        ways = "" if result.directed else ", forwards and reversed"
        yield f"Search a database with the {what}{ways}."
        if not result.sequences:
            yield "If it finds a relative, check that with msrecon reconstruct --template."
