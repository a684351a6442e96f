"""The score of a result against several chains, in words."""

from __future__ import annotations

from msrecon.cli.text.layout import Row, counted
from msrecon.cli.text.result_text import match_text, score_text
from msrecon.model.result import Reconstruction
from msrecon.study.scoring import ChainScore, Score


def claims_text(score: Score, result: Reconstruction) -> str:
    """Whether the result is the truth, also where it claims its contigs as whole chains."""
    if score.false_whole and not result.sequences:
        return f"NO, wrongly marked whole: {_stretches(score.false_whole)}; {score_text(score)}"
    if score.exact and not result.sequences:
        return "yes, every chain whole" if len(score.chains) > 1 else "yes, as a whole chain"
    return match_text(score, result)


def chain_rows(score: Score) -> list[Row]:
    """A row for each chain, if there are several."""
    texts = [_chain_text(chain) for chain in score.chains] if len(score.chains) > 1 else []
    return [("" if index else "Chains", text) for index, text in enumerate(texts)]


def _chain_text(chain: ChainScore) -> str:
    found = f"recall {chain.recall:.2f} ({chain.correct:,} of {counted(chain.length, 'residue')})"
    place = f" in {_stretches(chain.contigs)}" if chain.contigs else ""
    return f"{chain.name}: {'whole' if chain.whole else found}{place}"


def _stretches(indices: tuple[int, ...]) -> str:
    numbers = ", ".join(str(index + 1) for index in indices)
    return f"stretch{'es' * (len(indices) > 1)} {numbers}"
