"""How a result scores against known sequences, in words."""

from __future__ import annotations

from msrecon._plural import counted
from msrecon.cli.text.layout import Row, under
from msrecon.model.result import Reconstruction
from msrecon.study.scoring import ChainScore, Score


def match_text(score: Score, result: Reconstruction) -> str:
    """Whether the result is the truth, also where it claims its contigs as whole chains."""
    if score.exact and result.sequences:
        return "yes" if result.status == "unique" else "yes, one of the answers"
    if score.exact:
        return "yes, every chain whole" if len(score.chains) > 1 else "yes, as a whole chain"
    if score.false_whole and not result.sequences:
        return f"NO, wrongly marked whole: {_stretches(score.false_whole)}; {_score_text(score)}"
    if score.false_claim:
        return f"NO, the answer is wrong: {_score_text(score)}"
    if score.correct == score.length:
        return f"every residue, though not claimed as the whole: {_score_text(score)}"
    return f"in part: {_score_text(score)}" if score.correct else "no"


def chain_rows(score: Score) -> list[Row]:
    """A row for each chain, if there are several."""
    return under("Chains", map(_chain_text, score.chains)) if len(score.chains) > 1 else []


def recall_text(score: Score | ChainScore) -> str:
    """Recall with the counts behind it."""
    return (
        f"recall {score.recall:.2f} ({score.correct:,} of {counted(score.length, 'residue')} found)"
    )


def _score_text(score: Score) -> str:
    right = f"{score.correct:,} of the {score.called:,} written are right"
    return f"{recall_text(score)}, precision {score.precision:.2f} ({right})"


def _chain_text(chain: ChainScore) -> str:
    place = f" in {_stretches(chain.contigs)}" if chain.contigs else ""
    return f"{chain.name}: {'whole' if chain.whole else recall_text(chain)}{place}"


def _stretches(indices: tuple[int, ...]) -> str:
    numbers = ", ".join(str(index + 1) for index in indices)
    return f"stretch{'es' * (len(indices) > 1)} {numbers}"
