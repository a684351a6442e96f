"""Mixtures and disulfide bonds in simulate and sweep."""

import pytest

from msrecon import InputError, Mixture, read_spectra, simulate_spectrum
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.worker import run_trial, trial_data
from tests.cli.driver import records, run, words

A, B = "MQLFVKTCTG", "GCSDGEWQ"
BOTH = "--protein", A, "--protein", B
QUICK = "--method", "binary", "--seed", 1


@pytest.fixture
def fasta(tmp_path):
    (path := tmp_path / "two.fasta").write_text(f">light\n{A}\n>heavy\n{B}\n")
    return path


def test_simulate_saves_the_one_spectrum_of_a_mixture(tmp_path):
    out = tmp_path / "mixed.csv"
    [found] = records("simulate", *BOTH, "--ratio", "3:1", "--out", out, *QUICK)
    assert [chain["share"] for chain in found["simulation"]["chains"]] == [0.75, 0.25]
    assert [chain["length"] for chain in found["score"]["chains"]] == [10, 8]
    assert found["simulation"]["mass_da"] is None
    [saved], same = (
        read_spectra(out),
        simulate_spectrum(Mixture([A, B], ratio="3:1"), p=0.1, seed=1),
    )
    assert saved.intensities == pytest.approx(same.intensities)


def test_a_fasta_file_is_one_sample_only_with_a_ratio_or_a_bond(fasta):
    assert len(records("simulate", "--fasta", fasta, *QUICK)) == 2
    text = words(run("simulate", "--fasta", fasta, "--disulfide", "1:8-2:2", *QUICK).stdout)
    assert "18 residues in 2 chains" in text
    assert "1 disulfide: 1:8-2:2" in text
    assert "heavy: recall" in text
    assert len(load_sweep(fasta=fasta).source) == 2
    assert load_sweep(fasta=fasta, ratio="2:1").source.mixtures == [Mixture([A, B], ratio="2:1")]


@pytest.mark.parametrize("command", ["simulate", "sweep"])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--ratio", "1:2:3"), "3 parts for 2 proteins"),
        (("--ratio", "1:0"), "a positive number for each sequence"),
        (("--ratio", ""), "a positive number for each sequence"),
        (("--disulfide", "1:8-2:3"), "residue 3 of chain 2 is S, not C"),
        (("--intact-mass",), "no one intact mass"),
        (("--known-compositions",), "those of one chain"),
    ],
)
def test_what_does_not_suit_the_mixture_is_refused(command, flags, message):
    done = run(command, *BOTH, *flags)
    assert done.exit_code == 2
    assert message in words(done.stderr)


def test_a_plan_takes_no_bonds():
    done = run("plan", "--protein", "C[#XL1]AC[#XL1]")
    assert (done.exit_code, "a plan is for one chain" in done.stderr) == (2, True)


def test_a_sweep_tries_the_spectrum_that_simulate_gives(tmp_path):
    config = tmp_path / "mixed.toml"
    config.write_text(f'protein = ["{A}", "{B}"]\nratio = [4, 1]\np = 0.2\nseed = 1\n')
    design = load_sweep(config, method="binary")
    [trial] = design.trials([0])
    same = simulate_spectrum(Mixture([A, B], ratio="4:1"), p=0.2, seed=trial.seed)
    assert (trial_data(trial.truth, trial.conditions, trial.seed).masses == same.masses).all()
    row = trial.row(run_trial(trial, lambda stage: None))
    assert (row["protein"], row["length"], row["peaks"]) == ("mixture", 18, len(same))

    assert load_sweep(config, ratio="8:2").describe() == load_sweep(config).describe()
    assert load_sweep(config, ratio="1:1").describe() != load_sweep(config).describe()
    assert not load_sweep(config, protein=A).source.mixtures
    config.write_text(f'protein = ["{A}", "{B}"]\nratio = "1:2:3"\n')
    with pytest.raises(InputError, match=r"mixed\.toml: the ratio has 3 parts"):
        load_sweep(config)
