import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from msrecon.errors import InputError, LimitError
from msrecon.model import counts
from msrecon.model.cleavage import Cleavage
from msrecon.simulation.experiment import simulate_fragments
from msrecon.simulation.fragment import cut_probabilities, fragment


def molecule_by_molecule(cuts, molecules, rng):
    """The plain reference."""
    pieces = Counter()
    for _ in range(molecules):
        start = 0
        for end, chance in enumerate([*cuts, 1], 1):
            if rng.random() < chance:
                pieces[start, end] += 1
                start = end
    return pieces


def as_counter(pieces):
    places = zip(pieces.starts.tolist(), pieces.ends.tolist(), strict=True)
    return Counter(dict(zip(places, pieces.counts.tolist(), strict=True)))


def formula(pieces, length, p):
    sizes = (pieces.ends - pieces.starts).astype(float)
    termini = (pieces.starts == 0).astype(int) + (pieces.ends == length)
    kinds = counts.expected_internal, counts.expected_terminal, counts.expected_whole
    return np.choose(termini, [expected(sizes, p) for expected in kinds])


def test_joint_distribution_is_that_of_the_plain_reference():
    rng, cuts = np.random.default_rng(1), np.array([0.3, 0.6, 0.4])
    fast = Counter(frozenset(as_counter(fragment(cuts, 2, rng)).items()) for _ in range(2500))
    plain = Counter(frozenset(molecule_by_molecule(cuts, 2, rng).items()) for _ in range(2500))
    assert fast.keys() == plain.keys()
    assert stats.chi2_contingency([[fast[key], plain[key]] for key in plain]).pvalue > 1e-3


@pytest.mark.parametrize("molecules", [1e8, 1e12, 1e18])
def test_counts_scatter_about_the_three_formulas_as_binomials_do(molecules):
    pieces = simulate_fragments("A" * 60, p=0.1, molecules=molecules, seed=2)
    share = formula(pieces, 60, 0.1)
    scores = (pieces.counts - molecules * share) / np.sqrt(molecules * share * (1 - share))
    assert len(pieces) == 60 * 61 // 2
    assert np.abs(scores).max() < 4.5
    assert scores.std() == pytest.approx(1, abs=0.06)


def test_inf_gives_the_three_formulas():
    pieces = simulate_fragments("A" * 60, p=0.1, molecules=math.inf, seed=0)
    assert len(pieces) == 60 * 61 // 2
    np.testing.assert_allclose(pieces.counts, formula(pieces, 60, 0.1), rtol=1e-12)


def test_inf_lists_pieces_that_are_too_rare_for_a_float():
    pieces = simulate_fragments("A" * 400, p=0.9, molecules=math.inf, seed=0)
    assert len(pieces) == 400 * 401 // 2
    assert pieces.counts.min() == 0


@pytest.mark.parametrize("molecules", [1, 1000, 10**18 - 1])
def test_every_residue_of_every_molecule_is_in_one_piece(molecules):
    rng = np.random.default_rng(3)
    pieces = fragment(rng.random(1499) * 0.2, molecules, rng)
    steps = np.zeros(1501, np.int64)
    np.add.at(steps, pieces.starts, pieces.counts)
    np.subtract.at(steps, pieces.ends, pieces.counts)
    assert (np.cumsum(steps)[:-1] == molecules).all()


def test_unequal_bonds_give_their_own_products():
    rng, cuts = np.random.default_rng(4), np.array([0.2, 0.0, 0.7, 1.0, 0.5])
    expected = as_counter(fragment(cuts, math.inf, rng))
    assert expected == pytest.approx(
        {(0, 1): 0.2, (0, 3): 0.56, (0, 4): 0.24, (1, 3): 0.14, (1, 4): 0.06, (3, 4): 0.7}
        | {(4, 5): 0.5, (4, 6): 0.5, (5, 6): 0.5}
    )
    drawn = as_counter(fragment(cuts, 1e14, rng))
    assert {place: count / 1e14 for place, count in drawn.items()} == pytest.approx(
        expected, rel=1e-5
    )


def test_preferences_scale_the_rate_of_cutting():
    cleavage, rng = Cleavage(after={"K": 2, "other": 0}, before={"P": 0}), np.random.default_rng(0)
    assert cut_probabilities("AKAKP", 0.5, cleavage, rng) == pytest.approx([0, 0.75, 0, 0])
    assert cut_probabilities("AKAKP", 1, cleavage, rng).tolist() == [0, 1, 0, 0]


def test_bonds_scatter_and_go_missing_as_stated():
    cleavage = Cleavage(site_scatter=0.8, missing_bonds=0.3)
    cuts = cut_probabilities("A" * 20_000, 1e-6, cleavage, np.random.default_rng(0))
    assert np.mean(cuts == 0) == pytest.approx(0.3, abs=0.01)
    assert np.log(cuts[cuts > 0]).std() == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize(
    ("sequence", "p", "pieces"),
    [("GAV", 0, [(0, 3)]), ("GAV", 1, [(0, 1), (1, 2), (2, 3)]), ("G", 0.5, [(0, 1)])],
)
@pytest.mark.parametrize(("molecules", "count"), [(7, 7), (math.inf, 1)])
def test_edges(sequence, p, pieces, molecules, count):
    found = simulate_fragments(sequence, p=p, molecules=molecules, seed=0)
    assert as_counter(found) == dict.fromkeys(pieces, count)


def test_the_seed_decides_everything():
    one, again, other = (simulate_fragments("A" * 30, p=0.1, seed=seed) for seed in (5, 5, 6))
    assert as_counter(one) == as_counter(again) != as_counter(other)


@pytest.mark.parametrize(
    ("changes", "kind", "message"),
    [
        ({"p": 1.5}, InputError, "p must be between 0 and 1, not 1.5"),
        ({"p": math.nan}, InputError, "p must be between 0 and 1"),
        ({"molecules": 0}, InputError, "molecules must be at least 1"),
        ({"molecules": 2.5}, InputError, "whole number"),
        ({"molecules": 1e19}, LimitError, "inf gives expected values"),
        ({"seed": -1}, InputError, "seed must be at least 0"),
        ({"sequence": ""}, InputError, "empty"),
        ({"sequence": "A" * 20_000, "p": 1e-4}, LimitError, "distinct pieces"),
        ({"sequence": "A" * 20_000, "molecules": math.inf}, LimitError, "distinct pieces"),
    ],
)
def test_bad_input(changes, kind, message):
    with pytest.raises(kind, match=message):
        simulate_fragments(**{"sequence": "GAV", "p": 0.1, "seed": 0} | changes)
