"""The model of an LC-MS run, each effect against its theory."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import msrecon
from msrecon import Cleavage, Fragments, InputError, Instrument, simulate_spectrum
from msrecon.chemistry.masses import WATER
from msrecon.chemistry.protein import prefix_masses
from msrecon.simulation.measure import measure
from msrecon.simulation.peaks import Peaks
from msrecon.simulation.response import Response
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein

RISING = Peaks(np.arange(500.0, 200_500.0, 10), np.arange(1.0, 20_001))


def measured(peaks=RISING, **settings):
    return measure(peaks, Instrument(**settings), np.random.default_rng(1))


def piece_masses(sequence):
    before = prefix_masses(msrecon.Protein(sequence))
    starts, ends = np.triu_indices(len(before), 1)
    return before[ends] - before[starts] + WATER


def among(masses, known):
    known = np.sort(known)
    return known.searchsorted(masses + 1e-5) > known.searchsorted(masses - 1e-5)


def test_a_run_keeps_the_tallest():
    assert measured(max_peaks=100).heights.tolist() == RISING.heights[-100:].tolist()


def test_foreign_peaks_and_repeats_take_their_share_of_the_room():
    noise = {"false_peaks": 0.4, "satellites": {"sodium": 0.1}, "repeats": 1, "error_ppm": 1e-3}
    masses = measured(max_peaks=6000, **noise).masses
    assert 5950 <= len(masses) <= 6000
    true = np.unique(masses[abs(masses - masses.round(-1)) < 2e-3].round())
    assert len(true) == pytest.approx(6000 / 2 / 1.5, abs=10)


def test_a_larger_protein_is_seen_more_faintly():
    run = Instrument(max_peaks=1000, intensity_scatter=1)
    shares = []
    for length in (100, 400):
        protein = random_protein(length, 1)
        masses = simulate_spectrum(protein, p=0.1, seed=1, instrument=run).masses
        before = prefix_masses(msrecon.Protein(protein))
        assert len(masses) == 1000
        shares.append(among(before[10:] - before[:-10] + WATER, masses).mean())
    assert shares[0] > 3 * shares[1]


def test_the_signal_is_the_copies_times_the_response_to_length():
    run = Instrument(length_response={1: 0.01, 3: 0.25})
    plain, seen = (
        simulate_spectrum("GAW", p=0.5, molecules=math.inf, seed=1, instrument=one)
        for one in ("perfect", run)
    )
    two = 0.01 * 25 ** (math.log(2) / math.log(3))
    np.testing.assert_allclose(
        seen.intensities / plain.intensities, [0.01, 0.01, two, 0.01, two, 0.25]
    )


def test_pieces_share_their_region_by_the_residues_that_they_share():
    pieces = Fragments(np.array([0, 6, 16]), np.array([16, 10, 20]), np.ones(3))
    run, rng = Instrument(region_scatter=0.7), np.random.default_rng(1)
    logs = np.log([Response.draw(run, 20, rng).signal(pieces) for _ in range(6000)])
    overlap = 4 / math.sqrt(16 * 4)
    theory = 0.7**2 * np.array([[1, overlap, 0], [overlap, 1, 0], [0, 0, 1]])
    np.testing.assert_allclose(np.cov(logs.T), theory, atol=0.025)


def test_scans_share_the_response_and_the_contaminants():
    how = {"cleavage": Cleavage(contaminants=(30,)), "instrument": Instrument(region_scatter=1)}
    first, second, other = (
        simulate_spectrum("MKWVF", p=0.2, molecules=math.inf, seed=seed, scan=scan, **how)
        for seed, scan in ((1, 0), (1, 1), (2, 0))
    )
    np.testing.assert_array_equal(first.intensities, second.intensities)
    assert among(other.masses, first.masses).mean() < 0.5


def test_satellites_stand_beside_tall_peaks():
    masses = measured(satellites={"water_loss": 0.05, "+3.5": 0.02}).masses
    for shift, count in ((-WATER, 1000), (3.5, 400)):
        parents = among(RISING.masses + shift, masses)
        assert parents.sum() == count
        assert RISING.heights[parents].mean() == pytest.approx(20_000 * 2 / 3, rel=0.05)


def test_the_calibration_drifts_with_the_mass():
    masses = measured(offset_ppm=2, drift_ppm=-0.5, mass_range_da=(0, 1e6)).masses
    errors_ppm = (masses / RISING.masses - 1) * 1e6
    np.testing.assert_allclose(errors_ppm, 2.5 - RISING.masses / 2000, atol=1e-6)


def test_errors_with_tails_follow_students_t():
    errors_ppm = (measured(error_ppm=0.1, error_tails=0.25).masses / RISING.masses - 1) * 1e6
    assert stats.kstest(errors_ppm, stats.t(4, scale=0.1).cdf).pvalue > 0.01
    assert stats.kstest(errors_ppm, stats.norm(scale=0.1).cdf).pvalue < 1e-6


@pytest.mark.parametrize("molecules", [1e12, math.inf])
def test_a_contaminant_is_cut_like_the_protein_in_its_own_amount(molecules):
    how = {"p": 0.3, "molecules": molecules, "seed": 1}
    dirty = Cleavage(contaminants=("CYHDE",), contaminant_ratio=0.05)
    both = simulate_spectrum("MKWVF", cleavage=dirty, **how)
    alone = simulate_spectrum("CYHDE", **how)
    theirs = among(both.masses, alone.masses)
    assert len(both) == 30
    np.testing.assert_allclose(both.intensities[theirs], 0.05 * alone.intensities, rtol=1e-3)


def test_contaminants_cannot_be_cut_without_p():
    pieces = msrecon.simulate_fragments("MKWVF", p=0.3, seed=1)
    with pytest.raises(InputError, match="give the p"):
        msrecon.weigh_fragments("MKWVF", pieces, cleavage=Cleavage(contaminants=(30,)))


def test_a_spliced_product_weighs_two_pieces_less_water():
    peptide = UBIQUITIN[:23]
    true = piece_masses(peptide)
    spliced = Cleavage(spliced_peaks=2)
    masses = simulate_spectrum(peptide, p=0.1, seed=1, cleavage=spliced).masses
    foreign = masses[~among(masses, true)]
    assert len(true) < len(foreign) <= 2 * len(true)
    assert among(foreign, (true[:, None] + true - WATER).ravel()).all()


def test_a_sample_too_small_to_see_gives_no_foreign_peaks():
    run = Instrument(min_copies=10, repeats=1, satellites={"sodium": 1}, max_peaks=5)
    cleavage = replace(Cleavage.preset("acid"), spliced_peaks=1, contaminants=(50,))
    for protein in ("G", MYOGLOBIN):
        how = {"instrument": run, "cleavage": cleavage}
        assert len(simulate_spectrum(protein, p=0.1, molecules=1, seed=1, **how)) == 0
