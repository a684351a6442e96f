import re

import numpy as np
import pytest

from msrecon.chemistry.tolerance import Tolerance
from msrecon.inference.complete import end_pieces
from msrecon.inference.complete.route import reconstruct_complete, reconstruct_counts
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_compositions, simulate_spectrum
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein


@pytest.fixture(scope="module")
def whole():
    return simulate_spectrum(UBIQUITIN, p=0.1, seed=1)


def reason(spectrum, **stated):
    result = reconstruct_complete(spectrum, Settings(**stated))
    assert (result.status, result.sequences, result.contigs) == ("failed", (), ())
    assert result.failed_stage
    return result.reason


@pytest.mark.parametrize(
    ("simulate", "reconstruct"),
    [(simulate_spectrum, reconstruct_complete), (simulate_compositions, reconstruct_counts)],
)
def test_both_named_remedies_work(simulate, reconstruct):
    result = reconstruct(simulate(MYOGLOBIN, p=0.1, molecules=1e8, seed=1))
    assert result.reason.startswith("long pieces are missing")
    assert result.estimates["length"] == pytest.approx(len(MYOGLOBIN), rel=0.05)
    named = re.search(r"p = (\S+) with this amount or (\S+) molecules at this p", result.reason)
    for p, molecules in ((float(named[1]), 1e8), (0.1, float(named[2]))):
        assert reconstruct(simulate(MYOGLOBIN, p=p, molecules=molecules, seed=1)).status == "unique"


def test_hopeless_spectra_are_turned_away_before_any_search(monkeypatch, whole):
    monkeypatch.delattr(end_pieces, "walk")
    long = simulate_spectrum(random_protein(1500, 1), p=0.3, seed=1)
    assert re.search(r"long pieces are missing.*chain of about 1,[45]\d\d", reason(long))
    orbitrap = simulate_spectrum(UBIQUITIN, p=0.1, seed=1, instrument=Instrument.preset("orbitrap"))
    assert "no peak is a single residue" in reason(orbitrap)
    assert "no intensities" in reason(Spectrum(whole.masses))
    assert "no peaks" in reason(Spectrum([], []))
    assert "acid cleavage" in reason(whole, cleavage=Cleavage.preset("acid"))
    light = whole.masses < 3000
    assert "mass range" in reason(Spectrum(whole.masses[light], whole.intensities[light]))


@pytest.mark.parametrize(
    ("p", "message"), [(0, "nothing was cut"), (1, "every bond was cut"), (1e-6, "too rare")]
)
def test_extreme_p(p, message):
    assert message in reason(simulate_spectrum(UBIQUITIN, p=p, seed=1))
    assert message in reconstruct_counts(simulate_compositions(UBIQUITIN, p=p, seed=1)).reason


def test_a_stated_p_of_one_keeps_a_run_from_being_read_as_one_residue():
    assert "every bond was cut" in reason(simulate_spectrum("AAAA", p=1, seed=1), p=1)


@pytest.mark.parametrize("place", [40, 1200, -10])
def test_one_lost_or_false_peak_is_noticed(whole, place):
    lost = Spectrum(np.delete(whole.masses, place), np.delete(whole.intensities, place))
    assert "some are missing" in reason(lost)
    false = Spectrum(np.r_[whole.masses, whole.masses[place] + 0.4], np.r_[whole.intensities, 1e7])
    assert "false" in reason(false)


def test_intensities_that_are_not_counts_are_refused(whole):
    scatter = np.random.default_rng(0).lognormal(0, 1, len(whole))
    assert "cannot be read as counts" in reason(Spectrum(whole.masses, whole.intensities * scatter))


def test_the_stated_intact_mass_must_agree(whole):
    assert "not the stated intact mass" in reason(whole, intact_mass=9000.0)
    assert reconstruct_complete(whole, Settings(intact_mass=8559.6)).status == "unique"


def test_a_short_answer_must_agree_with_the_stated_p():
    assert "not the stated 0.1" in reason(simulate_spectrum("LT", p=0.8, seed=1), p=0.1)


def test_a_huge_tolerance_does_not_let_a_tiny_mass_calibrate(whole):
    stray = Spectrum(np.r_[0.001, whole.masses], np.r_[1.0, whole.intensities])
    assert "no sum of residues" in reason(stray, tolerance=Tolerance(da=100))


def test_relative_intensities_are_not_called_molecules():
    exact = simulate_spectrum(UBIQUITIN, p=0.1, seed=1)
    rounded = (100 * exact.intensities / exact.intensities.max()).round(1)
    text = reason(Spectrum(exact.masses, rounded))
    assert "times the signal" in text
    assert "molecules" not in text
