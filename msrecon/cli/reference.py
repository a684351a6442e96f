"""`--reference`: score a finished result against a known sequence."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from msrecon.cli.layout import Row
from msrecon.cli.result_text import match_text, score_text
from msrecon.model.result import Reconstruction
from msrecon.study.reference import names_a_file, read_reference
from msrecon.study.scoring import Score, score, shuffled_control

_SHUFFLE_SEED = 0
_CONTROL_KEYS = ("recall", "precision", "correct")


@dataclass(frozen=True)
class Comparison:
    """A result beside the reference that fits it best, and beside the best shuffled one."""

    name: str
    sequence: str
    score: Score
    control: Score

    def to_dict(self) -> dict[str, Any]:
        """The keys that it adds to a result."""
        return {
            "reference": self.name or self.sequence,
            "score": self.score.to_dict(),
            "shuffled_control": {key: getattr(self.control, key) for key in _CONTROL_KEYS},
        }

    def rows(self, result: Reconstruction) -> list[Row]:
        """The same in words."""
        return [
            ("Reference", self.name),
            ("Match", match_text(self.score, result)),
            ("Shuffled", score_text(self.control)),
        ]


def load_references(text: str, *, any_alphabet: bool) -> dict[str, str]:
    """Plain sequences by name, from a FASTA file or from the option's own text."""
    if any_alphabet and text and not names_a_file(text):
        return {"": text}
    return {name: protein.sequence for name, protein in read_reference(text).items()}


def compare(result: Reconstruction, references: dict[str, str], *, isobaric: bool) -> Comparison:
    """The control gets as many tries as the references do."""
    scores = {name: score(result, truth, isobaric=isobaric) for name, truth in references.items()}
    best = max(scores, key=lambda name: (scores[name].exact, scores[name].correct))
    controls = (
        shuffled_control(result, one, seed=_SHUFFLE_SEED, isobaric=isobaric)
        for one in references.values()
    )
    control = max(controls, key=lambda one: one.correct)
    return Comparison(best, references[best], scores[best], control)
