import numpy as np
import pytest
from scipy import stats

from msrecon.simulation.binomial import thin

DRAWS = 200_000


def draws(trials, p):
    return thin(np.full(DRAWS, trials), p, np.random.default_rng(trials % 1000))


def fit(found, cdf, edges):
    """The p-value of a chi-square test over the bins that these upper edges close."""
    observed = np.bincount(np.searchsorted(edges, found), minlength=len(edges) + 1)
    return stats.chisquare(observed, DRAWS * np.diff(np.r_[0, cdf(edges), 1])).pvalue


@pytest.mark.parametrize(
    ("trials", "p"),
    [(3, 0.4), (19, 0.5), (20, 0.5), (99, 0.1), (101, 0.1), (40, 0.7), (1000, 0.999), (10**5, 0.3)],
)
def test_draws_follow_the_binomial_law(trials, p):
    law = stats.binom(trials, p)
    edges = np.unique(law.ppf(np.r_[1e-4, np.linspace(0.001, 0.999, 200), 1 - 1e-4]))
    assert fit(draws(trials, p), law.cdf, edges[edges < trials]) > 1e-3


@pytest.mark.parametrize("mean", [0.5, 9, 11, 400])
def test_a_chance_below_the_precision_of_one_minus_p_gives_the_poisson_law(mean):
    law = stats.poisson(mean)
    edges = np.unique(law.ppf(np.linspace(0.001, 0.999, 100)))
    assert fit(draws(10**18, mean / 1e18), law.cdf, edges) > 1e-3


@pytest.mark.parametrize("trials", [10**12, 10**16, 10**18])
def test_huge_draws_are_normal_and_random_to_the_last_digit(trials):
    found = draws(trials, 0.25)
    scores = (found - trials // 4) / np.sqrt(trials * 0.25 * 0.75)
    assert fit(scores, stats.norm.cdf, np.linspace(-3.5, 3.5, 50)) > 1e-3
    assert stats.chisquare(np.bincount(found % 64, minlength=64)).pvalue > 1e-3


def test_certain_outcomes_and_expected_values():
    assert not draws(10**18, 0).any()
    assert (draws(10**18 - 1, 1) == 10**18 - 1).all()
    assert thin(np.array([0.5]), 0.25, np.random.default_rng(0)) == [0.125]
