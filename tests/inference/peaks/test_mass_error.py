"""The mass error from pairs, from formulas and from matches, against known values."""

import numpy as np
import pytest

from msrecon import Chemistry, Cleavage, Instrument, Spectrum, simulate_spectrum
from msrecon.inference.assembly.assemble import shown_error
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.peaks.mass_error import MassError, least_error_da, refit_error
from msrecon.inference.peaks.pairs import SIGNIFICANT, excess_sigmas
from msrecon.inference.peaks.replicates import replicate_groups
from tests.proteins import MYOGLOBIN

ALPHABET = Alphabet.of(Chemistry(), Cleavage())


def measured(**errors):
    instrument = Instrument(mass_range_da=(400, 3500), lost_share=0.4, false_peaks=1, **errors)
    return simulate_spectrum(MYOGLOBIN, p=0.2, seed=1, instrument=instrument)


@pytest.mark.parametrize(("ppm", "offset"), [(0.3, 5), (1.5, -12), (4, 0), (15, 0)])
def test_the_peaks_alone_show_the_error(ppm, offset):
    error = shown_error(measured(error_ppm=ppm, offset_ppm=offset), ALPHABET)
    assert error.ppm == pytest.approx(ppm, rel=0.35)
    assert abs(error.offset_ppm - offset) < 3 * error.offset_doubt_ppm < 3 * ppm


def test_rounding_is_scatter_and_no_offset():
    error = shown_error(Spectrum(measured().masses.round(2)), ALPHABET)
    assert error.da == pytest.approx(0.01 / 12**0.5, rel=0.01)
    assert abs(error.offset_ppm) < 3 * error.offset_doubt_ppm


def test_the_excess_of_pairs_is_standard_normal_by_chance():
    rng, error = np.random.default_rng(1), MassError(ppm=2)
    lists = (rng.integers(500, 2500, 1500) * 1.0005 + rng.normal(0, 0.06, 1500) for _ in range(60))
    sigmas = [excess_sigmas(np.sort(masses), ALPHABET.steps, error) for masses in lists]
    assert abs(np.mean(sigmas)) < 0.5
    assert np.std(sigmas) == pytest.approx(1, abs=0.3)
    assert excess_sigmas(measured(error_ppm=2).masses, ALPHABET.steps, error) > SIGNIFICANT


@pytest.mark.parametrize(("ppm", "da"), [(2, 0), (0, 0.003), (1, 0.002)])
def test_matches_give_both_parts_of_the_scatter_and_the_drift(ppm, da):
    rng = np.random.default_rng(1)
    masses = rng.uniform(300, 5000, 6000)
    truth = MassError(ppm=ppm, da=da, offset_ppm=3, slope_ppm_per_da=-4e-4)
    residuals = rng.normal(masses * truth.offset_ppm_at(masses) / 1e6, truth.sigma(masses))
    found = refit_error(MassError(ppm=3, da=1e-3), masses, residuals, np.ones(len(masses)))
    ends = np.array([600.0, 4500.0])
    np.testing.assert_allclose(found.sigma(ends), truth.sigma(ends), rtol=0.1)
    np.testing.assert_allclose(found.offset_ppm_at(ends), truth.offset_ppm_at(ends), atol=0.3)


def test_replicates_are_merged_only_where_a_list_has_them():
    once, error = measured(error_ppm=1).masses, MassError(ppm=1)
    again = once * (1 + np.random.default_rng(1).normal(0, 1e-6, len(once)))
    assert len(replicate_groups(once, error)) == len(once)
    assert len(replicate_groups(np.sort(np.r_[once, again]), error)) < 1.1 * len(once)
    assert least_error_da(once) < 1e-4
