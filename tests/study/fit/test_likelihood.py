"""The fit's formulas against the simulator, plain sums and numerical derivatives."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate

import msrecon
from msrecon import Cleavage, Protein, Spectrum
from msrecon.study.fit.background import Background
from msrecon.study.fit.error_distribution import ErrorDistribution
from msrecon.study.fit.list_likelihood import Matching
from msrecon.study.fit.listing_chance import ListingChance
from msrecon.study.fit.species import Species

CHAINS = [Protein("MKNDAGQWMDAK"), Protein("GQLSDNAR")]


@pytest.fixture
def detection():
    return ListingChance(CHAINS, Species.of(CHAINS, 100, 2000), Cleavage.preset("acid"), None)


def named(detection, vector):
    sizes = [prior.size for prior in detection.priors.values()]
    return dict(zip(detection.priors, np.split(vector, np.cumsum(sizes)[:-1]), strict=True))


def somewhere(detection):
    means = np.concatenate([np.full(one.size, one.mean) for one in detection.priors.values()])
    return means + np.random.default_rng(1).normal(0, 0.2, len(means))


def numerical_slopes(function, vector):
    steps = 1e-6 * np.eye(len(vector))
    return np.array([(function(vector + step) - function(vector - step)) / 2e-6 for step in steps])


def test_the_margins_are_the_logs_of_the_simulators_expected_signal():
    cleavage = Cleavage(after={"D": 4}, before={"G": 0.3}, deamidation=0.3, oxidation=0.1)
    spectrum = msrecon.simulate_spectrum(
        CHAINS[0], p=0.2, molecules=math.inf, seed=1, cleavage=cleavage
    )
    model = ListingChance(CHAINS[:1], Species.of(CHAINS[:1], 0, 2000), cleavage, 0.2)
    values = {name: np.full(prior.size, prior.mean) for name, prior in model.priors.items()}
    values |= {"deamidation": np.log([0.3 / 0.7]), "oxidation": np.log([0.1 / 0.9])}
    np.testing.assert_allclose(model.masses, spectrum.masses, atol=1e-6)
    np.testing.assert_allclose(model.margins(values), np.log(spectrum.intensities), atol=1e-9)


def test_the_slopes_are_those_of_the_margins(detection):
    vector, every = somewhere(detection), np.arange(len(detection.masses))
    values = named(detection, vector)
    slopes = detection.slopes(values, detection.margins(values), every)
    np.testing.assert_allclose(
        detection.to_parameters(values, slopes.toarray().T),
        numerical_slopes(lambda at: detection.margins(named(detection, at)), vector),
        atol=1e-6,
    )


def test_the_leverage_slope_is_that_of_the_log_determinant(detection):
    vector = somewhere(detection)
    values = named(detection, vector)
    rows = detection.slopes(values, detection.margins(values), np.arange(50)).toarray()

    def precision(at):
        carried = detection.to_parameters(named(detection, at), rows.T)
        return carried @ carried.T + np.eye(len(at))

    half = rows.T @ detection.to_parameters(values, rows.T).T
    slope = detection.leverage_slope(values, half, np.linalg.inv(precision(vector)))
    plain = numerical_slopes(lambda at: np.linalg.slogdet(precision(at))[1] / 2, vector)
    assert slope[:2] == pytest.approx(plain[:2], rel=1e-5)  # p, and the power on the preferences


def test_the_likelihood_is_the_sum_over_every_set_of_listed_masses():
    error = ErrorDistribution(offset_ppm=0, error_ppm=2)
    known, q = np.array([1000.499, 1000.502, 1200.6, 1300.0]), np.array([0.6, 0.3, 0.2, 0.5])
    spectrum = Spectrum([1000.5, 1200.601, 1400.7])
    matching = Matching(spectrum, known, error, Background(spectrum.masses), {})
    foreign, densities = np.array([2.0]), np.array([[3.0, 5.0, 7.0]])
    scales = error.scale_da(spectrum.masses)
    widths = 2 * math.sqrt(math.pi) * scales

    weights = {}
    for listed in itertools.product([False, True], repeat=3):  # the fourth has no peak near it
        weight = np.prod(np.where(listed, q[:3], 1 - q[:3])) * (1 - q[3]) * math.exp(-2)
        for peak, near in enumerate([(0, 1), (2,), ()]):
            errors = np.array([known[i] - spectrum.masses[peak] for i in near if listed[i]])
            together = np.prod(error.density(errors, scales[peak]) * widths[peak]) / widths[peak]
            weight *= together if len(errors) else 2 * densities[0, peak]
        weights[listed] = weight
    total = sum(weights.values())
    posterior = matching.posterior(q, foreign, densities)
    assert posterior.log_likelihood == pytest.approx(math.log(total))
    shares = [sum(w for listed, w in weights.items() if listed[i]) / total for i in range(3)]
    assert posterior.listed == pytest.approx([*shares, 0])


def test_each_density_has_the_integral_one():
    error = ErrorDistribution(offset_ppm=0, error_ppm=2, error_tails=0.3)
    assert integrate.quad(error.density, -np.inf, np.inf, (0.5,))[0] == pytest.approx(1)
    background = Background(np.sort(np.random.default_rng(1).uniform(600, 2600, 3000)))
    at = np.arange(600, 2600, 0.0137)
    for density in (background.even(at), background.peptides(at), background.peptides(at, 0.004)):
        assert density.sum() * 0.0137 == pytest.approx(1, abs=0.04)
