import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import binom, poisson

from msrecon.inference.damaged.backtracking_beam import search
from msrecon.inference.damaged.damage_model import Damage, log_composition_prior, log_likelihood
from msrecon.inference.damaged.lookup import Cells
from msrecon.inference.damaged.rival_strings import log_likelihoods
from msrecon.inference.deadline import Deadline
from simulations.damaged_multisets import damaged


def cells_of(string, seed=0):
    symbols = "".join(sorted(set(string)))
    return Cells.of(damaged(string, symbols, 0.3, 0.2, np.random.default_rng(seed)))


def plain_log_likelihood(cells, damage, codes):
    """Binomial plus Poisson for each composition, over the Poisson alone."""
    held = Counter(
        tuple(np.bincount(codes[start:stop], minlength=len(cells.symbols)))
        for start, stop in itertools.combinations(range(len(codes) + 1), 2)
    )
    seen = dict(
        zip(
            map(tuple, cells.compositions),
            zip(cells.counts, cells.exposure, strict=True),
            strict=True,
        )
    )
    total = 0.0
    for composition, multiplicity in held.items():
        count, exposure = seen.get(composition, (0, 1.0))
        kept, strays = np.arange(count + 1), damage.wrong * exposure
        chances = binom.pmf(kept, multiplicity, damage.kept(int(sum(composition))))
        total += math.log(chances @ poisson.pmf(count - kept, strays) / poisson.pmf(count, strays))
    return total


@pytest.mark.parametrize("string", ["0010111010011", "ABCADBBCAD"])
def test_both_fast_likelihoods_are_the_plain_one(string):
    cells, damage = cells_of(string), Damage(np.linspace(0.1, 0.5, 11), 0.07)
    rng = np.random.default_rng(1)
    for length in (1, len(string), len(string) + 2):
        codes = rng.integers(0, len(cells.symbols), (2, length))
        plain = [plain_log_likelihood(cells, damage, row) for row in codes]
        arrays = [log_likelihood(cells, damage, cells.multiplicities(row), length) for row in codes]
        assert log_likelihoods(cells, damage, codes) == pytest.approx(plain)
        assert arrays == pytest.approx(plain)


def test_exposure_is_what_the_neighbours_would_give():
    cells = cells_of("ABCABBCACC")
    rows = cells.compositions.astype(int)
    adjacent = (np.abs(rows[:, None] - rows).sum(axis=2) == 2) & (
        cells.lengths[:, None] == cells.lengths
    )
    ways = 2 * (rows > 0).sum(axis=1)
    assert cells.exposure == pytest.approx(np.maximum(adjacent @ (cells.counts / ways), 1 / ways))


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_search_ranks_strings_as_trying_them_all_does(seed):
    cells, damage = cells_of("0100110", seed), Damage(np.array([0.3]), 0.2)
    scores = Counter()
    for length in (6, 7, 8):
        codes = np.array(list(itertools.product((0, 1), repeat=length)), np.uint8)
        fits = log_likelihoods(cells, damage, codes) / damage.dispersion(2)
        for row, fit in zip(codes, fits, strict=True):
            prior = math.exp(log_composition_prior(length, 2)) / math.comb(length, int(row.sum()))
            scores[min(row.tobytes(), row[::-1].tobytes())] += prior * math.exp(fit)
    wholes = {n: np.array([[k, n - k] for k in range(n + 1)]) for n in (6, 7, 8)}
    found = search(cells, damage, wholes, 10_000, Deadline())
    assert found.kept == pytest.approx(1)
    assert min(found.finished[0], found.finished[0][::-1]) in dict(scores.most_common(2))
    chances = dict(zip(scores, softmax(np.log(list(scores.values()))), strict=True))
    assert sum(
        chances[one] for one in {min(one, one[::-1]) for one in found.finished}
    ) == pytest.approx(1)

    narrow = search(cells, damage, wholes, 2, Deadline())
    assert narrow.kept < 0.9
    assert narrow.kept + sum(one.chances.sum() for one in narrow.given_up) == pytest.approx(1)
