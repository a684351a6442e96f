"""The public functions, called as the manual suggests."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import InputError, Settings, Tolerance, strings
from tests.study.sweep.helpers import engine_of, use_engine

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
        ({"intact_mass": math.inf}, "must be a positive number"),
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
    with pytest.raises(InputError, match="pieces are of 14 residues, the chain of 15"):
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


def test_a_sweep_gives_frames_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    use_engine(monkeypatch, engine_of())
    found = msrecon.sweep(
        msrecon.Protein(PEPTIDE),
        p=np.array([0.1, 0.2]),
        molecules="1pg",
        instrument=msrecon.Instrument(name="mine"),
        method="binary",
        replicates=2,
        seed=1,
    )
    assert found.rates.select("instrument", "rate").rows() == [("mine", 1), ("mine", 1)]
    assert (len(found.trials), found.folder, list(tmp_path.iterdir())) == (4, None, [])
    assert repr(found) == "<Sweep of 2 settings, seed 1: 4 of 4 trials exact>"
    assert "<table" in found._repr_html_()
    assert msrecon.plot_rates(found)._repr_png_().startswith(b"\x89PNG")


def test_results_are_short_as_text_and_escaped_in_a_notebook(tmp_path):
    named = msrecon.Instrument(name="<script>")
    experiment = msrecon.simulate(PEPTIDE * 2 + "WAGDEHYCR", p=0.1, seed=1, instrument=named)
    result, planned = experiment.result, msrecon.plan(PEPTIDE, method="binary", instrument=named)
    lab = replace(msrecon.load_lab("acid-hydrolysate"), name="<script>")
    for shown in (experiment, result, result.contigs[0], experiment.data, planned, lab):
        assert len(repr(shown)) < 120
    assert result.sequences[0] in result._repr_html_()
    for shown in (experiment, planned, lab):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()
    assert planned.to_table()["p"].to_list() == [2 / 13]
    msrecon.write_report(tmp_path / "report.html", experiment)
    assert "Simulated protein of 37 residues" in (tmp_path / "report.html").read_text()
