from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon.errors import InputError, LimitError
from msrecon.strings import (
    Bounds,
    confusable_pair,
    equicomposable,
    interleave,
    interleaving_factors,
    large_confusable_set,
    length_guarantees_uniqueness,
    set_size_bounds,
)
from tests.strings.reference import all_strings, pieces, strings_by_pieces, texts


@given(texts("01", 8), texts("ABC", 4), texts("01", 3))
def test_interleaving_is_associative_and_multiplies_the_sets(s, t, u):
    whole = interleave(s, t, u)
    assert whole == interleave(interleave(s, t), u) == interleave(s, interleave(t, u))
    assert interleave(*interleaving_factors(whole)) == whole
    expected = [interleave(a, b) for a in equicomposable(s) for b in equicomposable(t)]
    assert equicomposable(interleave(s, t)) == sorted(expected)


def test_factorization_is_unique_but_for_the_order_of_runs():
    longest, ways = 17, defaultdict(set)
    short = [string for size in range(1, longest // 2 + 1) for string in all_strings("01", size)]
    for t in short:  # by rising length, so the ways of t are complete, and of s where it matters
        for s in (s for s in short if (len(s) + 1) * (len(t) + 1) <= longest + 1):
            if s not in ways:
                ways[interleave(s, t)] |= {(s, *rest) for rest in ways.get(t, {(t,)})}
    ways = {s: {w for w in found if not any(f in ways for f in w)} for s, found in ways.items()}
    assert ways["00000"] == {("0", "00"), ("00", "0")}
    for string, found in ways.items():
        factors = interleaving_factors(string)
        assert tuple(factors) in found
        for way in found:
            moved = [a + b for a, b in zip(way, factors, strict=True) if a != b]
            assert sorted(way) == sorted(factors) and len(set("".join(moved))) <= 1


@pytest.mark.parametrize("length", [*range(1, 36), 63, 80, 104])
def test_the_construction_meets_the_lower_bound(length):
    strings = large_confusable_set(length)
    assert len(strings) == set_size_bounds(length).lower
    assert len(strings[0]) == length
    assert equicomposable(strings[0]) == strings


@given(st.lists(st.permutations("0012").map("".join), min_size=1, max_size=3), texts("012", 4))
def test_joined_interleavings_share_a_multiset(blocks, inner):
    first, second = confusable_pair(blocks, inner, "21"[: len(blocks) - 1])
    assert pieces(first) == pieces(second)
    assert (first == second) == (inner == inner[::-1])


def test_the_23_bit_pair_are_not_interleavings():
    for string in confusable_pair(["010", "001"], "01", "0"):
        assert interleaving_factors(string) == [string]


@pytest.mark.parametrize("length", range(1, 13))
def test_bounds_hold_by_brute_force(length):
    largest = max(map(len, strings_by_pieces("01", length).values()))
    bounds = set_size_bounds(length)
    assert bounds.lower <= largest <= bounds.upper
    assert bounds.exact in (largest, None)
    assert length_guarantees_uniqueness(length) == (largest <= 2)


def test_length_7_is_safe_over_any_alphabet():
    patterns = ["0"]
    for _ in range(6):
        patterns = [s + str(symbol) for s in patterns for symbol in range(len(set(s)) + 1)]
    assert len(patterns) == 877
    assert max(len(equicomposable(string)) for string in patterns) == 2


def test_bounds_of_longer_strings():
    assert set_size_bounds(3**5 - 1) == Bounds(32, 32, 32)
    assert set_size_bounds(2**9 - 1) == Bounds(16, 512, 16)
    assert set_size_bounds(2 * 5**2 - 1) == Bounds(4, 32, 4)
    assert set_size_bounds(59) == Bounds(8, 153, None)


def test_messages():
    with pytest.raises(InputError, match="the same composition"):
        confusable_pair(["01", "00"], "01", "0")
    with pytest.raises(InputError, match="2 blocks need 1 joints, not 0"):
        confusable_pair(["01", "10"], "01", "")
    with pytest.raises(InputError, match="at least 1, not 0"):
        set_size_bounds(0)
    with pytest.raises(LimitError, match="the limit is 50,000"):
        interleave(*["01"] * 30)
