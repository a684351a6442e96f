import sys

import numpy as np
import pytest

from msrecon.chemistry.masses import DEAMIDATION, HYDROGEN, ISOTOPE_SPACING, PROTON
from msrecon.errors import InputError, InputWarning, MissingExtraError
from msrecon.formats.raw.envelope_check import has_envelopes
from msrecon.formats.raw.profiles import is_profile
from msrecon.formats.read import read_spectra
from msrecon.formats.write import write_envelopes
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.envelopes import to_envelopes
from msrecon.simulation.experiment import simulate_spectrum
from tests.proteins import UBIQUITIN

SPARSE = Spectrum(np.linspace(450, 9000, 20) ** 1.001, np.geomspace(1e-3, 1e-5, 20))


def listed(values, heights):
    return "".join(f"{value} {height}\n" for value, height in zip(values, heights, strict=True))


@pytest.mark.parametrize("cleavage", ["uniform", "acid", "ethcd"])
@pytest.mark.parametrize("p", [0.02, 0.3])
def test_envelopes_are_told_from_crowded_lists_of_masses(cleavage, p):
    sloppy = Instrument(isotope_errors=0.4, error_ppm=2, intensity_scatter=0.5)
    options = {"instrument": sloppy, "cleavage": Cleavage.preset(cleavage)}
    spectrum = simulate_spectrum(UBIQUITIN[:50], p=p, seed=1, **options)
    assert not has_envelopes(spectrum.masses, spectrum.intensities)
    assert not is_profile(spectrum.masses, spectrum.intensities)
    assert has_envelopes(*to_envelopes(spectrum))


@pytest.mark.parametrize("shift", [ISOTOPE_SPACING, HYDROGEN, DEAMIDATION])
def test_a_twin_beside_every_mass_is_no_envelope(shift):
    masses = np.r_[SPARSE.masses, SPARSE.masses + shift]
    assert not has_envelopes(masses, np.r_[SPARSE.intensities, SPARSE.intensities / 2])


@pytest.mark.parametrize("ending", ["tsv", "mgf", "mzML"])
@pytest.mark.usefixtures("raw_extra")
def test_raw_data_is_refused_or_deconvolved(tmp_path, ending):
    path = tmp_path / f"raw.{ending}"
    write_envelopes(path, [("raw", *to_envelopes(SPARSE))])
    with pytest.raises(InputError, match=r"isotope envelopes.*--deconvolve"):
        next(read_spectra(path))
    [found] = read_spectra(path, deconvolve=True)
    assert found.masses == pytest.approx(SPARSE.masses, rel=3e-6)
    assert found.intensities == pytest.approx(SPARSE.intensities, rel=0.1)


@pytest.mark.usefixtures("raw_extra")
def test_a_bare_raw_list_is_noticed_and_the_user_has_the_last_word(save):
    path = save(listed(*to_envelopes(SPARSE)))
    with pytest.raises(InputError, match="isotope envelopes"):
        next(read_spectra(path))
    with pytest.warns(InputWarning, match="look like isotope envelopes"):
        assert len(next(read_spectra(path, mass_type="mh"))) > 100
    assert len(next(read_spectra(path, deconvolve=True))) == len(SPARSE)


@pytest.mark.usefixtures("raw_extra")
def test_negative_mode(save):
    mz, heights = to_envelopes(SPARSE)
    text = f"BEGIN IONS\nCHARGE=9-\n{listed(mz - 2 * PROTON, heights)}END IONS"
    [found] = read_spectra(save(text), deconvolve=True)
    assert found.masses == pytest.approx(SPARSE.masses, rel=3e-6)


@pytest.mark.usefixtures("raw_extra")
def test_a_profile_is_noticed_and_centroided(save):
    mz, heights = to_envelopes(Spectrum([1800.9]))
    grid = 1800.9 / 2 + PROTON + np.arange(-1, 4, 0.003)
    profile = (heights * np.exp(-0.5 * ((grid[:, None] - mz) / 0.008) ** 2)).sum(axis=1)
    path = save("m/z intensity\n" + listed(grid, profile))
    with pytest.raises(InputError, match="raw profile data"):
        next(read_spectra(path))
    assert next(read_spectra(path, deconvolve=True)).masses == pytest.approx([1800.9], rel=3e-6)


def test_a_dense_rounded_list_is_no_profile():
    assert not is_profile(900 + np.arange(500) / 100, np.random.default_rng(1).lognormal(size=500))


def test_masses_are_not_deconvolved_again(save):
    with pytest.warns(InputWarning, match="--deconvolve does nothing"):
        [found] = read_spectra(save("mass,intensity\n500.5,1\n"), deconvolve=True)
    assert found.masses.tolist() == [500.5]


def test_the_missing_extra_is_named(save, monkeypatch):
    monkeypatch.setitem(sys.modules, "ms_deisotope", None)
    with pytest.raises(MissingExtraError, match=r"pip install.*raw"):
        next(read_spectra(save("m/z,intensity\n500.5,1\n"), deconvolve=True))


def noise(count, height, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(500, 1500, count), height * rng.uniform(0.5, 1.5, count)


@pytest.mark.parametrize("mass", [4500.2, 8559.6, 16941.0, 29006.7])
def test_the_envelopes_of_one_protein_among_noise(mass):
    mz, heights = to_envelopes(Spectrum([mass]))
    assert not is_profile(mz, heights)
    assert has_envelopes(mz, None)
    assert has_envelopes(*np.hstack([(mz, heights), noise(300, heights.max() / 50)]))


@pytest.mark.parametrize("p", [0.02, 0.3])
def test_a_crowded_list_without_intensities_has_no_envelopes(p):
    spectrum = simulate_spectrum(UBIQUITIN, p=p, seed=1, instrument=Instrument(isotope_errors=0.4))
    assert not has_envelopes(spectrum.masses, None)


@pytest.mark.parametrize(("step", "width"), [(0.05, 0.12), (0.0033, 0.01), (1.0, 4.0)])
def test_a_profile_on_a_noisy_baseline(step, width):
    grid = 990 + step * np.arange(600)
    peak = 3000 * np.exp(-0.5 * ((grid - grid[300]) / width) ** 2)
    assert is_profile(grid.round(3), peak + np.random.default_rng(1).normal(200, 10, 600))


def test_centroids_among_which_some_peaks_show_their_tops_are_read_aloud(save):
    tops = np.arange(500.5, 900, 37.3)[:, None] + 0.012 * np.arange(5)
    text = listed(tops.ravel(), np.tile([5, 7, 8, 7.5, 5.5], len(tops)))
    with pytest.warns(InputWarning, match="several points of their profile"):
        assert len(next(read_spectra(save(text)))) == tops.size
