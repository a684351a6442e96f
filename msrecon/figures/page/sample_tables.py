"""The report's tables of a sample: its differences, its modifications and what each run covers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from msrecon.figures.page.changes_at import placed_differences
from msrecon.figures.page.markup import Html, join, table, tag
from msrecon.figures.page.residues import contig_name, rounded_down
from msrecon.model.result import Reconstruction, is_checked

_GAP = "–"


def sample_tables(result: Reconstruction) -> Html:
    """Those that apply."""
    return join([*_differences(result), *_modifications(result), *_coverage(result)])


def _residue(result: Reconstruction, index: int, at: int) -> Html:
    """Its name, which the script makes a way to choose it."""
    name = f"{result.contigs[index].sequence[at]}{at + 1}"
    return tag("button", name, type="button", name="residue", value=f"{index} {at}")


def _differences(result: Reconstruction) -> Iterator[Html]:
    rows = [
        (
            one.template,
            str(one.position),
            one.kind,
            one.expected or _GAP,
            one.found or _GAP,
            rounded_down(one.confidence),
            _residue(result, index, min(at, len(contig.sequence) - 1)),
        )
        for index, contig in enumerate(result.contigs)
        for at, one in placed_differences(result, index)
    ]
    if rows:
        yield tag("h3", "Differences from the template")
        header = ("Template", "Position", "Kind", "From", "To", "Confidence", "In the sample, at")
        yield table(rows, header=header)


def _modifications(result: Reconstruction) -> Iterator[Html]:
    rows = [
        (
            contig_name(result, one.contig - 1),
            _residue(result, one.contig - 1, one.position - 1),
            " and ".join(one.forms),
            f"{one.shift_da:+.4f}",
            ", ".join(one.names) or "none",
            "some" if one.occupancy is None else f"{one.occupancy:.0%}",
            rounded_down(one.confidence),
        )
        for one in result.modifications
    ]
    if rows:
        yield tag("h3", "Modifications that were not stated")
        header = ("In", "Residue", "Forms", "Shift (Da)", "Names", "Molecules", "Confidence")
        yield table(rows, header=header)


def _coverage(result: Reconstruction) -> Iterator[Html]:
    runs = result.estimates.get("runs") or ()
    if not (len(runs) > 1 or (runs and is_checked(result))):
        return
    yield tag("h3", "Coverage of each run")
    names = (contig_name(result, index) for index in range(len(result.contigs)))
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
    yield table(rows, header=header)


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
