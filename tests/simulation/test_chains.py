"""The chains of a mixture in one run of the instrument."""

import math

import numpy as np
import pytest

from msrecon import Cleavage, InputError, Instrument, Mixture, simulate_spectrum
from msrecon.simulation.peaks import Peaks, pool
from tests.proteins import MYOGLOBIN, UBIQUITIN

A, B = UBIQUITIN[:25], MYOGLOBIN[:20]


def expected(protein, **how):
    return simulate_spectrum(protein, p=0.2, molecules=math.inf, seed=1, **how)


def test_a_mixture_is_the_sum_of_its_chains_in_their_ratio():
    first, second = expected(A), expected(B)
    summed = pool(
        Peaks(first.masses, first.intensities / 10), Peaks(second.masses, second.intensities)
    )
    mixed = expected(Mixture([A, B], ratio="1:10"))
    assert len(mixed) < len(first) + len(second)
    assert mixed.masses == pytest.approx(summed.masses, abs=1e-6)
    assert mixed.intensities == pytest.approx(summed.heights)


def test_the_molecules_are_those_of_the_most_abundant_chain():
    uncut = simulate_spectrum(Mixture([B, A], ratio=[1, 4]), p=0, molecules=1000, seed=1)
    assert uncut.intensities.tolist() == [250, 1000]
    with pytest.raises(InputError, match="no copy of chain 1"):
        simulate_spectrum(Mixture([B, A], ratio=[1, 4]), p=0, molecules=1, seed=1)


def test_the_chains_share_one_detection_limit_and_one_budget():
    floor = Instrument(detection_floor=1e-3)
    drowned = expected(Mixture([A, B], ratio="1e5:1"), instrument=floor)
    assert drowned.masses == pytest.approx(expected(A, instrument=floor).masses)
    assert len(expected(Mixture([A, B]), instrument=Instrument(max_peaks=100))) == 100


def test_two_copies_of_a_chain_have_the_same_weak_bonds_but_their_own_cuts():
    uneven = Cleavage(site_scatter=1, missing_bonds=0.3)
    double, single = expected(Mixture([A, A]), cleavage=uneven), expected(A, cleavage=uneven)
    assert double.intensities == pytest.approx(2 * single.intensities)
    drawn = simulate_spectrum(Mixture([A, A]), p=0.2, molecules=1000, seed=1)
    assert np.any(drawn.intensities % 2)


def test_contaminants_follow_the_most_abundant_chain():
    cleavage = Cleavage(contaminants=("GA",), contaminant_ratio=0.5)
    mixture = Mixture([B, A], ratio="1:4")
    uncut = simulate_spectrum(mixture, p=0, molecules=1000, seed=1, cleavage=cleavage)
    assert uncut.intensities.tolist() == [500, 250, 1000]
