import sys
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon.errors import InputError, LimitError, MissingExtraError
from msrecon.strings import Multiset, backtracking, composition_multiset, interleave, solve
from msrecon.strings.profile import KEYS
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein
from tests.strings.reference import (
    forked,
    interleavings,
    multiset_of,
    pieces,
    strings_by_pieces,
    texts,
    up_to_reversal,
)

SEARCHES = ("binary", "backtrack")
METHODS = (*SEARCHES, "factor")


@pytest.mark.parametrize(("symbols", "longest", "factored"), [("01", 12, 8), ("ABC", 7, 4)])
def test_every_short_string_agrees_with_brute_force(symbols, longest, factored):
    for length in range(1, longest + 1):
        for compositions, group in strings_by_pieces(symbols, length).items():
            multiset = multiset_of(compositions, symbols)
            for method in METHODS if length <= factored else SEARCHES:
                assert solve(multiset, method=method) == up_to_reversal(group)


@pytest.mark.parametrize(("symbols", "length"), [("01", 4), ("ABC", 3)])
def test_every_short_multiset_agrees_with_brute_force(symbols, length):
    """All ways to pick n - k + 1 compositions of each length k: nearly all have no string."""
    layers = [
        combinations_with_replacement(
            map("".join, combinations_with_replacement(symbols, size)), length - size + 1
        )
        for size in range(1, length + 1)
    ]
    for chosen in product(*layers):
        compositions = sorted(sum(chosen, ()))
        expected = up_to_reversal(strings_by_pieces(symbols, length).get(tuple(compositions), []))
        multiset = multiset_of(compositions, symbols)
        assert [solve(multiset, method=method) for method in METHODS] == [expected] * 3


@given(texts("01", 40) | texts("ACGT", 30) | interleavings("01", 3) | interleavings("ABCDE", 3))
def test_the_three_methods_agree(string):
    multiset = composition_multiset(string)
    binary, direct, factored = (solve(multiset, method=method) for method in METHODS)
    assert binary == direct == factored
    assert min(string, string[::-1]) in binary
    assert all(pieces(found) == pieces(string) for found in binary)


@given(st.integers(2, 256), st.integers(1, 200), st.integers(0, 2**32))
def test_round_trip_on_any_alphabet_with_rows_in_any_order(symbols, length, seed):
    rng = np.random.default_rng(seed)
    string = "".join(map(chr, rng.integers(symbols, size=length) + 200))
    tidy = composition_multiset(string)
    rows = rng.permutation(np.repeat(tidy.compositions, tidy.counts, axis=0))
    messy = Multiset(tidy.symbols[::-1], rows[:, ::-1], np.ones(len(rows)))
    assert solve(messy) == solve(messy, method="backtrack")
    assert min(string, string[::-1]) in solve(messy)


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    "expected",
    [
        ["ACAB"],
        ["01000101010000100011001", "01010100010000110010001"],
        [interleave("GA", "WK"), interleave("GA", "KW")],
        [interleave("AC", a, b) for a in ("DE", "ED") for b in ("FG", "GF")],
        ["ABCADBCB"],  # bit 0 of the symbols spells a confusable string
        ["ABCDCAB"],
        [UBIQUITIN],
        [MYOGLOBIN + MYOGLOBIN[::-1]],
        [UBIQUITIN * 4 + "M"],
        ["GPP" * 133 + "A"],
        ["A" * 200 + random_protein(200, seed=2) + "A" * 200],
        ["0" * 200 + forked(100, seed=1) + "0" * 200],
        ["".join(str(i.bit_count() % 2) for i in range(600))],
    ],
    ids=lambda expected: expected[0][:12],
)
def test_awkward_strings(expected, method, monkeypatch):
    monkeypatch.setattr(backtracking, "MAX_SEARCH_SUBSTRINGS", 5 * len(expected[0]) ** 2)
    monkeypatch.delattr(backtracking, "solve_by_parity")
    assert solve(composition_multiset(expected[0]), method=method) == up_to_reversal(expected)


def test_a_hard_string_is_refused_by_one_search_and_solved_by_the_other(monkeypatch):
    monkeypatch.setattr(backtracking, "MAX_SEARCH_SUBSTRINGS", 10**6)
    inner = "0" * 30 + forked(30, seed=1).replace("1", "2") + "0" * 30
    expected = [interleave("01", way) for way in (inner, inner[::-1])]
    multiset = composition_multiset(expected[0])
    with pytest.raises(LimitError, match="gave up after testing 1,000,000 substrings; the binary"):
        solve(multiset, method="backtrack")
    assert solve(multiset) == up_to_reversal(expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rows", "counts"),
    [
        (np.zeros((0, 2)), []),
        ([[0, 0]], [1]),
        ([[1, 0]], [2]),
        ([[1, 0], [0, 1]], [2, 1]),
        ([[1, 0], [0, 1], [40_000, 25_538]], [1, 1, 1]),
        ([[1, 0]], [50_000 * 50_001 // 2]),
    ],
)
def test_tables_of_the_wrong_shape_have_no_string(rows, counts, method):
    assert solve(Multiset(("0", "1"), rows, counts), method=method) == []


@pytest.mark.parametrize("method", METHODS)
def test_exchanging_symbols_between_two_pieces_is_noticed_at_every_length(method):
    """The exchange keeps the mirror pairs, so only the search or the last check can see it."""
    true = pieces("ABCDEFGHIJKL")
    for size in range(2, 11):
        first, *_, last = (piece for piece in true if len(piece) == size)
        damaged = [piece for piece in true if piece not in (first, last)]
        damaged += [first[1:] + last[-1], last[:-1] + first[0]]
        assert solve(multiset_of(damaged), method=method) == []


def test_each_pair_of_keys_has_its_own_sum():
    keys = KEYS.tolist()
    sums = [a + b for a, b in combinations(keys, 2)] + [2 * key for key in keys]
    assert len(set(sums)) == len(sums)


def test_messages(monkeypatch):
    with pytest.raises(InputError, match="unknown method 'fast'; choose from binary"):
        solve(composition_multiset("01"), method="fast")
    with pytest.raises(LimitError, match="length 256, and factoring takes at most 255 over 2"):
        solve(composition_multiset("01" * 128), method="factor")
    monkeypatch.setitem(sys.modules, "flint", None)
    with pytest.raises(MissingExtraError, match="factoring needs the 'algebra' extra"):
        solve(composition_multiset("01"), method="factor")
