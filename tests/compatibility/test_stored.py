"""Files written in version 1 of each stored format. Every later release must open them."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import msrecon
from msrecon.strings import composition_multiset
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.run import default_folder
from tests.cli.driver import records

STORED = Path(__file__).parent / "version1"


@pytest.mark.parametrize("ending", ["csv", "mgf", "mzML", "msalign", "parquet"])
def test_a_spectrum(ending):
    (spectrum,) = msrecon.read_spectra(STORED / f"spectrum.{ending}")
    masses, heights = np.loadtxt(STORED / "spectrum.csv", delimiter=",", skiprows=1, unpack=True)
    np.testing.assert_allclose(spectrum.masses, masses, rtol=1e-12)
    np.testing.assert_array_equal(spectrum.intensities, heights)
    assert msrecon.score(msrecon.reconstruct(spectrum), "MKWVF").exact


def test_a_multiset_table():
    assert msrecon.read_multiset(STORED / "multiset.csv") == composition_multiset("01001101")


@pytest.mark.parametrize("kind", ["instrument", "cleavage"])
def test_a_config_keeps_every_value(kind):
    path = STORED / f"{kind}.toml"
    loaded = getattr(msrecon, f"load_{kind}")(path)
    written = tomllib.loads(path.read_text())
    written.pop("msrecon_format", None)
    for key, value in written.items():
        assert getattr(loaded, key) == (tuple(value) if isinstance(value, list) else value)


@pytest.mark.parametrize("row", pl.read_csv(STORED / "seeded.csv").to_dicts())
def test_a_config_and_a_seed_give_the_spectrum_that_they_gave(row, monkeypatch):
    """The table was written by release 0.1.0."""
    monkeypatch.chdir(STORED)
    spectrum = msrecon.simulate_spectrum(
        "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEG",
        p=0.1,
        molecules=row["molecules"],
        seed=7,
        scan=row["scan"],
        cleavage=msrecon.load_cleavage(row["cleavage"]),
        instrument=msrecon.load_instrument(row["instrument"]),
    )
    assert len(spectrum) == row["peaks"]
    assert spectrum.masses.sum() == pytest.approx(row["mass_sum_da"], rel=1e-13)
    assert spectrum.intensities.sum() == pytest.approx(row["intensity_sum"], rel=1e-12)


def test_a_stored_sweep_extends_and_keeps_its_trials(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    more = "--p", "0.05,0.1,0.2", "--replicates", 3, "--jobs", 1
    rates = records("sweep", STORED / "sweep.toml", *more, "--out", folder)
    assert [(row["p"], row["trials"]) for row in rates] == [(0.05, 3), (0.1, 3), (0.2, 3)]
    trials = pl.read_parquet(folder / "trials.parquet").filter(pl.col("p") > 0.05)
    assert trials["seconds"][:2].to_list() == [0.00586518399995839, 0.0021698979999200674]
    assert trials["seed"][2:4].to_list() == [207084902763440, 277526135457790]


def test_a_stored_sweep_is_found_under_the_name_that_it_was_given(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(STORED / "sweep", "sweep-6a63900b")
    assert records("sweep", STORED / "sweep.toml", "--jobs", 1)[0]["out"] == "sweep-6a63900b"


def test_a_polymer_file_keeps_its_masses_and_the_folder_of_its_sweep():
    polymer = msrecon.load_polymer(STORED / "polymer.toml")
    chain = msrecon.parse_protein("[phosphate]-0[thio]1[methyl]", polymer=polymer)
    assert (chain.mass, chain.protected) == (pytest.approx(432.0174, abs=1e-4), (1,))
    assert default_folder(load_sweep(length=9, polymer=polymer, seed=1)).name == "sweep-0e20c22a"


def test_a_lab_keeps_every_value():
    lab = msrecon.load_lab(STORED / "lab.toml")
    written = tomllib.loads((STORED / "lab.toml").read_text())
    assert (lab.p, lab.source) == (written["p"], written["source"])
    for kind in ("cleavage", "instrument"):
        loaded = json.loads(json.dumps(getattr(lab, kind).to_dict()))
        for key, value in written[kind].items():
            is_factors = key in ("after", "before")
            assert (dict.fromkeys(value, 1) | loaded[key] if is_factors else loaded[key]) == value


def test_a_sweep_stopped_halfway_resumes_with_the_trials_it_would_have_had(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    rates = records("sweep", STORED / "sweep.toml", "--out", folder, "--jobs", 1)
    assert [(row["p"], row["trials"], row["exact"]) for row in rates] == [(0.1, 2, 2), (0.2, 2, 2)]
    trials = pl.read_parquet(folder / "trials.parquet")
    assert trials["seconds"][:2].to_list() == [0.00586518399995839, 0.0021698979999200674]
    assert trials["seed"][2:].to_list() == [207084902763440, 277526135457790]
