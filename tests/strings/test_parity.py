import pytest

from msrecon.errors import LimitError
from msrecon.strings import backtracking, composition_multiset, parity, solve
from tests.strings.reference import forked, multiset_of, pieces, strings_by_pieces, up_to_reversal


@pytest.fixture(autouse=True)
def backtracking_gives_up_at_once(monkeypatch):
    monkeypatch.setattr(backtracking, "MAX_SEARCH_SUBSTRINGS", 0)


@pytest.mark.parametrize("length", [2, 3, 7, 8, 11])
def test_agrees_with_brute_force(length):
    for compositions, group in strings_by_pieces("01", length).items():
        assert solve(multiset_of(compositions, "01")) == up_to_reversal(group)


def test_a_periodic_border_around_many_forks():
    string = "01" * 75 + forked(76, seed=1) + "01" * 75
    assert solve(composition_multiset(string)) == up_to_reversal([string])


def test_a_multiset_with_the_right_mirror_pairs_and_no_string():
    damaged = pieces("00101110")
    for piece in ("00", "11"):
        damaged[damaged.index(piece)] = "01"
    assert solve(multiset_of(damaged)) == []


def test_too_many_candidates_are_refused(monkeypatch):
    monkeypatch.setattr(parity, "MAX_PARITY_CANDIDATES", 1)
    with pytest.raises(LimitError, match="too many partial strings fit this multiset"):
        solve(composition_multiset("01001101"))
