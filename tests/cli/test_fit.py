"""`msrecon fit`, lab files, and `--lab` on the other commands."""

import re
from dataclasses import replace

import pytest

import msrecon
from msrecon.cli import options
from msrecon.formats.lab_file import shipped_labs
from msrecon.model.defaults import UNIFORM
from tests.cli.driver import records, run, words
from tests.proteins import UBIQUITIN

LAB = msrecon.load_lab("acid-hydrolysate")
KNOWN = UBIQUITIN[:30]
QUICK = ("simulate", "--protein", "MKWVF", "--seed", 1, "--method", "binary")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    how = {"p": LAB.p, "cleavage": LAB.cleavage, "instrument": LAB.instrument}
    msrecon.write_spectra("run.csv", msrecon.simulate_spectrum(KNOWN, seed=1, **how))
    msrecon.write_lab("good.toml", LAB)
    return tmp_path


def test_a_fit_saves_a_lab_with_its_source_and_a_figure(folder):
    credit = 'Ours, "run 7"\nline two \\ \x7f'
    arguments = "--reference", KNOWN, "--out", "mine.toml", "--credit", credit
    done = run("fit", folder / "run.csv", "--cleavage", "acid", *arguments)
    assert "msrecon simulate --lab mine.toml" in words(done.stdout)
    lab, text = msrecon.load_lab("mine.toml"), (folder / "mine.toml").read_text()
    assert (lab.name, lab.source["credit"], lab.source["files"]) == ("mine", credit, ["run.csv"])
    assert "msrecon_format = 1" in text
    assert KNOWN[:6] not in text
    assert (folder / "mine.png").read_bytes().startswith(b"\x89PNG")
    [record] = records(*QUICK, "--lab", "mine.toml")
    assert record["simulation"]["p"] == lab.p


def test_a_wrong_reference_names_the_file_and_saves_nothing(folder):
    done = run("fit", "run.csv", "--reference", "GASPV" * 9, "--out", "mine.toml")
    assert done.exit_code == 2
    assert "run.csv: the reference does not explain" in done.stderr
    assert not list(folder.glob("mine.*"))


@pytest.mark.parametrize("name", shipped_labs())
def test_a_shipped_lab_is_credited_holds_no_sequence_and_survives_writing(name, tmp_path):
    lab = msrecon.load_lab(name.upper())
    assert (lab.name, bool(lab.source["credit"])) == (name, True)
    assert not re.search("[ACDEFGHIKLMNPQRSTVWY]{8}", shipped_labs()[name].read_text())
    msrecon.write_lab(tmp_path / "again.toml", lab)
    assert msrecon.load_lab(tmp_path / "again.toml") == lab


def test_other_options_override_a_lab():
    def simulated(*flags):
        made = records(*QUICK, "--lab", "acid-hydrolysate", *flags)[0]["simulation"]
        return made["p"], made["cleavage"]["name"], made["instrument"]["name"]

    assert simulated() == (LAB.p, "acid", "acid-hydrolysate")
    assert simulated("--p", 0.3, "--instrument", "perfect") == (0.3, "acid", "perfect")
    assert simulated("--cleavage", "uniform") == (LAB.p, "uniform", "acid-hydrolysate")
    assert simulated("--cleavage", "trypsin")[0] == 0.85


def test_a_lab_gives_a_reconstruction_its_cleavage_and_tolerance():
    told = msrecon.Settings(**options.lab_settings("acid-hydrolysate", UNIFORM))
    assert (told.cleavage, told.p) == (LAB.cleavage, None)
    drifting = msrecon.Instrument(error_ppm=1, offset_ppm=1, drift_ppm=0.5, mass_range_da=(0, 5000))
    assert str(msrecon.Settings(lab=replace(LAB, instrument=drifting)).tolerance) == "7ppm"
    told = msrecon.Settings(**options.lab_settings("acid-hydrolysate", "uniform"), tolerance="2ppm")
    assert (told.cleavage.is_uniform, told.tolerance.ppm) == (True, 2)
    assert replace(LAB, instrument=msrecon.Instrument()).tolerance is None


def test_a_lab_file_that_was_cut_short_is_refused_wherever_it_ends(folder):
    text = (folder / "good.toml").read_text()
    for end in range(0, text.index("[source]") + 7, 7):
        (folder / "cut.toml").write_text(text[:end])
        with pytest.raises(msrecon.InputError, match=r"^cut\.toml"):
            msrecon.load_lab("cut.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("msrecon_format = 1", "msrecon_format = 2", "upgrade msrecon"),
        ("\np = ", "\np = 9 #", "p must be between 0 and 1"),
        ("\np = ", "\nq = ", "this lacks p"),
        ("max_peaks", "most_peaks", "did you mean 'max_peaks'"),
        ("[instrument]", "[instrument", "this is not valid TOML"),
    ],
)
def test_a_damaged_or_newer_lab_file(folder, old, new, message):
    (folder / "bad.toml").write_text((folder / "good.toml").read_text().replace(old, new))
    for command in (QUICK, ("sweep", "--length", 9), ("plan", "--length", 9)):
        done = run(*command, "--lab", "bad.toml")
        assert (done.exit_code, done.stderr.count("\n")) == (2, 1)
        assert done.stderr.startswith("Error: bad.toml")
        assert message in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate --protein MKV --lab acid", "did you mean 'acid-hydrolysate'"),
        ("simulate --protein MKV --lab good.toml --known-compositions", "leave out lab"),
        ("simulate --protein MKV --intact-mass --known-compositions", "intact mass"),
        ("simulate --protein MKV --intact-mass 0", "must be a positive number"),
        ("simulate --protein MKV --molecules 1kg", "not an amount such as"),
        ("simulate --protein MKV --molecules 1e-30g", "less than one molecule"),
        ("sweep --length 9 --lab good.toml --known-compositions", "which an instrument needs"),
        ("sweep --length 9 --intact-mass 900", "cannot hold for several sequences"),
        ("sweep --length 9 --molecules 1ug,1e9", "all amounts by weight or none"),
        ("sweep --length 9 --molecules 1ug --known-compositions", "an amount by weight"),
        ("sweep --intact-mass good.toml", "'good.toml' is no mass"),
        ("plan --length 9 --time-limit-s 0", "time_limit_s must be between"),
        ("fit run.csv --reference MKV --scan 1 --merge-scans", "either --scan or --merge-scans"),
        ("fit run.csv --reference MKV --out lab.json", "must end in .toml"),
        ("fit run.csv --reference MKV --cleavage good.toml --out good.toml", "named twice"),
    ],
)
def test_options_that_cannot_hold(folder, line, message):
    done = run(*line.split())
    assert done.exit_code == 2
    assert message in words(done.stderr)


def test_an_intact_mass_is_told_only_when_asked_for():
    def told(*flags):
        return records(*QUICK, *flags)[0]["settings"]["intact_mass_da"]

    mass = msrecon.Protein("MKWVF").mass
    assert (told(), told("--intact-mass"), told("--intact-mass", 709.36)) == (None, mass, 709.36)
    assert "weighs 709.362 Da, not the stated 800" in run(*QUICK, "--intact-mass", 800).stderr


def test_a_weight_becomes_molecules_of_that_protein():
    [record] = records(*QUICK, "--molecules", "1\u03bcg")
    assert record["simulation"]["molecules"] == pytest.approx(1e-6 / 709.362 * 6.022e23, rel=1e-4)


def test_a_specific_enzyme_is_named_as_the_cause():
    def reason(cleavage):
        return records(*QUICK, "--cleavage", cleavage)[0]["reason"]

    assert reason("trypsin").startswith("trypsin is too specific to fix the order of the residues")
    assert "too specific" not in reason("pepsin") + reason("acid")
