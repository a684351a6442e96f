"""Chains, templates, differences and modifications, in words."""

from __future__ import annotations

from msrecon.cli.text.layout import Row
from msrecon.model.result import Contig, Difference, FoundModification, Reconstruction


def contig_label(number: int, contig: Contig) -> str:
    """What stands beside one of several contigs."""
    share = contig.share and f"{contig.share:.0%} of the molecules"
    facts = (str(number), contig.template, "whole" if contig.whole else None, share or None)
    return f"({', '.join(filter(None, facts))})"


def sample_rows(result: Reconstruction) -> list[Row]:
    """A row for each difference and each modification."""
    differences = [_difference(one) for one in result.differences]
    if not differences and any(contig.template for contig in result.contigs):
        differences = ["nowhere, as far as the masses show"]
    modifications = [_modification(one, result) for one in result.modifications]
    return [
        (label * (index == 0), text)
        for label, texts in (("Differs", differences), ("Modified", modifications))
        for index, text in enumerate(texts)
    ]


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
