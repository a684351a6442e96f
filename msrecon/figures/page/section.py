"""One result's section of the report."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator

from msrecon.figures.entry import ReportEntry
from msrecon.figures.evidence_plot import evidence_figure
from msrecon.figures.page.fact_tables import facts, matches_table, reference_table
from msrecon.figures.page.markup import Html, button, tag
from msrecon.figures.page.opening import opening
from msrecon.figures.page.payload import payload
from msrecon.figures.page.residues import other_answers, proforma, sequences
from msrecon.figures.page.sample_tables import sample_tables
from msrecon.inference.evidence import Evidence, assign_peaks
from msrecon.model.result import Reconstruction, estimated
from msrecon.study.scoring import Score, score, shuffled_control

_DPI = 130
_SAID_ELSEWHERE = ("method", "ends", "hidden", "likeliest_places_da", "runs")
_HOW_TO_ZOOM = (
    "Drag or scroll to zoom. Keys: + and − zoom, ← and → move, ↑ and ↓ step through the peaks, "
    "0 resets."
)


def status_badge(result: Reconstruction) -> Html:
    """The status, in its colour."""
    return tag("span", result.status, class_=f"status {result.status}")


def section(entry: ReportEntry, *, with_peaks: bool, with_figure: bool) -> Iterator[Html]:
    """The verdict, what can be explored, and then the tables."""
    result, spectrum = entry.result, entry.spectrum
    evidence = (
        assign_peaks(spectrum, result, entry.settings)
        if spectrum is not None and with_peaks
        else None
    )
    isobaric = spectrum is not None  # without masses, I and L stay apart
    scored = score(result, entry.reference, isobaric=isobaric) if entry.reference else None

    yield tag("h2", entry.title, " ", status_badge(result))
    yield opening(entry, evidence, scored)
    if spectrum is not None and not with_peaks:
        note = (
            "The peaks are left out to keep this page small. Report on fewer spectra to see them."
        )
        yield tag("p", note, class_="note")
    yield _explorer(entry, evidence, scored)
    yield other_answers(result)
    yield sample_tables(result)
    yield proforma(result)
    if evidence is not None and with_figure:
        yield _figure(evidence)
    if evidence is not None:
        yield matches_table(evidence)

    method = {"method": result.method, "chosen because": result.method_reason}
    said = {*_SAID_ELSEWHERE, *(() if evidence is None else ("peaks", "explained_peaks"))}
    estimates, stated = (
        {key: value for key, value in values.items() if key not in said}
        for values in (estimated(result), result.settings)
    )
    tables = [
        facts("Estimated from the data", estimates),
        facts("Settings", {**method, **stated, **entry.details}),
    ]
    if scored and entry.reference:
        control = shuffled_control(result, entry.reference, seed=0, isobaric=isobaric)
        tables.insert(0, reference_table(scored, control))
    yield tag("div", *tables, class_="columns")


def _explorer(entry: ReportEntry, evidence: Evidence | None, scored: Score | None) -> Html:
    """The sequence and the spectrum, with a panel for the chosen residue beside them."""
    parts, panel = [], Html()
    if entry.result.contigs:
        parts.append(sequences(entry, evidence, scored))
        hint = "Click a residue, or use the arrow keys in the sequence, to see what it rests on."
        panel = tag("aside", tag("p", hint, class_="note"), class_="scripted")
    if evidence is not None and len(evidence.spectrum):
        parts.append(_viewer(evidence))
    if not parts:
        return Html()
    return tag("div", tag("div", *parts), panel, payload(entry, evidence), class_="explorer")


def _viewer(evidence: Evidence) -> Html:
    peaks, explained = len(evidence.spectrum), int(evidence.explained.sum())
    keys = {
        "explained": f"{explained:,} explained",
        "unexplained": f"{peaks - explained:,} unexplained",
        **({"supporting": "supporting the chosen residue"} if evidence.contigs else {}),
    }
    legend = (tag("i", text, class_=f"key {kind}") for kind, text in keys.items())
    canvas = tag("canvas", tabindex="0", role="application", aria_label=f"Spectrum. {_HOW_TO_ZOOM}")
    log = tag("input", type="checkbox", checked="")
    controls = (
        Html() if evidence.spectrum.intensities is None else tag("label", log, " Log scale"),
        button("Zoom in", "in"),
        button("Zoom out", "out"),
        button("Reset", "reset"),
    )
    return tag(
        "div",
        tag("div", tag("h3", "Spectrum"), *controls, class_="tools"),
        tag("p", "Peaks:", *legend, class_="legend"),
        tag("div", canvas, tag("div", class_="band"), tag("div", class_="marker"), class_="frame"),
        tag("output"),
        tag("p", _HOW_TO_ZOOM, class_="note"),
        class_="viewer scripted",
    )


def _figure(evidence: Evidence) -> Html:
    picture = io.BytesIO()
    with evidence_figure(evidence) as figure:
        figure.savefig(picture, format="png", dpi=_DPI, metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    about = "The supporting pieces, the explained and unexplained peaks, and the mass errors"
    image = tag("img", src=source, alt=about)
    return tag("details", tag("summary", "Figure of all the evidence"), image, open="")
