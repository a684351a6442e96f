from difflib import SequenceMatcher

import numpy as np
import pytest

from msrecon.errors import InputError
from msrecon.model.result import Contig, Reconstruction
from msrecon.study.scoring import score, shuffled_control
from tests.proteins import UBIQUITIN, random_protein


def claim(*texts, status="partial"):
    return Reconstruction(
        status=status,
        method="assemble",
        sequences=() if status == "partial" else texts,
        contigs=tuple(Contig(text, (1.0,) * len(text)) for text in texts),
    )


def matched_by_difflib(text, truth):
    matcher = SequenceMatcher(None, text, truth, autojunk=False)
    return sum(size for _, _, size in matcher.get_matching_blocks() if size >= 5)


@pytest.mark.parametrize("letters", ["AG", "AGK", "ACDEFGHKLMNPQRSTVWY"])
def test_stretches_are_those_that_difflib_finds(letters):
    rng = np.random.default_rng(len(letters))
    for _ in range(60):
        truth = "".join(rng.choice(list(letters), 70))
        pieces = [truth[at : at + rng.integers(2, 20)] for at in rng.integers(0, 70, 6)]
        text = "".join(piece[:: rng.choice([1, -1])] for piece in pieces)
        expected = max(matched_by_difflib(text, truth), matched_by_difflib(text[::-1], truth))
        assert score(claim(text), truth).correct == expected


def test_direction_and_isoleucine_are_free():
    found = claim(UBIQUITIN[::-1].replace("I", "L"), status="unique")
    scored = score(found, UBIQUITIN)
    assert (scored.exact, scored.false_claim, scored.recall, scored.precision) == (1, 0, 1, 1)
    assert score(found, UBIQUITIN, isobaric=False).false_claim


def test_a_true_residue_is_credited_once_and_to_the_longer_contig():
    scored = score(claim(UBIQUITIN[5:15], UBIQUITIN[:20]), UBIQUITIN)
    assert scored.marks == ((False,) * 10, (True,) * 20)


def test_marks_follow_a_reversed_contig():
    assert score(claim("WW" + UBIQUITIN[:6][::-1]), UBIQUITIN).marks == ((0, 0, 1, 1, 1, 1, 1, 1),)


def test_a_partial_result_is_neither_exact_nor_a_false_claim():
    scored = score(claim(UBIQUITIN), UBIQUITIN)
    assert (scored.exact, scored.false_claim, scored.recall) == (False, False, 1)


def test_a_very_short_protein_can_be_fully_recalled():
    assert score(claim("KAG", status="unique"), "GAK").recall == 1


def test_a_giant_protein_with_scattered_faults():
    truth = random_protein(8000, 1).replace("W", "A")
    faulty = "".join("W" if at % 100 == 50 else letter for at, letter in enumerate(truth))
    assert score(claim(faulty), truth).correct == 8000 - 80


def test_chance_earns_next_to_nothing():
    assert shuffled_control(claim(UBIQUITIN), UBIQUITIN, seed=1).recall < 0.1


def test_an_empty_truth_is_refused():
    with pytest.raises(InputError, match="to score against is empty"):
        score(claim("AG"), "")
