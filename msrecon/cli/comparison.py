"""`--reference`: score a finished result against known sequences."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from msrecon.chemistry.polymer import Polymer
from msrecon.limits import MAX_CHAINS
from msrecon.model.result import Reconstruction
from msrecon.study.reference import names_a_file, read_sequences
from msrecon.study.scoring import Score, score, shuffled_control

_SHUFFLE_SEED = 0
_CONTROL_KEYS = ("recall", "precision", "correct")


@dataclass(frozen=True)
class Scored:
    """A score, and what chance alone earns."""

    score: Score
    control: Score

    def to_dict(self) -> dict[str, Any]:
        """Both as they stand in JSON."""
        control = {key: getattr(self.control, key) for key in _CONTROL_KEYS}
        return {"score": self.score.to_dict(), "shuffled_control": control}


@dataclass(frozen=True)
class Comparison:
    """A result beside the reference that fits it best, and beside all as the chains of a sample.

    Attributes
    ----------
    all_chains
        None for one reference, and for more than a mixture may have.
    shown
        What a report marks the residues by: the references that the result has something of.
    """

    name: str
    sequence: str
    best: Scored
    all_chains: Scored | None
    shown: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The keys that it adds to a result."""
        together = {"all_chains": self.all_chains.to_dict()} if self.all_chains else {}
        return {"reference": self.name or self.sequence, **self.best.to_dict(), **together}


def load_references(text: str, polymer: Polymer, *, any_alphabet: bool) -> dict[str, str]:
    """Plain sequences by name, from a FASTA file or from the option's own text."""
    if any_alphabet and text and not names_a_file(text):
        return {"": text}
    return read_sequences(text, polymer)


def compare(result: Reconstruction, references: dict[str, str], *, isobaric: bool) -> Comparison:
    """The control gets as many tries as the references do."""
    scores = {name: score(result, truth, isobaric=isobaric) for name, truth in references.items()}
    whole = [name for name, one in scores.items() if one.chains[0].whole]
    name = max(whole or scores, key=lambda name: scores[name].correct)
    controls = (
        shuffled_control(result, references[one], seed=_SHUFFLE_SEED, isobaric=isobaric)
        for one in dict.fromkeys([name, *references])
    )
    control = max(controls, key=lambda one: one.correct)

    # A contig that is another reference in full is no false claim.
    shown = list(dict.fromkeys([name, *whole]))
    claims = score(result, [references[one] for one in shown], isobaric=isobaric)
    best = replace(
        scores[name],
        exact=bool(whole) and not claims.false_claim,
        false_claim=claims.false_claim,
        false_whole=claims.false_whole,
    )
    all_chains = None
    if 1 < len(references) <= MAX_CHAINS:
        all_chains = Scored(
            score(result, references, isobaric=isobaric),
            shuffled_control(result, references, seed=_SHUFFLE_SEED, isobaric=isobaric),
        )
        shown += [chain.name for chain in all_chains.score.chains if chain.contigs]
    sequences = dict.fromkeys(references[one] for one in ([name] if result.sequences else shown))
    return Comparison(name, references[name], Scored(best, control), all_chains, tuple(sequences))
