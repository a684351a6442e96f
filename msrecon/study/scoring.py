"""Compare a finished reconstruction with the true sequence, or with the chains of a mixture."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import numpy as np

from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.model.result import Reconstruction
from msrecon.study.placement import SHORTEST_STRETCH, place_contigs

__all__ = [
    "SHORTEST_STRETCH",
    "ChainScore",
    "Score",
    "Truth",
    "directions",
    "score",
    "shuffled_control",
]

Truth = Protein | str | Mixture | Iterable[Protein | str] | Mapping[str, Protein | str]
"""One chain, or several."""


@dataclass(frozen=True, kw_only=True)
class ChainScore:
    """How much of one true chain was found.

    Attributes
    ----------
    whole
        It is among the full answers, or it is a contig that is marked whole.
    contigs
        Those that lie on it, as indices into the result's.
    """

    name: str
    length: int
    correct: int
    whole: bool
    contigs: tuple[int, ...]

    @property
    def recall(self) -> float:
        """Share of its residues that were found."""
        return self.correct / self.length

    def to_dict(self) -> dict[str, Any]:
        """The chain as it stands in JSON, where contigs count from 1."""
        names = ("name", "length", "correct", "recall", "whole")
        contigs = [index + 1 for index in self.contigs]
        return {name: getattr(self, name) for name in names} | {"contigs": contigs}


@dataclass(frozen=True, kw_only=True, repr=False)
class Score:
    """How a result compares with the truth.

    Attributes
    ----------
    exact
        The true sequence is among the full answers, or every true chain is a contig that is marked
        whole. No claim is false.
    false_claim
        The status is ``unique`` or ``ambiguous``, yet no answer is a true chain; or a contig that
        is marked whole is none.
    length
        Residues in the true chains. Chains with one sequence count once.
    marks
        For each contig, in the result's order, whether each residue is correct.
    chains
        The same for each true chain, with the contigs that lie on it.
    false_whole
        The contigs that are marked whole and are no true chain, as indices into the result's.
    """

    exact: bool
    false_claim: bool
    length: int
    marks: tuple[tuple[bool, ...], ...]
    chains: tuple[ChainScore, ...] = ()
    false_whole: tuple[int, ...] = ()

    def __str__(self) -> str:
        verdict = "exact" if self.exact else "a false claim" if self.false_claim else "not exact"
        return f"{verdict}, recall {self.recall:.2f}, precision {self.precision:.2f}"

    def __repr__(self) -> str:
        return f"<Score {self}>"

    @property
    def called(self) -> int:
        """Residues that the result writes."""
        return sum(map(len, self.marks))

    @property
    def correct(self) -> int:
        """Written residues that are right."""
        return sum(map(sum, self.marks))

    @property
    def recall(self) -> float:
        """Share of the true residues that were found."""
        return self.correct / self.length

    @property
    def precision(self) -> float:
        """Share of the written residues that are right; 0 if none was written."""
        return self.correct / max(self.called, 1)

    def to_dict(self) -> dict[str, Any]:
        """The score as it stands in JSON, where contigs count from 1."""
        names = ("exact", "false_claim", "recall", "precision", "length", "called", "correct")
        totals = {name: getattr(self, name) for name in names}
        totals["false_whole"] = [index + 1 for index in self.false_whole]
        if len(self.chains) > 1:
            totals["chains"] = [chain.to_dict() for chain in self.chains]
        return totals


def score(result: Reconstruction, truth: Truth, *, isobaric: bool = True) -> Score:
    """Score a result against the true sequence, or against several chains.

    A residue is correct inside a stretch of five or more that matches the truth exactly. Longer
    contigs are placed first, each in its better direction with its stretches in order, and each
    true residue is credited once. A truth shorter than five must match whole. A contig lies on one
    chain, that on which most of it is right. A `directed` result of a polymer other than protein
    is right only in the direction in which it is written.

    Parameters
    ----------
    truth
        One sequence; or several, in a list, by name or as a `Mixture`. Plain text is of the
        polymer that the result records in its settings.
    isobaric
        Compare as masses do, with case ignored and a protein's I and L as one letter. Turn it off
        for a result from compositions.

    Examples
    --------
    >>> from msrecon.model.result import Contig
    >>> contig = Contig("GWTLTKVF", (1.0,) * 8)
    >>> found = Reconstruction(status="partial", method="assemble", contigs=(contig,))
    >>> scored = score(found, "MQIFVKTITG")
    >>> scored.recall, scored.precision
    (0.6, 0.75)
    """
    named = _named_chains(truth)
    polymer = _polymer(result, [chain for _, chain in named])
    fold, steps = _as_masses(polymer) if isobaric else {}, directions(result, polymer)
    chains: dict[str, str] = {}  # each distinct sequence, with its first name
    for name, one in named:
        folded = _letters(one).translate(fold)
        if not any(folded[::step] in chains for step in steps):
            chains[folded] = name
    readings = {chain[::step]: chain for chain in chains for step in steps}

    contigs = [contig.sequence.translate(fold) for contig in result.contigs]
    claims = [index for index, contig in enumerate(result.contigs) if contig.whole]
    false_whole = tuple(index for index in claims if contigs[index] not in readings)
    answered = {readings.get(answer.translate(fold)) for answer in result.sequences} - {None}
    claimed = {readings.get(contigs[index]) for index in claims} - {None}
    is_wrong = bool(false_whole) or (result.status in ("unique", "ambiguous") and not answered)

    placed = place_contigs(contigs, list(chains), steps)
    scores = []
    for number, (chain, name) in enumerate(chains.items()):
        own = tuple(index for index, one in enumerate(placed) if one.chain == number)
        correct = sum(sum(placed[index].marks) for index in own)
        whole = chain in answered | claimed
        scores.append(
            ChainScore(name=name, length=len(chain), correct=correct, whole=whole, contigs=own)
        )
    # Full answers are alternatives to each other, so they can make up only one chain.
    found = claimed | answered if len(chains) == 1 else claimed
    return Score(
        exact=len(found) == len(chains) and not is_wrong,
        false_claim=is_wrong,
        length=sum(map(len, chains)),
        marks=tuple(one.marks for one in placed),
        chains=tuple(scores),
        false_whole=false_whole,
    )


def shuffled_control(
    result: Reconstruction, truth: Truth, *, seed: int, isobaric: bool = True
) -> Score:
    """The score against each chain's residues in random order: what chance alone earns."""
    shuffled: list[Protein | str] = []
    for _, one in _named_chains(truth):
        letters = "".join(np.random.default_rng(seed).permutation(list(_letters(one))))
        shuffled.append(letters if isinstance(one, str) else Protein(letters, polymer=one.polymer))
    return score(result, shuffled, isobaric=isobaric)


def directions(result: Reconstruction, polymer: Polymer) -> tuple[int, ...]:
    """The steps, 1 and -1, by which an answer may be read. A protein is always scored both ways."""
    return (1,) if result.directed and polymer != PROTEIN else (1, -1)


def _polymer(result: Reconstruction, chains: Iterable[Protein | str]) -> Polymer:
    """That of the truth, or else as much as a result's record of one says: no symbols are alike."""
    if carried := [one.polymer for one in chains if isinstance(one, Protein)]:
        return carried[0]
    name = result.settings.get("polymer")
    return Polymer(name=name, monomers=()) if name else PROTEIN


def _as_masses(polymer: Polymer) -> dict[int, int]:
    return str.maketrans(ascii_lowercase + ascii_uppercase, polymer.as_read(ascii_uppercase) * 2)


def _letters(chain: Protein | str) -> str:
    return chain.sequence if isinstance(chain, Protein) else chain


def _named_chains(truth: Truth) -> list[tuple[str, Protein | str]]:
    named: Iterable[tuple[str, Protein | str]]
    if isinstance(truth, Mixture):
        named = zip(truth.names, truth.chains, strict=True)
    elif isinstance(truth, Mapping):
        named = truth.items()
    else:
        listed = [truth] if isinstance(truth, Protein | str) else truth
        named = ((f"chain {number}", one) for number, one in enumerate(listed, 1))
    chains = list(named)
    if not chains or not all(sequence for _, sequence in chains):
        raise InputError("the sequence to score against is empty")
    return chains
