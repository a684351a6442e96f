"""How far a reconstruction can be trusted, and what would improve it."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from msrecon._plural import counted
from msrecon.cli.text.layout import Row, under
from msrecon.cli.text.remedies import remedies
from msrecon.model.reasons import findings, sentence
from msrecon.model.result import CONFIDENT, Reconstruction, direction_text, hidden_text, is_checked


def trust_rows(result: Reconstruction, *, from_masses: bool, remark: str = "") -> list[Row]:
    """The support for an answer and what it leaves open, or why there is none.

    `remark` follows what is said of the direction.
    """
    reason = findings(result.reason)
    if not result.contigs:
        return [("Why", sentence(reason))]
    limits = hidden_text(result) * from_masses, direction_text(result), remark
    return [
        *under("Trust", [" ".join(_support(result)), *map(sentence, reason.split("; "))]),
        ("Limits", " ".join(filter(None, limits))),
    ]


def remedy_texts(result: Reconstruction, flags: Collection[str], *, from_masses: bool) -> list[str]:
    """What the result itself suggests, with those of `flags` that do it."""
    reasons = [result.reason or ""]
    if not result.contigs:
        reasons.append(result.method_reason or "")
        if from_masses and result.method != "assemble":
            reasons.append("try assembly, which does not need every piece")
    return list(map(sentence, remedies("; ".join(reasons), flags)))


def _support(result: Reconstruction) -> Iterator[str]:
    if result.status == "unique":
        yield "No other sequence fits the data."
    if result.status != "ambiguous":
        yield from _confidence(result)
    peaks, explained = (result.estimates.get(key) for key in ("peaks", "explained_peaks"))
    if peaks and explained is not None:
        yield f"The answer explains {explained:,} of {counted(peaks, 'peak')}."


def _confidence(result: Reconstruction) -> Iterator[str]:
    """Lower case shows the unsure residues, unless the symbols have no case to lose."""
    values = [value for contig in result.contigs for value in contig.confidence]
    sure = sum(value >= CONFIDENT for value in values)
    letters = "".join(contig.sequence for contig in result.contigs)
    is_marked = letters.isalpha() and letters.isupper()
    if is_checked(result):  # the reason gives the count
        yield from ["Lower case marks what the masses do not confirm."] * (sure < len(values))
    elif sure < len(values):
        others = "the others are in lower case" if is_marked else "--json gives each one's chance"
        share = f"{sure:,} of {counted(len(values), 'residue')}"
        yield f"{share} are at least {CONFIDENT:.0%} sure, and {others}."
    elif result.status != "unique":
        yield f"Every residue is at least {CONFIDENT:.0%} sure."
