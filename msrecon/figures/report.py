"""One self-contained HTML page with the evidence for each result. It runs no script."""

from __future__ import annotations

import base64
import heapq
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib import resources
from typing import TYPE_CHECKING

from msrecon._version import __version__
from msrecon.figures.entry import ReportEntry
from msrecon.figures.evidence import evidence_figure
from msrecon.figures.markup import Html, join, table, tag
from msrecon.figures.report_sample import sample
from msrecon.figures.report_sequence import sequences
from msrecon.figures.report_tables import facts, matches_table, reference_table
from msrecon.formats.atomic import atomic_text
from msrecon.inference.evidence import Evidence, assign_peaks, explained_by_chance
from msrecon.limits import MAX_REPORT_FIGURES, MAX_REPORT_SECTIONS
from msrecon.model.result import direction_text, estimated, hidden_text
from msrecon.model.spectrum import Spectrum
from msrecon.study.scoring import score, shuffled_control

if TYPE_CHECKING:
    from msrecon.study.experiment import Experiment

_DPI = 150
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
)
_PROMISES = {
    "unique": "This is the whole sequence, and nothing else fits.",
    "ambiguous": "The whole sequence is one of those below.",
    "partial": "Only the stretches below are supported.",
    "failed": "Nothing is supported.",
}
_SAID_ABOVE = ("method", "ends", "hidden")
_CHECKED = "These are the templates, changed where the masses overrule them."


def write_report(
    path: str | os.PathLike[str],
    results: Experiment | ReportEntry | Iterable[Experiment | ReportEntry],
) -> None:
    """Write the page. Of very many results, those with the most residues are shown in full."""
    entries = _kept(map(ReportEntry.of, results if isinstance(results, Iterable) else [results]))
    ranked = sorted(range(len(entries)), key=lambda index: -_residues(entries[index]))
    shown = sorted(ranked[:MAX_REPORT_SECTIONS])
    drawn = [index for index in ranked if entries[index].spectrum is not None][:MAX_REPORT_FIGURES]
    style = resources.files("msrecon.figures").joinpath("report.css").read_text(encoding="utf-8")
    title = f"msrecon: {entries[0].title}" if len(entries) == 1 else "msrecon report"
    body = tag(
        "body",
        Html() if len(entries) == 1 else _index(entries, set(shown)),
        *(
            tag("section", *_section(entries[index], index in drawn), id=f"result-{index + 1}")
            for index in shown
        ),
        tag("footer", f"Made by msrecon {__version__}"),
    )
    head = tag("head", _HEAD, tag("title", title), tag("style", Html(style)))
    with atomic_text(path) as page:
        page.write(f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n")


def _kept(entries: Iterable[ReportEntry]) -> list[ReportEntry]:
    """All the entries. Those that will not be drawn lose their peaks as soon as that is known."""
    kept: list[ReportEntry] = []
    drawn: list[tuple[int, int]] = []
    for index, entry in enumerate(entries):
        kept.append(entry)
        if entry.spectrum is not None:
            heapq.heappush(drawn, (_residues(entry), -index))
        if len(drawn) > MAX_REPORT_FIGURES:
            least = -heapq.heappop(drawn)[1]
            kept[least] = replace(kept[least], spectrum=Spectrum([]))
    return kept


def _residues(entry: ReportEntry) -> int:
    return sum(len(contig.sequence) for contig in entry.result.contigs)


def _status(entry: ReportEntry) -> Html:
    return tag("span", entry.result.status, class_=f"status {entry.result.status}")


def _index(entries: Sequence[ReportEntry], shown: set[int]) -> Html:
    rows = (
        (
            tag("a", entry.title, href=f"#result-{index + 1}") if index in shown else entry.title,
            _status(entry),
            entry.result.method,
            f"{len(entry.result.contigs):,}",
            f"{_residues(entry):,}",
        )
        for index, entry in enumerate(entries)
    )
    parts = [tag("h1", f"{len(entries):,} results")]
    if len(entries) > MAX_REPORT_FIGURES:
        note = (
            f"The {MAX_REPORT_SECTIONS} results with the most residues have a section, and the "
            f"first {MAX_REPORT_FIGURES} of those by that measure have their peaks drawn."
        )
        parts.append(tag("p", note, class_="note"))
    header = ("Result", "Status", "Method", "Stretches", "Residues")
    return tag("section", *parts, table(rows, header=header))


def _section(entry: ReportEntry, draw: bool) -> Iterator[Html]:
    result, spectrum = entry.result, entry.spectrum
    evidence = (
        None if spectrum is None or not draw else assign_peaks(spectrum, result, entry.settings)
    )
    # Without masses, I and L stay apart.
    isobaric = spectrum is not None
    scored = score(result, entry.reference, isobaric=isobaric) if entry.reference else None

    yield tag("h2", entry.title, " ", _status(entry))
    yield tag("p", " ".join(_summary(entry)))
    if scored and scored.false_claim:
        yield tag(
            "p", "What is given here as a whole sequence is not in the reference.", class_="warning"
        )
    if result.reason:
        yield tag("p", _sentence(result.reason), class_="warning")
    if result.contigs:
        yield sample(result)
        yield sequences(result, entry.settings.chemistry.polymer, evidence, scored)
    if evidence is not None:
        yield _peaks(entry, evidence)
    method = {"method": result.method, "chosen because": result.method_reason}
    stated = {key: value for key, value in result.settings.items() if key not in _SAID_ABOVE}
    counted_above = () if evidence is None else ("peaks", "explained_peaks")
    estimates = {key: value for key, value in estimated(result).items() if key not in counted_above}
    estimates = {k: v for k, v in estimates.items() if k not in ("likeliest_places_da", "runs")}
    tables = [
        facts("Estimated from the data", estimates),
        facts("Settings", {**method, **stated, **entry.details}),
    ]
    if scored and entry.reference:
        control = shuffled_control(result, entry.reference, seed=0, isobaric=isobaric)
        tables.insert(0, reference_table(scored, control))
    yield tag("div", *tables, class_="columns")


def _summary(entry: ReportEntry) -> Iterator[str]:
    result = entry.result
    is_checked = any(contig.template for contig in result.contigs)
    yield _CHECKED if is_checked else _PROMISES[result.status]
    if result.contigs:
        yield direction_text(result)
        if entry.spectrum is not None:
            yield hidden_text(result)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:].removesuffix('.')}."


def _peaks(entry: ReportEntry, evidence: Evidence) -> Html:
    parts = [tag("h3", "Peaks")]
    if entry.result.contigs and (peaks := len(evidence.spectrum)):
        explained = int(evidence.explained.sum())
        chance = explained_by_chance(evidence.spectrum, entry.result, entry.settings)
        heights, share = evidence.spectrum.intensities, ""
        if heights is not None:
            share = (
                f", with {heights[evidence.explained].sum() / heights.sum():.1%} of the intensity"
            )
        text = (
            f"The result explains {explained:,} of {peaks:,} peaks ({explained / peaks:.1%})"
            f"{share}. With its residues shuffled it would explain {chance:,} "
            f"({chance / peaks:.1%})."
        )
        parts.append(tag("p", text))
    picture = io.BytesIO()
    with evidence_figure(evidence) as figure:
        figure.savefig(picture, format="png", dpi=_DPI, metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    about = "The supporting pieces, the explained and unexplained peaks, and the mass errors"
    return join([*parts, tag("img", src=source, alt=about), matches_table(evidence)])
