import math

import numpy as np
import pytest

from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.simulation.experiment import simulate_spectrum
from msrecon.simulation.measure import measure
from msrecon.simulation.peaks import Peaks

GRID = Peaks(np.arange(500.0, 200_500.0, 10), np.full(20_000, 100.0))


def measured(peaks=GRID, **settings):
    return measure(peaks, Instrument(**settings), np.random.default_rng(1))


def test_mass_error_and_offset():
    errors_ppm = (measured(error_ppm=2, offset_ppm=-5).masses / GRID.masses - 1) * 1e6
    assert (errors_ppm.mean(), errors_ppm.std()) == pytest.approx((-5, 2), abs=0.05)


def test_intensity_scatter():
    assert np.log(measured(intensity_scatter=0.4).heights).std() == pytest.approx(0.4, abs=0.01)


def test_lost_peaks():
    assert len(measured(lost_share=0.2).masses) == pytest.approx(16_000, abs=200)


def test_isotope_errors_go_either_way():
    slips = (measured(isotope_errors=0.1).masses - GRID.masses) / ISOTOPE_SPACING
    assert set(slips.round(6)) == {-1, 0, 1}
    assert np.mean(slips.round() != 0) == pytest.approx(0.1, abs=0.01)


def test_range_and_floors():
    peaks = Peaks(np.array([100.0, 400, 500, 600, 900]), np.array([1e6, 1000, 20, 9, 1e6]))
    assert measured(peaks, mass_range_da=(300, 800), detection_floor=0.01).masses.tolist() == [
        400,
        500,
    ]
    assert measured(peaks, min_copies=21).masses.tolist() == [100, 400, 900]


def test_close_peaks_merge_at_their_centre_of_gravity_without_chaining():
    peaks = Peaks(np.array([1000.0, 1000.008, 1000.016, 1001]), np.array([3.0, 1, 1, 1]))
    masses, heights = measured(peaks, resolving_power=1e5)
    np.testing.assert_allclose(masses, [1000.002, 1000.016, 1001], rtol=1e-12)
    assert heights.tolist() == [4, 1, 1]


def test_false_peaks_lie_where_peptides_do():
    peaks = Peaks(np.linspace(1000, 2000, 2000), np.geomspace(1e6, 1, 2000))
    masses, heights = measured(peaks, false_peaks=0.5)
    false = np.setdiff1d(masses, peaks.masses)
    assert len(false) == pytest.approx(1000, abs=30)
    assert np.mean(np.abs((false / 1.0005 + 0.5) % 1 - 0.5) < 0.2) > 0.95
    assert heights.min() >= 1


def test_expected_values_pass_the_limit_on_copies():
    spectrum = simulate_spectrum(
        "GA", p=0.5, molecules=math.inf, seed=1, instrument=Instrument(min_copies=9)
    )
    assert len(spectrum) == 3


@pytest.mark.parametrize("cleavage", Cleavage.preset_names())
def test_a_sample_too_small_to_see_gives_an_empty_spectrum(cleavage):
    models = {"instrument": Instrument.preset("tof"), "cleavage": Cleavage.preset(cleavage)}
    assert len(simulate_spectrum("GAK", p=0.1, molecules=1, seed=1, **models)) == 0
