import numpy as np
import pytest

from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError, LimitError
from msrecon.inference import pooling
from msrecon.inference.pooling import merge_scans
from msrecon.model.spectrum import Spectrum

TRUE_MASSES = np.linspace(400, 12_000, 150)


def scans(count, *, error_ppm, drift_ppm=0.0, strays=30):
    rng = np.random.default_rng(1)
    for _ in range(count):
        error = rng.normal(0, error_ppm, len(TRUE_MASSES)) + rng.normal(0, drift_ppm)
        masses = np.r_[TRUE_MASSES * (1 + error / 1e6), rng.uniform(400, 12_000, strays)]
        yield Spectrum(masses, np.ones(len(masses)))


@pytest.mark.parametrize("error_ppm", [0.0, 1.0, 10.0])
def test_repeats_are_found_at_any_accuracy_and_averaged(error_ppm):
    merged = merge_scans(scans(25, error_ppm=error_ppm))
    recurring = merged.recurrence > 20
    assert recurring.sum() == len(TRUE_MASSES)
    errors_ppm = (merged.masses[recurring] / TRUE_MASSES - 1) * 1e6
    assert errors_ppm.std() == pytest.approx(error_ppm / 5, rel=0.25, abs=1e-6)
    assert merged.intensities.sum() == 25 * 180


def test_drift_between_scans_does_not_split_a_mass():
    merged = merge_scans(scans(30, error_ppm=0.5, drift_ppm=4.0, strays=0))
    assert merged.recurrence.tolist() == [30] * len(TRUE_MASSES)


@pytest.mark.parametrize("tolerance", [Tolerance(ppm=10), Tolerance(da=0.01)])
def test_a_scan_counts_once_for_a_mass(tolerance):
    both = [Spectrum([1000.0, 1000.002, 1000.05], [1, 2, 4]), Spectrum([1000.001], [8])]
    merged = merge_scans(both, tolerance=tolerance)
    assert merged.recurrence.tolist() == [2, 1]
    assert merged.intensities.tolist() == [11, 4]


def test_intensities_are_dropped_unless_every_scan_has_them():
    merged = merge_scans([Spectrum([500.0], [3]), Spectrum([]), Spectrum([500.0, 800.0])])
    assert merged.intensities is None
    assert merged.recurrence.tolist() == [2, 1]


def test_empty_input():
    assert len(merge_scans([Spectrum([]), Spectrum([])])) == 0
    with pytest.raises(InputError, match="no scans to merge"):
        merge_scans([])


def test_too_many_peaks_are_refused(monkeypatch):
    monkeypatch.setattr(pooling, "MAX_POOLED_PEAKS", 200)
    with pytest.raises(LimitError, match="more than 200 peaks"):
        merge_scans(scans(2, error_ppm=1))


def test_recurrence_follows_its_peak():
    spectrum = Spectrum([300.0, 100.0, 200.0, 300.0], [1, 1, 0, 2], recurrence=[7, 2, 5, 3])
    assert spectrum.recurrence.tolist() == [2, 7]
    with pytest.raises(InputError, match="one count of at least 1 for each mass"):
        Spectrum([100.0], recurrence=[1, 2])
