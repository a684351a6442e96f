"""What a reconstruction found, and how far it vouches for it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from msrecon._notebook import card, clipped
from msrecon._version import __version__

Status = Literal["unique", "ambiguous", "partial", "failed"]

METHODS = ("auto", "binary", "backtrack", "factor", "assemble")
METRICS = ("exact", "recall")
RESULT_FORMAT = 1
CONFIDENT = 0.95

_SAME_MASS_DA = 1e-3


@dataclass(frozen=True, repr=False)
class Contig:
    """A stretch of sequence with the probability that each residue is right.

    Attributes
    ----------
    sequence
        One plain letter per residue.
    confidence
        For each residue, the probability that it lies in an exact stretch of five or more.
    proforma
        The same stretch with its modifications, if it has any.
    offset_da
        Mass of everything before the stretch, where the ions fix its place in the protein.
    whole
        Whether the stretch is a complete chain, and nothing else fits it.
    share
        Its estimated share of the molecules.
    template, confirmed
        With a template: the name of its entry, and for each residue whether the masses bear it out
        by themselves.
    """

    sequence: str
    confidence: tuple[float, ...]
    proforma: str | None = None
    offset_da: float | None = None
    whole: bool = False
    share: float | None = None
    template: str | None = None
    confirmed: tuple[bool, ...] | None = None

    def __repr__(self) -> str:
        sure = sum(value >= CONFIDENT for value in self.confidence)
        return f"<Contig {clipped(self.sequence)}: {sure:,} of {len(self.sequence):,} confident>"

    def marked(self) -> str:
        """The sequence, in lower case where its confidence is below 0.95."""
        pairs = zip(self.sequence, self.confidence, strict=True)
        return "".join(letter if value >= CONFIDENT else letter.lower() for letter, value in pairs)

    def to_dict(self) -> dict[str, Any]:
        """The stretch as it stands in JSON."""
        optional = {
            "proforma": self.proforma,
            "offset_da": self.offset_da,
            "template": self.template,
            "confirmed": self.confirmed and list(self.confirmed),
        }
        return {
            "sequence": self.sequence,
            "confidence": [round(value, 6) for value in self.confidence],
            "whole": self.whole,
            "share": self.share,
            **{key: value for key, value in optional.items() if value is not None},
        }


@dataclass(frozen=True, kw_only=True)
class FoundModification:
    """A modification that was not stated.

    Attributes
    ----------
    contig, position
        Both count from 1.
    shift_da
        The mass that it adds.
    confidence
        The probability that it is real.
    names
        Those in Unimod that fit its mass and its residue, the likeliest first. There may be none.
    forms
        The residue in ProForma. If some molecules lack the modification, the plain one comes first.
    occupancy
        The share of the molecules that carry it. None if some do not, and nothing tells how many.
    """

    contig: int
    position: int
    shift_da: float
    names: tuple[str, ...]
    confidence: float
    forms: tuple[str, ...]
    occupancy: float | None = 1.0

    def to_dict(self) -> dict[str, Any]:
        """The modification as it stands in JSON."""
        return asdict(self) | {
            "names": list(self.names),
            "confidence": round(self.confidence, 6),
            "forms": list(self.forms),
            "occupancy": self.occupancy and round(self.occupancy, 4),
        }


@dataclass(frozen=True, kw_only=True)
class Difference:
    """Where the sample departs from a template.

    Attributes
    ----------
    template
        The name of the template's entry.
    position
        In the template, from 1. An insertion stands before that position.
    expected, found
        The template's residues and the sample's, which are ``from`` and ``to`` in JSON. The first
        is empty for an insertion, and the second for a deletion.
    confidence
        The probability that just this change is real.
    """

    template: str
    position: int
    expected: str
    found: str
    confidence: float

    @property
    def kind(self) -> str:
        """``substitution``, ``insertion`` or ``deletion``."""
        return "deletion" if not self.found else "substitution" if self.expected else "insertion"

    def to_dict(self) -> dict[str, Any]:
        """The difference as it stands in JSON."""
        return {
            "template": self.template,
            "position": self.position,
            "from": self.expected,
            "to": self.found,
            "kind": self.kind,
            "confidence": round(self.confidence, 6),
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Reconstruction:
    """The outcome for one spectrum or multiset.

    Attributes
    ----------
    status
        ``unique``: `sequences` holds the whole protein and nothing else fits. ``ambiguous``: the
        protein is one of `sequences`. ``partial``: only `contigs` are supported. ``failed``:
        nothing is.
    sequences
        The whole answers, one for each reversal pair. Empty if the status is ``partial``.
    contigs
        The supported stretches, with the confidence of each residue.
    reason
        Why the status is not ``unique``, in clauses that semicolons part. What would help follows
        the word "try", in words that suit any caller, so with no flag of the command line.
    failed_stage
        Where it fell short: ``masses``, ``compositions``, ``multiset``, ``reconstruction`` or
        ``assembly``.
    method, method_reason
        The method that ran, and why ``auto`` chose it.
    directed
        Whether the sequences read from the N-terminus. If not, each stands for its reversal too.
    proforma
        The whole answer with its modifications and gaps of known mass, if it has any.
    modifications, differences
        The modifications that were found although not stated, and the departures from a template.
    estimates
        What was inferred from the peaks, by names that carry their units.
    settings
        What the caller stated.
    """

    status: Status
    method: str
    sequences: tuple[str, ...] = ()
    contigs: tuple[Contig, ...] = ()
    reason: str | None = None
    failed_stage: str | None = None
    method_reason: str | None = None
    directed: bool = False
    proforma: str | None = None
    modifications: tuple[FoundModification, ...] = ()
    differences: tuple[Difference, ...] = ()
    estimates: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        residues = sum(len(contig.sequence) for contig in self.contigs)
        found = f": {clipped(self.contigs[0].sequence)}, {residues:,} residues" if residues else ""
        parts = f" in {len(self.contigs)} stretches" * (len(self.contigs) > 1)
        return f"<Reconstruction {self.status} by {self.method}{found}{parts}>"

    def _repr_html_(self) -> str:
        return card(f"Reconstruction: {self.status}", self.facts())

    def facts(self) -> dict[str, str | None]:
        """The answer in words, by label."""
        texts = self.sequences or tuple(contig.marked() for contig in self.contigs)
        kind = "Sequence" if self.sequences else "Stretch"
        notes = [
            direction_text(self),
            "" if self.sequences else f"Lower case marks confidence below {CONFIDENT}.",
        ]
        return {
            **{f"{kind} {number}": text for number, text in enumerate(texts, 1)},
            "Modified": self.proforma,
            "Method": self.method,
            "Why": self.reason,
            "Note": " ".join(notes) if texts else None,
        }

    def to_dict(self) -> dict[str, Any]:
        """The result as it stands in JSON."""
        return {
            "status": self.status,
            "method": self.method,
            "sequences": list(self.sequences),
            "contigs": [contig.to_dict() for contig in self.contigs],
            "reason": self.reason,
            "failed_stage": self.failed_stage,
            "method_reason": self.method_reason,
            "directed": self.directed,
            "proforma": self.proforma,
            "modifications": [one.to_dict() for one in self.modifications],
            "differences": [one.to_dict() for one in self.differences],
            "estimates": dict(self.estimates),
            "settings": dict(self.settings),
            "version": __version__,
            "msrecon_format": RESULT_FORMAT,
        }


def is_checked(result: Reconstruction) -> bool:
    """Whether the result is a check of templates."""
    return any(contig.template for contig in result.contigs)


def proforma_texts(result: Reconstruction) -> list[str | None]:
    """That of the whole answer if it has one, and else that of each contig."""
    return [result.proforma] if result.proforma else [one.proforma for one in result.contigs]


def direction_text(result: Reconstruction) -> str:
    """Which way the answer reads, as a sentence."""
    first, last = result.settings.get("ends", "NC")
    if result.directed:
        return f"It reads from {first} to {last}."
    if any(contig.offset_da is not None for contig in result.contigs):
        return f"Stretches with an offset read from {first} to {last}; the others may be reversed."
    return "The direction is undetermined."


def hidden_text(result: Reconstruction) -> str:
    """What masses cannot show of the answer, as a sentence."""
    stands = "the template's letter stands" if is_checked(result) else "L stands for both"
    return str(result.settings.get("hidden", f"Masses cannot tell I from L: {stands}."))


def estimated(result: Reconstruction) -> dict[str, Any]:
    """The estimates, less those that would mislead or only repeat what was stated."""
    estimates = dict(result.estimates)
    if estimates.get("uneven_sites"):  # most missing pieces were then never cut, rather than lost
        estimates.pop("lost_share", None)
    found, stated = estimates.get("intact_mass_da"), result.settings.get("intact_mass_da")
    if found and stated and abs(found - stated) < _SAME_MASS_DA:
        del estimates["intact_mass_da"]
    return estimates


def consensus(sequences: Sequence[str]) -> Contig:
    """The first of some equally likely strings, with the share that agrees at each position.

    Each string is compared in the direction in which it agrees more.

    >>> consensus(["ABCD", "DBCA"]).confidence
    (1.0, 0.5, 0.5, 1.0)
    """
    first = sequences[0]
    votes = [0] * len(first)
    for other in sequences:
        matches = [[a == b for a, b in zip(first, s, strict=True)] for s in (other[::-1], other)]
        votes = [vote + same for vote, same in zip(votes, max(matches, key=sum), strict=True)]
    return Contig(first, tuple(vote / len(sequences) for vote in votes))
