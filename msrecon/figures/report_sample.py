"""The report's account of a sample: its templates, its modifications, and what each run covers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from msrecon.figures.markup import Html, join, table, tag
from msrecon.model.result import Contig, Difference, Reconstruction

_BLOCK, _GAP = 10, "–"


def sample(result: Reconstruction) -> Html:
    """The parts that apply."""
    return join([*_templates(result), *_modifications(result), *_coverage(result)])


def aligned(contig: Contig, differences: Sequence[Difference]) -> Iterator[tuple[str, int | None]]:
    """For each column, the template's residue or none, and the place in the contig or None.

    >>> lost = Difference(template="t", position=2, expected="A", found="", confidence=1.0)
    >>> list(aligned(Contig("GV", (1.0, 1.0)), [lost]))
    [('G', 0), ('A', None), ('V', 1)]
    """
    at, position = 0, 1
    for one in sorted(differences, key=lambda one: (one.position, bool(one.expected))):
        same = one.position - position
        yield from zip(contig.sequence[at : at + same], range(at, at + same), strict=True)
        at, position = at + same, one.position + len(one.expected)
        yield from [(one.expected, at)] if one.found else ((x, None) for x in one.expected)
        at += len(one.found)
    yield from zip(contig.sequence[at:], range(at, len(contig.sequence)), strict=True)


def _templates(result: Reconstruction) -> Iterator[Html]:
    contigs = [(k, contig) for k, contig in enumerate(result.contigs, 1) if contig.template]
    if not contigs:
        return
    yield tag("h3", "Against the template")
    keys = {"a": "confirmed by the masses", "open": "not confirmed", "differs": "differs"}
    legend = (
        tag("i", text, class_=kind) for kind, text in (keys | {"modified": "modified"}).items()
    )
    yield tag("p", "The template is above and the sample below.", *legend, class_="legend")
    for number, contig in contigs:
        own = [one for one in result.differences if one.template == contig.template]
        modified = {one.position - 1 for one in result.modifications if one.contig == number}
        columns, blocks, position = list(aligned(contig, own)), [], 1
        for first in range(0, len(columns), _BLOCK):
            some = columns[first : first + _BLOCK]
            above = (tag("i", expected or _GAP) for expected, _ in some)
            below = (_residue(contig, *column, column[1] in modified) for column in some)
            blocks.append(tag("span", tag("small", str(position)), tag("b", *above), *below))
            position += sum(bool(expected) for expected, _ in some)
        confirmed = f"{sum(contig.confirmed or ()):,} of {len(contig.sequence):,} confirmed"
        caption = tag("div", f"{contig.template}: {confirmed}", class_="note")
        yield tag("div", caption, tag("div", *blocks, class_="sequence"), class_="stretch")
    rows = [
        (
            d.template,
            str(d.position),
            d.kind,
            d.expected or _GAP,
            d.found or _GAP,
            f"{d.confidence:.2f}",
        )
        for d in result.differences
    ]
    header = ("Template", "Position", "Kind", "From", "To", "Confidence")
    yield table(rows, header=header) if rows else tag("p", "No difference was found.")


def _residue(contig: Contig, expected: str, at: int | None, is_modified: bool) -> Html:
    if at is None:
        return tag("i", _GAP, class_="differs")
    letter, is_confirmed = contig.sequence[at], contig.confirmed and contig.confirmed[at]
    kind = "differs" if letter != expected else "a" if is_confirmed else "open"
    return tag("i", letter, class_=kind + " modified" * is_modified, title=f"{letter}{at + 1}")


def _modifications(result: Reconstruction) -> Iterator[Html]:
    rows = [
        (
            f"{one.contig}: {one.position}",
            " and ".join(one.forms),
            f"{one.shift_da:+.4f}",
            ", ".join(one.names) or "none",
            "some" if one.occupancy is None else f"{one.occupancy:.0%}",
            f"{one.confidence:.2f}",
        )
        for one in result.modifications
    ]
    if rows:
        yield tag("h3", "Modifications that were not stated")
        header = ("Stretch: residue", "Forms", "Shift (Da)", "Names", "Molecules", "Confidence")
        yield table(rows, header=header)


def _coverage(result: Reconstruction) -> Iterator[Html]:
    runs = result.estimates.get("runs") or ()
    if not (len(runs) > 1 or (runs and result.contigs[0].template)):
        return
    yield tag("h3", "Coverage of each run")
    names = (contig.template or f"Stretch {k}" for k, contig in enumerate(result.contigs, 1))
    header = ("Run", "Offset (ppm)", "Cuts after", "Cuts before", *names)
    rows = [
        (
            run["name"],
            f"{run['mass_offset_ppm']:+z.1f}",
            run["cuts_after"],
            run["cuts_before"],
            *_bars(run, result),
        )
        for run in runs
    ]
    yield tag("div", table(rows, header=header), class_="coverage")


def _bars(run: Mapping[str, Any], result: Reconstruction) -> Iterator[Html]:
    for ranges, contig in zip(run["covered"], result.contigs, strict=True):
        size = len(contig.sequence)
        marks = (
            tag(
                "span",
                style=f"left:{(first - 1) / size:.2%};width:{(last - first + 1) / size:.2%}",
                title=f"{first}–{last}",
            )
            for first, last in ranges
        )
        share = sum(last - first + 1 for first, last in ranges) / size
        yield join([tag("div", *marks, class_="bar"), tag("small", f"{share:.0%}")])
