"""Results that were built by hand, scored against several chains."""

import pytest

from msrecon import Contig, Mixture, Reconstruction, score
from msrecon.cli.comparison import compare
from msrecon.cli.text.layout import render
from msrecon.cli.text.reconstruct_text import comparison_rows
from tests.cli.driver import words
from tests.proteins import MYOGLOBIN, UBIQUITIN

A, B = UBIQUITIN[:40], MYOGLOBIN[:20]


def partial(*stretches, whole=()):
    contigs = (
        Contig(one, (1.0,) * len(one), whole=index in whole) for index, one in enumerate(stretches)
    )
    return Reconstruction(status="partial", method="assemble", contigs=tuple(contigs))


def test_each_contig_is_credited_to_its_chain():
    scored = score(partial(B[:15][::-1], A[:10], "WWWWW", A[20:30]), {"a": A, "b": B})
    assert [(one.name, one.recall, one.contigs) for one in scored.chains] == [
        ("a", 0.5, (1, 3)),
        ("b", 0.75, (0,)),
    ]
    assert (scored.recall, scored.precision) == (35 / 60, 35 / 40)
    assert not (scored.exact or scored.false_claim)


def test_a_contig_that_joins_two_chains_earns_only_its_better_part():
    assert score(partial(A[-12:] + B[:8]), [A, B]).correct == 12


def test_it_is_exact_when_every_chain_is_claimed_whole():
    mixture, chains = Mixture([A, B, A]), (A.replace("I", "L"), B[::-1])
    assert score(partial(*chains, whole=(0, 1)), mixture).exact
    unclaimed = score(partial(*chains, whole=(0,)), mixture)
    assert (unclaimed.exact, unclaimed.recall) == (False, 1)
    assert [chain.whole for chain in unclaimed.chains] == [True, False]


@pytest.mark.parametrize("wrong", [B[:-1], B + "G", "W" + B[1:]])
def test_a_false_whole_is_a_false_claim(wrong):
    scored = score(partial(A, wrong, whole=(0, 1)), [A, B])
    assert (scored.false_claim, scored.exact, scored.to_dict()["false_whole"]) == (True, False, [2])


def test_a_chain_that_is_part_of_another_is_found_as_itself():
    scored = score(partial(A[:20], whole=(0,)), [A, A[:20]])
    assert [chain.recall for chain in scored.chains] == [0, 1]


def test_answers_that_are_alternatives_do_not_make_up_a_mixture():
    either = Reconstruction(status="ambiguous", method="binary", sequences=(A, B))
    scored = score(either, [A, B])
    assert not (scored.exact or scored.false_claim)
    assert score(either, [A[1:], B[1:]]).false_claim


def test_a_reference_file_gives_the_best_entry_and_all_chains():
    result, references = partial(A, B, whole=(0, 1)), {"b": B, "a": A, "other": "W" * 20}
    comparison = compare(result, references, isobaric=True)
    found = comparison.to_dict()
    assert (found["reference"], found["score"]["false_claim"]) == ("a", False)
    together = found["all_chains"]["score"]
    assert (together["recall"], together["precision"]) == (0.75, 1)
    assert [chain["contigs"] for chain in together["chains"]] == [[2], [1], []]
    assert comparison.shown == (A, B)
    assert "b: whole in stretch 2" in words(render(comparison_rows(comparison, result)))

    lacking = compare(result, {"a": A}, isobaric=True)
    assert "all_chains" not in lacking.to_dict()
    assert "NO, wrongly marked whole: stretch 2" in words(render(comparison_rows(lacking, result)))
