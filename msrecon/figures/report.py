"""One self-contained HTML page with the evidence for each result.

All that it states is in the markup. Its script only adds ways to explore that.
"""

from __future__ import annotations

import base64
import hashlib
import heapq
import os
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from importlib import resources
from typing import TYPE_CHECKING

from msrecon._version import __version__
from msrecon.figures.entry import ReportEntry
from msrecon.figures.page.fasta_link import fasta_link
from msrecon.figures.page.markup import Html, table, tag
from msrecon.figures.page.section import section, status_badge
from msrecon.formats.atomic import atomic_text
from msrecon.limits import MAX_REPORT_BATCH_PEAKS, MAX_REPORT_FIGURES, MAX_REPORT_SECTIONS
from msrecon.model.result import CONFIDENT
from msrecon.model.spectrum import Spectrum

if TYPE_CHECKING:
    from msrecon.study.round_trip import Experiment

_SCRIPTS = ("dom.js", "peaks.js", "plot.js", "viewer.js", "panel.js", "sequence.js", "start.js")
_PREVIEW = 30  # residues of a result that the list of results shows


def write_report(
    path: str | os.PathLike[str],
    results: Experiment | ReportEntry | Iterable[Experiment | ReportEntry],
) -> None:
    """Write the page. Of very many results, those with the most residues are shown in full."""
    given = map(ReportEntry.of, results if isinstance(results, Iterable) else [results])
    entries, with_peaks = _kept(given)
    ranked = sorted(range(len(entries)), key=lambda index: -_residues(entries[index]))
    shown = sorted(ranked[:MAX_REPORT_SECTIONS])
    drawn = [index for index in ranked if index in with_peaks][:MAX_REPORT_FIGURES]
    sections = (
        tag(
            "section",
            *section(entries[index], with_peaks=index in with_peaks, with_figure=index in drawn),
            id=f"result-{index + 1}",
        )
        for index in shown
    )
    body = tag(
        "body",
        tag("main", Html() if len(entries) == 1 else _index(entries, set(shown)), *sections),
        tag("footer", f"Made by msrecon {__version__}"),
    )
    head = _head(f"msrecon: {entries[0].title}" if len(entries) == 1 else "msrecon report")
    with atomic_text(path) as page:
        page.write(f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n")


def _head(title: str) -> Html:
    """Its policy lets the page load nothing, and run no script but its own."""
    folder = resources.files("msrecon.figures.page")
    style, *scripts = ((folder / name).read_text("utf-8") for name in ("report.css", *_SCRIPTS))
    script = "\n".join(scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("title", title),
        tag("style", Html(style)),
        tag("script", Html(script), type="module"),
    )


def _kept(entries: Iterable[ReportEntry]) -> tuple[list[ReportEntry], set[int]]:
    """All the entries, and those that keep their peaks. The others lose them as early as can be."""
    kept: list[ReportEntry] = []
    holding: list[tuple[int, int, int]] = []
    peaks = 0
    for index, entry in enumerate(entries):
        kept.append(entry)
        if entry.spectrum is not None:
            heapq.heappush(holding, (_residues(entry), -index, len(entry.spectrum)))
            peaks += len(entry.spectrum)
        while len(holding) > MAX_REPORT_FIGURES and peaks > MAX_REPORT_BATCH_PEAKS:
            _, least, size = heapq.heappop(holding)
            kept[-least] = replace(kept[-least], spectrum=Spectrum([]))
            peaks -= size
    return kept, {-index for _, index, _ in holding}


def _residues(entry: ReportEntry) -> int:
    return sum(len(contig.sequence) for contig in entry.result.contigs)


def _index(entries: Sequence[ReportEntry], shown: Container[int]) -> Html:
    rows = (
        (
            tag("a", entry.title, href=f"#result-{index + 1}") if index in shown else entry.title,
            status_badge(entry.result),
            f"{len(entry.result.contigs):,}",
            f"{_residues(entry):,}",
            f"{sum(c >= CONFIDENT for one in entry.result.contigs for c in one.confidence):,}",
            _preview(entry),
        )
        for index, entry in enumerate(entries)
    )
    read = sum(bool(entry.result.contigs) for entry in entries)
    summary = f"Residues were read in {read:,} of them. "
    if len(entries) > MAX_REPORT_SECTIONS:
        summary += f"The {MAX_REPORT_SECTIONS} with the most residues have a section below. "
    note = f"Confident means {CONFIDENT} or more. The other residues are in lower case."
    header = ("Result", "Status", "Stretches", "Residues", "Confident", "Longest stretch")
    return tag(
        "section",
        tag("h1", f"{len(entries):,} results"),
        tag("p", summary, fasta_link(entries, "Save all as FASTA", name="results")),
        table(rows, header=header),
        tag("p", note, class_="note"),
        class_="index",
    )


def _preview(entry: ReportEntry) -> Html:
    longest = max((contig.marked() for contig in entry.result.contigs), key=len, default="")
    return tag("code", longest[:_PREVIEW], "…" * (len(longest) > _PREVIEW))
