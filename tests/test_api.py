"""The public functions, called as the manual suggests."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import InputError, Settings, Tolerance, strings

PEPTIDE = "MQLFVKTLTGKNLT"


def test_settings_take_text_and_survive_copying():
    settings = Settings(tolerance="10ppm", cleavage="acid")
    assert settings == Settings(
        tolerance=Tolerance(ppm=10), cleavage=msrecon.Cleavage.preset("acid")
    )
    assert pickle.loads(pickle.dumps(settings)) == replace(replace(settings, p=0.2), p=None)


def test_a_tolerance_reads_what_it_prints():
    for tolerance in (Tolerance(ppm=5, da=1e-5), Tolerance(da=0.02), Tolerance(ppm=1e6)):
        assert Tolerance.parse(str(tolerance)) == tolerance


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"p": "0.1"}, "p must be a number"),
        ({"tolerance": 10}, "write it as 10ppm"),
        ({"cleavage": "acdi"}, "did you mean 'acid'"),
        ({"intact_mass": math.inf}, "must be finite"),
    ],
)
def test_bad_settings(stated, message):
    with pytest.raises(InputError, match=message):
        Settings(**stated)


@pytest.mark.parametrize("molecules", [1e8, math.inf])
def test_the_stages_give_the_spectrum_of_the_same_seed(molecules):
    how = {"seed": 3, "cleavage": "acid"}
    fragments = msrecon.simulate_fragments(PEPTIDE, p=0.1, molecules=molecules, **how)
    staged = msrecon.weigh_fragments(PEPTIDE, fragments, instrument="orbitrap", **how)
    direct = msrecon.simulate_spectrum(
        PEPTIDE, p=0.1, molecules=molecules, instrument="orbitrap", **how
    )
    assert len(staged) > 20
    np.testing.assert_array_equal(staged.masses, direct.masses)
    with pytest.raises(InputError, match="pieces are of 14 residues, the protein of 15"):
        msrecon.weigh_fragments(PEPTIDE + "A", fragments)


def test_counts_may_be_given_as_lists():
    counts = msrecon.CompositionCounts("AB", [[1, 0], [0, 1], [1, 1]], [1e6, 1e6, 9e6])
    assert msrecon.normalize(counts) == strings.composition_multiset("AB")


def test_a_stated_p_that_the_peaks_contradict_is_remarked_on():
    spectrum = msrecon.simulate_spectrum(PEPTIDE, p=0.1, seed=1)
    with pytest.warns(msrecon.InputWarning, match=r"give p = 0\.1, not the stated 0\.5"):
        result = msrecon.reconstruct(spectrum, Settings(p=0.5))
    assert msrecon.score(result, PEPTIDE.lower()).exact
    assert msrecon.score(result, msrecon.Protein(PEPTIDE)).exact


def test_peaks_are_not_assigned_under_another_cleavage_unawares():
    result = msrecon.Reconstruction(
        status="failed", method="assemble", settings={"cleavage": "etd"}
    )
    with pytest.raises(InputError, match="give the settings that it came from"):
        msrecon.assign_peaks(msrecon.Spectrum([100.0]), result)


def test_a_multiset_table_is_told_from_a_spectrum(tmp_path):
    multiset = strings.composition_multiset("ACAB")
    msrecon.write_multiset(tmp_path / "pieces.tsv", multiset)
    assert msrecon.read_multiset(tmp_path / "pieces.tsv") == multiset
    msrecon.write_spectra(tmp_path / "peaks.csv", msrecon.Spectrum([100.0]))
    with pytest.raises(InputError, match="not a multiset table"):
        msrecon.read_multiset(tmp_path / "peaks.csv")
