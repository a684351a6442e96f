from itertools import permutations

import pytest
from hypothesis import given

from msrecon.errors import InputError
from msrecon.strings import (
    Multiset,
    composition_multiset,
    count_forks,
    equicomposable,
    from_turnpike,
    mirror_pairs,
    to_turnpike,
)
from tests.proteins import random_protein
from tests.strings.reference import strings_by_pieces, texts


@pytest.mark.parametrize(("symbols", "length"), [("01", 1), ("01", 8), ("01", 11), ("ABC", 5)])
def test_equicomposable_agrees_with_brute_force(symbols, length):
    for group in strings_by_pieces(symbols, length).values():
        assert equicomposable(group[-1]) == group


def test_a_protein_too_long_for_a_multiset_is_still_screened():
    protein = random_protein(6001, seed=1)
    assert equicomposable(protein) == sorted([protein, protein[::-1]])


@given(texts("01", 40) | texts("ABC", 40))
def test_forks_follow_the_definition(s):
    r = s[::-1]
    places = (i for i in range(len(s)) if i < len(s) / 2)
    assert count_forks(s) == sum(sorted(s[:i]) == sorted(r[:i]) and s[i] != r[i] for i in places)


@given(texts("01", 30) | texts("ABCDEFG", 30))
def test_mirror_pairs_come_from_the_multiset(s):
    expected = ["".join(sorted(s[i] + s[-1 - i])) for i in range(len(s) // 2)]
    assert mirror_pairs(composition_multiset(s)) == expected + [s[len(s) // 2]] * (len(s) % 2)


def test_mirror_pairs_of_no_string():
    with pytest.raises(InputError, match="no string has this multiset"):
        mirror_pairs(Multiset(("0", "1"), [[1, 0], [1, 1]], [2, 1]))


def turnpike_solutions(distances):
    """Every set of exits with these distances, by trying all distances as positions."""
    wanted, whole = sorted(distances.elements()), max(distances)

    def grow(exits):
        gaps = sorted(b - a for a, b in permutations(exits, 2) if a < b)
        if gaps == wanted:
            yield exits
        elif all(gaps.count(gap) <= distances[gap] for gap in gaps):
            for position in (d for d in distances if exits[-1] < d <= whole):
                yield from grow([*exits, position])

    return list(grow([0]))


@pytest.mark.parametrize("string", ["1011", "01001101", "0000", "ACAB", "ABCADBCB"])
def test_the_turnpike_problem_has_exactly_the_equicomposable_solutions(string):
    multiset = composition_multiset(string)
    solutions = turnpike_solutions(to_turnpike(multiset))
    assert sorted(from_turnpike(e, multiset.symbols) for e in solutions) == equicomposable(string)


def test_exits_that_spell_no_string():
    with pytest.raises(InputError, match="a gap of 2 between neighbouring exits"):
        from_turnpike([0, 1, 3, 6], "01")
