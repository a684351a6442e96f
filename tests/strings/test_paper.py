"""The quick part of the reproduction in simulations/paper."""

import pytest
from click.testing import CliRunner

from msrecon.strings import confusable_pair, set_size_bounds
from simulations.paper import census, forks, pieces
from simulations.paper.__main__ import main
from tests.strings.reference import strings_by_pieces, up_to_reversal


def test_the_census_matches_an_independent_count():
    found = {length: census.take_census(length) for length in range(2, 21)}
    assert {n for n in found if found[n].largest_set != 2} == {8, 11, 14, 15, 17, 19, 20}
    assert all(found[n].largest_set == set_size_bounds(n).lower for n in found)
    assert [found[n].multisets for n in (8, 11, 14, 20)] == [135, 1052, 8244, 524_744]
    assert not any(found[n].other_sets for n in found)


def test_the_23_bit_pair_does_not_come_from_interleaving():
    first, second = confusable_pair(["010", "001"], "01", "0")
    assert second not in census.by_interleaving(first)


@pytest.mark.parametrize("symbols", forks.ALPHABETS)
def test_mean_forks_stay_under_the_bound(symbols):
    point = forks.measure(symbols, 100, samples=500, timed=1, seed=1)
    assert 1 <= point.mean_forks < forks.fork_bound(symbols, 100) + 0.02  # sampling error


@pytest.mark.parametrize(("symbols", "length"), [("01", 8), ("ABC", 5)])
def test_the_search_for_a_rival_agrees_with_brute_force(symbols, length):
    for longest in range(1, length + 1):
        for group in strings_by_pieces(symbols, length, longest).values():
            for string in group:
                assert pieces.has_rival(string, longest) == (len(up_to_reversal(group)) > 1)


def test_the_quick_studies_run():
    result = CliRunner().invoke(main, ["--quick"], catch_exceptions=False)
    assert "| 14 | 4 | 8 |  | 4 | 8,244 | 48 |" in result.stdout
    assert "| 4 | 80 | 16 | 16 |" in result.stdout
    assert "| Random, 20 symbols, n = 30 | 5 |" in result.stdout
